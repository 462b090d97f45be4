//! Constants, in any order. One without a value is a parameter if it only bounds clocks or stands in probabilities.

use pipta_model::ParameterId;

use std::collections::{HashMap, HashSet};

use super::tree::{Constant, Model, Type};
use crate::error::{Place, Result, refuse, shortened};
use crate::network::Network;
use crate::network::expr::{Expr, Op};
use crate::network::linear::Linear;
use crate::reading::scope::{Binding, Scope, Site, Typed, Value};
use crate::reading::term::{Head, Term};
use crate::settings::Settings;

/// The share of the stack that a constant takes while it waits for another, counted in operators.
const WEIGHT: u32 = 2;

struct Definer<'s, 'a> {
    settings: &'s Settings<'s>,
    timed: bool,
    pending: HashMap<&'a str, &'a Constant<'a>>,
    formulas: HashMap<&'a str, &'a Term<'a>>,
    constants: Constants,
}

/// The constants without a value.
#[derive(Default)]
pub(super) struct Constants {
    undefined: Vec<String>,
    /// Those that are seen to need a value, so that one message can ask for them all.
    needed: Vec<String>,
    /// Those that no more than probabilities need.
    in_probabilities: Vec<String>,
    /// Where each parameter is declared.
    places: Vec<Place>,
}

/// Declares the constants and formulas.
pub(super) fn declare<'a>(scope: &mut Scope<'a>, model: &'a Model<'a>, settings: &Settings) -> Result<Constants> {
    for (name, body) in &model.formulas {
        scope.declare(*name, Binding::Formula(body))?;
    }
    for Constant { name, .. } in &model.constants {
        scope.declare(*name, Binding::Unusable(format!("`{name}` is defined in terms of itself")))?;
    }
    let pending = model.constants.iter().map(|constant| (constant.name.text, constant)).collect();
    let formulas = model.formulas.iter().map(|(name, body)| (name.text, body)).collect();
    let undefined = model.constants.iter().filter(|it| it.value.is_none() && !settings.has(it.name.text));
    let mut constants =
        Constants { undefined: undefined.map(|it| it.name.text.into()).collect(), ..Default::default() };
    let clocks = model.variables().filter(|it| matches!(it.of, Type::Clock)).map(|clock| clock.name.text).collect();
    let updates = model.outcomes().flat_map(|outcome| &outcome.updates);
    let values = updates.filter(|(name, _)| !HashSet::contains(&clocks, name.text)).map(|(_, value)| value);
    let terms: Vec<_> = model.terms().into_iter().chain(values).collect();
    constants.needed = constants.reached_from(model, terms.clone(), &clocks);
    let ends =
        model.outcomes().flat_map(|outcome| &outcome.probability).flat_map(|(low, high)| high.iter().chain([low]));
    let ends: HashSet<_> = ends.map(std::ptr::from_ref).collect();
    let others = terms.into_iter().filter(|term| !ends.contains(&std::ptr::from_ref(*term)));
    let elsewhere = constants.reached_from(model, others.collect(), &clocks);
    let reals = model.constants.iter().filter(|it| !it.integer).map(|it| it.name.text.to_owned());
    constants.in_probabilities = reals.filter(|it| constants.needed.contains(it) && !elsewhere.contains(it)).collect();
    let mut definer = Definer { settings, timed: model.timed, pending, formulas, constants };
    model.constants.iter().try_for_each(|constant| definer.define(scope, constant.name.text))?;
    Ok(definer.constants)
}

impl<'a> Definer<'_, 'a> {
    /// Defines `name` if it is a constant, after the constants that it uses.
    fn define(&mut self, scope: &mut Scope<'a>, name: &'a str) -> Result<()> {
        let constant = self.pending.remove(name);
        let mut used = Vec::new();
        let body = constant.and_then(|constant| constant.value.as_ref()).or_else(|| self.formulas.remove(name));
        body.inspect(|body| body.names(&mut |name| used.push(name)));
        for name in used {
            scope.deeper(name.place, WEIGHT, |scope| self.define(scope, name.text))?;
        }
        if let Some(constant) = constant {
            let binding = self.binding(scope, constant)?;
            scope.bindings.insert(name, binding);
        }
        Ok(())
    }

    fn binding(&mut self, scope: &mut Scope<'a>, constant: &Constant<'a>) -> Result<Binding<'a>> {
        let Constant { name, integer, boolean, .. } = *constant;
        // What could be a parameter can be set to any of a parameter's values.
        let integer = integer && !(self.timed && constant.value.is_none());
        let value = match (self.settings.take(name, integer, boolean)?, &constant.value) {
            (Some(setting), _) => setting,
            (None, Some(term)) => match scope.scalar(term, Site::GLOBAL) {
                Ok(value) if value.is_boolean() != boolean => {
                    return refuse(term.place, "this value has another type than its constant");
                }
                Ok(value) if value.is_closed() || value.has_parameter() => value,
                Ok(_) => return Ok(Binding::Unusable(format!("the constant `{name}` reads a variable"))),
                // Perhaps nothing uses it.
                Err(remark) => return Ok(Binding::Unusable(remark.message)),
            },
            (None, None) if !boolean && (self.timed || self.constants.is_open(name.text)) => {
                self.constants.places.push(name.place);
                scope.network.add_parameter(name.text)
            }
            (None, None) => return Ok(Binding::Unusable(self.constants.advice(name.text))),
        };
        let value = Value::Scalar(scope.network.add_constant(name.text, name.place, value));
        Ok(Binding::Value(Typed::new(value, false)))
    }
}

impl Constants {
    /// The undefined constants that the terms use, less those that bound time in a PTA.
    fn reached_from<'t, 'a>(
        &self,
        model: &'t Model<'a>,
        mut terms: Vec<&'t Term<'a>>,
        clocks: &HashSet<&str>,
    ) -> Vec<String> {
        if self.undefined.is_empty() {
            return Vec::new();
        }
        let values = model.constants.iter().filter_map(|it| Some((it.name.text, it.value.as_ref()?)));
        let bodies: HashMap<_, _> = model.formulas.iter().map(|(name, body)| (name.text, body)).chain(values).collect();
        let mut seen = HashSet::new();
        while let Some(term) = terms.pop() {
            let is_clock = |head: &Head| matches!(head, Head::Name(name) if clocks.contains(name));
            match term.head {
                Head::Name(name) if seen.insert(name) => terms.extend(bodies.get(name)),
                Head::Apply(Op::Compare(_)) if term.find(&is_clock).is_some() => {}
                Head::Temporal(_, bounds) if model.timed => terms.extend(term.operands.iter().rev().skip(bounds.len())),
                _ => terms.extend(&term.operands),
            }
        }
        self.undefined.iter().filter(|name| seen.contains(name.as_str())).cloned().collect()
    }

    fn is_open(&self, name: &str) -> bool {
        self.in_probabilities.iter().any(|open| open == name)
    }

    /// Refuses a probability with an undefined constant that cannot be a parameter of it.
    pub(super) fn allow_in_probability(&self, network: &Network, expr: Expr, place: Place) -> Result<Expr> {
        let are_open = expr.parameters().iter().all(|id| self.is_open(&network.parameters[*id]));
        if are_open && Linear::of(&expr).is_some() { Ok(expr) } else { self.require_values(network, expr, place) }
    }

    /// Asks for a value of `name`, and of the other constants that need one.
    fn advice(&self, name: &str) -> String {
        let wanted = self.undefined.iter().filter(|it| *it == name || self.needed.contains(it));
        let names: Vec<_> = wanted.take(20).map(|name| shortened(name)).collect();
        let option = format!("`--set {}=VALUE`", names.join("=VALUE,"));
        match names.split_last() {
            Some((last, others @ [_, ..])) => {
                format!(
                    "the constants `{}` and `{last}` have no value; give them one with {option}",
                    others.join("`, `")
                )
            }
            _ => format!("the constant `{}` has no value; give it one with {option}", shortened(name)),
        }
    }

    /// The advice for a term that uses an undefined constant.
    pub(super) fn advice_for<'a>(&self, model: &Model<'a>, term: &Term<'a>) -> Option<String> {
        self.reached_from(model, vec![term], &HashSet::new()).first().map(|name| self.advice(name))
    }

    /// Refuses an expression with an undefined constant, which stands where no parameter can.
    pub(super) fn require_values(&self, network: &Network, expr: Expr, place: Place) -> Result<Expr> {
        match expr.parameters().first() {
            Some(&id) => refuse(
                place,
                format!(
                    "{}; a parameter must be linear in bounds on clocks, or a `double` in probabilities",
                    self.advice(&network.parameters[id])
                ),
            ),
            None => Ok(expr),
        }
    }

    /// Checks what the undefined constants are compared with, and keeps those that are used as parameters.
    pub(super) fn keep_parameters(&self, network: &mut Network) -> Result<()> {
        let mut comparisons = Vec::new();
        for (place, condition) in network.conditions() {
            condition.visit(&mut |part| {
                if part.has_parameter() && matches!(part.op(), Op::Compare(_)) && !part.operands()[0].is_boolean() {
                    comparisons.push((place, part.clone()));
                }
            });
        }
        let bounding: HashSet<_> =
            comparisons.iter().filter(|(_, it)| it.has_clock()).flat_map(|(_, it)| it.parameters()).collect();
        for (place, comparison) in comparisons {
            let has_choice = comparison.find(&|part| part.op() == Op::If).is_some();
            let counts = comparison.has_variable() && !comparison.parameters().iter().all(|id| bounding.contains(id));
            if counts || !(has_choice || Linear::of_comparison(&comparison).is_some()) {
                self.require_values(network, comparison, place)?;
            }
        }

        let mut used = Vec::new();
        network.automata.iter().for_each(|automaton| automaton.expressions(&mut |expr| used.extend(expr.parameters())));
        network.questions.time_bounds().for_each(|(_, bound)| used.extend(bound.parameters()));
        used.sort_unstable();
        used.dedup();
        let renumber = |expr: &Expr| {
            expr.rewritten(&mut |part| {
                used.binary_search(&part.parameter_id()?).ok().map(ParameterId::new).map(Expr::parameter)
            })
        };
        network.replace_conditions(renumber);
        network.questions.time_bounds().for_each(|(_, bound)| *bound = renumber(bound));
        network
            .branches_mut()
            .flat_map(|branch| &mut branch.updates)
            .for_each(|update| update.value = renumber(&update.value));
        let ends =
            network.branches_mut().flat_map(|branch| &mut branch.probability).flat_map(|(low, high)| [low, high]);
        ends.for_each(|end| *end = renumber(end));
        let names = std::mem::take(&mut network.parameters);
        for &id in &used {
            network.add_parameter(&names[id]);
            let values =
                if self.is_open(&names[id]) { "that keeps the probabilities within 0..1" } else { "from 0 up" };
            let name = shortened(&names[id]);
            network.note(
                self.places[id],
                format!("`{name}` has no value, so it becomes a parameter: any rational {values}"),
            );
        }
        Ok(())
    }
}
