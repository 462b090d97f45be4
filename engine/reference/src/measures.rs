//! The values of measures at one valuation, on regions and in exact arithmetic.
//!
//! Whether time diverges is told by a clock that ticks. A least probability is 1 less the greatest of staying away.

use std::collections::HashSet;

use num_traits::{One, Signed, Zero};
use pipta_model::{Aim, Deadline, Measure, Per, Prefix, Quantity, Rational};

use crate::arithmetic::weighted_sum;
use crate::data::Data;
use crate::game::{Game, side};
use crate::graph::Graph;
use crate::patterns::Clocked;
use crate::reference::Reference;
use crate::region::Region;
use crate::regions::{Counting, Meaning, Position, Regions};
use crate::semantics::{Frame, Semantics};
use crate::zone::Difference;

const BOTH: (bool, bool) = (true, true);

/// What the reference knows of a value. `None` is infinity.
#[derive(Clone, Debug, PartialEq)]
pub enum Truth {
    Is(Option<Rational>),
    /// The scheduler, against an implementation with the other aim, does at least as well as this.
    Attains(Option<Rational>),
    /// Against an implementation that picks supports, the reference does not say who must let time pass.
    Contested,
}

/// A consistent model at one valuation.
pub struct Measured<'a> {
    reference: &'a Reference,
    valuation: &'a [Rational],
    graph: Graph,
    frame: Frame,
    limit: usize,
    /// The positions in which some scheduler counts. `None` if all do, or if none does from the start.
    counting: Option<HashSet<(usize, Region)>>,
    /// Some reachable state has no scheduler that counts.
    pub timelock: bool,
}

impl<'a> Measured<'a> {
    /// The model must be consistent, with no run-time error. `None` if a game has more than `limit` nodes.
    pub fn new(reference: &'a Reference, valuation: &'a [Rational], measure: &Measure, limit: usize) -> Option<Self> {
        let mut bounds = reference.bounds_at(valuation);
        bounds.extend(deadline(measure, valuation).map(|(deadline, _)| (None, deadline)));
        let frame = Frame::new(reference.model.clocks, &bounds)?;
        let mut semantics = Semantics::new(reference, valuation, frame.clone());
        let start = semantics.initial()?;
        let graph = Graph::explore(&mut semantics, start, limit)?;
        let mut measured = Self { reference, valuation, graph, frame, limit, counting: None, timelock: false };
        if reference.model.clocks > 0 {
            let (counting, all) =
                (measured.diverging(|_| true, |_| false)?, measured.regions(measure, Counting::Nothing)?);
            let timelock = all.positions(|position| !counting.contains(&measured.key(position))).contains(&true);
            let some_counts = counting.contains(&(0, Region::origin(reference.model.clocks)));
            (measured.timelock, measured.counting) = (timelock, (timelock && some_counts).then_some(counting));
        }
        Some(measured)
    }

    fn key(&self, (place, region, _): &Position) -> (usize, Region) {
        (*place, region.projected(self.reference.model.clocks))
    }

    fn data(&self, position: &Position) -> &Data {
        &self.graph.states[position.0].configuration.data
    }

    fn holds(&self, (place, region, _): &Position, condition: &pipta_model::Condition) -> bool {
        let clocked = Clocked { frame: &self.frame, valuation: self.valuation, clocks: self.reference.model.clocks };
        clocked.holds(condition, &self.graph.states[*place], region) == Some(true)
    }

    fn regions(&self, measure: &Measure, counting: Counting) -> Option<Regions<'_>> {
        Regions::new(&self.graph, &self.frame.ceilings, measure.uniform, counting, self.limit)
    }

    /// The positions from which a run can almost surely stay `within`, and let time diverge, end, or take steps that
    /// are `dear` again and again.
    fn diverging(
        &self,
        within: impl Fn(&Position) -> bool,
        dear: impl Fn(&Meaning) -> bool,
    ) -> Option<HashSet<(usize, Region)>> {
        let regions = Regions::new(&self.graph, &self.frame.ceilings, false, Counting::Ticks, 8 * self.limit)?;
        let accepting: Vec<_> =
            regions.meanings.iter().map(|it| matches!(it, Meaning::Tick | Meaning::End) || dear(it)).collect();
        let allowed =
            regions.positions(|position| !within(position) || !self.counts(position)).iter().map(|out| !out).collect();
        let winning = regions.game.recurring(BOTH, &accepting, allowed);
        let positions = regions.meanings.iter().zip(winning).filter_map(|(meaning, wins)| match meaning {
            Meaning::At(position) if wins => Some(self.key(position)),
            _ => None,
        });
        Some(positions.collect())
    }

    fn counts(&self, position: &Position) -> bool {
        self.counting.as_ref().is_none_or(|counting| counting.contains(&self.key(position)))
    }

    /// The game without the choices that risk a position in which no scheduler counts.
    fn counted(&self, regions: &Regions) -> Game {
        let (mut game, lost) = (regions.game.clone(), regions.positions(|position| !self.counts(position)));
        game.keep_within(&game.set(|number| !lost[number]));
        game.keep_within(&game.set(|number| !game.0[number].choices.is_empty()));
        game
    }

    /// `None` if a game is too large. If there is a timelock, the scheduler's aim must be `Max`.
    pub fn value(&self, measure: &Measure, prefix: Prefix) -> Option<Truth> {
        let diverges = self.reference.model.clocks > 0 && (!self.timelock || self.counting.is_some());
        match &measure.quantity {
            Quantity::Probability { .. } => self.probability(measure, prefix, diverges && prefix.scheduler == Aim::Min),
            _ => self.cost(measure, prefix, diverges && prefix.scheduler == Aim::Max),
        }
    }

    fn probability(&self, measure: &Measure, prefix: Prefix, must_diverge: bool) -> Option<Truth> {
        let Quantity::Probability { stay, deadline: bound } = &measure.quantity else { return None };
        let clocks = self.reference.model.clocks;
        let time = match deadline(measure, self.valuation) {
            Some((deadline, strict)) => {
                Some(Difference { left: clocks + 1, right: 0, constant: self.frame.scaled(&deadline)?, strict })
            }
            None => None,
        };
        let counting = match (time, bound) {
            (Some(time), _) => Counting::Time(time.constant),
            (_, Some(Deadline::Steps(steps))) => Counting::Steps(*steps),
            _ => Counting::Nothing,
        };
        let regions = self.regions(measure, counting)?;
        let late = |(_, region, taken): &Position| {
            time.is_some_and(|time| !region.satisfies(time))
                || matches!(counting, Counting::Steps(steps) if *taken > steps)
        };
        let holds = |position: &Position, condition| self.holds(position, condition);
        let left = |position: &Position| stay.as_ref().is_some_and(|stay| !holds(position, stay));
        let reached = regions.positions(|position| holds(position, &measure.target) && !late(position));
        let mut missed =
            regions.positions(|position| late(position) || (left(position) && !holds(position, &measure.target)));
        let mut game = self.counted(&regions);
        // A bound on steps is used up by steps that take no time, so every scheduler can be made to count after it.
        if !must_diverge || matches!(counting, Counting::Steps(_)) {
            return Some(Truth::Is(Some(reach(&mut game, prefix, reached, &missed))));
        }
        if prefix.scheduler != prefix.implementation && regions.picks_supports {
            return Some(Truth::Contested);
        }
        let away = self.diverging(|position| !holds(position, &measure.target), |_| false)?;
        let stays_away = regions.positions(|position| away.contains(&self.key(position)));
        missed.iter_mut().zip(stays_away).for_each(|(missed, away)| *missed |= away);
        let opposite =
            Prefix { scheduler: prefix.scheduler.opposite(), implementation: prefix.implementation.opposite() };
        Some(Truth::Is(Some(Rational::one() - reach(&mut game, opposite, missed, &reached))))
    }

    /// What the charges of a measure add up to in a state: for a unit of time, or for a step with some edges.
    fn charge(&self, measure: &Measure, data: &Data, edges: Option<&[pipta_model::EdgeId]>) -> Rational {
        let Quantity::Cost(cost) = measure.quantity else { return crate::arithmetic::whole(edges.is_none().into()) };
        let applies = |per: &Per| match (per, edges) {
            (Per::Time, None) | (Per::Step, Some(_)) => true,
            (Per::StepOn(listed), Some(edges)) => edges.iter().any(|edge| listed.contains(edge)),
            _ => false,
        };
        let charges = self.reference.model.costs[cost.index()].charges.iter();
        let due = charges.filter(|charge| applies(&charge.per) && data.test(&charge.condition) == Ok(true));
        due.map(|charge| data.value(&charge.amount).expect("the model has no run-time error")).sum()
    }

    fn cost(&self, measure: &Measure, prefix: Prefix, must_diverge: bool) -> Option<Truth> {
        let (regions, opposed) = (self.regions(measure, Counting::Corners)?, prefix.scheduler != prefix.implementation);
        let of_step = |meaning: &Meaning| match meaning {
            Meaning::Step(state, step) => self.charge(measure, &state.configuration.data, Some(&step.joint.edges)),
            _ => Rational::zero(),
        };
        let (mut game, mut has_rates) = (self.counted(&regions), false);
        for (node, meaning) in game.0.iter_mut().zip(&regions.meanings) {
            for choice in &mut node.choices {
                match meaning {
                    Meaning::At(position) if choice.cost.is_one() => {
                        choice.cost = self.charge(measure, self.data(position), None) * self.frame.unit();
                        has_rates |= choice.cost.is_positive();
                    }
                    _ => choice.cost = of_step(meaning),
                }
            }
        }
        let in_target = |position: &Position| self.holds(position, &measure.target);
        let reached = regions.positions(in_target);
        game.stop(&reached);
        let finite = match must_diverge {
            true if opposed && regions.picks_supports => return Some(Truth::Contested),
            true => {
                let endless =
                    self.diverging(|position| !in_target(position), |meaning| of_step(meaning).is_positive())?;
                let infinite = game.possibly(BOTH, regions.positions(|position| endless.contains(&self.key(position))));
                let hopeful = game.possibly(BOTH, reached.clone());
                game.set(|number| !infinite[number] && hopeful[number])
            }
            false => game.recurring(side(prefix, Aim::Min), &reached, game.set(|_| true)),
        };
        game.keep_within(&finite);
        let ends: Vec<_> =
            reached.iter().zip(&finite).map(|(reached, finite)| (*reached || !finite).then(Rational::zero)).collect();
        let value = finite[0].then(|| game.value(prefix, if must_diverge { Aim::Max } else { Aim::Min }, &ends));
        Some(if opposed && has_rates { Truth::Attains(value) } else { Truth::Is(value) })
    }
}

/// The probability of getting to `reached` before `missed`, where an endless run misses.
fn reach(game: &mut Game, prefix: Prefix, reached: Vec<bool>, missed: &[bool]) -> Rational {
    game.stop(missed);
    let hopeful = game.possibly(side(prefix, Aim::Max), reached.clone());
    let end = |(reached, hopeful): (bool, bool)| {
        if reached { Some(Rational::one()) } else { (!hopeful).then(Rational::zero) }
    };
    game.value(prefix, Aim::Max, &reached.into_iter().zip(hopeful).map(end).collect::<Vec<_>>())
}

fn deadline(measure: &Measure, valuation: &[Rational]) -> Option<(Rational, bool)> {
    let Quantity::Probability { deadline: Some(Deadline::Time { bound, strict }), .. } = &measure.quantity else {
        return None;
    };
    let offset = Data { locations: Vec::new(), variables: Vec::new() }.value(&bound.offset).ok()?;
    Some((weighted_sum(&bound.parameters, valuation, offset), *strict))
}
