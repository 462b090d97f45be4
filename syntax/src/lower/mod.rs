//! From the tree to a `Model`: families and `for` edges are written out, constants folded, and the rules that need
//! values checked. `None` means that a mistake has been reported, here or by an earlier stage.

mod arithmetic;
mod automaton;
mod condition;
mod declaration;
mod expression;

use pipta_model::{Array, AutomatonId, ClockId, LocationId, Model, ParameterId, Rational, Site, VariableId};
use rustc_hash::FxHashMap;

use crate::ast::{Item, Name, Tree};
use crate::diagnostic::Sink;
use crate::settings::Settings;
use crate::typing::Typed;
use crate::{Code, Diagnostic, Named, Names, SourceMap, Span, SymbolId, limits};

pub(crate) fn codes() -> [&'static [&'static Code]; 3] {
    [declaration::CODES, arithmetic::CODES, automaton::CODES]
}

/// If there was an error, the model is only a part, of no use.
#[derive(Default)]
pub(crate) struct Output {
    pub model: Model,
    pub map: SourceMap,
    /// The least and greatest index that each label is used with.
    pub label_indices: FxHashMap<SymbolId, (i64, i64)>,
}

/// What a symbol stands for.
#[derive(Clone)]
enum Binding {
    /// A constant or an index.
    Value(Box<Rational>),
    Parameter(ParameterId),
    /// A parameter that a setting fixes.
    Fixed(Box<Rational>),
    Clock(ClockId),
    Variable(VariableId),
    Array(Array),
    Location(LocationId),
    /// Actions or automata with consecutive ids. A single one is a family with the index 0.
    Family {
        first: usize,
        indices: Indices,
    },
}

#[derive(Clone, Copy)]
struct Indices {
    low: i64,
    len: usize,
}

impl Indices {
    const SINGLE: Self = Self { low: 0, len: 1 };

    fn iter(self) -> impl Iterator<Item = i64> {
        (0..self.len).map(move |offset| self.low + offset as i64)
    }
}

/// How sure it is that the expression at hand is evaluated, which decides what a failing operation on constants is.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    /// It is an error now.
    Certain,
    /// It stays in the model, and is an error if a run gets there.
    Possible,
}

struct Lowerer<'a> {
    text: &'a str,
    names: &'a Names,
    typed: &'a Typed<'a>,
    settings: &'a Settings,
    sink: &'a mut Sink,
    out: Output,
    /// By symbol; for what an automaton declares, in the member at hand.
    bindings: Vec<Option<Binding>>,
    /// What each automaton declares, for goals.
    members: FxHashMap<(AutomatonId, SymbolId), Binding>,
    automaton: Option<AutomatonId>,
    /// The indices in scope, for messages.
    indices: Vec<(Name, i64)>,
    need: Need,
    /// How much more may be made. `None` once the limit is passed.
    allowance: Option<usize>,
}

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
        members: FxHashMap::default(),
        automaton: None,
        indices: Vec::new(),
        need: Need::Certain,
        allowance: Some(limits::EXPANSION),
    };
    typed.constants.iter().for_each(|constant| _ = lowerer.constant_declaration(constant));
    tree.items.iter().for_each(|item| lowerer.declaration(item));
    tree.automata().for_each(|automaton| _ = lowerer.family(automaton));
    for item in &tree.items {
        match item {
            Item::Assumption(assumption) => _ = lowerer.assumption(assumption),
            Item::Goal(goal) => _ = lowerer.goal(goal),
            _ => {}
        }
    }
    lowerer.out
}

impl Lowerer<'_> {
    fn error<T>(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> Option<T> {
        let mut message = message.into();
        for (position, (name, value)) in self.indices.iter().enumerate() {
            let joint = if position == 0 { ", when" } else { " and" };
            message += &format!("{joint} `{}` is {value}", name.span.of(self.text));
        }
        self.sink.push(Diagnostic::error(code, span, message));
        None
    }

    /// Counts what is made against the limit on the whole model.
    fn spend(&mut self, amount: usize, span: Span) -> Option<()> {
        self.allowance = self.allowance?.checked_sub(amount);
        if self.allowance.is_none() {
            let message = format!("written out, the model passes the limit of {} parts here", limits::EXPANSION);
            self.sink.push(Diagnostic::error(&limits::TOO_LARGE, span, message));
        }
        self.allowance.map(|_| ())
    }

    fn site(&mut self, span: Span) -> Site {
        self.out.map.sites.push(span);
        Site::new(self.out.map.sites.len() - 1)
    }

    fn binding(&self, name: Name) -> Option<Binding> {
        self.bindings[self.names.meaning(name)?.index()].clone()
    }

    fn bind(&mut self, name: Name, binding: Option<Binding>) {
        let Some(symbol) = self.names.meaning(name) else { return };
        if let Some((automaton, binding)) = self.automaton.zip(binding.as_ref())
            && !matches!(binding, Binding::Value(_))
        {
            self.members.insert((automaton, symbol), binding.clone());
        }
        self.bindings[symbol.index()] = binding;
    }

    /// The entry in the source map for something declared here.
    fn named(&mut self, name: Name, index: Option<i64>) -> Option<Named> {
        let id = self.names.meaning(name)?;
        let symbol = self.names.symbol(id);
        let short = index.map_or_else(|| symbol.name.clone(), |index| format!("{}[{index}]", symbol.name));
        let full = match self.automaton {
            Some(automaton) => [&self.out.map.automaton(automaton).name, ".", &short].concat(),
            None => short.clone(),
        };
        self.spend(4 + full.len() / 32, name.span)?;
        Some(Named { name: full, short, span: name.span, whole: symbol.statement, owner: self.automaton, symbol: id })
    }

    /// Runs `lower` with the index `name` at `value`.
    fn with_index<T>(&mut self, name: Name, value: i64, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.bind(name, Some(Binding::Value(Box::new(Rational::from_integer(value.into())))));
        self.indices.push((name, value));
        let result = lower(self);
        self.indices.pop();
        result
    }

    fn with_need<T>(&mut self, need: Need, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.need, need);
        let result = lower(self);
        self.need = outer;
        result
    }
}
