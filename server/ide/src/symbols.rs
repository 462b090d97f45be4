//! The outline of a model, and the search for a name in it.

use pipta_report::Snapshot;
use pipta_syntax::{Span, Symbol, SymbolKind};

pub struct Outline<'a> {
    pub symbol: &'a Symbol,
    /// The symbol's declaration, without the other names of a list.
    pub whole: Span,
    pub detail: String,
    pub children: Vec<Outline<'a>>,
}

fn is_listed(symbol: &Symbol) -> bool {
    !matches!(symbol.kind, SymbolKind::Label | SymbolKind::Index)
}

/// In the order of the text, with what each automaton declares beneath it.
pub fn outline(snapshot: &Snapshot) -> Vec<Outline<'_>> {
    let names = &snapshot.checked.names;
    let mut symbols: Vec<_> = names.symbols().map(|(_, symbol)| symbol).filter(|symbol| is_listed(symbol)).collect();
    symbols.sort_by_key(|symbol| (symbol.parent.map_or(symbol.span, |parent| names.symbol(parent).span), symbol.span));
    let mut roots: Vec<Outline> = Vec::new();
    for symbol in symbols {
        let in_list = matches!(symbol.kind, SymbolKind::Parameter | SymbolKind::Clock | SymbolKind::Action);
        let whole = if in_list { symbol.span } else { symbol.statement };
        let entry = Outline { symbol, whole, detail: detail(snapshot, symbol), children: Vec::new() };
        match roots.last_mut() {
            Some(automaton) if symbol.parent.is_some() => automaton.children.push(entry),
            _ => roots.push(entry),
        }
    }
    roots
}

/// The symbol's declaration in short, without its name: `initial location`, `var: 0..3 = 0`.
pub(crate) fn detail(snapshot: &Snapshot, symbol: &Symbol) -> String {
    const LONGEST: usize = 48;
    let before = Span { start: symbol.statement.start, end: symbol.span.start }.of(&snapshot.text);
    let after = Span { start: symbol.span.end, end: symbol.statement.end }.of(&snapshot.text);
    let written = match symbol.kind {
        SymbolKind::Location | SymbolKind::Goal => [before, ""],
        SymbolKind::Constant | SymbolKind::Variable | SymbolKind::Measure | SymbolKind::Requirement => {
            [before.trim_end(), after.trim_end_matches(';')]
        }
        kind if symbol.indexed => [kind.noun(), " family"],
        kind => [kind.noun(), ""],
    };
    let start: String = written.iter().flat_map(|part| part.chars()).take(LONGEST + 1).collect();
    let ellipsis = if start.chars().count() > LONGEST { "…" } else { "" };
    start.split_whitespace().collect::<Vec<_>>().join(" ") + ellipsis
}

/// The symbols whose name has the letters of `query` in order, each with the name of its automaton.
pub fn search<'a>(snapshot: &'a Snapshot, query: &'a str) -> impl Iterator<Item = (&'a Symbol, Option<&'a str>)> {
    let names = &snapshot.checked.names;
    let listed = names.symbols().map(|(_, symbol)| symbol).filter(|symbol| is_listed(symbol));
    let placed = listed.map(|symbol| (symbol, symbol.parent.map(|parent| names.symbol(parent).name.as_str())));
    placed.filter(move |(symbol, owner)| {
        let owner = owner.filter(|_| query.contains('.')).unwrap_or_default();
        has_in_order(owner.chars().chain(['.']).chain(symbol.name.chars()), query.trim())
    })
}

/// Whatever their case.
pub(crate) fn has_in_order(name: impl Iterator<Item = char>, letters: &str) -> bool {
    let mut name = name.flat_map(char::to_lowercase);
    letters.chars().flat_map(char::to_lowercase).all(|wanted| name.any(|letter| letter == wanted))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::TOUR;

    fn show(entries: &[Outline], indent: &str) -> String {
        let line = |entry: &Outline| {
            format!("{indent}{}  {}\n{}", entry.symbol.name, entry.detail, show(&entry.children, "    "))
        };
        entries.iter().map(line).collect()
    }

    #[test]
    fn the_outline() {
        insta::assert_snapshot!(show(&outline(&Snapshot::new(TOUR)), ""));
    }

    #[test]
    fn a_search_ignores_case_and_may_name_the_automaton() {
        let snapshot = Snapshot::new(TOUR);
        let found = |query| search(&snapshot, query).map(|(symbol, _)| symbol.name.as_str()).collect::<Vec<_>>();
        assert_eq!(found("lst"), ["Lost", "Listen"]);
        assert_eq!(found("ser.l"), ["Listen", "Log"]);
        assert_eq!(found("Γ"), ["γ"]);
    }
}
