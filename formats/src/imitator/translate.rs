//! From a parsed model to a draft network.

use std::collections::{HashMap, HashSet};

use num_traits::One;
use pipta_model::{Relation, Urgency};

use super::parse::{self, Declaration, Model, Sort};
use super::property::Property;
use crate::Format;
use crate::error::{Place, Result, refuse};
use crate::limits::Fuel;
use crate::network::expr::{Expr, Op};
use crate::network::updates::{Scratch, Update};
use crate::network::{Automaton, Domain, Edge, Goal, Location, Variable};
use crate::passes::Draft;
use crate::passes::deadline::Observer;
use crate::passes::setup::Setup;
use crate::passes::synchronise::Vector;
use crate::reading::parser::{Word, shortened};
use crate::reading::scope::{Binding, Locals, Scope, Site, Typed, Value, array_length};
use crate::reading::term::{Head, Term};
use crate::settings::Settings;

struct Translator<'a> {
    scope: Scope<'a>,
    /// One for each action, whose event has the same id.
    vectors: Vec<Vector>,
    events: HashMap<String, usize>,
    accepting: Vec<Expr>,
    setup: Setup,
}

pub(super) fn translate<'a>(
    model: &'a Model<'a>,
    property: Option<&'a Property<'a>>,
    settings: &Settings,
    fuel: &'a Fuel,
) -> Result<Draft> {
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
    for automaton in &model.automata {
        this.automaton(automaton.name, automaton, None)?;
    }
    for instance in &model.instances {
        let name = instance.template;
        match model.templates.iter().find(|template| template.name.text == name.text) {
            Some(template) => this.automaton(instance.name, template, Some(&instance.arguments))?,
            None => return refuse(name.place, format!("there is no template `{}`", shortened(name.text))),
        }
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

impl<'a> Translator<'a> {
    fn declare(&mut self, Declaration { name, of, value }: &'a Declaration<'a>, settings: &Settings) -> Result<()> {
        let (scope, integer) = (&mut self.scope, of.sort == Sort::Integer);
        let unusable =
            |what: &str| Binding::Unusable(format!("{what}, such as `{}`, are not supported", shortened(name.text)));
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

    fn constant(&mut self, term: &Term<'a>, integer: bool) -> Result<Value> {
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

    /// Adds an automaton, or with `arguments` an instance of a template.
    fn automaton(
        &mut self,
        name: Word<'a>,
        body: &'a parse::Automaton<'a>,
        arguments: Option<&[Term<'a>]>,
    ) -> Result<()> {
        let id = self.scope.network.automata.len();
        self.scope.fuel.spend(id / 16 + body.actions.len() + body.locations.len(), name.place)?;
        if self.scope.network.automata.iter().any(|other| other.name == name.text) {
            return refuse(name.place, format!("there are two automata called `{}`", shortened(name.text)));
        }
        let (locals, passed) = self.arguments(name, body, arguments.unwrap_or_default())?;
        let mut events = HashMap::new();
        for action in &body.actions {
            let global = match passed.get(action.text) {
                Some(&passed) => passed.to_owned(),
                // Each instance of a template has its own copy of an action that is not passed in.
                None if arguments.is_some() => format!("{}_{}", action.text, name.text),
                None => action.text.to_owned(),
            };
            events.insert(action.text, self.join(global, action.place, id));
        }
        let mut indices = HashMap::new();
        for (index, location) in body.locations.iter().enumerate() {
            if indices.insert(location.name.text, index).is_some() {
                return refuse(
                    location.name.place,
                    format!("there are two locations called `{}`", shortened(location.name.text)),
                );
            }
            self.accepting.extend(location.accepting.then(|| Expr::at(id, index)));
        }
        self.scope.scratch = Scratch::of(id);
        let locations = body.locations.iter().map(|location| self.location(location, &locals, &events, &indices));
        let locations = locations.collect::<Result<_>>()?;
        self.scope.network.automata.push(Automaton::new(name.text, name.place, locations));
        Ok(())
    }

    /// The values and the actions that a template's parameters stand for.
    fn arguments(
        &mut self,
        name: Word<'a>,
        body: &parse::Automaton<'a>,
        arguments: &[Term<'a>],
    ) -> Result<(Locals<'a>, HashMap<&'a str, &'a str>)> {
        if arguments.len() != body.parameters.len() {
            return refuse(
                name.place,
                format!("`{}` takes {} argument(s)", shortened(body.name.text), body.parameters.len()),
            );
        }
        let (mut locals, mut actions) = (Vec::new(), HashMap::new());
        for ((parameter, of), argument) in body.parameters.iter().zip(arguments) {
            if of.sort == Sort::Action {
                let Some(action) = argument.word() else {
                    return refuse(argument.place, "expected the name of an action");
                };
                actions.insert(parameter.text, action.text);
            } else {
                // The argument is put in as text, so it keeps its own type.
                let integer = self.scope.is_integer(argument, Site::GLOBAL);
                locals.push((parameter.text, Typed { value: self.scope.value(argument, Site::GLOBAL)?, integer }));
            }
        }
        Ok((locals, actions))
    }

    /// Makes an automaton take part in an action.
    fn join(&mut self, action: String, place: Place, automaton: usize) -> usize {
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
        location: &parse::Location<'a>,
        locals: &Locals<'a>,
        events: &HashMap<&str, usize>,
        indices: &HashMap<&str, usize>,
    ) -> Result<Location> {
        let site = Site { locals, integer: false };
        for (clock, rate) in &location.flows {
            if !self.scope.number(rate, site)?.value().is_some_and(One::is_one) {
                let message = "stopwatches and other flows are not supported: `flow` changes the rate of the clock";
                return refuse(clock.place, format!("{message} `{}`", shortened(clock.text)));
            }
        }
        let mut edges = Vec::new();
        for transition in &location.transitions {
            let event = transition.action.map(|action| match events.get(action.text) {
                Some(event) => Ok(*event),
                None => refuse(
                    action.place,
                    format!("`{}` is not among this automaton's `actions`", shortened(action.text)),
                ),
            });
            let Some(&target) = indices.get(transition.target.text) else {
                let message = format!("this automaton has no location `{}`", shortened(transition.target.text));
                return refuse(transition.target.place, message);
            };
            let guard = self.scope.guard(&transition.guard, site)?;
            let edge = Edge::certain(transition.place, event.transpose()?, guard, target, Vec::new());
            edges.extend(self.scope.edges_running(edge, &transition.updates, locals)?);
        }
        Ok(Location {
            name: location.name.text.to_owned(),
            place: location.name.place,
            urgency: if location.urgent { Urgency::Urgent } else { Urgency::Normal },
            invariant: self.scope.guard(&location.invariant, site)?,
            edges,
        })
    }

    /// Sets the initial locations and values, and returns the constraint on clocks and parameters.
    fn initial_state(&mut self, model: &'a Model<'a>) -> Result<Vec<(Place, Expr)>> {
        let mut locations = vec![None; self.scope.network.automata.len()];
        let mut values: Vec<_> = model.initial_values.iter().map(|(name, value)| (*name, value)).collect();
        let mut rest = Vec::new();
        for term in &model.conditions {
            match (&term.head, &term.operands[..]) {
                (Head::Located, _) => {
                    let (automaton, location) = self.scope.located(term)?;
                    if locations[automaton].replace(location).is_some_and(|earlier| earlier != location) {
                        return refuse(term.place, "this automaton already has another initial location");
                    }
                }
                // The syntax before version 3.1.
                (Head::Apply(Op::Compare(Relation::Equal)), [left, value]) if self.is_variable(left) => {
                    values.extend(left.word().map(|name| (name, value)));
                }
                _ => rest.push(term),
            }
        }
        for (automaton, location) in self.scope.network.automata.iter_mut().zip(locations) {
            match location {
                Some(location) => automaton.initial = location,
                None => {
                    return refuse(
                        automaton.place,
                        format!("`init` gives `{}` no location", shortened(&automaton.name)),
                    );
                }
            }
        }
        let mut given = HashSet::new();
        for (name, value) in values {
            if !given.insert(name.text) {
                return refuse(name.place, format!("`{}` is given an initial value twice", shortened(name.text)));
            }
            self.initialise(name, value)?;
        }
        let mut constraint = Vec::new();
        for term in rest {
            let condition = self.scope.guard(term, Site::GLOBAL)?;
            let variables = &self.scope.network.variables;
            let initial = &mut |part: &Expr| {
                if let Op::Variable(id) = part.op() { Some(variables[id].initial.clone()) } else { None }
            };
            constraint.push((term.place, condition.rewritten(initial)));
        }
        Ok(constraint)
    }

    fn is_variable(&self, term: &Term<'a>) -> bool {
        let binding = term.word().and_then(|name| self.scope.bindings.get(name.text));
        matches!(binding, Some(Binding::Value(Typed { value: Value::Scalar(expr), .. })) if expr.has_variable())
    }

    fn initialise(&mut self, name: Word<'a>, term: &Term<'a>) -> Result<()> {
        if let Some(Binding::Unusable(_)) = self.scope.bindings.get(name.text) {
            return Ok(());
        }
        let variable = Term::named(name);
        let value = self.constant(term, self.scope.is_integer(&variable, Site::GLOBAL))?;
        let (targets, values) = match (self.scope.value(&variable, Site::GLOBAL)?, value) {
            (array @ Value::Array(_), Value::List(values)) => (self.scope.elements(array).unwrap_or_default(), values),
            (scalar, value) => (vec![scalar], vec![value]),
        };
        let mismatch = || refuse(term.place, format!("this is no initial value for `{}`", shortened(name.text)));
        if targets.len() != values.len() {
            return mismatch();
        }
        for (index, pair) in targets.into_iter().zip(values).enumerate() {
            let (Value::Scalar(target), Value::Scalar(value)) = pair else { return mismatch() };
            let Some(id) = target.variable_id().filter(|_| target.is_boolean() == value.is_boolean()) else {
                return mismatch();
            };
            let initial = &mut self.scope.network.variables[id].initial;
            if index == 0 {
                *initial = value;
            } else if initial.value() != value.value() {
                self.setup.updates.push(Update { target, value });
            }
        }
        Ok(())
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
            condition = condition.and(observer.within(scope, place, &property.bounds)?);
        }
        if let Some(place) = property.projection {
            scope.network.note(place, "`projectresult` is left out: the answer is over all the parameters");
        }
        scope.network.goals.push(Goal { name: "property".into(), place, never: property.never, condition });
        Ok(observer.clock().cloned())
    }
}
