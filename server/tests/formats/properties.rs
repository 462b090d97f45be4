//! `properties` gives what the other tool would print.

use pipta_syntax::parse_number;
use serde_json::{Value, json};

use super::check;
use crate::support::{codes, items, run_in, string};

fn report(model: &str, properties: &str) -> Value {
    check("a.nm", model, properties, &["--format", "json"]).json()["files"][0].take()
}

/// Each result must be as expected: `true`, `false`, `null`, `infinity`, or a final range around the number.
#[track_caller]
fn assert_results(model: &str, cases: &[(&str, &str)]) {
    let file = report(model, &cases.iter().map(|(property, _)| format!("{property}\n")).collect::<String>());
    assert_eq!(items(&file["properties"]).len(), cases.len(), "{file:#}");
    for (found, (property, expected)) in items(&file["properties"]).iter().zip(cases) {
        let result = &found["result"];
        let end = |name| result[name].as_str().and_then(parse_number);
        let fits = match (parse_number(expected), end("low"), end("high")) {
            (Some(value), Some(low), Some(high)) => {
                low <= value && value <= high && high - low <= value * parse_number("1e-5").unwrap()
            }
            _ => {
                expected.parse::<serde_json::Value>().is_ok_and(|expected| expected == *result)
                    || result["low"] == *expected
            }
        };
        assert!(fits, "{property} should be {expected}: {found}");
    }
}

/// A ferry may go straight across and sink, or round by the island.
const FERRY: &str = r#"mdp module ferry at : [0..3];
    [straight] at=0 -> 0.6 : (at'=2) + 0.4 : (at'=3);
    [] at=0 -> (at'=1);
    [round] at=1 -> 0.9 : (at'=2) + 0.1 : (at'=3);
    endmodule
    label "across" = at=2;
    rewards "fuel" [straight] true : 5; [round] true : 2; [] true : 1; endrewards
    rewards "hours" at<2 : 1 + at; endrewards"#;

#[test]
fn least_and_greatest_probabilities_of_every_path_operator() {
    assert_results(
        FERRY,
        &[
            (r#"Pmax=? [ F "across" ]"#, "0.9"),
            (r#"Pmin=? [ F "across" ]"#, "0.6"),
            (r#"Pmax=? [ at!=1 U "across" ]"#, "0.6"),
            (r#"Pmin=? [ at!=1 U "across" ]"#, "0"),
            (r#"Pmax=? [ F<=1 "across" ]"#, "0.6"),
            (r#"Pmax=? [ F<3 "across" ]"#, "0.9"),
            (r#"Pmax=? [ F<0 at=0 ]"#, "0"),
            ("Pmax=? [ G at!=3 ]", "0.9"),
            ("Pmin=? [ G<=1 at!=3 ]", "0.6"),
            ("Pmin=? [ !(F at=3) ]", "0.6"),
            ("Pmax=? [ at!=3 W at=1 ]", "1"),
            ("Pmin=? [ at=1 R at!=3 ]", "0.6"),
            ("Pmax=? [ X at=3 ]", "0.4"),
            ("Pmax=? [ X at=0 ]", "0"),
            (r#"Pmin=? [ F "deadlock" ]"#, "1"),
            (r#"Pmin=? [ F !"init" & !"deadlock" ]"#, "0"),
            ("at + 2", "2"),
        ],
    );
}

#[test]
fn a_threshold_is_held_against_the_worst_scheduler_unless_one_is_named() {
    assert_results(
        FERRY,
        &[
            (r#"P>=0.6 [ F "across" ]"#, "true"),
            (r#"P>0.6 [ F "across" ]"#, "false"),
            (r#"P<0.9 [ F "across" ]"#, "false"),
            (r#"Pmax>0.8 [ F "across" ]"#, "true"),
            (r#"(Pmax=? [ F "across" ]) > 0.9"#, "false"),
            ("P>0 [ F at=1 ]", "false"),
            ("Pmin>0 [ F at=1 ]", "false"),
            ("Pmax>0 [ F at=1 ]", "true"),
            ("P<=0 [ F at=1 ]", "false"),
            ("P>=0.7 [ G at!=3 ]", "false"),
            ("!P>=0.7 [ G at!=3 ]", "true"),
            ("E [ at=0 U at=2 ]", "true"),
            ("A [ G at<3 ]", "false"),
            ("at=0", "true"),
        ],
    );
}

#[test]
fn only_a_property_that_a_goal_answers_has_one() {
    let file = report(FERRY, r#"P>=1 [ F at=2 ]; "sure": Pmin>0 [ F at=1 ]; Pmax=? [ F<=1 at=2 ]; Pmax=? [ F at=2 ];"#);
    assert_eq!(file["goals"].as_object().unwrap().keys().collect::<Vec<_>>(), ["property_2", "across"]);
    let names = |key| items(&file["properties"]).iter().map(|property| string(&property[key])).collect::<Vec<_>>();
    assert_eq!(names("name"), ["property", "sure", "property_3", "property_2"]);
    assert_eq!(names("question"), ["property", "sure", "property_3", "property_2_value"]);
    assert_eq!(names("text")[1], "Pmin>0 [ F at=1 ]");
}

#[test]
fn rewards_of_states_actions_and_unlabelled_commands() {
    assert_results(
        FERRY,
        &[
            ("Rmin=? [ F at>1 ]", "3"),
            (r#"R{"fuel"}max=? [ F at>1 ]"#, "5"),
            ("R{2}max=? [ F at>1 ]", "3"),
            (r#"R{"hours"}min=? [ F at>1 ]"#, "1"),
            (r#"Rmin=? [ F "across" ]"#, "infinity"),
            ("R<=4 [ F at>1 ]", "false"),
        ],
    );
    let hidden = "module A a : bool; [go] !a -> (a'=true); endmodule module B b : bool; [go] !b -> (b'=true); endmodule
        system A / {go} || B {go <- run} endsystem rewards [] true : 1; [go] true : 10; [run] true : 100; endrewards";
    assert_results(hidden, &[("Rmax=? [ F a & b ]", "101")]);
}

#[test]
fn a_chain_takes_each_enabled_command_equally_often() {
    let model = "dtmc module A a : [0..2]; [] a=0 -> (a'=1); [] a=0 -> (a'=2); endmodule
        module B b : bool; [] !b -> (b'=true); endmodule rewards true : 1; endrewards";
    assert_results(
        model,
        &[("P=? [ X b ]", "1/3"), ("P=? [ F a=1 ]", "0.5"), ("R=? [ F b ]", "5/3"), ("P>0 [ F a=2 ]", "true")],
    );
}

#[test]
fn intervals_take_a_second_word() {
    let model = "mdp module M s : [0..2];
        [] s=0 -> [0.1,0.8] : (s'=1) + [0.2,0.9] : (s'=2); [] s=0 -> [0.4,0.5] : (s'=1) + [0.5,0.6] : (s'=2); endmodule";
    assert_results(
        model,
        &[
            ("Pminmin=? [ F s=1 ]", "0.1"),
            ("Pmaxmin=? [ F s=1 ]", "0.4"),
            ("Pminmax=? [ F s=1 ]", "0.5"),
            ("Pmaxmax=? [ F s=1 ]", "0.8"),
            ("Pmaxmin=? [ G s!=1 ]", "0.5"),
        ],
    );
}

const RETRY: &str = r#"pta module M s : [0..1]; x : clock; invariant s=0 => x<=3 endinvariant
    [] s=0 & x>=2 -> 0.5 : (s'=1) + 0.5 : (x'=0); endmodule rewards "time" true : 1; endrewards"#;

#[test]
fn the_observer_of_a_timed_goal_changes_no_value() {
    assert_results(
        RETRY,
        &[
            ("Pmax=? [ F<=6 s=1 ]", "0.875"),
            ("Pmax=? [ F<6 s=1 ]", "0.75"),
            ("Pmin=? [ F<=6 s=1 ]", "0.75"),
            ("Pmin=? [ F s=1 ]", "1"),
            ("Rmin=? [ F s=1 ]", "4"),
            ("Rmax=? [ F s=1 ]", "6"),
        ],
    );
    // Time passes in a PTA even without a clock.
    assert_results("pta module M s : bool; [] !s -> (s'=true); endmodule", &[("Pmin=? [ F s ]", "0")]);
}

#[test]
fn probabilities_read_variables_of_any_range() {
    let model = "dtmc module M n : [0..1000000] init 999997; lost : bool;
        [] !lost -> (1000000-n)/4 : (n'=n+1) + 1-(1000000-n)/4 : (lost'=true); endmodule";
    assert_results(model, &[("P=? [ F n=1000000 ]", "3/32")]);
}

#[test]
fn what_nothing_answers_is_listed_and_makes_the_status_3() {
    let others = [
        "S=? [ at=1 ]",
        "Pmax=? [ G F at=1 ]",
        "Pmax=? [ F[1,2] at=1 ]",
        "Rmax=? [ C<=3 ]",
        "Rmax=? [ I=3 ]",
        "A [ at=0 U at=2 ]",
        "filter(max, Pmin=? [ F at=2 ], at<2)",
        "multi(Pmax=? [ F at=2 ], R<=3 [ C ])",
        "Pmax=? [ F P>0.5 [ F at=2 ] ]",
        "Pmin=? [ F at=2 {at=1}{max} ]",
        r#"Pmax=? [ F{"fuel"}<=3 at=2 ]"#,
        "const int k; Pmax=? [ F<=k at=2 ]",
    ];
    let properties = format!(r#""kept": E [ F at=2 ] {}"#, others.join("\n"));
    let ran = check("a.nm", FERRY, &properties, &["--format", "json"]);
    let file = &ran.json()["files"][0];
    assert_eq!((ran.status, codes(&file["diagnostics"])), (3, vec!["property-left-out"; others.len()]), "{ran:?}");
    assert!(items(&file["properties"])[1..].iter().all(|it| it["left_out"].is_string() && it["result"].is_null()));
    assert_eq!(check("a.nm", FERRY, &properties, &["--deny-warnings"]).status, 1);
    assert_eq!(check("a.nm", FERRY, &properties, &["--only", "kept"]).status, 0);
}

#[test]
fn with_several_initial_states_only_an_invariant_is_decided() {
    let model = "module M n : [0..3]; [] n=1 -> (n'=2); endmodule init n<2 endinit";
    assert_results(
        model,
        &[("A [ G n<3 ]", "true"), ("A [ G n<2 ]", "false"), ("E [ F n=2 ]", "null"), ("Pmin=? [ F n=2 ]", "null")],
    );
}

#[test]
fn an_inconsistent_model_has_no_results() {
    assert_results(
        "module M n : bool; [] true -> 0.5 : (n'=true); endmodule",
        &[("A [ G !n ]", "null"), ("Pmax=? [ F n ]", "null")],
    );
}

#[test]
fn the_other_tools_have_properties_too() {
    let properties = |name, model, property, options: &[&str]| {
        check(name, model, property, &[options, &["--format", "json"]].concat()).json()["files"][0]["properties"].take()
    };
    let one = |text, result| json!([{ "name": "property", "question": "property", "text": text, "result": result, "left_out": null }]);
    let imitator = "automaton A loc l: invariant True end init := loc[A] = l;";
    assert_eq!(properties("a.imi", imitator, "#synth AGnot(loc[A] = l);", &[]), one("AGnot(loc[A] = l)", false));
    assert_eq!(
        properties("a.tck", "system:s\nprocess:P\nlocation:P:l{initial:}", "", &["--labels", "P.l"]),
        one("P.l", true)
    );
    assert_eq!(properties("a.imi", imitator, "", &[]), json!([]));
    assert_eq!(properties("a.pipta", "automaton A { initial location l; }", "", &[]), Value::Null);
}

#[test]
fn measures_and_costs_go_to_prism_and_back() {
    let timed = "action log; automaton Job { clock x; initial location Run { invariant x <= 1.5;
            on log when x >= 1 { 0.5 -> Done; 0.5 -> Run do x := 0; } } location Done; }
        cost wear { 2 per time when Job.Run; 1 per step; 3 per step on log; }
        measure soon: probability of Job.Done within 3; measure early: max probability of Job.Done before 2 while Job.Run;
        measure long: max expected time until Job.Done; measure worn: min expected wear until Job.Done;
        require quick: soon >= 0.8; require slow: long >= 3;";
    let chain = "var n: 0..400 = 1; automaton A { initial location l {
            when n < 3 { 1 / (n + 1) -> l do n := n + 1; n / (n + 1) -> m; } -> m; } location m; }
        measure far: uniform probability of n == 3 within 2 steps;";
    for (model, expected) in [(timed, &["0.75", "0.875", "0.5", "3", "12", "false", "true"][..]), (chain, &["1/24"])] {
        let folder = tempfile::tempdir().unwrap();
        let exported = run_in(&folder, &["export", "-", "--to", "prism", "--write-property", "p"], model);
        let properties = std::fs::read_to_string(folder.path().join("p")).unwrap();
        assert_eq!(properties.lines().count(), expected.len());
        assert_results(&exported.out, &properties.lines().zip(expected.iter().copied()).collect::<Vec<_>>());
    }
}

#[test]
fn an_undefined_constant_in_probabilities_is_a_parameter() {
    let model = "dtmc const double p; module m s: [0..2] init 0; [] s=0 -> p:(s'=1) + (1-p):(s'=2); endmodule";
    let file = report(model, "P>=0.25 [ F s=1 ]");
    assert_eq!([&file["parameters"]["p"], &file["domain"]["text"]], ["probability", "p <= 1"]);
    let requirement = &file["requirements"][string(&file["properties"][0]["question"])];
    assert_eq!([&requirement["verdict"], &file["properties"][0]["result"]], [&json!("sometimes"), &Value::Null]);
    assert!(parse_number(string(&requirement["witness"]["p"])) >= parse_number("0.25"));
    let in_a_guard = check("a.nm", &model.replace("s=0", "s<p"), "P>=0.25 [ F s=1 ]", &[]);
    assert!(in_a_guard.status == 1 && (in_a_guard.out + &in_a_guard.err).contains("--set p="));
}

#[test]
fn a_path_may_have_to_stay_or_to_arrive() {
    let model = "mdp module m s: [0..2] init 0; [] s=0 -> 0.5:(s'=0) + 0.5:(s'=1); [] s=1 -> (s'=2); endmodule";
    let cases = [
        ("A [ F s=2 ]", "false"),
        ("A [ F s<2 ]", "true"),
        ("E [ G s=0 ]", "true"),
        ("E [ G s=1 ]", "false"),
        ("P>=1 [ F s=2 ]", "true"),
    ];
    assert_results(model, &cases);
}

#[test]
fn a_target_may_read_a_clock_that_is_set_to_any_value() {
    let model = "pta module m s: [0..2] init 0; x: clock; invariant (s=0 => x<=1) & (s=1 => x<=5) endinvariant
        [] s=0 -> 0.25:(s'=1)&(x'=3) + 0.75:(s'=2); [] s=1 & x>=4 -> (s'=2); endmodule";
    let cases = [("Pmin=? [ F s=1 & x>=4 ]", "0.25"), ("Pmin=? [ F s=1 & x>4 ]", "0"), ("Pmax=? [ F s=1 & x<3 ]", "0")];
    assert_results(model, &cases);
}

#[test]
fn imitators_deadlock_freedom_and_optimum_are_goals() {
    let model = "var x: clock; p: parameter;
        automaton a actions: ; loc l: invariant x <= 3 when x >= p do {x := 0} goto l; when x = 2 & p = 1 goto m;
        loc m: invariant True end
        init := { discrete = loc[a] := l; continuous = x = 0 & p >= 0; } end";
    let goal = |property| {
        check("a.imi", model, property, &["--format", "json"]).json()["files"][0]["goals"]["property"].take()
    };
    assert_eq!(goal("property := #synth DeadlockFree;")["fails"]["text"], "p < 1 || 1 < p <= 3");
    assert_eq!(goal("property := #synth EFpmin(loc[a] = m, p);")["holds"]["text"], "p == 1");
}
