use pipta_polyhedra::{Budget, Constraint, Linear, Polyhedron, Rational, Region};

use super::random::{cases, fraction, polyhedron};

fn cube(dimensions: usize, size: i64) -> Polyhedron {
    let side = |index| Constraint::weak(Linear::parameter(dimensions, index).shifted(&(-size).into()));
    polyhedron(dimensions, &Vec::from_iter((0..dimensions).map(side))).unwrap()
}

#[test]
fn a_cube_is_cut_into_parts_whose_volumes_add_up() {
    let budget = Budget::unlimited();
    for mut case in cases(300, 3) {
        let (whole, axes) = (cube(case.dimensions, 4), Vec::from_iter(0..case.dimensions));
        let Some(inside) = whole.restricted(&case.conjunction(3), &budget).unwrap() else { continue };
        let mut parts = whole.outside(&inside, &budget).unwrap();
        parts.push(inside);
        for point in case.points() {
            assert_eq!(parts.iter().filter(|part| part.contains(&point)).count(), usize::from(whole.contains(&point)));
        }
        let volume = parts.iter().fold(Rational::from(0), |sum, part| &sum + &part.volume(&axes, &budget).unwrap());
        assert_eq!(volume, Rational::from(4_i64.pow(axes.len() as u32)));
    }
}

#[test]
fn the_generators_give_every_supremum() {
    let budget = Budget::unlimited();
    for mut case in cases(400, 3) {
        let (all, term) = (case.conjunction(4), case.term());
        let Some(piece) = polyhedron(case.dimensions, &all) else { continue };
        let generators = piece.generators(&Vec::from_iter(0..case.dimensions), &budget).unwrap();
        let zero = Rational::from(0);
        let (directions, vertices): (Vec<_>, Vec<_>) = generators.iter().partition(|it| it.weight == zero);
        let is_bounded = directions.iter().all(|direction| direction.evaluate(&term) <= zero);
        let greatest = vertices.iter().map(|vertex| vertex.evaluate(&term)).max().filter(|_| is_bounded);
        assert_eq!(greatest, piece.range(&term, &budget).unwrap()[1]);
    }
}

#[test]
fn an_inner_witness_keeps_away_from_the_borders() {
    let witness = Region::from(cube(2, 1)).inner_witness(&cube(2, 4), &[], &Budget::unlimited()).unwrap().unwrap();
    assert!(witness.iter().all(|value| (fraction(1, 5)..=fraction(4, 5)).contains(value)), "{witness:?}");
}
