use insta::assert_snapshot;
use pipta_polyhedra::Budget;

use super::{LARGE, RUNNING, limits, place};
use crate::exploration::Zones;
use crate::fixture::{MEASURED, TOUR, cursor, each};
use crate::hover::{self, Markup};

fn show(model: &str, excerpt: &str, markup: Markup) -> String {
    let (snapshot, offset) = place(model, excerpt);
    let zones = snapshot.model().map_or(Zones::Computing, |model| Zones::of(model, &limits()));
    let hover = hover::at(&snapshot, offset, &zones, markup, &Budget::unlimited());
    let text = hover.map_or("(nothing)".into(), |hover| hover.text);
    text.lines().filter(|line| !line.is_empty()).map(|line| format!("  | {line}\n")).collect()
}

fn hovers(model: &str, excerpts: &[&str]) -> String {
    each(excerpts, |excerpt| show(model, excerpt, Markup::Plain))
}

#[test]
fn the_running_example() {
    let locations = ["location $0l0", "-> l1$0 do", "location $0l2", "location $0l3", "location $0l5"];
    let edges = ["$0on a", "on $0b", "x $0== 5", "$0[0, 1] ->", "[0, 0.2] $0-> l3"];
    let names = ["param $0gamma", "clock $0x", "goal $0finished", "automaton $0Example", "// It is$0", "$0initial"];
    assert_snapshot!(hovers(RUNNING, &[&locations[..], &edges, &names].concat()));
}

#[test]
fn a_network_with_families() {
    let names =
        ["param $0timeout", "1 <= $0γ", "var $0tries", "var $0busy", "var $0served", "action $0send", "$0reset;"];
    let more = ["const $0LOSS", "automaton $0Client", "on send[$0j]", "clock $0x", "location $0Lost", "stuck$0"];
    let edges = ["on $0send[i]", "[1 $0- LOSS", "$0for j", "$0min(", "goal $0never"];
    assert_snapshot!(hovers(TOUR, &[&names[..], &more, &edges].concat()));
}

#[test]
fn a_measure_says_which_picks_give_its_values() {
    let names = ["measure $0soon", "measure $0spent", "require $0reliable", "expected $0energy", "$0within 4"];
    let open = MEASURED.replace("const TRIES", "param p; const TRIES");
    assert_snapshot!(hovers(MEASURED, &names) + &hovers(&open, &["measure $0soon"]));
}

#[test]
fn a_branch_says_where_it_must_be_zero_and_why() {
    let model = RUNNING.replace("[0, 0.5] -> l2", "[0, 1] -> l2");
    assert_snapshot!(hovers(&model, &["$0[0, 1] -> l1", "$0[0, 1] -> l2", "$0on b", "location $0l1"]));
}

#[test]
fn a_branch_of_a_joint_step_is_zero_only_if_all_its_outcomes_are() {
    let model = "action go; var a: bool = false; var b: bool = false;
        automaton A { initial location S { on go { [0, 1] -> T do a := true; [0, 1] -> T; } } location T; }
        automaton B { initial location S { on go { 0.5 -> T do b := true; 0.5 -> T; } }
            location T { when a && b { 0.5 -> T; } } }";
    assert!(
        show(model, "$0[0, 1] -> T do", Markup::Plain).contains("Must be 0, as it leads to the faulty edge on line 4")
    );
    assert!(!show(model, "$00.5 -> T do", Markup::Plain).contains("Must be 0"));
}

#[test]
fn instances_that_differ_are_listed() {
    let model = "const HALF = 1 / (1 + 1); const BIG = HALF > 1; const SAME = (BIG); var n: 0..2 * HALF = 1;
        automaton A[i in 1..3] { initial location S { for j in 0..1 when j < i - 1 { i / 4 -> S; HALF -> S; } } }";
    assert_snapshot!(hovers(model, &["$0when", "const $0HALF", "const $0SAME", "var $0n"]));
}

#[test]
fn an_incomplete_graph_proves_no_absence() {
    let shown =
        hovers(LARGE, &["location $0Count", "location $0Far", "$0on hit", "$0on late", "param $0p", "goal $0far"]);
    assert!(!shown.to_lowercase().contains("never"), "{shown}");
    assert_snapshot!(shown);
}

#[test]
fn a_widened_zone_is_marked() {
    let model =
        "clock x, y; automaton A { initial location L { when x == 1 -> L do x := 0; when y >= 1 -> M; } location M; }";
    assert_snapshot!(hovers(model, &["location $0L"]));
}

#[test]
fn half_typed_text_shows_what_it_says() {
    let model = RUNNING.replace("on d when x == 5 -> l4", "on d when x == -> ");
    assert_snapshot!(hovers(
        &model,
        &["location $0l1", "$0on a", "$0[0, 1] ->", "param $0gamma", "clock x, $0y", "$0on d"]
    ));
}

#[test]
fn zones_that_are_not_there_yet_are_not_guessed() {
    let (snapshot, offset) = cursor("automaton A { initial location $0L; }");
    let hover = hover::at(&snapshot, offset, &Zones::Computing, Markup::Plain, &Budget::unlimited()).unwrap();
    assert_eq!(hover.text, "initial location L\n\nThe zones are still being computed.");
}

#[test]
fn markdown_links_to_uses_and_keeps_a_users_text_as_text() {
    let model = "/// <img src=x> [run](command:quit) **bold** `a < b` ``` www.example.org https://example.org &amp;
        /// # Title
        /// - item
        /// 1. first `
        ///
        ///     indented
        param _p_;
        automaton A { clock x; initial location L { when x <= _p_ /* ``` */ -> L; when x > _p_ -> L; } }";
    let markup = Markup::Markdown("untitled:a (b)#c");
    let broken = model.replace("x > _p_", "x > ``` _p_");
    assert_snapshot!(
        show(model, "param $0_p_", markup) + &show(model, "$0when", markup) + &show(&broken, "$0when x >", markup)
    );
}

#[test]
fn a_whole_number_parameter_shows_its_range() {
    let model =
        "const N = 3; param p, n: 1..2 * N; clock x; automaton A { initial location S { when p < x < n -> S; } }";
    let hover = show(model, "x < $0n", Markup::Plain);
    assert!(hover.contains("param n: 1..2 * N\n") && hover.contains("A whole number from 1 to 6."), "{hover}");
}

#[test]
fn probabilities_that_read_variables_are_not_taken_for_constants() {
    let model = "var n: 0..2 = 1; automaton A { initial location S { on go { n / 2 -> S; 1 - n / 2 -> S; } } }";
    assert!(show(model, "$0on go", Markup::Plain).contains("each state has its own"));
    let (snapshot, offset) = place(&model.replace("{ n / 2", "{ [n / 2, 1]").replace("1 - n / 2", "0.5"), "$0on go");
    assert!(crate::hints::within(&snapshot, pipta_syntax::Span::new(0, snapshot.text.len())).is_empty());
    assert_eq!(crate::refactor::at(&snapshot, offset, &Budget::unlimited()), []);
}

#[test]
fn parameters_in_probabilities() {
    let model = "param loss; automaton A { initial location S { on go { [loss, 2 * loss] -> S; [0.7, 0.8] -> T; } }
        location T; } measure first: probability of A.T within 1 steps; require likely: first >= 0.75;";
    assert_snapshot!(hovers(model, &["param $0loss", "on $0go", "[$0loss,", "measure $0first", "require $0likely"]));
}
