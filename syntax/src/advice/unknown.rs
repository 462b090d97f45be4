//! Names that mean nothing, and what may have been meant.

use rustc_hash::{FxHashMap, FxHashSet};

use super::declare::declarations;
use crate::ast::Item;
use crate::diagnostic::Sink;
use crate::names::{Symbol, SymbolId, SymbolKind, Unknown, Wanted};
use crate::spelling::{Speller, tolerance};
use crate::text::excerpt;
use crate::typing::{Guess, Trial};
use crate::{Diagnostic, Severity, Span};

codes! {
    UNKNOWN_NAME = "unknown-name" {
        summary: "A name is not declared",
        explanation: "Every name but a label must be declared, before or after its use. Names are case-sensitive. \
            An automaton's own names are known inside it, and to goals, measures and costs as `Automaton.name`.",
        example: "automaton A {\n    initial location Idle {\n        -> Idel;\n    }\n}\n",
        cure: "Correct the spelling, or declare the name.",
    }
}

impl Unknown {
    fn could_be(&self, symbol: &Symbol) -> bool {
        use SymbolKind::{Action, Automaton, Clock, Cost, Label, Location, Measure, Variable};
        match self.wanted {
            Wanted::Value { assigned, indexed } => {
                let fits = if assigned { matches!(symbol.kind, Clock | Variable) } else { symbol.kind.is_value() };
                fits && symbol.indexed == indexed && symbol.is_in_scope(self.span.start)
            }
            Wanted::Location => symbol.kind == Location && symbol.parent == self.automaton,
            Wanted::Automaton => symbol.kind == Automaton,
            Wanted::Action => matches!(symbol.kind, Action | Label),
            Wanted::Cost => symbol.kind == Cost,
            Wanted::Measure => symbol.kind == Measure,
            Wanted::Member(owner) => matches!(symbol.kind, Location | Variable) && symbol.parent == Some(owner),
        }
    }
}

/// `skipped` has the names in text that was not understood, which may have declared them.
pub(crate) fn report(trial: &Trial, unknown: &[Unknown], skipped: &[Span], sink: &mut Sink) {
    /// How many uses of a name decide what it may be declared as.
    const TRIED: usize = 16;
    let skipped: FxHashSet<_> = skipped.iter().map(|span| span.of(trial.text)).collect();
    let mut uses = FxHashMap::<_, Vec<_>>::default();
    for value in unknown.iter().filter(|unknown| matches!(unknown.wanted, Wanted::Value { .. })) {
        uses.entry(value.span.of(trial.text)).or_default().push(value);
    }
    let mut speller = Speller::default();
    for unknown in unknown {
        let word = unknown.span.of(trial.text);
        if !skipped.contains(word) && sink.accepts(Severity::Error, unknown.span) {
            let mut error = describe(trial, unknown, &mut speller);
            let tried: Vec<_> = uses.get(word).into_iter().flatten().copied().take(TRIED).chain([unknown]).collect();
            error.fixes.extend(declarations(trial, unknown, &tried));
            if let [only] = &mut error.fixes[..] {
                only.preferred = true;
            }
            sink.push(error);
        }
    }
}

fn describe(trial: &Trial, unknown: &Unknown, speller: &mut Speller) -> Diagnostic {
    let Trial { text, names, typed, .. } = trial;
    let name_of = |id: Option<SymbolId>| id.map_or("", |id| &names.symbol(id).name);
    let word = unknown.span.of(text);
    let shown = excerpt(word);
    let problem = match unknown.wanted {
        Wanted::Value { .. } => format!("`{shown}` is not declared"),
        Wanted::Location => format!("`{}` has no location `{shown}`", name_of(unknown.automaton)),
        Wanted::Action => format!("there is no action or label `{shown}`"),
        Wanted::Cost => format!("there is no cost `{shown}`"),
        Wanted::Measure => format!("there is no measure `{shown}`"),
        Wanted::Automaton => format!("there is no automaton `{shown}`"),
        Wanted::Member(owner) => format!("`{}` has no location or variable `{shown}`", name_of(Some(owner))),
    };
    let error = |message: String| Diagnostic::error(&UNKNOWN_NAME, unknown.span, message);
    let reads = matches!(unknown.wanted, Wanted::Value { assigned: false, .. });

    let may_be_meant = |symbol: &&Symbol| symbol.kind != SymbolKind::Goal || matches!(unknown.wanted, Wanted::Measure);
    let namesake = names.symbols().map(|(_, symbol)| symbol).filter(may_be_meant).find(|symbol| symbol.name == word);
    let statement = || {
        trial.tree.items.iter().filter(|item| item.span().covers(unknown.span)).find_map(|item| match item {
            Item::Goal(_) => Some("a goal"),
            Item::Measure(_) => Some("a measure"),
            Item::Requirement(_) => Some("a requirement"),
            Item::Cost(_) => Some("a cost"),
            _ => None,
        })
    };
    if let Some(member) =
        namesake.filter(|symbol| matches!(symbol.kind, SymbolKind::Location | SymbolKind::Variable | SymbolKind::Clock))
        && let Some(owner) = member.parent.map(|id| names.symbol(id)).filter(|_| reads)
        && let Some(statement) = statement()
    {
        let path = format!("{}{}.{word}", owner.name, if owner.indexed { "[…]" } else { "" });
        let error = error(format!("`{shown}` belongs to an automaton: {statement} names it as `{path}`"));
        return if owner.indexed { error } else { error.with_replacement(&path) };
    }

    let literals: &[_] = match unknown.wanted {
        Wanted::Cost => &["time"],
        _ if reads => &["true", "false"],
        _ => &[],
    };
    let literals = literals.iter().map(|&literal| (literal, None));
    let symbols = names.symbols().filter(|(_, symbol)| unknown.could_be(symbol));
    let candidates = symbols.map(|(id, symbol)| (symbol.name.as_str(), Some(id))).chain(literals);
    let fits = |id| trial.fits(unknown.span, Guess { word, symbol: names.symbol(id), boolean: typed.is_boolean(id) });
    match (speller.closest(word, tolerance(word), candidates).filter(|(_, id)| id.is_none_or(fits)), namesake) {
        (Some((meant, _)), _) => error(format!("{problem}: did you mean `{meant}`?")).with_replacement(meant),
        (None, Some(other)) => {
            let owner = other.parent.map(|id| format!(" of `{}`", names.symbol(id).name)).unwrap_or_default();
            error(problem).with_label(other.span, format!("this `{shown}` is {}{owner}", other.kind.with_article()))
        }
        (None, None) => error(problem),
    }
}
