//! The whole output for one model of each format.

use pipta_formats::{Imported, Target, export};

use crate::{FIXTURES, import_as, read};

fn imported(name: &str, property: Option<&str>) -> Imported {
    import_as(name, read(name), property.map(read).as_deref().map(str::as_bytes)).unwrap()
}

#[test]
fn imports_are_as_reviewed() {
    for (name, property) in FIXTURES {
        let Imported { text, notes, checked, .. } = imported(name, property);
        assert_eq!(pipta_syntax::format(&text).as_ref(), Some(&text));
        assert!(checked.diagnostics.iter().all(|found| found.severity == pipta_syntax::Severity::Hint), "{name}");
        let notes: String =
            notes.iter().map(|note| format!("\nnote on line {}: {}", note.position.line, note.message)).collect();
        insta::assert_snapshot!(name, text + &notes);
    }
}

const ROUTER: &str = "
    param limit;
    assume limit <= 4;
    action send;
    var sent: 0..3 = 0;

    automaton Router {
        clock x;
        initial location Idle {
            on send when x >= 1/2 {
                0.9 -> Busy do sent := min(sent + 1, 3);
                0.1 -> Lost do x := 0;
            }
        }
        location Busy { invariant x <= limit; on free -> Idle; }
        committed location Lost { -> Idle; }
    }

    automaton Log {
        var odd: bool = false;
        initial location Open { on send -> Open do odd := !odd; on close when odd -> Closed; }
        location Closed;
    }

    goal never overflow: sent == 3 && Log.Closed;
";

#[test]
fn exports_are_as_reviewed() {
    let lowered = pipta_syntax::check(ROUTER).lowered.unwrap();
    for (name, target) in [("router.prism", Target::Prism), ("router.imi", Target::Imitator)] {
        let exported = export(&lowered, target).unwrap();
        insta::assert_snapshot!(
            name,
            format!("{}\n{}\n{}", exported.text, exported.properties.concat(), exported.notes.join("\n"))
        );
    }
}

#[test]
fn spans_can_point_into_the_original() {
    let (original, checked) = imported("buffer.tck", None).against_original();
    let map = checked.lowered.unwrap().map;
    assert_eq!(map.edges[1].whole.of(&original), "edge:Writer:stored:idle:tau");
    assert_eq!(map.locations[1].span.of(&original), "stored{committed:}");
}

#[test]
fn what_is_included_points_at_the_outermost_include() {
    let model =
        "(* Two levels. *)\n#include \"kiln.imi\";\nautomaton Guest loc l: invariant True end\ninit := loc[Guest] = l;";
    let (original, checked) = crate::import_as("a.imi", model, None).unwrap().against_original();
    let map = checked.lowered.unwrap().map;
    let line = |name| map.automata.iter().find(|automaton| automaton.name == name).unwrap().span.of(&original);
    assert_eq!(["kiln", "operator"].map(line), ["#include \"kiln.imi\";"; 2]);
    assert_eq!(line("Guest"), "Guest loc l: invariant True end");
}
