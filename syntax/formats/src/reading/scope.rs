//! Gives terms their meaning: resolves names, checks types, and writes out formulas and calls.

use std::collections::HashMap;

use pipta_model::{AutomatonId, Rational, Relation, VariableId};

use super::reals;
use super::term::{Function, Head, Term, Word};
use crate::error::{Place, Result, refuse, shortened};
use crate::format::Format;
use crate::limits::{ARRAY_LENGTH, DEPTH, Fuel};
use crate::network::Network;
use crate::network::expr::{Expr, Op};
use crate::network::scratch::Scratch;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Scalar(Expr),
    /// An array variable.
    Array(VariableId),
    /// Any other array: of constants, of clocks, or local.
    List(Vec<Value>),
}

/// A value under a name.
#[derive(Clone, Debug)]
pub(crate) struct Typed {
    pub(crate) value: Value,
    /// It has an integer type, so that dividing it rounds.
    pub(crate) integer: bool,
    /// It is a copy of an array that IMITATOR may also know by another name, so that a write would change both.
    pub(crate) shared: bool,
}

impl Typed {
    pub(crate) fn new(value: Value, integer: bool) -> Self {
        Self { value, integer, shared: false }
    }

    /// A local variable or an argument, which `term` has given its value.
    pub(crate) fn bound(term: &Term, value: Value, integer: bool) -> Self {
        let is_fresh = matches!(term.head, Head::List | Head::Call("array_copy" | "array_append"));
        let shared = match &value {
            Value::List(items) => !is_fresh || items.iter().any(|item| !matches!(item, Value::Scalar(_))),
            Value::Scalar(_) | Value::Array(_) => false,
        };
        Self { value, integer, shared }
    }
}

#[derive(Clone)]
pub(crate) enum Binding<'a> {
    Value(Typed),
    Formula(&'a Term<'a>),
    Function(&'a Function<'a>),
    /// Refused, with this reason, if it is ever used.
    Unusable(String),
}

/// Innermost last.
pub(crate) type Locals<'a> = Vec<(&'a str, Typed)>;

/// Where a term stands.
#[derive(Clone, Copy)]
pub(crate) struct Site<'s, 'a> {
    pub(crate) locals: &'s [(&'a str, Typed)],
    /// An integer is expected, so `/` rounds.
    pub(crate) integer: bool,
}

impl Site<'_, '_> {
    pub(crate) const GLOBAL: Self = Self { locals: &[], integer: false };
}

pub(crate) struct Scope<'a> {
    pub(crate) format: Format,
    pub(crate) network: Network,
    pub(crate) fuel: &'a Fuel,
    pub(crate) bindings: HashMap<&'a str, Binding<'a>>,
    /// PRISM's labels, which only properties see.
    pub(crate) labels: HashMap<&'a str, Binding<'a>>,
    /// Of the PRISM module being copied. It applies once formulas are written out.
    pub(crate) renaming: HashMap<&'a str, &'a str>,
    /// Of the automaton being read.
    pub(crate) scratch: Scratch,
    depth: u32,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(format: Format, fuel: &'a Fuel) -> Self {
        let (bindings, labels, renaming) = Default::default();
        Self {
            format,
            network: Network::default(),
            fuel,
            bindings,
            labels,
            renaming,
            scratch: Scratch::default(),
            depth: 0,
        }
    }

    pub(crate) fn declare(&mut self, name: Word<'a>, binding: Binding<'a>) -> Result<()> {
        match self.bindings.insert(name.text, binding) {
            Some(_) => name.refuse("is declared twice"),
            None => Ok(()),
        }
    }

    pub(crate) fn declare_value(&mut self, name: Word<'a>, value: Value, integer: bool) -> Result<()> {
        self.declare(name, Binding::Value(Typed::new(value, integer)))
    }

    pub(crate) fn renamed(&self, name: &'a str) -> &'a str {
        self.renaming.get(name).copied().unwrap_or(name)
    }

    /// Counts one step of a recursion through terms, formulas and calls. `weight` is its share of the stack.
    pub(crate) fn deeper<T>(
        &mut self,
        place: Place,
        weight: u32,
        inner: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.fuel.spend(1, place)?;
        if self.depth > DEPTH {
            return refuse(place, "this is defined in terms of itself, or nested too deeply");
        }
        self.depth += weight;
        let result = inner(self);
        self.depth -= weight;
        result
    }

    pub(crate) fn scalar(&mut self, term: &Term<'a>, site: Site<'_, 'a>) -> Result<Expr> {
        match self.value(term, site)? {
            Value::Scalar(expr) => Ok(expr),
            _ => refuse(term.place, "an operation on a whole array is not supported; use its elements"),
        }
    }

    pub(crate) fn condition(&mut self, term: &Term<'a>, site: Site<'_, 'a>) -> Result<Expr> {
        match self.scalar(term, Site { integer: false, ..site })? {
            expr if expr.is_boolean() => Ok(expr),
            expr if self.format == Format::TChecker => Ok(expr.equals(0).negated()),
            _ => refuse(term.place, "expected a condition, found a number"),
        }
    }

    /// A guard or invariant. The passes walk it written out, so it costs its full size.
    pub(crate) fn guard(&mut self, term: &Term<'a>, site: Site<'_, 'a>) -> Result<Expr> {
        let guard = self.condition(term, site)?;
        if guard.find(&|part| matches!(part.op(), Op::At(..))).is_some() {
            return refuse(term.place, "only a property can ask for a location");
        }
        self.settled(guard, term)
    }

    /// The value of `term`, to be written out in the network. Refuses a root or logarithm that is left in it.
    pub(crate) fn settled(&self, expr: Expr, term: &Term<'a>) -> Result<Expr> {
        self.fuel.spend(expr.size(), term.place)?;
        let is_real = |expr: &Expr| expr.is_closed() && expr.value().is_none();
        let Some(part) = expr.find(&|part| matches!(part.op(), Op::POWER | Op::Logarithm) && is_real(part)) else {
            return Ok(expr);
        };
        let mut culprit = Word { text: if part.op() == Op::POWER { "pow" } else { "log" }, place: term.place };
        term.names(&mut |name| match self.bindings.get(name.text) {
            Some(Binding::Value(Typed { value: Value::Scalar(value), .. })) if is_real(value) => culprit = name,
            _ => {}
        });
        culprit.refuse("has no rational value here, or one too large to compute with")
    }

    pub(crate) fn number(&mut self, term: &Term<'a>, site: Site<'_, 'a>) -> Result<Expr> {
        let expr = self.scalar(term, site)?;
        if expr.is_boolean() { refuse(term.place, "expected a number, found a condition") } else { Ok(expr) }
    }

    pub(crate) fn value(&mut self, term: &Term<'a>, site: Site<'_, 'a>) -> Result<Value> {
        let value = self.deeper(term.place, 1, |scope| match &term.head {
            Head::Number(value) => Ok(Value::Scalar(Expr::number(Rational::clone(value)))),
            Head::Truth(value) => Ok(Value::Scalar(Expr::truth(*value))),
            Head::Name(name) => scope.look_up(name, term.place, site),
            Head::Label(name) => scope.label(name, term.place).map(Value::Scalar),
            Head::Located => {
                scope.located(term, site).map(|(automaton, location)| Value::Scalar(Expr::at(automaton, location)))
            }
            Head::Quantified(op) => scope.quantified(*op, term, site).map(Value::Scalar),
            Head::Apply(op) => scope.operation(*op, &term.operands, site).map(Value::Scalar),
            Head::Call(name) => scope.call(name, term, site),
            Head::Index => scope.index(term, site),
            Head::Query(_) | Head::Temporal(..) | Head::Unsupported(_) => refuse(term.place, "expected an expression"),
            Head::List => {
                term.operands.iter().map(|item| scope.value(item, site)).collect::<Result<_>>().map(Value::List)
            }
        })?;
        match value {
            Value::Scalar(expr) if expr.is_closed() && expr.value().is_none() => {
                self.fuel.spend(16 * expr.size(), term.place)?;
                reals::exact(&expr).unwrap_or(expr).limited(term.place).map(Value::Scalar)
            }
            Value::Scalar(expr) => expr.limited(term.place).map(Value::Scalar),
            array => Ok(array),
        }
    }

    fn look_up(&mut self, name: &'a str, place: Place, site: Site<'_, 'a>) -> Result<Value> {
        let local = site.locals.iter().rev().find(|(local, _)| *local == name).map(|(_, typed)| typed);
        let global = match self.bindings.get(name) {
            formula @ Some(Binding::Formula(_)) => formula,
            unchanged if self.renaming.is_empty() => unchanged,
            _ => self.bindings.get(self.renamed(name)),
        };
        match (local, global) {
            (Some(typed), _) | (_, Some(Binding::Value(typed))) => {
                self.fuel.spend(typed.value.size(), place)?;
                Ok(typed.value.clone())
            }
            (_, Some(&Binding::Formula(body))) => self.value(body, site),
            (_, Some(Binding::Unusable(reason))) => refuse(place, reason.clone()),
            (_, Some(Binding::Function(_))) => {
                refuse(place, format!("the function `{}` needs arguments", shortened(name)))
            }
            (None, None) => refuse(place, format!("`{}` is not declared", shortened(self.renamed(name)))),
        }
    }

    fn label(&mut self, name: &str, place: Place) -> Result<Expr> {
        match self.labels.get(name) {
            Some(&Binding::Formula(body)) => self.condition(body, Site::GLOBAL),
            Some(Binding::Value(Typed { value: Value::Scalar(condition), .. })) => Ok(condition.clone()),
            Some(Binding::Unusable(reason)) => refuse(place, reason.clone()),
            _ => refuse(place, format!("there is no label \"{}\"", shortened(name))),
        }
    }

    /// The automaton and location of a [`Head::Located`] term.
    pub(crate) fn located(&mut self, term: &Term<'a>, site: Site<'_, 'a>) -> Result<(AutomatonId, usize)> {
        let automaton = &self.member_name(&term.operands[0], site)?;
        let location = term.operands[1].word().map_or("", |word| word.text);
        let Some(id) =
            self.network.automata.iter().position(|candidate| candidate.name == *automaton).map(AutomatonId::new)
        else {
            return refuse(term.operands[0].place, format!("there is no automaton `{}`", shortened(automaton)));
        };
        let locations = &self.network.automata[id].locations;
        self.fuel.spend((self.network.automata.len() + locations.len()) / 16, term.place)?;
        match locations.iter().position(|candidate| candidate.name == location) {
            Some(index) => Ok((id, index)),
            None => refuse(term.operands[1].place, format!("`{automaton}` has no location `{}`", shortened(location))),
        }
    }

    /// Whether a term has an integer type. A bare number has none: it takes that of its surroundings.
    pub(crate) fn is_integer(&self, term: &Term<'a>, site: Site<'_, 'a>) -> bool {
        match (&term.head, self.format) {
            (_, Format::Prism) => false,
            (_, Format::TChecker) => true,
            (Head::Name(name), _) => match site.locals.iter().rev().find(|(local, _)| local == name) {
                Some((_, typed)) => typed.integer,
                None => matches!(self.bindings.get(name), Some(Binding::Value(Typed { integer: true, .. }))),
            },
            (Head::Call("mod" | "int_div" | "array_length"), _) => true,
            (Head::Index | Head::Call("pow"), _) => {
                term.operands.first().is_some_and(|first| self.is_integer(first, site))
            }
            (Head::Call(name), _) => {
                matches!(self.bindings.get(name), Some(Binding::Function(function)) if function.integer)
            }
            (Head::Apply(Op::ADD | Op::SUBTRACT | Op::MULTIPLY | Op::DIVIDE | Op::Negate), _) => {
                term.operands.iter().any(|operand| self.is_integer(operand, site))
            }
            _ => false,
        }
    }

    pub(super) fn numbers(&mut self, terms: &[Term<'a>], site: Site<'_, 'a>) -> Result<Vec<Expr>> {
        terms.iter().map(|term| self.number(term, site)).collect()
    }

    fn operation(&mut self, op: Op, terms: &[Term<'a>], site: Site<'_, 'a>) -> Result<Expr> {
        let operands = match op {
            Op::And | Op::Or | Op::Not => terms.iter().map(|term| self.condition(term, site)).collect::<Result<_>>()?,
            Op::If => {
                let condition = self.condition(&terms[0], site)?;
                [condition].into_iter().chain(self.alike(&terms[1], &terms[2], site)?).collect()
            }
            Op::Compare(relation) => return self.comparison(&terms[0], relation, &terms[1], site),
            _ => self.numbers(terms, site)?,
        };
        let rounds = op == Op::DIVIDE && (site.integer || terms.iter().any(|term| self.is_integer(term, site)));
        Ok(Expr::apply(if rounds { Op::Quotient } else { op }, operands))
    }

    fn alike(&mut self, left: &Term<'a>, right: &Term<'a>, site: Site<'_, 'a>) -> Result<[Expr; 2]> {
        let pair = [self.scalar(left, site)?, self.scalar(right, site)?];
        if pair[0].is_boolean() != pair[1].is_boolean() {
            return refuse(right.place, "a number and a condition are mixed here");
        }
        Ok(pair)
    }

    pub(super) fn comparison(
        &mut self,
        left: &Term<'a>,
        relation: Relation,
        right: &Term<'a>,
        site: Site<'_, 'a>,
    ) -> Result<Expr> {
        let site = Site { integer: self.is_integer(left, site) || self.is_integer(right, site), ..site };
        let pair = self.alike(left, right, site)?;
        let ordered = pair[0].is_boolean() && !matches!(relation, Relation::Equal | Relation::NotEqual);
        if ordered && self.format != Format::Imitator {
            return refuse(left.place, "only numbers are ordered; join two comparisons with a conjunction");
        }
        // IMITATOR puts `False` before `True`.
        let [left, right] =
            pair.map(|side| if ordered { side.choose(Expr::integer(1), Expr::integer(0)) } else { side });
        Ok(left.compare(relation, right))
    }

    fn index(&mut self, term: &Term<'a>, site: Site<'_, 'a>) -> Result<Value> {
        let array = self.value(&term.operands[0], site)?;
        let index = self.subscript(&term.operands[1], &array, site)?;
        match array {
            Value::Array(id) => Ok(Value::Scalar(self.network.read_element(id, index))),
            Value::List(items) => match index.as_integer() {
                Some(index) => Ok(items[index as usize].clone()),
                None => index.select(&items, 0, &|test, a, b| Value::choice(test, a, b, term.place)),
            },
            Value::Scalar(_) => Ok(array),
        }
    }

    /// An index into `array`. In TChecker a scalar is an array of one.
    pub(crate) fn subscript(&mut self, term: &Term<'a>, array: &Value, site: Site<'_, 'a>) -> Result<Expr> {
        let length = match array {
            Value::Array(id) => self.network.variables[*id].length.unwrap_or(1),
            Value::List(items) => items.len(),
            Value::Scalar(_) if self.format == Format::TChecker => 1,
            Value::Scalar(_) => return refuse(term.place, "only an array has an index"),
        };
        let index = self.number(term, Site { integer: true, ..site })?;
        if index.is_timed() {
            return refuse(term.place, "an index cannot depend on clocks or parameters");
        }
        let fits = index.as_integer().is_some_and(|index| (0..length as i64).contains(&index));
        if length == 0 || (index.value().is_some() && !fits) {
            return refuse(term.place, format!("this index is outside an array of {length}"));
        }
        Ok(index)
    }

    /// The elements of an array, or `None` for a scalar.
    pub(crate) fn elements(&self, value: Value) -> Option<Vec<Value>> {
        match value {
            Value::Scalar(_) => None,
            Value::List(items) => Some(items),
            Value::Array(id) => {
                let element = |index| Value::Scalar(self.network.read_element(id, Expr::integer(index as i64)));
                Some((0..self.network.variables[id].length?).map(element).collect())
            }
        }
    }
}

impl Value {
    /// `condition ? then : otherwise`.
    pub(crate) fn choice(condition: &Expr, then: Self, otherwise: Self, place: Place) -> Result<Self> {
        match (then, otherwise) {
            (Self::Scalar(a), Self::Scalar(b)) if a.is_boolean() == b.is_boolean() => {
                condition.choose(a, b).limited(place).map(Self::Scalar)
            }
            (Self::List(a), Self::List(b)) if a.len() == b.len() => a
                .into_iter()
                .zip(b)
                .map(|(a, b)| Self::choice(condition, a, b, place))
                .collect::<Result<_>>()
                .map(Self::List),
            _ => refuse(place, "the values that this chooses among differ in type"),
        }
    }

    pub(crate) fn reads(&self, variable: VariableId) -> bool {
        match self {
            Self::Scalar(expr) => expr.reads(variable),
            Self::Array(id) => *id == variable,
            Self::List(items) => items.iter().any(|item| item.reads(variable)),
        }
    }

    /// Steps of fuel that a copy costs.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::List(items) => items.iter().map(Self::size).sum::<usize>() + 1,
            _ => 1,
        }
    }
}

/// The declared length of an array.
pub(crate) fn array_length(length: Option<i64>, place: Place) -> Result<usize> {
    match length.and_then(|length| usize::try_from(length).ok()) {
        Some(length @ 1..=ARRAY_LENGTH) => Ok(length),
        _ => refuse(place, format!("the length of an array must be a constant from 1 to {ARRAY_LENGTH}")),
    }
}
