//! Why a faulty edge causes nothing: it never fires, or implementations avoid it.

use std::collections::BTreeSet;

use pipta_model::BranchId;
use pipta_polyhedra::{Budget, LimitReached, SetId};
use rustc_hash::FxHashSet;

use super::brief::{MAX_SEARCHES, solve_briefly};
use super::explorations::Explorations;
use crate::const_synth::ConstSynth;
use crate::driver::Driver;
use crate::graph::{Graph, NodeId, ROOT};
use crate::problem::Problem;
use crate::question::{Knowledge, Question};
use crate::report::{Fault, FaultStatus};

/// A bad node that implementations keep out of, with the branches that they give 0 to do so.
type Avoidance = (NodeId, Vec<BranchId>);

/// Gives a status to the faults that are not causes.
pub(super) fn explain(
    faults: &mut [Fault],
    driver: &mut Driver,
    explorations: &Explorations,
    claims: &Knowledge,
    budget: &Budget,
) -> Result<(), LimitReached> {
    if faults.is_empty() {
        return Ok(());
    }
    let Driver { graph, problem, search, .. } = driver;
    let exact = claims.get(Question::Consistency).undecided(graph.space())? == SetId::NONE;
    let (supports, holds) = (&problem.supports, claims.get(Question::Consistency).holds);
    // A search that another method overtook may have seen only some of the ways to a fault.
    let overtaken = exact && !graph.space().subset(holds, search.const_synth.exhausted())?;
    let second = overtaken
        .then(|| solve_briefly(graph, problem, ConstSynth::new(problem, &problem.faults), holds, budget))
        .transpose()?;
    let (solver, ended) = second.as_ref().map_or((&search.const_synth, exact), |(solver, ended)| (solver, *ended));
    let avoided = if ended { avoidances(graph, problem, solver, holds, &BTreeSet::new())? } else { Vec::new() };
    let sees_all = |edge| supports.is_faulty(edge) || supports.all_possible(edge);
    let none_met = search.const_synth.met_no_fault() || holds == SetId::ALL && !supports.has_picks();
    let none_fires = none_met && problem.model.edge_ids().all(sees_all);
    let (met, mut searches) = (solver.faults_met(graph, problem), 0);
    for fault in faults.iter_mut().filter(|fault| matches!(fault.status, FaultStatus::Undecided)) {
        let before =
            met.iter().find(|met| met.0 == fault.edge).map(|met| solver.bad_before(&met.1)).unwrap_or_default();
        let avoiding = avoided.iter().filter(|(node, _)| before.contains(node));
        let mut zeros: BTreeSet<_> = avoiding.flat_map(|(_, branches)| branches).copied().collect();
        // The solver looks no further where another fault is enough, though this one may lie behind it.
        if met.len() > 1 && !zeros.is_empty() && searches < MAX_SEARCHES {
            searches += 1;
            if let (alone, true) =
                solve_briefly(graph, problem, ConstSynth::new(problem, &[fault.edge]), holds, budget)?
            {
                let further = avoidances(graph, problem, &alone, holds, &zeros)?;
                zeros.extend(further.into_iter().flat_map(|(_, branches)| branches));
            }
        }
        if let Some(arrival) = explorations
            .listed
            .reachability
            .firing(fault.edge)
            .filter(|_| explorations.possible().never_fires(fault.edge))
        {
            let mut path = explorations.listed.reachability.path(graph, arrival).into_iter().flatten();
            zeros.extend(
                path.find(|&branch| !supports.possible.has(branch)).filter(|branch| !supports.is_faulty(branch.edge)),
            );
        }
        fault.status = match () {
            () if none_fires || explorations.never_fires(fault.edge) => FaultStatus::NeverFires,
            () if !exact => FaultStatus::Undecided,
            () if zeros.is_empty() => FaultStatus::Irrelevant,
            () => FaultStatus::Avoided(zeros.into_iter().collect()),
        };
    }
    Ok(())
}

/// What implementations avoid where the model `holds`, apart from all that lies behind the `known` branches.
fn avoidances(
    graph: &mut Graph,
    problem: &Problem,
    solver: &ConstSynth,
    holds: SetId,
    known: &BTreeSet<BranchId>,
) -> Result<Vec<Avoidance>, LimitReached> {
    let (supports, mut avoidances) = (&problem.supports, Vec::new());
    let (mut seen, mut stack) = (FxHashSet::from_iter([ROOT]), vec![ROOT]);
    let any_bad = !solver.faults_met(graph, problem).is_empty();
    while let Some(node) = stack.pop().filter(|_| any_bad) {
        graph.budget().check()?;
        let good = solver.good(graph, node)?;
        let consistent = graph.space().and(holds, good)?;
        stack.extend(solver.cover_of(node).filter(|&cover| seen.insert(cover)));
        for step in solver.is_open(node).then(|| graph.steps(node)).into_iter().flatten() {
            let step = graph.step(step);
            let taken = graph.space().and(consistent, step.fires)?;
            for successor in step.successors() {
                let (target, outcome) = (solver.successor(successor).target(), step.outcome(successor));
                if taken == SetId::NONE
                    || !supports.possible.follows(graph, outcome)
                    || !known.is_empty() && graph.choice(outcome).iter().any(|branch| known.contains(branch))
                {
                    continue;
                }
                if solver.successor(successor).is_exact() && graph.space().meets(solver.bad(target), taken)? {
                    let optional = graph.choice(outcome).into_iter().filter(|&branch| !supports.forced.has(branch));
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
