//! Puts the simultaneous updates of a command in an order that gives the same values.

use pipta_model::AutomatonId;

use crate::error::{Place, Result};
use crate::limits::Fuel;
use crate::network::Network;
use crate::network::scratch::Scratch;
use crate::network::updates::Update;

pub(crate) fn put_in_order(network: &mut Network, fuel: &Fuel) -> Result<()> {
    let mut automata = std::mem::take(&mut network.automata);
    for (id, automaton) in AutomatonId::each(&mut automata) {
        let mut scratch = Scratch::of(id);
        for edge in automaton.locations.iter_mut().flat_map(|location| &mut location.edges) {
            for branch in &mut edge.branches {
                branch.updates = ordered(std::mem::take(&mut branch.updates), network, &mut scratch, edge.place, fuel)?;
            }
        }
    }
    network.automata = automata;
    Ok(())
}

/// Writes a variable once nothing is left to read it. A cycle, such as a swap, is broken by saving one value.
fn ordered(
    mut pending: Vec<Update>,
    network: &mut Network,
    scratch: &mut Scratch,
    place: Place,
    fuel: &Fuel,
) -> Result<Vec<Update>> {
    pending.retain(|update| update.target != update.value);
    let mut done = Vec::new();
    while !pending.is_empty() {
        let size: usize = pending.iter().map(Update::size).sum();
        let is_read = |index: usize| {
            let others = pending.iter().enumerate().filter(move |(other, _)| *other != index);
            pending[index]
                .target
                .variable_id()
                .is_some_and(|id| others.into_iter().any(|(_, other)| other.value.reads(id)))
        };
        let mut free = None;
        for index in 0..pending.len() {
            fuel.spend(size / 8, place)?;
            if !is_read(index) {
                free = Some(index);
                break;
            }
        }
        if let Some(index) = free {
            done.push(pending.remove(index));
        } else {
            let variable = pending[0].target.clone();
            let saved = scratch.save(network, place, &variable, &mut done);
            pending[1..].iter_mut().for_each(|update| update.value = update.value.substituted(variable.op(), &saved));
        }
    }
    scratch.clear(&mut done);
    Ok(done)
}
