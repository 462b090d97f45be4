//! A model as written.

use std::collections::BTreeMap;

use crate::error::Place;
use crate::reading::term::{Term, Word};

#[derive(Default)]
pub(super) struct Model<'a> {
    /// It is declared a DTMC.
    pub(super) chain: bool,
    /// It is declared a PTA, or has a clock.
    pub(super) timed: bool,
    pub(super) constants: Vec<Constant<'a>>,
    pub(super) formulas: Vec<(Word<'a>, Term<'a>)>,
    pub(super) labels: Vec<(Word<'a>, Term<'a>)>,
    pub(super) rewards: Vec<Rewards<'a>>,
    pub(super) properties: Vec<Property<'a>>,
    pub(super) globals: Vec<Declaration<'a>>,
    pub(super) modules: Vec<(Word<'a>, Definition<'a>)>,
    pub(super) init: Option<Term<'a>>,
    pub(super) system: Option<System<'a>>,
}

pub(super) struct Constant<'a> {
    pub(super) name: Word<'a>,
    pub(super) integer: bool,
    pub(super) boolean: bool,
    pub(super) value: Option<Term<'a>>,
}

pub(super) enum Type<'a> {
    Range(Term<'a>, Term<'a>),
    Integer,
    Boolean,
    Clock,
}

pub(super) struct Declaration<'a> {
    pub(super) name: Word<'a>,
    pub(super) of: Type<'a>,
    pub(super) initial: Option<Term<'a>>,
}

pub(super) enum Definition<'a> {
    Own(Module<'a>),
    Copy { of: Word<'a>, renaming: Vec<(Word<'a>, Word<'a>)> },
}

pub(super) struct Module<'a> {
    pub(super) variables: Vec<Declaration<'a>>,
    pub(super) invariant: Option<Term<'a>>,
    pub(super) commands: Vec<Command<'a>>,
}

pub(super) struct Command<'a> {
    pub(super) place: Place,
    pub(super) action: Option<Word<'a>>,
    pub(super) guard: Term<'a>,
    pub(super) outcomes: Vec<Outcome<'a>>,
}

pub(super) struct Outcome<'a> {
    /// With a second term for an interval.
    pub(super) probability: Option<(Term<'a>, Option<Term<'a>>)>,
    pub(super) updates: Vec<(Word<'a>, Term<'a>)>,
}

pub(super) enum System<'a> {
    Module(Word<'a>),
    /// On the listed actions, or else on all that they share.
    Parallel(Place, Option<Vec<&'a str>>, Vec<Self>),
    /// Each step renames actions, or hides those that it maps to `None`.
    Relabelled(Box<Self>, Vec<BTreeMap<&'a str, Option<&'a str>>>),
}

pub(super) struct Rewards<'a> {
    pub(super) place: Place,
    pub(super) name: Option<Word<'a>>,
    pub(super) items: Vec<Reward<'a>>,
}

pub(super) struct Reward<'a> {
    /// `None` for a reward of states, and `Some(None)` for `[]`.
    pub(super) action: Option<Option<Word<'a>>>,
    pub(super) guard: Term<'a>,
    pub(super) amount: Term<'a>,
}

pub(super) struct Property<'a> {
    pub(super) name: Option<Word<'a>>,
    pub(super) text: &'a str,
    pub(super) formula: Term<'a>,
}

impl<'a> Model<'a> {
    /// The modules that are no copies.
    pub(super) fn bodies(&self) -> impl Iterator<Item = &Module<'a>> {
        self.modules.iter().filter_map(|(_, module)| if let Definition::Own(body) = module { Some(body) } else { None })
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = &Declaration<'a>> {
        self.bodies().flat_map(|body| &body.variables).chain(&self.globals)
    }

    pub(super) fn outcomes(&self) -> impl Iterator<Item = &Outcome<'a>> {
        self.bodies().flat_map(|body| &body.commands).flat_map(|command| &command.outcomes)
    }

    /// The terms of the variables, the modules, `init`, the labels and the properties, less the updates.
    pub(super) fn terms(&self) -> Vec<&Term<'a>> {
        let mut terms = Vec::from_iter(&self.init);
        for variable in self.variables() {
            terms.extend(&variable.initial);
            if let Type::Range(low, high) = &variable.of {
                terms.extend([low, high]);
            }
        }
        for body in self.bodies() {
            terms.extend(body.commands.iter().map(|command| &command.guard).chain(&body.invariant));
        }
        terms.extend(
            self.outcomes().flat_map(|outcome| &outcome.probability).flat_map(|(low, high)| high.iter().chain([low])),
        );
        terms.extend(self.labels.iter().map(|(_, body)| body).chain(self.properties.iter().map(|it| &it.formula)));
        terms
    }
}
