//! Time bounds of goals. A goal on locations is the quickest to search for, so once in a run an observer may pause at a moment within the
//! bounds, and the goal asks for that too. The observer can always go on, so it changes no other answer.

use pipta_model::{AutomatonId, Relation, Urgency};

use crate::error::{Place, Result, refuse};
use crate::limits::Fuel;
use crate::network::expr::Expr;
use crate::network::{Automaton, Edge, Location, Network};

#[derive(Default)]
pub(crate) struct Observer {
    /// Its automaton and clock, once a property needs them.
    parts: Option<(AutomatonId, Expr)>,
    /// A clock of the model to tell the time by. It must never be assigned: steps go on during the pause.
    borrowed: Option<Expr>,
}

impl Observer {
    pub(crate) fn reading(clock: Option<Expr>) -> Self {
        Self { parts: None, borrowed: clock }
    }

    /// The clock that it has added.
    pub(crate) fn clock(&self) -> Option<&Expr> {
        self.parts.as_ref().filter(|_| self.borrowed.is_none()).map(|(_, clock)| clock)
    }

    /// A condition that can hold just when the time is within all of `bounds`.
    pub(crate) fn within(
        &mut self,
        network: &mut Network,
        place: Place,
        bounds: &[(Relation, Expr)],
        fuel: &Fuel,
    ) -> Result<Expr> {
        if bounds.iter().any(|(_, bound)| bound.has_clock() || bound.has_variable()) {
            return refuse(place, "a time bound may use only constants and parameters");
        }
        let (id, clock) = self.parts.get_or_insert_with(|| {
            let comment = Some("May pause once, at any moment within the time bound of a property.");
            let waiting =
                ["Waiting", "Over"].map(|name| Location::added(name, place, Urgency::Normal, Vec::new())).into();
            let id = network.next_automaton();
            network.automata.push(Automaton { comment, ..Automaton::new("Deadline", place, waiting) });
            (id, self.borrowed.clone().unwrap_or_else(|| network.add_clock("elapsed")))
        });
        network.hidden_clocks.extend(clock.clock_id().filter(|_| self.borrowed.is_none()));
        let guard = Expr::all(bounds.iter().map(|(relation, bound)| clock.compare(*relation, bound.clone())));
        let locations = &mut network.automata[*id].locations;
        fuel.spend(locations.len() * guard.size(), place)?;
        let known = locations[0].edges.iter().position(|edge| edge.guard == guard).map(|edge| edge + 2);
        let target = known.unwrap_or(locations.len());
        if known.is_none() {
            locations[0].edges.push(Edge::certain(place, None, guard, target, Vec::new()));
            let onwards = Edge::certain(place, None, Expr::truth(true), 1, Vec::new());
            locations.push(Location::added("InTime", place, Urgency::Urgent, vec![onwards]));
        }
        Ok(Expr::at(*id, target))
    }
}
