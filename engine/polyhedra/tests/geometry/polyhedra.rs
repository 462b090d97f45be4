use std::time::Instant;

use pipta_polyhedra::{Budget, Cancel, Constraint, LimitReached, Linear, Polyhedron};

use super::naive;
use super::random::{cases, polyhedron};

#[test]
fn restriction_keeps_exactly_the_solutions_and_no_redundant_constraint() {
    for mut case in cases(600, 4) {
        let (dimensions, mut all) = (case.dimensions, Vec::new());
        let mut current = Polyhedron::orthant(dimensions);
        for _ in 0..3 {
            let more = case.conjunction(2);
            all.extend(more.clone());
            let next = current.restricted(&more, &Budget::unlimited()).unwrap();
            assert_eq!(next.is_some(), naive::satisfiable(dimensions, &all));
            let Some(next) = next else { break };
            current = next;
            assert!(naive::holds(&all, &current.sample()));
            for point in case.points() {
                assert_eq!(current.contains(&point), naive::holds(&all, &point));
            }
            assert!(all.iter().all(|bound| naive::implies(dimensions, current.constraints(), bound)));
            for index in 0..current.constraints().len() {
                let mut others = current.constraints().to_vec();
                let bound = others.remove(index);
                assert!(naive::implies(dimensions, &all, &bound));
                assert!(!naive::implies(dimensions, &others, &bound), "redundant in {current:?}");
            }
        }
    }
}

#[test]
fn suprema_are_least_upper_bounds() {
    for mut case in cases(800, 4) {
        let (dimensions, all, term) = (case.dimensions, case.conjunction(5), case.term());
        let Some(piece) = polyhedron(dimensions, &all) else { continue };
        match piece.supremum(&term, &Budget::unlimited()).unwrap() {
            Some((value, attained)) => {
                let excess = term.shifted(&-&value);
                let below = |strict| naive::implies(dimensions, &all, &Constraint { term: excess.clone(), strict });
                assert_eq!((below(false), below(true)), (true, !attained));
                let closure: Vec<_> = all.iter().map(|bound| Constraint { strict: false, ..bound.clone() }).collect();
                assert!(!naive::implies(dimensions, &closure, &Constraint { term: excess, strict: true }));
            }
            None => {
                let slope = |term: &Linear| Constraint { term: term.shifted(&-term.offset()), strict: false };
                let rays: Vec<_> = all.iter().map(|bound| slope(&bound.term)).collect();
                assert!(!naive::implies(dimensions, &rays, &slope(&term)));
            }
        }
    }
}

#[test]
fn closed_polyhedra_have_one_form_whatever_the_order_of_constraints() {
    for mut case in cases(1500, 12) {
        let mut all: Vec<_> = case.conjunction(14).into_iter().map(|any| Constraint { strict: false, ..any }).collect();
        let at_once = polyhedron(case.dimensions, &all);
        all.reverse();
        let one_by_one = all.chunks(1).try_fold(Polyhedron::orthant(case.dimensions), |piece, bound| {
            piece.restricted(bound, &Budget::unlimited()).unwrap()
        });
        assert_eq!(at_once, one_by_one);
        assert!(at_once.is_none_or(|piece| naive::holds(&all, &piece.sample())));
    }
}

#[test]
fn a_spent_budget_stops_the_simplex_and_stays_spent() {
    let cancel = Cancel::default();
    let budgets = [
        (Budget::new(None, cancel.clone()), LimitReached::Cancelled),
        (Budget::new(Some(Instant::now()), Cancel::default()), LimitReached::Time),
    ];
    cancel.cancel();
    for (budget, stop) in budgets {
        for _ in 0..3 {
            assert_eq!(Polyhedron::orthant(1).supremum(&Linear::parameter(1, 0), &budget), Err(stop));
        }
    }
}
