//! The models in `cases/` state their answers in comments:
//!
//! - `// expect class: L/U`
//! - `// expect consistent: CONDITION`, which also asks for exact answers, or `// expect partly consistent: CONDITION`
//! - `// expect goal NAME: CONDITION`

use std::collections::BTreeMap;

use pipta_analysis::{Valuation, analyse};
use pipta_model::Expr;
use pipta_reference::{Data, product, whole};

use crate::answers::questions;
use crate::case::{Case, contains, exact, lower, show, states};
use crate::runner::{Outcome, written_cases};

struct Expectation {
    case: Case,
    class: String,
    is_exact: bool,
    /// For consistency and then for each goal, with a variable in place of each parameter.
    conditions: Vec<Expr>,
}

impl Expectation {
    fn read(text: &str) -> Result<Self, String> {
        let after = |prefix| text.lines().filter_map(move |line: &str| line.strip_prefix(prefix));
        let mut stated: BTreeMap<_, _> = after("// expect ").filter_map(|line| line.split_once(": ")).collect();
        let is_exact = stated.contains_key("consistent");
        let mut take = |key: &str| stated.remove(key).ok_or(format!("no `expect {key}`"));
        let goals = after("goal ").filter_map(|line| line.split(':').next()?.split(' ').next_back());
        let mut conditions = vec![take(if is_exact { "consistent" } else { "partly consistent" })?];
        for goal in goals {
            conditions.push(take(&format!("goal {goal}"))?);
        }
        let class = take("class")?.to_owned();
        ensure!(stated.is_empty(), "unknown expectations: {stated:?}");

        // The language has no conditions on parameters such as `p % 1 != 0`, but has them on variables.
        let parameters = after("param ").flat_map(|line| line.trim_end_matches(';').split(", "));
        let variables = parameters.map(|name| format!("var {name}: 0..1000 = 0;"));
        let goals = conditions.iter().enumerate().map(|(number, condition)| format!("goal g{number}: {condition};"));
        let holder =
            lower(&variables.chain(goals).chain(["automaton A { initial location L; }".into()]).collect::<String>())?;
        let conditions = holder.goals.iter().map(|goal| goal.sought()).collect();
        Ok(Self { case: Case::new(lower(text)?, 0), class, is_exact, conditions })
    }

    fn grid(&self) -> Vec<Valuation> {
        let sixths = [0, 2, 3, 6, 9, 12, 15, 18, 21, 24, 27, 30, 42, 45, 120].map(|n| whole(n) / whole(6));
        let axis =
            if self.case.model.parameters > 2 { sixths.into_iter().step_by(4).collect() } else { sixths.to_vec() };
        product(vec![axis; self.case.model.parameters])
    }

    fn truths(&self, valuation: &Valuation) -> Vec<bool> {
        let data = Data { locations: Vec::new(), variables: valuation.clone() };
        self.conditions.iter().map(|condition| data.test(condition).unwrap()).collect()
    }
}

fn for_each_case(judge: impl Fn(&Expectation) -> Outcome) {
    let cases = written_cases();
    assert!(!cases.is_empty());
    let failure = |text| Expectation::read(text).and_then(|expected| judge(&expected)).err();
    let failures: Vec<_> =
        cases.iter().filter_map(|(name, text)| Some(format!("{name}: {}", failure(text)?))).collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn the_engine_gives_the_stated_answers() {
    for_each_case(|expected| {
        let report = analyse(&expected.case.model, &states(if expected.is_exact { 20_000 } else { 200 }));
        ensure!(report.classification.class.name() == expected.class, "the class is {:?}", report.classification.class);
        let findings = report.findings.map_err(|error| format!("{error:?}"))?;
        for valuation in expected.grid().iter().filter(|valuation| findings.domain.contains(&exact(valuation))) {
            for ((goal, answer), truth) in questions(&findings).zip(expected.truths(valuation)) {
                let said = [contains(&answer.holds, valuation)?, contains(&answer.fails, valuation)?];
                ensure!(answer.exact || !expected.is_exact, "goal {goal:?} is not exact");
                let is_right = said == [truth, !truth] || !answer.exact && said == [false, false];
                ensure!(is_right, "goal {goal:?} is {truth} at {}", show(valuation));
            }
        }
        Ok(())
    });
}

#[test]
fn the_reference_gives_the_stated_answers() {
    for_each_case(|expected| {
        let samples =
            expected.case.samples(expected.grid().into_iter().step_by(expected.case.model.parameters.pow(2).max(1)));
        ensure!(!samples.is_empty(), "no valuation is checked");
        for sample in samples {
            let goals = [None].into_iter().chain((0..expected.case.model.goals.len()).map(Some));
            let found: Vec<_> = goals.map(|goal| sample.graph.holds(goal)).collect();
            ensure!(found == expected.truths(&sample.valuation), "{found:?} at {}", show(&sample.valuation));
        }
        Ok(())
    });
}
