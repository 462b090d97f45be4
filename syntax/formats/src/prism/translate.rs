//! From a parsed model to a draft network.

use std::collections::{BTreeSet, HashMap, HashSet};

use pipta_model::{ActionId, AutomatonId, Relation, VariableId};

use super::constants::{self, require_values};
use super::properties::Property;
use super::tree::{Command, Declaration, Definition, Model, Module, Outcome, Type};
use super::{composition, distributions, goals, locations};
use crate::error::{Result, refuse};
use crate::format::Format;
use crate::limits::Fuel;
use crate::network::expr::{Expr, Op};
use crate::network::updates::Update;
use crate::network::{Automaton, Branch, Domain, Edge, Location, Network, Variable};
use crate::passes::setup::Setup;
use crate::passes::synchronise::Vector;
use crate::passes::{Draft, simultaneous};
use crate::reading::scope::{Scope, Site, Value};
use crate::reading::term::{Term, Word};
use crate::settings::Settings;

/// A module, or a copy of one.
struct Instance<'a> {
    name: Word<'a>,
    body: &'a Module<'a>,
    renaming: HashMap<&'a str, &'a str>,
}

struct Translator<'a> {
    scope: Scope<'a>,
    events: HashMap<&'a str, ActionId>,
}

pub(super) fn translate<'a>(
    model: &'a Model<'a>,
    properties: &[Property<'a>],
    settings: &Settings,
    fuel: &'a Fuel,
) -> Result<Draft> {
    let mut this = Translator { scope: Scope::new(Format::Prism, fuel), events: HashMap::new() };
    this.scope.network.notes.clone_from(&model.notes);
    let parameters = constants::declare(&mut this.scope, model, settings)?;
    let instances = instances(model, fuel)?;
    model.globals.iter().try_for_each(|global| this.declare(global, None))?;
    for (id, instance) in AutomatonId::each(&instances) {
        this.scope.renaming.clone_from(&instance.renaming);
        instance.body.variables.iter().try_for_each(|variable| this.declare(variable, Some(id)))?;
    }
    let alphabets = instances.into_iter().map(|instance| this.module(instance)).collect::<Result<Vec<_>>>()?;
    this.scope.renaming.clear();
    let setup = model.init.as_ref().map(|init| this.initial_states(init)).transpose()?.unwrap_or_default();
    goals::add(&mut this.scope, model, properties)?;

    let mut network = this.scope.network;
    if let Some(place) = model.chain {
        let message = "where several commands are enabled a DTMC takes each with equal probability; \
                       here that is a free choice, which reaches the same goals";
        network.note(place, message);
    }
    let vectors = composition::vectors(&network, &alphabets, model.system.as_ref(), fuel)?;
    note_joint_intervals(&mut network, &vectors);
    locations::unfold(&mut network, &setup, fuel)?;
    simultaneous::put_in_order(&mut network, fuel)?;
    constants::keep_parameters(&mut network, &parameters)?;
    Ok(Draft { network, vectors, setup, initial_constraint: None })
}

fn instances<'a>(model: &'a Model<'a>, fuel: &Fuel) -> Result<Vec<Instance<'a>>> {
    let mut definitions = HashMap::new();
    for (name, definition) in &model.modules {
        if definitions.insert(name.text, definition).is_some() {
            return refuse(name.place, format!("there are two modules called `{name}`"));
        }
    }
    let (mut instances, mut indices) = (Vec::<Instance>::new(), HashMap::<_, usize>::new());
    for (name, definition) in &model.modules {
        let (body, renaming) = match definition {
            Definition::Own(body) => (body, HashMap::new()),
            Definition::Copy { of, renaming } => {
                let mut renaming: HashMap<_, _> = renaming.iter().map(|(old, new)| (old.text, new.text)).collect();
                match (definitions.get(of.text), indices.get(of.text)) {
                    (Some(Definition::Own(body)), _) => (body, renaming),
                    (_, Some(&earlier)) => {
                        let Instance { body, renaming: first, .. } = &instances[earlier];
                        fuel.spend(first.len(), of.place)?;
                        let twice = first.iter().map(|(old, new)| (*old, *renaming.get(new).unwrap_or(new)));
                        renaming.extend(twice.collect::<Vec<_>>());
                        (*body, renaming)
                    }
                    _ => {
                        return of.refuse("is no module with commands of its own, nor an earlier copy of one");
                    }
                }
            }
        };
        indices.insert(name.text, instances.len());
        instances.push(Instance { name: *name, body, renaming });
    }
    Ok(instances)
}

fn note_joint_intervals(network: &mut Network, vectors: &[Vector]) {
    let has_interval = |edge: &&Edge| {
        edge.branches.iter().filter_map(|branch| branch.probability.as_ref()).any(|(low, high)| low != high)
    };
    let mut uncertain = HashMap::new();
    for (id, automaton) in AutomatonId::each(&network.automata) {
        uncertain
            .extend(automaton.edges().filter(has_interval).filter_map(|edge| Some(((id, edge.action?), edge.place))));
    }
    if let Some(place) =
        vectors.iter().find_map(|vector| vector.members.iter().filter_map(|member| uncertain.get(member)).nth(1))
    {
        network.note(
            *place,
            "PRISM multiplies the intervals of a joint step; here each automaton keeps its own distribution",
        );
    }
}

impl<'a> Translator<'a> {
    /// A value that no undefined constant enters.
    fn defined(&mut self, term: &Term<'a>) -> Result<Expr> {
        let value = self.scope.scalar(term, Site::GLOBAL)?;
        self.scope.fuel.spend(value.size(), term.place)?;
        require_values(&self.scope.network, value, term.place)
    }

    fn whole_constant(&mut self, term: &Term<'a>) -> Result<Expr> {
        let value = self.defined(term)?;
        if value.as_integer().is_some() { Ok(value) } else { refuse(term.place, "expected a constant integer") }
    }

    fn declare(&mut self, declaration: &Declaration<'a>, owner: Option<AutomatonId>) -> Result<()> {
        let name = Word { text: self.scope.renamed(declaration.name.text), ..declaration.name };
        self.scope.fuel.spend(1, name.place)?;
        let given = declaration.initial.as_ref().map(|term| self.defined(term)).transpose()?;
        let (domain, least) = match &declaration.of {
            Type::Clock if given.as_ref().is_some_and(|value| !value.is_zero()) => {
                return refuse(name.place, "a clock starts at 0");
            }
            Type::Clock => {
                let clock = self.scope.network.add_clock(name.text);
                return self.scope.declare_value(name, Value::Scalar(clock), false);
            }
            Type::Boolean => (Domain::Boolean, Expr::truth(false)),
            Type::Integer => (Domain::Unbounded, Expr::integer(0)),
            Type::Range(low, high) => {
                let low = self.whole_constant(low)?;
                (Domain::Range(low.clone(), self.whole_constant(high)?), low)
            }
        };
        let initial = given.unwrap_or(least);
        let fits = match &domain {
            Domain::Range(low, high) => {
                initial.as_integer().is_some() && (low.value()..=high.value()).contains(&initial.value())
            }
            Domain::Boolean => initial.as_truth().is_some(),
            _ => initial.as_integer().is_some(),
        };
        if !fits {
            return refuse(name.place, format!("the initial value of `{name}` is not a constant in its range"));
        }
        let id = self
            .scope
            .network
            .add_variable(Variable { owner, ..Variable::new(name.text, name.place, domain, initial) });
        self.scope.declare_value(name, Value::Scalar(self.scope.network.read(id)), false)
    }

    /// Adds a module as an automaton with one location, and returns its events.
    fn module(&mut self, Instance { name, body, renaming }: Instance<'a>) -> Result<BTreeSet<ActionId>> {
        self.scope.renaming = renaming;
        let mut location = Location::new("Main", name.place);
        if let Some(invariant) = &body.invariant {
            (location.place, location.invariant) = (invariant.place, self.scope.guard(invariant, Site::GLOBAL)?);
        }
        let mut alphabet = BTreeSet::new();
        for command in &body.commands {
            let edge = self.command(command)?;
            alphabet.extend(edge.action);
            if !edge.guard.is_false() {
                location.edges.extend(distributions::settle(&mut self.scope.network, edge, self.scope.fuel)?);
            }
        }
        self.scope.network.automata.push(Automaton::new(name.text, name.place, vec![location]));
        Ok(alphabet)
    }

    fn command(&mut self, command: &Command<'a>) -> Result<Edge> {
        let name = command.action.map(|action| self.scope.renamed(action.text));
        let action = name.map(|name| *self.events.entry(name).or_insert_with(|| self.scope.network.add_action(name)));
        let guard = self.scope.guard(&command.guard, Site::GLOBAL)?;
        let branches = command.outcomes.iter().map(|outcome| self.branch(outcome)).collect::<Result<_>>()?;
        let edge = Edge { place: command.place, action, guard, path: Expr::truth(true), branches };
        let is_global = |id: VariableId| self.scope.network.variables[id].owner.is_none();
        if action.is_some() && edge.updates().filter_map(|update| update.target.variable_id()).any(is_global) {
            return refuse(command.place, "a command with an action cannot update a global variable");
        }
        Ok(edge)
    }

    fn probability(&mut self, term: &Term<'a>) -> Result<Expr> {
        let value = self.defined(term)?;
        if value.is_boolean() || value.has_clock() { refuse(term.place, "expected a probability") } else { Ok(value) }
    }

    fn branch(&mut self, outcome: &Outcome<'a>) -> Result<Branch> {
        let mut probability = None;
        if let Some((low, high)) = &outcome.probability {
            let low = self.probability(low)?;
            // An interval such as `[p - e, p + e]` may reach past 0 or 1, which allows nothing more.
            let within = |end: Expr, op, limit| match end.binary(op, Expr::integer(limit)) {
                clamped if clamped.value().is_some() && clamped.value() == end.value() => end,
                clamped => clamped,
            };
            probability = Some(match high {
                Some(high) => (within(low, Op::MAX, 0), within(self.probability(high)?, Op::MIN, 1)),
                None => (low.clone(), low),
            });
        }
        let (mut updates, mut written) = (Vec::new(), HashSet::new());
        for (name, term) in &outcome.updates {
            let target = self.scope.scalar(&Term::named(*name), Site::GLOBAL)?;
            let value = if target.has_clock() { self.scope.scalar(term, Site::GLOBAL)? } else { self.defined(term)? };
            self.scope.check_assignment(&target, &value, name.place)?;
            self.scope.fuel.spend(value.size(), name.place)?;
            let owner = target.variable_id().and_then(|id| self.scope.network.variables[id].owner);
            if owner.is_some_and(|owner| owner != self.scope.network.next_automaton()) {
                return Word { text: self.scope.renamed(name.text), ..*name }.refuse("belongs to another module");
            }
            if !written.insert(target.op()) {
                return name.refuse("is updated twice");
            }
            updates.push(Update { target, value });
        }
        Ok(Branch { probability, target: 0, updates })
    }

    /// `init … endinit`. The variables that it does not fix are chosen in the set-up phase.
    fn initial_states(&mut self, init: &Term<'a>) -> Result<Setup> {
        let predicate = self.scope.guard(init, Site::GLOBAL)?;
        let mut setup = Setup { place: init.place, ..Setup::default() };
        let (network, mut fixed) = (&mut self.scope.network, HashSet::new());
        for part in predicate.conjuncts() {
            let (variable, value) = match (part.op(), part.operands()) {
                (Op::Compare(Relation::Equal), [left, right]) if right.value().is_some() => (left, right.clone()),
                (Op::Not, [inner]) => (inner, Expr::truth(false)),
                _ => (part, Expr::truth(true)),
            };
            match variable.op() {
                Op::Variable(id) if fixed.insert(id) => network.variables[id].initial = value,
                Op::Clock(_) if value.is_zero() => {}
                _ if part.is_timed() => return refuse(init.place, "`init` may only say of a clock that it is 0"),
                _ => setup.conditions.push(part.clone()),
            }
        }
        setup.choices = VariableId::up_to(network.variables.len()).filter(|id| !fixed.contains(id)).collect();
        if !setup.choices.is_empty() {
            network.note(init.place, "of several initial states, a goal is reached if it is from any");
        }
        Ok(setup)
    }
}
