use pipta_polyhedra::{Budget, Constraint, Direction, Linear, Rational};

use super::naive::{self, holds_somewhere};
use super::random::{cases, region};

#[test]
fn set_operations_agree_with_membership() {
    let budget = &Budget::unlimited();
    for mut case in cases(300, 3) {
        let (left, right) = (case.union(), case.union());
        let (a, b) = (region(case.dimensions, &left), region(case.dimensions, &right));
        let results = [a.union(&b, budget), a.intersection(&b, budget), a.difference(&b, budget)].map(Result::unwrap);
        let samples = results.iter().flat_map(|result| result.pieces()).map(|piece| piece.sample());
        for point in case.points().into_iter().chain(samples) {
            let (x, y) = (holds_somewhere(&left, &point), holds_somewhere(&right, &point));
            assert_eq!(results.each_ref().map(|result| result.contains(&point)), [x || y, x && y, x && !y]);
        }
        let subset = left.iter().all(|piece| naive::covered(case.dimensions, piece, &right));
        assert_eq!((a.is_subset(&b, budget).unwrap(), results[2].is_empty()), (subset, subset));
    }
}

/// Whether the union has a point from which `point` is reached by moving in those directions.
fn reaches(union: &[Vec<Constraint>], directions: &[Direction], point: &[Rational]) -> bool {
    let mut moves = Vec::new();
    for (parameter, (direction, value)) in directions.iter().zip(point).enumerate() {
        let excess = Linear::parameter(point.len(), parameter).shifted(&-value);
        if matches!(direction, Direction::Down | Direction::Fixed) {
            moves.push(Constraint { term: -&excess, strict: false });
        }
        if matches!(direction, Direction::Up | Direction::Fixed) {
            moves.push(Constraint { term: excess, strict: false });
        }
    }
    union.iter().any(|piece| naive::satisfiable(point.len(), &[piece.as_slice(), &moves].concat()))
}

#[test]
fn cones_and_projections_agree_with_elimination() {
    use Direction::{Both, Down, Fixed, Up};
    let budget = &Budget::unlimited();
    for mut case in cases(200, 3).filter(|case| case.dimensions > 0) {
        let (dimensions, union) = (case.dimensions, case.union());
        let whole = region(dimensions, &union);
        let directions: Vec<_> = (0..dimensions).map(|_| case.pick(&[Up, Down, Both, Fixed])).collect();
        let axis = case.below(dimensions);
        let along: Vec<_> = (0..dimensions).map(|parameter| if parameter == axis { Fixed } else { Both }).collect();
        let (cone, shadow) = (whole.cone(&directions, budget).unwrap(), whole.projected(axis, budget).unwrap());
        for point in case.points() {
            assert_eq!(cone.contains(&point), naive::holds(&[], &point) && reaches(&union, &directions, &point));
            assert_eq!(shadow.contains(&point[axis..=axis]), reaches(&union, &along, &point));
        }
    }
}

#[test]
fn every_region_but_the_empty_one_has_a_witness_inside() {
    for mut case in cases(400, 4) {
        let union = case.union();
        match region(case.dimensions, &union).witness(&Budget::unlimited()).unwrap() {
            Some(point) => assert!(holds_somewhere(&union, &point)),
            None => assert!(union.iter().all(|piece| !naive::satisfiable(case.dimensions, piece))),
        }
    }
}
