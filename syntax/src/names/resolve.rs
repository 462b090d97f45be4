//! Declares every name, then finds the meaning of every use.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::symbols::{Access, Names, Occurrence, Symbol, SymbolId, SymbolKind};
use crate::ast::{self, Expr, ExprKind, Indexed, Item, Name};
use crate::diagnostic::Sink;
use crate::{Diagnostic, Span};

codes! {
    DUPLICATE = "duplicate-name" {
        summary: "A name is declared twice",
        explanation: "Constants, parameters, automata and the clocks and variables outside automata share one name \
            space. So do the locations, clocks and variables of one automaton, and so do goals, measures and \
            requirements. Actions and costs each have their own.",
        example: "param delay;\nclock delay;\n",
        cure: "Rename or remove one of the two.",
    }
    HIDDEN = "hidden-name" {
        summary: "A clock, variable or index hides another name",
        explanation: "A name means one thing wherever it can be used, so a clock, variable or index may not take \
            the name of something that is in scope.",
        example: "clock x;\n\nautomaton A {\n    clock x;\n    initial location Idle;\n}\n",
        cure: "Rename the inner one, or remove it to use the outer one.",
    }
}

/// A name that means nothing.
pub(crate) struct Unknown {
    pub span: Span,
    pub wanted: Wanted,
    /// The automaton that uses the name.
    pub automaton: Option<SymbolId>,
}

#[derive(Clone, Copy)]
pub(crate) enum Wanted {
    Value {
        assigned: bool,
        indexed: bool,
    },
    Location,
    Automaton,
    Member(SymbolId),
    /// An action or label that a cost names.
    Action,
    Cost,
    Measure,
}

/// The names that may not clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Space {
    Global,
    Actions,
    Questions,
    Costs,
    Members(SymbolId),
    Labels(SymbolId),
    /// Of the labels with one name, the first in the file, which stands for them all in a cost.
    FirstLabels,
}

/// Also gives the names that mean nothing.
pub(crate) fn resolve(text: &str, tree: &ast::Tree, sink: &mut Sink) -> (Names, Vec<Unknown>) {
    let names = Names { meanings: vec![None; tree.tokens.len()], ..Names::default() };
    let (scopes, indices, unknown) = Default::default();
    let mut resolver = Resolver { text, sink, names, scopes, automaton: None, indices, unknown };
    let items = &tree.items;
    items.iter().for_each(|item| resolver.declare_item(item));
    for automaton in tree.automata() {
        resolver.declare_members(automaton);
    }
    // A cost may name labels, which the automata declare by using them.
    let (costs, others): (Vec<_>, Vec<_>) = items.iter().partition(|item| matches!(item, Item::Cost(_)));
    others.into_iter().chain(costs).for_each(|item| resolver.item(item));
    let Resolver { mut names, unknown, .. } = resolver;
    names.occurrences.sort_by_key(|occurrence| occurrence.span.start);
    (names, unknown)
}

struct Resolver<'a> {
    text: &'a str,
    sink: &'a mut Sink,
    names: Names,
    scopes: FxHashMap<(Space, &'a str), SymbolId>,
    automaton: Option<SymbolId>,
    /// The indices in scope, the innermost last.
    indices: Vec<SymbolId>,
    unknown: Vec<Unknown>,
}

impl Resolver<'_> {
    fn record(&mut self, name: Name, symbol: SymbolId, access: Access) {
        self.names.meanings[name.token as usize] = Some(symbol);
        self.names.occurrences.push(Occurrence { span: name.span, symbol, access });
    }

    fn add(&mut self, name: Name, kind: SymbolKind, statement: Span, indexed: bool) -> SymbolId {
        let id = SymbolId(self.names.len() as u32);
        let (parent, span) = (self.automaton, name.span);
        let scope = parent.map(|parent| self.names.symbol(parent).statement);
        let symbol = Symbol { name: span.of(self.text).into(), kind, span, statement, parent, scope, indexed };
        self.names.symbols.push(symbol);
        self.record(name, id, Access::Declaration);
        id
    }

    fn find(&self, space: Space, name: Name) -> Option<SymbolId> {
        self.scopes.get(&(space, name.span.of(self.text))).copied()
    }

    fn declare(&mut self, name: Name, kind: SymbolKind, statement: Span, indexed: bool) {
        if name.is_missing() {
            return;
        }
        let id = self.add(name, kind, statement, indexed);
        let space = match (kind, self.automaton) {
            (SymbolKind::Action, _) => Space::Actions,
            (SymbolKind::Cost, _) => Space::Costs,
            _ if kind.is_question() => Space::Questions,
            (SymbolKind::Label, Some(automaton)) => Space::Labels(automaton),
            (_, Some(automaton)) => Space::Members(automaton),
            (_, None) => Space::Global,
        };
        match self.scopes.entry((space, name.span.of(self.text))) {
            Entry::Occupied(entry) => {
                let first = self.names.symbol(*entry.get());
                let message = format!("`{}` is already declared, as {}", first.name, first.kind.with_article());
                self.sink
                    .push(Diagnostic::error(&DUPLICATE, name.span, message).with_label(first.span, "declared here"));
            }
            Entry::Vacant(entry) => _ = entry.insert(id),
        }
        if kind == SymbolKind::Label {
            self.scopes.entry((Space::FirstLabels, name.span.of(self.text))).or_insert(id);
        }
        if kind.is_value() && self.automaton.is_some() {
            self.refuse_hiding(id, self.find(Space::Global, name));
        }
    }

    fn refuse_hiding(&mut self, inner: SymbolId, outer: Option<SymbolId>) {
        let Some(outer) = outer else { return };
        let (inner, outer) = (self.names.symbol(inner), self.names.symbol(outer));
        let message = format!("this {} would hide the {} `{}`", inner.kind.noun(), outer.kind.noun(), outer.name);
        self.sink.push(Diagnostic::error(&HIDDEN, inner.span, message).with_label(outer.span, "declared here"));
    }

    fn declare_list(&mut self, list: &ast::List, kind: SymbolKind) {
        list.entries.iter().for_each(|entry| self.declare(entry.name, kind, list.span, entry.indices.is_some()));
    }

    fn declare_item(&mut self, item: &Item) {
        let span = item.span();
        match item {
            Item::Constant(constant) => self.declare(constant.name, SymbolKind::Constant, span, false),
            Item::Parameters(list) => self.declare_list(list, SymbolKind::Parameter),
            Item::Actions(list) => self.declare_list(list, SymbolKind::Action),
            Item::Clocks(list) => self.declare_list(list, SymbolKind::Clock),
            Item::Variable(ast::Variable { entry, .. }) => {
                self.declare(entry.name, SymbolKind::Variable, span, entry.indices.is_some());
            }
            Item::Automaton(automaton) => {
                self.declare(automaton.name, SymbolKind::Automaton, span, automaton.family.is_some());
            }
            Item::Goal(goal) => self.declare(goal.name, SymbolKind::Goal, span, false),
            Item::Cost(cost) => self.declare(cost.name, SymbolKind::Cost, span, false),
            Item::Measure(measure) => self.declare(measure.name, SymbolKind::Measure, span, false),
            Item::Requirement(requirement) => self.declare(requirement.name, SymbolKind::Requirement, span, false),
            Item::Assumption(_) => {}
        }
    }

    fn declare_members(&mut self, automaton: &ast::Automaton) {
        self.automaton = self.names.meaning(automaton.name);
        if self.automaton.is_some() {
            automaton.declarations.iter().for_each(|item| self.declare_item(item));
            for location in &automaton.locations {
                self.declare(location.name, SymbolKind::Location, location.span, false);
            }
        }
        self.automaton = None;
    }

    /// Brings an index into scope; the caller takes it out again.
    fn bind(&mut self, binder: &ast::Binder, scope: Span) {
        self.range(&binder.range);
        if !binder.name.is_missing() {
            let hidden = self.index(binder.name).or(self.member(binder.name)).or(self.find(Space::Global, binder.name));
            let id = self.add(binder.name, SymbolKind::Index, binder.name.span.to(binder.range.span()), false);
            self.names.symbols[id.index()].scope = Some(scope);
            self.refuse_hiding(id, hidden);
            self.indices.push(id);
        }
    }

    fn index(&self, name: Name) -> Option<SymbolId> {
        self.indices.iter().rev().copied().find(|&index| self.names.symbol(index).name == name.span.of(self.text))
    }

    fn member(&self, name: Name) -> Option<SymbolId> {
        self.find(Space::Members(self.automaton?), name)
    }

    fn refer(&mut self, name: Name, found: Option<SymbolId>, wanted: Wanted) {
        match found {
            _ if name.is_missing() => {}
            Some(id) if matches!(wanted, Wanted::Value { assigned: true, .. }) => self.record(name, id, Access::Write),
            Some(id) => self.record(name, id, Access::Read),
            None => self.unknown.push(Unknown { span: name.span, wanted, automaton: self.automaton }),
        }
    }

    fn value(&mut self, Indexed { name, index, .. }: &Indexed, assigned: bool) {
        // A location may share its name with something outside the automaton. In an expression that is meant.
        let member = self.member(*name);
        let found = (self.index(*name))
            .or(member.filter(|&member| self.names.symbol(member).kind.is_value()))
            .or_else(|| self.find(Space::Global, *name))
            .or(member);
        self.refer(*name, found, Wanted::Value { assigned, indexed: index.is_some() });
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Name(name) => self.value(name, false),
            ExprKind::Member(parts) => {
                let [owner, member] = &**parts;
                let automaton = self.find(Space::Global, owner.name);
                self.refer(owner.name, automaton, Wanted::Automaton);
                if let Some(automaton) = automaton.filter(|&id| self.names.symbol(id).kind == SymbolKind::Automaton) {
                    let found = self.find(Space::Members(automaton), member.name);
                    self.refer(member.name, found, Wanted::Member(automaton));
                }
            }
            _ => {}
        }
        expr.children(&mut |child| self.expr(child));
    }

    fn range(&mut self, range: &ast::Range) {
        self.expr(&range.low);
        self.expr(&range.high);
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Constant(ast::Constant { value: expr, .. })
            | Item::Assumption(ast::Condition { condition: expr, .. }) => self.expr(expr),
            Item::Goal(goal) => goal.property.conditions().into_iter().for_each(|expr| self.expr(expr)),
            Item::Parameters(list) | Item::Actions(list) | Item::Clocks(list) => {
                list.entries.iter().flat_map(ast::Entry::ranges).for_each(|range| self.range(range));
            }
            Item::Variable(variable) => {
                variable.entry.ranges().for_each(|range| self.range(range));
                self.expr(&variable.initial);
            }
            Item::Automaton(automaton) => self.automaton(automaton),
            Item::Cost(cost) => cost.charges.iter().for_each(|charge| self.charge(charge)),
            Item::Measure(measure) => {
                if let ast::Quantity::Cost(cost) = measure.quantity {
                    self.refer(cost, self.find(Space::Costs, cost), Wanted::Cost);
                }
                measure.expressions().for_each(|expr| self.expr(expr));
            }
            Item::Requirement(requirement) => {
                if let ast::Demand::Threshold { measure, .. } = requirement.demand {
                    let found = self.find(Space::Questions, measure);
                    self.refer(
                        measure,
                        found.filter(|&id| self.names.symbol(id).kind == SymbolKind::Measure),
                        Wanted::Measure,
                    );
                }
                requirement.expressions().into_iter().for_each(|expr| self.expr(expr));
            }
        }
    }

    fn charge(&mut self, charge: &ast::Charge) {
        for &Indexed { name, .. } in charge.actions() {
            self.refer(name, self.find(Space::Actions, name).or(self.find(Space::FirstLabels, name)), Wanted::Action);
        }
        charge.expressions().for_each(|expr| self.expr(expr));
    }

    fn automaton(&mut self, automaton: &ast::Automaton) {
        self.automaton = self.names.meaning(automaton.name);
        if self.automaton.is_none() {
            return;
        }
        automaton.family.iter().for_each(|family| self.bind(family, automaton.span));
        automaton.declarations.iter().for_each(|item| self.item(item));
        for location in &automaton.locations {
            location.invariant.iter().for_each(|invariant| self.expr(&invariant.condition));
            location.edges.iter().for_each(|edge| self.edge(edge));
        }
        self.indices.clear();
        self.automaton = None;
    }

    fn action(&mut self, action: &Indexed) {
        let label = || self.find(Space::Labels(self.automaton?), action.name);
        match self.find(Space::Actions, action.name).or_else(label) {
            Some(id) => self.record(action.name, id, Access::Read),
            None => self.declare(action.name, SymbolKind::Label, action.span, action.index.is_some()),
        }
        action.index.iter().for_each(|index| self.expr(index));
    }

    fn edge(&mut self, edge: &ast::Edge) {
        let outer = self.indices.len();
        edge.binder.iter().for_each(|binder| self.bind(binder, edge.span));
        edge.action.iter().for_each(|action| self.action(action));
        edge.guard.iter().for_each(|guard| self.expr(guard));
        for branch in &edge.branches {
            if let Some(ast::Probability { low, high, .. }) = &branch.probability {
                std::iter::once(low).chain(high).for_each(|end| self.expr(end));
            }
            let target = self.member(branch.target).filter(|&id| self.names.symbol(id).kind == SymbolKind::Location);
            self.refer(branch.target, target, Wanted::Location);
            for update in &branch.updates {
                self.value(&update.place, true);
                update.place.index.as_deref().into_iter().chain([&update.value]).for_each(|expr| self.expr(expr));
            }
        }
        self.indices.truncate(outer);
    }
}
