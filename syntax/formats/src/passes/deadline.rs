//! Time bounds of properties. A goal cannot read a clock, so an observer stops time at any moment within the bounds,
//! and the goal asks for that too. Runs in which the observer stays put are those of the model itself.

use pipta_model::{AutomatonId, Relation, Urgency};

use crate::error::{Place, Result, refuse};
use crate::network::expr::Expr;
use crate::network::{Automaton, Edge, Location};
use crate::reading::scope::{Scope, Site};
use crate::reading::term::Term;

#[derive(Default)]
pub(crate) struct Observer {
    /// Its automaton and clock, once a property needs them.
    parts: Option<(AutomatonId, Expr)>,
    /// A clock of the model to tell the time by. It must never be assigned: steps go on once time is stopped.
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
    pub(crate) fn within<'a>(
        &mut self,
        scope: &mut Scope<'a>,
        place: Place,
        bounds: &[(Relation, Term<'a>)],
    ) -> Result<Expr> {
        let bounds = bounds.iter().map(|(relation, bound)| Ok((*relation, scope.number(bound, Site::GLOBAL)?)));
        let bounds = bounds.collect::<Result<Vec<_>>>()?;
        let network = &mut scope.network;
        if bounds.iter().any(|(_, bound)| bound.has_clock() || bound.has_variable()) {
            return refuse(place, "a time bound may use only constants and parameters");
        }
        let (id, clock) = self.parts.get_or_insert_with(|| {
            let comment = Some("Stops time at any moment within the time bound of a property.");
            let (id, waiting) = (network.next_automaton(), vec![Location::new("Waiting", place)]);
            network.automata.push(Automaton { comment, ..Automaton::new("Deadline", place, waiting) });
            (id, self.borrowed.clone().unwrap_or_else(|| network.add_clock("elapsed")))
        });
        let guard = Expr::all(bounds.iter().map(|(relation, bound)| clock.compare(*relation, bound.clone())));
        let locations = &mut network.automata[*id].locations;
        scope.fuel.spend(locations.len() * guard.size(), place)?;
        let known = locations[0].edges.iter().position(|edge| edge.guard == guard).map(|edge| edge + 1);
        let target = known.unwrap_or(locations.len());
        if known.is_none() {
            locations[0].edges.push(Edge::certain(place, None, guard, target, Vec::new()));
            locations.push(Location { urgency: Urgency::Urgent, ..Location::new("InTime", place) });
        }
        Ok(Expr::at(*id, target))
    }
}
