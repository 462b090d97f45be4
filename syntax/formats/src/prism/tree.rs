//! A model as written.

use std::collections::{BTreeMap, HashSet};

use crate::error::{Place, Remark};
use crate::reading::term::{Term, Word};

#[derive(Default)]
pub(super) struct Model<'a> {
    /// Where it is declared a DTMC.
    pub(super) chain: Option<Place>,
    /// It is declared a PTA, or has a clock.
    pub(super) timed: bool,
    pub(super) constants: Vec<Constant<'a>>,
    pub(super) formulas: Vec<(Word<'a>, Term<'a>)>,
    pub(super) labels: Vec<(Word<'a>, Term<'a>)>,
    /// In quotation marks they look like labels.
    pub(super) property_names: HashSet<&'a str>,
    pub(super) globals: Vec<Declaration<'a>>,
    pub(super) modules: Vec<(Word<'a>, Definition<'a>)>,
    pub(super) init: Option<Term<'a>>,
    pub(super) system: Option<System<'a>>,
    pub(super) notes: Vec<Remark>,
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
