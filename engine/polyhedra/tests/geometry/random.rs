//! Seeded random geometry. `PIPTA_CASES` sets how many cases each test runs.

use pipta_polyhedra::{Budget, Constraint, Linear, Polyhedron, Rational, Region};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

pub fn fraction(numerator: i64, denominator: i64) -> Rational {
    Rational::from(numerator).checked_div(&denominator.into()).unwrap()
}

pub fn polyhedron(dimensions: usize, constraints: &[Constraint]) -> Option<Polyhedron> {
    Polyhedron::orthant(dimensions).restricted(constraints, &Budget::unlimited()).unwrap()
}

pub fn region(dimensions: usize, union: &[Vec<Constraint>]) -> Region {
    let pieces = union.iter().filter_map(|piece| polyhedron(dimensions, piece));
    pieces.fold(Region::empty(dimensions), |sum, piece| sum.union(&piece.into(), &Budget::unlimited()).unwrap())
}

/// Most constraints pass through one of a few anchor points, so that boundaries meet and are tested.
pub struct Case {
    random: TestRng,
    seed: u64,
    pub dimensions: usize,
    huge: bool,
    anchors: Vec<Vec<Rational>>,
    terms: Vec<Linear>,
}

pub fn cases(default: u64, most_dimensions: usize) -> impl Iterator<Item = Case> {
    let count = std::env::var("PIPTA_CASES").map_or(default, |text| text.parse().expect("PIPTA_CASES is a number"));
    (0..count).map(move |seed| {
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4));
        let mut case = Case { random, seed, dimensions: 0, huge: false, anchors: vec![], terms: vec![] };
        case.dimensions = if seed % 50 == 49 { 0 } else { 1 + case.below(most_dimensions) };
        // Big numbers are slow, and few dimensions are enough to overflow.
        case.huge = seed % 8 == 7 && case.dimensions <= 3;
        case.anchors = (0..3).map(|_| case.grid_point()).collect();
        case
    })
}

impl Drop for Case {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the failing case has seed {}", self.seed);
        }
    }
}

impl Case {
    pub fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound)
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// A number at the edge of machine integers, or beyond it.
    pub fn huge_number(&mut self) -> Rational {
        let mut part = || {
            let base = self.pick(&[1, -1, 3, 1 << 31, 3_037_000_500, -(1 << 62), i64::MAX, i64::MIN]);
            &Rational::from(base) + &self.pick(&[-1, 0, 0, 1]).into()
        };
        let (numerator, denominator) = (&part() * &part(), part());
        numerator.checked_div(&denominator).unwrap_or(numerator)
    }

    fn coefficient(&mut self) -> Rational {
        if self.huge && self.below(3) == 0 {
            return self.huge_number();
        }
        fraction(self.pick(&[0, 0, 0, 1, 1, -1, -1, 2, -2, 3]), self.pick(&[1, 1, 1, 1, 1, 2]))
    }

    fn grid_point(&mut self) -> Vec<Rational> {
        (0..self.dimensions).map(|_| fraction(self.pick(&[0, 0, 1, 2, 3, 4, 6]), self.pick(&[1, 1, 2]))).collect()
    }

    /// The anchors, the points halfway between them, some others, and one outside the orthant.
    pub fn points(&mut self) -> Vec<Vec<Rational>> {
        let between =
            |a: &[Rational], b: &[Rational]| a.iter().zip(b).map(|(a, b)| &(a + b) * &fraction(1, 2)).collect();
        let mut points = self.anchors.clone();
        points.extend((0..3).map(|index| between(&self.anchors[index], &self.anchors[(index + 1) % 3])));
        points.extend((0..10).map(|_| self.grid_point()));
        points.push(self.grid_point().iter().map(|value| value - &Rational::ONE).collect());
        points
    }

    pub fn term(&mut self) -> Linear {
        if !self.terms.is_empty() && self.below(4) == 0 {
            return self.pick(&self.terms.clone()).scaled(&self.pick(&[-1, -1, -2, 1]).into());
        }
        let slope = Linear::new((0..self.dimensions).map(|_| self.coefficient()), Rational::ZERO);
        let through = slope.evaluate(&self.pick(&self.anchors.clone()));
        let term = slope.shifted(&(&Rational::from(self.pick(&[0, 0, 0, -1, -3])) - &through));
        self.terms.push(term.clone());
        term
    }

    pub fn constraint(&mut self) -> Constraint {
        Constraint { term: self.term(), strict: self.below(5) < 2 }
    }

    pub fn conjunction(&mut self, most: usize) -> Vec<Constraint> {
        (0..=self.below(most)).map(|_| self.constraint()).collect()
    }

    pub fn union(&mut self) -> Vec<Vec<Constraint>> {
        (0..self.below(4)).map(|_| self.conjunction(3)).collect()
    }

    pub fn domain(&mut self) -> Polyhedron {
        let constraints: Vec<_> = (0..self.below(3)).map(|_| self.constraint()).collect();
        polyhedron(self.dimensions, &constraints).unwrap_or_else(|| Polyhedron::orthant(self.dimensions))
    }
}
