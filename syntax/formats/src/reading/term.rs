//! Expressions and statements as written, before names mean anything.

use std::fmt;

use pipta_model::{Aim, Rational, Relation};

use crate::error::{Place, Result, refuse, shortened};
use crate::limits::DEPTH;
use crate::network::expr::Op;

/// A name as written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<'a> {
    pub(crate) text: &'a str,
    pub(crate) place: Place,
}

impl Word<'_> {
    /// Refuses at the name, with a message that has the name for its subject.
    pub(crate) fn refuse<T>(self, predicate: impl fmt::Display) -> Result<T> {
        refuse(self.place, format!("`{self}` {predicate}"))
    }
}

impl fmt::Display for Word<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&shortened(self.text))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Term<'a> {
    pub(crate) place: Place,
    pub(crate) head: Head<'a>,
    pub(crate) operands: Vec<Term<'a>>,
    depth: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum Head<'a> {
    Number(Box<Rational>),
    Truth(bool),
    Name(&'a str),
    /// PRISM's `"name"`.
    Label(&'a str),
    /// IMITATOR's `loc[automaton] = location`; the operands are the two names, the first perhaps with an index.
    Located,
    /// IMITATOR's `forall` as `And`, or `exists` as `Or`; the operands are the index, its two ends and the body.
    Quantified(Op),
    Apply(Op),
    Call(&'a str),
    Index,
    List,
    /// PRISM's `P`, `R`, `E` or `A`; the operands are the path formula and, with a relation, the bound.
    Query(Box<Query<'a>>),
    /// PRISM's `X`, `F`, `G`, `U`, `W` or `R`; the operands are its formulas, then a bound for each relation.
    Temporal(char, &'static [Relation]),
    /// A part of PRISM's properties that has no meaning here, and what to call it.
    Unsupported(&'static str),
}

#[derive(Clone, Debug)]
pub(crate) struct Query<'a> {
    pub(crate) operator: char,
    /// As in `Pmaxmin`.
    pub(crate) aims: &'static [Aim],
    /// `None` for `=?`.
    pub(crate) relation: Option<Relation>,
    /// A reward structure's name, as a label, or its number.
    pub(crate) rewards: Option<Term<'a>>,
}

impl<'a> Term<'a> {
    /// A term that is too deep loses its operands, so that no walk of a tree exhausts the stack. The grammars refuse it.
    pub(crate) fn new(place: Place, head: Head<'a>, operands: Vec<Self>) -> Self {
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        Self { place, head, operands: if depth > DEPTH { Vec::new() } else { operands }, depth }
    }

    pub(crate) fn is_too_deep(&self) -> bool {
        self.depth > DEPTH
    }

    pub(crate) fn leaf(place: Place, head: Head<'a>) -> Self {
        Self { place, head, operands: Vec::new(), depth: 1 }
    }

    pub(crate) fn named(word: Word<'a>) -> Self {
        Self::leaf(word.place, Head::Name(word.text))
    }

    pub(crate) fn apply(place: Place, op: Op, operands: Vec<Self>) -> Self {
        Self::new(place, Head::Apply(op), operands)
    }

    /// A chain of conjunctions, or of disjunctions, stays flat however long it is.
    pub(crate) fn binary(mut self, op: Op, right: Self) -> Self {
        if !matches!((op, &self.head), (Op::And, Head::Apply(Op::And)) | (Op::Or, Head::Apply(Op::Or))) {
            return Self::apply(self.place, op, vec![self, right]);
        }
        self.depth = self.depth.max(right.depth + 1);
        self.operands.push(right);
        self
    }

    pub(crate) fn negated(self) -> Self {
        Self::apply(self.place, Op::Not, vec![self])
    }

    pub(crate) fn implies(self, conclusion: Self) -> Self {
        self.negated().binary(Op::Or, conclusion)
    }

    pub(crate) fn indexed(self, index: Self) -> Self {
        Self::new(self.place, Head::Index, vec![self, index])
    }

    pub(crate) fn word(&self) -> Option<Word<'a>> {
        match self.head {
            Head::Name(text) => Some(Word { text, place: self.place }),
            _ => None,
        }
    }

    pub(crate) fn find(&self, wanted: &impl Fn(&Head<'a>) -> bool) -> Option<&Self> {
        if wanted(&self.head) { Some(self) } else { self.operands.iter().find_map(|operand| operand.find(wanted)) }
    }

    /// Visits every name, in any position.
    pub(crate) fn names(&self, visit: &mut impl FnMut(Word<'a>)) {
        self.word().map(&mut *visit);
        self.operands.iter().for_each(|operand| operand.names(visit));
    }
}

#[derive(Debug)]
pub(crate) enum Statement<'a> {
    Assign {
        target: Term<'a>,
        value: Term<'a>,
    },
    Local {
        name: Word<'a>,
        integer: bool,
        value: Term<'a>,
    },
    /// Of zeros.
    LocalArray {
        name: Word<'a>,
        length: Term<'a>,
    },
    If {
        condition: Term<'a>,
        then: Vec<Self>,
        otherwise: Vec<Self>,
    },
    While {
        condition: Term<'a>,
        body: Vec<Self>,
    },
    For {
        name: Word<'a>,
        from: Term<'a>,
        to: Term<'a>,
        step: i64,
        body: Vec<Self>,
    },
    /// Evaluated for its effects.
    Evaluate(Term<'a>),
}

#[derive(Debug)]
pub(crate) struct Function<'a> {
    pub(crate) name: Word<'a>,
    /// Each with whether its type is an integer one.
    pub(crate) parameters: Vec<(Word<'a>, bool)>,
    pub(crate) integer: bool,
    pub(crate) body: Vec<Statement<'a>>,
    pub(crate) result: Option<Term<'a>>,
}
