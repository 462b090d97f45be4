use pipta_model::{BranchId, Guard, Relation, Urgency};
use pipta_polyhedra::{LimitReached, SetId};

use super::explorations::Explorations;
use crate::driver::Driver;
use crate::problem::Problem;
use crate::report::{Lint, Obstacle, Run};

/// How many states are examined for a stop of time, and how many stops are reported: each has a run.
const MAX_EXAMINED: usize = 5000;
const MAX_STOPS: usize = 16;

pub(super) fn unattainable(problem: &Problem, lints: &mut Vec<Lint>) {
    for edge in problem.model.edge_ids() {
        let branches = &problem.model.edge(edge).branches;
        if problem.model.edge(edge).varies() || branches.iter().all(|branch| branch.probability.is_point()) {
            continue;
        }
        let distribution = problem.model.edge(edge).distribution();
        for (index, branch) in branches.iter().enumerate() {
            let narrower = distribution.attainable(index).filter(|attainable| *attainable != branch.probability);
            lints.extend(narrower.map(|attainable| Lint::Unattainable(BranchId { edge, index }, attainable)));
        }
    }
}

/// Unreachable locations and dead edges.
pub(super) fn unused_parts(driver: &Driver, explorations: &Explorations, lints: &mut Vec<Lint>) {
    let Problem { model, supports, .. } = driver.problem;
    let connected = supports.listed.reaches(model);
    for location in model.location_ids() {
        let obstacle = match connected[location.index()] {
            true => explorations.obstacle(|exploration| exploration.enters(location)),
            false => Some(Obstacle::Structure),
        };
        lints.extend(obstacle.map(|obstacle| Lint::Unreachable(location, obstacle)));
    }
    let dead = |&edge: &_| {
        explorations.never_fires(edge)
            && explorations.possible().enters(model.edge(edge).source)
            && !supports.is_faulty(edge)
    };
    lints.extend(model.edge_ids().filter(dead).map(Lint::DeadEdge));
}

pub(super) fn time_stops(
    driver: &mut Driver,
    explorations: &Explorations,
    lints: &mut Vec<Lint>,
) -> Result<(), LimitReached> {
    let (graph, model, reachability) = (&mut driver.graph, driver.problem.model, &explorations.possible().reachability);
    let stops: Vec<_> =
        model.locations.iter().map(|l| l.urgency != Urgency::Normal || bounds_time(&l.invariant)).collect();
    let (mut reported, limit) = (vec![false; stops.len()], lints.len() + MAX_STOPS);
    for (node, arrival) in reachability.visited().take(MAX_EXAMINED) {
        let stopper = graph.locations(node).find(|location| stops[location.index()]);
        let Some(location) = stopper.filter(|location| graph.is_expanded(node) && !reported[location.index()]) else {
            continue;
        };
        let own = graph.valuations(node);
        let mut stuck = graph.space().and(own, reachability.valuations(arrival))?;
        for step in graph.steps(node) {
            let fires = graph.step(step).fires;
            stuck = graph.space().minus(stuck, fires)?;
        }
        if graph.space().whole_part(stuck)? != SetId::NONE {
            reported[location.index()] = true;
            lints.push(Lint::TimeStops(location, Run::along(graph.witness(stuck), reachability.path(graph, arrival))));
        }
        if lints.len() == limit {
            break;
        }
    }
    Ok(())
}

/// Whether an invariant bounds some clock from above, whatever the variables are.
fn bounds_time(invariant: &Guard) -> bool {
    match invariant {
        Guard::Test(_) => false,
        Guard::Compare { clock, relation, .. } => {
            clock.is_some() && matches!(relation, Relation::Less | Relation::AtMost | Relation::Equal)
        }
        Guard::All(parts) => parts.iter().any(bounds_time),
        Guard::If(_, then, otherwise) => bounds_time(then) && bounds_time(otherwise),
    }
}
