//! What a text means.

use pipta_model::{
    Array, Bound, ClockId, EdgeId, Expr, Guard, LocationId, Operator, ParameterId, Place, Rational, Relation, Site,
    Urgency, VariableId,
};
use pipta_syntax::{SettingError, check, check_with, parse_number, show_number};

use crate::{TOUR, error_codes, errors, in_location, lowered};

fn number(text: &str) -> Rational {
    parse_number(text).unwrap()
}

#[track_caller]
fn constant(expr: &str) -> String {
    show_number(&lowered(&format!("const C = {expr}; automaton A {{ initial location L; }}")).map.constants[0].1)
}

#[track_caller]
fn guard(condition: &str) -> Guard {
    lowered(&in_location(&format!("when {condition} -> L;"))).model.edges[0].guard.clone()
}

fn compare(clock: Option<u32>, relation: Relation, factors: &[(u32, &str)], offset: Expr, site: u32) -> Guard {
    let parameters = factors.iter().map(|&(id, factor)| (ParameterId(id), number(factor))).collect();
    Guard::Compare { clock: clock.map(ClockId), relation, bound: Bound { parameters, offset }, site: Site(site) }
}

const N: Expr = Expr::Variable(VariableId(0));
const B: Expr = Expr::Variable(VariableId(1));

#[test]
fn operators_bind_and_compute_as_the_manual_says() {
    for (expr, value) in [
        ("1 + 2 * 3 - 4 / 8", "6.5"),
        ("10 - 3 - 2", "5"),
        ("12 / 3 / 2 * 5", "10"),
        ("-7 % 3", "2"),
        ("7 % -3", "-2"),
        ("5.5 % 2", "1.5"),
        ("0.7 + 0.2 + 0.1 == 1", "1"),
        (".5 + 1e-3 + 2.5E1", "25.501"),
        ("true || false && false", "1"),
        ("false => false => false", "1"),
        ("true || true => false", "0"),
        ("false => true ? 2 : 3", "2"),
        ("false ? 1 : true ? 2 : 3", "2"),
        ("!false && false", "0"),
        ("1 < 2 <= 2 != 3", "1"),
        ("1 < 3 < 2", "0"),
        ("(1 < 2) == true", "1"),
        ("min(3, 1, 2) + max(1/2, 1/3)", "1.5"),
        ("floor(-1.5) * ceil(1.2) * abs(-3)", "-12"),
        ("pow(2/3, -2) + pow(0, 0) + pow(-1, 1e40 + 1)", "2.25"),
        ("¬(1 ≥ 2) ∧ (1 ≠ 1 ∨ −1 ≤ 0)", "1"),
    ] {
        assert_eq!(constant(expr), value, "{expr}");
    }
}

#[test]
fn numbers_are_read_and_shown_exactly() {
    for (text, shown) in
        [("3/2", "1.5"), ("-1e-3", "-0.001"), ("2/6", "1/3"), ("0.50", "0.5"), ("1/1024", "1/1024"), ("1e2", "100")]
    {
        assert_eq!(show_number(&number(text)), shown);
    }
    assert_eq!(show_number(&number("0.333333333333333333333")), "0.333333333333333333333");
    for text in ["", ".", "-", "1/0", "1/", "1/-2", "--1", "0,5", "1e", "1e999999999999", "1_0", "0x1", "1.+5", "p"] {
        assert_eq!(parse_number(text), None, "{text}");
    }
}

#[test]
fn a_clock_may_stand_on_either_side_and_comparisons_chain() {
    let both = [
        compare(Some(0), Relation::AtLeast, &[], Expr::whole(2), 0),
        compare(Some(0), Relation::Less, &[(0, "1")], Expr::whole(0), 1),
    ];
    assert_eq!(guard("2 <= x < p"), Guard::All(both.into()));
    assert_eq!(guard("p > (y)"), guard("y < p"));
}

#[test]
fn bounds_are_collected_by_parameter() {
    let expected = compare(Some(0), Relation::AtMost, &[(0, "5/2"), (1, "-1")], Expr::whole(3), 0);
    assert_eq!(guard("x <= -q + N * (p + 1) + p / 2 - (-1)"), expected);
    assert_eq!(guard("x <= p - p + n"), compare(Some(0), Relation::AtMost, &[], N, 0));
    assert_eq!(guard("p + 1 < 2 * q"), compare(None, Relation::Less, &[(0, "-1"), (1, "2")], Expr::whole(-1), 0));
    let doubled = Expr::Arithmetic(Box::new(N), vec![(Operator::Multiply, Expr::whole(2), Site(0))]);
    assert_eq!(guard("x == (p + n) * 2"), compare(Some(0), Relation::Equal, &[(0, "2")], doubled, 1));
    assert_eq!(guard("x < (N == 2 ? q : p)"), guard("x < q"));
}

#[test]
fn tests_of_variables_choose_between_conjunctions() {
    let (early, always) = (|| Box::new(guard("x < 1")), || Box::new(Guard::TRUE));
    assert_eq!(guard("b || x < 1"), Guard::If(B, always(), early()));
    assert_eq!(guard("x < 1 || b"), guard("b || x < 1"));
    assert_eq!(guard("b => x < 1"), Guard::If(Expr::Not(Box::new(B)), always(), early()));
    assert_eq!(guard("b ? x < 1 : false"), Guard::If(B, early(), Box::new(Guard::Test(Expr::boolean(false)))));
    assert_eq!(guard("b && x < 1"), Guard::All(vec![Guard::Test(B), *early()]));
    assert_eq!(guard("N == 2 || x < 1"), Guard::TRUE);
    assert_eq!(guard("x < 1 || N == 2"), Guard::TRUE);
}

#[test]
fn an_operand_that_is_not_needed_may_fail() {
    assert_eq!(constant("true || 1 / 0 > 1"), "1");
    assert_eq!(constant("2 < 1 < 1 / 0"), "0");
    assert_eq!(guard("N > 2 && a[3] == 0"), Guard::Test(Expr::boolean(false)));
    assert_eq!(guard("N > 2 => x < p / (N - 2)"), Guard::TRUE);
    let model = lowered(&in_location("for j in 1..N when j > 1 ? a[j - 1] == 0 : true -> L;")).model;
    let first_is_zero =
        Expr::Compare(Box::new(Expr::Variable(VariableId(2))), Relation::Equal, Box::new(Expr::whole(0)));
    assert_eq!([&model.edges[0].guard, &model.edges[1].guard], [&Guard::TRUE, &Guard::Test(first_is_zero)]);
    assert_eq!(error_codes(&in_location("when N == 2 && a[3] == 0 -> L;")), ["constant-index-out-of-range"]);
}

#[test]
fn a_failure_that_a_run_may_never_meet_is_left_for_the_run() {
    let text = in_location("when b -> L do a[3] := 1 / 0;");
    let lowered = lowered(&text);
    let update = &lowered.model.edges[0].branches[0].updates[0];
    assert_eq!(update.place, Place::Element(Array { first: VariableId(2), low: 1, len: 2 }, Expr::whole(3), Site(0)));
    assert_eq!(
        update.value,
        Expr::Arithmetic(Box::new(Expr::whole(1)), vec![(Operator::Divide, Expr::whole(0), Site(1))])
    );
    assert_eq!(
        lowered.map.sites.iter().map(|site| site.of(&text)).collect::<Vec<_>>(),
        ["a[3]", "1 / 0", "a[3] := 1 / 0"]
    );
    assert!(error_codes(&in_location("when b && a[3] == 0 -> L; for j in 1..N -> L do a[j + 1] := 9;")).is_empty());
}

#[test]
fn families_are_written_out_and_mapped_back() {
    let pipta_syntax::Lowered { model, map } = lowered(TOUR);
    let names =
        |list: &[pipta_syntax::Named]| list.iter().map(|named| named.name.clone()).collect::<Vec<_>>().join(" ");
    assert_eq!(names(&map.clocks), "Client[1].x Client[2].x Server.y");
    assert_eq!(names(&map.variables), "busy Client[1].tries Client[2].tries Server.served[1] Server.served[2]");
    assert_eq!(map.booleans, [true, false, false, true, true]);
    assert_eq!(names(&map.actions), "send[1] send[2] reset");
    let participants: Vec<Vec<_>> =
        model.participants().iter().map(|all| all.iter().map(|id| id.0).collect()).collect();
    assert_eq!(participants, [vec![0, 2], vec![1, 2], vec![0, 1, 2]]);
    assert_eq!(model.goals[0].sought(), Expr::And(vec![Expr::At(LocationId(2)), Expr::Variable(VariableId(4))]));
    assert_eq!([model.goals[0].never, model.goals[1].never], [false, true]);
    assert_eq!([2, 6, 7].map(|id| model.locations[id].urgency), [Urgency::Urgent, Urgency::Normal, Urgency::Committed]);

    let edges: Vec<_> = model.edge_ids().filter(|id| map.edge(*id).whole.of(TOUR).contains("[0, LOSS]")).collect();
    assert_eq!(edges, [EdgeId(0), EdgeId(3)]);
    let (edge, source) = (model.edge(edges[1]), map.edge(edges[1]));
    assert_eq!(
        (source.label.as_deref(), source.head.of(TOUR)),
        (Some("send[2]"), "on send[i] when tries < 3 && !busy")
    );
    assert_eq!(source.branches[0].probability.unwrap().of(TOUR), "[1 - LOSS, 1]");
    assert_eq!((&edge.branches[0].probability.low, edge.branches[1].target), (&number("0.9"), LocationId(4)));
    assert_eq!(edge.branches[1].resets, [ClockId(1)]);
    assert_eq!(map.edges.last().unwrap().head.of(TOUR), "->");
}

#[test]
fn comments_layout_and_names_leave_the_model_equal() {
    let edited = TOUR.replace("tries", "attempts").replace("    ", "\t").replace(';', " /* ; */ ;");
    assert_eq!(lowered(&edited).model, lowered(TOUR).model);
}

#[test]
fn order_of_declaration_does_not_matter() {
    let text =
        "goal g: A[M].n == 1; automaton A[i in 1..M] { initial location L { when x < n -> L; } var n: 0..i = i; }
        const M = K + 1; const K = 1; clock x;";
    assert_eq!(lowered(text).model.variables.iter().map(|variable| variable.initial).collect::<Vec<_>>(), [1, 2]);
}

#[test]
fn a_location_may_share_its_name_with_something_outside() {
    let model = lowered("const N = 3; var n: 0..3 = 0; automaton A { initial location N { -> N do n := N; } }").model;
    assert_eq!(model.edges[0].branches[0].updates[0].value, Expr::whole(3));
}

fn set(text: &str, name: &str, value: &str) -> Result<pipta_syntax::Checked, SettingError> {
    check_with(text, &[(name.into(), number(value))])
}

#[test]
fn a_setting_overrides_a_constant_or_takes_a_parameter_out() {
    assert_eq!(set(TOUR, "N", "4").unwrap().lowered.unwrap().model.automata.len(), 5);
    let fixed = set(&in_location("when x < 2 * p + q -> L;"), "p", "3/2").unwrap().lowered.unwrap();
    assert_eq!(fixed.map.parameter_names(), ["q"]);
    assert_eq!(fixed.model.edges[0].guard, compare(Some(0), Relation::Less, &[(0, "1")], Expr::whole(3), 0));
}

#[test]
fn a_fixed_parameter_obeys_the_same_rules() {
    for body in [
        "when x < p * q -> L;",
        "{ p -> L; }",
        "-> L do n := p;",
        "when p != 1 -> L;",
        "when p < 1 || x < 1 -> L;",
        "when p > 5 && a[3] == 0 -> L;",
        "when p < 5 && a[3] == 0 -> L;",
    ] {
        let text = in_location(body);
        assert!(errors(&set(&text, "p", "1").unwrap()).eq(errors(&check(&text))), "{body}");
    }
}

#[test]
fn a_bad_setting_is_refused() {
    let message = |text, name, value| set(text, name, value).unwrap_err().to_string();
    assert_eq!(
        message(TOUR, "timeot", "1"),
        "the model has no parameter or constant `timeot`: did you mean `timeout`?"
    );
    assert_eq!(message(TOUR, "γ", "-1"), "the parameter `γ` cannot be -1: parameters are not negative");
    assert_eq!(message("const B = true;", "B", "2"), "the constant `B` is true or false: set it to 1 or 0");
}

#[test]
fn a_whole_number_parameter_is_assumed_to_lie_in_its_range() {
    let model = |declarations: &str| format!("const N = 4; {declarations} automaton A {{ initial location L; }}");
    let text = model("param p, n: 1..N + 1, q;");
    let whole = lowered(&text).model;
    assert_eq!(whole.whole, [(ParameterId(1), 1..=5)]);
    let end = |relation, end| compare(None, relation, &[(1, "1")], Expr::whole(end), 0);
    assert_eq!(whole.assumptions, [Guard::All(vec![end(Relation::AtMost, -1), end(Relation::AtLeast, -5)])]);

    assert_eq!(set(&text, "N", "9").unwrap().lowered.unwrap().model.whole, [(ParameterId(1), 1..=10)]);
    assert_eq!(set(&text, "p", "1/2").unwrap().lowered.unwrap().model.whole, [(ParameterId(0), 1..=5)]);
    assert_eq!(set(&text, "n", "5").unwrap().lowered.unwrap().model.whole, []);
    for value in ["0", "2.5", "6"] {
        let expected = format!("the parameter `n` cannot be {value}: it is a whole number from 1 to 5");
        assert_eq!(set(&text, "n", value).unwrap_err().to_string(), expected);
    }
}

#[test]
fn a_probability_that_reads_a_variable_is_left_to_each_state() {
    let model = lowered(&in_location("{ [1 / 4, n / 3] -> L; 0.5 -> L; N > 5 ? n : 0 -> L; }")).model;
    let [varying, constant, folded] = &model.edges[0].branches[..] else { panic!() };
    let ends = varying.ends.as_ref().unwrap();
    assert_eq!([&varying.probability.low, &varying.probability.high], [&number("0"), &number("1")]);
    assert_eq!(ends.low.0.offset, Expr::Constant(number("1/4")));
    assert!(matches!(&ends.high.0.offset, Expr::Arithmetic(first, _) if **first == Expr::Variable(VariableId(0))));
    assert!(constant.ends.is_none() && folded.ends.is_none() && folded.probability.is_point());

    let codes = |edge| crate::error_codes(&in_location(edge));
    assert_eq!(codes("{ [n, 2] -> L; }"), ["bad-probability"]);
    assert_eq!(codes("{ x -> L; b -> L; }"), ["not-constant", "type-mismatch"]);
    assert_eq!(codes("when b { 1 / 0 -> L; }"), ["constant-division-by-zero"]);
    assert_eq!(codes("for j in 1..N when j < N { a[j + 1] -> L; }"), [""; 0]);
}
