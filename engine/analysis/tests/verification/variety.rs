//! The random networks often have what makes the questions hard. Only the reference is asked.

use pipta_reference::{Graph, State, Step};

use crate::case::Case;
use crate::runner::check;

#[test]
fn the_random_networks_are_varied() {
    check(1, |case| {
        let mut samples = case.samples(case.scattered(5));
        samples.retain(|sample| !sample.graph.has_error());
        let consistent = samples.iter().filter(|sample| sample.graph.consistent[0]).count();
        case.note(match consistent {
            _ if samples.is_empty() => "no verdict",
            0 => "never",
            _ if consistent == samples.len() => "always",
            _ => "sometimes",
        });
        samples.iter().for_each(|sample| note_features(case, &sample.graph));
        Ok(())
    })
    .assert_percentages(&[
        ("always", 25),
        ("never", 15),
        ("sometimes", 10),
        ("an avoided fault", 10),
        ("a goal reached", 25),
        ("a goal that only consistency rules out", 3),
        ("a joint step with several free picks", 4),
        ("a zone within another", 30),
        ("a consistent zone within an inconsistent one", 3),
    ]);
}

fn note_features(case: &Case, graph: &Graph) {
    let note = |is_so: bool, what| is_so.then(|| case.note(what));
    note(graph.consistent[0] && graph.consistent.contains(&false), "an avoided fault");
    for goal in 0..case.model.goals.len() {
        let possible = graph.distance(Step::is_possible, |s| s.satisfies(goal));
        let holds = graph.holds(Some(goal));
        note(holds, "a goal reached");
        note(graph.consistent[0] && possible.is_some() && !holds, "a goal that only consistency rules out");
    }
    let mut joints = graph.states.iter().flat_map(|state| &state.steps).map(|step| &step.joint);
    note(joints.any(|joint| joint.edges.len() > 1 && joint.supports.len() > 7), "a joint step with several free picks");
    let states: Vec<(&State, &bool)> = graph.states.iter().zip(&graph.consistent).take(100).collect();
    for (large, large_is_consistent) in &states {
        for (small, small_is_consistent) in &states {
            let is_twin = large.configuration.number == small.configuration.number && large.zone != small.zone;
            if is_twin && large.zone.includes(&small.zone) {
                case.note("a zone within another");
                note(small_is_consistent != large_is_consistent, "a consistent zone within an inconsistent one");
            }
        }
    }
}
