//! What keeps a search going, read off the run to its newest node.

use pipta_model::{ClockId, Model, Place, VariableId};
use pipta_semantics::Footprints;
use rustc_hash::FxHashMap;

use crate::graph::{Graph, NodeId};
use crate::report::{Choice, Growth, Loop};

/// How much of the run is looked at.
const LONGEST_RUN: usize = 1 << 16;

/// A run goes round a loop once it is in one discrete state this often, in zones none of which simulates a later one.
const VISITS: usize = 5;

/// A variable grows if it changes this often along the run, always the same way.
const CHANGES: usize = 16;

/// No search gets through this many rounds.
const ROUNDS_BEYOND_REACH: i128 = 30_000_000;

/// The newest node and its ancestors.
fn run(graph: &Graph) -> impl Iterator<Item = NodeId> {
    std::iter::successors(graph.nodes().next_back(), |&node| Some(graph.parent(node)?.0)).take(LONGEST_RUN)
}

/// How far back along the run some discrete state is for the first time, and for the last of [`VISITS`] times.
fn rounds(graph: &Graph) -> Option<std::ops::Range<usize>> {
    let mut visits = FxHashMap::default();
    run(graph).enumerate().find_map(|(back, node)| {
        let (first, count) = visits.entry(graph.state(node)).or_insert((back, 0));
        *count += 1;
        (*count == VISITS).then_some(*first..back)
    })
}

pub(crate) fn goes_round(graph: &Graph) -> bool {
    rounds(graph).is_some()
}

pub(crate) fn find_loop(graph: &Graph, model: &Model) -> Option<Loop> {
    let choices: Vec<Choice> = run(graph).filter_map(|node| Some(graph.choice(graph.parent(node)?.1))).collect();
    let (cycle, growth) = match rounds(graph) {
        Some(rounds) => (&choices[rounds.clone()], growing_clock(graph, model, &choices[rounds])),
        None => growing_variable(graph, model, &choices)?,
    };
    let edges: indexmap::IndexSet<_> = cycle.iter().rev().flatten().map(|branch| branch.edge).collect();
    Some(Loop { edges: edges.into_iter().collect(), growth })
}

/// A clock that a cycle does not reset, though it is compared where some automaton is.
fn growing_clock(graph: &Graph, model: &Model, cycle: &[Choice]) -> Option<Growth> {
    let is_reset = |clock: &ClockId| cycle.iter().flatten().any(|&branch| model.branch(branch).resets.contains(clock));
    let sources = cycle.iter().flatten().map(|branch| model.edge(branch.edge).source);
    let mut found = None;
    for location in sources.chain(graph.locations(graph.nodes().next_back()?)).map(|location| model.location(location))
    {
        for guard in location.edges.iter().map(|&edge| &model.edge(edge).guard).chain([&location.invariant]) {
            guard.comparisons(&mut |clock, _, _, _| found = found.or(clock.filter(|clock| !is_reset(clock))));
        }
    }
    found.map(Growth::Clock)
}

/// The variable that has changed most often, with the steps from its last change but one to its last.
fn growing_variable<'a>(graph: &Graph, model: &Model, choices: &'a [Choice]) -> Option<(&'a [Choice], Option<Growth>)> {
    let (layout, nodes) = (&graph.network().layout, run(graph).collect::<Vec<_>>());
    let changes = |variable: VariableId| {
        let value = |back: usize| i128::from(layout.value(graph.state(nodes[back]), variable));
        let changes: Vec<_> =
            (1..nodes.len()).map(|back| (back - 1, value(back - 1) - value(back))).filter(|it| it.1 != 0).collect();
        let is_steady =
            changes.len() >= CHANGES && changes.iter().all(|change| change.1.signum() == changes[0].1.signum());
        is_steady.then(|| (variable, value(0), changes))
    };
    let (variable, value, changes) =
        VariableId::range(0..model.variables.len() as u32).filter_map(changes).max_by_key(|it| it.2.len())?;
    let writes = |place: &Place| match place {
        Place::Variable(written) => *written == variable,
        Place::Element(array, ..) => (array.first.0..array.first.0 + array.len).contains(&variable.0),
    };
    let mut updates = choices[changes[0].0].iter().flat_map(|&branch| &model.branch(branch).updates);
    let (range, step) = (&model.variables[variable.index()], changes[0].1);
    let rounds_left = (i128::from(if step > 0 { range.high } else { range.low }) - value) / step;
    let unchecked =
        rounds_left > ROUNDS_BEYOND_REACH && model.clocks == 0 && !Footprints::new(model).is_consulted(variable);
    let growth = updates.find(|update| writes(&update.place)).map(|update| Growth::Variable {
        variable,
        site: update.site,
        unchecked,
    });
    Some((&choices[changes[0].0..changes[1].0], growth))
}
