//! From a parsed model to a draft network.

use std::collections::HashMap;

use num_traits::One;
use pipta_model::{ActionId, AutomatonId, ClockId, Urgency};

use super::tree::{self, Declaration, Family, Instance, Model, Property, Sort};
use crate::error::{Place, Refusals, Result, refuse, shortened};
use crate::format::Format;
use crate::limits::Fuel;
use crate::network::expr::Expr;
use crate::network::questions::Wish;
use crate::network::scratch::Scratch;
use crate::network::{Automaton, Domain, Edge, Location, Network, Variable};
use crate::passes::Draft;
use crate::passes::deadline::Observer;
use crate::passes::setup::Setup;
use crate::passes::synchronise::Vector;
use crate::reading::families::member;
use crate::reading::scope::{Binding, Locals, Scope, Site, Typed, Value, array_length};
use crate::reading::term::{Head, Term, Word};
use crate::reading::undeclared::Undeclared;
use crate::settings::Settings;

pub(super) struct Translator<'a> {
    pub(super) scope: Scope<'a>,
    /// One for each action, whose event has the same id.
    vectors: Vec<Vector>,
    events: HashMap<String, ActionId>,
    accepting: Vec<Expr>,
    pub(super) setup: Setup,
}

/// The values and the actions that a template's parameters stand for.
#[derive(Default)]
struct Arguments<'a> {
    locals: Locals<'a>,
    actions: HashMap<&'a str, String>,
}

pub(super) fn translate<'a>(
    model: &'a Model<'a>,
    property: Option<&'a Property<'a>>,
    settings: &Settings,
    fuel: &'a Fuel,
) -> std::result::Result<Draft, Refusals> {
    let (vectors, events, accepting) = Default::default();
    let setup = Setup { place: model.init.unwrap_or_default(), ..Setup::default() };
    let mut this = Translator { scope: Scope::new(Format::Imitator, fuel), vectors, events, accepting, setup };
    this.scope.network.notes.clone_from(&model.notes);
    for function in &model.functions {
        this.scope.declare(function.name, Binding::Function(function))?;
    }
    let mut declared = HashMap::new();
    for declaration in &model.declarations {
        // A model and the files it includes may each declare the same variable.
        let repeated = declaration.value.is_none()
            && declared.insert(declaration.name.text, &declaration.of) == Some(&declaration.of);
        if !repeated {
            this.declare(declaration, settings)?;
        }
    }
    for family in &model.families {
        this.declare_family(family, settings)?;
    }
    check_names(&this.scope, model)?;
    for automaton in &model.automata {
        this.automaton(automaton.name, automaton, &Arguments::default())?;
    }
    // IMITATOR puts those under a `forall` last, whichever file they are in.
    let mut instances: Vec<_> = model.instances.iter().collect();
    instances.sort_by_key(|instance| matches!(instance.name.head, Head::Quantified(_)));
    for instance in instances {
        this.instantiate(instance, &model.templates)?;
    }
    let mut constraint = this.initial_state(model)?;
    if let Some(property) = property {
        constraint.extend(this.goal(property)?.map(|clock| (property.place, clock.equals(0))));
    }
    Ok(Draft {
        network: this.scope.network,
        vectors: this.vectors,
        setup: this.setup,
        initial_constraint: Some(constraint),
    })
}

fn check_names<'a>(scope: &Scope<'a>, model: &Model<'a>) -> std::result::Result<(), Refusals> {
    let mut undeclared = Undeclared::new(scope);
    for function in &model.functions {
        undeclared.locals = function.parameters.iter().map(|(name, _)| name.text).collect();
        undeclared.statements(&function.body);
        function.result.iter().for_each(|result| undeclared.term(result));
    }
    for automaton in model.automata.iter().chain(&model.templates) {
        undeclared.locals = automaton.parameters.iter().map(|(name, _)| name.text).collect();
        for location in &automaton.locations {
            undeclared.term(&location.invariant);
            for transition in &location.transitions {
                undeclared.term(&transition.guard);
                undeclared.block(&transition.updates);
            }
        }
    }
    undeclared.finish()
}

impl<'a> Translator<'a> {
    fn declare(&mut self, Declaration { name, of, value }: &'a Declaration<'a>, settings: &Settings) -> Result<()> {
        let (scope, integer) = (&mut self.scope, of.sort == Sort::Integer);
        let unusable = |what: &str| Binding::Unusable(format!("{what}, such as `{name}`, are not supported"));
        let settable = of.lengths.is_empty() && (value.is_some() || of.sort == Sort::Parameter);
        let setting = if settable { settings.take(*name, integer, of.sort == Sort::Boolean)? } else { None };
        let value = match (of.sort, setting, value, &of.lengths[..]) {
            (Sort::Unsupported(what), ..) => return scope.declare(*name, unusable(what)),
            (_, Some(setting), ..) => Value::Scalar(scope.network.add_constant(name.text, name.place, setting)),
            (_, _, Some(term), _) => match self.constant(term, integer)? {
                Value::Scalar(value) => Value::Scalar(self.scope.network.add_constant(name.text, name.place, value)),
                array => array,
            },
            (Sort::Clock, .., []) => Value::Scalar(scope.network.add_clock(name.text)),
            (Sort::Parameter, .., []) => Value::Scalar(scope.network.add_parameter(name.text)),
            (Sort::Rational | Sort::Integer | Sort::Boolean, .., lengths @ ([] | [_])) => {
                let length = lengths.first().map(|length| array_length(*length, name.place)).transpose()?;
                let (domain, initial) = match of.sort {
                    Sort::Boolean => (Domain::Boolean, Expr::truth(false)),
                    _ => (Domain::Unbounded, Expr::integer(0)),
                };
                let id = scope
                    .network
                    .add_variable(Variable { length, ..Variable::new(name.text, name.place, domain, initial) });
                if length.is_some() { Value::Array(id) } else { Value::Scalar(scope.network.read(id)) }
            }
            _ => return scope.declare(*name, unusable("arrays of anything but numbers and truth values")),
        };
        self.scope.declare_value(*name, value, integer)
    }

    fn declare_family(&mut self, Family { name, sort, length }: &Family<'a>, settings: &Settings) -> Result<()> {
        let length = match self.scope.known_integer(length, Site::GLOBAL)? {
            0 => 0,
            count => array_length(Some(count), length.place)?,
        };
        // Actions are declared by the automata that have them.
        if *sort == Sort::Action {
            return Ok(());
        }
        self.scope.fuel.spend(length * 16, name.place)?;
        let network = &mut self.scope.network;
        let add = |index| {
            let text = &member(name.text, index);
            if *sort == Sort::Clock {
                return Ok(network.add_clock(text));
            }
            Ok(match settings.take(Word { text, place: name.place }, false, false)? {
                Some(value) => network.add_constant(text, name.place, value),
                None => network.add_parameter(text),
            })
        };
        let members = (0..length as i64).map(add).map(|added| added.map(Value::Scalar)).collect::<Result<_>>()?;
        self.scope.declare_value(*name, Value::List(members), false)
    }

    pub(super) fn constant(&mut self, term: &Term<'a>, integer: bool) -> Result<Value> {
        fn is_constant(value: &Value) -> bool {
            match value {
                Value::Scalar(expr) => expr.value().is_some(),
                Value::List(items) => items.iter().all(is_constant),
                Value::Array(_) => false,
            }
        }
        let value = self.scope.value(term, Site { integer, ..Site::GLOBAL })?;
        if is_constant(&value) { Ok(value) } else { refuse(term.place, "expected a constant") }
    }

    fn instantiate(&mut self, instance: &Instance<'a>, templates: &'a [tree::Automaton<'a>]) -> Result<()> {
        let wanted = instance.template;
        let Some(template) = templates.iter().find(|template| template.name.text == wanted.text) else {
            return refuse(wanted.place, format!("there is no template `{wanted}`"));
        };
        let (name, rounds) = self.scope.rounds(&instance.name, Site::GLOBAL)?;
        for locals in &rounds {
            let site = Site { locals, integer: false };
            let name = Word { text: &self.scope.member_name(name, site)?, place: name.place };
            let arguments = self.arguments(name, template, &instance.arguments, site)?;
            self.automaton(name, template, &arguments)?;
        }
        Ok(())
    }

    fn automaton(&mut self, name: Word, body: &'a tree::Automaton<'a>, arguments: &Arguments<'a>) -> Result<()> {
        let id = self.scope.network.next_automaton();
        self.scope.fuel.spend(id.index() / 16 + body.actions.len() + body.locations.len(), name.place)?;
        if self.scope.network.automata.iter().any(|other| other.name == name.text) {
            return refuse(name.place, format!("there are two automata called `{name}`"));
        }
        let mut events = HashMap::new();
        for declared in &body.actions {
            let (action, rounds) = self.scope.rounds(declared, Site { locals: &arguments.locals, integer: false })?;
            for locals in &rounds {
                let global = self.action(action, Site { locals, integer: false }, arguments)?;
                events.insert(global.clone(), self.join(global, action.place, id));
            }
        }
        let mut indices = HashMap::new();
        for (index, location) in body.locations.iter().enumerate() {
            if indices.insert(location.name.text, index).is_some() {
                return refuse(location.name.place, format!("there are two locations called `{}`", location.name));
            }
            self.accepting.extend(location.accepting.then(|| Expr::at(id, index)));
        }
        self.scope.scratch = Scratch::of(id);
        let locations = body.locations.iter().map(|location| self.location(location, arguments, &events, &indices));
        let locations = locations.collect::<Result<_>>()?;
        self.scope.network.automata.push(Automaton::new(name.text, name.place, locations));
        Ok(())
    }

    /// The name under which all automata know an action.
    fn action(&mut self, action: &Term<'a>, site: Site<'_, 'a>, arguments: &Arguments<'a>) -> Result<String> {
        let name = self.scope.member_name(action, site)?;
        Ok(arguments.actions.get(name.as_str()).cloned().unwrap_or(name))
    }

    fn arguments(
        &mut self,
        name: Word,
        body: &tree::Automaton<'a>,
        arguments: &[Term<'a>],
        site: Site<'_, 'a>,
    ) -> Result<Arguments<'a>> {
        if arguments.len() != body.parameters.len() {
            return refuse(name.place, format!("`{}` takes {} argument(s)", body.name, body.parameters.len()));
        }
        let (mut locals, mut actions) = (Vec::new(), HashMap::new());
        for ((parameter, of), argument) in body.parameters.iter().zip(arguments) {
            if of.sort == Sort::Action {
                actions.insert(parameter.text, self.scope.member_name(argument, site)?);
            } else {
                // The argument is put in as text, so it keeps its own type.
                let integer = self.scope.is_integer(argument, site);
                locals.push((parameter.text, Typed::bound(argument, self.scope.value(argument, site)?, integer)));
            }
        }
        Ok(Arguments { locals, actions })
    }

    /// Makes an automaton take part in an action.
    fn join(&mut self, action: String, place: Place, automaton: AutomatonId) -> ActionId {
        let event = *self.events.entry(action).or_insert_with_key(|name| {
            self.vectors.push(Vector { name: Some(name.clone()), place, members: Vec::new() });
            self.scope.network.add_action(name)
        });
        let members = &mut self.vectors[event].members;
        if members.last() != Some(&(automaton, event)) {
            members.push((automaton, event));
        }
        event
    }

    fn location(
        &mut self,
        location: &tree::Location<'a>,
        arguments: &Arguments<'a>,
        events: &HashMap<String, ActionId>,
        indices: &HashMap<&str, usize>,
    ) -> Result<Location> {
        let locals = &arguments.locals;
        let site = Site { locals, integer: false };
        for (clock, rate) in &location.flows {
            if !self.scope.number(rate, site)?.value().is_some_and(One::is_one) {
                let message = "stopwatches and other flows are not supported: `flow` changes the rate of the clock";
                return refuse(clock.place, format!("{message} `{clock}`"));
            }
        }
        let mut edges = Vec::new();
        for transition in &location.transitions {
            let event = transition.action.as_ref().map(|action| {
                let name = self.action(action, site, arguments)?;
                let message = || format!("`{}` is not among this automaton's `actions`", shortened(&name));
                events.get(&name).copied().map_or_else(|| refuse(action.place, message()), Ok)
            });
            let Some(&target) = indices.get(transition.target.text) else {
                let message = format!("this automaton has no location `{}`", transition.target);
                return refuse(transition.target.place, message);
            };
            let guard = self.scope.guard(&transition.guard, site)?;
            let edge = Edge::certain(transition.place, event.transpose()?, guard, target, Vec::new());
            edges.extend(self.scope.edges_running(edge, &transition.updates, locals)?);
        }
        Ok(Location {
            urgency: if location.urgent { Urgency::Urgent } else { Urgency::Normal },
            invariant: self.scope.guard(&location.invariant, site)?,
            edges,
            ..Location::new(location.name.text, location.name.place)
        })
    }

    /// Returns the clock that it adds, if the property is timed.
    fn goal(&mut self, property: &'a Property<'a>) -> Result<Option<Expr>> {
        let (scope, place) = (&mut self.scope, property.place);
        scope.declare_value(
            Word { text: "accepting", place },
            Value::Scalar(Expr::any(self.accepting.drain(..))),
            false,
        )?;
        let mut condition = scope.condition(&property.target, Site::GLOBAL)?;
        if condition.is_timed() {
            return refuse(property.target.place, "a property cannot compare clocks or parameters");
        }
        let mut observer = Observer::default();
        if !property.bounds.is_empty() {
            observer = Observer::reading(global_time(&scope.network)?);
            let bounds =
                property.bounds.iter().map(|(relation, bound)| Ok((*relation, scope.number(bound, Site::GLOBAL)?)));
            let bounds = bounds.collect::<Result<Vec<_>>>()?;
            condition = condition.and(observer.within(&mut scope.network, place, &bounds, scope.fuel)?);
        }
        if let Some(place) = property.projection {
            scope.network.note(place, "`projectresult` is left out: the answer is over all the parameters");
        }
        if let Some(parameter) = &property.optimised {
            scope.number(parameter, Site::GLOBAL)?;
            let message =
                "the answer is the whole set; `pipta optimise` gives this parameter's least or greatest value in it";
            scope.network.note(parameter.place, message);
        }
        let wish = if property.deadlock { Wish::Deadlock } else { Wish::Reach };
        scope.network.ask(property.text, place, property.never, (wish, condition));
        Ok(observer.clock().cloned())
    }
}

/// The clock that IMITATOR holds a time bound against, whatever it starts at.
fn global_time(network: &Network) -> Result<Option<Expr>> {
    let Some(id) = network.clocks.iter().position(|name| name == "global_time").map(ClockId::new) else {
        return Ok(None);
    };
    match network.edges().find(|edge| edge.updates().any(|update| update.clock() == Some(id))) {
        Some(edge) => refuse(edge.place, "assigning `global_time` is not supported in a model with a timed property"),
        None => Ok(Some(Expr::clock(id))),
    }
}
