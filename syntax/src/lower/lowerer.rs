//! The state that the rules for lowering share, and the values that they compute with.

use num_traits::Zero;
use pipta_model::{
    Array, AutomatonId, Bound, ClockId, CostId, Expr, Guard, LocationId, MeasureId, Model, ParameterId, Rational, Site,
    VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::Name;
use crate::diagnostic::{Sink, TOO_LARGE};
use crate::settings::Settings;
use crate::typing::Typed;
use crate::{Code, Diagnostic, Named, Names, SettingError, SourceMap, Span, SymbolId, limits};

/// If there was an error, the model is only a part, of no use.
#[derive(Default)]
pub(crate) struct Output {
    pub model: Model,
    pub map: SourceMap,
    /// The least and greatest index that each label is used with.
    pub label_indices: FxHashMap<SymbolId, (i64, i64)>,
    /// A setting that its parameter's range rules out.
    pub refused: Option<SettingError>,
}

/// What a symbol stands for.
#[derive(Clone)]
pub(super) enum Binding {
    /// A constant or an index.
    Value(Box<Rational>),
    Parameter(ParameterId),
    /// A parameter that a setting fixes.
    Fixed(Box<Rational>),
    Clock(ClockId),
    Variable(VariableId),
    Array(Array),
    Location(LocationId),
    Cost(CostId),
    Measure(MeasureId),
    /// Actions or automata with consecutive ids. A single one is a family with the index 0.
    Family {
        first: usize,
        indices: Indices,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Indices {
    pub low: i64,
    pub len: usize,
}

impl Indices {
    pub const SINGLE: Self = Self { low: 0, len: 1 };

    pub fn iter(self) -> impl Iterator<Item = i64> {
        (0..self.len).map(move |offset| self.low + offset as i64)
    }
}

/// How sure it is that the expression at hand is evaluated, which decides what a failing operation on constants is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    /// The failure is an error of the text.
    Certain,
    /// The operation stays in the model, and is an error if a run gets there.
    Possible,
}

pub(super) struct Lowerer<'a> {
    pub text: &'a str,
    pub names: &'a Names,
    pub typed: &'a Typed<'a>,
    pub settings: &'a Settings,
    pub sink: &'a mut Sink,
    pub out: Output,
    /// By symbol; for what an automaton declares, in the member at hand.
    pub bindings: Vec<Option<Binding>>,
    /// What each automaton declares, for goals.
    pub members: FxHashMap<(AutomatonId, SymbolId), Binding>,
    pub automaton: Option<AutomatonId>,
    /// The indices in scope, for messages.
    pub indices: Vec<(Name, i64)>,
    pub need: Need,
    /// The ends of intervals that an assumption already keeps between 0 and 1.
    pub bounded_ends: FxHashSet<Bound>,
    /// How many more parts the model may have. `None` once the limit is passed.
    pub budget: Option<usize>,
}

pub(super) enum Value {
    /// Of constants, variables and locations alone.
    Plain(Expr),
    /// A number in which a parameter stands, even a fixed one. Before a comparison, a parameter may be listed twice.
    Linear(Box<Bound>),
    Clock(ClockId),
    /// A condition in which a clock or parameter stands.
    Timed(Box<Guard>),
}

impl Value {
    pub fn plain(self) -> Option<Expr> {
        if let Self::Plain(expr) = self { Some(expr) } else { None }
    }

    pub fn bound(self) -> Option<Bound> {
        match self {
            Self::Plain(offset) => Some(Bound { parameters: Vec::new(), offset }),
            Self::Linear(bound) => Some(*bound),
            Self::Clock(_) | Self::Timed(_) => None,
        }
    }

    pub fn guard(self) -> Option<Guard> {
        match self {
            Self::Plain(_) if self.truth() == Some(true) => Some(Guard::TRUE),
            Self::Plain(test) => Some(Guard::Test(test)),
            Self::Timed(guard) => Some(*guard),
            Self::Linear(_) | Self::Clock(_) => None,
        }
    }

    /// The truth of a constant condition.
    pub fn truth(&self) -> Option<bool> {
        if let Self::Plain(Expr::Constant(value)) = self { Some(!value.is_zero()) } else { None }
    }
}

impl Lowerer<'_> {
    pub fn error<T>(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> Option<T> {
        let mut message = message.into();
        for (position, (name, value)) in self.indices.iter().enumerate() {
            let joint = if position == 0 { ", when" } else { " and" };
            message += &format!("{joint} `{}` is {value}", name.span.of(self.text));
        }
        self.sink.push(Diagnostic::error(code, span, message));
        None
    }

    /// Counts what is made against the limit on the whole model.
    pub fn spend(&mut self, amount: usize, span: Span) -> Option<()> {
        self.budget = self.budget?.checked_sub(amount);
        if self.budget.is_none() {
            let message = format!("written out, the model passes the limit of {} parts here", limits::EXPANSION);
            self.sink.push(Diagnostic::error(&TOO_LARGE, span, message));
        }
        self.budget.map(|_| ())
    }

    pub fn site(&mut self, span: Span) -> Site {
        self.out.map.sites.push(span);
        Site::new(self.out.map.sites.len() - 1)
    }

    pub fn binding(&self, name: Name) -> Option<Binding> {
        self.bindings[self.names.meaning(name)?.index()].clone()
    }

    pub fn bind(&mut self, name: Name, binding: Option<Binding>) {
        let Some(symbol) = self.names.meaning(name) else { return };
        if let Some((automaton, binding)) = self.automaton.zip(binding.as_ref())
            && !matches!(binding, Binding::Value(_))
        {
            self.members.insert((automaton, symbol), binding.clone());
        }
        self.bindings[symbol.index()] = binding;
    }

    /// The entry in the source map for something declared here.
    pub fn named(&mut self, name: Name, index: Option<i64>) -> Option<Named> {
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
    pub fn with_index<T>(&mut self, name: Name, value: i64, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.bind(name, Some(Binding::Value(Box::new(Rational::from_integer(value.into())))));
        self.indices.push((name, value));
        let result = lower(self);
        self.indices.pop();
        result
    }

    pub fn with_need<T>(&mut self, need: Need, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.need, need);
        let result = lower(self);
        self.need = outer;
        result
    }
}
