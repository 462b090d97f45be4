//! Why a faulty edge causes nothing: it never fires, or implementations avoid it.

use std::collections::BTreeSet;

use pipta_model::BranchId;
use pipta_polyhedra::{LimitReached, SetId};
use rustc_hash::FxHashSet;

use super::surveys::Surveys;
use super::{MAX_SEARCHES, solve_briefly};
use crate::graph::{Graph, NodeId, ROOT};
use crate::limits::Allowance;
use crate::solve::{Inquiry, Knowledge, Problem, Solver};
use crate::{Fault, FaultStatus};

/// A bad node that implementations keep out of, with the branches that they give 0 to do so.
type Avoidance = (NodeId, Vec<BranchId>);

/// Gives a status to the faults that are not causes.
pub(super) fn explain(
    faults: &mut [Fault],
    inquiry: &mut Inquiry,
    surveys: &Surveys,
    claims: &Knowledge,
    allowance: &Allowance,
) -> Result<(), LimitReached> {
    if faults.is_empty() {
        return Ok(());
    }
    let Inquiry { graph, problem, search, .. } = inquiry;
    let exact = claims.consistency.undecided(graph)? == SetId::NONE;
    let (rules, holds) = (&problem.rules, claims.consistency.holds);
    // A search that the probes overtook may have seen only some of the ways to a fault.
    let overtaken = exact && !graph.space().subset(holds, search.solver.quiet())?;
    let second = overtaken
        .then(|| solve_briefly(graph, problem, Solver::new(problem, &problem.faults), holds, allowance))
        .transpose()?;
    let (solver, ended) = second.as_ref().map_or((&search.solver, exact), |(solver, ended)| (solver, *ended));
    let avoided = if ended { avoidances(graph, problem, solver, holds, &BTreeSet::new())? } else { Vec::new() };
    let sees_all = |edge| rules.is_faulty(edge) || rules.possible.branches(edge) == rules.listed.branches(edge);
    let none_fires = search.solver.met_no_fault() && problem.model.edge_ids().all(sees_all);
    let (met, mut searches) = (solver.faults_met(graph), 0);
    for fault in faults.iter_mut().filter(|fault| matches!(fault.status, FaultStatus::Undecided)) {
        let before =
            met.iter().find(|met| met.0 == fault.edge).map(|met| solver.bad_before(&met.1)).unwrap_or_default();
        let avoiding = avoided.iter().filter(|(node, _)| before.contains(node));
        let mut zeros: BTreeSet<_> = avoiding.flat_map(|(_, branches)| branches).copied().collect();
        // The solver looks no further where another fault is enough, though this one may lie behind it.
        if met.len() > 1 && !zeros.is_empty() && searches < MAX_SEARCHES {
            searches += 1;
            if let (alone, true) = solve_briefly(graph, problem, Solver::new(problem, &[fault.edge]), holds, allowance)?
            {
                let further = avoidances(graph, problem, &alone, holds, &zeros)?;
                zeros.extend(further.into_iter().flat_map(|(_, branches)| branches));
            }
        }
        if let Some(arrival) =
            surveys.listed.reach.firing(fault.edge).filter(|_| surveys.possible().never_fires(fault.edge))
        {
            let mut path = surveys.listed.reach.path(graph, arrival).into_iter().flatten();
            zeros.extend(
                path.find(|&branch| !rules.possible.has(branch)).filter(|branch| !rules.is_faulty(branch.edge)),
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

/// What implementations avoid where the model `holds`, apart from all that lies behind the `known` branches.
fn avoidances(
    graph: &mut Graph,
    problem: &Problem,
    solver: &Solver,
    holds: SetId,
    known: &BTreeSet<BranchId>,
) -> Result<Vec<Avoidance>, LimitReached> {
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
                let (target, turn) = (solver.slot(slot).target(), step.turn(slot));
                if taken == SetId::NONE
                    || !rules.possible.follows(graph, turn)
                    || !known.is_empty() && graph.choice(turn).iter().any(|branch| known.contains(branch))
                {
                    continue;
                }
                if solver.slot(slot).is_exact() && graph.space().meets(solver.bad(target), taken)? {
                    let optional = graph.choice(turn).into_iter().filter(|&branch| !rules.forced.has(branch));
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
