//! The grammar of declarations (`keyword:field:field{key: value : key: value}`, one to a line), and of the expressions
//! and statements in their attributes.

use std::ops::Range;

use chumsky::prelude::*;
use pipta_model::Relation::{self, Equal};

use super::lexer::{code, layout};
use crate::error::{Place, Result};
use crate::network::expr::Op::{self, Compare};
use crate::reading::combinators::*;
use crate::reading::term::{Head, Statement, Term, Word};
use crate::reading::tokens::{Token, is_blank};

pub(super) struct Declaration<'a> {
    pub(super) keyword: Word<'a>,
    pub(super) fields: Vec<Word<'a>>,
    pub(super) attributes: Vec<(Word<'a>, Word<'a>)>,
}

fn trimmed(text: &str, start: usize) -> Word<'_> {
    let rest = text.trim_start_matches(is_blank);
    Word { text: rest.trim_end_matches(is_blank), place: Place::at(start + text.len() - rest.len()) }
}

/// The parts of `word` between separators, without the blanks around them.
pub(super) fn split(word: Word<'_>, separator: char) -> impl Iterator<Item = Word<'_>> {
    word.text.split(separator).scan(word.place.0 as usize, move |start, part| {
        Some(trimmed(part, std::mem::replace(start, *start + part.len() + separator.len_utf8())))
    })
}

pub(super) fn declarations<'a>(text: &'a str, file: Range<usize>) -> Result<Vec<Declaration<'a>>> {
    let until = |stops: &'static str| {
        let part = select! { token if !matches!(token, Token::Symbol(symbol) if stops.contains(symbol)) => () };
        let word = part.repeated().count().map_with(move |count, e: &mut Parsed<'a, '_>| {
            let span = e.span();
            trimmed(if count == 0 { "" } else { &text[span.into_range()] }, span.start)
        });
        word.boxed()
    };
    let fields = |stops| until(stops).separated_by(token(":")).collect::<Vec<_>>();
    let inside =
        fields(":{}").delimited_by(token("{"), token("}")).then(until("#\n")).validate(|(parts, rest), e, _| {
            let is_empty = matches!(parts[..], [Word { text: "", .. }]);
            if let Some(pair) = parts.chunks(2).find(|pair| !is_empty && (pair.len() < 2 || pair[0].text.is_empty())) {
                e.state().refuse(pair[0].place, "expected an attribute, written `key: value` or `key:`");
            }
            if !rest.text.is_empty() {
                e.state().refuse(rest.place, "expected the end of the line after `}`");
            }
            parts.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
        });
    let attributes = inside.or(refused(token("{"), |_| "this `{` is never closed".into()));
    let comment = token("#").then(until("\n"));
    let line =
        fields(":{#\n").then(attributes.or_not()).then_ignore(comment.or_not()).map(|(mut fields, attributes)| {
            let keyword = fields.remove(0);
            let is_blank = keyword.text.is_empty() && fields.is_empty() && attributes.is_none();
            (!is_blank).then(|| Declaration { keyword, fields, attributes: attributes.unwrap_or_default() })
        });
    let lines: Vec<_> = parse(&line.separated_by(token("\n")).collect().boxed(), layout(text, file)?)?;
    Ok(lines.into_iter().flatten().collect())
}

/// The rules for what fields and attributes hold.
pub(super) struct Grammar<'a> {
    text: &'a str,
    term: Rule<'a, Term<'a>>,
    statements: Rule<'a, Vec<Statement<'a>>>,
}

impl<'a> Grammar<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let term = term();
        Self { text, statements: statements(&term), term }
    }

    pub(super) fn term(&self, value: Word) -> Result<Term<'a>> {
        self.parse(&self.term, value)
    }

    pub(super) fn statements(&self, value: Word) -> Result<Vec<Statement<'a>>> {
        self.parse(&self.statements, value)
    }

    fn parse<O>(&self, rule: &Rule<'a, O>, Word { text, place: Place(start) }: Word) -> Result<O> {
        parse(rule, code(self.text, start as usize..start as usize + text.len())?)
    }
}

fn name<'a>() -> Rule<'a, Word<'a>> {
    word("a name", |_| false)
}

fn term<'a>() -> Rule<'a, Term<'a>> {
    let term = recursive(|term| {
        let term: Rule<Term> = term.boxed();
        let after = |keyword| token(keyword).ignore_then(term.clone());
        let conditional = unlisted(&["if"]).ignore_then(group((term.clone(), after("then"), after("else"))));
        let conditional =
            conditional.map(|(test, then, otherwise)| Term::apply(test.place, Op::If, vec![test, then, otherwise]));
        // A conjunction of one keeps a comparison in brackets out of a chain.
        let unchained = |term: Term<'a>| match term.head {
            Head::Apply(Compare(_)) => Term::apply(term.place, Op::And, vec![term]),
            _ => term,
        };
        let inside = conditional.or(unlisted(&["if"]).not().ignore_then(term.clone()).map(unchained));
        let atom = choice((
            unlisted(&["+"]).or_not().ignore_then(number()),
            name().map(Term::named),
            token("(").ignore_then(nested(inside.then_ignore(token(")")))),
        ));
        let index = unlisted(&["["]).ignore_then(nested(term.clone().then_ignore(token("]"))));
        let operators = vec![
            left(COMPARISON, choice((meaning(&[("==", Equal)]), meaning(UNEQUAL), meaning(ORDERS))), comparison),
            binary(PRODUCT, &[("%", Op::Remainder)]),
            left(IMPLIES, unlisted(&["=>"]), |a, _, b| a.implies(b)),
            unary(COMPARISON, &[("!", Op::Not)]),
        ];
        expression(atom.foldl(index.repeated(), Term::indexed).boxed(), [junctions(), arithmetic(), operators].concat())
    });
    term.boxed()
}

/// `a < x < b` compares `x` twice.
fn comparison<'a>(left: Term<'a>, relation: Relation, right: Term<'a>) -> Term<'a> {
    let op = Compare(relation);
    match (&left.head, &left.operands[..]) {
        (Head::Apply(Compare(_)), [_, middle]) => {
            let second = Term::apply(left.place, op, vec![middle.clone(), right]);
            left.binary(Op::And, second)
        }
        _ => left.binary(op, right),
    }
}

fn statements<'a>(term: &Rule<'a, Term<'a>>) -> Rule<'a, Vec<Statement<'a>>> {
    let sequence = recursive(|sequence| {
        let after = |keyword| token(keyword).ignore_then(sequence.clone());
        let if_ = group((term.clone(), after("then"), after("else").or_not())).map(|(condition, then, otherwise)| {
            Statement::If { condition, then, otherwise: otherwise.unwrap_or_default() }
        });
        let while_ = term.clone().then(after("do")).map(|(condition, body)| Statement::While { condition, body });
        let array = name().then(term.clone().delimited_by(token("["), token("]")));
        let value = token("=").ignore_then(term.clone());
        let scalar = name().then(value.clone().or_not()).map(|(name, value)| {
            let value = value.unwrap_or_else(|| Term::leaf(name.place, Head::Number(Box::default())));
            Statement::Local { name, integer: true, value }
        });
        let target = unlisted(&["end", "else"]).not().ignore_then(term.clone());
        let statement = choice((
            token("if").ignore_then(nested(if_.then_ignore(token("end")))),
            token("while").ignore_then(nested(while_.then_ignore(token("end")))),
            token("local").ignore_then(array.map(|(name, length)| Statement::LocalArray { name, length }).or(scalar)),
            target.then(value).map(|(target, value)| Statement::Assign { target, value }),
        ));
        let statement = token("nop").map(|_| None).or(statement.map(Some)).labelled("a statement");
        let all = statement.separated_by(token(";")).allow_trailing().collect::<Vec<_>>();
        all.map(|all| all.into_iter().flatten().collect::<Vec<_>>()).boxed()
    });
    sequence.boxed()
}
