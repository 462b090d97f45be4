//! What each faulty edge has to do with the verdict.

use std::collections::{BTreeMap, BTreeSet};

use pipta_model::{BranchId, EdgeId};
use pipta_zones::{SetId, Stop};
use rustc_hash::FxHashSet;

use super::surveys::Surveys;
use super::{SMALL_BUDGET, optional, runs, valuations};
use crate::graph::{NodeId, ROOT};
use crate::limits::Allowance;
use crate::solve::{Blame, Inquiry, Knowledge, Solver};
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
    blames.sort_by_key(|blame| blame.edges.len());
    let (mut explained, mut whens) = (SetId::NONE, BTreeMap::<EdgeId, SetId>::new());
    for Blame { edges, when } in blames {
        // A set of edges is worth naming only where no smaller one is to blame.
        let when = if edges.len() == 1 { when } else { inquiry.graph.space().minus(when, explained)? };
        if when == SetId::NONE {
            continue;
        }
        explained = inquiry.graph.space().or(explained, when)?;
        let is_told = |faults: &mut [Fault], edge| matches!(status(faults, edge), FaultStatus::Cause(cause) if cause.together.len() < edges.len());
        if !edges.iter().all(|&edge| is_told(faults, edge)) {
            let valuation = inquiry.graph.witness(when);
            let story = runs::story(inquiry, &edges, &valuation, allowance)?;
            for (edge, steps) in &story {
                if !is_told(faults, *edge) {
                    *status(faults, *edge) = FaultStatus::Cause(Cause {
                        when: valuations(inquiry.graph.space(), when),
                        run: Run { valuation: valuation.clone(), steps: steps.clone() },
                        together: story.iter().map(|told| told.0).filter(|other| other != edge).collect(),
                    });
                }
            }
        }
        for edge in edges {
            let known = whens.entry(edge).or_insert(SetId::NONE);
            *known = inquiry.graph.space().or(*known, when)?;
        }
    }
    for (edge, when) in whens {
        if let FaultStatus::Cause(cause) = status(faults, edge) {
            let space = inquiry.graph.space();
            let before = space.set_of(&cause.when.region)?;
            if !space.subset(when, before)? {
                let when = space.or(before, when)?;
                cause.when = valuations(space, when);
            }
        }
    }
    Ok(())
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
        let mut solver = Solver::new(problem, &[edge]);
        let elsewhere = inquiry.graph.space().minus(SetId::ALL, fails)?;
        solver.forget(&mut inquiry.graph, elsewhere)?;
        optional(inquiry.graph.briefly(SMALL_BUDGET, |graph| solver.run(graph, problem)))?;
        blames.push(Blame { edges: vec![edge], when: inquiry.graph.space().and(solver.bad(ROOT), fails)? });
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
    // A search cut short may have seen only some of the ways to a fault.
    let seen_all = exact && inquiry.graph.space().subset(claims.consistency.holds, inquiry.search.solver.quiet())?;
    let avoidances = if seen_all { avoidances(inquiry, claims.consistency.holds)? } else { Vec::new() };
    let (rules, solver) = (&inquiry.problem.rules, &inquiry.search.solver);
    let sees_all = |edge| rules.is_faulty(edge) || rules.possible.branches(edge) == rules.listed.branches(edge);
    let none_fires = solver.met_no_fault() && inquiry.problem.model.edge_ids().all(sees_all);
    let met = solver.faults_met(&inquiry.graph);
    for fault in faults.iter_mut().filter(|fault| matches!(fault.status, FaultStatus::Undecided)) {
        let before =
            met.iter().find(|met| met.0 == fault.edge).map(|met| solver.bad_before(&met.1)).unwrap_or_default();
        let avoiding = avoidances.iter().filter(|(node, _)| before.contains(node));
        let mut zeros: BTreeSet<_> = avoiding.flat_map(|(_, branches)| branches).copied().collect();
        if let Some(arrival) =
            surveys.listed.reach.firing(fault.edge).filter(|_| surveys.possible().never_fires(fault.edge))
        {
            let path = surveys.listed.reach.path(&inquiry.graph, arrival);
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

/// The bad nodes that implementations keep out of, each with the branches that they give 0 to do so.
fn avoidances(inquiry: &mut Inquiry, holds: SetId) -> Result<Vec<(NodeId, Vec<BranchId>)>, Stop> {
    let (graph, solver, rules) = (&mut inquiry.graph, &inquiry.search.solver, &inquiry.problem.rules);
    let mut avoidances = Vec::new();
    let (mut seen, mut stack) = (FxHashSet::from_iter([ROOT]), vec![ROOT]);
    let any_bad = !solver.faults_met(graph).is_empty();
    while let Some(node) = stack.pop().filter(|_| any_bad) {
        graph.space().budget().check()?;
        let consistent = graph.space().minus(holds, solver.bad(node))?;
        stack.extend(solver.cover_of(node).filter(|&cover| seen.insert(cover)));
        for step in if solver.is_open(node) { graph.steps(node) } else { 0..0 } {
            let step = graph.step(step);
            let taken = graph.space().and(consistent, step.fires)?;
            for slot in step.slots.clone() {
                let target = graph.slot(slot).target();
                if taken == SetId::NONE || !rules.possible.follows(graph, step.turn(slot)) {
                    continue;
                }
                if graph.slot(slot).is_exact() && graph.space().meets(solver.bad(target), taken)? {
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
