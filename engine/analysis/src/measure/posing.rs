//! Poses one value of a measure as a query on a game.

use std::sync::Arc;

use num_traits::Signed;
use pipta_model::{Aim, Deadline, Expr, Prefix, Quantity, whole};
use pipta_numeric::{Game, NodeId, Objective, Predecessors, Query, Role, Solver};
use pipta_polyhedra::{Budget, LimitReached, Rational};

use super::abstraction::Abstraction;
use super::arena::Arena;
use super::corners::{Corners, Ends};
use super::divergence::Divergence;
use super::marking::Marking;
use super::product::StateId;

/// A measure in an arena.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub abstraction: &'a Abstraction,
    pub arena: &'a Arena,
    pub quantity: &'a Quantity,
    pub marking: &'a Marking,
    /// What a state counts as whose steps are not known yet.
    pub unexplored: Role,
    /// Only the schedulers that let time diverge count, and there is one from every node.
    pub diverges: bool,
    pub budget: &'a Budget,
}

pub(super) struct Posed {
    pub solver: Solver,
    /// By node of the solver's game: the arena's. Empty unless the scheduler is held to the ends of blocks.
    pub origins: Vec<NodeId>,
    pub bytes: usize,
}

/// A deadline in half units, for the schedulers that act at these ends. `None` if it has passed at the start.
fn half_units(deadline: &pipta_model::Rational, strict: bool, ends: Ends) -> Option<u64> {
    let floor = whole(&deadline.floor()).filter(|floor| *floor < i64::MAX / 2).unwrap_or(i64::MAX / 2 - 1);
    let nudge = match deadline.is_integer() {
        true => -i64::from(strict),
        false => i64::from(ends == Ends::First),
    };
    u64::try_from(2 * floor + nudge).ok().filter(|_| !deadline.is_negative())
}

/// The deadline of a probability, in a model without parameters.
fn time_bound(quantity: &Quantity) -> Option<(&pipta_model::Rational, bool)> {
    match quantity {
        Quantity::Probability { deadline: Some(Deadline::Time { bound, strict }), .. } => match &bound.offset {
            Expr::Constant(deadline) => Some((deadline, *strict)),
            _ => unreachable!("a deadline reads no variable"),
        },
        _ => None,
    }
}

/// Whether a deadline can be counted in an abstraction's unit of time.
pub(super) fn fits(abstraction: &Abstraction, quantity: &Quantity) -> bool {
    let both = abstraction.timing.as_ref().zip(time_bound(quantity));
    both.is_none_or(|(timing, (deadline, _))| deadline / &timing.unit <= Rational::from(1 << 60).to_big())
}

impl Setting<'_> {
    pub fn is_cost(&self) -> bool {
        !matches!(self.quantity, Quantity::Probability { .. })
    }

    /// Whether time has a price.
    pub fn has_rates(&self) -> bool {
        self.is_cost() && self.abstraction.timing.is_some() && self.marking.rates.iter().any(Rational::is_positive)
    }

    fn divergence(&self) -> Option<Divergence<'_>> {
        let Self { abstraction, arena, budget, .. } = *self;
        abstraction.timing.as_ref().filter(|_| self.diverges).map(|timing| Divergence {
            abstraction,
            timing,
            arena,
            budget,
        })
    }

    /// Whether the scheduler would gain from stopping time, if that counted. Steps that take no time use up a bound on
    /// steps, after which time may pass.
    pub fn would_stop_time(&self, prefix: Prefix) -> bool {
        self.divergence().is_some()
            && !matches!(self.quantity, Quantity::Probability { deadline: Some(Deadline::Steps(_)), .. })
            && prefix.scheduler == if self.is_cost() { Aim::Max } else { Aim::Min }
    }

    /// Whether a run can stop time before the measure is decided.
    pub fn can_stop_time(&self) -> Result<bool, LimitReached> {
        self.divergence().map_or(Ok(false), |divergence| divergence.can_stop_time(&self.open(&self.roles())))
    }

    fn roles(&self) -> Vec<Role> {
        let Abstraction { product, quotient, .. } = self.abstraction;
        let is_unknown = |state: StateId| product.states[state].unexplored && self.marking.roles[state] == Role::Open;
        let role = |node: NodeId| match self.arena.block(node) {
            Some(block) if is_unknown(quotient.blocks[block.index()].state) => self.unexplored,
            Some(block) => self.marking.role_of(quotient, block),
            None if node == Arena::END => Role::Missed,
            None => Role::Open,
        };
        self.arena.game.nodes().map(role).collect()
    }

    fn open(&self, roles: &[Role]) -> Vec<NodeId> {
        self.arena.game.nodes().filter(|node| roles[node.index()] == Role::Open).collect()
    }

    pub fn pose(&self, prefix: Prefix) -> Result<Posed, LimitReached> {
        let Self { abstraction, arena, marking, budget, .. } = *self;
        let (mut roles, must_end) = (self.roles(), self.would_stop_time(prefix));
        if let Some(divergence) = self.divergence().filter(|_| must_end) {
            // The scheduler may stay away from the target for ever, but only where time goes on.
            let away = divergence.divergent(&Predecessors::new(&arena.game), self.open(&roles))?;
            away.into_iter().for_each(|node| roles[node.index()] = Role::Missed);
        }
        let solve = |game: Arc<Game>, roles, objective, origins| {
            let bytes = game.bytes();
            Ok(Posed {
                solver: Solver::new(game, Query { roles, objective, prefix, must_end }, budget)?,
                origins,
                bytes,
            })
        };
        let corners = |timing, roles: &[Role], ends| Corners::new((abstraction, timing), arena, roles, ends, budget);

        if self.is_cost() {
            let mut costs = vec![Rational::ZERO; arena.game.len()];
            for (node, transition) in arena.steps().filter(|_| !marking.amounts.is_empty()) {
                costs[node.index()] = marking.amounts[transition.index()].clone();
            }
            let Some(timing) = abstraction.timing.as_ref().filter(|_| self.has_rates()) else {
                return solve(arena.game.clone(), roles, Objective::Cost(costs), Vec::new());
            };
            let (corners, unit) = (corners(timing, &roles, Ends::Both)?, Rational::from(&timing.unit));
            let mut costs = corners.lift(&costs);
            for ((cost, origin), &halves) in costs.iter_mut().zip(&corners.origins).zip(&corners.durations) {
                if let Some(block) = arena.block(*origin).filter(|_| halves > 0) {
                    let rate = &marking.rates[abstraction.quotient.blocks[block.index()].state.index()];
                    *cost = &(rate * &unit) * &Rational::from(halves as i64 / 2);
                }
            }
            let roles = corners.lift(&roles);
            return solve(corners.game.into(), roles, Objective::Cost(costs), corners.origins);
        }

        if let Quantity::Probability { deadline: Some(Deadline::Steps(bound)), .. } = *self.quantity {
            let mut durations = vec![0; arena.game.len()];
            arena.steps().for_each(|(node, _)| durations[node.index()] = 1);
            return solve(arena.game.clone(), roles, Objective::Within { durations, bound }, Vec::new());
        }
        if let Some((deadline, strict)) = time_bound(self.quantity) {
            let ends = if prefix.scheduler == Aim::Max { Ends::First } else { Ends::Last };
            let deadline = abstraction.timing.as_ref().map_or(deadline.clone(), |timing| deadline / &timing.unit);
            match (half_units(&deadline, strict, ends), &abstraction.timing) {
                (None, _) => roles[Game::ROOT.index()] = Role::Missed,
                (Some(_), None) => {}
                (Some(bound), Some(timing)) => {
                    let corners = corners(timing, &roles, ends)?;
                    let (roles, objective) =
                        (corners.lift(&roles), Objective::Within { durations: corners.durations, bound });
                    return solve(corners.game.into(), roles, objective, corners.origins);
                }
            }
        }
        solve(arena.game.clone(), roles, Objective::Probability, Vec::new())
    }
}
