//! A network of automata with names: the form that every reader builds, the passes narrow to what `.pipta` can say,
//! and every writer prints.

pub(crate) mod expr;
pub(crate) mod intervals;
pub(crate) mod linear;
pub(crate) mod names;
pub(crate) mod notation;
pub(crate) mod print;
pub(crate) mod questions;
pub(crate) mod scratch;
pub(crate) mod updates;

use pipta_model::{ActionId, AutomatonId, ClockId, GoalId, ParameterId, Urgency, VariableId};
use pipta_syntax::foreign::{Property, Reading};

use self::expr::{Expr, Op};
use self::questions::{Goal, Questions, Wish};
use self::updates::Update;
use crate::error::{Place, Remark, Result};

/// Each list is indexed by the ids in expressions and edges. Names are wishes: printing makes them valid and distinct.
#[derive(Debug, Default)]
pub(crate) struct Network {
    pub(crate) constants: Vec<Definition>,
    pub(crate) parameters: Vec<String>,
    pub(crate) assumptions: Vec<(Place, Expr)>,
    pub(crate) clocks: Vec<String>,
    /// The original does not have these, or has other values in them.
    pub(crate) hidden_clocks: Vec<ClockId>,
    pub(crate) variables: Vec<Variable>,
    /// A reader's events, until [`crate::passes::synchronise`] makes them actions.
    pub(crate) actions: Vec<String>,
    /// The events, from then on.
    pub(crate) events: Vec<String>,
    pub(crate) automata: Vec<Automaton>,
    pub(crate) questions: Questions,
    /// The other tool's properties, and the questions that answer them.
    pub(crate) properties: Vec<(Place, Property)>,
    /// Time passes even if no clock is read.
    pub(crate) timed: bool,
    /// What was left out, or means something else here.
    pub(crate) notes: Vec<Remark>,
    /// What only a reader of the imported text needs to know.
    pub(crate) notes_on_text: Vec<Remark>,
}

#[derive(Debug)]
pub(crate) struct Definition {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) value: Expr,
}

#[derive(Debug)]
pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) place: Place,
    /// `Some` for an array.
    pub(crate) length: Option<usize>,
    pub(crate) domain: Domain,
    /// Of every element.
    pub(crate) initial: Expr,
    /// The automaton to declare it in, if no other uses it.
    pub(crate) owner: Option<AutomatonId>,
    pub(crate) comment: Option<String>,
    /// The original does not have it.
    pub(crate) added: bool,
    /// It holds this many times the original's value.
    pub(crate) unit: i64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Domain {
    Boolean,
    Range(Expr, Expr),
    /// Any rational, until [`crate::passes::ranges`] finds a range.
    Unbounded,
    /// No longer used, and not printed.
    Removed,
}

#[derive(Clone, Debug)]
pub(crate) struct Automaton {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) initial: usize,
    pub(crate) locations: Vec<Location>,
    pub(crate) comment: Option<&'static str>,
}

#[derive(Clone, Debug)]
pub(crate) struct Location {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) origin: Origin,
    pub(crate) urgency: Urgency,
    pub(crate) invariant: Expr,
    pub(crate) edges: Vec<Edge>,
}

/// What a location is in the original.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Origin {
    Location,
    /// All of a PRISM module.
    Module,
    /// A value of a module's state variable.
    Value(VariableId, i64),
    /// Nothing, and nor are its edges.
    Added,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(crate) place: Place,
    pub(crate) action: Option<ActionId>,
    /// What the original calls the action, once that is no longer an event.
    pub(crate) event: Option<ActionId>,
    pub(crate) guard: Expr,
    /// Selects one path through the `if`s of an update. It is read when the edge's updates start, which in a sequential
    /// joint step is after those of earlier automata; [`crate::passes::sequence`] moves it to the guard.
    pub(crate) path: Expr,
    pub(crate) branches: Vec<Branch>,
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub(crate) place: Place,
    /// The least and greatest probability; `None` is certainty.
    pub(crate) probability: Option<(Expr, Expr)>,
    pub(crate) target: usize,
    /// Run left to right.
    pub(crate) updates: Vec<Update>,
}

impl Variable {
    pub(crate) fn new(name: impl Into<String>, place: Place, domain: Domain, initial: Expr) -> Self {
        Self {
            name: name.into(),
            place,
            length: None,
            domain,
            initial,
            owner: None,
            comment: None,
            added: false,
            unit: 1,
        }
    }

    /// A variable that the original does not have.
    pub(crate) fn added(name: impl Into<String>, place: Place, initial: Expr, comment: impl Into<String>) -> Self {
        let domain = if initial.is_boolean() { Domain::Boolean } else { Domain::Unbounded };
        Self { comment: Some(comment.into()), added: true, ..Self::new(name, place, domain, initial) }
    }
}

impl Automaton {
    pub(crate) fn new(name: impl Into<String>, place: Place, locations: Vec<Location>) -> Self {
        Self { name: name.into(), place, initial: 0, locations, comment: None }
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.locations.iter().flat_map(|location| &location.edges)
    }

    /// Puts any number of edges in the place of each.
    pub(crate) fn replace_edges(&mut self, mut replace: impl FnMut(Edge, &mut Vec<Edge>) -> Result<()>) -> Result<()> {
        for location in &mut self.locations {
            for edge in std::mem::take(&mut location.edges) {
                replace(edge, &mut location.edges)?;
            }
        }
        Ok(())
    }

    /// Visits the invariants, the guards, the probabilities and both sides of the updates.
    pub(crate) fn expressions(&self, visit: &mut impl FnMut(&Expr)) {
        for location in &self.locations {
            visit(&location.invariant);
            for edge in &location.edges {
                visit(&edge.guard);
                visit(&edge.path);
                edge.ends().for_each(&mut *visit);
                for update in edge.updates() {
                    visit(&update.target);
                    visit(&update.value);
                }
            }
        }
    }
}

impl Location {
    pub(crate) fn new(name: impl Into<String>, place: Place) -> Self {
        let (origin, urgency) = (Origin::Location, Urgency::Normal);
        Self { name: name.into(), place, origin, urgency, invariant: Expr::truth(true), edges: Vec::new() }
    }

    pub(crate) fn added(name: impl Into<String>, place: Place, urgency: Urgency, edges: Vec<Edge>) -> Self {
        Self { origin: Origin::Added, urgency, edges, ..Self::new(name, place) }
    }
}

impl Edge {
    pub(crate) fn new(place: Place, action: Option<ActionId>, guard: Expr, branches: Vec<Branch>) -> Self {
        Self { place, action, event: None, guard, path: Expr::truth(true), branches }
    }

    pub(crate) fn certain(
        place: Place,
        action: Option<ActionId>,
        guard: Expr,
        target: usize,
        updates: Vec<Update>,
    ) -> Self {
        Self::new(place, action, guard, vec![Branch { place, probability: None, target, updates }])
    }

    /// Both ends of each probability.
    pub(crate) fn ends(&self) -> impl Iterator<Item = &Expr> {
        self.branches.iter().flat_map(|branch| &branch.probability).flat_map(|(low, high)| [low, high])
    }

    pub(crate) fn has_interval(&self) -> bool {
        self.branches.iter().flat_map(|branch| &branch.probability).any(|(low, high)| low != high)
    }

    pub(crate) fn updates(&self) -> impl Iterator<Item = &Update> {
        self.branches.iter().flat_map(|branch| &branch.updates)
    }

    /// Steps of fuel that a copy costs.
    pub(crate) fn size(&self) -> usize {
        let updates: usize = self.updates().map(Update::size).sum();
        self.guard.size()
            + self.path.size()
            + self.branches.len()
            + updates
            + self.ends().map(Expr::size).sum::<usize>()
    }
}

impl Network {
    pub(crate) fn note(&mut self, place: Place, message: impl Into<String>) {
        self.notes.push(Remark { place, message: message.into() });
    }

    pub(crate) fn note_on_text(&mut self, place: Place, message: impl Into<String>) {
        self.notes_on_text.push(Remark { place, message: message.into() });
    }

    /// Adds the only property of an IMITATOR or TChecker model, which a goal answers.
    pub(crate) fn ask(&mut self, text: &str, place: Place, never: bool, (wish, condition): (Wish, Expr)) {
        let (name, goal) = (String::from("property"), GoalId::new(self.questions.goals.len()));
        self.questions.goals.push(Goal { name: name.clone(), place, never, wish, condition });
        self.properties.push((place, Property::new(name, text, Some(goal), Reading::Goal(goal))));
    }

    /// `value` is a constant. The language names only numbers, so a truth value is used as it is.
    pub(crate) fn add_constant(&mut self, name: &str, place: Place, value: Expr) -> Expr {
        match value.value().filter(|_| !value.is_boolean()) {
            Some(number) => {
                let named = Expr::constant(self.constants.len(), number.clone());
                self.constants.push(Definition { name: name.to_owned(), place, value });
                named
            }
            None => value,
        }
    }

    pub(crate) fn add_parameter(&mut self, name: &str) -> Expr {
        self.parameters.push(name.to_owned());
        Expr::parameter(ParameterId::new(self.parameters.len() - 1))
    }

    pub(crate) fn add_clock(&mut self, name: impl Into<String>) -> Expr {
        self.clocks.push(name.into());
        Expr::clock(ClockId::new(self.clocks.len() - 1))
    }

    pub(crate) fn add_action(&mut self, name: impl Into<String>) -> ActionId {
        self.actions.push(name.into());
        ActionId::new(self.actions.len() - 1)
    }

    pub(crate) fn add_variable(&mut self, variable: Variable) -> VariableId {
        self.variables.push(variable);
        VariableId::new(self.variables.len() - 1)
    }

    /// The id of the automaton that is added next.
    pub(crate) fn next_automaton(&self) -> AutomatonId {
        AutomatonId::new(self.automata.len())
    }

    /// The wished-for name of a leaf that is no literal.
    pub(crate) fn name(&self, leaf: Op) -> &str {
        match leaf {
            Op::Constant(id) => &self.constants[id].name,
            Op::Parameter(id) => &self.parameters[id],
            Op::Clock(id) => &self.clocks[id],
            Op::Variable(id) | Op::Element(id) => &self.variables[id].name,
            Op::At(automaton, location) => &self.automata[automaton].locations[location].name,
            _ => unreachable!("only leaves have names"),
        }
    }

    /// Reads a scalar variable.
    pub(crate) fn read(&self, variable: VariableId) -> Expr {
        Expr::variable(variable, self.variables[variable].domain == Domain::Boolean)
    }

    pub(crate) fn read_element(&self, variable: VariableId, index: Expr) -> Expr {
        Expr::element(variable, index, self.variables[variable].domain == Domain::Boolean)
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.automata.iter().flat_map(Automaton::edges)
    }

    pub(crate) fn locations_mut(&mut self) -> impl Iterator<Item = &mut Location> {
        self.automata.iter_mut().flat_map(|automaton| &mut automaton.locations)
    }

    pub(crate) fn edges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        self.locations_mut().flat_map(|location| &mut location.edges)
    }

    pub(crate) fn branches_mut(&mut self) -> impl Iterator<Item = &mut Branch> {
        self.edges_mut().flat_map(|edge| &mut edge.branches)
    }

    /// Every guard and invariant.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = (Place, &Expr)> {
        self.automata.iter().flat_map(|automaton| &automaton.locations).flat_map(|location| {
            location.edges.iter().map(|edge| (edge.place, &edge.guard)).chain([(location.place, &location.invariant)])
        })
    }

    /// Replaces every invariant and guard.
    pub(crate) fn replace_conditions(&mut self, mut replace: impl FnMut(&Expr) -> Expr) {
        for location in self.locations_mut() {
            location.invariant = replace(&location.invariant);
            for edge in &mut location.edges {
                edge.guard = replace(&edge.guard);
            }
        }
    }

    /// For each action, the automata that have an edge on it, in order.
    pub(crate) fn participants(&self) -> Vec<Vec<AutomatonId>> {
        let mut participants = vec![Vec::new(); self.actions.len()];
        for (id, automaton) in AutomatonId::each(&self.automata) {
            for action in automaton.edges().filter_map(|edge| edge.action) {
                if participants[action].last() != Some(&id) {
                    participants[action].push(id);
                }
            }
        }
        participants
    }
}
