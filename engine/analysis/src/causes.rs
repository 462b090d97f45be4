//! Which faulty edges account for which inconsistent valuations.

use pipta_model::EdgeId;
use pipta_polyhedra::{LimitReached, SetId, Space};

use crate::const_synth::ConstSynth;
use crate::graph::{Graph, ROOT};
use crate::problem::Problem;

/// The model is inconsistent `when`, even if no other faulty edge counts.
#[derive(Clone)]
pub(crate) struct CauseSet {
    pub edges: Vec<EdgeId>,
    pub when: SetId,
}

/// Accounts for every valuation at which the solver found the initial state bad.
pub(crate) fn cause_sets(
    graph: &mut Graph,
    problem: &Problem,
    solver: &ConstSynth,
) -> Result<Vec<CauseSet>, LimitReached> {
    if solver.bad(ROOT) == SetId::NONE {
        return Ok(Vec::new());
    }
    let met = solver.faults_met(graph, problem);
    let edges: Vec<_> = met.iter().map(|fault| fault.0).collect();
    account(graph, Graph::space, solver.bad(ROOT), &edges, |graph, edges| {
        let faults: Vec<_> = met.iter().filter(|fault| edges.contains(&fault.0)).collect();
        Ok(solver.bad_because(graph, problem, &faults, None)?.get(ROOT))
    })
}

/// Accounts for the valuations that are `bad` because of some edges, given where fewer of them are enough. Single
/// edges come first.
pub(crate) fn account<C>(
    context: &mut C,
    space: fn(&mut C) -> &mut Space,
    bad: SetId,
    faults: &[EdgeId],
    mut bad_because: impl FnMut(&mut C, &[EdgeId]) -> Result<SetId, LimitReached>,
) -> Result<Vec<CauseSet>, LimitReached> {
    if faults.len() == 1 {
        return Ok(vec![CauseSet { edges: faults.to_vec(), when: bad }]);
    }
    let (mut cause_sets, mut rest) = (Vec::new(), bad);
    for &edge in faults {
        let when = bad_because(context, &[edge])?;
        if when != SetId::NONE {
            rest = space(context).minus(rest, when)?;
            cause_sets.push(CauseSet { edges: vec![edge], when });
        }
    }
    while rest != SetId::NONE {
        let (mut edges, mut when) = (faults.to_vec(), bad);
        for index in (0..edges.len()).rev() {
            let left_out = edges.remove(index);
            let without = bad_because(context, &edges)?;
            match space(context).meets(without, rest)? {
                true => when = without,
                false => edges.insert(index, left_out),
            }
        }
        // Here each of the edges is needed.
        let when = space(context).and(when, rest)?;
        rest = space(context).minus(rest, when)?;
        cause_sets.push(CauseSet { edges, when });
    }
    Ok(cause_sets)
}
