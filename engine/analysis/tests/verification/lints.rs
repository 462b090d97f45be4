//! Every lint is true.

use num_traits::One;
use pipta_analysis::{Findings, Lint, Run};
use pipta_model::{BranchId, Guard, Interval, LocationId, Rational, Urgency};
use pipta_reference::State;

use crate::answers::judge_obstacle;
use crate::case::{Case, Sample, unrolled};
use crate::faults::judge_never_fires;
use crate::runner::Outcome;

pub fn judge(case: &Case, findings: &Findings, samples: &[Sample]) -> Outcome {
    findings.lints.iter().try_for_each(|lint| judge_lint(case, lint, samples).map_err(|why| format!("{why}: {lint:?}")))
}

fn judge_lint(case: &Case, lint: &Lint, samples: &[Sample]) -> Outcome {
    let at = |location| move |state: &State| state.configuration.data.locations.contains(&location);
    match lint {
        Lint::DeadEdge(edge) => {
            case.note("a dead edge");
            ensure!(!case.reference.is_faulty(*edge), "a faulty edge is called dead");
            let is_entered = |sample: &Sample| sample.graph.states.iter().any(at(case.model.edge(*edge).source));
            ensure!(case.model.parameters > 0 || samples.iter().all(is_entered), "a dead edge's source is not reached");
            judge_never_fires(*edge, samples)
        }
        Lint::Unreachable(location, obstacle) => {
            case.note("an unreachable location");
            judge_obstacle(case, *obstacle, at(*location), samples)
        }
        Lint::TimeStops(location, run) => judge_time_stops(case, *location, run),
        Lint::Unattainable(branch, interval) => judge_attainable(case, *branch, interval),
    }
}

fn judge_time_stops(case: &Case, id: LocationId, run: &Run) -> Outcome {
    let Some(graph) = case.graph_at_claimed(&run.valuation)?.filter(|graph| !graph.has_error()) else { return Ok(()) };
    let end = graph.replay(unrolled(run))?.1;
    ensure!(end.steps.is_empty(), "a step fires where time is said to stop");
    ensure!(end.configuration.data.locations.contains(&id), "time is said to stop in another location");
    let location = case.model.location(id);
    let is_bounded = location.invariant != Guard::TRUE && end.zone.is_bounded();
    ensure!(location.urgency != Urgency::Normal || is_bounded, "time does not stop");
    case.note("a state where time stops");
    Ok(())
}

fn judge_attainable(case: &Case, branch: BranchId, claimed: &Interval) -> Outcome {
    let branches = case.model.edge(branch.edge).branches.iter().enumerate();
    let others: Vec<_> =
        branches.filter(|(index, _)| *index != branch.index).map(|(_, other)| &other.probability).collect();
    let least = others.iter().fold(Rational::one(), |left, other| left - &other.high);
    let most = others.iter().fold(Rational::one(), |left, other| left - &other.low);
    let own = &case.model.branch(branch).probability;
    let attainable = Interval { low: least.max(own.low.clone()), high: most.min(own.high.clone()) };
    ensure!(*claimed == attainable && attainable != *own && attainable.low <= attainable.high, "wrong interval");
    case.note("an unattainable end");
    Ok(())
}
