//! The small budgets of the searches that only explain.

use pipta_polyhedra::{Budget, LimitReached, SetId};

use crate::const_synth::ConstSynth;
use crate::graph::Graph;
use crate::interruption::optional;
use crate::problem::Problem;

/// The work that an optional search may do: a few thousand states' worth, or a few milliseconds.
pub(super) const SMALL_BUDGET: u32 = 50_000;

/// How many faulty edges get a search of their own.
pub(super) const MAX_SEARCHES: usize = 32;

/// Gives a solver a small search `within` a set. Tells whether the search ended.
pub(super) fn solve_briefly(
    graph: &mut Graph,
    problem: &Problem,
    mut solver: ConstSynth,
    within: SetId,
    budget: &Budget,
) -> Result<(ConstSynth, bool), LimitReached> {
    let elsewhere = graph.space().minus(SetId::ALL, within)?;
    solver.forget(graph, elsewhere)?;
    // An answer found within the limit on states still deserves its explanation.
    graph.set_budget(&budget.without_state_limit());
    let result = graph.briefly(SMALL_BUDGET, |graph| solver.run(graph, problem));
    graph.set_budget(budget);
    Ok((solver, optional(result)?.is_some()))
}
