//! Cutting a failing sequence down while it still fails.

use crate::calls::Call;
use crate::replay;

pub(crate) fn shrink(mut calls: Vec<Call>) -> Vec<Call> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    loop {
        let before = calls.clone();
        drop_calls(&mut calls);
        drop_literals(&mut calls);
        if calls == before {
            std::panic::set_hook(hook);
            return calls;
        }
    }
}

fn drop_calls(calls: &mut Vec<Call>) {
    let mut run = calls.len().div_ceil(2);
    while run > 0 {
        let mut at = 0;
        while at < calls.len() {
            let shorter = [&calls[..at], &calls[calls.len().min(at + run)..]].concat();
            if replay::run(&shorter).is_err() { *calls = shorter } else { at += run }
        }
        run /= 2;
    }
}

fn drop_literals(calls: &mut [Call]) {
    for at in 0..calls.len() {
        let Call::Lits(verb, mut lits) = calls[at].clone() else { continue };
        for position in (0..lits.len()).rev() {
            let dropped = lits.remove(position);
            calls[at] = Call::Lits(verb, lits.clone());
            if replay::run(calls).is_ok() {
                lits.insert(position, dropped);
            }
        }
        calls[at] = Call::Lits(verb, lits);
    }
}
