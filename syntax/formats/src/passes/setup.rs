//! A phase before the model proper, for a start that is not one state with every clock at 0.
//!
//! Each automaton waits in a location of its own, where no invariant applies, while `Setup` chooses values and lets
//! clocks run. One joint step then starts them all. No goal holds before it.

use pipta_model::{AutomatonId, Urgency, VariableId};

use super::synchronise::Joint;
use crate::error::{Place, Result, refuse};
use crate::limits::{CASES, Fuel};
use crate::network::expr::{Expr, Op};
use crate::network::intervals::Interval;
use crate::network::updates::Update;
use crate::network::{Automaton, Edge, Location, Network};

#[derive(Default)]
pub(crate) struct Setup {
    pub(crate) place: Place,
    /// Automata with several initial locations.
    pub(crate) alternatives: Vec<(AutomatonId, Vec<usize>)>,
    /// Variables that start with any value of their range.
    pub(crate) choices: Vec<VariableId>,
    /// Each list can run at any moment of the phase; it resets clocks that start with equal values.
    pub(crate) restarts: Vec<Vec<Update>>,
    /// Must hold at the start.
    pub(crate) conditions: Vec<Expr>,
    /// Run at the start.
    pub(crate) updates: Vec<Update>,
    /// Guards and updates of edges that can fire at any time after the start.
    pub(crate) later: Vec<(Expr, Vec<Update>)>,
}

impl Setup {
    pub(crate) fn is_needed(&self) -> bool {
        !(self.alternatives.is_empty()
            && self.choices.is_empty()
            && self.restarts.is_empty()
            && self.updates.is_empty())
            || self.conditions.iter().any(|condition| !condition.is_true())
    }

    pub(super) fn build(self, network: &mut Network, joints: &mut Vec<Joint>, fuel: &Fuel) -> Result<()> {
        if !self.is_needed() {
            return Ok(());
        }
        let (place, always) = (self.place, || Expr::truth(true));
        let start = Some(network.add_action("start"));
        joints.push(Joint { place, members: AutomatonId::up_to(network.automata.len() + 1).collect() });
        let mut targets: Vec<_> = network.automata.iter().map(|automaton| vec![automaton.initial]).collect();
        self.alternatives.into_iter().for_each(|(automaton, initial)| targets[automaton] = initial);
        for (automaton, targets) in network.automata.iter_mut().zip(targets) {
            let edges =
                targets.into_iter().map(|target| Edge::certain(place, start, always(), target, Vec::new())).collect();
            automaton.initial = automaton.locations.len();
            automaton.locations.push(Location::added("Waiting", place, Urgency::Normal, edges));
        }

        let mut locations = Vec::new();
        for variable in self.choices {
            locations.push(choice(network, variable, locations.len() + 1, fuel)?);
        }
        let (ready, running) = (locations.len(), locations.len() + 1);
        let urgency = if self.restarts.is_empty() { Urgency::Urgent } else { Urgency::Normal };
        // A single clock needs no restart: it takes any value by waiting.
        let needs_restarts = self.restarts.len() > 1 || !self.later.is_empty();
        let restarts = self.restarts.into_iter().filter(|_| needs_restarts);
        let mut edges: Vec<_> = restarts.map(|updates| Edge::certain(place, None, always(), ready, updates)).collect();
        edges.push(Edge::certain(place, start, Expr::all(self.conditions), running, self.updates));
        locations.push(Location::added("Ready", place, urgency, edges));
        let edges = self.later.into_iter().map(|(guard, updates)| Edge::certain(place, None, guard, running, updates));
        locations.push(Location::added("Running", place, Urgency::Normal, edges.collect()));

        let started = Expr::at(network.next_automaton(), running);
        for goal in network.questions.goals.iter_mut().filter(|goal| !needs_a_location(&goal.condition)) {
            goal.condition = goal.condition.and(started.clone());
        }
        let comment = Some("Chooses one of the initial states of the original, then starts the other automata.");
        network.automata.push(Automaton { comment, ..Automaton::new("Setup", place, locations) });
        Ok(())
    }
}

/// Such a condition is false while the automata wait.
fn needs_a_location(condition: &Expr) -> bool {
    match condition.op() {
        Op::At(..) => true,
        Op::And => condition.operands().iter().any(needs_a_location),
        Op::Or => condition.operands().iter().all(needs_a_location),
        _ => false,
    }
}

fn choice(network: &Network, variable: VariableId, next: usize, fuel: &Fuel) -> Result<Location> {
    let (declared, target) = (&network.variables[variable], network.read(variable));
    let Interval { low, high } = Interval::of_variable(declared);
    if high - low >= CASES as i64 {
        return refuse(declared.place, format!("a variable with more than {CASES} initial values is not supported"));
    }
    fuel.spend(4 * (high - low).max(0) as usize, declared.place)?;
    let edge = |value: i64| {
        let value = target.of_same_type(value);
        Edge::certain(declared.place, None, Expr::truth(true), next, vec![Update { target: target.clone(), value }])
    };
    Ok(Location::added(
        format!("Choose_{}", declared.name),
        declared.place,
        Urgency::Urgent,
        (low..=high).map(edge).collect(),
    ))
}
