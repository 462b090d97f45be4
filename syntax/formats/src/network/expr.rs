//! Expressions over a [`super::Network`]: typed, shared, and simplified as they are built.
//!
//! A named constant stays in the tree so that it is printed by name; its value is known all the same.

use std::rc::Rc;

use num_traits::{One, Signed, ToPrimitive, Zero};
use pipta_model::{AutomatonId, ClockId, Operator, ParameterId, Rational, Relation, VariableId};

use crate::error::{Place, Result, refuse};
use crate::limits::{DEPTH, EXPRESSION_SIZE, NUMBER_BITS};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Literal,
    Constant(usize),
    Parameter(ParameterId),
    Clock(ClockId),
    Variable(VariableId),
    /// Of an array variable; the operand is the index, from 0.
    Element(VariableId),
    /// An automaton is in a location.
    At(AutomatonId, usize),
    Not,
    And,
    Or,
    If,
    Compare(Relation),
    Negate,
    Arithmetic(Operator),
    /// Division that rounds towards zero.
    Quotient,
    /// What `Quotient` leaves: takes the sign of the dividend.
    Remainder,
    Abs,
    Floor,
    Ceil,
    /// Of constants only, and to the base of the second operand.
    Logarithm,
}

impl Op {
    pub(crate) const ADD: Self = Self::Arithmetic(Operator::Add);
    pub(crate) const SUBTRACT: Self = Self::Arithmetic(Operator::Subtract);
    pub(crate) const MULTIPLY: Self = Self::Arithmetic(Operator::Multiply);
    pub(crate) const DIVIDE: Self = Self::Arithmetic(Operator::Divide);
    pub(crate) const MODULO: Self = Self::Arithmetic(Operator::Remainder);
    pub(crate) const MIN: Self = Self::Arithmetic(Operator::Min);
    pub(crate) const MAX: Self = Self::Arithmetic(Operator::Max);
    pub(crate) const POWER: Self = Self::Arithmetic(Operator::Power);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Expr(Rc<Node>);

#[derive(Debug, PartialEq, Eq, Hash)]
struct Node {
    op: Op,
    operands: Vec<Expr>,
    /// Truth is 1 and falsehood 0.
    value: Option<Rational>,
    boolean: bool,
    mentions: u8,
    size: u32,
    depth: u32,
}

const CLOCK: u8 = 1;
const PARAMETER: u8 = 2;
const VARIABLE: u8 = 4;
const LOCATION: u8 = 8;

pub(crate) fn whole(value: i64) -> Rational {
    Rational::from_integer(value.into())
}

impl Expr {
    fn node(op: Op, operands: Vec<Expr>, value: Option<Rational>, boolean: bool) -> Self {
        let own = match op {
            Op::Clock(_) => CLOCK,
            Op::Parameter(_) => PARAMETER,
            Op::Variable(_) | Op::Element(_) => VARIABLE,
            Op::At(..) => LOCATION,
            _ => 0,
        };
        let mentions = operands.iter().fold(own, |all, operand| all | operand.0.mentions);
        let size = operands.iter().fold(1u32, |size, operand| size.saturating_add(operand.0.size));
        let depth = 1 + operands.iter().map(|operand| operand.0.depth).max().unwrap_or(0);
        Self(Rc::new(Node { op, operands, value, boolean, mentions, size, depth }))
    }

    pub(crate) fn number(value: Rational) -> Self {
        Self::node(Op::Literal, Vec::new(), Some(value), false)
    }

    pub(crate) fn integer(value: i64) -> Self {
        Self::number(whole(value))
    }

    pub(crate) fn truth(value: bool) -> Self {
        Self::node(Op::Literal, Vec::new(), Some(whole(value.into())), true)
    }

    /// `value` as a truth value or a number, whichever `self` is.
    pub(crate) fn of_same_type(&self, value: i64) -> Self {
        if self.is_boolean() { Self::truth(value != 0) } else { Self::integer(value) }
    }

    pub(crate) fn constant(id: usize, value: Rational) -> Self {
        Self::node(Op::Constant(id), Vec::new(), Some(value), false)
    }

    pub(crate) fn parameter(id: ParameterId) -> Self {
        Self::node(Op::Parameter(id), Vec::new(), None, false)
    }

    pub(crate) fn clock(id: ClockId) -> Self {
        Self::node(Op::Clock(id), Vec::new(), None, false)
    }

    pub(crate) fn variable(id: VariableId, boolean: bool) -> Self {
        Self::node(Op::Variable(id), Vec::new(), None, boolean)
    }

    pub(crate) fn element(id: VariableId, index: Expr, boolean: bool) -> Self {
        Self::node(Op::Element(id), vec![index], None, boolean)
    }

    pub(crate) fn at(automaton: AutomatonId, location: usize) -> Self {
        Self::node(Op::At(automaton, location), Vec::new(), None, true)
    }

    pub(crate) fn all(parts: impl IntoIterator<Item = Expr>) -> Self {
        Self::junction(Op::And, parts)
    }

    pub(crate) fn any(parts: impl IntoIterator<Item = Expr>) -> Self {
        Self::junction(Op::Or, parts)
    }

    fn junction(op: Op, parts: impl IntoIterator<Item = Expr>) -> Self {
        let neutral = op == Op::And;
        let mut operands = Vec::new();
        for part in parts {
            match part.as_truth() {
                Some(value) if value == neutral => {}
                Some(_) => return part,
                None if part.op() == op => operands.extend_from_slice(part.operands()),
                None => operands.push(part),
            }
        }
        match operands.len() {
            0 => Self::truth(neutral),
            1 => operands.swap_remove(0),
            _ => Self::node(op, operands, None, true),
        }
    }

    pub(crate) fn and(&self, other: Expr) -> Self {
        Self::all([self.clone(), other])
    }

    pub(crate) fn negated(&self) -> Self {
        match (self.op(), self.as_truth()) {
            (_, Some(value)) => Self::truth(!value),
            (Op::Not, _) => self.operands()[0].clone(),
            (Op::Compare(relation), _) => {
                Self::node(Op::Compare(relation.negated()), self.0.operands.clone(), None, true)
            }
            _ => Self::node(Op::Not, vec![self.clone()], None, true),
        }
    }

    pub(crate) fn compare(&self, relation: Relation, other: Expr) -> Self {
        let equal = relation == Relation::Equal;
        let same_as =
            |condition: &Expr, truth: bool| if truth == equal { condition.clone() } else { condition.negated() };
        match (self.value(), other.value(), self.as_truth(), other.as_truth()) {
            (Some(left), Some(right), ..) => Self::truth(relation.holds(left.cmp(right))),
            (_, _, Some(truth), _) => same_as(&other, truth),
            (_, _, _, Some(truth)) => same_as(self, truth),
            _ => Self::node(Op::Compare(relation), vec![self.clone(), other], None, true),
        }
    }

    pub(crate) fn equals(&self, value: i64) -> Self {
        self.compare(Relation::Equal, Self::integer(value))
    }

    /// `self ? then : otherwise`.
    pub(crate) fn choose(&self, then: Expr, otherwise: Expr) -> Self {
        match (self.as_truth(), then.as_truth(), otherwise.as_truth()) {
            (Some(true), ..) => then,
            (Some(false), ..) => otherwise,
            _ if then == otherwise => then,
            (_, Some(true), _) => Self::any([self.clone(), otherwise]),
            (_, Some(false), _) => self.negated().and(otherwise),
            (_, _, Some(true)) => Self::any([self.negated(), then]),
            (_, _, Some(false)) => self.and(then),
            _ => {
                let boolean = then.is_boolean();
                Self::node(Op::If, vec![self.clone(), then, otherwise], None, boolean)
            }
        }
    }

    pub(crate) fn unary(&self, op: Op) -> Self {
        Self::apply(op, vec![self.clone()])
    }

    pub(crate) fn binary(&self, op: Op, other: Expr) -> Self {
        Self::apply(op, vec![self.clone(), other])
    }

    /// Any operator but a leaf or `Element`, on well-typed operands.
    pub(crate) fn apply(op: Op, mut operands: Vec<Expr>) -> Self {
        let is = |index: usize, number: fn(&Rational) -> bool| {
            operands[index].op() == Op::Literal && operands[index].value().is_some_and(number)
        };
        match op {
            Op::And | Op::Or => Self::junction(op, operands),
            Op::Not => operands[0].negated(),
            Op::Compare(relation) => operands[0].compare(relation, operands[1].clone()),
            Op::If => operands[0].choose(operands[1].clone(), operands[2].clone()),
            Op::ADD | Op::SUBTRACT if is(1, Zero::is_zero) => operands.swap_remove(0),
            Op::ADD if is(0, Zero::is_zero) => operands.swap_remove(1),
            Op::SUBTRACT if is(0, Zero::is_zero) => operands[1].unary(Op::Negate),
            Op::MULTIPLY | Op::DIVIDE if is(1, One::is_one) => operands.swap_remove(0),
            Op::MULTIPLY if is(0, One::is_one) => operands.swap_remove(1),
            Op::Negate if operands[0].op() == Op::Negate => operands[0].operands()[0].clone(),
            _ => match evaluate(op, &operands) {
                Some(value) if operands.iter().all(|operand| operand.op() == Op::Literal) => Self::number(value),
                value => Self::node(op, operands, value, false),
            },
        }
    }

    /// The same operator on other operands.
    pub(crate) fn with_operands(&self, mut operands: Vec<Expr>) -> Self {
        if operands.iter().zip(self.operands()).all(|(new, old)| Rc::ptr_eq(&new.0, &old.0)) {
            return self.clone();
        }
        match self.op() {
            Op::Element(id) => Self::element(id, operands.swap_remove(0), self.is_boolean()),
            op => Self::apply(op, operands),
        }
    }

    /// Rebuilds from the leaves up. `replace` sees each part once its operands are done.
    pub(crate) fn rewritten(&self, replace: &mut impl FnMut(&Expr) -> Option<Expr>) -> Self {
        let rebuilt = self.with_operands(self.operands().iter().map(|operand| operand.rewritten(replace)).collect());
        replace(&rebuilt).unwrap_or(rebuilt)
    }

    /// Replaces every occurrence of one leaf.
    pub(crate) fn substituted(&self, leaf: Op, value: &Expr) -> Self {
        if self.op() == leaf {
            return value.clone();
        }
        self.with_operands(self.operands().iter().map(|operand| operand.substituted(leaf, value)).collect())
    }

    pub(crate) fn visit(&self, visitor: &mut impl FnMut(&Expr)) {
        visitor(self);
        self.operands().iter().for_each(|operand| operand.visit(visitor));
    }

    pub(crate) fn find(&self, wanted: &impl Fn(&Expr) -> bool) -> Option<&Expr> {
        if wanted(self) { Some(self) } else { self.operands().iter().find_map(|operand| operand.find(wanted)) }
    }

    pub(crate) fn clock_id(&self) -> Option<ClockId> {
        if let Op::Clock(id) = self.op() { Some(id) } else { None }
    }

    pub(crate) fn parameter_id(&self) -> Option<ParameterId> {
        if let Op::Parameter(id) = self.op() { Some(id) } else { None }
    }

    pub(crate) fn parameters(&self) -> Vec<ParameterId> {
        let mut found = Vec::new();
        self.visit(&mut |part| found.extend(part.parameter_id()));
        found
    }

    /// The variable that the expression is, or is an element of.
    pub(crate) fn variable_id(&self) -> Option<VariableId> {
        match self.op() {
            Op::Variable(id) | Op::Element(id) => Some(id),
            _ => None,
        }
    }

    /// The variable and the constant of `n`, `n + 1`, `1 + n` or `n - 1`.
    pub(crate) fn as_step(&self) -> Option<(VariableId, i64)> {
        let (variable, step) = match (self.op(), self.operands()) {
            (Op::ADD, [a, b]) if a.value().is_some() => (b, a.as_integer()?),
            (Op::ADD, [a, b]) => (a, b.as_integer()?),
            (Op::SUBTRACT, [a, b]) => (a, b.as_integer()?.checked_neg()?),
            _ => (self, 0),
        };
        if let Op::Variable(id) = variable.op() { Some((id, step)) } else { None }
    }

    pub(crate) fn reads(&self, variable: VariableId) -> bool {
        self.has_variable() && self.find(&|part| part.variable_id() == Some(variable)).is_some()
    }

    pub(crate) fn collect_variables(&self, into: &mut impl Extend<VariableId>) {
        if self.has_variable() {
            self.visit(&mut |part| into.extend(part.variable_id()));
        }
    }

    pub(crate) fn conjuncts(&self) -> &[Expr] {
        match (self.op(), self.as_truth()) {
            (Op::And, _) => self.operands(),
            (_, Some(true)) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub(crate) fn op(&self) -> Op {
        self.0.op
    }

    pub(crate) fn operands(&self) -> &[Expr] {
        &self.0.operands
    }

    pub(crate) fn value(&self) -> Option<&Rational> {
        self.0.value.as_ref()
    }

    pub(crate) fn as_integer(&self) -> Option<i64> {
        self.value().filter(|value| value.is_integer() && !self.is_boolean())?.numer().to_i64()
    }

    pub(crate) fn as_truth(&self) -> Option<bool> {
        self.value().filter(|_| self.is_boolean()).map(|value| !value.is_zero())
    }

    pub(crate) fn is_true(&self) -> bool {
        self.as_truth() == Some(true)
    }

    pub(crate) fn is_false(&self) -> bool {
        self.as_truth() == Some(false)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.value().is_some_and(Zero::is_zero)
    }

    pub(crate) fn is_boolean(&self) -> bool {
        self.0.boolean
    }

    pub(crate) fn has_clock(&self) -> bool {
        self.0.mentions & CLOCK != 0
    }

    pub(crate) fn has_parameter(&self) -> bool {
        self.0.mentions & PARAMETER != 0
    }

    pub(crate) fn has_variable(&self) -> bool {
        self.0.mentions & VARIABLE != 0
    }

    /// Reads nothing, though it may have no rational value.
    pub(crate) fn is_closed(&self) -> bool {
        self.0.mentions == 0
    }

    /// Mentions a clock or a parameter.
    pub(crate) fn is_timed(&self) -> bool {
        self.0.mentions & (CLOCK | PARAMETER) != 0
    }

    pub(crate) fn size(&self) -> usize {
        self.0.size as usize
    }

    /// The one of `items` that `self` indexes, counting from `first`, as a choice that halves the candidates each time.
    pub(crate) fn select<T: Clone>(
        &self,
        items: &[T],
        first: i64,
        choose: &impl Fn(&Expr, T, T) -> Result<T>,
    ) -> Result<T> {
        if let [only] = items {
            return Ok(only.clone());
        }
        let (left, right) = items.split_at(items.len() / 2);
        let middle = first + left.len() as i64;
        let is_left = self.compare(Relation::Less, Self::integer(middle));
        choose(&is_left, self.select(left, first, choose)?, self.select(right, middle, choose)?)
    }

    /// Whatever repeats a substitution calls this after each, so that no tree outgrows the stack.
    pub(crate) fn limited(self, place: Place) -> Result<Self> {
        if self.0.depth > DEPTH {
            return refuse(place, format!("this expression is more than {DEPTH} operators deep"));
        }
        if self.0.size > EXPRESSION_SIZE {
            return refuse(place, format!("written out, this expression has more than {EXPRESSION_SIZE} parts"));
        }
        Ok(self)
    }
}

/// `None` unless the operands are constants on which the operator has a rational value of moderate size.
fn evaluate(op: Op, operands: &[Expr]) -> Option<Rational> {
    let (a, b) = (operands.first()?.value()?, operands.last()?.value()?);
    let apply = |operator: Operator| operator.apply(a, b, NUMBER_BITS).ok();
    match op {
        Op::Negate => Some(-a),
        Op::Abs => Some(a.abs()),
        Op::Floor => Some(a.floor()),
        Op::Ceil => Some(a.ceil()),
        Op::Quotient => Some(apply(Operator::Divide)?.trunc()),
        Op::Remainder => Some(a - b * apply(Operator::Divide)?.trunc()),
        Op::Arithmetic(operator) => apply(operator),
        _ => None,
    }
}
