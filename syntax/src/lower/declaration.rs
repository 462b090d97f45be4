//! Everything outside locations.

use std::ops::RangeInclusive;

use num_traits::{One, ToPrimitive};
use pipta_model::{
    Array, Bound, ClockId, Expr, Goal, Guard, ParameterId, Rational, Relation, Variable, VariableId, whole,
};

use super::arithmetic::NOT_WHOLE;
use super::lowerer::{Binding, Indices, Lowerer, Need};
use crate::ast::{self, Item};
use crate::diagnostic::{NUMBER_TOO_LARGE, TOO_LARGE};
use crate::{SettingError, limits, show_number};

codes! {
    EMPTY_RANGE = "empty-range" {
        summary: "A variable or parameter has no possible value",
        explanation: "A range includes both its ends, and the lower comes first.",
        example: "var n: 3..1 = 1;\n",
        cure: "Swap the ends.",
    }
    NEGATIVE_PARAMETER = "negative-parameter" {
        summary: "The range of a parameter begins below 0",
        explanation: "Every parameter is 0 or more, be it a whole number or a rational.",
        example: "param offset: -2..2;\n",
        cure: "Shift the range, and subtract the shift where the parameter is used: `offset - 2`.",
    }
    INITIAL_VALUE = "initial-value" {
        summary: "An initial value is outside its variable's range",
        explanation: "A variable always lies within its range, so it must start there.",
        example: "var n: 1..3 = 0;\n",
        cure: "Change the value, or widen the range.",
    }
}

impl Lowerer<'_> {
    /// The value of a whole expression that must be constant.
    pub(super) fn constant(&mut self, expr: &ast::Expr) -> Option<Rational> {
        match self.with_need(Need::Certain, |this| this.whole(expr))?.plain()? {
            Expr::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn integer(&mut self, expr: &ast::Expr, what: &str) -> Option<i64> {
        let value = self.constant(expr)?;
        if !value.is_integer() {
            let message = format!("{what} must be whole, but this is {}", show_number(&value));
            return self.error(&NOT_WHOLE, expr.span, message);
        }
        value.to_i64().or_else(|| self.error(&NUMBER_TOO_LARGE, expr.span, format!("{what} must fit in 64 bits")))
    }

    fn ends(&mut self, range: &ast::Range) -> Option<(i64, i64)> {
        let low = self.integer(&range.low, "the end of a range");
        low.zip(self.integer(&range.high, "the end of a range"))
    }

    /// The values of a variable or parameter, of which there must be one.
    fn values(&mut self, range: &ast::Range) -> Option<(i64, i64)> {
        match self.ends(range)? {
            (low, high) if low <= high => Some((low, high)),
            (low, high) => self.error(&EMPTY_RANGE, range.span(), format!("the range {low}..{high} has no value")),
        }
    }

    /// The range may be empty, as `1..i - 1` is for the first member of a family.
    pub(super) fn indices(&mut self, range: &ast::Range) -> Option<Indices> {
        let (low, high) = self.ends(range)?;
        let len = (i128::from(high) - i128::from(low) + 1).max(0);
        if len > limits::MEMBERS as i128 {
            let message = format!("this range has {len} members, and the limit is {}", limits::MEMBERS);
            return self.error(&TOO_LARGE, range.span(), message);
        }
        Some(Indices { low, len: len as usize })
    }

    pub(super) fn constant_declaration(&mut self, constant: &ast::Constant) -> Option<()> {
        let named = self.named(constant.name, None)?;
        let value = self.settings.get(&named.symbol).cloned().or_else(|| self.constant(&constant.value))?;
        self.bind(constant.name, Some(Binding::Value(Box::new(value.clone()))));
        self.out.map.constants.push((named, value));
        Some(())
    }

    pub(super) fn declaration(&mut self, item: &Item) {
        type Declare<'a> = fn(&mut Lowerer<'a>, &ast::Entry) -> Option<Binding>;
        let (list, declare): (_, Declare) = match item {
            Item::Parameters(list) => (list, Self::parameter),
            Item::Clocks(list) => (list, Self::clock),
            Item::Actions(list) => (list, Self::action),
            Item::Variable(variable) => {
                let binding = self.variable(variable);
                return self.bind(variable.entry.name, binding);
            }
            _ => return,
        };
        for entry in &list.entries {
            let binding = declare(self, entry);
            self.bind(entry.name, binding);
        }
    }

    fn parameter(&mut self, entry: &ast::Entry) -> Option<Binding> {
        let named = self.named(entry.name, None)?;
        let range = entry.values.as_ref().map_or(Some(None), |range| self.parameter_values(range).map(Some))?;
        if let Some(value) = self.settings.get(&named.symbol) {
            if let Some(range) = range.filter(|range| whole(value).is_none_or(|value| !range.contains(&value))) {
                self.out.refused =
                    Some(SettingError::OutOfRange { name: named.name.clone(), value: show_number(value), range });
            }
            self.out.map.constants.push((named, value.clone()));
            return Some(Binding::Fixed(Box::new(value.clone())));
        }
        let id = ParameterId::new(self.out.model.parameters);
        self.out.map.parameters.push(named);
        self.out.model.parameters += 1;
        if let Some(range) = range {
            let site = self.site(entry.span);
            // `0 ⋈ parameter - end`.
            let limit = |relation, end: i64| {
                let bound = Bound { parameters: vec![(id, Rational::one())], offset: Expr::whole(-end) };
                Guard::Compare { clock: None, relation, bound, site }
            };
            let limits = vec![limit(Relation::AtMost, *range.start()), limit(Relation::AtLeast, *range.end())];
            self.out.model.assumptions.push(Guard::All(limits));
            self.out.map.assumptions.push(entry.span);
            self.out.model.whole.push((id, range));
        }
        Some(Binding::Parameter(id))
    }

    fn parameter_values(&mut self, range: &ast::Range) -> Option<RangeInclusive<i64>> {
        match self.values(range)? {
            (low @ 0.., high) => Some(low..=high),
            (low, _) => {
                let message = format!("parameters are not negative, but this range begins at {low}");
                self.error(&NEGATIVE_PARAMETER, range.low.span, message)
            }
        }
    }

    fn clock(&mut self, entry: &ast::Entry) -> Option<Binding> {
        let named = self.named(entry.name, None)?;
        self.out.map.clocks.push(named);
        self.out.model.clocks += 1;
        Some(Binding::Clock(ClockId::new(self.out.model.clocks - 1)))
    }

    fn entry_indices(&mut self, entry: &ast::Entry) -> Option<Indices> {
        entry.indices.as_ref().map_or(Some(Indices::SINGLE), |range| self.indices(range))
    }

    fn action(&mut self, entry: &ast::Entry) -> Option<Binding> {
        let (first, indices) = (self.out.model.actions, self.entry_indices(entry)?);
        for index in indices.iter() {
            let named = self.named(entry.name, entry.indices.as_ref().and(Some(index)))?;
            self.out.map.actions.push(named);
            self.out.model.actions += 1;
        }
        Some(Binding::Family { first, indices })
    }

    fn variable(&mut self, ast::Variable { span, entry, initial }: &ast::Variable) -> Option<Binding> {
        self.spend(1, *span)?;
        let indices = self.entry_indices(entry);
        let ends = entry.values.as_ref().map_or(Some((0, 1)), |range| self.values(range));
        let value = self.integer(initial, "a variable's value");
        let (indices, (low, high), value) = (indices?, ends?, value?);
        if !(low..=high).contains(&value) {
            let message = format!("the initial value {value} is outside the range {low}..{high}");
            return self.error(&INITIAL_VALUE, initial.span, message);
        }
        let first = VariableId::new(self.out.model.variables.len());
        for index in indices.iter() {
            let named = self.named(entry.name, entry.indices.as_ref().and(Some(index)))?;
            self.out.map.variables.push(named);
            self.out.map.booleans.push(entry.values.is_none());
            self.out.model.variables.push(Variable { low, high, initial: value });
        }
        Some(match entry.indices {
            Some(_) => Binding::Array(Array { first, low: indices.low, len: indices.len as u32 }),
            None => Binding::Variable(first),
        })
    }

    pub(super) fn assumption(&mut self, assumption: &ast::Condition) -> Option<()> {
        let guard = self.whole(&assumption.condition)?.guard()?;
        self.out.model.assumptions.push(guard);
        self.out.map.assumptions.push(assumption.span);
        Some(())
    }

    pub(super) fn goal(&mut self, goal: &ast::Goal) -> Option<()> {
        let property = self.property(&goal.property)?;
        let named = self.named(goal.name, None)?;
        self.out.model.goals.push(Goal { property, never: goal.never.is_some() });
        self.out.map.goals.push(named);
        Some(())
    }
}
