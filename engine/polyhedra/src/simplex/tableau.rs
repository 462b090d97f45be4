//! A dense, fraction-free simplex tableau.
//!
//! Every variable is non-negative: first the parameters, then one slack for each constraint. A strict `term < 0` is
//! kept as `term + ε <= 0` for an infinitesimal ε, so values are pairs that compare lexicographically.

use std::cmp::Ordering;

use super::integer::{Integer, Outcome};
use crate::linear::satisfies;
use crate::{Budget, Constraint, Linear, Rational};

const CONSTANT: usize = 0;
const EPSILON: usize = 1;
const VARIABLES: usize = 2;

/// Names a constraint within a tableau and its descendants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slack(u32);

/// Each row says `scale × basic = constant + k × ε + sum(cell × non-basic)`. With the non-basic variables at zero,
/// the rows give the current vertex. `scale` is the basis's determinant, which makes the divisions of a pivot exact.
#[derive(Clone, Default)]
pub(super) struct Tableau<T> {
    cells: Vec<T>,
    scale: T,
    /// The variable of each column, then of each row.
    variables: Vec<u32>,
    dimensions: usize,
    next_variable: u32,
}

enum Climb {
    Reached,
    Optimal,
    Unbounded { column: usize },
}

impl<T: Integer> Tableau<T> {
    pub fn orthant(dimensions: usize) -> Self {
        let next_variable = dimensions as u32;
        Self { cells: Vec::new(), scale: 1.into(), variables: (0..next_variable).collect(), dimensions, next_variable }
    }

    /// Becomes a copy of `other` without allocating.
    #[inline]
    pub fn load(&mut self, other: &Self) {
        self.cells.clone_from(&other.cells);
        self.variables.clone_from(&other.variables);
        self.scale.clone_from(&other.scale);
        self.dimensions = other.dimensions;
        self.next_variable = other.next_variable;
    }

    pub fn converted<U: Integer>(&self) -> Outcome<Tableau<U>> {
        let convert = |cell: &T| U::from_whole(&cell.clone().into());
        Ok(Tableau {
            cells: self.cells.iter().map(convert).collect::<Outcome<_>>()?,
            scale: convert(&self.scale)?,
            variables: self.variables.clone(),
            dimensions: self.dimensions,
            next_variable: self.next_variable,
        })
    }

    pub fn size(&self) -> usize {
        self.cells.len() + self.variables.len()
    }

    fn width(&self) -> usize {
        VARIABLES + self.dimensions
    }

    fn height(&self) -> usize {
        self.variables.len() - self.dimensions
    }

    fn row(&self, row: usize) -> &[T] {
        &self.cells[row * self.width()..][..self.width()]
    }

    /// The rows with their basic variables.
    fn rows(&self) -> impl Iterator<Item = (usize, &[T])> {
        let basic = self.variables[self.dimensions..].iter().map(|&variable| variable as usize);
        basic.enumerate().map(|(row, variable)| (variable, self.row(row)))
    }

    fn last_row(&self) -> &[T] {
        &self.cells[self.cells.len() - self.width()..]
    }

    fn value_sign(row: &[T]) -> Ordering {
        row[CONSTANT].sign().then_with(|| row[EPSILON].sign())
    }

    /// Appends a row for a new variable equal to `term`, whose numbers must be whole.
    fn push(&mut self, term: &Linear) -> Outcome<()> {
        let (width, start) = (self.width(), self.cells.len());
        self.cells.resize(start + width, 0.into());
        let (rows, new) = self.cells.split_at_mut(start);
        new[CONSTANT] = new[CONSTANT].plus_product(&T::from_whole(term.offset())?, &self.scale)?;
        let coefficients = term.coefficients();
        for (place, &variable) in self.variables.iter().enumerate() {
            let Some(factor) = coefficients.get(variable as usize).filter(|factor| !factor.is_zero()) else { continue };
            let factor = T::from_whole(factor)?;
            match place.checked_sub(self.dimensions) {
                None => new[VARIABLES + place] = new[VARIABLES + place].plus_product(&factor, &self.scale)?,
                Some(row) => {
                    for (sum, cell) in new.iter_mut().zip(&rows[row * width..]) {
                        *sum = sum.plus_product(&factor, cell)?;
                    }
                }
            }
        }
        self.variables.push(self.next_variable);
        self.next_variable += 1;
        Ok(())
    }

    /// Drops the row that an objective left behind.
    pub fn pop(&mut self) {
        self.cells.truncate(self.cells.len() - self.width());
        self.variables.pop();
    }

    fn pivot(&mut self, row: usize, column: usize) -> Outcome<()> {
        let width = self.width();
        let (above, rest) = self.cells.split_at_mut(row * width);
        let (pivot_row, below) = rest.split_at_mut(width);
        let mut scale = std::mem::replace(&mut pivot_row[column], self.scale.negated()?);
        let positive = scale.sign().is_gt();
        if positive {
            negate(pivot_row.iter_mut())?;
        } else {
            scale = scale.negated()?;
        }
        for other in above.chunks_exact_mut(width).chain(below.chunks_exact_mut(width)) {
            let factor = other[column].clone();
            if factor.sign().is_eq() && scale == self.scale {
                continue;
            }
            other[column] = 0.into();
            for (cell, pivot_cell) in other.iter_mut().zip(&*pivot_row) {
                *cell = T::cross(cell, &scale, &factor, pivot_cell, &self.scale)?;
            }
        }
        self.scale = scale;
        self.variables.swap(column - VARIABLES, self.dimensions + row);
        Ok(())
    }

    /// The row that first reaches zero as the column's variable grows. Ties go to the least variable (Bland's rule).
    fn blocking_row(&self, column: usize) -> Option<usize> {
        let blocking = self.rows().enumerate().filter(|(_, (_, cells))| cells[column].sign().is_lt());
        let first = blocking.min_by(|(_, (a_variable, a)), (_, (b_variable, b))| {
            // Both divisors are negative, hence the order of the products.
            let ratios = |part: usize| T::compare_products(&b[part], &a[column], &a[part], &b[column]);
            ratios(CONSTANT).then_with(|| ratios(EPSILON)).then(a_variable.cmp(b_variable))
        });
        first.map(|(row, _)| row)
    }

    /// Raises the last row until the sign of its value is `enough`, keeping the other rows feasible.
    fn climb(&mut self, enough: impl Fn(Ordering) -> bool, budget: &Budget) -> Outcome<Climb> {
        loop {
            budget.check()?;
            let objective = self.last_row();
            if enough(Self::value_sign(objective)) {
                return Ok(Climb::Reached);
            }
            let rising = (VARIABLES..self.width()).filter(|&column| objective[column].sign().is_gt());
            let Some(column) = rising.min_by_key(|column| self.variables[column - VARIABLES]) else {
                return Ok(Climb::Optimal);
            };
            let Some(row) = self.blocking_row(column) else { return Ok(Climb::Unbounded { column }) };
            self.pivot(row, column)?;
        }
    }

    /// The greatest sign that `term` takes. Leaves the objective's row behind.
    pub fn greatest_sign(&mut self, term: &Linear, budget: &Budget) -> Outcome<Ordering> {
        self.push(&term.integral())?;
        Ok(match self.climb(Ordering::is_gt, budget)? {
            Climb::Optimal => Self::value_sign(self.last_row()),
            Climb::Reached | Climb::Unbounded { .. } => Ordering::Greater,
        })
    }

    /// The supremum of `term` and whether it is attained. Leaves the objective's row behind.
    pub fn supremum(&mut self, term: &Linear, budget: &Budget) -> Outcome<Option<(Rational, bool)>> {
        let factor = term.common_denominator();
        self.push(&term.scaled(&factor))?;
        let Climb::Optimal = self.climb(|_| false, budget)? else { return Ok(None) };
        let objective = self.last_row();
        let value = objective[CONSTANT].clone().into().over(&(&factor * &self.scale.clone().into()));
        Ok(Some((value, objective[EPSILON].sign().is_eq())))
    }

    /// Adds `term < 0` or `term <= 0`. After `None`, no point is left and the tableau is of no use.
    pub fn add(&mut self, term: &Linear, strict: bool, budget: &Budget) -> Outcome<Option<Slack>> {
        let (slack, start) = (Slack(self.next_variable), self.cells.len());
        self.push(&term.integral())?;
        let row = &mut self.cells[start..];
        row[EPSILON] = row[EPSILON].plus_product(&self.scale, &i64::from(strict).into())?;
        negate(row.iter_mut())?;
        match self.climb(Ordering::is_ge, budget)? {
            Climb::Optimal => return Ok(None),
            Climb::Reached => {}
            Climb::Unbounded { column } => self.pivot(self.height() - 1, column)?,
        }
        Ok(Some(slack))
    }

    /// Adds every `(term, strict)`, and says whether a point is left.
    pub fn add_all<'a>(&mut self, all: impl Iterator<Item = (&'a Linear, bool)>, budget: &Budget) -> Outcome<bool> {
        for (term, strict) in all {
            if self.add(term, strict, budget)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn place(&self, slack: Slack) -> usize {
        self.variables.iter().position(|&variable| variable == slack.0).expect("a slack stays until it is removed")
    }

    fn negate_column(&mut self, column: usize) -> Outcome<()> {
        let width = self.width();
        negate(self.cells.iter_mut().skip(column).step_by(width))
    }

    /// Forgets a constraint.
    pub fn remove(&mut self, slack: Slack) -> Outcome<()> {
        let place = self.place(slack);
        if place < self.dimensions {
            // The slack may now move either way, and the orthant holds no line, so one of the ways is blocked.
            let column = VARIABLES + place;
            if self.blocking_row(column).is_none() {
                self.negate_column(column)?;
            }
            let row = self.blocking_row(column).expect("the orthant holds no line");
            self.pivot(row, column)?;
        }
        let place = self.place(slack);
        let start = (place - self.dimensions) * self.width();
        self.cells.drain(start..start + self.width());
        self.variables.remove(place);
        Ok(())
    }

    fn holds_at_vertex(&self, constraint: &Constraint) -> Outcome<bool> {
        let term = constraint.term.integral();
        let zero = T::from(0);
        let mut value = [zero.plus_product(&T::from_whole(term.offset())?, &self.scale)?, zero];
        for (variable, row) in self.rows() {
            if let Some(factor) = term.coefficients().get(variable) {
                let factor = T::from_whole(factor)?;
                for (sum, cell) in value.iter_mut().zip(row) {
                    *sum = sum.plus_product(&factor, cell)?;
                }
            }
        }
        Ok(satisfies(Self::value_sign(&value), constraint.strict))
    }

    fn piece_at_vertex<'a>(&self, pieces: &[&'a [Constraint]]) -> Outcome<Option<&'a [Constraint]>> {
        'pieces: for &piece in pieces {
            for constraint in piece {
                if !self.holds_at_vertex(constraint)? {
                    continue 'pieces;
                }
            }
            return Ok(Some(piece));
        }
        Ok(None)
    }

    /// A part whose vertex lies in none of the pieces, if there is one. Cutting away only a piece that holds the
    /// current vertex never looks at the pieces that are elsewhere.
    pub fn uncovered(&self, pieces: &[&[Constraint]], budget: &Budget) -> Outcome<Option<Self>> {
        let mut parts = vec![self.clone()];
        let mut outside = Self::orthant(0);
        while let Some(mut part) = parts.pop() {
            budget.check()?;
            let Some(piece) = part.piece_at_vertex(pieces)? else { return Ok(Some(part)) };
            for constraint in piece {
                outside.load(&part);
                if outside.add(&-&constraint.term, !constraint.strict, budget)?.is_some() {
                    parts.push(outside.clone());
                    if part.add(&constraint.term, constraint.strict, budget)?.is_none() {
                        break;
                    }
                }
            }
        }
        Ok(None)
    }

    /// The current vertex, with ε so small that every row, and every one of `others`, keeps its sign.
    pub fn point<'a>(&self, others: impl Iterator<Item = &'a Linear>) -> Vec<Rational> {
        let scale: Rational = self.scale.clone().into();
        let value = |row: &[T]| [CONSTANT, EPSILON].map(|part| row[part].clone().into().over(&scale));
        let (mut base, mut drift) = (vec![Rational::ZERO; self.dimensions], vec![Rational::ZERO; self.dimensions]);
        for (parameter, row) in self.rows().filter(|&(variable, _)| variable < self.dimensions) {
            [base[parameter], drift[parameter]] = value(row);
        }
        let others = others.map(|term| [term.evaluate(&base), &term.evaluate(&drift) - term.offset()]);
        let epsilon = (self.rows().map(|(_, row)| value(row)).chain(others))
            .filter(|[constant, rate]| (constant * rate).is_negative())
            .map(|[constant, rate]| constant.over(&(&rate + &rate)).abs())
            .fold(Rational::ONE, Rational::min);
        base.iter().zip(&drift).map(|(base, drift)| base + &(drift * &epsilon)).collect()
    }
}

fn negate<'a, T: Integer + 'a>(cells: impl Iterator<Item = &'a mut T>) -> Outcome<()> {
    for cell in cells {
        *cell = cell.negated()?;
    }
    Ok(())
}
