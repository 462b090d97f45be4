//! Whole parameters: every answer is exact, and right at every whole valuation.

use pipta_analysis::{ModelError, Progress, analyse};
use pipta_reference::{periodic, product, whole};

use crate::answers::{judge_answer, judge_error, questions};
use crate::case::{lower, states};
use crate::faults;
use crate::runner::check_on;

#[test]
fn whole_parameters_are_answered_exactly() {
    check_on(Default::default(), periodic::whole_system, 8, |case| {
        let report = analyse(&case.model, &states(200_000));
        ensure!(report.progress == Progress::Finished, "not exact: {:?}", report.progress);
        let is_whole = |valuation: &[pipta_model::Rational]| valuation.iter().all(|value| value.is_integer());
        let findings = match &report.findings {
            Ok(findings) => findings,
            Err(error) => {
                ensure!(
                    matches!(error, ModelError::Runtime(error) if is_whole(&error.run.valuation)),
                    "not whole: {error:?}"
                );
                return judge_error(case, error);
            }
        };
        let all = product(case.model.whole.iter().map(|(_, range)| range.clone().map(whole).collect()));
        let samples = case.samples((0..12).map(|_| all[case.below(all.len())].clone()));
        ensure!(samples.iter().all(|sample| !sample.graph.has_error()), "a run-time error is missed");
        for (goal, answer) in questions(findings) {
            ensure!(answer.witness.as_deref().is_none_or(is_whole), "a witness is not whole: {goal:?}");
            judge_answer(case, goal, answer, &samples)?;
        }
        faults::judge(case, findings, &samples)
    })
    .assert_percentages(&[("a cause", 20)]);
}

fn holds(text: &str) -> String {
    let consistency = analyse(&lower(text).unwrap(), &states(100_000)).findings.unwrap().consistency;
    assert!(consistency.exact);
    consistency.holds.description.text(&["p"])
}

#[test]
fn sets_have_whole_bounds() {
    let fault = |range, guard| {
        holds(&format!(
            "param p: {range}; clock x, y; automaton A {{ initial location L {{ when x == 3 -> L do x := 0; when {guard} {{ 0.5 -> L; }} }} }}"
        ))
    };
    assert_eq!(fault("1..1000000", "x == 0 && y == 0 && 2 * p > 7"), "p <= 3");
    assert_eq!(fault("1..20", "2 * p == 7"), "true");
    assert_eq!(fault("1..8", "x == 3 && y == p"), "p <= 2 || 4 <= p <= 5 || p >= 7");
}

#[test]
fn nothing_happens_between_whole_values() {
    assert_eq!(
        holds(
            "param p: 1..5; var n: 0..0 = 0; automaton A { initial location L { when p > 1 && p < 2 -> L do n := n + 1; } }"
        ),
        "true"
    );
    let empty = lower("param p: 1..5; assume 2 * p == 3; automaton A { initial location L; }").unwrap();
    assert!(matches!(analyse(&empty, &states(10)).findings, Err(ModelError::EmptyDomain(_))));
}
