//! The file as a whole.

use chumsky::prelude::*;

use super::automaton::{automaton, location};
use super::declaration::declaration;
use super::expression::expressions;
use super::mistake::Problem::{Stray, Unclear};
use super::mistake::{Mistake, Statement};
use super::recovery::junk;
use super::rule::{Boxed, Rule};
use crate::TokenKind::CloseBrace;
use crate::ast::{Item, Location};

enum Part {
    Item(Item),
    /// Locations after a `}` too many.
    Strays(Vec<Location>),
    Junk,
}

pub(super) fn model<'a>() -> Boxed<'a, Vec<Item>> {
    let rules = expressions();
    let declaration = declaration(&rules);
    let location = location(&rules, declaration.clone());
    let item = automaton(&rules, declaration.clone(), location.clone()).or(declaration);
    let problem = Unclear(|place| match place.kind {
        CloseBrace => place.out_of_place("there is no `{` for it to close"),
        _ => place.out_of_place("a model is made of declarations, such as `clock x;`, automata and goals"),
    });
    let part = item.map(Part::Item).or(strays(location)).or_report(problem, junk().map(|()| Part::Junk));
    empty().map(|()| Vec::new()).foldl(part.labelled(Statement).as_context_only().repeated(), add_part).boxed()
}

/// One error for all of the locations, which takes in the `}` that was meant to close them.
fn strays<'a>(location: Boxed<'a, Location>) -> impl Rule<'a, Part> {
    let locations = location.repeated().at_least(1).collect::<Vec<_>>().then_ignore(just(CloseBrace).or_not());
    locations.validate(move |locations, taken, mistakes| {
        let name = locations[0].name;
        let at = if name.is_missing() { taken.span().start } else { name.token as usize };
        mistakes.emit(Mistake::new(Stray, (at..at + 1).into()));
        Part::Strays(locations)
    })
}

/// Gives stray locations to the automaton before them.
fn add_part(mut items: Vec<Item>, part: Part) -> Vec<Item> {
    match (part, items.last_mut()) {
        (Part::Item(item), _) => items.push(item),
        (Part::Strays(locations), Some(Item::Automaton(automaton))) => {
            for location in locations {
                automaton.span = automaton.span.to(location.span);
                automaton.body = automaton.body.to(location.span);
                automaton.locations.push(location);
            }
        }
        (Part::Strays(_) | Part::Junk, _) => {}
    }
    items
}
