//! Generalised arc consistency on `allDifferent`, after Régin (1994).
//!
//! The variables of the scope are its *members*. A matching gives each an image of its own. A
//! member may take another's image exactly when that one can be moved on, along a chain that ends
//! at a free image or at the image that the first gave up. Strongly connected components say when.

use super::domains::Domains;
use super::{Halt, Step};
use crate::network::{Distinct, NO_IMAGE, bits};

const NOBODY: u32 = u32::MAX;

pub(super) struct Matching {
    images: Vec<Vec<u32>>,
    /// For each image, the members and values that have it. Last come those without an image.
    holders: Vec<Vec<(u32, u32)>>,
    /// Whether no member has two values with one image.
    injective: bool,
    /// The reversible cells of the members that are fixed and whose image all others have lost,
    /// and after these one that is 1 once the values without an image are gone.
    settled: usize,
    /// Each member's value in the matching. Backtracking only adds values, so it is not undone.
    matched: Vec<u32>,
    /// Each image's member in the matching.
    owners: Vec<u32>,
    /// The members that are not settled.
    open: Vec<u32>,
    scratch: Scratch,
}

/// Buffers with an entry for each member, and one for the node that stands for all free images.
#[derive(Default)]
struct Scratch {
    numbers: Vec<u32>,
    lows: Vec<u32>,
    components: Vec<u32>,
    pairs: Vec<(u32, u32)>,
    parents: Vec<(u32, u32)>,
    stack: Vec<u32>,
}

impl Matching {
    pub(super) fn cost(distinct: &Distinct) -> usize {
        distinct.images.iter().map(|images| 64 + 12 * images.len()).sum::<usize>()
            + 32 * distinct.image_count
    }

    pub(super) fn new(distinct: &Distinct, domains: &mut Domains) -> Matching {
        let members = distinct.scope.len();
        let mut holders: Vec<Vec<(u32, u32)>> = vec![Vec::new(); distinct.image_count + 1];
        let mut injective = true;
        for (member, images) in (0..).zip(&distinct.images) {
            for (value, &image) in (0..).zip(images) {
                let list = &mut holders[distinct.image_count.min(image as usize)];
                injective &= image == NO_IMAGE || list.last().is_none_or(|last| last.0 != member);
                list.push((member, value));
            }
        }
        Matching {
            images: distinct.images.clone(),
            holders,
            injective,
            settled: domains.allocate(vec![0; members + 1]),
            matched: vec![NOBODY; members],
            owners: vec![NOBODY; distinct.image_count],
            open: Vec::new(),
            scratch: Scratch { parents: vec![(0, 0); members], ..Scratch::default() },
        }
    }

    /// A rough count of the ticks of one run.
    pub(super) fn weight(&self) -> usize {
        self.matched.len() + self.open.len() * self.open.len()
    }

    pub(super) fn propagate(&mut self, scope: &[usize], domains: &mut Domains) -> Step {
        if domains.cell(self.settled + scope.len()) == 0 {
            domains.set_cell(self.settled + scope.len(), 1);
            self.strike(self.owners.len(), NOBODY, scope, domains)?;
        }
        self.settle(scope, domains)?;
        if self.injective && !self.may_hold_hall_set(scope, domains) {
            return Ok(());
        }
        self.complete_matching(scope, domains)?;
        self.find_components(scope, domains);
        for &member in &self.open {
            let (var, components) = (scope[member as usize], &self.scratch.components);
            let mut from = 0;
            while let Some(value) = domains.next(var, from) {
                let owner = self.owners[self.images[member as usize][value] as usize];
                if owner != NOBODY && components[owner as usize] != components[member as usize] {
                    domains.remove(var, value)?;
                }
                from = value + 1;
            }
        }
        Ok(())
    }

    /// Removes the values with this image from all members but one.
    fn strike(&self, image: usize, spared: u32, scope: &[usize], domains: &mut Domains) -> Step {
        let mut others = self.holders[image].iter().filter(|&&(member, _)| member != spared);
        others
            .try_for_each(|&(member, value)| domains.remove(scope[member as usize], value as usize))
    }

    /// Takes each fixed member's image from the others, and lists the members that stay open.
    fn settle(&mut self, scope: &[usize], domains: &mut Domains) -> Step {
        self.open.clear();
        let is_open = |&member: &u32| domains.cell(self.settled + member as usize) == 0;
        self.open.extend((0..scope.len() as u32).filter(is_open));
        let (mut position, mut again) = (0, false);
        while position < self.open.len() {
            let member = self.open[position] as usize;
            if domains.size(scope[member]) == 1 {
                let image = self.images[member][domains.first(scope[member])];
                self.strike(image as usize, member as u32, scope, domains)?;
                domains.set_cell(self.settled + member, 1);
                self.open.swap_remove(position);
                again = true;
            } else {
                position += 1;
            }
            if position == self.open.len() && std::mem::take(&mut again) {
                position = 0;
            }
        }
        Ok(())
    }

    /// Pruning or failing takes `k` members with at most `k` images between them, not all of the
    /// open ones. So for some such `k`, that many domains must be no larger than `k`.
    fn may_hold_hall_set(&mut self, scope: &[usize], domains: &Domains) -> bool {
        let by_size = &mut self.scratch.numbers;
        by_size.clear();
        by_size.resize(self.open.len(), 0);
        for &member in &self.open {
            if let Some(count) = by_size.get_mut(domains.size(scope[member as usize]) as usize) {
                *count += 1;
            }
        }
        let mut small = 0;
        (0..).zip(&*by_size).skip(1).any(|(k, count)| {
            small += count;
            small >= k
        })
    }

    fn complete_matching(&mut self, scope: &[usize], domains: &Domains) -> Step {
        for (member, &var) in scope.iter().enumerate() {
            let value = self.matched[member];
            if value != NOBODY && !bits::contains(domains.words(var), value as usize) {
                self.owners[self.images[member][value as usize] as usize] = NOBODY;
                self.matched[member] = NOBODY;
            }
        }
        for position in 0..self.open.len() {
            if self.matched[self.open[position] as usize] == NOBODY {
                self.augment(self.open[position], scope, domains)?;
            }
        }
        Ok(())
    }

    /// Finds, breadth first, a chain of members that each take the next one's image, and the last
    /// a free one.
    fn augment(&mut self, root: u32, scope: &[usize], domains: &Domains) -> Step {
        let Scratch { numbers: reached, parents, stack: queue, .. } = &mut self.scratch;
        reached.clear();
        reached.resize(scope.len(), 0);
        queue.clear();
        queue.push(root);
        let mut head = 0;
        while let Some(&member) = queue.get(head) {
            head += 1;
            for value in bits::members(domains.words(scope[member as usize])) {
                let owner = self.owners[self.images[member as usize][value] as usize];
                if owner == NOBODY {
                    let (mut member, mut value) = (member, value as u32);
                    loop {
                        self.matched[member as usize] = value;
                        self.owners[self.images[member as usize][value as usize] as usize] = member;
                        if member == root {
                            return Ok(());
                        }
                        (member, value) = parents[member as usize];
                    }
                }
                if std::mem::replace(&mut reached[owner as usize], 1) == 0 {
                    parents[owner as usize] = (member, value as u32);
                    queue.push(owner);
                }
            }
        }
        Err(Halt::Wipeout)
    }

    /// Tarjan's algorithm without recursion. A member points to the owners of its images, or to
    /// the node `free`, which points to every open member.
    fn find_components(&mut self, scope: &[usize], domains: &Domains) {
        let Scratch { numbers, lows, components, pairs: path, stack, .. } = &mut self.scratch;
        let free = scope.len();
        for buffer in [&mut *numbers, &mut *lows, &mut *components] {
            buffer.clear();
            buffer.resize(free + 1, NOBODY);
        }
        stack.clear();
        path.push((free as u32, 0));
        let mut count = 0;
        while let Some((node, cursor)) = path.last_mut() {
            let node = *node as usize;
            if numbers[node] == NOBODY {
                (numbers[node], lows[node], count) = (count, count, count + 1);
                stack.push(node as u32);
            }
            let edge = if node == free {
                self.open.get(*cursor as usize).map(|&member| (*cursor as usize, member as usize))
            } else {
                let owner = |value: usize| self.owners[self.images[node][value] as usize] as usize;
                domains.next(scope[node], *cursor as usize).map(|v| (v, owner(v).min(free)))
            };
            if let Some((position, next)) = edge {
                *cursor = position as u32 + 1;
                if numbers[next] == NOBODY {
                    path.push((next as u32, 0));
                } else if components[next] == NOBODY {
                    lows[node] = lows[node].min(numbers[next]);
                }
                continue;
            }
            path.pop();
            if lows[node] == numbers[node] {
                while components[node] == NOBODY {
                    components[stack.pop().expect("the node is on the stack") as usize] =
                        node as u32;
                }
            } else if let Some(&(parent, _)) = path.last() {
                lows[parent as usize] = lows[parent as usize].min(lows[node]);
            }
        }
    }
}
