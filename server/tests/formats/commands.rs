//! `import`, `export` and `compare`, and `check` on another tool's file.

use std::fs;

use crate::support::{ROOT, Ran, items, run_in, with_code};

fn pipta(arguments: &str, input: &str) -> Ran {
    run_in(format!("{ROOT}/syntax/formats/tests/fixtures"), &arguments.split(' ').collect::<Vec<_>>(), input)
}

#[test]
fn the_fixtures_have_their_known_answers() {
    let ran = pipta("compare . answers.jsonl", "");
    assert!(ran.status == 0 && ran.out.ends_with("\nagrees: 5\n"), "{ran:?}");
}

#[test]
fn sets_are_compared_by_meaning() {
    let compare = |answer: &str| {
        let ran = pipta(
            "compare . -",
            &format!(r#"{{"model": "kiln.imi", "property": "kiln.imiprop", "answer": {answer}}}"#),
        );
        (ran.status, ran.out.split(' ').next().unwrap().to_owned())
    };
    let split = r#""5 >= patience & 20 > 2*firing + 2*patience OR firing + patience = 10 & patience <= 5""#;
    assert_eq!(compare(split), (0, "agrees".into()));
    assert_eq!(compare(r#""patience <= 5 & firing + patience < 10""#), (1, "differs".into()));
    assert_eq!(compare(r#""firing + patience <= 10""#), (1, "differs".into()));
    assert_eq!(compare(r#""delay > 1""#), (1, "failed".into()));
    assert_eq!(compare("null"), (0, "skipped".into()));
    assert!(pipta("compare . -", "\n{").err.starts_with("error: -:2:1: "));
}

#[test]
fn import_prints_the_model_and_lists_what_it_leaves_out() {
    let ran = pipta("import relay.nm --set wait=4", "");
    assert!(ran.status == 0 && ran.out.contains("const wait = 4;"), "{ran:?}");
    assert_eq!(ran.err, "note: relay.nm:25:1: these rewards are left out, since no property uses them\n");
    assert_eq!(pipta("fmt --check -", &ran.out).status, 0);
}

#[test]
fn a_refusal_is_an_error_in_the_model_and_a_wrong_option_is_not() {
    let ran = pipta("import - --from prism", "\nctmc");
    assert!(
        (ran.status, ran.out.as_str()) == (1, "") && ran.err.starts_with("error: -:2:1: models of type `ctmc`"),
        "{ran:?}"
    );
    let wrong = [
        "import absent.imi",
        "import answers.jsonl",
        "import relay.nm --set nothing=1",
        "import buffer.tck --labels nothing",
    ];
    for arguments in wrong.into_iter().chain(["import kiln.imi --labels a", "check - --property kiln.imiprop"]) {
        assert_eq!(pipta(arguments, "").status, 2, "{arguments}");
    }
}

#[test]
fn check_points_into_the_original_and_offers_no_fixes() {
    let file = pipta("check kiln.imi --property kiln.imiprop --format json", "").json()["files"][0].take();
    assert_eq!(file["goals"]["property"]["fails"]["text"], "firing + patience <= 10");
    assert_eq!(with_code(&file["diagnostics"], "never-goal-reached")["start"]["line"], 24);
    let file = pipta("check buffer.tck --labels late --format json", "").json()["files"][0].take();
    assert!(
        items(&file["diagnostics"]).len() > 1
            && items(&file["diagnostics"]).iter().all(|found| items(&found["fixes"]).is_empty())
    );
}

#[test]
fn the_other_commands_take_these_files_too() {
    assert!(pipta("implement relay.nm --set wait=7/2 --goal delivered", "").out.contains("goal delivered:"));
    assert!(pipta("graph buffer.tck", "").out.starts_with("digraph"));
    assert!(pipta("export buffer.tck --to imitator", "").out.contains("automaton Writer"));
}

#[test]
fn an_implementation_goes_on_to_prism() {
    let model = "clock x; automaton A { initial location l { when x >= 1 { [0.2, 0.4] -> m; [0, 1] -> l do x := 0; } } location m; }
        goal done: A.m;";
    let refused = pipta("export - --to prism", model);
    assert!(refused.status == 1 && refused.err.starts_with("error: -:1:45: cannot be exported"), "{refused:?}");
    let exported = pipta("export - --to prism", &pipta("implement -", model).out);
    assert_eq!(
        pipta("check - --from prism --format json", &exported.out).json()["files"][0]["goals"]["done"]["verdict"],
        "always"
    );
}

#[test]
fn export_writes_the_property_of_the_chosen_goal() {
    let folder = tempfile::tempdir().unwrap();
    let model = "automaton M { initial location l; } goal first: M.l; goal never second: !M.l;";
    let export = |more: &[&str]| {
        run_in(&folder, &[&["export", "-", "--to", "imitator", "--write-property", "p"], more].concat(), model)
    };
    assert_eq!((export(&[]).status, export(&["--goal", "second"]).status), (2, 0));
    assert_eq!(fs::read_to_string(folder.path().join("p")).unwrap(), "property := #synth AGnot(not(loc[M] = l));\n");
}
