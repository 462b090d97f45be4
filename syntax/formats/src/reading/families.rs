//! IMITATOR's `forall` and `exists`, and the members of its families: `x[i]`, where `i` is known before the run.

use super::scope::{Locals, Scope, Site, Typed, Value};
use super::term::{Head, Term};
use crate::error::{Result, refuse};
use crate::network::expr::{Expr, Op};

/// The name that IMITATOR gives a member, also in its answers.
pub(crate) fn member(family: &str, index: i64) -> String {
    format!("{family}___{index}")
}

impl<'a> Scope<'a> {
    /// The body of a quantifier with its locals for each value of the index. Any other term stands for itself.
    pub(crate) fn rounds<'t>(
        &mut self,
        term: &'t Term<'a>,
        site: Site<'_, 'a>,
    ) -> Result<(&'t Term<'a>, Vec<Locals<'a>>)> {
        let (Head::Quantified(_), [index, from, to, body]) = (&term.head, &term.operands[..]) else {
            return Ok((term, vec![site.locals.to_vec()]));
        };
        let name = index.word().map_or("", |word| word.text);
        let range = self.known_integer(from, site)?..=self.known_integer(to, site)?;
        let cost = 16 + site.locals.iter().map(|(_, local)| local.value.size()).sum::<usize>();
        let round = |value| {
            self.fuel.spend(cost, term.place)?;
            // It is put in as a bare number, which takes the type of its surroundings.
            let index = Typed::new(Value::Scalar(Expr::integer(value)), false);
            Ok([site.locals, &[(name, index)]].concat())
        };
        Ok((body, range.map(round).collect::<Result<_>>()?))
    }

    pub(super) fn quantified(&mut self, op: Op, term: &Term<'a>, site: Site<'_, 'a>) -> Result<Expr> {
        let (body, rounds) = self.rounds(term, site)?;
        let parts = rounds.iter().map(|locals| self.condition(body, Site { locals, ..site }));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        Ok(if op == Op::And { Expr::all(parts) } else { Expr::any(parts) })
    }

    /// The automaton or action that a name stands for, with or without an index.
    pub(crate) fn member_name(&mut self, term: &Term<'a>, site: Site<'_, 'a>) -> Result<String> {
        match (term.word(), &term.head, &term.operands[..]) {
            (Some(name), ..) => Ok(name.text.to_owned()),
            (_, Head::Index, [Term { head: Head::Name(family), .. }, index]) => {
                Ok(member(family, self.known_integer(index, site)?))
            }
            _ => refuse(term.place, "expected a name, with at most one index"),
        }
    }

    pub(crate) fn known_integer(&mut self, term: &Term<'a>, site: Site<'_, 'a>) -> Result<i64> {
        match self.number(term, Site { integer: true, ..site })?.as_integer() {
            Some(value) => Ok(value),
            None => refuse(term.place, "expected a whole number that is constant"),
        }
    }
}
