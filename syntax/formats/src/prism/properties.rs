//! The grammar of a properties file.

use std::collections::HashSet;
use std::ops::Range;

use chumsky::prelude::*;
use pipta_model::Aim::{self, Max, Min};
use pipta_model::Relation::{self, AtLeast, AtMost, Equal, Greater, Less};

use super::expression::{extended, name, sum};
use super::grammar::{Item, definition};
use super::lexer::tokens;
use super::tree::{Definition, Model, Property};
use crate::error::Result;
use crate::reading::combinators::{self, *};
use crate::reading::term::{Head, Query, Term};
use crate::reading::tokens::{Token, Tokens};

type TermRule<'a> = Rule<'a, Term<'a>>;

const AIMS: &[(&str, &[Aim])] = &[
    ("min", &[Min]),
    ("max", &[Max]),
    ("minmin", &[Min, Min]),
    ("minmax", &[Min, Max]),
    ("maxmin", &[Max, Min]),
    ("maxmax", &[Max, Max]),
];

/// Adds the file's constants, labels and properties to `model`.
pub(super) fn parse<'a>(text: &'a str, range: Range<usize>, model: &mut Model<'a>) -> Result<()> {
    let path = extended(|path| (operands(path), temporal(path)));
    let state = extended(|_| (operands(&path), Vec::new()));
    let formula =
        state.clone().map_with(move |formula, e: &mut Parsed<'a, '_>| (formula, &text[e.span().into_range()]));
    let property = quoted("a name").then_ignore(token(":")).or_not().then(formula);
    let property = property.map(|(name, (formula, text))| Item::Property(Property { name, text, formula }));
    let is_definition = unlisted(&["const", "formula", "label"]);
    let item = definition(&state).or(is_definition.not().ignore_then(property)).labelled("a property");
    let file = item.padded_by(unlisted(&[";"]).repeated()).repeated().collect::<Vec<_>>().boxed();
    let items = combinators::parse(&file, with_operators(tokens(text, range)?, model))?;
    items.into_iter().try_for_each(|item| model.add(item))
}

/// Makes symbols of the letters that are operators, and two tokens of `Pmax`. PRISM reserves these words, but a model
/// that declares one keeps it wherever it is not plainly an operator.
fn with_operators<'a>(Tokens { list: written, end }: Tokens<'a>, model: &Model<'a>) -> Tokens<'a> {
    let mut declared: HashSet<_> = model.variables().map(|variable| variable.name.text).collect();
    declared.extend(model.constants.iter().map(|it| it.name.text).chain(model.formulas.iter().map(|it| it.0.text)));
    for (_, module) in &model.modules {
        if let Definition::Copy { renaming, .. } = module {
            declared.extend(renaming.iter().map(|(_, new)| new.text));
        }
    }
    let text = |index: usize| written.get(index).map_or("", |(token, _)| token.text());
    let mut list = Vec::new();
    for (index, &(token, span)) in written.iter().enumerate() {
        let word = if let Token::Word(word) = token { word } else { "" };
        let (before, next) = (text(index.wrapping_sub(1)), text(index + 1));
        if matches!(before, "const" | "int" | "double" | "bool" | "formula") {
            declared.insert(word);
        }
        let is_plain = matches!((before, word), ("[", "F" | "G"))
            || matches!((next, text(index + 2)), ("[" | "{", _) | ("=", "?"));
        match word.split_at_checked(1).filter(|_| is_plain || !declared.contains(word)) {
            Some((letter, "")) if "PRSEAXFGUW".contains(letter) => list.push((Token::Symbol(letter), span)),
            Some((letter @ ("P" | "R"), aims)) if AIMS.iter().any(|(known, _)| *known == aims) => {
                list.extend([(Token::Symbol(letter), span), (Token::Word(aims), span)]);
            }
            _ => list.push((token, span)),
        }
    }
    Tokens { list, end }
}

fn operator<'a>(letters: &'static str) -> impl Reads<'a, char> + Copy {
    select! { Token::Symbol(letter) if letters.contains(letter) => char::from(letter.as_bytes()[0]) }
}

fn unsupported<'a>(what: &'static str, operands: impl Reads<'a, Vec<Term<'a>>>) -> TermRule<'a> {
    operands.map_with(move |operands, e| Term::new(place(e), Head::Unsupported(what), operands)).boxed()
}

/// `{…}`, around a reward structure's name or number, or around a filter.
fn braces<'a>(term: &TermRule<'a>) -> TermRule<'a> {
    unlisted(&["{"]).ignore_then(nested(term.clone().then_ignore(token("}")))).boxed()
}

fn operands<'a>(path: &TermRule<'a>) -> Vec<TermRule<'a>> {
    let function = name("the kind of filter").ignored().or(unlisted(&["+", "&", "|"]).ignored()).then(token(","));
    let call = |name| unlisted(name).then(unlisted(&["("]));
    vec![
        query(path),
        unsupported("`filter`", call(&["filter"]).then(function).ignore_then(nested(list(path.clone(), ")")))),
        unsupported("`multi`", call(&["multi"]).ignore_then(nested(list(path.clone(), ")")))),
    ]
}

fn query<'a>(path: &TermRule<'a>) -> TermRule<'a> {
    let asks = token("=").then(token("?")).to(None);
    let relation = meaning(ORDERS).or(meaning(&[("=", Equal)])).labelled("a bound such as `>=0.5`");
    let comparison = asks.or(relation.then(nested(sum(path))).map(Some));
    let ratio = unlisted(&["/"]).then(braces(path)).or_not().map(|ratio| ratio.is_some());
    let head = group((braces(path).then(ratio).or_not(), meaning(AIMS).or_not(), comparison));
    let bound = unlisted(&["<=", "="]).ignore_then(path.clone()).or_not().map(Vec::from_iter);
    let total = unlisted(&["C", "I", "S"]).ignore_then(bound).then_ignore(token("]").rewind());
    let total = unsupported("a reward other than that until a target (`F`)", total);
    let filter = braces(path).then_ignore(token("{").then(unlisted(&["min", "max"])).then(token("}")).repeated());
    let inside = total.or(path.clone()).then(filter.or_not()).delimited_by(token("["), token("]")).boxed();
    let quantitative = operator("PRS").then(nested(head.then(inside.clone())));
    let qualitative = operator("EA").then(nested(inside.map(|inside| ((None, None, None), inside))));
    let query =
        quantitative.or(qualitative).map_with(|(operator, ((rewards, aims, comparison), (formula, filter))), e| {
            let ((relation, bound), (rewards, is_ratio)) = (comparison.unzip(), rewards.unzip());
            let query = Query { operator, aims: aims.unwrap_or_default(), relation, rewards };
            let head = match operator {
                'S' => Head::Unsupported("the long run (`S`)"),
                _ if is_ratio == Some(true) => Head::Unsupported("a ratio of rewards"),
                _ if filter.is_some() => Head::Unsupported("a filter"),
                _ => Head::Query(Box::new(query)),
            };
            Term::new(place(e), head, [formula].into_iter().chain(bound).chain(filter).collect())
        });
    query.boxed()
}

/// The relations and the bounds after a temporal operator. A bound on rewards has no relation.
type Bounds<'a> = (&'static [Relation], Vec<Term<'a>>);

fn temporal<'a>(path: &TermRule<'a>) -> Vec<Operator<'a>> {
    const RELATIONS: &[(&str, &[Relation])] =
        &[("<", &[Less]), ("<=", &[AtMost]), ("=", &[Equal]), (">=", &[AtLeast]), (">", &[Greater])];
    let single = meaning(RELATIONS).then(nested(sum(path)).map(|bound| vec![bound])).boxed();
    let interval = path.clone().then_ignore(token(",")).then(path.clone()).then_ignore(token("]"));
    let interval =
        unlisted(&["["]).ignore_then(nested(interval)).map(|(from, to)| (&[AtLeast, AtMost][..], vec![from, to]));
    let inner = unlisted(&["^"]).then(token("{")).then(token("rew")).then(braces(path)).ignore_then(single.clone());
    let on_rewards = braces(path).ignore_then(single.clone()).or(inner.then_ignore(token("}")));
    let bounds = choice((single, interval, on_rewards.map(|(_, bounds)| (&[][..], bounds))));
    let bounds: Rule<Bounds> = bounds.or_not().map(Option::unwrap_or_default).boxed();
    fn apply<'a>((letter, (relations, bounds)): (char, Bounds<'a>), formulas: Vec<Term<'a>>) -> Term<'a> {
        let is_plain = relations.len() == bounds.len();
        let head = if is_plain { Head::Temporal(letter, relations) } else { Head::Unsupported("a bound on rewards") };
        Term::new(formulas[0].place, head, [formulas, bounds].concat())
    }
    vec![
        prefix(TEMPORAL, operator("XFG").then(bounds.clone()), |_, operator, formula| apply(operator, vec![formula])),
        left(UNTIL, operator("UWR").then(bounds), |a, operator, b| apply(operator, vec![a, b])),
    ]
}
