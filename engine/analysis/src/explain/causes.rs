//! The faulty edges that make a model inconsistent, and where each does.

use pipta_model::EdgeId;
use pipta_polyhedra::{Budget, LimitReached, SetId};

use super::answers::valuations;
use super::brief::{MAX_SEARCHES, solve_briefly};
use super::runs;
use crate::causes::CauseSet;
use crate::const_synth::ConstSynth;
use crate::driver::Driver;
use crate::graph::ROOT;
use crate::question::{Knowledge, Question};
use crate::report::{Cause, Fault, FaultStatus, Run};

fn status(faults: &mut [Fault], edge: EdgeId) -> &mut FaultStatus {
    let index = faults.partition_point(|fault| fault.edge < edge);
    &mut faults[index].status
}

pub(super) fn add_causes(
    faults: &mut [Fault],
    driver: &mut Driver,
    mut cause_sets: Vec<CauseSet>,
    budget: &Budget,
) -> Result<(), LimitReached> {
    // Taken from the back, smallest first.
    cause_sets.reverse();
    cause_sets.sort_by_key(|cause_set| std::cmp::Reverse(cause_set.edges.len()));
    let (mut explained, mut splits) = (SetId::NONE, 0);
    while let Some(CauseSet { mut edges, when: whole }) = cause_sets.pop() {
        // A set of edges is worth naming only where no smaller one is to blame.
        let size = edges.len();
        let mut when = if size > 1 { driver.graph.space().minus(whole, explained)? } else { whole };
        if driver.graph.space().whole_part(when)? == SetId::NONE {
            continue;
        }
        // Where the search for smaller ones gave up is no border that a reader could make sense of.
        if splits == MAX_SEARCHES {
            when = whole;
        }
        let has_run = |faults: &mut [Fault], edge| matches!(status(faults, edge), FaultStatus::Cause(cause) if cause.together.len() < size);
        if !edges.iter().all(|&edge| has_run(faults, edge)) {
            let valuation = driver.graph.witness(when);
            let mut counterexample = Vec::new();
            if size == 1 || splits < MAX_SEARCHES {
                let found = runs::counterexample(driver, &edges, &valuation, budget)?;
                counterexample.extend(found.into_iter().map(|(edge, run)| (edge, Some(run))));
            }
            if counterexample.is_empty() {
                counterexample = runs::whole_counterexample(driver, &edges, &valuation, budget)?;
            }
            let mut needed: Vec<_> = counterexample.iter().map(|found| found.0).collect();
            needed.sort_unstable();
            if needed.len() < size {
                // Fewer edges are enough at this valuation, but perhaps not at the others.
                let enough = inconsistent_because(driver, &needed, when, budget)?;
                let point = driver.graph.point(&valuation)?;
                // One valuation at a time would never end.
                splits = if driver.graph.space().subset(point, enough)? { splits + 1 } else { MAX_SEARCHES };
                cause_sets.push(CauseSet { edges, when: whole });
                (edges, when) = (needed.clone(), driver.graph.space().or(enough, point)?);
            }
            for (edge, run) in counterexample {
                let run = run.map(|run| Run { valuation: valuation.clone(), ..run });
                let together: Vec<_> = needed.iter().copied().filter(|&other| other != edge).collect();
                let when = match status(faults, edge) {
                    FaultStatus::Cause(cause) if cause.together.len() <= together.len() => continue,
                    FaultStatus::Cause(cause) => cause.when.clone(),
                    _ => valuations(driver.graph.space(), SetId::NONE),
                };
                *status(faults, edge) = FaultStatus::Cause(Cause { when, run, together });
            }
        }
        let space = driver.graph.space();
        explained = space.or(explained, when)?;
        for edge in edges {
            if let FaultStatus::Cause(cause) = status(faults, edge) {
                let before = space.set_of(&cause.when.region)?;
                let after = space.or(before, when).and_then(|after| space.whole_hull(after))?;
                if after != before {
                    cause.when = valuations(space, after);
                }
            }
        }
    }
    Ok(())
}

/// Where `within` a small search finds the model inconsistent if only some faulty edges count.
fn inconsistent_because(
    driver: &mut Driver,
    edges: &[EdgeId],
    within: SetId,
    budget: &Budget,
) -> Result<SetId, LimitReached> {
    let (graph, problem) = (&mut driver.graph, driver.problem);
    let (solver, ended) = solve_briefly(graph, problem, ConstSynth::new(problem, edges), within, budget)?;
    let mut bad = solver.bad(ROOT);
    if !ended {
        // Ever larger zones may have drawn the search away from a fault nearby.
        let (near, _) = solve_briefly(graph, problem, ConstSynth::new(problem, edges).breadth_first(), within, budget)?;
        bad = graph.space().or(bad, near.bad(ROOT))?;
    }
    graph.space().and(bad, within)
}

/// The search leaves a valuation at its first inconsistency, which may hide that another edge would cause one too.
pub(super) fn find_further_causes(
    faults: &mut [Fault],
    driver: &mut Driver,
    claims: &Knowledge,
    budget: &Budget,
) -> Result<(), LimitReached> {
    let (problem, fails) = (driver.problem, claims.get(Question::Consistency).fails);
    if fails == SetId::NONE || faults.len() < 2 {
        return Ok(());
    }
    let mut cause_sets = Vec::new();
    for &edge in problem.faults.iter().take(MAX_SEARCHES) {
        cause_sets.push(CauseSet { edges: vec![edge], when: inconsistent_because(driver, &[edge], fails, budget)? });
    }
    add_causes(faults, driver, cause_sets, budget)
}
