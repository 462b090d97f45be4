//! A network of automata with names: the form that every reader builds, the passes narrow to what `.pipta` can say,
//! and every writer prints.

pub(crate) mod expr;
pub(crate) mod intervals;
pub(crate) mod linear;
pub(crate) mod names;
pub(crate) mod notation;
pub(crate) mod print;
pub(crate) mod scratch;
pub(crate) mod updates;

use pipta_model::{ActionId, AutomatonId, ClockId, ParameterId, Urgency, VariableId};

use self::expr::{Expr, Op};
use self::updates::Update;
use crate::error::{Place, Remark, Result};

/// Each list is indexed by the ids in expressions and edges. Names are wishes: printing makes them valid and distinct.
#[derive(Debug, Default)]
pub(crate) struct Network {
    pub(crate) constants: Vec<Definition>,
    pub(crate) parameters: Vec<String>,
    pub(crate) assumptions: Vec<(Place, Expr)>,
    pub(crate) clocks: Vec<String>,
    pub(crate) variables: Vec<Variable>,
    /// A reader's events, until [`crate::passes::synchronise`] makes them actions.
    pub(crate) actions: Vec<String>,
    pub(crate) automata: Vec<Automaton>,
    pub(crate) goals: Vec<Goal>,
    pub(crate) notes: Vec<Remark>,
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
    pub(crate) urgency: Urgency,
    pub(crate) invariant: Expr,
    pub(crate) edges: Vec<Edge>,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(crate) place: Place,
    pub(crate) action: Option<ActionId>,
    pub(crate) guard: Expr,
    /// Selects one path through the `if`s of an update. It is read when the edge's updates start, which in a sequential
    /// joint step is after those of earlier automata; [`crate::passes::sequence`] moves it to the guard.
    pub(crate) path: Expr,
    pub(crate) branches: Vec<Branch>,
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    /// The least and greatest probability; `None` is certainty.
    pub(crate) probability: Option<(Expr, Expr)>,
    pub(crate) target: usize,
    /// Run left to right.
    pub(crate) updates: Vec<Update>,
}

#[derive(Debug)]
pub(crate) struct Goal {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) never: bool,
    pub(crate) condition: Expr,
}

impl Variable {
    pub(crate) fn new(name: impl Into<String>, place: Place, domain: Domain, initial: Expr) -> Self {
        Self { name: name.into(), place, length: None, domain, initial, owner: None, comment: None }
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

    /// Visits the invariants, the guards and both sides of the updates.
    pub(crate) fn expressions(&self, visit: &mut impl FnMut(&Expr)) {
        for location in &self.locations {
            visit(&location.invariant);
            for edge in &location.edges {
                visit(&edge.guard);
                visit(&edge.path);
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
        Self { name: name.into(), place, urgency: Urgency::Normal, invariant: Expr::truth(true), edges: Vec::new() }
    }
}

impl Edge {
    pub(crate) fn certain(
        place: Place,
        action: Option<ActionId>,
        guard: Expr,
        target: usize,
        updates: Vec<Update>,
    ) -> Self {
        let branches = vec![Branch { probability: None, target, updates }];
        Self { place, action, guard, path: Expr::truth(true), branches }
    }

    pub(crate) fn updates(&self) -> impl Iterator<Item = &Update> {
        self.branches.iter().flat_map(|branch| &branch.updates)
    }

    /// Steps of fuel that a copy costs.
    pub(crate) fn size(&self) -> usize {
        let updates: usize = self.updates().map(Update::size).sum();
        self.guard.size() + self.path.size() + self.branches.len() + updates
    }
}

impl Network {
    pub(crate) fn note(&mut self, place: Place, message: impl Into<String>) {
        self.notes.push(Remark { place, message: message.into() });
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
