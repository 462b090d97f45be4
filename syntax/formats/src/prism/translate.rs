//! From a parsed model to a draft network.

use std::collections::{BTreeSet, HashMap, HashSet};

use pipta_model::{ActionId, AutomatonId, Relation, VariableId};
use pipta_syntax::show_number;

use super::composition::Composition;
use super::constants::{self, Constants};
use super::formulas::Reader;
use super::tree::{Command, Declaration, Definition, Model, Module, Outcome, Type};
use super::{composition, distributions, locations, questions};
use crate::error::{Place, Refusals, Result, refuse, shortened};
use crate::format::Format;
use crate::limits::Fuel;
use crate::network::expr::{Expr, Op};
use crate::network::intervals::Interval;
use crate::network::updates::Update;
use crate::network::{Automaton, Branch, Domain, Edge, Location, Network, Origin, Variable};
use crate::passes::setup::Setup;
use crate::passes::synchronise::Vector;
use crate::passes::{Draft, simultaneous};
use crate::reading::scope::{Binding, Scope, Site, Typed, Value};
use crate::reading::term::{Head, Term, Word};
use crate::reading::undeclared::Undeclared;
use crate::settings::Settings;

/// A module, or a copy of one.
struct Instance<'a> {
    name: Word<'a>,
    body: &'a Module<'a>,
    renaming: HashMap<&'a str, &'a str>,
}

struct Translator<'a> {
    scope: Scope<'a>,
    constants: Constants,
    events: HashMap<&'a str, ActionId>,
}

pub(super) fn translate<'a>(
    model: &'a Model<'a>,

    settings: &Settings,
    fuel: &'a Fuel,
) -> std::result::Result<Draft, Refusals> {
    let mut scope = Scope::new(Format::Prism, fuel);
    scope.network.timed = model.timed;
    let constants = constants::declare(&mut scope, model, settings)?;
    let mut this = Translator { scope, constants, events: HashMap::new() };
    let instances = instances(model, fuel)?;
    model.globals.iter().try_for_each(|global| this.declare(global, None))?;
    for (id, instance) in AutomatonId::each(&instances) {
        this.scope.renaming.clone_from(&instance.renaming);
        instance.body.variables.iter().try_for_each(|variable| this.declare(variable, Some(id)))?;
    }
    declare_labels(&mut this.scope, model)?;
    check_names(&this.scope, model)?;
    let alphabets = instances.into_iter().map(|instance| this.module(instance)).collect::<Result<Vec<_>>>()?;
    this.scope.renaming.clear();
    let setup = model.init.as_ref().map(|init| this.initial_states(init)).transpose()?.unwrap_or_default();
    let mut composition = composition::compose(&this.scope.network, &alphabets, model.system.as_ref(), fuel)?;
    define_built_in_labels(&mut this.scope, model, &composition)?;
    let reader =
        Reader { scope: &mut this.scope, model, constants: &this.constants, several_starts: setup.is_needed() };
    questions::add(reader, &mut composition)?;

    let (mut network, vectors) = (this.scope.network, composition.vectors);
    note_joint_intervals(&mut network, &vectors);
    locations::unfold(&mut network, &setup, fuel)?;
    simultaneous::put_in_order(&mut network, fuel)?;
    this.constants.keep_parameters(&mut network)?;
    Ok(Draft { network, vectors, setup, initial_constraint: None })
}

/// In quotation marks, the names of properties look like labels.
fn declare_labels<'a>(scope: &mut Scope<'a>, model: &'a Model<'a>) -> Result<()> {
    for (name, body) in &model.labels {
        if scope.labels.insert(name.text, Binding::Formula(body)).is_some() {
            return refuse(name.place, format!("the label \"{name}\" is defined twice"));
        }
    }
    let others = model.properties.iter().filter_map(|property| Some((property.name?.text, "it uses another property")));
    for (name, why) in ["deadlock", "init"]
        .map(|name| (name, "\"deadlock\" and \"init\" are not supported in a PTA"))
        .into_iter()
        .chain(others)
    {
        scope.labels.entry(name).or_insert(Binding::Unusable(why.into()));
    }
    Ok(())
}

fn define_built_in_labels<'a>(scope: &mut Scope<'a>, model: &'a Model<'a>, composition: &Composition) -> Result<()> {
    for name in ["deadlock", "init"].into_iter().filter(|_| !model.timed) {
        let is_it = |head: &Head| matches!(head, Head::Label(label) if *label == name);
        let Some(used) = model.terms().into_iter().find_map(|term| term.find(&is_it)) else { continue };
        let network = &scope.network;
        let initial =
            |(id, variable): (_, &Variable)| network.read(id).compare(Relation::Equal, variable.initial.clone());
        let condition = match (name, &model.init) {
            ("deadlock", _) => {
                scope.fuel.spend(composition.vectors.len() * network.edges().count() / 16, used.place)?;
                composition.deadlock(network)
            }
            (_, None) => Expr::all(VariableId::each(&network.variables).map(initial)),
            (_, Some(init)) => scope.guard(init, Site::GLOBAL)?,
        };
        scope.labels.insert(name, Binding::Value(Typed::new(Value::Scalar(condition), false)));
    }
    Ok(())
}

fn check_names<'a>(scope: &Scope<'a>, model: &Model<'a>) -> std::result::Result<(), Refusals> {
    let mut undeclared = Undeclared::new(scope);
    let rewards = model.rewards.iter().flat_map(|it| &it.items).flat_map(|item| [&item.guard, &item.amount]);
    let definitions =
        model.formulas.iter().map(|(_, body)| body).chain(model.constants.iter().flat_map(|it| &it.value));
    model.terms().into_iter().chain(rewards).chain(definitions).for_each(|term| undeclared.term(term));
    for (name, value) in model.outcomes().flat_map(|outcome| &outcome.updates) {
        undeclared.term(&Term::named(*name));
        undeclared.term(value);
    }
    let mut pending: Vec<_> = model.properties.iter().map(|property| &property.formula).collect();
    while let Some(term) = pending.pop() {
        pending.extend(&term.operands);
        if let Head::Query(query) = &term.head
            && let Some(Term { head: Head::Label(name), place, .. }) = query.rewards
            && !model.rewards.iter().any(|rewards| rewards.name.is_some_and(|it| it.text == name))
        {
            undeclared.report(place, format!("there are no rewards \"{}\"", shortened(name)));
        }
    }
    undeclared.finish()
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
    let mut uncertain = HashMap::new();
    for (id, automaton) in AutomatonId::each(&network.automata) {
        uncertain.extend(
            automaton
                .edges()
                .filter(|edge| edge.has_interval())
                .filter_map(|edge| Some(((id, edge.action?), edge.place))),
        );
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
        self.constants.require_values(&self.scope.network, self.scope.settled(value, term)?, term.place)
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
        let problem = match (&domain, initial.value()) {
            (_, None) => Some("is not a constant".into()),
            (Domain::Boolean, _) => (!initial.is_boolean()).then(|| "is a number, not `true` or `false`".into()),
            _ if initial.is_boolean() => Some("is a truth value, not a number".into()),
            (_, Some(value)) if !value.is_integer() => Some(format!("is {}, not a whole number", show_number(value))),
            (Domain::Range(low, high), Some(value)) => low.value().zip(high.value()).and_then(|(low, high)| {
                (value < low || value > high).then(|| format!("is {value}, outside its range {low}..{high}"))
            }),
            _ => None,
        };
        if let Some(problem) = problem {
            return refuse(name.place, format!("the initial value of `{name}` {problem}"));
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
        let mut location = Location { origin: Origin::Module, ..Location::new("Main", name.place) };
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
        let branches =
            command.outcomes.iter().map(|outcome| self.branch(outcome, command.place)).collect::<Result<_>>()?;
        let edge = Edge::new(command.place, action, guard, branches);
        let is_global = |id: VariableId| self.scope.network.variables[id].owner.is_none();
        if action.is_some() && edge.updates().filter_map(|update| update.target.variable_id()).any(is_global) {
            let message = "PRISM refuses a command that has an action and updates a global variable; \
                           here that is an error only if two modules write different values in one step";
            self.scope.network.note(command.place, message);
        }
        Ok(edge)
    }

    fn probability(&mut self, term: &Term<'a>) -> Result<Expr> {
        let value = self.scope.scalar(term, Site::GLOBAL)?;
        let value = self.scope.settled(value, term)?;
        let value = self.constants.allow_in_probability(&self.scope.network, value, term.place)?;
        if value.is_boolean() || value.has_clock() { refuse(term.place, "expected a probability") } else { Ok(value) }
    }

    fn branch(&mut self, outcome: &Outcome<'a>, command: Place) -> Result<Branch> {
        let mut probability = None;
        if let Some((low, high)) = &outcome.probability {
            let low = self.probability(low)?;
            // An interval such as `[p - e, p + e]` may reach past 0 or 1, which allows nothing more.
            let within = |end: Expr, op, limit| match end.binary(op, Expr::integer(limit)) {
                _ if end.has_parameter() => end,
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
            let value = self.scope.settled(value, term)?;
            let owner = target.variable_id().and_then(|id| self.scope.network.variables[id].owner);
            if owner.is_some_and(|owner| owner != self.scope.network.next_automaton()) {
                return Word { text: self.scope.renamed(name.text), ..*name }.refuse("belongs to another module");
            }
            if !written.insert(target.op()) {
                return name.refuse("is updated twice");
            }
            updates.push(Update { target, value });
        }
        let place = outcome.probability.as_ref().map_or(command, |(low, _)| low.place);
        Ok(Branch { place, probability, target: 0, updates })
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
                Op::Variable(id) if fixed.insert(id) => {
                    let (range, given) = (Interval::of_variable(&network.variables[id]), Interval::of_constant(&value));
                    if range.meet(given) != given {
                        let (name, Interval { low, high }) = (shortened(&network.variables[id].name), range);
                        let value = value.value().map(show_number).unwrap_or_default();
                        return refuse(
                            init.place,
                            format!("the initial value of `{name}` is {value}, outside its range {low}..{high}"),
                        );
                    }
                    network.variables[id].initial = value;
                }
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
