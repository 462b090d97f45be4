//! `pipta check`: its formats, options and exit status.

use serde_json::{Value, json};

use crate::support::{ENDLESS, SOMETIMES, check, codes, items, run, run_in, string, with_code};

#[test]
fn json_has_the_documented_fields() {
    let file = check(SOMETIMES, &[]);
    let set = |text, relation| json!({ "text": text, "union": [[{ "coefficients": { "gamma": "1" }, "relation": relation, "constant": "2" }]] });
    assert_eq!(json!([file["path"], file["class"], file["parameters"]]), json!(["-", "U", { "gamma": "upper" }]));
    assert_eq!(file["domain"], json!({ "text": "true", "union": [[]] }));
    for answer in [&file["consistency"], &file["goals"]["finished"]] {
        assert_eq!((&answer["verdict"], &answer["exact"]), (&json!("sometimes"), &json!(true)));
        assert_eq!((&answer["holds"], &answer["fails"]), (&set("gamma < 2", "<"), &set("gamma >= 2", ">=")));
        assert!(["0", "1"].contains(&string(&answer["witness"]["gamma"])));
    }
    assert_eq!(
        file["goals"]["finished"]["run"]["steps"],
        json!([[{ "automaton": "Example", "from": "l0", "to": "l2", "line": 8 }]])
    );
    let warning = with_code(&file["diagnostics"], "inconsistent-for-some");
    assert_eq!((&warning["severity"], &warning["start"]["line"]), (&json!("warning"), &json!(12)));
    assert_eq!(warning["related"][0]["start"], json!({ "line": 7, "column": 13 }));
    assert!(file["statistics"]["states"].as_u64() > Some(0) && file["statistics"]["seconds"].is_f64());
}

#[test]
fn a_model_with_an_error_has_no_class_and_no_verdict() {
    let overflowing = "automaton A { var n: 0..1 = 0; initial location l { -> l do n := n + 1; } }";
    for (model, column) in
        [("/* γ😀 */ const a = b; automaton A { initial location l; }", Some(20)), (overflowing, None)]
    {
        let file = check(model, &[]);
        assert_eq!((&file["class"], &file["consistency"]), (&Value::Null, &Value::Null));
        let error = items(&file["diagnostics"]).iter().find(|diagnostic| diagnostic["severity"] == "error").unwrap();
        assert!(column.is_none_or(|column| error["start"]["column"] == column), "{error}");
    }
}

#[test]
fn the_exit_status_says_what_was_found() {
    let status = |model: &str, options: &[&str]| run(&[&["check", "-"], options].concat(), model).status;
    assert_eq!(status(SOMETIMES, &[]), 0);
    assert_eq!(status(SOMETIMES, &["--deny-warnings"]), 1);
    assert_eq!(status(SOMETIMES, &["--deny-warnings", "--set", "gamma=1"]), 0);
    assert_eq!(status(SOMETIMES, &["--set", "gamma=2"]), 1);
    assert_eq!(status("automaton", &[]), 1);
    assert_eq!(status("", &[]), 1);
    for wrong in [
        &["--set", "delta=1"][..],
        &["--set", "gamma"],
        &["--set", "gamma=1/0"],
        &["--timeout", "-1"],
        &["--timeout", "nan"],
        &["missing.pipta"],
    ] {
        assert_eq!(status(SOMETIMES, wrong), 2, "{wrong:?}");
    }
    let slow = "automaton A { var n: 0..99 = 0; initial location l { when n < 99 -> l do n := n + 1; } } goal last: A.n == 99;";
    assert_eq!(status(slow, &["--max-states", "5"]), 3);
    assert_eq!(status(slow, &["--max-states", "0", "--timeout", "1e99", "--max-memory", "99999999999999999"]), 0);
}

#[test]
fn a_fixed_parameter_leaves_the_answer() {
    let file = check(SOMETIMES, &["--set", "gamma=3/2"]);
    assert_eq!(
        json!([file["class"], file["parameters"], file["consistency"]["witness"]]),
        json!(["no-parameters", {}, {}])
    );
    assert_eq!(file["consistency"]["verdict"], "always");
}

#[test]
fn each_limit_gives_a_partial_answer_that_names_it() {
    for (limit, value) in [("max-states", "10"), ("timeout", "0.05"), ("max-memory", "1")] {
        let file = check(ENDLESS, &[&format!("--{limit}"), value]);
        assert_eq!((&file["stopped"], &file["consistency"]["exact"]), (&json!(limit), &json!(false)));
        assert!(string(&with_code(&file["diagnostics"], "undecided")["help"]).contains(&format!("--{limit}")));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_what_is_proved() {
    use std::io::Write;

    use rustix::process::{Pid, Signal, kill_process};

    let mut child = crate::support::pipta().args(["check", "-", "--format=json", "--timeout=0"]).spawn().unwrap();
    child.stdin.take().unwrap().write_all(ENDLESS.as_bytes()).unwrap();
    // It is searching once it has used a fifth of a second of processor time.
    let ticks = || {
        std::fs::read_to_string(format!("/proc/{}/stat", child.id()))
            .unwrap()
            .split(' ')
            .nth(13)
            .unwrap()
            .parse::<u64>()
            .unwrap()
    };
    assert!((0..6000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        ticks() >= 20
    }));
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let file = serde_json::from_slice::<Value>(&child.wait_with_output().unwrap().stdout).unwrap()["files"][0].take();
    assert_eq!((&file["stopped"], &file["consistency"]["exact"]), (&json!("interrupted"), &json!(false)));
    assert!(string(&file["consistency"]["fails"]["text"]).contains("p == 1"));
}

#[test]
fn folders_are_searched_in_order_and_one_bad_file_does_not_hide_the_others() {
    let folder = tempfile::tempdir().unwrap();
    for path in
        ["models/b.pipta", "models/a/é è.pipta", "models/.hidden/c.pipta", "models/notes.txt", "empty/notes.txt"]
    {
        let path = folder.path().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, SOMETIMES).unwrap();
    }
    let ran = run_in(&folder, &["check", "--format", "json", "missing.pipta", "models"], "");
    let files = ran.json()["files"].take();
    let paths: Vec<_> = items(&files).iter().map(|file| string(&file["path"]).replace('\\', "/")).collect();
    assert_eq!(paths, ["missing.pipta", "models/a/é è.pipta", "models/b.pipta"]);
    assert_eq!((codes(&files[0]["diagnostics"]), &files[2]["class"]), (vec!["not-checked"], &json!("U")));
    assert!(ran.status == 2 && ran.err.starts_with("error: cannot read missing.pipta: "), "{ran:?}");
    assert!(run_in(&folder, &["check", "models"], "").out.ends_with("\n2 files: 0 errors, 2 warnings\n"));
    let empty = run_in(&folder, &["check", "empty"], "");
    assert_eq!((empty.status, empty.err.as_str()), (2, "error: there is no .pipta file in empty\n"));
}

#[test]
fn sarif_has_rules_places_runs_and_fixes() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("é #1.pipta"), SOMETIMES.replace("[0.5, 1]", "[0, 1]")).unwrap();
    let log = run_in(&folder, &["check", "--format", "sarif", "é #1.pipta"], "").json();
    let run = &log["runs"][0];
    let [hint, warning] = items(&run["results"]) else { panic!("{log:#}") };
    assert_eq!(json!([log["version"], hint["level"], warning["level"]]), json!(["2.1.0", "note", "warning"]));
    assert_eq!(
        run["tool"]["driver"]["rules"][warning["ruleIndex"].as_u64().unwrap() as usize]["id"],
        "inconsistent-for-some"
    );
    assert_eq!(warning["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "%C3%A9%20%231.pipta");
    assert_eq!(warning["relatedLocations"][0]["physicalLocation"]["region"]["startLine"], 7);
    let region = json!({ "startLine": 7, "startColumn": 13, "endLine": 7, "endColumn": 19 });
    let replacement = json!({ "deletedRegion": region, "insertedContent": { "text": "[0.5, 1]" } });
    assert_eq!(hint["fixes"][0]["artifactChanges"][0]["replacements"], json!([replacement]));
}

#[test]
fn a_flood_of_one_code_is_cut_short_and_hides_no_other() {
    // On one line, where finding what to remove must not read the line again for each edge.
    let dead = "when false -> L; ".repeat(20_000);
    let file = check(&format!("automaton A {{ initial location L {{ {dead}{{ 0.5 -> L; }} }} }}"), &[]);
    let expected = [vec!["dead-edge"; 1000], vec!["too-many-diagnostics", "never-consistent"]].concat();
    assert_eq!(codes(&file["diagnostics"]), expected);
}

#[test]
fn only_the_questions_named_are_answered() {
    let model = "automaton A { initial location L; location M; } goal here: A.L; goal there: A.M;
        measure likely: probability of A.L; require sure: likely >= 1;";
    let names = |options: &[&str]| {
        let file = check(model, options);
        let of = |field: &str| file[field].as_object().unwrap().keys().cloned().collect::<Vec<_>>();
        assert_eq!(file["consistency"]["verdict"], "always");
        assert_eq!(codes(&file["diagnostics"]).contains(&"goal-never-reached"), of("goals").contains(&"there".into()));
        ["goals", "measures", "requirements"].map(of).concat()
    };
    assert_eq!(names(&[]), ["here", "there", "likely", "sure"]);
    assert_eq!(names(&["--only", "sure", "--only", "here"]), ["here", "sure"]);
    assert_eq!(names(&["--only", "consistency"]), [""; 0]);
    let wrong = run(&["check", "-", "--only", "likly"], model);
    assert!(wrong.status == 2 && wrong.err.contains("requirement `likly`. Did you mean `likely`?"), "{}", wrong.err);
}

#[test]
fn measures_and_requirements_have_their_fields_and_statuses() {
    let model = |declaration: &str| {
        format!(
            "{declaration} automaton A {{ clock x; initial location S {{ invariant x <= d; {{ [1/3, 0.5] -> T; [0, 1] -> U; }} }}
            location T; location U; }} measure hit: probability of A.T; measure long: max expected time until A.T;
            require often: hit >= B;"
        )
    };
    let file = check(&model("const d = 1; const B = 0.4;"), &[]);
    let range = |value| json!({ "low": value, "high": value });
    let measure = |min, max| json!({ "exact": true, "pieces": [{ "where": file["domain"], "min": min, "max": max }] });
    assert_eq!(file["measures"]["hit"], measure(range("1/3"), range("0.5")));
    assert_eq!(file["measures"]["long"], measure(Value::Null, range("infinity")));
    let (often, likeliest) = (&file["requirements"]["often"], &file["requirements"]["often"]["runs"][0]);
    assert_eq!(
        json!([often["verdict"], likeliest["reaches"], likeliest["steps"][0][0]["to"]]),
        json!(["never", false, "U"])
    );
    assert!((likeliest["probability"].as_f64().unwrap() - 2.0 / 3.0).abs() < 1e-6);

    let status = |declaration, options: &[&str]| run(&[&["check", "-"], options].concat(), model(declaration)).status;
    assert_eq!(status("const d = 1; const B = 1/3;", &[]), 0);
    assert_eq!(status("const d = 1; const B = 0.4;", &[]), 1);
    assert_eq!(status("const d = 1; const B = 0.4;", &["--only", "hit"]), 0);
    assert_eq!(status("param d; const B = 0;", &[]), 0);
    assert_eq!(status("param d; const B = 0.4;", &[]), 1);
    assert_eq!(status("param d; const B = 0;", &["--set", "d=2"]), 0);
    let sarif = run(&["check", "-", "--format", "sarif"], model("const d = 1; const B = 0.4;")).out;
    assert!(sarif.contains(r#""ruleId": "requirement-fails""#), "{sarif}");
}
