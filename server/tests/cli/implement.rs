//! `pipta implement`.

use insta::assert_snapshot;

use crate::support::{ENDLESS, SOMETIMES, check, items, run};

/// An implementation that is formatted, has only point probabilities, and checks without a warning of its text.
fn implementation(model: &str, options: &[&str]) -> String {
    let ran = run(&[&["implement", "-"], options].concat(), model);
    assert_eq!((ran.status, ran.err.as_str()), (0, ""));
    assert_eq!(run(&["fmt", "--check", "-"], &ran.out).status, 0, "{}", ran.out);
    let file = check(&ran.out, &[]);
    assert_eq!(
        (file["class"].as_str(), file["consistency"]["verdict"].as_str()),
        (Some("no-parameters"), Some("always")),
        "{}",
        ran.out
    );
    assert!(items(&file["diagnostics"]).iter().all(|found| found["severity"] != "error"), "{file:#}");
    assert!(ran.out.lines().all(|line| line.trim_start().starts_with("//") || !line.contains('[')), "{}", ran.out);
    ran.out
}

#[test]
fn it_reaches_the_goal_at_the_values_given() {
    let text = implementation(SOMETIMES, &["--goal", "finished", "--set", "gamma=1.5"]);
    assert_eq!(check(&text, &[])["goals"]["finished"]["verdict"], "always");
    assert_snapshot!("implementation", text);
}

#[test]
fn a_network_becomes_one_automaton_with_names_that_do_not_clash() {
    let model = "action go[1..2]; clock Node_1_x; var sent: bool = false;
automaton Node[i in 1..2] {
    clock x;
    initial location Idle { on go[i] when !sent && 1 <= x <= 2 { [0.2, 0.6] -> Done do sent := true; [0.5, 1] -> Idle do x := 0; } }
    location Done;
}
automaton Bus { initial location Idle { for i in 1..2 on go[i] when Node_1_x < 2 -> Idle; } }
goal never both: Node[1].Done && Node[2].Done;
goal second: Node[2].Done;";
    let text = implementation(model, &["--goal", "second"]);
    assert!(text.contains("clock Node_1_x, Node_1_x_2, Node_2_x;") && text.contains("on go_2 when"), "{text}");
    assert!(text.contains("/// Node[1].Idle, Node[2].Done, Bus.Idle, sent = true\n"), "{text}");
    let goals = check(&text, &[])["goals"].take();
    assert_eq!(
        (goals["both"]["verdict"].as_str(), goals["second"]["verdict"].as_str()),
        (Some("never"), Some("always"))
    );
}

#[test]
fn a_witness_is_enough_where_the_answer_never_ends() {
    assert!(implementation(ENDLESS, &["--timeout", "0"]).starts_with("// An implementation at p = "));
}

#[test]
fn where_there_is_none_it_says_why() {
    let never = SOMETIMES.replace("param gamma;", "param gamma; assume gamma >= 2;");
    let unreachable = format!("{SOMETIMES}goal stuck: Example.l1 && Example.l2;");
    for (model, options, status, reason) in [
        (SOMETIMES, &["--set", "gamma=2"][..], 1, "add up to at most 0.5"),
        (&never, &[], 1, "add up to at most 0.5"),
        (&never, &["--set", "gamma=1"], 1, "assumption"),
        (&unreachable, &["--goal", "stuck"], 1, "no implementation that reaches goal `stuck`"),
        (&unreachable, &["--goal", "stuck", "--set", "gamma=1"], 1, "no implementation that reaches goal `stuck`"),
        ("automaton", &[], 1, "has errors"),
        (SOMETIMES, &["--goal", "finishd"], 2, "Did you mean `finished`?"),
        (SOMETIMES, &["--set", "gamma=1", "--max-states", "1"], 3, "--max-states"),
    ] {
        let ran = run(&[&["implement", "-"], options].concat(), model);
        assert!(ran.status == status && ran.out.is_empty() && ran.err.contains(reason), "{options:?}: {ran:?}");
    }
}
