//! From synchronisation vectors to actions. In `.pipta` an action involves whoever has an edge on it, so an action
//! that one of its members can never take has to go altogether.

use pipta_model::{ActionId, AutomatonId};

use std::collections::{HashMap, HashSet};

use crate::error::{Place, Result, shortened};
use crate::limits::Fuel;
use crate::network::questions::Per;
use crate::network::{Automaton, Edge, Network};

/// One way to move: each member takes an edge on its event.
pub(crate) struct Vector {
    /// `None` makes the edges of a single member silent.
    pub(crate) name: Option<String>,
    pub(crate) place: Place,
    /// Automata and events, in the order in which their updates run.
    pub(crate) members: Vec<(AutomatonId, ActionId)>,
}

/// Who must take part in an action.
#[derive(Clone)]
pub(super) struct Joint {
    pub(super) place: Place,
    pub(super) members: Vec<AutomatonId>,
}

/// Gives each vector an action, and each edge a copy for every vector that it can serve.
pub(super) fn make_actions(network: &mut Network, vectors: Vec<Vector>, fuel: &Fuel) -> Result<Vec<Joint>> {
    let offers = |(id, automaton): (AutomatonId, &Automaton)| -> Vec<_> {
        automaton.edges().filter_map(|edge| Some((id, edge.action?))).collect()
    };
    let offered: HashSet<_> = AutomatonId::each(&network.automata).flat_map(offers).collect();
    let events = std::mem::take(&mut network.actions);
    let mut serves: HashMap<_, Vec<_>> = HashMap::new();
    let mut joints = Vec::new();
    let mut made = HashMap::new();
    for (vector, Vector { name, place, members }) in ActionId::each(vectors) {
        if let Some(&(absent, event)) = members.iter().find(|member| !offered.contains(member)) {
            if members.iter().any(|member| offered.contains(member)) {
                let (absent, event) = (shortened(&network.automata[absent].name), shortened(&events[event]));
                network.note(
                    place,
                    format!("`{absent}` never takes `{event}`, so the edges that wait for it are left out"),
                );
            }
            continue;
        }
        let action = name.map(|name| {
            joints.push(Joint { place, members: members.iter().map(|(automaton, _)| *automaton).collect() });
            network.add_action(name)
        });
        members.into_iter().for_each(|member| serves.entry(member).or_default().push(action));
        made.extend(action.map(|action| (vector, action)));
    }
    network.events = events;
    charge_on(network, |vector| made.get(&vector).copied());
    for (id, automaton) in AutomatonId::each(&mut network.automata) {
        automaton.replace_edges(|edge, out| {
            let edge = Edge { event: edge.action, ..edge };
            let actions = edge.action.map_or(&[None][..], |event| serves.get(&(id, event)).map_or(&[], Vec::as_slice));
            if let Some((&last, others)) = actions.split_last() {
                fuel.spend(others.len() * edge.size(), edge.place)?;
                out.extend(others.iter().map(|&action| Edge { action, ..edge.clone() }));
                out.push(Edge { action: last, ..edge });
            }
            Ok(())
        })?;
    }
    Ok(joints)
}

/// Drops the edges that later passes found to be impossible, and with them every action that loses a member.
pub(super) fn drop_blocked(network: &mut Network, joints: &[Joint]) {
    network.locations_mut().for_each(|location| location.edges.retain(|edge| !edge.guard.is_false()));
    let participants = network.participants();
    let is_complete = |action: ActionId| participants[action].len() == joints[action].members.len();
    network.locations_mut().for_each(|location| location.edges.retain(|edge| edge.action.is_none_or(is_complete)));
    charge_on(network, |action| is_complete(action).then_some(action));
}

/// Replaces the actions that costs are charged on, and drops a charge that is left with none.
fn charge_on(network: &mut Network, replace: impl Fn(ActionId) -> Option<ActionId>) {
    for cost in &mut network.questions.costs {
        cost.charges.retain_mut(|charge| {
            let Per::StepOn(actions) = &mut charge.per else { return true };
            *actions = actions.iter().copied().filter_map(&replace).collect();
            !actions.is_empty()
        });
    }
}
