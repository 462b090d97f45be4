//! Images of polyhedra: along a ray, without a dimension, and under a substitution.

use crate::{Budget, Constraint, LimitReached, Linear, Polyhedron, Rational};

/// The ways a parameter may move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Up,
    Down,
    Both,
    Fixed,
}

impl Polyhedron {
    /// The non-negative points reached by moving the `chosen` dimensions together, by any amount. This is
    /// Fourier–Motzkin elimination of the amount.
    pub fn swept(&self, chosen: impl Fn(usize) -> bool, way: Direction, budget: &Budget) -> Result<Self, LimitReached> {
        let (mut kept, mut lower, mut upper) = (Vec::new(), Vec::new(), Vec::new());
        let orthant = (0..self.dimensions()).filter(|&dimension| chosen(dimension));
        let orthant = orthant.map(|dimension| Constraint::non_negative(self.dimensions(), dimension));
        for bound in self.constraints().iter().cloned().chain(orthant) {
            let moved = bound.term.coefficients().iter().enumerate().filter(|(dimension, _)| chosen(*dimension));
            match moved.fold(Rational::ZERO, |rate, (_, coefficient)| &rate + coefficient) {
                rate if rate.is_zero() => kept.push(bound),
                rate if rate.is_negative() => lower.push((bound, -&rate)),
                rate => upper.push((bound, rate)),
            }
        }
        if way == Direction::Fixed || way == Direction::Up && upper.is_empty() {
            return Ok(self.clone());
        }
        match way {
            Direction::Up => kept.extend(lower.iter().map(|(bound, _)| bound.clone())),
            Direction::Down => kept.extend(upper.iter().map(|(bound, _)| bound.clone())),
            Direction::Both | Direction::Fixed => {}
        }
        for (low, falls) in &lower {
            budget.check()?;
            kept.extend(upper.iter().map(|(high, rises)| Constraint {
                term: &low.term.scaled(rises) + &high.term.scaled(falls),
                strict: low.strict || high.strict,
            }));
        }
        Ok(Self::orthant(self.dimensions()).restricted(&kept, budget)?.expect("the polyhedron itself remains"))
    }

    /// The points that agree with one of the polyhedron outside some dimensions.
    pub fn freed(&self, dimensions: impl IntoIterator<Item = usize>, budget: &Budget) -> Result<Self, LimitReached> {
        dimensions.into_iter().try_fold(self.clone(), |rest, dimension| {
            let is_free = rest.constraints().iter().all(|bound| bound.term.coefficients()[dimension].is_zero());
            if is_free { Ok(rest) } else { rest.swept(|other| other == dimension, Direction::Both, budget) }
        })
    }

    /// The constraints with every term replaced.
    pub fn substituted(&self, replace: impl Fn(&Linear) -> Linear) -> Vec<Constraint> {
        self.constraints().iter().map(|bound| Constraint { term: replace(&bound.term), strict: bound.strict }).collect()
    }
}
