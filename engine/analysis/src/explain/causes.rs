//! The faulty edges that make a model inconsistent, and where each does.

use pipta_model::EdgeId;
use pipta_polyhedra::{LimitReached, SetId};

use super::{MAX_SEARCHES, runs, solve_briefly, valuations};
use crate::graph::ROOT;
use crate::limits::Allowance;
use crate::solve::{Blame, Inquiry, Knowledge, Solver};
use crate::{Cause, Fault, FaultStatus, Run};

fn status(faults: &mut [Fault], edge: EdgeId) -> &mut FaultStatus {
    let index = faults.partition_point(|fault| fault.edge < edge);
    &mut faults[index].status
}

pub(super) fn add_causes(
    faults: &mut [Fault],
    inquiry: &mut Inquiry,
    mut blames: Vec<Blame>,
    allowance: &Allowance,
) -> Result<(), LimitReached> {
    // Taken from the back, smallest first.
    blames.reverse();
    blames.sort_by_key(|blame| std::cmp::Reverse(blame.edges.len()));
    let (mut explained, mut splits) = (SetId::NONE, 0);
    while let Some(Blame { mut edges, when: whole }) = blames.pop() {
        // A set of edges is worth naming only where no smaller one is to blame.
        let size = edges.len();
        let mut when = if size > 1 { inquiry.graph.space().minus(whole, explained)? } else { whole };
        if when == SetId::NONE {
            continue;
        }
        // Where the search for smaller ones gave up is no border that a reader could make sense of.
        if splits == MAX_SEARCHES {
            when = whole;
        }
        let is_told = |faults: &mut [Fault], edge| matches!(status(faults, edge), FaultStatus::Cause(cause) if cause.together.len() < size);
        if !edges.iter().all(|&edge| is_told(faults, edge)) {
            let valuation = inquiry.graph.witness(when);
            let mut story = Vec::new();
            if size == 1 || splits < MAX_SEARCHES {
                let told = runs::story(inquiry, &edges, &valuation, allowance)?;
                story.extend(told.into_iter().map(|(edge, steps)| (edge, Some(steps))));
            }
            if story.is_empty() {
                story = runs::whole_story(inquiry, &edges, &valuation, allowance)?;
            }
            let mut needed: Vec<_> = story.iter().map(|told| told.0).collect();
            needed.sort_unstable();
            if needed.len() < size {
                // Fewer edges are enough at this valuation, but perhaps not at the others.
                let enough = inconsistent_because(inquiry, &needed, when, allowance)?;
                let point = inquiry.graph.point(&valuation)?;
                // One valuation at a time would never end.
                splits = if inquiry.graph.space().subset(point, enough)? { splits + 1 } else { MAX_SEARCHES };
                blames.push(Blame { edges, when: whole });
                (edges, when) = (needed.clone(), inquiry.graph.space().or(enough, point)?);
            }
            for (edge, steps) in story {
                let run = steps.map(|steps| Run { valuation: valuation.clone(), steps });
                let together: Vec<_> = needed.iter().copied().filter(|&other| other != edge).collect();
                let when = match status(faults, edge) {
                    FaultStatus::Cause(cause) if cause.together.len() <= together.len() => continue,
                    FaultStatus::Cause(cause) => cause.when.clone(),
                    _ => valuations(inquiry.graph.space(), SetId::NONE),
                };
                *status(faults, edge) = FaultStatus::Cause(Cause { when, run, together });
            }
        }
        let space = inquiry.graph.space();
        explained = space.or(explained, when)?;
        for edge in edges {
            if let FaultStatus::Cause(cause) = status(faults, edge) {
                let before = space.set_of(&cause.when.region)?;
                let after = space.or(before, when)?;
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
    inquiry: &mut Inquiry,
    edges: &[EdgeId],
    within: SetId,
    allowance: &Allowance,
) -> Result<SetId, LimitReached> {
    let (graph, problem) = (&mut inquiry.graph, inquiry.problem);
    let (solver, ended) = solve_briefly(graph, problem, Solver::new(problem, edges), within, allowance)?;
    let mut bad = solver.bad(ROOT);
    if !ended {
        // Ever larger zones may have drawn the search away from a fault nearby.
        let (near, _) = solve_briefly(graph, problem, Solver::new(problem, edges).breadth_first(), within, allowance)?;
        bad = graph.space().or(bad, near.bad(ROOT))?;
    }
    graph.space().and(bad, within)
}

/// The search leaves a valuation at its first inconsistency, which may hide that another edge would cause one too.
pub(super) fn find_further_causes(
    faults: &mut [Fault],
    inquiry: &mut Inquiry,
    claims: &Knowledge,
    allowance: &Allowance,
) -> Result<(), LimitReached> {
    let (problem, fails) = (inquiry.problem, claims.consistency.fails);
    if fails == SetId::NONE || faults.len() < 2 {
        return Ok(());
    }
    let mut blames = Vec::new();
    for &edge in problem.faults.iter().take(MAX_SEARCHES) {
        blames.push(Blame { edges: vec![edge], when: inconsistent_because(inquiry, &[edge], fails, allowance)? });
    }
    add_causes(faults, inquiry, blames, allowance)
}
