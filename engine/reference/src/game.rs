//! A finite game with every distribution listed, solved in exact arithmetic by plain fixpoints and strategy iteration.

use std::collections::BTreeMap;

use num_traits::{One, Zero};
use pipta_model::{Aim, Prefix, Rational};

#[derive(Clone)]
pub struct Choice {
    pub cost: Rational,
    /// Only positive probabilities.
    pub targets: Vec<(usize, Rational)>,
}

impl Choice {
    pub fn to(target: usize, cost: Rational) -> Self {
        Self { cost, targets: vec![(target, Rational::one())] }
    }

    fn within(&self, set: &[bool]) -> bool {
        self.targets.iter().all(|(target, _)| set[*target])
    }

    fn meets(&self, set: &[bool]) -> bool {
        self.targets.iter().any(|(target, _)| set[*target])
    }
}

#[derive(Clone, Default)]
pub struct Node {
    pub of_scheduler: bool,
    pub choices: Vec<Choice>,
}

/// Runs start in the first node.
#[derive(Clone, Default)]
pub struct Game(pub Vec<Node>);

/// Whether the scheduler, and whether the implementation, tries to get somewhere.
pub type Side = (bool, bool);

pub fn side(prefix: Prefix, aim: Aim) -> Side {
    (prefix.scheduler == aim, prefix.implementation == aim)
}

impl Game {
    pub fn set(&self, member: impl Fn(usize) -> bool) -> Vec<bool> {
        (0..self.0.len()).map(member).collect()
    }

    /// Makes runs stay in some nodes.
    pub fn stop(&mut self, set: &[bool]) {
        for (number, node) in self.0.iter_mut().enumerate().filter(|(number, _)| set[*number]) {
            node.choices = vec![Choice::to(number, Rational::zero())];
        }
    }

    /// Drops the choices that may leave a set.
    pub fn keep_within(&mut self, set: &[bool]) {
        self.0.iter_mut().for_each(|node| node.choices.retain(|choice| choice.within(set)));
    }

    fn forces(&self, number: usize, side: Side, good: impl Fn(&Choice) -> bool) -> bool {
        let node = &self.0[number];
        match if node.of_scheduler { side.0 } else { side.1 } {
            true => node.choices.iter().any(good),
            false => !node.choices.is_empty() && node.choices.iter().all(good),
        }
    }

    /// Where a side gets to `seeds` with positive probability and without leaving `within`, and by which choices.
    fn approach(&self, side: Side, seeds: Vec<bool>, within: &[bool]) -> (Vec<bool>, Vec<usize>) {
        let (mut set, mut policy, mut grown) = (seeds, vec![0; self.0.len()], true);
        while std::mem::take(&mut grown) {
            for number in (0..self.0.len()).rev() {
                let good = |choice: &Choice| choice.within(within) && choice.meets(&set);
                if !set[number] && within[number] && self.forces(number, side, good) {
                    policy[number] = self.0[number].choices.iter().position(good).expect("some choice is good");
                    (set[number], grown) = (true, true);
                }
            }
        }
        (set, policy)
    }

    pub fn possibly(&self, side: Side, seeds: Vec<bool>) -> Vec<bool> {
        self.approach(side, seeds, &self.set(|_| true)).0
    }

    /// Where a side can, with probability 1, pass `accepting` nodes again and again and never leave `within`.
    pub fn recurring(&self, side: Side, accepting: &[bool], mut within: Vec<bool>) -> Vec<bool> {
        loop {
            let seeds =
                self.set(|n| accepting[n] && within[n] && self.forces(n, side, |choice| choice.within(&within)));
            let smaller = self.approach(side, seeds, &within).0;
            if smaller == within {
                return within;
            }
            within = smaller;
        }
    }

    /// The first node's expected sum of costs and of the value that the run ends with, where the side with the aim
    /// `mover` must get to `ends` with probability 1, and can from every node.
    pub fn value(&self, prefix: Prefix, mover: Aim, ends: &[Option<Rational>]) -> Rational {
        let everywhere = self.set(|_| true);
        let mut policy = self.approach(side(prefix, mover), self.set(|number| ends[number].is_some()), &everywhere).1;
        'evaluation: loop {
            let values = self.chain(&policy, ends);
            let worth = |choice: &Choice| match &choice.targets[..] {
                [(only, _)] if choice.cost.is_zero() => values[*only].clone(),
                targets => {
                    targets.iter().fold(choice.cost.clone(), |sum, (target, share)| sum + share * &values[*target])
                }
            };
            for aim in [mover.opposite(), mover] {
                let before = policy.clone();
                for (number, node) in
                    self.0.iter().enumerate().filter(|(number, node)| ends[*number].is_none() && node.choices.len() > 1)
                {
                    if aim == if node.of_scheduler { prefix.scheduler } else { prefix.implementation } {
                        let worths = node.choices.iter().map(worth).zip(0..);
                        let (best, choice) =
                            if aim == Aim::Min { worths.min() } else { worths.max() }.expect("there is a choice");
                        policy[number] = if best == values[number] { policy[number] } else { choice };
                    }
                }
                if policy != before {
                    continue 'evaluation;
                }
            }
            return values[0].clone();
        }
    }

    /// Gaussian elimination, from the last node to the first.
    fn chain(&self, policy: &[usize], ends: &[Option<Rational>]) -> Vec<Rational> {
        let times = |a: &Rational, b: &Rational| if a.is_one() || b.is_zero() { b.clone() } else { a * b };
        let add = |sum: &mut Rational, more: Rational| *sum = if sum.is_zero() { more } else { &*sum + more };
        let mut rows = vec![(Rational::zero(), BTreeMap::<usize, Rational>::new()); self.0.len()];
        for number in (0..self.0.len()).rev() {
            if let Some(value) = &ends[number] {
                rows[number].0 = value.clone();
                continue;
            }
            let choice = &self.0[number].choices[policy[number]];
            let (mut constant, mut terms) = (choice.cost.clone(), BTreeMap::new());
            choice.targets.iter().for_each(|(target, share)| add(terms.entry(*target).or_default(), share.clone()));
            while let Some((later, weight)) =
                terms.last_entry().filter(|entry| *entry.key() > number).map(|it| it.remove_entry())
            {
                add(&mut constant, times(&weight, &rows[later].0));
                rows[later]
                    .1
                    .iter()
                    .for_each(|(other, share)| add(terms.entry(*other).or_default(), times(&weight, share)));
            }
            if let Some(back) = terms.remove(&number) {
                terms.values_mut().chain([&mut constant]).for_each(|value| *value /= Rational::one() - &back);
            }
            rows[number] = (constant, terms);
        }
        let mut values = Vec::<Rational>::new();
        for (mut value, terms) in rows {
            terms.iter().for_each(|(earlier, share)| add(&mut value, times(share, &values[*earlier])));
            values.push(value);
        }
        values
    }
}
