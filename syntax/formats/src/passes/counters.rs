//! Bounds for a variable that is only ever stepped up and down, such as a count of the processes in a critical
//! section. Intervals cannot bound it, but each automaton's share of it is the weight of a path in that automaton.

use pipta_model::VariableId;

use std::collections::VecDeque;

use crate::error::Result;
use crate::limits::Fuel;

use crate::network::intervals::{HUGE, Interval};
use crate::network::{Automaton, Branch, Network};

/// How often each location may be reconsidered, on average, before a cycle is suspected.
const PATIENCE: usize = 8;

/// Sound where no joint step has two automata write the variable, which the earlier passes see to.
pub(super) fn cap(network: &Network, variable: VariableId, fuel: &Fuel) -> Result<Interval> {
    let Interval { mut low, mut high } = Interval::of_constant(&network.variables[variable].initial);
    for automaton in &network.automata {
        fuel.spend(automaton.locations.len() + automaton.edges().count(), automaton.place)?;
        let steps = |location: &crate::network::Location| -> Option<Vec<_>> {
            let branches = location.edges.iter().flat_map(|edge| &edge.branches);
            branches.map(|branch| Some((branch.target, step(branch, variable)?))).collect()
        };
        let Some(graph) = automaton.locations.iter().map(steps).collect::<Option<Vec<_>>>() else {
            return Ok(Interval::ALL);
        };
        low = (low - heaviest_path(automaton, &graph, -1)).max(-HUGE);
        high = (high + heaviest_path(automaton, &graph, 1)).min(HUGE);
    }
    Ok(Interval::new(low, high))
}

/// What the branch adds to the variable, if it does so in one step by a constant.
fn step(branch: &Branch, variable: VariableId) -> Option<i64> {
    let mut updates = branch.updates.iter().filter(|update| update.target.variable_id() == Some(variable));
    let Some(update) = updates.next() else { return Some(0) };
    let (_, step) = update.value.as_step().filter(|(read, step)| *read == variable && i32::try_from(*step).is_ok())?;
    updates.next().is_none().then_some(step)
}

/// The greatest sum of `sign × step` along a path from the initial location, or `HUGE`.
fn heaviest_path(automaton: &Automaton, graph: &[Vec<(usize, i64)>], sign: i64) -> i64 {
    let mut weights = vec![i64::MIN; graph.len()];
    weights[automaton.initial] = 0;
    let mut pending = VecDeque::from([automaton.initial]);
    for _ in 0..=PATIENCE * graph.len() {
        let Some(source) = pending.pop_front() else { return weights.into_iter().max().unwrap_or(0) };
        for &(target, step) in &graph[source] {
            if weights[source] + sign * step > weights[target] {
                weights[target] = weights[source] + sign * step;
                pending.push_back(target);
            }
        }
    }
    HUGE
}
