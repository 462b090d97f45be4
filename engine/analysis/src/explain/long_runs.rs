//! Runs that go round a loop too often to be found step by step.

use pipta_model::{EdgeId, GoalId};
use pipta_polyhedra::{Budget, LimitReached, Polyhedron};
use pipta_semantics::Variant;

use super::reasons::justified;
use crate::backward::{Rule, Solver};
use crate::interruption::{Interruption, optional};
use crate::periodic::{Aim, Moment, along, find_run};
use crate::problem::Problem;
use crate::report::{Choice, Run, RunStep, Valuation};

/// The work of one search, in checks of the budget, and how often the backward solver sweeps a component.
const CHECKS: u32 = 1 << 20;
const SWEEPS: usize = 12;

/// A solver at one valuation, to steer a run where picks matter.
fn solver_at(problem: &Problem, valuation: &Valuation, budget: &Budget) -> Result<Solver, LimitReached> {
    let (point, variant) = (Polyhedron::orthant(0), Variant::AtValuation(valuation.clone()));
    let mut solver = Solver::new(problem, point.clone(), variant, &problem.supports.possible, budget)?;
    solver.prepare(problem, &point.into(), SWEEPS)?;
    Ok(solver)
}

/// At a valuation where the goal is proved to hold.
pub(super) fn to_goal(
    problem: &Problem,
    goal: GoalId,
    valuation: &Valuation,
    budget: &Budget,
) -> Result<Option<Run>, Interruption> {
    let (supports, aim, budget) = (&problem.supports, Aim::Goal(goal), budget.without_state_limit().for_checks(CHECKS));
    let branches = if problem.picks_matter() { &supports.forced } else { &supports.possible };
    let mut found = optional(find_run(problem, valuation, aim, &mut along(branches), &budget))?.flatten();
    if found.is_none() && problem.picks_matter() {
        let mut solver = solver_at(problem, valuation, &budget)?;
        let sighted = solver.faults_against_sight(problem, &problem.faults)?;
        let blind = solver.faults_against_blindness(problem, &sighted)?;
        let allowed = solver.allowed(problem, Rule::Blind, &blind)?;
        let mut guide = |(state, ..): Moment, choice: &Choice| {
            Ok(solver.allows(&allowed, state, choice).then(|| RunStep::of(choice)))
        };
        if !blind.lost.is_empty() {
            found = find_run(problem, valuation, aim, &mut guide, &budget)?;
        }
    }
    Ok(found.map(|found| found.0))
}

/// A run to each of some faulty edges that cannot all be avoided, or one to an edge that no pick can avoid.
pub(super) fn to_faults(
    problem: &Problem,
    edges: &[EdgeId],
    valuation: &Valuation,
    budget: &Budget,
) -> Result<Option<Vec<(EdgeId, Run)>>, Interruption> {
    let (forced, budget) = (&problem.supports.forced, budget.without_state_limit().for_checks(CHECKS));
    let mut unavoidable = |_: Moment, choice: &Choice| {
        Ok(choice.iter().all(|&it| forced.has(it)).then(|| justified(problem, choice, &[])))
    };
    if let Some((run, Some(edge))) =
        optional(find_run(problem, valuation, Aim::Edges(edges), &mut unavoidable, &budget))?.flatten()
    {
        return Ok(Some(vec![(edge, run)]));
    }
    let mut solver = solver_at(problem, valuation, &budget)?;
    let (mut edges, mut losses) = (edges.to_vec(), solver.faults_against_sight(problem, edges)?);
    for index in (0..edges.len()).rev() {
        let fewer = [&edges[..index], &edges[index + 1..]].concat();
        let without = solver.faults_against_sight(problem, &fewer)?;
        if !without.won.is_empty() {
            (edges, losses) = (fewer, without);
        }
    }
    let mut cornered = |moment: Moment, choice: &Choice| {
        Ok(solver.cornering(problem, &losses, moment, choice)?.map(|losing| justified(problem, choice, &losing)))
    };
    let run_to = |edge: &EdgeId| {
        let found = find_run(problem, valuation, Aim::Edges(&[*edge]), &mut cornered, &budget)?;
        Ok(found.map(|found| (*edge, found.0)))
    };
    if losses.won.is_empty() { Ok(None) } else { edges.iter().map(run_to).collect() }
}
