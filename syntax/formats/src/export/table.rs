//! The names of an exported model. Both targets have one name space for everything that an expression can use.

use crate::network::Network;
use crate::network::expr::Op;
use crate::network::names::{Names, Spelling};

pub(super) struct Table {
    pub(super) parameters: Vec<String>,
    pub(super) clocks: Vec<String>,
    pub(super) variables: Vec<String>,
    pub(super) automata: Vec<String>,
    pub(super) actions: Vec<String>,
    pub(super) locations: Vec<Vec<String>>,
    /// For each automaton, a variable to hold its location.
    pub(super) counters: Vec<String>,
    pub(super) goals: Vec<String>,
    pub(super) costs: Vec<String>,
}

impl Table {
    pub(super) fn new(network: &Network, is_reserved: fn(&str) -> bool) -> Self {
        let space = || Names::new(Spelling { is_reserved, liberal: false });
        let mut names = space();
        let parameters = names.assign(&network.parameters);
        let clocks = names.assign(&network.clocks);
        let variables = names.assign(network.variables.iter().map(|variable| &variable.name));
        let automata = names.assign(network.automata.iter().map(|automaton| &automaton.name));
        let counters = names.assign(automata.iter().map(|name| format!("{}_at", name.trim_end_matches('_'))));
        let locations =
            network.automata.iter().map(|automaton| space().assign(automaton.locations.iter().map(|it| &it.name)));
        let (actions, goals) =
            (space().assign(&network.actions), space().assign(network.questions.goals.iter().map(|goal| &goal.name)));
        let costs = space().assign(network.questions.costs.iter().map(|cost| &cost.name));
        Self {
            costs,
            parameters,
            clocks,
            variables,
            automata,
            actions,
            locations: locations.collect(),
            counters,
            goals,
        }
    }

    /// Of a parameter, clock or variable.
    pub(super) fn name(&self, leaf: Op) -> &str {
        match leaf {
            Op::Parameter(id) => &self.parameters[id],
            Op::Clock(id) => &self.clocks[id],
            Op::Variable(id) => &self.variables[id],
            _ => unreachable!("a lifted network has no named constants or arrays"),
        }
    }
}

/// The notes of a network, for an export.
pub(super) fn notes(network: &Network) -> Vec<String> {
    network.notes.iter().map(|note| note.message.clone()).collect()
}
