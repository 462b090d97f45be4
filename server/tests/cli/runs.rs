//! Runs as timelines: in the terminal, in JSON and in SARIF.

use serde_json::json;

use crate::support::{SOMETIMES, check, items, run, string};

const LINK: &str = "\
action send;
automaton Sender {
    clock x;
    var tries: 0..40 = 0;
    initial location Ready {
        invariant x <= 2.5;
        on send when x > 1 && tries < 40 -> Ready do x := 0, tries := tries + 1;
        when tries == 40 -> Ready do x := 0;
    }
}
automaton Wire {
    initial location Up { on send { [0.9, 1] -> Up; [0, 0.1] -> Down; } }
    location Down { on send -> Down; }
}
goal lost: Wire.Down;
goal tired: Sender.tries == 30;
goal fresh: Sender.tries == 0;
";

#[test]
fn runs_to_goals_are_printed_on_request() {
    let shown = run(&["check", "-", "--runs"], LINK).out;
    insta::assert_snapshot!(shown);
    assert!(shown.lines().filter(|line| line.starts_with("  ")).all(|line| line.chars().count() <= 80), "{shown}");
    assert!(!run(&["check", "-"], LINK).out.contains("on send"));
}

#[test]
fn a_run_to_a_fault_has_the_values_that_each_step_changes() {
    let till = "var credit: 0..99 = 7; var bonus: 0..99 = 11; automaton Till { initial location Open {
        when credit < 30 -> Open do credit := credit + bonus, bonus := bonus + 2;
        when credit >= 30 { 0.5 -> Open; } } }";
    assert!(run(&["check", "-"], till).out.contains("The run ends at credit = 31, bonus = 15."));
    let events = check(till, &[])["diagnostics"][0]["timeline"]["events"].take();
    let [first, last] = [(18, 13), (31, 15)].map(|(a, b)| json!({ "credit": a.to_string(), "bonus": b.to_string() }));
    assert_eq!(Vec::from_iter(items(&events).iter().map(|event| &event["variables"])), [&first, &last, &last]);
}

#[test]
fn json_has_every_event_beside_the_steps() {
    let goals = check(LINK, &[])["goals"].take();
    let wire = json!({ "automaton": "Wire", "from": "Up", "to": "Down", "line": 12 });
    assert_eq!(goals["lost"]["run"]["steps"][0][1], wire);
    let mut step = goals["lost"]["timeline"]["events"][0].clone();
    assert_eq!(step["moves"].take()[1]["probability"], json!({ "low": "0", "high": "1/10" }));
    let rest = json!({ "kind": "step", "step": 1, "moves": null, "time": "2", "variables": { "Sender.tries": "1" }, "clocks": { "Sender.x": "0" } });
    assert_eq!(step, rest);
    assert_eq!(items(&goals["tired"]["timeline"]["events"]).len(), 31);
}

#[test]
fn sarif_has_the_run_as_a_code_flow() {
    let log = run(&["check", "-", "--format", "sarif"], SOMETIMES).json();
    let flow = &log["runs"][0]["results"][0]["codeFlows"][0];
    let locations = items(&flow["threadFlows"][0]["locations"]).iter().map(|step| &step["location"]);
    let steps = locations
        .map(|at| format!("{}: {}", at["physicalLocation"]["region"]["startLine"], string(&at["message"]["text"])));
    assert_eq!(flow["message"]["text"], "The run at gamma = 2");
    assert_eq!(
        Vec::from_iter(steps),
        [
            "7: step 1: Example goes to l1 on a with probability [0.5, 1] at time 0 (y = 0); this cannot be 0, as it is at least 0.5",
            "12: Example: the edge from l1 on b fires at time 2 (x = 2)",
        ]
    );
}
