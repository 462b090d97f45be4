//! What the three grammars are built from: chumsky's input and errors, the limit on nesting, and kinds of operators.

use chumsky::input::{Checkpoint, Cursor, Input as _, InputRef, MapExtra, MappedInput, Stream};
use chumsky::inspector::Inspector;
use chumsky::pratt::{self, Operator as _};
use chumsky::prelude::*;
use pipta_model::Relation::{self, AtLeast, AtMost, Greater, Less, NotEqual};

use super::mismatch::Mismatch;
use super::term::{Head, Term, Word};
use super::tokens::{Token, Tokens};
use crate::error::{Place, Remark, Result, shortened};
use crate::limits::{DEPTH, NESTING};
use crate::network::expr::Op;

/// The input owns its tokens, so that one grammar can be run on many pieces of a file.
type Input<'a> = MappedInput<'a, Token<'a>, SimpleSpan, Stream<std::vec::IntoIter<(Token<'a>, SimpleSpan)>>>;
type Extra<'a> = extra::Full<Mismatch<'a>, State, ()>;
pub(crate) type Parsed<'a, 'b> = MapExtra<'a, 'b, Input<'a>, Extra<'a>>;
/// Rules and operators are boxed, which keeps the build quick.
pub(crate) type Rule<'a, O> = Boxed<'a, 'a, Input<'a>, O, Extra<'a>>;
pub(crate) type Operator<'a> = pratt::Boxed<'a, 'a, Input<'a>, Term<'a>, Extra<'a>>;

/// Any parser of tokens.
pub(crate) trait Reads<'a, O>: Parser<'a, Input<'a>, O, Extra<'a>> + Clone + 'a {}

impl<'a, O, P: Parser<'a, Input<'a>, O, Extra<'a>> + Clone + 'a> Reads<'a, O> for P {}

#[derive(Default)]
pub(crate) struct State {
    /// The first refusal outlives backtracking, and is the result of the parse.
    refusal: Option<Remark>,
    /// The brackets, blocks and operators that wait for their inside, each of which takes stack.
    nesting: usize,
}

impl State {
    pub(crate) fn refuse(&mut self, place: Place, message: impl Into<String>) {
        self.refusal.get_or_insert_with(|| Remark { place, message: message.into() });
    }
}

impl<'a> Inspector<'a, Input<'a>> for State {
    type Checkpoint = usize;

    fn on_token(&mut self, _: &Token<'a>) {}

    fn on_save<'p>(&self, _: &Cursor<'a, 'p, Input<'a>>) -> usize {
        self.nesting
    }

    fn on_rewind<'p>(&mut self, checkpoint: &Checkpoint<'a, 'p, Input<'a>, usize>) {
        self.nesting = *checkpoint.inspector();
    }
}

/// Runs `rule` on all the tokens.
pub(crate) fn parse<'a, O>(rule: &Rule<'a, O>, Tokens { list, end }: Tokens<'a>) -> Result<O> {
    let (input, mut state): (Input, _) =
        (Stream::from_iter(list).map((end..end).into(), |pair| pair), State::default());
    let result = rule.parse_with_state(input, &mut state).into_result();
    state.refusal.map_or_else(|| result.map_err(|errors| errors[0].remark()), Err)
}

/// Where the parsed tokens start.
pub(crate) fn place(parsed: &mut Parsed) -> Place {
    Place::at(parsed.span().start)
}

/// A keyword or symbol, which a message lists as expected.
pub(crate) fn token<'a>(text: &'static str) -> impl Reads<'a, Token<'a>> + Copy {
    just(if text.starts_with(char::is_alphabetic) { Token::Word(text) } else { Token::Symbol(text) })
}

/// One of some keywords and symbols, which no message lists: operators, old spellings and rare options.
pub(crate) fn unlisted<'a>(texts: &'static [&'static str]) -> impl Reads<'a, &'a str> + Copy {
    select! { Token::Word(text) | Token::Symbol(text) if texts.contains(&text) => text }
}

/// Like [`unlisted`], with a meaning for each.
pub(crate) fn meaning<'a, T: Copy>(table: &'static [(&'static str, T)]) -> impl Reads<'a, T> + Copy {
    chumsky::primitive::select(move |token, _: &mut Parsed| match token {
        Token::Word(text) | Token::Symbol(text) => table.iter().find(|entry| entry.0 == text).map(|entry| entry.1),
        _ => None,
    })
}

pub(crate) fn word<'a>(what: &'static str, is_reserved: fn(&str) -> bool) -> Rule<'a, Word<'a>> {
    select! { Token::Word(text) = e if !is_reserved(text) => Word { text, place: place(e) } }.labelled(what).boxed()
}

pub(crate) fn quoted<'a>(what: &'static str) -> Rule<'a, Word<'a>> {
    select! { Token::Quoted(text) = e => Word { text, place: place(e) } }.labelled(what).boxed()
}

pub(crate) fn number<'a>() -> impl Reads<'a, Term<'a>> {
    select! { Token::Number(text) => text }.validate(|text: &str, e, _| {
        let (place, whole) = (place(e), text.parse().ok().map(crate::network::expr::whole));
        let value = whole.or_else(|| pipta_syntax::parse_number(text)).unwrap_or_else(|| {
            e.state().refuse(place, format!("the number `{}` has too many digits", shortened(text)));
            Default::default()
        });
        Term::leaf(place, Head::Number(Box::new(value)))
    })
}

/// Items between commas, up to and with `close`. A comma may follow the last.
pub(crate) fn list<'a, O: 'a>(item: impl Reads<'a, O>, close: &'static str) -> Rule<'a, Vec<O>> {
    item.separated_by(token(",")).allow_trailing().collect().then_ignore(token(close)).boxed()
}

/// Refuses the input where `construct` is found.
pub(crate) fn refused<'a, T: 'a, O: 'a>(construct: impl Reads<'a, T>, why: fn(T) -> String) -> Rule<'a, O> {
    let record = construct.validate(move |found, e, _| {
        let place = place(e);
        e.state().refuse(place, why(found));
    });
    record.ignore_then(custom(|_| Err(Mismatch::default()))).boxed()
}

/// Counts one more level of nesting, before the parser goes into it.
fn descend<'a>(input: &mut InputRef<'a, '_, Input<'a>, Extra<'a>>) -> std::result::Result<(), Mismatch<'a>> {
    input.state().nesting += 1;
    if input.state().nesting > NESTING {
        let place = Place::at(input.span_since(&input.cursor()).start);
        input.state().refuse(place, format!("this is nested more than {NESTING} levels deep"));
    }
    if input.state().refusal.is_some() { Err(Mismatch::default()) } else { Ok(()) }
}

/// What follows an opening bracket or keyword; every recursion of a grammar goes through here. A mismatch inside is
/// final, since trying it again for each operator that waits outside would take exponential time.
pub(crate) fn nested<'a, O: 'a>(inside: impl Reads<'a, O>) -> Rule<'a, O> {
    let inside = inside.boxed();
    let rule = custom(move |input| {
        descend(input)?;
        let output = input.parse(&inside).inspect_err(|error| {
            input.state().refusal.get_or_insert_with(|| error.remark());
        })?;
        input.state().nesting -= 1;
        Ok(output)
    });
    rule.boxed()
}

pub(crate) fn expression<'a>(operand: Rule<'a, Term<'a>>, operators: Vec<Operator<'a>>) -> Rule<'a, Term<'a>> {
    let limited = operand.labelled("an expression").pratt(operators).validate(|term, e, _| {
        if term.is_too_deep() {
            e.state().refuse(term.place, format!("this expression is more than {DEPTH} operators deep"));
        }
        term
    });
    limited.boxed()
}

pub(crate) fn prefix<'a, T: 'a>(
    power: u16,
    operator: impl Reads<'a, T>,
    build: fn(Place, T, Term<'a>) -> Term<'a>,
) -> Operator<'a> {
    let fold = move |operator, operand, e: &mut Parsed<'a, '_>| {
        e.state().nesting -= 1;
        build(place(e), operator, operand)
    };
    pratt::prefix(power, operator.then_ignore(custom(descend)), fold).boxed()
}

pub(crate) fn unary<'a>(power: u16, table: &'static [(&'static str, Op)]) -> Operator<'a> {
    prefix(power, meaning(table), |place, op, operand| Term::apply(place, op, vec![operand]))
}

type Build<'a, T> = fn(Term<'a>, T, Term<'a>) -> Term<'a>;

/// An infix operator that groups to the left.
pub(crate) fn left<'a, T: 'a>(power: u16, operator: impl Reads<'a, T>, build: Build<'a, T>) -> Operator<'a> {
    pratt::infix(pratt::left(power), operator, move |a, operator, b, _| build(a, operator, b)).boxed()
}

/// An infix operator that groups to the right.
pub(crate) fn right<'a, T: 'a>(power: u16, operator: impl Reads<'a, T>, build: Build<'a, T>) -> Operator<'a> {
    let fold = move |a, operator, b, e: &mut Parsed<'a, '_>| {
        e.state().nesting -= 1;
        build(a, operator, b)
    };
    pratt::infix(pratt::right(power), operator.then_ignore(custom(descend)), fold).boxed()
}

/// An operator whose further operands stand between its own symbols, such as `? a : b`.
pub(crate) fn mixfix<'a>(power: u16, rest: impl Reads<'a, [Term<'a>; 2]>, head: Head<'a>) -> Operator<'a> {
    let fold = move |a: Term<'a>, [b, c]: [Term<'a>; 2], _: &mut Parsed<'a, '_>| {
        Term::new(a.place, head.clone(), vec![a, b, c])
    };
    pratt::postfix(power, rest, fold).boxed()
}

pub(crate) fn binary<'a>(power: u16, table: &'static [(&'static str, Op)]) -> Operator<'a> {
    left(power, meaning(table), Term::binary)
}

// Binding powers, loosest first. Only PRISM tells `EQUALITY` from `COMPARISON`.
pub(crate) const UNTIL: u16 = 1;
pub(crate) const TEMPORAL: u16 = 2;
pub(crate) const CHOICE: u16 = 3;
pub(crate) const IMPLIES: u16 = 4;
pub(crate) const IFF: u16 = 5;
pub(crate) const OR: u16 = 6;
pub(crate) const AND: u16 = 7;
pub(crate) const EQUALITY: u16 = 8;
pub(crate) const COMPARISON: u16 = 9;
pub(crate) const SUM: u16 = 10;
pub(crate) const PRODUCT: u16 = 11;
pub(crate) const POWER: u16 = 12;
pub(crate) const SIGN: u16 = 13;

pub(crate) const ORDERS: &[(&str, Relation)] = &[("<", Less), ("<=", AtMost), (">=", AtLeast), (">", Greater)];
pub(crate) const UNEQUAL: &[(&str, Relation)] = &[("!=", NotEqual), ("<>", NotEqual)];

pub(crate) fn arithmetic<'a>() -> Vec<Operator<'a>> {
    vec![
        binary(SUM, &[("+", Op::ADD), ("-", Op::SUBTRACT)]),
        binary(PRODUCT, &[("*", Op::MULTIPLY), ("/", Op::DIVIDE)]),
        unary(SIGN, &[("-", Op::Negate)]),
    ]
}

pub(crate) fn junctions<'a>() -> Vec<Operator<'a>> {
    vec![binary(AND, &[("&", Op::And), ("&&", Op::And)]), binary(OR, &[("|", Op::Or), ("||", Op::Or)])]
}
