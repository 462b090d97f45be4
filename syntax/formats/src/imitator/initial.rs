//! The meaning of `init`.

use std::collections::HashSet;

use pipta_model::Relation;

use super::translate::Translator;
use super::tree::Model;
use crate::error::{Place, Result, refuse, shortened};
use crate::network::expr::{Expr, Op};
use crate::network::updates::Update;
use crate::reading::scope::{Binding, Site, Typed, Value};
use crate::reading::term::{Head, Term, Word};

impl<'a> Translator<'a> {
    /// Sets the initial locations and values, and returns the constraint on clocks and parameters.
    pub(super) fn initial_state(&mut self, model: &'a Model<'a>) -> Result<Vec<(Place, Expr)>> {
        let mut locations = vec![None; self.scope.network.automata.len()];
        let mut values: Vec<_> = model.initial_values.iter().map(|(name, value)| (*name, value)).collect();
        let mut rest = Vec::new();
        let mut conditions = Vec::new();
        for term in &model.conditions {
            let (body, rounds) = self.scope.rounds(term, Site::GLOBAL)?;
            conditions.extend(rounds.into_iter().map(|locals| (body, locals)));
        }
        for (term, locals) in &conditions {
            let site = Site { locals, integer: false };
            match (&term.head, &term.operands[..]) {
                (Head::Located, _) => {
                    let (automaton, location) = self.scope.located(term, site)?;
                    if locations[automaton].replace(location).is_some_and(|earlier| earlier != location) {
                        return refuse(term.place, "this automaton already has another initial location");
                    }
                }
                // The syntax before version 3.1.
                (Head::Apply(Op::Compare(Relation::Equal)), [left, value])
                    if locals.is_empty() && self.is_variable(left) =>
                {
                    values.extend(left.word().map(|name| (name, value)));
                }
                _ => rest.push((term, site)),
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
                return name.refuse("is given an initial value twice");
            }
            self.initialise(name, value)?;
        }
        let mut constraint = Vec::new();
        for (term, site) in rest {
            let condition = self.scope.guard(term, site)?;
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
        let mismatch = || refuse(term.place, format!("this is no initial value for `{name}`"));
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
}
