use super::*;
use crate::fixture::{MEASURED, TOUR, cursor, each, in_tour};

fn show((snapshot, offset): (Snapshot, u32)) -> String {
    let Completions { word, items, .. } = complete(&snapshot, offset);
    let shown =
        items.iter().filter(|item| item.kind != Kind::Function || item.label == "min").map(|item| match item.kind {
            Kind::Statement => format!("<{}>", item.label),
            _ => item.snippet.clone().unwrap_or(item.label.clone()),
        });
    format!("  «{}» {}", word.of(&snapshot.text), shown.collect::<Vec<_>>().join(" · ")).trim_end().to_owned() + "\n"
}

#[test]
fn while_a_model_is_typed() {
    let ends = [
        "const N = ",
        "const LOSS = 1",
        "param ",
        "param timeout, ",
        "assume 1 <= ",
        "action send[1..",
        "var busy: ",
        "false;\n\nauto",
        "automaton Client[i ",
        "automaton Client[i in 1..",
        "clock x;\n    ",
        "    initial ",
        "location Ready {\n        ",
        " on se",
        " on send[",
        "on send[i] ",
        "on send[i] when ",
        "&& !busy ",
        "&& !busy {\n            ",
        "[1 - ",
        "-> Done;\n            [0, LOSS] -> ",
        "-> Lost ",
        "-> Lost do ",
        "do x := 0, ",
        "min(tries + 1, ",
        "=> x <= timeout;\n        ",
        "on re",
        "-> Ready;\n    }\n    ",
        "for j ",
        "for j in 1..N ",
        "on send[j] when ",
        "One edge",
        "// unknown",
        "goal ",
        "goal both: ",
        "Client[1].",
        "Server.se",
    ];
    insta::assert_snapshot!(each(&ends, |end| show(cursor(&format!(
        "{}$0",
        &TOUR[..TOUR.find(end).unwrap() + end.len()]
    )))));
}

#[test]
fn while_a_measure_is_typed() {
    let ends = [
        "cost ",
        "energy {\n    ",
        "2 ",
        "2 per ",
        "2 per time ",
        "time when Radio.",
        "per step ",
        "step on ",
        "on send;\n}\n",
        "measure soon: ",
        "measure soon: prob",
        "soon: probability ",
        "probability of ",
        "probability of Radio.Heard ",
        "Heard within ",
        "first: min probability of Radio.Heard within 1 ",
        "first: min ",
        "1 steps ",
        "steps while ",
        "duration: expected ",
        "expected time ",
        "max min ",
        "expected energy ",
        "require reliable: ",
        "soon >= ",
    ];
    let start = MEASURED.find("cost").unwrap();
    insta::assert_snapshot!(each(&ends, |end| {
        show(cursor(&format!("{}$0", &MEASURED[..start + MEASURED[start..].find(end).unwrap() + end.len()])))
    }));
}

#[test]
fn in_the_middle_of_a_model() {
    let cases = ["-> Do$0ne", "do $0x := 0", "on $0send[i]", "urg$0ent location", "Client[N].$0tries", "$0pow(2"];
    insta::assert_snapshot!(each(&cases, |case| show(in_tour(case))));
}

#[test]
fn a_name_comes_with_its_declaration_and_documentation() {
    let (snapshot, offset) = in_tour("x <= ti$0meout");
    let items = complete(&snapshot, offset).items;
    let about = |label| {
        items
            .iter()
            .find(|item| item.label == label)
            .map(|item| (item.detail.as_deref(), item.documentation.as_deref()))
    };
    assert_eq!(about("timeout"), Some((Some("parameter"), Some("How long a client waits."))));
    assert_eq!(about("tries"), Some((Some("var: 0..3 = 0"), None)));
}

#[test]
fn among_very_many_names_the_typed_ones_are_kept() {
    let locations: String = (0..1000).map(|n| format!("location L{n};")).collect();
    let (snapshot, offset) = cursor(&format!("automaton A {{ {locations} initial location Start {{ -> L99$0"));
    let completions = complete(&snapshot, offset);
    assert!(completions.incomplete);
    assert_eq!([&completions.items[0].label, &completions.items[10].label], ["L99", "L999"]);
}

#[test]
fn every_snippet_is_well_formed_where_it_is_offered() {
    let location = "automaton A { initial location L {";
    for fixture in [
        "$0".into(),
        "automaton A { $0 }".into(),
        format!("{location} $0 }} }}"),
        format!("{location} on a $0 }} }}"),
        format!("{location} {{ $0 }} }} }}"),
    ] {
        let (snapshot, offset) = cursor(&fixture);
        let statements: Vec<_> =
            complete(&snapshot, offset).items.into_iter().filter(|item| item.kind == Kind::Statement).collect();
        assert!(statements.len() >= 2, "{fixture}");
        for snippet in statements.into_iter().filter_map(|item| item.snippet) {
            let mut parts = snippet.split("${");
            let first = parts.next().unwrap().to_owned();
            let filled = parts
                .fold(first, |text, part| text + &part[2..].replacen('}', "", 1))
                .replace("$0", "")
                .replace("$1", "j");
            assert!(pipta_syntax::format(&fixture.replace("$0", &filled)).is_some(), "{filled}");
        }
    }
}

#[test]
fn the_range_of_a_parameter_takes_constants() {
    assert!(show(cursor("const N = 2; param n: 1..$0")).contains('N'));
    assert!(!show(cursor("const N = 2; param n: 1..3, $0")).contains('N'));
}
