//! The value of an expression that `typing` has accepted. An operand that constants make needless is not looked at.

use num_traits::ToPrimitive;
use pipta_model::{AutomatonId, Bound, Expr, Rational, VariableId};

use super::arithmetic::{BAD_INDEX, NOT_WHOLE};
use super::lowerer::{Binding, Indices, Lowerer, Need, Value};
use crate::ast::{self, ExprKind, Indexed};
use crate::{Diagnostic, Span, diagnostic, limits, number, show_number};

impl Lowerer<'_> {
    /// An expression that is no part of another.
    pub(super) fn whole(&mut self, expr: &ast::Expr) -> Option<Value> {
        let value = if self.typed.accepts(expr) { self.value(expr) } else { None };
        // A guard or update that went missing without a word would give a verdict on another model.
        assert!(value.is_some() || self.sink.has_errors(), "an accepted expression has no value");
        value
    }

    pub(super) fn value(&mut self, expr: &ast::Expr) -> Option<Value> {
        self.spend(1, expr.span)?;
        match &expr.kind {
            ExprKind::Missing | ExprKind::Deadlock => None,
            ExprKind::Number => self.literal(expr.span),
            ExprKind::Boolean(value) => Some(Value::Plain(Expr::boolean(*value))),
            ExprKind::Name(used) => self.name(used),
            ExprKind::Member(parts) => self.member(parts),
            ExprKind::Call(function, arguments) => self.call(function.span.of(self.text), arguments, expr.span),
            ExprKind::Parenthesised(inner) => self.value(inner),
            ExprKind::Not(inner) => self.not(inner),
            ExprKind::Negate(inner) => self.negate(inner),
            ExprKind::Arithmetic(first, rest) => self.arithmetic(first, rest),
            ExprKind::Compare(first, rest) => self.comparison(first, rest),
            ExprKind::Logic(connective, operands) => self.logic(*connective, operands),
            ExprKind::Conditional(parts) => self.conditional(parts),
        }
    }

    fn literal(&mut self, span: Span) -> Option<Value> {
        let text = span.of(self.text);
        // A decimal comma or a percentage has been reported.
        if text.contains([',', '%']) {
            return None;
        }
        let Some(value) = number::literal(text) else {
            let message =
                format!("a number may have {} digits and an exponent up to {}", limits::DIGITS, limits::EXPONENT);
            self.sink.push(Diagnostic::error(&diagnostic::NUMBER_TOO_LARGE, span, message));
            return None;
        };
        self.spend(text.len() / 32, span)?;
        Some(Value::Plain(Expr::Constant(self.sized(value, span)?)))
    }

    fn name(&mut self, used: &Indexed) -> Option<Value> {
        let linear = |parameters, offset| Value::Linear(Box::new(Bound { parameters, offset }));
        Some(match self.binding(used.name)? {
            Binding::Value(value) => Value::Plain(Expr::Constant(self.sized(*value, used.span)?)),
            Binding::Fixed(value) => linear(Vec::new(), Expr::Constant(*value)),
            Binding::Parameter(id) => linear(vec![(id, Rational::from_integer(1.into()))], Expr::whole(0)),
            Binding::Clock(id) => Value::Clock(id),
            binding => Value::Plain(self.place(used, binding)?),
        })
    }

    fn member(&mut self, [owner, member]: &[Indexed; 2]) -> Option<Value> {
        let Binding::Family { first, indices } = self.binding(owner.name)? else { return None };
        let automaton = AutomatonId::new(first + self.family_member(owner, indices)?);
        let binding = self.members.get(&(automaton, self.names.meaning(member.name)?))?.clone();
        if let Binding::Clock(id) = binding {
            Some(Value::Clock(id))
        } else {
            self.place(member, binding).map(Value::Plain)
        }
    }

    /// The position within a family of actions or automata of the member that `used` names.
    pub(super) fn family_member(&mut self, used: &Indexed, indices: Indices) -> Option<usize> {
        if self.names.symbol(self.names.meaning(used.name)?).indexed != used.index.is_some() {
            return None;
        }
        let Some(index) = &used.index else { return Some(0) };
        let value = self.constant(index)?;
        self.with_need(Need::Certain, |this| this.position(used, &value, indices))?
    }

    /// A location, variable or element.
    pub(super) fn place(&mut self, used: &Indexed, binding: Binding) -> Option<Expr> {
        let array = match binding {
            Binding::Location(id) => return Some(Expr::At(id)),
            Binding::Variable(id) => return Some(Expr::Variable(id)),
            Binding::Array(array) => array,
            _ => return None,
        };
        let index = self.value(used.index.as_ref()?)?.plain()?;
        if let Expr::Constant(value) = &index
            && let Some(position) = self.position(used, value, Indices { low: array.low, len: array.len as usize })?
        {
            return Some(Expr::Variable(VariableId::new(array.first.index() + position)));
        }
        Some(Expr::Element(array, Box::new(index), self.site(used.span)))
    }

    /// `Some(None)` if the index is bad, but perhaps never needed.
    fn position(&mut self, used: &Indexed, index: &Rational, Indices { low, len }: Indices) -> Option<Option<usize>> {
        let span = used.index.as_ref().map_or(used.span, |index| index.span);
        if !index.is_integer() {
            return self
                .fail(&NOT_WHOLE, span, || format!("an index must be whole, but this is {}", show_number(index)));
        }
        let position = index.to_i64().and_then(|index| usize::try_from(index.checked_sub(low)?).ok());
        if position.is_some_and(|position| position < len) {
            return Some(position);
        }
        let (name, high) = (used.name.span.of(self.text), i128::from(low) + len as i128 - 1);
        self.fail(&BAD_INDEX, span, || format!("`{name}` has the indices {low}..{high}, but this is {index}"))
    }
}
