//! From the tree to a `Model`: families and `for` edges are written out, constants folded, and the rules that need
//! values checked. `None` means that a mistake has been reported, here or by an earlier stage.

mod arithmetic;
mod automaton;
mod condition;
mod declaration;
mod expression;
mod lowerer;
mod measure;
mod probability;
mod property;

use self::lowerer::{Lowerer, Need, Output};
use crate::ast::{Item, Tree};
use crate::diagnostic::Sink;
use crate::settings::Settings;
use crate::typing::Typed;
use crate::{Code, Names, limits};

pub(crate) static CODES: [&[&Code]; 5] =
    [declaration::CODES, arithmetic::CODES, probability::CODES, automaton::CODES, measure::CODES];

pub(crate) fn lower(
    text: &str,
    tree: &Tree,
    names: &Names,
    typed: &Typed,
    settings: &Settings,
    sink: &mut Sink,
) -> Output {
    let mut lowerer = Lowerer {
        text,
        names,
        typed,
        settings,
        sink,
        out: Output::default(),
        bindings: vec![None; names.len()],
        members: Default::default(),
        automaton: None,
        indices: Vec::new(),
        need: Need::Certain,
        bounded_ends: Default::default(),
        budget: Some(limits::EXPANSION),
    };
    typed.constants.iter().for_each(|constant| _ = lowerer.constant_declaration(constant));
    tree.items.iter().for_each(|item| lowerer.declaration(item));
    tree.automata().for_each(|automaton| _ = lowerer.family(automaton));
    let mut edges = None;
    for item in &tree.items {
        match item {
            Item::Assumption(assumption) => _ = lowerer.assumption(assumption),
            Item::Goal(goal) => _ = lowerer.goal(goal),
            Item::Cost(cost) => {
                let edges = edges.get_or_insert_with(|| lowerer.edges_by_label());
                lowerer.cost(cost, edges);
            }
            _ => {}
        }
    }
    // A measure may name any cost, and a requirement any measure.
    for item in &tree.items {
        if let Item::Measure(measure) = item {
            lowerer.measure(measure);
        }
    }
    for item in &tree.items {
        if let Item::Requirement(requirement) = item {
            lowerer.requirement(requirement);
        }
    }
    lowerer.out
}
