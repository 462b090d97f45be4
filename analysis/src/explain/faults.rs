//! What each faulty edge has to do with the verdict.

use std::collections::BTreeSet;

use pipta_model::{BranchId, EdgeId};
use pipta_zones::{SetId, Stop};
use rustc_hash::FxHashSet;

use super::surveys::Surveys;
use super::{SMALL_BUDGET, optional, runs, valuations};
use crate::graph::{Graph, NodeId, ROOT};
use crate::limits::Allowance;
use crate::solve::{Blame, Inquiry, Knowledge, Problem, Solver};
use crate::{Cause, Fault, FaultStatus, Run};

/// How many faulty edges get a search of their own.
const MAX_SEARCHES: usize = 32;

fn status(faults: &mut [Fault], edge: EdgeId) -> &mut FaultStatus {
    let index = faults.partition_point(|fault| fault.edge < edge);
    &mut faults[index].status
}

pub(super) fn add_causes(
    faults: &mut [Fault],
    inquiry: &mut Inquiry,
    mut blames: Vec<Blame>,
    allowance: &Allowance,
) -> Result<(), Stop> {
    // Taken from the back, smallest first.
    blames.reverse();
    blames.sort_by_key(|blame| std::cmp::Reverse(blame.edges.len()));
    let (mut explained, mut splits) = (SetId::NONE, 0);
    while let Some(Blame { mut edges, mut when }) = blames.pop() {
        // A set of edges is worth naming only where no smaller one is to blame.
        if edges.len() > 1 {
            when = inquiry.graph.space().minus(when, explained)?;
        }
        if when == SetId::NONE {
            continue;
        }
        let size = edges.len();
        let is_told = |faults: &mut [Fault], edge| matches!(status(faults, edge), FaultStatus::Cause(cause) if cause.together.len() < size);
        if !edges.iter().all(|&edge| is_told(faults, edge)) {
            let valuation = inquiry.graph.witness(when);
            let story = runs::story(inquiry, &edges, &valuation, allowance)?;
            let run = |steps| Some(Run { valuation: valuation.clone(), steps });
            let mut story: Vec<_> = story.into_iter().map(|(edge, steps)| (edge, run(steps))).collect();
            if story.is_empty() {
                story.extend(edges.iter().map(|&edge| (edge, None)));
            }
            let mut needed: Vec<_> = story.iter().map(|told| told.0).collect();
            needed.sort_unstable();
            if needed.len() < size {
                // Fewer edges are enough at this valuation, but perhaps not at the others.
                let enough = inconsistent_because(inquiry, &needed, when, allowance)?;
                let point = inquiry.graph.point(&valuation)?;
                splits += 1;
                if splits <= MAX_SEARCHES {
                    blames.push(Blame { edges, when });
                }
                (edges, when) = (needed.clone(), inquiry.graph.space().or(enough, point)?);
            }
            for (edge, run) in story {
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
) -> Result<SetId, Stop> {
    let (graph, problem) = (&mut inquiry.graph, inquiry.problem);
    let mut solver = Solver::new(problem, edges);
    let elsewhere = graph.space().minus(SetId::ALL, within)?;
    solver.forget(graph, elsewhere)?;
    // An answer found within the limit on states still deserves its explanation.
    graph.set_allowance(&allowance.without_state_limit());
    let result = graph.briefly(SMALL_BUDGET, |graph| solver.run(graph, problem));
    graph.set_allowance(allowance);
    optional(result)?;
    graph.space().and(solver.bad(ROOT), within)
}

/// The search leaves a valuation at its first inconsistency, which may hide that another edge would cause one too.
pub(super) fn find_further_causes(
    faults: &mut [Fault],
    inquiry: &mut Inquiry,
    claims: &Knowledge,
    allowance: &Allowance,
) -> Result<(), Stop> {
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

/// Says of the edges that cause nothing why they do not.
pub(super) fn clear_the_rest(
    faults: &mut [Fault],
    inquiry: &mut Inquiry,
    surveys: &Surveys,
    claims: &Knowledge,
) -> Result<(), Stop> {
    if faults.is_empty() {
        return Ok(());
    }
    let exact = claims.consistency.undecided(&mut inquiry.graph)? == SetId::NONE;
    let Inquiry { graph, problem, search, .. } = inquiry;
    let (rules, holds) = (&problem.rules, claims.consistency.holds);
    // A search that the probes overtook may have seen only some of the ways to a fault.
    let overtaken = exact && !graph.space().subset(holds, search.solver.quiet())?;
    let second = if overtaken { solved_within(graph, problem, holds)? } else { None };
    let solver = second.as_ref().unwrap_or(&search.solver);
    let seen_all = exact && (!overtaken || second.is_some());
    let avoidances = if seen_all { avoidances(graph, problem, solver, holds)? } else { Vec::new() };
    let sees_all = |edge| rules.is_faulty(edge) || rules.possible.branches(edge) == rules.listed.branches(edge);
    let none_fires = search.solver.met_no_fault() && problem.model.edge_ids().all(sees_all);
    let met = solver.faults_met(graph);
    for fault in faults.iter_mut().filter(|fault| matches!(fault.status, FaultStatus::Undecided)) {
        let before =
            met.iter().find(|met| met.0 == fault.edge).map(|met| solver.bad_before(&met.1)).unwrap_or_default();
        let avoiding = avoidances.iter().filter(|(node, _)| before.contains(node));
        let mut zeros: BTreeSet<_> = avoiding.flat_map(|(_, branches)| branches).copied().collect();
        if let Some(arrival) =
            surveys.listed.reach.firing(fault.edge).filter(|_| surveys.possible().never_fires(fault.edge))
        {
            let path = surveys.listed.reach.path(graph, arrival);
            zeros.extend(
                path.into_iter()
                    .flatten()
                    .find(|&branch| !rules.possible.has(branch))
                    .filter(|branch| !rules.is_faulty(branch.edge)),
            );
        }
        fault.status = match () {
            () if none_fires || surveys.never_fires(fault.edge) => FaultStatus::NeverFires,
            () if !exact => FaultStatus::Undecided,
            () if zeros.is_empty() => FaultStatus::Irrelevant,
            () => FaultStatus::Avoided(zeros.into_iter().collect()),
        };
    }
    Ok(())
}

/// A search of its own for a set of valuations, if a small budget is enough.
fn solved_within(graph: &mut Graph, problem: &Problem, within: SetId) -> Result<Option<Solver>, Stop> {
    let mut solver = Solver::new(problem, &problem.faults);
    let elsewhere = graph.space().minus(SetId::ALL, within)?;
    solver.forget(graph, elsewhere)?;
    Ok(optional(graph.briefly(SMALL_BUDGET, |graph| solver.run(graph, problem)))?.map(|()| solver))
}

/// The bad nodes that implementations keep out of, each with the branches that they give 0 to do so.
fn avoidances(
    graph: &mut Graph,
    problem: &Problem,
    solver: &Solver,
    holds: SetId,
) -> Result<Vec<(NodeId, Vec<BranchId>)>, Stop> {
    let (rules, mut avoidances) = (&problem.rules, Vec::new());
    let (mut seen, mut stack) = (FxHashSet::from_iter([ROOT]), vec![ROOT]);
    let any_bad = !solver.faults_met(graph).is_empty();
    while let Some(node) = stack.pop().filter(|_| any_bad) {
        graph.space().budget().check()?;
        let good = solver.good(graph, node)?;
        let consistent = graph.space().and(holds, good)?;
        stack.extend(solver.cover_of(node).filter(|&cover| seen.insert(cover)));
        for step in if solver.is_open(node) { graph.steps(node) } else { 0..0 } {
            let step = graph.step(step);
            let taken = graph.space().and(consistent, step.fires)?;
            for slot in step.slots.clone() {
                let target = solver.slot(slot).target();
                if taken == SetId::NONE || !rules.possible.follows(graph, step.turn(slot)) {
                    continue;
                }
                if solver.slot(slot).is_exact() && graph.space().meets(solver.bad(target), taken)? {
                    let optional =
                        graph.choice(step.turn(slot)).into_iter().filter(|&branch| !rules.forced.has(branch));
                    avoidances.push((target, optional.collect()));
                }
                if !graph.space().subset(taken, solver.bad(target))? && seen.insert(target) {
                    stack.push(target);
                }
            }
        }
    }
    Ok(avoidances)
}
