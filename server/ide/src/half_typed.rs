//! A test of the features that need only the text, at every position of every prefix of a model.

use pipta_report::Snapshot;
use pipta_syntax::{Span, apply};

use crate::{completion, folding, formatting, highlighting, navigation, rename, selection, symbols};

const MODEL: &str = "/// γ ≤ 😀\r\nparam γ; action a[1..2];\nautomaton A[i in 1..2] { clock x; var n: 0..1 = 0;\n\
    initial location L { invariant x ≤ γ; /* c */\nfor j in 1..2 on a[j] when min(n, 1) < 1 { [0, 1] → L do n := 1; } } }\n\
    goal never g: A[1].L;";

#[test]
fn every_feature_answers_with_places_that_exist() {
    let boundaries =
        |text: &str| text.char_indices().map(|(at, _)| at as u32).chain([text.len() as u32]).collect::<Vec<_>>();
    for end in boundaries(MODEL) {
        let text = &MODEL[..end as usize];
        let snapshot = Snapshot::new(text);
        let exists = |span: Span| assert!(text.get(span.range()).is_some(), "{span:?} in {text}");
        let everything = Span::new(0, text.len());

        let pieces = highlighting::highlight(&snapshot, everything);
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
            formatting::format(&snapshot, everything).map(|edits| apply(text, &edits)),
            pipta_syntax::format(text)
        );

        let mut renamed = Vec::new();
        for offset in boundaries(text) {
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
        }
    }
}
