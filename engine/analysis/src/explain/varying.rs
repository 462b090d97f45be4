//! Edges whose probabilities are not constant. Each may be faulty, and is shown as a fault only if a search finds it so.

use pipta_model::{Distribution, EdgeId};

use crate::cells::Terms;
use crate::graph::{Graph, ROOT};
use crate::interruption::Interruption;
use crate::problem::Problem;
use crate::report::{Cause, Fault, FaultStatus, RunStep};

/// A fault for each edge that may be one.
pub(super) fn with_candidates(problem: &Problem, shown: Vec<Fault>) -> Vec<Fault> {
    let mut shown = shown.into_iter().peekable();
    let fault = |&edge: &EdgeId| {
        shown.next_if(|fault| fault.edge == edge).unwrap_or(Fault {
            edge,
            status: FaultStatus::Undecided,
            intervals: None,
        })
    };
    problem.faults.iter().map(fault).collect()
}

pub(super) fn shown(mut faults: Vec<Fault>, problem: &Problem) -> Vec<Fault> {
    faults.retain(|fault| match fault.status {
        FaultStatus::Cause(_) => true,
        FaultStatus::Avoided(_) if fault.intervals.is_some() => true,
        _ => !problem.model.edge(fault.edge).varies(),
    });
    faults
}

/// Gives each such fault its intervals: those at the end of its run, if it has one.
pub(super) fn add_intervals(faults: &mut [Fault], graph: &mut Graph, problem: &Problem) {
    for fault in faults.iter_mut().filter(|fault| problem.model.edge(fault.edge).varies()) {
        let after_run = match &fault.status {
            FaultStatus::Cause(Cause { run: Some(run), .. }) if problem.model.edge(fault.edge).has_parameters() => {
                match Terms::in_every_state(problem.model.edge(fault.edge), run.valuation.len()) {
                    Some(terms) => Some(terms.at(&run.valuation.iter().map(Into::into).collect::<Vec<_>>())),
                    None => (problem.graph_at(&run.valuation, graph.budget()).ok())
                        .and_then(|mut graph| after(&mut graph, &run.steps, fault.edge).ok()?),
                }
            }
            FaultStatus::Cause(cause) => after(graph, cause.steps(), fault.edge).ok().flatten(),
            FaultStatus::Avoided(_) => None,
            _ => continue,
        };
        let anywhere =
            || graph.all_evaluated().find(|it| it.edge == fault.edge && it.faulty).map(|it| it.distribution.clone());
        fault.intervals = after_run.or_else(anywhere);
    }
}

fn after(graph: &mut Graph, steps: &[RunStep], edge: EdgeId) -> Result<Option<Distribution>, Interruption> {
    graph.set_quota(usize::MAX);
    let mut node = ROOT;
    for step in steps {
        let Some(next) = graph.follow(node, &step.moves.iter().map(|it| it.branch).collect())? else { return Ok(None) };
        node = next;
    }
    graph.expand(node)?;
    let mut evaluated = graph.steps(node).flat_map(|step| graph.evaluated(graph.step(step).label));
    Ok(evaluated.find(|it| it.edge == edge && it.faulty).map(|it| it.distribution.clone()))
}
