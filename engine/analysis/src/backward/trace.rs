//! A run with a pattern, at one valuation: a point that is moved through the sets which prove that there is one.

use std::collections::BTreeSet;

use pipta_model::{Condition, Pattern, Relation};
use pipta_polyhedra::{Constraint, LimitReached, Polyhedron, Rational, SetId};

use super::pattern::{Legs, Proof};
use super::rule::{Allowed, Game, Rule};
use super::solver::Solver;
use crate::concrete::Window;
use crate::problem::Problem;
use crate::report::{Finale, Run, Times};

/// The most steps to a trigger, to an ending, and in search of a loop.
const MAX_APPROACH: usize = 2000;
const MAX_ENDING: usize = 200;
const MAX_WANDER: usize = 60;

/// How often the points that can go round a cycle are narrowed, and how many cycles are tried for one step.
const ROUNDS: usize = 6;
const CYCLES: usize = 3;

/// A step, and the number of an outcome.
type Arc = (usize, usize);

#[derive(Clone)]
struct Position {
    state: usize,
    /// The valuation, then the clocks.
    point: Vec<Rational>,
    time: Rational,
}

struct Tracer<'a> {
    game: Game<'a>,
    /// The cylinder over the valuation.
    here: SetId,
    now: Position,
    /// Each outcome taken, with where the run was before it waited for that, and when it was taken.
    taken: Vec<(Arc, Position, Rational)>,
}

impl Solver {
    /// `None` if the run is too long. Also gives the number of the run's last state.
    pub fn trace(
        &mut self,
        problem: &Problem,
        (pattern, proof): (&Pattern, &Proof),
        allowed: &Allowed,
        valuation: &[Rational],
    ) -> Result<Option<(Run, usize)>, LimitReached> {
        let at = Polyhedron::orthant(valuation.len()).at(valuation, self.sets.space.budget())?;
        let here = self.sets.cylinder(&at.expect("a valuation is not negative").into())?;
        let point = valuation.iter().cloned().chain(self.sets.clocks().map(|_| Rational::ZERO)).collect();
        let (game, now) =
            (self.game(problem, Rule::Possible(allowed), &[]), Position { state: 0, point, time: 0.into() });
        let (mut tracer, legs) = (Tracer { game, here, now, taken: Vec::new() }, &proof.legs);
        if !legs.triggers.is_empty() && !tracer.approach(&legs.triggers, MAX_APPROACH)? {
            return Ok(None);
        }
        let has_both = !legs.triggers.is_empty() && !legs.staying.is_empty();
        let trigger = has_both.then(|| (tracer.taken.len(), tracer.now.time.to_big()));
        let atoms: Vec<_> = pattern.conditions().flat_map(Condition::atoms).collect();
        let finale = match () {
            () if !legs.staying.is_empty() => tracer.stay(legs)?,
            () if atoms.contains(&&Condition::Deadlock) && tracer.is_stuck() => Finale::Stays,
            () => Finale::Arrives,
        };
        let clocks =
            atoms.iter().filter_map(|atom| if let Condition::Compare { clock, .. } = atom { *clock } else { None });
        let Tracer { game, now, taken, .. } = tracer;
        let times = Times {
            steps: taken.iter().map(|(_, _, time)| time.to_big()).collect(),
            end: now.time.to_big(),
            clocks: BTreeSet::from_iter(clocks).into_iter().collect(),
            trigger,
            finale,
        };
        let path = taken.iter().map(|&((step, number), ..)| game.product.steps[step].outcomes[number].choice.clone());
        let run = Run::along(valuation.iter().map(Rational::to_big).collect(), path.collect());
        Ok(Some((Run { times: Some(times.into()), ..run }, now.state)))
    }
}

impl<'a> Tracer<'a> {
    /// The times at which the point is in each piece of a set.
    fn windows(&self, set: SetId) -> impl Iterator<Item = Window> {
        let (sets, Position { state, point, time }) = (&self.game.sets, &self.now);
        let until = (!self.game.product.states[*state].delay).then(|| (time.clone(), false));
        let narrow = move |window: Window, bound: &Constraint| {
            let slope = sets.clocks().fold(Rational::ZERO, |sum, clock| &sum + &bound.term.coefficients()[clock]);
            let Some(delay) = (-&bound.term.evaluate(point)).checked_div(&slope) else {
                return bound.holds_at(point).then_some(window);
            };
            let relation = if bound.strict { Relation::Less } else { Relation::AtMost };
            window.with(if slope.is_positive() { relation } else { relation.mirrored() }, &(time + &delay))
        };
        sets.space.pieces(set).iter().filter_map(move |&piece| {
            let window = Window { until: until.clone(), ..Window::since(time) };
            sets.space.polyhedron(piece).constraints().iter().try_fold(window, narrow)
        })
    }

    /// The first round time at which the point is in a set, without having left the condition.
    fn arrival(&self, set: SetId) -> Option<Rational> {
        let outside = self.game.outside.get(self.now.state).copied().unwrap_or(SetId::NONE);
        let leaves = self.windows(outside).map(|window| window.from).min();
        let in_time = self.windows(set).filter_map(|window| match &leaves {
            Some((time, open)) => window.with(if *open { Relation::AtMost } else { Relation::Less }, time),
            None => Some(window),
        });
        in_time.map(|window| window.first()).min()
    }

    fn wait_until(&mut self, time: Rational) {
        let delay = &time - &self.now.time;
        self.game.sets.clocks().for_each(|clock| self.now.point[clock] = &self.now.point[clock] + &delay);
        self.now.time = time;
    }

    fn is_stuck(&self) -> bool {
        self.game.product.steps_of(self.now.state).all(|(_, step)| self.arrival(step.guard).is_none())
    }

    fn arcs(&self, state: usize) -> Vec<(Arc, usize)> {
        let outcomes = self.game.product.steps_of(state).flat_map(|(index, step)| {
            step.outcomes
                .iter()
                .enumerate()
                .filter_map(move |(number, outcome)| Some(((index, number), outcome.target?)))
        });
        outcomes.collect()
    }

    /// The points at which an outcome may be taken, and leads into a set.
    fn entry(&mut self, (index, number): Arc, set: SetId) -> Result<SetId, LimitReached> {
        let step = &self.game.product.steps[index];
        let mut entries = vec![SetId::NONE; step.outcomes.len()];
        entries[number] = self.game.entry(step, &step.outcomes[number], set)?;
        self.game.firing(index, &entries)
    }

    fn take(&mut self, arc @ (index, number): Arc, time: Rational) {
        let outcome = &self.game.product.steps[index].outcomes[number];
        self.taken.push((arc, self.now.clone(), time.clone()));
        self.wait_until(time);
        outcome.resets.iter().for_each(|&clock| self.now.point[clock] = Rational::ZERO);
        self.now.state = outcome.target.expect("the outcome leads into a set");
    }

    /// Goes to one of some points by the fewest steps, unless those are more than `most`.
    fn approach(&mut self, targets: &[SetId], most: usize) -> Result<bool, LimitReached> {
        // By state: the points that are at most so many steps away, for each number at which they grow.
        let mut layers = vec![Vec::<(usize, SetId)>::new(); targets.len()];
        let within =
            |layers: &[(usize, SetId)], steps| layers.iter().rfind(|it| it.0 <= steps).map_or(SetId::NONE, |it| it.1);
        let mut candidates: Vec<_> = targets.iter().copied().enumerate().filter(|it| it.1 != SetId::NONE).collect();
        let mut steps = 0;
        loop {
            let mut grown = BTreeSet::new();
            for (state, set) in std::mem::take(&mut candidates) {
                let set = self.game.sets.space.and(set, self.here).and_then(|set| self.game.waiting_for(state, set))?;
                let old = within(&layers[state], steps);
                if !self.game.sets.space.subset(set, old)? {
                    layers[state].push((steps, self.game.sets.space.or(old, set)?));
                    grown.insert(state);
                }
            }
            if self.game.sets.space.holds_at(within(&layers[self.now.state], steps), &self.now.point) {
                break;
            } else if grown.is_empty() || steps == most {
                return Ok(false);
            }
            let product = self.game.product;
            for state in BTreeSet::from_iter(grown.iter().flat_map(|&state| &product.states[state].predecessors)) {
                for (arc, target) in self.arcs(*state).into_iter().filter(|(_, target)| grown.contains(target)) {
                    candidates.push((*state, self.entry(arc, within(&layers[target], steps))?));
                }
            }
            steps += 1;
        }
        for left in (0..steps).rev() {
            let mut options = Vec::new();
            for (arc, target) in self.arcs(self.now.state) {
                let entry = self.entry(arc, within(&layers[target], left))?;
                options.extend(self.arrival(entry).map(|time| (time, arc)));
            }
            let (time, arc) = options.into_iter().min().expect("the layer before has a way here");
            self.take(arc, time);
        }
        self.wait_until(self.arrival(targets[self.now.state]).expect("the first layer can wait for the target"));
        Ok(true)
    }

    /// Goes on within the condition, until it is plain how the run can do so for good.
    fn stay(&mut self, legs: &'a Legs) -> Result<Finale, LimitReached> {
        self.game.outside = &legs.outside;
        if self.approach(&legs.endings, MAX_ENDING)? {
            return Ok(Finale::Stays);
        }
        let start = self.taken.len();
        for _ in 0..MAX_WANDER {
            let mut options = Vec::new();
            for (arc, target) in self.arcs(self.now.state) {
                let entry = self.entry(arc, legs.staying[target])?;
                let Some(time) = self.arrival(entry) else { continue };
                let before = self.now.clone();
                self.take(arc, time.clone());
                let returns: Vec<_> =
                    (start..self.taken.len()).rev().filter(|&it| self.taken[it].1.state == target).collect();
                for &first in returns.iter().take(CYCLES) {
                    if self.can_repeat(first)? {
                        return Ok(Finale::Loops { first });
                    }
                }
                (_, self.now) = (self.taken.pop(), before);
                options.push((self.taken[start..].iter().filter(|taken| taken.0 == arc).count(), time, arc));
            }
            let Some((_, time, arc)) = options.into_iter().min() else { break };
            self.take(arc, time);
        }
        Ok(Finale::GoesOn)
    }

    /// Whether the outcomes from one on can be taken again and again, from where the run is now.
    fn can_repeat(&mut self, first: usize) -> Result<bool, LimitReached> {
        let cycle: Vec<_> = self.taken[first..].iter().map(|(arc, before, _)| (*arc, before.state)).collect();
        let (active, before) = (&self.game.product.states[self.now.state].active, &self.taken[first].1.point);
        if active.iter().all(|&clock| before[clock] == self.now.point[clock]) {
            return Ok(true);
        }
        let mut set = self.here;
        for _ in 0..ROUNDS {
            let mut earlier = set;
            for &(arc, source) in cycle.iter().rev() {
                earlier = self.entry(arc, earlier).and_then(|entry| self.game.waiting_for(source, entry))?;
            }
            if !self.game.sets.space.holds_at(earlier, &self.now.point) {
                break;
            } else if self.game.sets.space.subset(set, earlier)? {
                return Ok(true);
            }
            set = self.game.sets.space.and(set, earlier)?;
        }
        Ok(false)
    }
}
