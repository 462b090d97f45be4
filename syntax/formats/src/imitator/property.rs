//! The grammar of the properties that are questions of reachability, of a condition or of a deadlock.

use std::ops::Range;

use chumsky::prelude::*;
use pipta_model::Relation;

use super::expression::{assignment, term};
use super::lexer::{FileKind, tokens};
use super::tree::Property;
use crate::error::Result;
use crate::reading::combinators::{self, *};
use crate::reading::term::{Head, Term};

pub(super) fn parse(text: &str, range: Range<usize>) -> Result<Property<'_>> {
    let (term, semicolon) = (term(FileKind::Property), unlisted(&[";"]).or_not());
    let mode = unlisted(&["#"])
        .then(unlisted(&["synth", "witness", "exhibit", "exemplify", "exemplification"]).labelled("`synth`"));
    let head = unlisted(&["property"]).then(assignment()).or_not().then(mode.labelled("`#synth` or `#witness`"));

    let from = token("[").to(Relation::AtLeast).or(token("(").to(Relation::Greater));
    let to = token("]").to(Relation::AtMost).or(token(")").to(Relation::Less));
    let end = unlisted(&["inf", "infinity"]).to(None).or(term.clone().map(Some));
    let interval = group((from, term.clone(), token(","), end, to))
        .map(|(from, start, _, end, to)| [(from, start)].into_iter().chain(end.map(|end| (to, end))).collect());
    let other = word("a property such as `EF` or `AGnot`", |kind| kind == "EF_");
    let kind = choice((
        unlisted(&["EF_"]).then(interval),
        unlisted(&["EF", "AGnot", "AG", "DeadlockFree"]).map(|kind| (kind, Vec::new())),
        refused(other, |kind| {
            format!(
                "the property `{kind}` is not supported; goals can say `EF`, `EFpmin`, `EFpmax`, `AGnot`, `AG` and `DeadlockFree`"
            )
        }),
    ));

    let parameters = token("(").ignore_then(list(word("the name of a parameter", |_| false), ")"));
    let projection = unlisted(&["projectresult"]).then(parameters).map_with(|_, e| place(e)).then_ignore(semicolon);
    let arguments = term.clone().then_ignore(token(",")).then(term.clone()).delimited_by(token("("), token(")"));
    let optimum = unlisted(&["EFpmin", "EFpmax"]).then(arguments);
    let optimum = optimum.map(|(kind, (target, parameter))| ((kind, Vec::new()), Some(target), Some(parameter)));
    let question = optimum.or(group((kind, term.or_not(), empty().to(None))));
    let property = group((question, semicolon, projection.or_not())).map_with(
        move |(((kind, bounds), target, optimised), _, projection), e| {
            let span: SimpleSpan = e.span();
            let text = text[span.into_range()].trim_end_matches(';');
            let deadlock = kind == "DeadlockFree";
            let target = target.unwrap_or_else(|| Term::leaf(place(e), Head::Truth(deadlock)));
            let target = if kind == "AG" { target.negated() } else { target };
            Property {
                text,
                place: place(e),
                never: deadlock || kind.starts_with("AG"),
                deadlock,
                optimised,
                target,
                bounds,
                projection,
            }
        },
    );
    combinators::parse(&head.ignore_then(property).boxed(), tokens(text, range, FileKind::Property)?)
}
