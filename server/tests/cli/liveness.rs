//! Deadlock, conditions on clocks, liveness and `pipta simulate`.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::{check, codes, items, run, with_code};

const CLIENT: &str = "param timeout;
action ask, answer;
automaton Client {
    clock x;
    initial urgent location Idle { on ask -> Waiting do x := 0; }
    location Waiting {
        invariant x <= timeout;
        on answer -> Served;
    }
    urgent location Served { -> Idle; }
}
automaton Server {
    clock y;
    initial location Free { on ask -> Busy do y := 0; }
    location Busy { invariant y <= 5; on answer when y >= 3 -> Free; }
}
";

fn asking(questions: &str) -> String {
    format!("{CLIENT}{questions}\n")
}

#[test]
fn each_kind_of_question_gives_its_set() {
    let questions = "goal never stuck: deadlock; goal late: Client.Waiting && Client.x > 4;
        goal shy: forever !Client.Served; goal odd: Server.Busy && (Server.y != 0) == (timeout < 1);
        require served: eventually Client.Served; require quick: Client.Waiting leads to Client.Served && Client.x <= 4;";
    let file = check(&asking(questions), &[]);
    let holds = |kind: &str, name: &str| {
        assert_eq!(file[kind][name]["exact"], true, "{name}");
        file[kind][name]["holds"]["text"].clone()
    };
    let goals = ["stuck", "late", "shy", "odd"].map(|name| holds("goals", name));
    assert_eq!(goals, ["timeout < 3", "timeout > 4", "timeout < 3", "timeout > 0"]);
    assert_eq!(["served", "quick"].map(|name| holds("requirements", name)), ["timeout >= 3", "3 <= timeout <= 4"]);
    assert_eq!(file["everything"]["verdict"], "never");
}

#[test]
fn a_measure_may_read_clocks_parameters_and_deadlock() {
    let questions = "measure stuck: min probability of deadlock; require never: stuck <= 0;
        measure late: min probability of Client.Waiting && Client.x > 2 within 2;
        measure soon: min probability of Client.Waiting && Client.x >= 2 within 2; require sure: soon >= 1;
        measure half: min expected time until Client.x >= timeout / 2; require quick: half <= 1;";
    let file = check(&asking(questions), &[]);
    let holds = ["never", "sure", "quick"].map(|name| &file["requirements"][name]["holds"]["text"]);
    assert_eq!(holds, ["timeout >= 3", "timeout >= 2", "timeout <= 2"]);
    assert!(items(&file["measures"]["late"]["pieces"]).iter().all(|piece| piece["min"]["high"] == "0"));
}

#[test]
fn timelines_say_how_a_run_goes_on() {
    let shown = |question: &str, timeout: &str| run(&["check", "-", "--set", timeout], asking(question)).out;
    assert_snapshot!("deadlock", shown("goal never stuck: deadlock;", "timeout=2"));
    assert_snapshot!("loop", shown("require slow: Client.Served leads to Client.x > 3;", "timeout=4"));
    let idle =
        "clock x; automaton A { initial location L { when x > 1 -> M; } location M; } require r: eventually A.M;";
    assert_snapshot!("waiting", run(&["check", "-"], idle).out);
}

#[test]
fn the_json_has_the_ending_of_a_run() {
    let last = |timeline: &Value| items(&timeline["events"]).last().unwrap().clone();
    let file = check(&asking("require served: eventually Client.Served;"), &["--set", "timeout=2"]);
    let end = last(&with_code(&file["diagnostics"], "requirement-fails")["timeline"]);
    assert_eq!(end, last(&file["requirements"]["served"]["timeline"]));
    assert_eq!([&end["ending"], &end["blocked"][1]["reason"]], ["deadlock", "time stops before `y >= 3` holds"]);
    let file = check(&asking("require never: Client.Served leads to false;"), &["--set", "timeout=4"]);
    let timeline = &file["requirements"]["never"]["timeline"];
    assert_eq!(
        [&timeline["events"][2]["kind"], &last(timeline)["ending"], &last(timeline)["first"]],
        [&json!("trigger"), &json!("loop"), &json!(3)]
    );
}

#[test]
fn the_new_words_are_still_names() {
    let model = "var deadlock: bool = true; const forever = 1; var leads: 0..1 = 0; var to: 0..1 = 0;
        automaton eventually { initial location L; }
        goal a: deadlock; goal b: forever - 1 == leads; goal c: forever eventually.L; measure m: probability of deadlock;
        require d: leads == to leads to deadlock; require e: eventually eventually.L;";
    let file = check(model, &[]);
    let answers = ["goals", "requirements"].iter().flat_map(|kind| file[kind].as_object().unwrap().values());
    assert_eq!(answers.map(|answer| &answer["verdict"]).collect::<Vec<_>>(), ["always"; 5], "{}", file["diagnostics"]);
}

#[test]
fn what_a_condition_cannot_say_is_refused() {
    for (question, code) in [
        ("goal g: Client.x < Server.y;", "clock-difference"),
        ("goal g: Client.x + 1 < 3;", "clock-use"),
        ("goal g: (deadlock ? 1 : 0) > 0;", "not-linear"),
        ("goal g: deadlock + 1 > 0;", "type-mismatch"),
        ("require r: x > 1 leads to Client.Served;", "unknown-name"),
    ] {
        assert_eq!(codes(&check(&asking(question), &[])["diagnostics"]), [code], "{question}");
    }
}

#[test]
fn other_commands_pass_over_such_questions() {
    let model = asking("goal never stuck: deadlock; goal served: Client.Served; require r: eventually Client.Served;");
    let implementation = run(&["implement", "-", "--set", "timeout=4"], &model).out;
    assert!(implementation.contains("goal served") && !implementation.contains("stuck"), "{implementation}");
    assert_eq!(run(&["implement", "-", "--goal", "stuck"], &model).status, 2);
    let exported = run(&["export", "-", "--to", "imitator"], &model);
    assert!(exported.status == 0 && exported.err.matches("is left out").count() == 2, "{exported:?}");
    assert_eq!(
        run(&["fmt", "-"], asking("require r:A leads  to(B);goal g:forever!A;"))
            .out
            .lines()
            .rev()
            .take(2)
            .collect::<Vec<_>>(),
        ["goal g: forever !A;", "require r: A leads to (B);"]
    );
}

#[test]
fn a_seed_fixes_the_simulated_runs() {
    let simulate = |options: &[&str]| run(&[&["simulate", "-", "--set", "timeout=4"], options].concat(), CLIENT);
    assert_snapshot!("simulation", simulate(&["--seed", "1", "--steps", "5"]).out);
    let runs = |seed| simulate(&["--seed", seed, "--runs", "2", "--format", "json"]).json()["timelines"].take();
    assert!(runs("1") == runs("1") && runs("1") != runs("2") && runs("1")[0] != runs("1")[1]);
    let stuck = run(&["simulate", "-", "--set", "timeout=2"], CLIENT);
    assert!(stuck.status == 0 && stuck.out.contains("deadlock: no step can fire"), "{stuck:?}");
    let faulty = run(&["simulate", "-"], "automaton A { initial location L { { 0.5 -> L; } } }");
    assert!(faulty.status == 1 && faulty.out.contains("faulty"), "{faulty:?}");
}
