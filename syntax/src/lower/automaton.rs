//! Automata, locations and edges.

use num_traits::Zero;
use pipta_model::{
    ActionId, Automaton, AutomatonId, Branch, Edge, EdgeId, Expr, Guard, Interval, Location, LocationId, Place, Update,
};

use super::arithmetic::NOT_WHOLE;
use super::lowerer::{Binding, Indices, Lowerer, Need};
use crate::{BranchSource, EdgeSource, Span, SymbolKind, ast, show_number};

codes! {
    CLOCK_RESET = "clock-reset" {
        summary: "A clock is set to something other than 0",
        explanation: "A clock measures the time since its last reset, so 0 is the only value it can be given.",
        example: "clock x;\n\nautomaton A {\n    initial location Idle {\n        -> Idle do x := 2;\n    }\n}\n",
        cure: "Reset it to 0, and subtract the offset from the bounds that it is compared with.",
    }
}

impl Lowerer<'_> {
    pub(super) fn family(&mut self, automaton: &ast::Automaton) -> Option<()> {
        let first = self.out.map.automata.len();
        let indices = automaton.family.as_ref().map_or(Some(Indices::SINGLE), |family| self.indices(&family.range))?;
        for index in indices.iter() {
            match &automaton.family {
                Some(family) => self.with_index(family.name, index, |this| this.automaton(automaton, Some(index))),
                None => self.automaton(automaton, None),
            }?;
        }
        self.bind(automaton.name, Some(Binding::Family { first, indices }));
        Some(())
    }

    fn automaton(&mut self, automaton: &ast::Automaton, index: Option<i64>) -> Option<()> {
        let id = AutomatonId::new(self.out.map.automata.len());
        let named = self.named(automaton.name, index)?;
        self.spend(automaton.declarations.len() + automaton.locations.len(), automaton.name.span)?;
        self.out.map.automata.push(named);
        self.automaton = Some(id);
        automaton.declarations.iter().for_each(|item| self.declaration(item));
        let first = self.out.model.locations.len();
        for (offset, location) in automaton.locations.iter().enumerate() {
            self.bind(location.name, Some(Binding::Location(LocationId::new(first + offset))));
        }
        automaton.locations.iter().for_each(|location| self.location(id, location));
        let initial = automaton.locations.iter().position(|location| location.initial.is_some());
        self.out.model.automata.push(Automaton { initial: LocationId::new(first + initial.unwrap_or(0)) });
        self.automaton = None;
        Some(())
    }

    fn location(&mut self, automaton: AutomatonId, location: &ast::Location) {
        let id = LocationId::new(self.out.model.locations.len());
        let condition = location.invariant.as_ref().map(|invariant| &invariant.condition);
        let invariant = self.guard(condition).unwrap_or(Guard::TRUE);
        let first = self.out.model.edges.len();
        location.edges.iter().for_each(|edge| _ = self.edges(id, edge));
        let edges = (first..self.out.model.edges.len()).map(EdgeId::new).collect();
        self.out.model.locations.push(Location { automaton, urgency: location.urgency, invariant, edges });
        let named = self.named(location.name, None);
        self.out.map.locations.extend(named);
        self.out.map.invariants.push(condition.map(|condition| condition.span));
    }

    /// Where an index is in scope, some of its values may never get to the location or edge at hand.
    fn need_here(&self) -> Need {
        if self.indices.is_empty() { Need::Certain } else { Need::Possible }
    }

    fn guard(&mut self, condition: Option<&ast::Expr>) -> Option<Guard> {
        condition.map_or(Some(Guard::TRUE), |condition| {
            self.with_need(self.need_here(), |this| this.whole(condition))?.guard()
        })
    }

    fn edges(&mut self, source: LocationId, edge: &ast::Edge) -> Option<()> {
        self.spend(1, edge.span)?;
        let Some(binder) = &edge.binder else { return self.edge(source, edge) };
        let indices = self.indices(&binder.range)?;
        indices.iter().try_for_each(|index| self.with_index(binder.name, index, |this| this.edge(source, edge)))
    }

    fn edge(&mut self, source: LocationId, edge: &ast::Edge) -> Option<()> {
        self.spend(4 + 4 * edge.branches.len(), edge.span)?;
        let action = edge.action.as_ref().map(|action| self.edge_action(action));
        let guard = self.guard(edge.guard.as_ref());
        let need = if guard == Some(Guard::TRUE) { self.need_here() } else { Need::Possible };
        let mut branches = Vec::with_capacity(edge.branches.len());
        for branch in &edge.branches {
            branches.extend(self.with_need(need, |this| this.branch(branch)));
        }
        let (action, label) =
            action.map_or(Some((None, None)), |action| action.map(|(id, label)| (id, Some(label))))?;
        self.out.model.edges.push(Edge { source, action, guard: guard?, branches });
        self.out.map.edges.push(edge_source(self.text, edge, label));
        Some(())
    }

    pub(super) fn edge_action(&mut self, action: &ast::Indexed) -> Option<(Option<ActionId>, String)> {
        let id = self.names.meaning(action.name)?;
        let symbol = self.names.symbol(id);
        self.spend(symbol.name.len() / 32, action.span)?;
        if symbol.kind == SymbolKind::Action {
            let Binding::Family { first, indices } = self.binding(action.name)? else { return None };
            let id = ActionId::new(first + self.family_member(action, indices)?);
            return Some((Some(id), self.out.map.action(id).name.clone()));
        }
        let Some(index) = &action.index else { return Some((None, symbol.name.clone())) };
        let index = self.integer(index, "an index")?;
        let (low, high) = self.out.label_indices.entry(id).or_insert((index, index));
        (*low, *high) = (index.min(*low), index.max(*high));
        Some((None, format!("{}[{index}]", symbol.name)))
    }

    fn branch(&mut self, branch: &ast::Branch) -> Option<Branch> {
        let probability =
            branch.probability.as_ref().map_or(Some((Interval::certain(), None)), |written| self.interval(written));
        let (mut resets, mut updates) = (Vec::new(), Vec::new());
        self.spend(2 * branch.updates.len(), branch.span)?;
        for update in &branch.updates {
            match self.binding(update.place.name) {
                Some(Binding::Clock(clock)) => resets.extend(self.reset(update).and(Some(clock))),
                Some(binding) => updates.extend(self.update(update, binding)),
                None => {}
            }
        }
        resets.sort_unstable();
        resets.dedup();
        let Binding::Location(target) = self.binding(branch.target)? else { return None };
        let (probability, ends) = probability?;
        Some(Branch { probability, ends, target, resets, updates })
    }

    fn reset(&mut self, update: &ast::Update) -> Option<()> {
        match self.constant(&update.value)?.is_zero() {
            true => Some(()),
            false => self.error(&CLOCK_RESET, update.value.span, "a clock can only be reset to 0"),
        }
    }

    fn update(&mut self, update: &ast::Update, binding: Binding) -> Option<Update> {
        let accepted = update.place.index.as_ref().is_none_or(|index| self.typed.accepts(index));
        let place = accepted.then(|| self.place(&update.place, binding)).flatten();
        let value = self.whole(&update.value)?.plain()?;
        if let Expr::Constant(value) = &value
            && !value.is_integer()
            && self.indices.is_empty()
        {
            let message = format!("a variable's value must be whole, but this is {}", show_number(value));
            return self.error(&NOT_WHOLE, update.value.span, message);
        }
        let place = match place? {
            Expr::Variable(variable) => Place::Variable(variable),
            Expr::Element(array, index, site) => Place::Element(array, *index, site),
            _ => return None,
        };
        Some(Update { place, value, site: self.site(update.span) })
    }
}

fn edge_source(text: &str, edge: &ast::Edge, label: Option<String>) -> EdgeSource {
    let branches = edge.branches.iter().map(|branch| BranchSource {
        whole: branch.span,
        probability: branch.probability.as_ref().map(|written| written.span),
    });
    let opening = || {
        let length = crate::lexer::tokens(edge.span.of(text)).next().map_or(0, |token| token.span.end);
        Span { start: edge.span.start, end: edge.span.start + length }
    };
    EdgeSource {
        whole: edge.span,
        head: if edge.head.is_empty() { opening() } else { edge.head },
        action: edge.action.as_ref().map(|action| action.span),
        label,
        guard: edge.guard.as_ref().map(|guard| guard.span),
        distribution: edge.distribution,
        branches: branches.collect(),
    }
}
