//! Depth-first search that maintains a consistency: try the least value, and failing that remove it.

use std::str::FromStr;

use super::engine::{Engine, Reach, Step, survives};
use super::sacq;
use super::singleton::{Queue, Tester};
use crate::network::Stopped;

/// How search picks the next variable. Ties go to the first declared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// The least domain size over forward degree, the number of constraints shared with unfixed
    /// variables. Called `dom/deg`.
    DomDeg,
    /// The same, each constraint weighing as much as it has failed (Boussemart and others, 2004).
    /// Called `dom/wdeg`.
    #[default]
    DomWdeg,
    /// The first unfixed variable. Called `lex`.
    Lexical,
}

impl FromStr for Order {
    type Err = String;

    fn from_str(name: &str) -> Result<Order, String> {
        match name {
            "dom/deg" => Ok(Order::DomDeg),
            "dom/wdeg" => Ok(Order::DomWdeg),
            "lex" | "lexical" => Ok(Order::Lexical),
            _ => Err("the orders are dom/deg, dom/wdeg and lex".to_owned()),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Maintain {
    Arc(Reach),
    Nsac,
}

pub(super) struct Backtracking<'v> {
    /// The variables on which solutions must differ, and those that only have to get a value.
    variables: [&'v [usize]; 2],
    order: Order,
    maintain: Maintain,
    decisions: Vec<Decision>,
    at_solution: bool,
    /// The assignments tried.
    pub(super) nodes: u64,
    /// The assignments and refutations that ended in a wipeout.
    pub(super) failures: u64,
    pub(super) failure_budget: u64,
}

struct Decision {
    var: usize,
    value: usize,
    /// Whether another value would make another solution.
    distinguishes: bool,
}

impl<'v> Backtracking<'v> {
    /// The network must have the maintained consistency already.
    pub(super) fn new(variables: [&'v [usize]; 2], order: Order, maintain: Maintain) -> Self {
        let decisions = Vec::new();
        Backtracking {
            variables,
            order,
            maintain,
            decisions,
            at_solution: false,
            nodes: 0,
            failures: 0,
            failure_budget: u64::MAX,
        }
    }

    /// Goes on until all variables are fixed, and returns false when no solution is left.
    pub(super) fn next_solution(&mut self, tester: &mut Tester) -> Result<bool, Stopped> {
        let mut alive = !self.at_solution;
        while self.at_solution && self.decisions.pop_if(|last| !last.distinguishes).is_some() {
            tester.engine.domains.pop();
        }
        loop {
            let domains = &mut tester.engine.domains;
            let (mark, step) = if alive {
                let Some(decision) = self.decide(&mut tester.engine)? else {
                    self.at_solution = true;
                    return Ok(true);
                };
                let (domains, &Decision { var, value, .. }) =
                    (&mut tester.engine.domains, &decision);
                self.nodes += 1;
                self.decisions.push(decision);
                domains.push();
                (domains.mark(), domains.assign(var, value))
            } else {
                let Some(Decision { var, value, .. }) = self.decisions.pop() else {
                    return Ok(false);
                };
                if self.failures >= self.failure_budget {
                    return Err(Stopped);
                }
                domains.pop();
                let refuted = (domains.mark(), domains.remove(var, value));
                tester.engine.recheck_objective();
                refuted
            };
            alive = survives(step.and_then(|()| self.restore_consistency(tester, mark)))?;
            self.failures += u64::from(!alive);
        }
    }

    fn restore_consistency(&self, tester: &mut Tester, mark: usize) -> Step {
        match self.maintain {
            Maintain::Arc(reach) => tester.engine.propagate(reach),
            Maintain::Nsac => {
                tester.engine.propagate(Reach::Network)?;
                let mut queue = Queue::new(tester.engine.domains.len());
                for changed in tester.engine.domains.changed_since(mark) {
                    queue.extend_around(&tester.engine, changed);
                }
                sacq::around(tester, queue, Reach::Neighbourhood)
            }
        }
    }

    fn decide(&self, engine: &mut Engine) -> Result<Option<Decision>, Stopped> {
        for (group, variables) in self.variables.into_iter().enumerate() {
            engine.meter.tick(2 * variables.len())?;
            if let Some(var) = self.select(engine, variables) {
                let value = engine.domains.first(var);
                return Ok(Some(Decision { var, value, distinguishes: group == 0 }));
            }
        }
        Ok(None)
    }

    fn select(&self, engine: &Engine, variables: &[usize]) -> Option<usize> {
        let mut open = variables.iter().copied().filter(|&var| engine.domains.size(var) > 1);
        if self.order == Order::Lexical {
            return open.next();
        }
        let weighted = self.order == Order::DomWdeg;
        let ratio =
            |var| (u64::from(engine.domains.size(var)), engine.forward_degree(var, weighted));
        let first = open.next()?;
        let (mut best, (mut best_size, mut best_degree)) = (first, ratio(first));
        for var in open {
            // The forward degree is dear, and the whole degree, which bounds it, is at hand.
            let size = u64::from(engine.domains.size(var));
            if size * best_degree < best_size * engine.whole_degree(var, weighted) {
                let (_, degree) = ratio(var);
                if size * best_degree < best_size * degree {
                    (best, best_size, best_degree) = (var, size, degree);
                }
            }
        }
        Some(best)
    }
}
