//! Which faulty edges account for which inconsistent valuations.

use pipta_model::EdgeId;
use pipta_polyhedra::{LimitReached, SetId};

use crate::const_synth::ConstSynth;
use crate::graph::{Graph, ROOT};
use crate::problem::Problem;

/// The model is inconsistent `when`, even if no other faulty edge counts.
#[derive(Clone)]
pub(crate) struct CauseSet {
    pub edges: Vec<EdgeId>,
    pub when: SetId,
}

/// Accounts for every valuation at which the solver found the initial state bad. Single edges come first.
pub(crate) fn cause_sets(
    graph: &mut Graph,
    problem: &Problem,
    solver: &ConstSynth,
) -> Result<Vec<CauseSet>, LimitReached> {
    let mut rest = solver.bad(ROOT);
    if rest == SetId::NONE {
        return Ok(Vec::new());
    }
    let met = solver.faults_met(graph, problem);
    if let [(edge, _)] = met[..] {
        return Ok(vec![CauseSet { edges: vec![edge], when: rest }]);
    }
    let mut cause_sets = Vec::new();
    for fault in &met {
        let when = solver.bad_because(graph, problem, &[fault], None)?.get(ROOT);
        if when != SetId::NONE {
            rest = graph.space().minus(rest, when)?;
            cause_sets.push(CauseSet { edges: vec![fault.0], when });
        }
    }
    while rest != SetId::NONE {
        let mut faults: Vec<_> = met.iter().collect();
        let mut when = solver.bad(ROOT);
        for index in (0..faults.len()).rev() {
            let left_out = faults.remove(index);
            let without = solver.bad_because(graph, problem, &faults, None)?.get(ROOT);
            match graph.space().meets(without, rest)? {
                true => when = without,
                false => faults.insert(index, left_out),
            }
        }
        // Here each of the edges is needed.
        let when = graph.space().and(when, rest)?;
        rest = graph.space().minus(rest, when)?;
        cause_sets.push(CauseSet { edges: faults.iter().map(|fault| fault.0).collect(), when });
    }
    Ok(cause_sets)
}
