//! A random model, exported and imported again, has the same answers. `PIPTA_CASES` and `PIPTA_SEED` choose the models.

use pipta_analysis::Answer;
use pipta_formats::{Target, export};
use pipta_model::{Interval, Model};
use pipta_polyhedra::{Budget, Constraint, Linear, Polyhedron, Rational, Region};
use pipta_reference::generator;
use pipta_syntax::Lowered;

use super::{analyse, import};

const DEFAULT_CASES: u64 = 240;
const MAX_STATES: usize = 300;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// Without faulty edges, which no export can have; and with `points`, without intervals.
fn exportable(model: &Model, points: bool) -> Model {
    let mut model = model.clone();
    for edge in &mut model.edges {
        let even = vec![pipta_model::Rational::new(1.into(), edge.branches.len().into()); edge.branches.len()];
        let replacement = edge.distribution().pick().map_or(Some(even), |pick| points.then_some(pick));
        for (branch, probability) in edge.branches.iter_mut().zip(replacement.unwrap_or_default()) {
            branch.probability = Interval::point(probability);
        }
    }
    model
}

/// A region over the parameters `from`, as one over `to`, which may have more.
fn widened(region: &Region, from: &[&str], to: &[&str]) -> Region {
    let budget = Budget::unlimited();
    let constraint = |Constraint { term, strict }: &Constraint| {
        let coefficient = |name| {
            from.iter().position(|known| known == name).map_or(Rational::ZERO, |id| term.coefficients()[id].clone())
        };
        Constraint { term: Linear::new(to.iter().map(coefficient), term.offset().clone()), strict: *strict }
    };
    region.pieces().iter().fold(Region::empty(to.len()), |all, piece| {
        let constraints: Vec<_> = piece.constraints().iter().map(constraint).collect();
        let piece = Polyhedron::orthant(to.len()).restricted(&constraints, &budget).unwrap().unwrap();
        all.union(&piece.into(), &budget).unwrap()
    })
}

/// Whether the model could be exported and all its answers are exact. Panics if the two differ.
fn survives(original: &Lowered, target: Target, context: &str) -> bool {
    let (Ok(exported), Some(before)) = (export(original, target), analyse(original, MAX_STATES)) else { return false };
    if before.errors_possible {
        return false;
    }
    let context = format!("{context}\n{}", exported.text);
    let (names, budget) = (original.map.parameter_names(), Budget::unlimited());
    let name = if target == Target::Prism { "a.prism" } else { "a.imi" };
    let mut all_exact = true;
    for (goal, property) in before.goals.iter().zip(&exported.properties) {
        let imported = import(name, &exported.text, Some(property), &Default::default());
        let imported = imported.unwrap_or_else(|error| panic!("{error}\n{context}")).checked.lowered.unwrap();
        let after = analyse(&imported, MAX_STATES).unwrap_or_else(|| panic!("the import has an error\n{context}"));
        let widen = |region: &Region| widened(region, &imported.map.parameter_names(), &names);
        let (domain, new_domain) = (Region::from(before.domain.clone()), widen(&after.domain.clone().into()));
        let same_domain =
            domain.is_subset(&new_domain, &budget).unwrap() && new_domain.is_subset(&domain, &budget).unwrap();
        assert!(same_domain, "the domains differ\n{context}");
        let Answer { holds, fails, exact, .. } = &after.goals[0].answer;
        for (old, opposite) in [(&goal.answer.holds, fails), (&goal.answer.fails, holds)] {
            assert!(
                old.region.intersection(&widen(&opposite.region), &budget).unwrap().is_empty(),
                "{property} differs\n{context}"
            );
        }
        all_exact &= *exact && goal.answer.exact;
    }
    all_exact && !before.goals.is_empty()
}

fn round_trips(target: Target) {
    let (first, cases) = (setting("PIPTA_SEED", 0), setting("PIPTA_CASES", DEFAULT_CASES));
    let survivor = |seed: &u64| {
        let text = generator::network(*seed);
        let Lowered { model, map } = pipta_syntax::check(&text).lowered.unwrap();
        let model = exportable(&model, target == Target::Prism).into();
        survives(&Lowered { model, map }, target, &format!("PIPTA_SEED={seed} PIPTA_CASES=1\n{text}"))
    };
    let compared = (first..first + cases).filter(survivor).count() as u64;
    println!("{compared} of {cases} compared exactly");
    assert!(cases < DEFAULT_CASES || compared >= cases / 2);
}

#[test]
fn through_imitator() {
    round_trips(Target::Imitator);
}

#[test]
fn through_prism() {
    round_trips(Target::Prism);
}

#[test]
fn intervals_go_through_prism_where_there_are_no_clocks() {
    let text = "automaton A { initial location l { { [0.4, 1] -> l; [0.6, 1] -> m; [0, 0.5] -> k; } } location m; location k; }
        goal likely: A.m; goal starved: A.k;";
    assert!(survives(&pipta_syntax::check(text).lowered.unwrap(), Target::Prism, text));
}
