//! What a report says of each faulty edge, against the reference.

use num_traits::{One, Signed};
use pipta_analysis::{Cause, FaultStatus, Findings, Forced, Move};
use pipta_model::{BranchId, EdgeId, Rational};
use pipta_reference::{Graph, State, Step};

use crate::case::{Case, Sample, contains, exact, show, unrolled};
use crate::runner::Outcome;

pub fn judge(case: &Case, findings: &Findings, samples: &[Sample]) -> Outcome {
    let faulty = case.model.edge_ids().filter(|&edge| case.reference.is_faulty(edge));
    ensure!(findings.faults.iter().map(|fault| fault.edge).eq(faulty), "the faulty edges are not those listed");
    let mut causes = Vec::new();
    for fault in &findings.faults {
        let edge = fault.edge;
        match &fault.status {
            FaultStatus::Cause(cause) => {
                // A run-time error ends the search for a run, and where one may be, only the inconsistency is claimed.
                ensure!(cause.run.is_some() || findings.errors_possible, "a cause has no run: {edge:?}");
                judge_cause(case, edge, cause)?;
                causes.push((edge, cause));
            }
            FaultStatus::Avoided(branches) => {
                let holds = |sample: &&Sample| findings.consistency.holds.region.contains(&exact(&sample.valuation));
                samples.iter().filter(holds).try_for_each(|sample| judge_avoidance(case, edge, branches, sample))?;
            }
            FaultStatus::NeverFires => judge_never_fires(edge, samples)?,
            FaultStatus::Undecided => ensure!(!findings.consistency.exact, "a fault is undecided: {edge:?}"),
            FaultStatus::Irrelevant => {}
        }
    }
    for Sample { valuation, graph } in samples {
        let mut blamed = Vec::new();
        for (edge, cause) in &causes {
            blamed.extend(contains(&cause.when, valuation)?.then_some(*edge));
        }
        let (fails, at) = (contains(&findings.consistency.fails, valuation)?, show(valuation));
        ensure!(fails != blamed.is_empty(), "the causes do not add up to `fails`: at {at}");
        ensure!(!fails || !keeping(case, graph, &blamed)[0], "the causes are not enough: {blamed:?} at {at}");
        let fire = blamed.iter().all(|&edge| graph.states.iter().any(|state| state.fires(edge)));
        ensure!(fire, "a cause does not fire: one of {blamed:?} at {at}");
    }
    Ok(())
}

pub fn judge_never_fires(edge: EdgeId, samples: &[Sample]) -> Outcome {
    for Sample { valuation, graph } in samples {
        ensure!(!graph.states.iter().any(|state| state.fires(edge)), "it does fire: {edge:?} at {}", show(valuation));
    }
    Ok(())
}

/// The consistent states if every faulty edge but the `kept` ones is mended so that it does no harm.
fn keeping(case: &Case, graph: &Graph, kept: &[EdgeId]) -> Vec<bool> {
    graph.consistent_ignoring(|step| {
        let edges = &step.joint.edges;
        edges.iter().any(|&edge| case.reference.is_faulty(edge)) && !edges.iter().any(|edge| kept.contains(edge))
    })
}

fn judge_cause(case: &Case, edge: EdgeId, Cause { when, run, together }: &Cause) -> Outcome {
    let Some(run) = run else { return Ok(()) };
    let Some(graph) = case.graph_at_claimed(&run.valuation)?.filter(|graph| !graph.has_error()) else { return Ok(()) };
    let place = format!("{edge:?} with {together:?} at {}", show(&run.valuation));
    ensure!(contains(when, &run.valuation)?, "a cause's run is outside its valuations: {place}");
    let (taken, end) = graph.replay(unrolled(run))?;
    ensure!(end.fires(edge), "a run does not lead to its fault: {place}, {run:?}");

    ensure!(!keeping(case, &graph, &[together, &[edge][..]].concat())[0], "the faults can all be avoided: {place}");
    ensure!(together.is_empty() || keeping(case, &graph, &[edge])[0], "the fault alone is enough: {place}");

    // Each step of the run leaves no way out, and its outcome is one of those that do the harm.
    let is_cornered = |&(step, outcome): &(&Step, usize)| {
        !step.is_feasible(&graph.consistent) && !graph.consistent[step.targets[outcome]] && step.is_possible(outcome)
    };
    ensure!(taken.iter().all(is_cornered), "a run to a fault can be avoided: {place}, {run:?}");
    // A run that every implementation must have explains best, so it may be longer than one that depends on a pick.
    let shortest = graph.distance(Step::is_forced, |state| state.fires(edge)).filter(|_| !case.jumps.get());
    ensure!(shortest.is_none_or(|least| taken.len() <= least), "a run is too long: {place}, {shortest:?}, {run:?}");

    case.note(if together.is_empty() { "a cause" } else { "causes that can only be avoided one at a time" });
    run.steps.iter().try_for_each(|step| step.moves.iter().try_for_each(|one| judge_forced(case, one)))
}

fn judge_forced(case: &Case, Move { branch, forced }: &Move) -> Outcome {
    let branches = &case.model.edge(branch.edge).branches;
    let own = &branches[branch.index].probability;
    let others = branches.iter().map(|other| &other.probability.high).sum::<Rational>() - &own.high;
    let is_true = match forced {
        None => false,
        Some(Forced::Only) => branches.len() == 1,
        Some(Forced::LowerBound(low)) => *low == own.low && low.is_positive(),
        Some(Forced::OthersAtMost(sum)) => *sum == others && others < Rational::one(),
        Some(Forced::Alternatives(_)) => !own.low.is_positive() && others >= Rational::one(),
    };
    ensure!(is_true, "wrong reason why a branch is taken: {branch:?}, {forced:?}");
    Ok(())
}

/// Each way to the edge is cut off at one of the branches, unless the other faults cut it off anyway.
fn judge_avoidance(case: &Case, edge: EdgeId, branches: &[BranchId], Sample { valuation, graph }: &Sample) -> Outcome {
    let place = format!("{edge:?} by {branches:?} at {}", show(valuation));
    let otherwise_consistent = graph.consistent_ignoring(|step| step.joint.edges.contains(&edge));
    let is_open = |step: &Step, outcome: usize| {
        let is_listed = step.joint.outcomes[outcome].choice.iter().any(|branch| branches.contains(branch));
        !is_listed && step.can_be_positive(outcome, &otherwise_consistent)
    };
    let fires = |state: &State| state.fires(edge);
    ensure!(graph.distance(is_open, fires).is_none(), "a fault is not avoided that way: {place}");
    ensure!(case.model.parameters > 0 || graph.states.iter().any(fires), "an avoided fault never fires: {place}");
    case.note("an avoided fault");
    Ok(())
}
