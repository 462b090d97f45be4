//! Names that are never used, and labels that look meant to synchronise.

use rustc_hash::FxHashMap;

use super::declare::declare_globally;
use crate::ast::{Item, Tree};
use crate::diagnostic::Sink;
use crate::names::{Access, Names, Symbol, SymbolId, SymbolKind};
use crate::spelling::Speller;
use crate::{Diagnostic, Fix, Severity, Span, TextEdit, removal};

codes! {
    UNUSED = "unused-name" {
        summary: "A name is never used",
        explanation: "Nothing refers to this constant, parameter, clock, variable, action or cost.",
        example: "clock x;\n\nautomaton A {\n    initial location Idle;\n}\n",
        cure: "Remove the declaration, or use the name where it was meant.",
    }
    SHARED_LABEL = "shared-label" {
        summary: "Two automata use the same label, which does not synchronise them",
        explanation: "Only a name that `action` declares makes automata move together. Any other name after `on` is \
            a label, and its edge moves alone.",
        example: "automaton Sender {\n    initial location Idle {\n        on send -> Idle;\n    }\n}\n\n\
            automaton Receiver {\n    initial location Idle {\n        on send -> Idle;\n    }\n}\n",
        cure: "Declare it with `action send;`. If the edges should move alone, give them different labels.",
    }
    LABEL_LIKE_ACTION = "label-like-action" {
        summary: "A label is spelled nearly like an action",
        explanation: "A name after `on` that no `action` declares is a label, and its edge moves alone. One that \
            differs from an action by a letter or by its case is most likely a slip.",
        example: "action send;\n\nautomaton Sender {\n    initial location Idle {\n        on send -> Idle;\n        \
            on sned -> Idle;\n    }\n}\n",
        cure: "Correct the spelling, or choose a label that is clearly different.",
    }
}

/// `label_indices` has the least and greatest index that each label is used with.
pub(crate) fn lint(
    text: &str,
    tree: &Tree,
    names: &Names,
    label_indices: &FxHashMap<SymbolId, (i64, i64)>,
    sink: &mut Sink,
) {
    let mut linter = Linter { text, tree, names, sink };
    linter.labels(label_indices);
    let mut used = vec![false; names.len()];
    for occurrence in names.occurrences().iter().filter(|occurrence| occurrence.access != Access::Declaration) {
        used[occurrence.symbol.index()] = true;
    }
    tree.all_items().for_each(|item| linter.unused(item, &used));
}

struct Linter<'a> {
    text: &'a str,
    tree: &'a Tree,
    names: &'a Names,
    sink: &'a mut Sink,
}

impl Linter<'_> {
    fn unused(&mut self, item: &Item, used: &[bool]) {
        let entries = match item {
            Item::Constant(constant) => vec![(constant.name, item.span())],
            Item::Variable(variable) => vec![(variable.entry.name, item.span())],
            Item::Parameters(list) | Item::Actions(list) | Item::Clocks(list) => {
                list.entries.iter().map(|entry| (entry.name, entry.span)).collect()
            }
            Item::Cost(cost) => vec![(cost.name, item.span())],
            Item::Assumption(_) | Item::Automaton(_) | Item::Goal(_) | Item::Measure(_) | Item::Requirement(_) => {
                return;
            }
        };
        for (position, (name, span)) in entries.iter().enumerate() {
            let Some(id) = self.names.meaning(*name).filter(|id| !used[id.index()]) else { continue };
            if !self.sink.accepts(Severity::Hint, name.span) {
                return;
            }
            let edits = match entries.len() {
                1 => vec![self.remove_statement(item.span())],
                count => self.remove_entry(*span, position + 1 == count),
            };
            let Symbol { name, kind, span, .. } = self.names.symbol(id);
            let message = format!("the {} `{name}` is never used", kind.noun());
            let hint = Diagnostic { faded: true, ..Diagnostic::new(&UNUSED, Severity::Hint, *span, message) };
            self.sink.push(hint.with_fix(Fix { title: format!("Remove `{name}`"), edits, preferred: true }));
        }
    }

    /// The statement's documentation goes too, or it would describe the next declaration.
    fn remove_statement(&self, statement: Span) -> TextEdit {
        let documentation = self.tree.documentation_comments(self.text, statement).first();
        removal(self.text, documentation.map_or(statement, |comment| comment.span.to(statement)))
    }

    /// Removes one name of a list with a comma, and no comment between them.
    fn remove_entry(&self, entry: Span, last: bool) -> Vec<TextEdit> {
        let tokens = &self.tree.tokens;
        let comma = match last {
            true => tokens[tokens.partition_point(|token| token.span.start < entry.start) - 1].span,
            false => tokens[tokens.partition_point(|token| token.span.start < entry.end)].span,
        };
        let gap = Span { start: comma.end.min(entry.end), end: comma.start.max(entry.start) };
        match (gap.of(self.text).trim().is_empty(), last) {
            (true, true) => vec![TextEdit::delete(comma.to(entry))],
            (true, false) => vec![removal(self.text, comma.to(entry))],
            (false, _) => vec![TextEdit::delete(comma), TextEdit::delete(entry)],
        }
    }

    fn labels(&mut self, indices: &FxHashMap<SymbolId, (i64, i64)>) {
        let of_kind = |kind| self.names.symbols().filter(move |(_, symbol)| symbol.kind == kind);
        let actions: Vec<_> = of_kind(SymbolKind::Action).map(|(_, action)| action).collect();
        let mut namesakes = FxHashMap::<_, Vec<_>>::default();
        of_kind(SymbolKind::Label).for_each(|(id, label)| namesakes.entry(&label.name).or_default().push(id));
        let mut speller = Speller::default();
        for (id, label) in of_kind(SymbolKind::Label) {
            // `send1` beside `send2` is a series, and `in` beside `on` another word.
            let stem = |name: &'_ str| name.trim_end_matches(|c: char| c.is_ascii_digit()).len();
            let series = |name: &str| name[..stem(name)] == label.name[..stem(&label.name)];
            let tolerance = usize::from(label.name.chars().count() >= 3);
            let candidates = actions.iter().map(|action| (action.name.as_str(), *action));
            match speller.closest(&label.name, tolerance, candidates).filter(|(name, _)| !series(name)) {
                Some((_, action)) => self.like_action(id, action),
                None if namesakes[&label.name].get(1) == Some(&id) => self.shared(&namesakes[&label.name], indices),
                None => {}
            }
        }
    }

    fn like_action(&mut self, id: SymbolId, action: &Symbol) {
        let Symbol { name, span, indexed, .. } = self.names.symbol(id);
        if !self.sink.accepts(Severity::Warning, *span) {
            return;
        }
        let message = format!("`{name}` is not an action, so this edge moves alone: did you mean `{}`?", action.name);
        let mut warning = Diagnostic::new(&LABEL_LIKE_ACTION, Severity::Warning, *span, message)
            .with_label(action.span, "this action is declared");
        if *indexed == action.indexed {
            let edits =
                self.names.occurrences_of(id).map(|usage| TextEdit::replace(usage.span, &action.name)).collect();
            warning.fixes.push(Fix { title: format!("Change to `{}`", action.name), edits, preferred: true });
        }
        self.sink.push(warning);
    }

    fn shared(&mut self, ids: &[SymbolId], indices: &FxHashMap<SymbolId, (i64, i64)>) {
        let [first, second] = [ids[0], ids[1]].map(|id| self.names.symbol(id));
        if !self.sink.accepts(Severity::Warning, second.span) {
            return;
        }
        let owner = |label: &Symbol| label.parent.map_or("", |id| self.names.symbol(id).name.as_str());
        let (name, one, other) = (&first.name, owner(first), owner(second));
        let message = format!("`{one}` and `{other}` both use `{name}`, but do not synchronise: it is not an action");
        let range = ids.iter().filter_map(|id| indices.get(id).copied()).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let range = range.map(|(low, high)| format!("[{low}..{high}]")).unwrap_or_default();
        let edit = declare_globally(self.text, self.tree, &format!("action {name}{range};"));
        self.sink.push(
            Diagnostic::new(&SHARED_LABEL, Severity::Warning, second.span, message)
                .with_label(first.span, format!("`{one}` uses it here"))
                .with_fix(Fix::new(format!("Declare the action `{name}`"), edit).preferred()),
        );
    }
}
