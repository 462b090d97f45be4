//! IMITATOR's `forall` and `exists`, and the members of its families: `x[i]`, where `i` is known before the run.

use super::lexer::Kind;
use super::parser::Parser;
use super::scope::{Locals, Scope, Site, Typed, Value};
use super::term::{Head, Term};
use crate::error::{Result, refuse};
use crate::network::expr::{Expr, Op};

/// The name that IMITATOR gives a member, also in its answers.
pub(crate) fn member(family: &str, index: i64) -> String {
    format!("{family}___{index}")
}

impl<'a> Parser<'a> {
    /// Before version 3.4 the two words were free for other uses.
    pub(crate) fn sees_quantifier(&self) -> bool {
        (self.sees("forall") || (self.in_property && self.sees("exists")))
            && self.ahead(1).kind == Kind::Name
            && self.spelling(2) == "in"
    }

    /// `body`, perhaps after `forall i in [a, b]:` or its `exists`.
    pub(crate) fn quantified(&mut self, body: impl FnOnce(&mut Self) -> Result<Term<'a>>) -> Result<Term<'a>> {
        if !self.sees_quantifier() {
            return body(self);
        }
        let word = self.advance();
        let index = Term::named(self.name("a name")?);
        self.expect("in")?;
        self.expect("[")?;
        let from = self.term()?;
        self.expect(",")?;
        let to = self.term()?;
        self.expect("]")?;
        self.expect(":")?;
        let op = if word.text == "forall" { Op::And } else { Op::Or };
        Term::new(word.place, Head::Quantified(op), vec![index, from, to, self.nested(body)?])
    }

    /// `name`, with the index that may follow it.
    pub(crate) fn indexed(&mut self, name: Term<'a>) -> Result<Term<'a>> {
        if !self.eat("[") {
            return Ok(name);
        }
        let member = Term::new(name.place, Head::Index, vec![name, self.term()?])?;
        self.expect("]").map(|()| member)
    }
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
