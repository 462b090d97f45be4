//! Diagnostics on what is proved to be dead or pointless. Text that stands for several ids gets a hint only if the
//! hint is true of them all.

use std::collections::{BTreeMap, HashMap, HashSet};

use pipta_analysis::{Lint, Obstacle, Sequel};
use pipta_model::{BranchId, EdgeId, Interval, LocationId, Urgency};
use pipta_syntax::foreign::Origin;
use pipta_syntax::{Diagnostic, Fix, Severity, TextEdit};

use crate::removal::Removal;
use crate::source::{Source, by_span};
use crate::{codes, goals, words};

pub(crate) fn diagnostics(source: &Source, lints: &[Lint], removal: &Removal) -> Vec<Diagnostic> {
    if lints.is_empty() {
        return Vec::new();
    }
    let (mut dead, mut unreachable, mut attainable) = (HashSet::new(), HashMap::new(), HashMap::new());
    let mut stops = Vec::new();
    for lint in lints.iter().filter(|lint| !source.is_about_added(lint)) {
        match lint {
            Lint::DeadEdge(edge) => drop(dead.insert(*edge)),
            Lint::Unreachable(location, obstacle) => drop(unreachable.insert(*location, *obstacle)),
            Lint::Unattainable(branch, interval) => drop(attainable.insert(*branch, interval)),
            Lint::TimeStops(location, run) => stops.push((*location, run)),
        }
    }
    let mut diagnostics = dead_edges(source, &dead, &unreachable, removal);
    diagnostics.extend(unreachable_locations(source, &unreachable, removal));
    diagnostics.extend(unreachable_values(source, &unreachable));
    diagnostics.extend(unattainable_bounds(source, &attainable));
    for (span, stops) in by_span(stops, |(location, _)| source.map.location(*location).span) {
        let Some((location, run)) = stops.into_iter().min_by_key(|(_, run)| run.steps.len()) else { continue };
        let how = if source.model.location(location).urgency == Urgency::Normal {
            "its invariant runs out"
        } else {
            "it allows no delay"
        };
        let message = format!("time can stop in `{}`: {how}, and no edge can fire", source.map.location(location).name);
        let diagnostic = Diagnostic::new(&codes::TIME_STOPS, Severity::Information, span, message);
        diagnostics.push(source.with_timeline(diagnostic, source.timeline(run, Sequel::TimeStops(location))));
    }
    diagnostics
}

/// A location with this obstacle is in no state of the zone graph, whatever the intervals.
fn never_entered(obstacle: Obstacle) -> bool {
    matches!(obstacle, Obstacle::Structure | Obstacle::Time)
}

fn dead_edges(
    source: &Source,
    dead: &HashSet<EdgeId>,
    unreachable: &HashMap<LocationId, Obstacle>,
    removal: &Removal,
) -> Vec<Diagnostic> {
    let silent = |edge: &EdgeId| {
        dead.contains(edge) || unreachable.get(&source.model.edge(*edge).source).is_some_and(|why| never_entered(*why))
    };
    let groups = by_span(source.model.edge_ids(), |edge| source.map.edge(*edge).whole).into_iter();
    let groups = groups.filter(|(_, edges)| edges.iter().all(silent) && edges.iter().any(|edge| dead.contains(edge)));
    let hints = groups.map(|(span, edges)| Diagnostic {
        faded: true,
        fixes: removal.edge(edges[0]).into_iter().collect(),
        ..Diagnostic::new(&codes::DEAD_EDGE, Severity::Hint, span, "this edge never fires")
    });
    hints.collect()
}

fn unreachable_locations(
    source: &Source,
    unreachable: &HashMap<LocationId, Obstacle>,
    removal: &Removal,
) -> Vec<Diagnostic> {
    let named = source.model.location_ids().filter(|location| source.origin(*location).is_none());
    let groups = by_span(named, |location| source.map.location(*location).span).into_iter();
    let hints = groups.filter_map(|(span, locations)| {
        let obstacles: Vec<_> =
            locations.iter().map(|location| unreachable.get(location).copied()).collect::<Option<_>>()?;
        let why = match obstacles[0] {
            first if obstacles.iter().any(|other| *other != first) => String::new(),
            Obstacle::Intervals | Obstacle::Consistency => {
                ": every implementation gives the runs there probability 0".into()
            }
            first => format!(": {}", goals::reason(first)),
        };
        let message = format!("`{}` is never reached{why}", source.map.location(locations[0]).short);
        let fix = obstacles.into_iter().all(never_entered).then(|| removal.location(&locations));
        let hint = Diagnostic::new(&codes::UNREACHABLE_LOCATION, Severity::Hint, span, message);
        Some(Diagnostic { faded: true, fixes: fix.flatten().into_iter().collect(), ..hint })
    });
    hints.collect()
}

/// In a PRISM module, locations are the values of a variable.
fn unreachable_values(source: &Source, unreachable: &HashMap<LocationId, Obstacle>) -> Vec<Diagnostic> {
    let mut missed = BTreeMap::<_, Vec<_>>::new();
    for location in source.model.location_ids().filter(|location| unreachable.contains_key(location)) {
        if let Some(Origin::Value { variable, declaration, value }) = source.origin(location) {
            missed.entry((*declaration, variable)).or_default().push(*value);
        }
    }
    let hints = missed.into_iter().map(|((span, variable), values)| {
        let stretches = values.chunk_by(|a, b| a + 1 == *b).flat_map(|stretch| match stretch {
            [first, _, _, .., last] => vec![format!("{first} to {last}")],
            few => few.iter().map(i64::to_string).collect(),
        });
        let (listed, verb) =
            (words::list(&stretches.collect::<Vec<_>>()), if values.len() == 1 { "is" } else { "are" });
        let message = format!("`{variable}` = {listed} {verb} never reached");
        Diagnostic::new(&codes::UNREACHABLE_LOCATION, Severity::Hint, span, message)
    });
    hints.collect()
}

fn unattainable_bounds(source: &Source, attainable: &HashMap<BranchId, &Interval>) -> Vec<Diagnostic> {
    let branches = |edge| (0..source.model.edge(edge).branches.len()).map(move |index| BranchId { edge, index });
    let groups = by_span(source.model.edge_ids().flat_map(branches), |branch| source.map.branch(*branch).whole);
    let hints = groups.into_values().filter_map(|branches| {
        let interval = attainable.get(&branches[0])?;
        branches.iter().all(|branch| attainable.get(branch) == Some(interval)).then_some(())?;
        let (span, text) = (source.map.branch(branches[0]).probability?, words::interval(interval));
        let range = if interval.is_point() { format!("is always {text}") } else { format!("stays within {text}") };
        let message = format!("given the other branches, this probability {range}");
        let fix = Fix { title: format!("Narrow to {text}"), edits: vec![TextEdit { span, text }], preferred: false };
        Some(Diagnostic {
            fixes: vec![fix],
            ..Diagnostic::new(&codes::UNATTAINABLE_BOUND, Severity::Hint, span, message)
        })
    });
    hints.collect()
}
