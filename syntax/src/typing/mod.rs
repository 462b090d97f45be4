//! The static rules that hold of the text whatever the values: of a family's index, of `--set`, of any constant.

mod constants;
mod expression;
mod timed;
mod trial;

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use self::expression::{Sort, Type};
pub(crate) use self::trial::{Guess, Trial};
use crate::ast::{self, Expr, Item, Tree};
use crate::diagnostic::{Sink, codes};
use crate::text::excerpt;
use crate::{Code, Diagnostic, Fix, Names, Span, Symbol, SymbolKind, TextEdit};

codes! {
    NOT_CONSTANT = "not-constant" {
        summary: "A value must be constant",
        explanation: "Probabilities, the ends of ranges, initial values, constants and the indices of actions and \
            automata are fixed before the model runs. They may use constants and indices, but no variable, clock or \
            parameter.",
        example: "param loss;\n\nautomaton A {\n    initial location Idle {\n        { loss -> Idle; }\n    }\n}\n",
        cure: "Use a `const`. For a probability that is not known, give an interval such as `[0.1, 0.3]`.",
    }
    NOT_ALLOWED = "not-allowed-here" {
        summary: "A name is of the wrong kind for its place",
        explanation: "An `assume` speaks of parameters. A goal speaks of locations and variables, and only a goal \
            may name `Automaton.member`. An update sets a variable from constants and variables, or resets a clock.",
        example: "clock x;\n\nautomaton A {\n    initial location Idle;\n}\n\ngoal late: x > 5;\n",
        cure: "To ask about a clock in a goal, add an edge with that guard to a new location, and name the location.",
    }
    INITIAL_LOCATION = "initial-location" {
        summary: "An automaton needs exactly one initial location",
        explanation: "Every run starts with each automaton in the location marked `initial`.",
        example: "automaton A {\n    location Idle;\n}\n",
        cure: "Write `initial` before one location.",
    }
}

pub(crate) fn codes() -> [&'static [&'static Code]; 4] {
    [CODES, expression::CODES, timed::CODES, constants::CODES]
}

pub(crate) struct Typed<'a> {
    /// Each after those that it uses.
    pub constants: Vec<&'a ast::Constant>,
    /// By symbol. `None` where it is not known.
    sorts: Vec<Option<Sort>>,
    /// The whole expressions that break a rule or are incomplete.
    rejected: FxHashSet<Span>,
}

impl Typed<'_> {
    pub fn accepts(&self, whole: &Expr) -> bool {
        self.rejected.is_empty() || !self.rejected.contains(&whole.span)
    }

    pub fn is_boolean(&self, symbol: crate::SymbolId) -> bool {
        self.sorts[symbol.index()] == Some(Sort::Boolean)
    }
}

/// What an expression is for, which decides the names it may use.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    /// With what must be constant, for the message.
    Constant(&'static str),
    Assumption,
    Guard,
    Update,
    Goal,
}

struct Typer<'a> {
    text: &'a str,
    names: &'a Names,
    sink: &'a mut Sink,
    context: Context,
    sorts: Cow<'a, [Option<Sort>]>,
    rejected: FxHashSet<Span>,
    guess: Option<Guess<'a>>,
}

pub(crate) fn check<'tree>(text: &str, tree: &'tree Tree, names: &Names, sink: &mut Sink) -> Typed<'tree> {
    let constants = constants::in_order(tree, names, sink);
    let mut typer = Typer::new(text, names, vec![None; names.len()].into(), sink);
    for item in tree.items.iter().chain(tree.automata().flat_map(|automaton| &automaton.declarations)) {
        if let Item::Variable(variable) = item {
            typer.declare(variable.entry.name, Some(sort_of(variable)));
        }
    }
    for constant in &constants {
        let sort = typer.constant_value(constant);
        typer.declare(constant.name, sort);
    }
    tree.items.iter().for_each(|item| typer.item(item));
    Typed { constants, sorts: typer.sorts.into_owned(), rejected: typer.rejected }
}

fn sort_of(variable: &ast::Variable) -> Sort {
    if variable.values.is_some() { Sort::Number } else { Sort::Boolean }
}

impl<'a> Typer<'a> {
    fn new(text: &'a str, names: &'a Names, sorts: Cow<'a, [Option<Sort>]>, sink: &'a mut Sink) -> Self {
        Self { text, names, sink, context: Context::Guard, sorts, rejected: FxHashSet::default(), guess: None }
    }

    /// What a name stands for, and its sort if that is known. A declaration that was only half understood is no
    /// ground for judging its uses.
    fn meaning(&self, name: ast::Name) -> Option<(&'a Symbol, Option<Sort>)> {
        let guessed = || self.guess.filter(|guess| guess.word == name.span.of(self.text));
        match self.names.meaning(name) {
            Some(id) if self.sink.is_muted(self.names.symbol(id).span) => None,
            Some(id) => Some((self.names.symbol(id), self.sorts[id.index()])),
            None => guessed().map(|guess| (guess.symbol, Some(guess.sort()))),
        }
    }

    fn constant_value(&mut self, constant: &ast::Constant) -> Option<Sort> {
        Some(self.whole(&constant.value, Context::Constant("the value of a constant"), None)?.sort)
    }

    fn error<T>(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> Option<T> {
        self.sink.push(Diagnostic::error(code, span, message));
        None
    }

    fn quote(&self, span: Span) -> String {
        format!("`{}`", excerpt(span.of(self.text)))
    }

    fn declare(&mut self, name: ast::Name, sort: Option<Sort>) {
        if let Some(id) = self.names.meaning(name) {
            self.sorts.to_mut()[id.index()] = sort;
        }
    }

    /// Checks an expression that is no part of another.
    fn whole(&mut self, expr: &Expr, context: Context, sort: Option<Sort>) -> Option<Type> {
        self.context = context;
        let found = match sort {
            Some(sort) => self.operand(expr, sort),
            None => self.infer(expr),
        };
        if found.is_none() {
            self.rejected.insert(expr.span);
        }
        found
    }

    fn constant(&mut self, expr: &Expr, what: &'static str) {
        self.whole(expr, Context::Constant(what), Some(Sort::Number));
    }

    fn condition(&mut self, expr: &Expr, context: Context) {
        self.whole(expr, context, Some(Sort::Boolean));
    }

    fn range(&mut self, range: &ast::Range) {
        [&range.low, &range.high].into_iter().for_each(|end| self.constant(end, "the end of a range"));
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Constant(_) | Item::Parameters(_) | Item::Clocks(_) => {}
            Item::Actions(list) => {
                list.entries.iter().flat_map(|entry| &entry.indices).for_each(|range| self.range(range))
            }
            Item::Variable(variable) => {
                variable.entry.indices.iter().chain(&variable.values).for_each(|range| self.range(range));
                self.whole(&variable.initial, Context::Constant("an initial value"), Some(sort_of(variable)));
            }
            Item::Assumption(assumption) => self.condition(&assumption.condition, Context::Assumption),
            Item::Goal(goal) => self.condition(&goal.condition, Context::Goal),
            Item::Automaton(automaton) if automaton.name.is_missing() => {}
            Item::Automaton(automaton) => {
                automaton.family.iter().for_each(|family| self.range(&family.range));
                automaton.declarations.iter().for_each(|item| self.item(item));
                self.initial_location(automaton);
                for location in &automaton.locations {
                    location
                        .invariant
                        .iter()
                        .for_each(|invariant| self.condition(&invariant.condition, Context::Guard));
                    location.edges.iter().for_each(|edge| self.edge(edge));
                }
            }
        }
    }

    fn initial_location(&mut self, automaton: &ast::Automaton) {
        let name = self.quote(automaton.name.span);
        let mut marked = automaton.locations.iter().filter_map(|location| location.initial);
        let Some(first) = marked.next() else {
            let message = format!("{name} needs an initial location, as in `initial location Start;`");
            let mut error = Diagnostic::error(&INITIAL_LOCATION, automaton.name.span, message);
            error.fixes.extend(automaton.locations.first().map(|location| {
                let title = format!("Make {} initial", self.quote(location.name.span));
                Fix::new(title, TextEdit::insert(location.span.start, "initial ")).preferred()
            }));
            return self.sink.push(error);
        };
        for surplus in marked.take(crate::limits::DIAGNOSTICS) {
            self.sink.push(
                Diagnostic::error(&INITIAL_LOCATION, surplus, format!("{name} already has an initial location"))
                    .with_label(first, "here")
                    .with_fix(Fix::new("Remove `initial`", crate::removal(self.text, surplus))),
            );
        }
    }

    fn edge(&mut self, edge: &ast::Edge) {
        edge.binder.iter().for_each(|binder| self.range(&binder.range));
        if let Some(action) = &edge.action {
            action.index.iter().for_each(|index| self.constant(index, "the index of an action"));
            if let Some((symbol, _)) = self.meaning(action.name)
                && symbol.kind == SymbolKind::Action
            {
                self.indexing(action, symbol);
            }
        }
        edge.guard.iter().for_each(|guard| self.condition(guard, Context::Guard));
        for branch in &edge.branches {
            if let Some(ast::Probability { low, high, .. }) = &branch.probability {
                std::iter::once(low).chain(high).for_each(|end| self.constant(end, "a probability"));
            }
            branch.updates.iter().for_each(|update| self.update(update));
        }
    }

    fn update(&mut self, ast::Update { place, value, .. }: &ast::Update) {
        place.index.iter().for_each(|index| _ = self.whole(index, Context::Update, Some(Sort::Number)));
        let Some((symbol, sort)) = self.meaning(place.name) else {
            self.whole(value, Context::Update, None);
            self.rejected.insert(value.span);
            return;
        };
        match symbol.kind {
            // Values are not known yet, and a guess cannot wait for them.
            SymbolKind::Clock if self.names.meaning(place.name).is_none() && value.span.of(self.text) != "0" => {
                self.error::<()>(&NOT_ALLOWED, value.span, "a clock can only be reset to 0");
            }
            SymbolKind::Clock => self.constant(value, "the value given to a clock"),
            SymbolKind::Variable => _ = self.whole(value, Context::Update, sort),
            kind => {
                let (name, kind) = (&symbol.name, kind.with_article());
                let message = format!("`{name}` is {kind}: only variables and clocks can be updated");
                self.rejected.insert(value.span);
                return self.sink.push(Diagnostic::error(&NOT_ALLOWED, place.name.span, message));
            }
        }
        self.indexing(place, symbol);
    }
}
