//! The grammar of expressions.

use chumsky::prelude::*;
use pipta_model::Relation::Equal;

use super::lexer::FileKind;
use crate::error::Place;
use crate::network::expr::Op::{self, Compare};
use crate::reading::combinators::*;
use crate::reading::term::{Head, Term};

pub(crate) fn term<'a>(kind: FileKind) -> Rule<'a, Term<'a>> {
    let in_property = kind == FileKind::Property;
    let term = recursive(|term| {
        let term: Rule<Term> = term.boxed();
        let ends =
            term.clone().then_ignore(token(",").ignored().or(unlisted(&[";", ".."]).ignored())).then(term.clone());
        let range = nested(ends.map(|(low, high)| [low, high]).then_ignore(token("]")));
        let mut operators = vec![
            right(
                COMPARISON,
                choice((meaning(&[("=", Equal)]), meaning(UNEQUAL), meaning(ORDERS))).map(Compare),
                Term::binary,
            ),
            left(if in_property { OR } else { IMPLIES }, unlisted(&["=>"]), |a, _, b| a.implies(b)),
            // Two comparisons would repeat the operand, and nested tests would double at each level.
            mixfix(COMPARISON, unlisted(&["inside", "in"]).then(token("[")).ignore_then(range), Head::Call("inside")),
            unary(COMPARISON, &[("!", Op::Not)]),
            unary(if in_property { COMPARISON } else { SIGN }, &[("not", Op::Not)]),
            prefix(COMPARISON, quantifier(kind, &term), quantified),
        ];
        if in_property {
            operators.extend([binary(AND, &[("and", Op::And)]), binary(OR, &[("or", Op::Or)])]);
        }
        expression(operand(kind, &term), [junctions(), arithmetic(), operators].concat())
    });
    term.boxed()
}

fn operand<'a>(kind: FileKind, term: &Rule<'a, Term<'a>>) -> Rule<'a, Term<'a>> {
    let any_word = |what| word(what, |_| false).map(Term::named);
    let located = |place, automaton, (inside, location)| {
        let located = Term::new(place, Head::Located, vec![automaton, location]);
        if inside { located } else { located.negated() }
    };
    let is = choice((token("=").to(true), assignment().to(true), unlisted(&["<>", "!="]).to(false)));
    let loc = token("loc")
        .ignore_then(indexed(any_word("the name of an automaton"), term).delimited_by(token("["), token("]")))
        .then(is.labelled("`=`").then(any_word("the name of a location")))
        .map_with(move |(automaton, location), e| located(place(e), automaton, location));
    let truth =
        meaning(&[("True", true), ("False", false)]).map_with(|value, e| Term::leaf(place(e), Head::Truth(value)));
    let arguments = unlisted(&["("]).ignore_then(nested(list(term.clone(), ")")));
    let name_or_call =
        word("a name", kind.keywords()).then(arguments.or_not()).map(|(name, arguments)| match arguments {
            Some(arguments) => Term::new(name.place, Head::Call(name.text), arguments),
            None => Term::named(name),
        });
    let accepting = unlisted(if kind == FileKind::Property { &["accepting"] } else { &[] });
    let array = token("[").ignore_then(nested(list(term.clone(), "]")));
    // Boxed alternatives keep the frames of this recursion small.
    let atom = choice([
        number().boxed(),
        truth.boxed(),
        name_or_call.boxed(),
        loc.boxed(),
        accepting.map_with(|name, e| Term::leaf(place(e), Head::Name(name))).boxed(),
        token("(").ignore_then(nested(term.clone().then_ignore(token(")")))).boxed(),
        array.map_with(|items, e| Term::new(place(e), Head::List, items)).boxed(),
    ]);
    let is_in = unlisted(&["is"]).ignore_then(token("not").or_not().map(|not| not.is_none())).then_ignore(token("in"));
    indexed(atom, term)
        .then(is_in.then(any_word("the name of a location")).or_not())
        .map(move |(term, location)| match location {
            Some(location) => located(term.place, term, location),
            None => term,
        })
        .boxed()
}

/// `array`, with the indices that may follow.
pub(super) fn indexed<'a>(array: impl Reads<'a, Term<'a>>, term: &Rule<'a, Term<'a>>) -> Rule<'a, Term<'a>> {
    let index = unlisted(&["["]).ignore_then(nested(term.clone().then_ignore(token("]"))));
    array.boxed().foldl(index.repeated(), Term::indexed).boxed()
}

/// `:=`, or `<-` with nothing in between.
pub(super) fn assignment<'a>() -> Rule<'a, ()> {
    let half = |symbol| unlisted(symbol).to_span();
    let arrow =
        half(&["<"]).then(half(&["-"])).filter(|(less, minus): &(SimpleSpan, SimpleSpan)| less.end == minus.start);
    token(":=").ignored().or(arrow.ignored()).boxed()
}

/// `And` or `Or`, then the index and its two ends.
type Quantifier<'a> = (Op, [Term<'a>; 3]);

/// `forall i in [a, b]:`, or a property's `exists`. Neither word is reserved, as before version 3.4.
pub(super) fn quantifier<'a>(kind: FileKind, term: &Rule<'a, Term<'a>>) -> Rule<'a, Quantifier<'a>> {
    const WORDS: &[(&str, Op)] = &[("forall", Op::And), ("exists", Op::Or)];
    let ends = term.clone().then_ignore(token(",")).then(term.clone()).delimited_by(token("["), token("]"));
    meaning(if kind == FileKind::Property { WORDS } else { &WORDS[..1] })
        .then(word("a name", |_| false).then_ignore(token("in")))
        .then(nested(ends.then_ignore(token(":"))))
        .map(|((op, index), (from, to))| (op, [Term::named(index), from, to]))
        .boxed()
}

pub(super) fn quantified<'a>(place: Place, (op, [index, from, to]): Quantifier<'a>, body: Term<'a>) -> Term<'a> {
    Term::new(place, Head::Quantified(op), vec![index, from, to, body])
}
