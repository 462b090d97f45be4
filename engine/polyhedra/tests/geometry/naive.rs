//! A reference that shares no code with the simplex: Fourier–Motzkin elimination.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use pipta_polyhedra::{Constraint, Linear, Rational};

/// The coefficients, then the constant, scaled to whole numbers; and whether the row is strict.
type Row = (Vec<BigInt>, bool);

fn row(Constraint { term, strict }: &Constraint) -> Row {
    let cells: Vec<_> = term.coefficients().iter().chain([term.offset()]).map(Rational::to_big).collect();
    let scale: BigInt = cells.iter().map(BigRational::denom).product();
    (cells.iter().map(|cell| cell.numer() * &scale / cell.denom()).collect(), *strict)
}

/// Whether the constraints have a non-negative solution.
pub fn satisfiable(dimensions: usize, constraints: &[Constraint]) -> bool {
    let orthant =
        (0..dimensions).map(|index| Constraint { term: -&Linear::parameter(dimensions, index), strict: false });
    let mut rows: BTreeSet<Row> = constraints.iter().map(row).chain(orthant.map(|bound| row(&bound))).collect();
    let mut left: Vec<_> = (0..dimensions).collect();
    loop {
        // Eliminating the parameter with the fewest pairs of bounds first keeps the rows few.
        let bounds = |at: usize, sign| rows.iter().filter(|(cells, _)| cells[at].sign() == sign).count();
        left.sort_by_key(|&at| Reverse(bounds(at, Sign::Plus) * bounds(at, Sign::Minus)));
        let Some(parameter) = left.pop() else { break };
        let (free, bounds): (BTreeSet<Row>, _) = rows.into_iter().partition(|(cells, _)| cells[parameter].is_zero());
        let (upper, lower): (Vec<Row>, _) = bounds.into_iter().partition(|(cells, _)| cells[parameter].is_positive());
        rows = free;
        for (high, high_strict) in &upper {
            for (low, low_strict) in &lower {
                let sum = high.iter().zip(low).map(|(h, l)| l * &high[parameter] - h * &low[parameter]);
                rows.insert((sum.collect(), *high_strict || *low_strict));
            }
        }
    }
    rows.iter().all(|(cells, strict)| cells[dimensions].is_negative() || !strict && cells[dimensions].is_zero())
}

pub fn opposite(constraint: &Constraint) -> Constraint {
    Constraint { term: constraint.term.scaled(&(-1).into()), strict: !constraint.strict }
}

pub fn implies(dimensions: usize, constraints: &[Constraint], conclusion: &Constraint) -> bool {
    !satisfiable(dimensions, &[constraints, &[opposite(conclusion)]].concat())
}

/// Whether every solution of the constraints satisfies one of the conjunctions.
pub fn covered(dimensions: usize, constraints: &[Constraint], union: &[Vec<Constraint>]) -> bool {
    !satisfiable(dimensions, constraints)
        || union.split_first().is_some_and(|(first, rest)| {
            first.iter().all(|bound| covered(dimensions, &[constraints, &[opposite(bound)]].concat(), rest))
        })
}

pub fn holds(constraints: &[Constraint], point: &[Rational]) -> bool {
    !point.iter().any(Rational::is_negative)
        && constraints.iter().map(row).all(|(cells, strict)| {
            let products = cells.iter().zip(point).map(|(cell, value)| value.to_big() * cell);
            let value = products.sum::<BigRational>() + &cells[point.len()];
            value.is_negative() || !strict && value.is_zero()
        })
}

pub fn holds_somewhere(union: &[Vec<Constraint>], point: &[Rational]) -> bool {
    union.iter().any(|piece| holds(piece, point))
}
