//! When a step leads into a set.

use pipta_polyhedra::{LimitReached, SetId};
use pipta_zones::Polyhedral;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::product::{Outcome, Product, Step};
use crate::report::Choice;
use crate::supports::Supports;

/// By step: where each of its outcomes may be followed. A step that is not listed has no such limit.
pub(crate) type Allowed = FxHashMap<usize, Vec<SetId>>;

/// For each outcome of a step, the points from which it leads into a set.
pub(super) type Entries = SmallVec<[SetId; 4]>;

#[derive(Clone, Copy)]
pub(crate) enum Rule<'a> {
    /// Some outcome does.
    Listed,
    /// Some outcome that can be positive does.
    Possible(&'a Allowed),
    /// Every pick has an outcome that does, even a pick that sees the clocks. An implementation sees less, so this
    /// proves inconsistency.
    Sighted,
    /// Some outcome does that is left in a pick which sees only the discrete state. An implementation sees more, so
    /// failing this proves consistency.
    Blind,
}

/// A product with all that its steps are read by.
pub(super) struct Game<'a> {
    pub product: &'a Product,
    pub sets: &'a mut Polyhedral,
    pub supports: &'a Supports,
    pub rule: Rule<'a>,
    /// By state: the points that a run must keep out of. An empty list if there are none.
    pub outside: &'a [SetId],
}

impl Game<'_> {
    /// The points at which a step fires and an outcome leads into a set of its target.
    pub fn entry(&mut self, step: &Step, outcome: &Outcome, set: SetId) -> Result<SetId, LimitReached> {
        if !outcome.possible && !matches!(self.rule, Rule::Listed) {
            return Ok(SetId::NONE);
        }
        let before = self.sets.before_reset(set, &outcome.resets)?;
        self.sets.space.and(step.guard, before)
    }

    /// `sets` has one for each state.
    pub fn entries(&mut self, step: &Step, sets: &[SetId]) -> Result<Entries, LimitReached> {
        let set = |outcome: &Outcome| outcome.target.map_or(SetId::NONE, |target| sets[target]);
        step.outcomes.iter().map(|outcome| self.entry(step, outcome, set(outcome))).collect()
    }

    /// The points of a state from which some delay leads into a set of them.
    pub fn waiting_for(&mut self, state: usize, set: SetId) -> Result<SetId, LimitReached> {
        let (outside, state) = (self.outside.get(state).copied().unwrap_or(SetId::NONE), &self.product.states[state]);
        let past =
            if state.delay { self.sets.past_avoiding(set, outside)? } else { self.sets.space.minus(set, outside)? };
        self.sets.space.and(past, state.invariant)
    }

    /// The points at which a step leads into a set, by the rule.
    pub fn firing(&mut self, index: usize, entries: &[SetId]) -> Result<SetId, LimitReached> {
        let step = &self.product.steps[index];
        let mut firing = SetId::NONE;
        let limits = match self.rule {
            Rule::Possible(allowed) => allowed.get(&index).cloned(),
            Rule::Sighted | Rule::Blind if step.has_picks() => {
                let cornered = match self.rule {
                    Rule::Sighted => self.supports.cornered(
                        &mut self.sets.space,
                        &step.edges,
                        step.guard,
                        &optional(step, entries),
                    )?,
                    _ => self.blind(step, entries)?.1,
                };
                Some(step.outcomes.iter().map(|outcome| if outcome.forced { SetId::ALL } else { cornered }).collect())
            }
            _ => None,
        };
        for (number, &entry) in entries.iter().enumerate() {
            let entry = self.sets.space.and(entry, limits.as_ref().map_or(SetId::ALL, |limits| limits[number]))?;
            firing = self.sets.space.or(firing, entry)?;
        }
        Ok(firing)
    }

    /// The valuations at which each optional outcome has an entry, and those at which no pick avoids all such outcomes.
    fn blind(&mut self, step: &Step, entries: &[SetId]) -> Result<(Entries, SetId), LimitReached> {
        let taint = |(outcome, &entry): (&Outcome, _)| {
            if outcome.forced { Ok(SetId::NONE) } else { self.sets.valuations(entry) }
        };
        let tainted: Entries = step.outcomes.iter().zip(entries).map(taint).collect::<Result<_, _>>()?;
        let cornered =
            self.supports.cornered(&mut self.sets.space, &step.edges, SetId::ALL, &optional(step, &tainted))?;
        Ok((tainted, cornered))
    }

    /// Where a pick that keeps out of the `bad` sets can make each outcome positive.
    pub fn allowed(&mut self, bad: &[SetId]) -> Result<Allowed, LimitReached> {
        let mut allowed = Allowed::default();
        for (index, step) in self.product.steps.iter().enumerate().filter(|(_, step)| step.has_picks()) {
            let entries = self.entries(step, bad)?;
            if entries.iter().all(|&entry| entry == SetId::NONE) {
                continue;
            }
            // Where a blind pick is cornered it keeps every outcome, and the points that then lose are bad themselves.
            let (bad, anyway) =
                if let Rule::Blind = self.rule { self.blind(step, &entries)? } else { (entries, SetId::NONE) };
            let choices: Vec<_> = step.outcomes.iter().map(|outcome| outcome.choice.clone()).collect();
            let positive =
                self.supports.positive_among(&mut self.sets.space, &step.edges, &choices, SetId::ALL, &bad)?;
            let sets = positive.into_iter().map(|set| self.sets.space.or(set, anyway));
            allowed.insert(index, sets.collect::<Result<_, _>>()?);
        }
        Ok(allowed)
    }
}

/// The outcomes that a pick may drop, each with where it is bad.
fn optional(step: &Step, bad: &[SetId]) -> Vec<(Choice, SetId)> {
    let outcomes = step.outcomes.iter().zip(bad).filter(|(outcome, set)| !outcome.forced && **set != SetId::NONE);
    outcomes.map(|(outcome, &set)| (outcome.choice.clone(), set)).collect()
}
