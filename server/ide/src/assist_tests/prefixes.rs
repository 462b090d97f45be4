//! Every feature, at every position of every prefix of a model that is whole, and faulty, at several of them.

use pipta_polyhedra::Budget;
use pipta_report::Snapshot;
use pipta_syntax::{Span, apply};

use super::{analysed, limits};
use crate::exploration::Zones;
use crate::hover::{self, Markup};
use crate::refactor::{self, implementation};
use crate::{
    completion, folding, formatting, highlighting, hints, lenses, navigation, rename, repair, selection, symbols,
};

const MODEL: &str = "/// γ ≤ 😀\r\nparam γ, p; const N = 1 + 1; action a[1..N];\nautomaton A[i in 1..N] { clock x; var n: 0..1 = 0;\n\
    initial location L { invariant x ≤ γ; /* c */\nfor j in 1..2 on a[j] when x == p && min(n, 1) < 1 { [0, i / 2] → L do n := 1; } } }\n\
    goal never g: A[1].L;";

const MEASURES: &str = "automaton A { initial location L { on a → L; } }\ncost c { 1 per step on a when A.L; }\n\
    measure m: min expected c until A.L; measure p: probability of A.L within 1 steps while true;\nrequire r: p < 1;";

#[test]
fn every_feature_answers_with_places_that_exist() {
    [MODEL, MEASURES].into_iter().for_each(every_prefix);
}

fn every_prefix(model: &str) {
    let boundaries = |end: usize| (0..=end).filter(|offset| model.is_char_boundary(*offset));
    for end in boundaries(model.len()) {
        let text = &model[..end];
        let snapshot = analysed(Snapshot::new(text));
        let zones = snapshot.model().map_or(Zones::Computing, |model| Zones::of(model, &limits()));
        let exists = |span: Span| assert!(text.get(span.range()).is_some(), "{span:?} in {text}");
        hints::within(&snapshot, Span::new(0, end)).iter().for_each(|hint| exists(Span::empty(hint.offset)));
        lenses::all(&snapshot).iter().for_each(|lens| exists(lens.span));
        let pieces = highlighting::highlight(&snapshot, Span::new(0, end));
        assert!(pieces.is_sorted_by(|(one, _), (next, _)| one.end <= next.start), "{text}");
        pieces.iter().for_each(|(span, _)| exists(*span));
        assert!(folding::folds(&snapshot).iter().all(|fold| fold.last < snapshot.lines.line_count()));
        for entry in symbols::outline(&snapshot) {
            assert!(
                entry.whole.covers(entry.symbol.span)
                    && entry.children.iter().all(|child| entry.whole.covers(child.whole))
            );
        }
        assert_eq!(
            formatting::format(&snapshot, Span::new(0, end)).map(|edits| apply(text, &edits)),
            pipta_syntax::format(text)
        );

        let mut renamed = Vec::new();
        // The edits are the same from all over an edge, and only the analyses take time.
        let spent = pipta_analysis::Limits { timeout: Some(Default::default()), ..limits() };
        for offset in boundaries(end).map(|offset| offset as u32) {
            let word = completion::complete(&snapshot, offset).word;
            assert!(word.touches(offset));
            exists(word);
            let spans = selection::selections(&snapshot, offset);
            assert!(spans[0].touches(offset) && spans.is_sorted_by(|inner, outer| outer.covers(*inner)), "{text}");
            spans.into_iter().for_each(exists);
            let definition = navigation::definition(&snapshot, offset);
            assert_eq!(rename::prepare(&snapshot, offset).is_ok(), definition.is_some());
            // Renaming checks the text again, and gives the same from each place of one name.
            if !renamed.contains(&definition) {
                renamed.push(definition);
                let edits = rename::rename(&snapshot, offset, "fresh").unwrap_or_default();
                assert_eq!(edits.len(), navigation::occurrences(&snapshot, offset).len(), "{offset} in {text}");
            }
            if let Some(hover) = hover::at(&snapshot, offset, &zones, Markup::Markdown("a:b"), &Budget::unlimited()) {
                assert!(hover.span.touches(offset) && !hover.text.is_empty(), "{offset} in {text}");
                exists(hover.span);
            }
            let repairs = repair::at(&snapshot, Span::empty(offset), &spent).into_iter().flat_map(|found| found.fixes);
            let fixes = repairs.chain(refactor::at(&snapshot, offset, &Budget::unlimited()));
            fixes.flat_map(|fix| fix.edits).for_each(|edit| exists(edit.span));
            assert!(implementation::at(&snapshot, offset, &limits()).is_none() || snapshot.lowered().is_some());
        }
    }
}
