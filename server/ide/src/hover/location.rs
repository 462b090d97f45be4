//! A location's zones.

use pipta_analysis::{Lint, State};
use pipta_model::{LocationId, VariableId};
use pipta_report::{self as report, Words};
use pipta_syntax::{Lowered, SymbolId};

use super::page::{MAX_ROWS, Page};
use crate::exploration::Exploration;

/// How many locations and variables are named to tell the states shown apart.
const MAX_DIFFERENCES: usize = 4;

impl Page<'_> {
    pub(super) fn location(&mut self, symbol: SymbolId) {
        let (Some(exploration), Some(lowered)) = (self.exploration(), self.snapshot.lowered()) else { return };
        let members: Vec<_> =
            lowered.model.location_ids().filter(|id| lowered.map.location(*id).symbol == symbol).collect();
        let obstacle = |member: &LocationId| {
            self.snapshot.findings()?.lints.iter().find_map(|lint| match lint {
                Lint::Unreachable(location, obstacle) if location == member => Some(*obstacle),
                _ => None,
            })
        };
        let obstacle =
            members.first().and_then(obstacle).filter(|first| members.iter().all(|id| obstacle(id) == Some(*first)));
        let seen = members.iter().find_map(|member| Some((*member, exploration.states.get(member)?)));
        match (obstacle, seen) {
            (Some(obstacle), Some(_)) => {
                self.say(format!("No implementation gets here: {}.", report::reason(obstacle)))
            }
            (Some(obstacle), None) => self.say(format!("Never reached: {}.", report::reason(obstacle))),
            (None, None) if exploration.graph.complete => self.say("Never reached."),
            (None, None) => self.say(format!("Not reached in {}; the rest is not explored.", exploration.extent())),
            (None, Some(_)) => {}
        }
        let Some((member, states)) = seen else { return };
        let states: Vec<_> = states.iter().map(|index| &exploration.graph.states[*index]).collect();
        let name = (members.len() > 1).then(|| &*lowered.map.location(member).name);
        self.states(lowered, exploration, name, &states);
    }

    /// `member` says which member of a family the states belong to.
    fn states(&mut self, lowered: &Lowered, exploration: &Exploration, member: Option<&str>, states: &[&State]) {
        let is_network = lowered.model.automata.len() > 1 || !lowered.model.variables.is_empty();
        let mut heading = report::count(states.len(), if is_network { "state" } else { "zone" });
        heading.extend(member.map(|member| format!(" with {}", self.code(member))));
        if !exploration.graph.complete {
            heading += &format!(" in {}; there may be more", exploration.extent());
        }
        // A long list would bury what is wrong.
        let is_bad = |state: &&State| !state.inconsistent.region.is_empty();
        let (mut shown, good): (Vec<_>, Vec<_>) = states.iter().copied().partition(is_bad);
        if states.len() <= MAX_ROWS {
            shown = states.to_vec();
            heading += ":";
        } else {
            let some = if lowered.model.parameters > 0 { " for some valuations" } else { "" };
            heading += &match shown.len() {
                0 if good.iter().all(|state| is_consistent(state)) => ". Each of them is consistent.".to_owned(),
                0 => ". None is known to be inconsistent.".to_owned(),
                1 => format!(". One is inconsistent{some}."),
                bad => format!(". Of these, {bad} are inconsistent{some}."),
            };
            shown.extend(good);
            shown.truncate(MAX_ROWS / 2);
        }
        let rows: Vec<_> = shown.iter().map(|state| self.row(lowered, state, &shown)).collect();
        self.rows(&heading, rows, states.len());
        if shown.iter().any(|state| state.widened) {
            self.say("A widened zone also holds clock values that no guard or invariant can tell from those reached.");
        }
    }

    pub(super) fn zone(&self, lowered: &Lowered, state: &State) -> String {
        let zone = match state.zone.minimal.is_empty() {
            true => "any time".to_owned(),
            false => self.code(&state.zone.text(&lowered.map.clock_names(), &lowered.map.parameter_names())),
        };
        if state.widened { zone + " (widened)" } else { zone }
    }

    fn row(&self, lowered: &Lowered, state: &State, shown: &[&State]) -> String {
        let mut row = self.zone(lowered, state);
        let mut differences = differences(lowered, state, shown);
        if differences.len() > MAX_DIFFERENCES {
            differences.splice(MAX_DIFFERENCES.., ["…".to_owned()]);
        }
        if !differences.is_empty() {
            row += &format!(" with {}", self.code(&differences.join(", ")));
        }
        let reached =
            (lowered.model.parameters > 0).then(|| format!("reached{}, ", self.when_or_always(&state.reached)));
        format!("{row}: {}{}", reached.unwrap_or_default(), self.consistency(state))
    }

    fn consistency(&self, state: &State) -> String {
        if is_consistent(state) {
            return "consistent".into();
        }
        if state.inconsistent.description == state.reached.description {
            return "inconsistent".into();
        }
        let sets = [("consistent", &state.consistent), ("inconsistent", &state.inconsistent)];
        let proved = sets.iter().filter(|(_, set)| !set.region.is_empty());
        let mut parts: Vec<_> = proved.map(|(word, set)| format!("{word}{}", self.when(set))).collect();
        let rest = state.reached.region.difference(&state.consistent.region, self.budget);
        match rest.and_then(|rest| rest.is_subset(&state.inconsistent.region, self.budget)) {
            _ if parts.is_empty() => parts.push("consistency unknown".into()),
            Ok(false) => parts.push("unknown elsewhere".into()),
            Ok(true) if parts.len() == 2 => return format!("consistent exactly{}", self.when(&state.consistent)),
            Ok(true) | Err(_) => {}
        }
        parts.join(", ")
    }
}

/// Whether the state is consistent wherever it is reached.
fn is_consistent(state: &State) -> bool {
    state.consistent.description == state.reached.description
}

/// The state's locations and variables that are not the same in all those shown.
fn differences(lowered: &Lowered, state: &State, shown: &[&State]) -> Vec<String> {
    let (map, words) = (&lowered.map, Words::new(lowered));
    let locations = state.locations.iter().enumerate();
    let locations =
        locations.filter(|(index, location)| shown.iter().any(|other| other.locations[*index] != **location));
    let variables = VariableId::each(&state.variables);
    let variables = variables.filter(|(id, value)| shown.iter().any(|other| other.variables[*id] != **value));
    let variables =
        variables.map(|(id, value)| format!("{} = {}", map.display(map.variable(id)), words.value(id, *value)));
    let locations = locations.map(|(_, location)| map.location(*location).name.clone());
    locations.chain(variables).take(MAX_DIFFERENCES + 1).collect()
}
