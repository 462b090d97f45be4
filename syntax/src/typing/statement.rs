//! The rules for declarations, locations and edges.

use super::expression::NOT_ALLOWED;
use super::typer::{Context, Sort, Type, Typed, Typer};
use crate::ast::{self, Expr, Item, Tree};
use crate::diagnostic::Sink;
use crate::{Diagnostic, Fix, Names, SymbolKind, TextEdit};

codes! {
    INITIAL_LOCATION = "initial-location" {
        summary: "An automaton needs exactly one initial location",
        explanation: "Every run starts with each automaton in the location marked `initial`.",
        example: "automaton A {\n    location Idle;\n}\n",
        cure: "Write `initial` before one location.",
    }
}

pub(crate) fn check<'tree>(text: &str, tree: &'tree Tree, names: &Names, sink: &mut Sink) -> Typed<'tree> {
    let constants = super::constants::in_order(tree, names, sink);
    let mut typer = Typer::new(text, names, vec![None; names.len()].into(), sink);
    for item in tree.all_items() {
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
    if variable.entry.values.is_some() { Sort::Number } else { Sort::Boolean }
}

impl Typer<'_> {
    pub(super) fn constant_value(&mut self, constant: &ast::Constant) -> Option<Sort> {
        Some(self.whole(&constant.value, Context::Constant("the value of a constant"), None)?.sort)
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

    pub(super) fn condition(&mut self, expr: &Expr, context: Context) {
        self.whole(expr, context, Some(Sort::Boolean));
    }

    pub(super) fn range(&mut self, range: &ast::Range) {
        [&range.low, &range.high].into_iter().for_each(|end| self.constant(end, "the end of a range"));
    }

    pub(super) fn item(&mut self, item: &Item) {
        match item {
            Item::Constant(_) | Item::Clocks(_) => {}
            Item::Actions(list) | Item::Parameters(list) => {
                list.entries.iter().flat_map(ast::Entry::ranges).for_each(|range| self.range(range))
            }
            Item::Variable(variable) => {
                variable.entry.ranges().for_each(|range| self.range(range));
                self.whole(&variable.initial, Context::Constant("an initial value"), Some(sort_of(variable)));
            }
            Item::Assumption(assumption) => self.condition(&assumption.condition, Context::Assumption),
            Item::Goal(goal) => self.property(&goal.property, "a goal"),
            Item::Cost(cost) => cost.charges.iter().for_each(|charge| self.charge(charge)),
            Item::Measure(measure) => self.measure(measure),
            Item::Requirement(requirement) => match &requirement.demand {
                ast::Demand::Threshold { bound, .. } => self.constant(bound, "the bound of a requirement"),
                ast::Demand::Runs(property) => self.property(property, "a requirement"),
            },
            Item::Automaton(automaton) if automaton.name.is_missing() => {}
            Item::Automaton(automaton) => {
                automaton.family.iter().for_each(|family| self.range(&family.range));
                automaton.declarations.iter().for_each(|item| self.item(item));
                self.initial_location(automaton);
                for location in &automaton.locations {
                    if let Some(invariant) = &location.invariant {
                        self.condition(&invariant.condition, Context::Guard);
                    }
                    location.edges.iter().for_each(|edge| self.edge(edge));
                }
            }
        }
    }

    fn property(&mut self, property: &ast::Property, what: &'static str) {
        property.conditions().into_iter().for_each(|condition| self.condition(condition, Context::Question(what)));
    }

    fn charge(&mut self, charge: &ast::Charge) {
        const CONTEXT: Context = Context::Network("a cost");
        self.whole(&charge.amount, CONTEXT, Some(Sort::Number));
        charge.condition.iter().for_each(|condition| self.condition(condition, CONTEXT));
        // Without an index, a family stands for all its members.
        charge.actions().iter().filter(|action| action.index.is_some()).for_each(|action| self.action(action));
    }

    fn measure(&mut self, measure: &ast::Measure) {
        const CONTEXT: Context = Context::Question("a measure");
        self.condition(&measure.target, CONTEXT);
        let ast::Quantity::Probability { deadline, stay } = &measure.quantity else { return };
        stay.iter().for_each(|stay| self.condition(stay, CONTEXT));
        match deadline {
            Some(ast::Deadline { kind: ast::DeadlineKind::Steps, bound, .. }) => {
                self.constant(bound, "a number of steps")
            }
            Some(ast::Deadline { bound, .. }) => _ = self.whole(bound, Context::Deadline, Some(Sort::Number)),
            None => {}
        }
    }

    fn action(&mut self, action: &ast::Indexed) {
        action.index.iter().for_each(|index| self.constant(index, "the index of an action"));
        if let Some((symbol, _)) = self.meaning(action.name)
            && symbol.kind == SymbolKind::Action
        {
            self.indexing(action, symbol);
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

    pub(super) fn edge(&mut self, edge: &ast::Edge) {
        edge.binder.iter().for_each(|binder| self.range(&binder.range));
        edge.action.iter().for_each(|action| self.action(action));
        edge.guard.iter().for_each(|guard| self.condition(guard, Context::Guard));
        for branch in &edge.branches {
            if let Some(ast::Probability { low, high, .. }) = &branch.probability {
                std::iter::once(low)
                    .chain(high)
                    .for_each(|end| _ = self.whole(end, Context::Probability, Some(Sort::Number)));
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
