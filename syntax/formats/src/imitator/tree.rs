//! A model and a property as written.

use pipta_model::Relation;

use crate::error::{Place, Remark};
use crate::reading::term::{Function, Statement, Term, Word};

#[derive(Default)]
pub(super) struct Model<'a> {
    pub(super) declarations: Vec<Declaration<'a>>,
    pub(super) families: Vec<Family<'a>>,
    pub(super) functions: Vec<Function<'a>>,
    pub(super) templates: Vec<Automaton<'a>>,
    pub(super) automata: Vec<Automaton<'a>>,
    pub(super) instances: Vec<Instance<'a>>,
    /// Where the initial state is defined.
    pub(super) init: Option<Place>,
    /// The initial locations and the initial constraint, part by part.
    pub(super) conditions: Vec<Term<'a>>,
    pub(super) initial_values: Vec<(Word<'a>, Term<'a>)>,
    pub(super) notes: Vec<Remark>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Clock,
    Parameter,
    Rational,
    Integer,
    Boolean,
    Action,
    /// Named in the plural.
    Unsupported(&'static str),
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Type {
    pub(super) sort: Sort,
    /// Of an array, innermost first.
    pub(super) lengths: Vec<Option<i64>>,
}

pub(super) struct Declaration<'a> {
    pub(super) name: Word<'a>,
    pub(super) of: Type,
    /// Makes it a constant.
    pub(super) value: Option<Term<'a>>,
}

/// An array of `synt_var`.
pub(super) struct Family<'a> {
    pub(super) name: Word<'a>,
    pub(super) sort: Sort,
    pub(super) length: Term<'a>,
}

pub(super) struct Automaton<'a> {
    pub(super) name: Word<'a>,
    /// Of a template.
    pub(super) parameters: Vec<(Word<'a>, Type)>,
    /// Each a name, perhaps with an index and under a `forall`.
    pub(super) actions: Vec<Term<'a>>,
    pub(super) locations: Vec<Location<'a>>,
}

pub(super) struct Instance<'a> {
    /// Perhaps with an index and under a `forall`, which the arguments are under too.
    pub(super) name: Term<'a>,
    pub(super) template: Word<'a>,
    pub(super) arguments: Vec<Term<'a>>,
}

pub(super) struct Location<'a> {
    pub(super) name: Word<'a>,
    pub(super) urgent: bool,
    pub(super) accepting: bool,
    pub(super) cost: Option<Place>,
    pub(super) invariant: Term<'a>,
    pub(super) flows: Vec<(Word<'a>, Term<'a>)>,
    pub(super) transitions: Vec<Transition<'a>>,
}

pub(super) struct Transition<'a> {
    pub(super) place: Place,
    pub(super) guard: Term<'a>,
    pub(super) action: Option<Term<'a>>,
    pub(super) updates: Vec<Statement<'a>>,
    pub(super) target: Word<'a>,
}

pub(super) struct Property<'a> {
    pub(super) text: &'a str,
    pub(super) place: Place,
    /// IMITATOR's answer is where the target is not reached.
    pub(super) never: bool,
    /// The target is a deadlock.
    pub(super) deadlock: bool,
    pub(super) target: Term<'a>,
    /// On the time at which it is reached.
    pub(super) bounds: Vec<(Relation, Term<'a>)>,
    /// The parameter of `EFpmin` or `EFpmax`.
    pub(super) optimised: Option<Term<'a>>,
    /// Where `projectresult` stands.
    pub(super) projection: Option<Place>,
}
