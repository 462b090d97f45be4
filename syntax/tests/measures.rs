//! Costs, measures and requirements, from their text to the model.

use pipta_model::{
    Aim, Bound, Condition, CostId, Deadline, EdgeId, Expr, LocationId, MeasureId, ParameterId, Per, Prefix, Quantity,
    Relation, Requirement, Threshold,
};
use pipta_syntax::{check, check_with, format, parse_number};

use crate::diagnostics::reports;
use crate::invariants::{checking_is_total, formatting_is_faithful};
use crate::{MEASURED, error_codes, in_location, lowered};

fn after_a_model(questions: &str) -> String {
    format!("{questions}\n{}", in_location("on go -> Done; for j in 1..N on send[j] -> L; on own[N] -> L;"))
}

fn measure(quantity: &str) -> pipta_model::Measure {
    lowered(&after_a_model(&format!("cost c {{ 1 per step; }} measure m: {quantity};"))).model.measures[0].clone()
}

#[test]
fn every_form_of_a_measure_is_lowered() {
    let done = Expr::At(LocationId(1));
    let time = |factors: &[i64], offset, strict| {
        let parameters =
            factors.iter().map(|factor| (ParameterId(0), pipta_model::Rational::from_integer((*factor).into())));
        Some(Deadline::Time { bound: Bound { parameters: parameters.collect(), offset: Expr::whole(offset) }, strict })
    };
    let probability = |stay, deadline| Quantity::Probability { stay, deadline };
    let stay = || Some(Condition::Test(Expr::At(LocationId(0))));
    for (text, quantity) in [
        ("probability of A.Done", probability(None, None)),
        ("probability of (A.Done) within 2 * N", probability(None, time(&[], 4, false))),
        ("probability of A.Done before p + 1 + p", probability(None, time(&[2], 1, true))),
        ("probability of A.Done within N steps while A.L", probability(stay(), Some(Deadline::Steps(2)))),
        ("probability of A.Done while A.L within 0", probability(stay(), time(&[], 0, false))),
        ("expected time until A.Done", Quantity::Time),
        ("expected c until A.Done", Quantity::Cost(CostId(0))),
    ] {
        assert_eq!(
            measure(text),
            pipta_model::Measure { quantity, target: Condition::Test(done.clone()), prefix: None, uniform: false },
            "{text}"
        );
    }
    let prefix = |words: &str| measure(&format!("{words} probability of A.Done")).prefix;
    assert_eq!(prefix("max"), Some(Prefix::both(Aim::Max)));
    assert_eq!(prefix("min max"), Some(Prefix { scheduler: Aim::Min, implementation: Aim::Max }));
    let chain = lowered("automaton A { initial location L; } measure m: uniform min probability of A.L;");
    assert!(chain.model.measures[0].uniform && chain.model.measures[0].prefix == Some(Prefix::both(Aim::Min)));
}

#[test]
fn a_setting_may_put_a_deadline_in_the_past() {
    let text = after_a_model("measure m: probability of A.Done within p - 2;");
    let set = check_with(&text, &[("p".into(), parse_number("1").unwrap())]).unwrap().lowered.unwrap();
    assert_eq!(set.model.measures[0].quantity, measure("probability of A.Done before 0").quantity);
}

#[test]
fn a_cost_is_paid_on_the_edges_of_its_actions_and_labels() {
    let text = after_a_model(
        "cost c { 1 per step on send; 2 per step on own[2], send[2], go when b; n per time; 1 per step on own; }",
    ) + "automaton B { initial location L { on own[1] -> L; } }";
    let on = |edges: &[u32]| Per::StepOn(edges.iter().copied().map(EdgeId).collect());
    let paid: Vec<_> = lowered(&text).model.costs[0].charges.iter().map(|charge| charge.per.clone()).collect();
    assert_eq!(paid, [on(&[1, 2]), on(&[0, 2, 3]), Per::Time, on(&[3, 4])]);
}

#[test]
fn a_requirement_may_come_before_its_measure() {
    let text = after_a_model("require r: m < 1 / N; measure first: probability of b; measure m: probability of A.L;");
    let expected = Requirement::Threshold(Threshold {
        measure: MeasureId(1),
        relation: Relation::Less,
        bound: parse_number("0.5").unwrap(),
    });
    assert_eq!(lowered(&text).model.requirements, [expected]);
}

#[test]
fn no_word_is_reserved() {
    let words = "cost measure require probability of within before steps while expected until time per step min max \
        uniform state sync and not";
    for w in words.split(' ') {
        let text = format!(
            "const {w} = 1; action {w};
            automaton A {{ clock x; initial location {w} {{ on {w} when x < {w} {{ {w} -> {w}; }} }} }}
            cost {w} {{ {w} per step on {w} when {w} > 0; {w} per time; }}
            measure {w}: min probability of {w} > 0 while A.{w} within {w} steps;
            measure m: max expected {w} until A.{w};
            measure k: probability of A.{w} before {w} while {w} < {w};
            require r: {w} >= {w};"
        );
        assert_eq!(check(&text).diagnostics, [], "{w}");
        assert_eq!(lowered(&text).model.measures[1].quantity, Quantity::Cost(CostId(0)), "{w}");
        formatting_is_faithful(&text);
    }
}

#[test]
fn the_formatter_takes_the_words_for_keywords() {
    assert_eq!(format(MEASURED).as_deref(), Some(MEASURED));
    let cramped = "clock x;cost c{1 per step on a , b;}measure m:probability of(b)within(1)while-n<min(1,2);";
    let tidy = "clock x;\n\ncost c {\n    1 per step on a, b;\n}\n\nmeasure m: probability of (b) within (1) while -n < min(1, 2);\n";
    assert_eq!(format(cramped).as_deref(), Some(tidy));
}

#[test]
fn every_prefix_is_checked_and_one_token_left_out_gives_one_error() {
    let start = MEASURED.find("cost energy").unwrap() as u32;
    for token in check(MEASURED).tree.tokens.iter().filter(|token| token.span.start >= start) {
        checking_is_total(&MEASURED[..token.span.end as usize]);
        let text = pipta_syntax::apply(MEASURED, &[pipta_syntax::TextEdit::replace(token.span, " ")]);
        checking_is_total(&text);
        let codes = error_codes(&text);
        assert!(codes.iter().filter(|code| **code != "unknown-name").count() <= 1, "{codes:?} in\n{text}");
    }
}

#[test]
fn mistakes() {
    let cases = [
        "measure",
        "measure m;",
        "measure m: A.Done;",
        "measure m: probability A.Done;",
        "measure m: probability of;",
        "measure m: probability of Done;",
        "measure m: probability of not b and b;",
        "measure m: Probability of b",
        "mesure m: probability of b;",
        "measure m: probability of b within;",
        "measure m: probability of b within 1 within 2;",
        "measure m: probability of b before 3 steps;",
        "measure m: probability of b within x;",
        "measure m: probability of b within n;",
        "measure m: probability of b within A.L;",
        "measure m: probability of b within -1;",
        "measure m: probability of b within p * q;",
        "measure m: probability of b within p steps;",
        "measure m: probability of b within 1.5 steps;",
        "measure m: probability of b within -N steps;",
        "measure m: probability of x > 1;",
        "measure m: probability of n;",
        "measure m: expected until b;",
        "measure m: expected tme until b;",
        "measure m: expected energy until b;",
        "measure m: expected time b;",
        "measure m: expected time until b within 3;",
        "measure m: uniform probability of b;",
        "measure m: min uniform probability of b;",
        "measure m: uniform min max probability of b;",
        "goal g: b &&\nmeasure g: probability of b;",
        "goal g: b; measure g: probability of b;",
        "goal g: b; require r: g >= 1;",
        "measure soon: probability of b; require r: son >= 1;",
        "measure m: probability of b; require r: m == 1;",
        "measure m: probability of b; require r: m >= 99;",
        "measure m: probability of b; require r: m >= 99%;",
        "measure m: probability of b; require r: m >= p;",
        "measure m: expected time until b; require r: m <= -1;",
        "require r: probability of b >= 0.9;",
        "cost c;",
        "cost M = 2;",
        "reward c { 1 per step; }",
        "cost c { 1; }",
        "cost c { 1 per second; }",
        "cost c { on go 1; }",
        "cost c { -1 per step; }",
        "cost c { x per step; p per time; b per time; }",
        "cost c { 1 per time on go; }",
        "cost c { 1 per step on sned, send[3], go[1]; }",
        "cost c { 1 per step on own[1]; }",
        "cost c { 1 per step;\nmeasure m: expected c until b;",
        "automaton B { initial location L; measure m: probability of B.L; }",
    ];
    let untimed =
        ["measure m: probability of Z.L within 3;", "measure m: expected time until Z.L;", "cost c { 1 per time; }"];
    let without_clocks = |text: &str| format!("{text}\nautomaton Z {{ initial location L; }}");
    insta::assert_snapshot!(reports(&cases, after_a_model) + &reports(&untimed, without_clocks));
}
