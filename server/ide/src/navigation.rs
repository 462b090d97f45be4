//! From a name to its declaration and its uses.

use pipta_report::Snapshot;
use pipta_syntax::{Occurrence, Span};

/// For a label, its first use in the automaton.
pub fn definition(snapshot: &Snapshot, offset: u32) -> Option<Span> {
    let names = &snapshot.checked.names;
    Some(names.symbol(names.at(offset)?.symbol).span)
}

/// The declaration and the uses of the name at `offset`, in the order of the text.
pub fn occurrences(snapshot: &Snapshot, offset: u32) -> Vec<Occurrence> {
    let names = &snapshot.checked.names;
    names.at(offset).into_iter().flat_map(|here| names.occurrences_of(here.symbol)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{cursor, draw, each, in_tour};

    fn show((snapshot, offset): (Snapshot, u32)) -> String {
        let declared = definition(&snapshot, offset);
        let marks = occurrences(&snapshot, offset).into_iter().map(|Occurrence { span, access, .. }| {
            (span, if Some(span) == declared { "Definition".into() } else { format!("{access:?}") })
        });
        draw(&snapshot.text, marks)
    }

    #[test]
    fn definitions_and_uses() {
        let tour = ["Client[N].tr$0ies", "-> $0Done", "y >= γ$0", "send[j$0]", "on re$0set", "on re$0try", "cl$0ock x"];
        let others = [
            "automaton A { clock x; initial location L { when x$0 < 1 -> L; } }\nautomaton B { clock x; }",
            "action go; const go = 1; goal go: true;\nautomaton A { initial location go { on go when go$0 > 0 -> go; } }",
            "clock x\nautomaton A { initial location L { on a when x$0 <",
        ];
        insta::assert_snapshot!(each(&tour, |case| show(in_tour(case))) + &each(&others, |case| show(cursor(case))));
    }
}
