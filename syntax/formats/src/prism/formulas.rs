//! Brings a property to the one shape that goals and measures have: reach a target, within some bounds, while a
//! condition holds.

use num_traits::{One, Zero};
use pipta_model::{Aim, Prefix, Rational, Relation};

use super::constants::Constants;
use super::tree::Model;
use crate::error::Remark;
use crate::network::expr::{Expr, Op};
use crate::passes::guards::clock_comparison;
use crate::reading::scope::{Binding, Scope, Site};
use crate::reading::term::{Head, Query, Term};

pub(super) enum Failure {
    Refused(Remark),
    /// The property is well-formed, but nothing here answers it; and why.
    LeftOut(String),
}

impl From<Remark> for Failure {
    fn from(remark: Remark) -> Self {
        Self::Refused(remark)
    }
}

pub(super) type Understood<T> = Result<T, Failure>;

pub(super) fn leave_out<T>(why: impl Into<String>) -> Understood<T> {
    Err(Failure::LeftOut(why.into()))
}

/// `stay U target`, or with `complement` its negation.
pub(super) struct Path {
    pub(super) stay: Expr,
    pub(super) target: Expr,
    /// On the time, or the number of steps.
    pub(super) bounds: Vec<(Relation, Expr)>,
    pub(super) complement: bool,
}

/// The prefix and the threshold are those of `stay U target` itself, not of its complement.
pub(super) struct Question<'t, 'a> {
    pub(super) query: &'t Query<'a>,
    pub(super) path: Path,
    pub(super) prefix: Option<Prefix>,
    pub(super) threshold: Option<(Relation, Rational)>,
}

pub(super) struct Reader<'s, 'a> {
    pub(super) scope: &'s mut Scope<'a>,
    pub(super) model: &'a Model<'a>,
    pub(super) constants: &'s Constants,
    pub(super) several_starts: bool,
}

pub(super) const SEVERAL_STARTS: &str = "the model has several initial states, and PRISM answers for each";

pub(super) fn is_modal(head: &Head) -> bool {
    matches!(head, Head::Query(_) | Head::Temporal(..) | Head::Unsupported(_))
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn question<'t>(&mut self, formula: &'t Term<'a>) -> Understood<Question<'t, 'a>> {
        match (&formula.head, &formula.operands[..]) {
            (Head::Query(query), [path, bound @ ..]) => self.query(query, path, query.relation.zip(bound.first())),
            (&Head::Apply(Op::Compare(relation)), [Term { head: Head::Query(query), operands, .. }, bound])
                if query.relation.is_none() && !query.aims.is_empty() =>
            {
                self.query(query, &operands[0], Some((relation, bound)))
            }
            (Head::Apply(Op::Not), [inner]) => {
                let question = self.question(inner)?;
                let Some((relation, bound)) = question.threshold else { return leave_out("it negates a number") };
                Ok(Question { threshold: Some((relation.negated(), bound)), ..question })
            }
            _ => obstacle(formula, "it combines operators such as `P` with others"),
        }
    }

    /// For `E [ G c ]` and `A [ F !c ]` without clocks: whether it is the second, and `c`.
    pub(super) fn forever(&mut self, formula: &Term<'a>) -> Understood<Option<(bool, Expr)>> {
        let (Head::Query(query), [path]) = (&formula.head, &formula.operands[..]) else { return Ok(None) };
        if !matches!(query.operator, 'E' | 'A') || self.model.timed || self.several_starts {
            return Ok(None);
        }
        let Path { stay, target, bounds, complement } = self.path(path)?;
        let is_plain = stay.is_true() && bounds.is_empty() && complement == (query.operator == 'E');
        Ok(is_plain.then(|| (!complement, target.negated())))
    }

    fn query<'t>(
        &mut self,
        query: &'t Query<'a>,
        path: &Term<'a>,
        bound: Option<(Relation, &Term<'a>)>,
    ) -> Understood<Question<'t, 'a>> {
        let path = self.path(path)?;
        let threshold = match (query.operator, bound) {
            // `E F` and `A G` are decided by a finite run, which has a positive probability.
            ('E', _) if !path.complement => Some((Relation::Greater, Rational::zero())),
            ('A', _) if path.complement => Some((Relation::AtLeast, Rational::one())),
            ('E' | 'A', _) => {
                return leave_out(
                    "`E` and `A` take this path formula only without clocks or bounds, as `G` or `F`, from one initial state",
                );
            }
            (_, Some((Relation::Equal | Relation::NotEqual, _))) => {
                return leave_out("a bound must be `<`, `<=`, `>=` or `>`");
            }
            (_, Some((relation, term))) => {
                let bound = self.constant(term)?;
                if query.operator == 'P' && !(Rational::zero()..=Rational::one()).contains(&bound) {
                    let message = format!("this bound is {}, outside 0..1", pipta_syntax::show_number(&bound));
                    return Err(Remark { place: term.place, message }.into());
                }
                Some((relation, bound))
            }
            (_, None) => None,
        };
        let aims = match (query.operator, query.aims, &threshold) {
            ('E', ..) | (_, [], Some((Relation::Less | Relation::AtMost, _))) => &[Aim::Max],
            (_, [], Some(_)) => &[Aim::Min],
            (_, aims, _) => aims,
        };
        let aim = |aim: &Aim| if path.complement { aim.opposite() } else { *aim };
        let prefix = aims.first().zip(aims.last()).map(|(a, b)| Prefix { scheduler: aim(a), implementation: aim(b) });
        let flipped = |(relation, bound): (Relation, _)| (relation.mirrored(), Rational::one() - bound);
        Ok(Question {
            query,
            prefix,
            threshold: if path.complement { threshold.map(flipped) } else { threshold },
            path,
        })
    }

    fn path(&mut self, formula: &Term<'a>) -> Understood<Path> {
        const NESTED: &str = "a path formula must be one of `X`, `F`, `G`, `U`, `W` and `R`, on conditions";
        let (letter, relations) = match formula.head {
            Head::Temporal(letter, relations) => (letter, relations),
            Head::Apply(Op::Not) => {
                return self.path(&formula.operands[0]).map(|it| Path { complement: !it.complement, ..it });
            }
            _ => return obstacle(formula, NESTED),
        };
        let (conditions, ends) = formula.operands.split_at(formula.operands.len() - relations.len());
        if conditions.iter().chain(ends).any(|operand| operand.find(&is_modal).is_some()) {
            return obstacle(formula, NESTED);
        }
        let (a, b) = (self.condition(&conditions[0])?, self.condition(&conditions[conditions.len() - 1])?);
        let mut bounds = Vec::new();
        for (&relation, end) in relations.iter().zip(ends) {
            let bound = match self.model.timed {
                true => self.scope.number(end, Site::GLOBAL).and_then(|bound| self.scope.settled(bound, end))?,
                false => Expr::number(self.constant(end)?),
            };
            if bound.has_clock() || bound.has_variable() || !(self.model.timed || bound.as_integer().is_some()) {
                return Err(Remark { place: end.place, message: "expected a constant integer".into() }.into());
            }
            bounds.extend((relation != Relation::AtLeast || !bound.is_zero()).then_some((relation, bound)));
        }
        let always = Expr::truth(true);
        let (stay, target, complement) = match letter {
            'F' => (always, b, false),
            'G' => (always, b.negated(), true),
            'U' => (a, b, false),
            'W' => (b.negated(), a.negated().and(b.negated()), true),
            'R' => (a.negated(), b.negated(), true),
            _ if self.model.timed || !bounds.is_empty() => {
                return leave_out("`X` is supported only for one step, without clocks");
            }
            // The next state agrees with the first, unless one step reaches the opposite.
            _ => {
                bounds.push((Relation::AtMost, Expr::integer(1)));
                if self.initially(&b)?.is_true() { (always, b.negated(), true) } else { (always, b, false) }
            }
        };
        Ok(Path { stay, target, bounds, complement })
    }

    /// A condition or number, in which a clock stands only alone on the left of a comparison.
    pub(super) fn value(&mut self, term: &Term<'a>) -> Understood<Expr> {
        let reason = |head: &Head| match head {
            Head::Label(name) => match self.scope.labels.get(name) {
                Some(Binding::Unusable(reason)) => Some(reason.clone()),
                _ => None,
            },
            _ => None,
        };
        if let Some(reason) = term.find(&|head| reason(head).is_some()).and_then(|label| reason(&label.head)) {
            return leave_out(reason);
        }
        let value = self.scope.scalar(term, Site::GLOBAL).and_then(|value| self.scope.settled(value, term))?;
        if value.rewritten(&mut |part| clock_comparison(part).map(|(_, _, bound)| bound.equals(0))).has_clock() {
            return leave_out("it reads a clock other than by comparing it with a bound");
        }
        Ok(self.constants.require_values(&self.scope.network, value, term.place)?)
    }

    pub(super) fn condition(&mut self, term: &Term<'a>) -> Understood<Expr> {
        let value = self.value(term)?;
        Ok(if value.is_boolean() { value } else { self.scope.condition(term, Site::GLOBAL)? })
    }

    /// A bound. The other properties can be answered even if this one lacks the value of a constant.
    pub(super) fn constant(&mut self, term: &Term<'a>) -> Understood<Rational> {
        if let Some(advice) = self.constants.advice_for(self.model, term) {
            return leave_out(advice);
        }
        let value = self.scope.number(term, Site::GLOBAL).and_then(|value| self.scope.settled(value, term))?;
        Ok(value.value().cloned().ok_or(Remark { place: term.place, message: "expected a constant".into() })?)
    }

    pub(super) fn initially(&self, expr: &Expr) -> Understood<Expr> {
        let variables = &self.scope.network.variables;
        match expr.rewritten(&mut |part| part.variable_id().map(|id| variables[id].initial.clone())) {
            _ if expr.has_clock() => leave_out("it reads a clock"),
            _ if self.several_starts && expr.has_variable() => leave_out(SEVERAL_STARTS),
            value if value.value().is_none() => leave_out("it has no value in the initial state"),
            value => Ok(value),
        }
    }
}

/// Leaves a formula out for the first unsupported part in it, or else for its shape.
fn obstacle<T>(formula: &Term, shape: &str) -> Understood<T> {
    match formula.find(&|head| matches!(head, Head::Unsupported(_))) {
        Some(Term { head: Head::Unsupported(what), .. }) => leave_out(format!("{what} is not supported")),
        _ => leave_out(shape),
    }
}
