//! The cells that cover the consistent valuations, for one measure.

use std::collections::VecDeque;

use pipta_polyhedra::{Budget, LimitReached, Polyhedron, Rational, Region};
use pipta_semantics::Stepper;

use super::cell::Cell;
use super::splitting::{Part, Splitting, Task, is_inhabited};
use crate::interruption::Interruption;
use crate::measure::answers::Side;

pub(super) struct Cover {
    pub sides: Vec<Side>,
    pub cells: Vec<Splitting>,
    /// What no cell has yet. No two of these, or of the cells' parts, meet.
    pub rest: VecDeque<Polyhedron>,
    /// What a cell could not be made for: it met a limit, or else its bounds were too large.
    pub given_up: Vec<(Polyhedron, Option<LimitReached>)>,
    /// The states of all cells' samples, and one for each split. The limit on states is for this sum.
    pub states: usize,
}

/// Polyhedra that do not meet, and that together have the points of some others outside a region.
pub(super) fn without(
    mut pieces: Vec<Polyhedron>,
    removed: &[Polyhedron],
    budget: &Budget,
) -> Result<Vec<Polyhedron>, LimitReached> {
    for other in removed {
        pieces = pieces.iter().map(|piece| piece.outside(other, budget)).collect::<Result<Vec<_>, _>>()?.concat();
    }
    Ok(pieces)
}

impl Cover {
    pub fn new(sides: Vec<Side>) -> Self {
        Self { sides, cells: Vec::new(), rest: VecDeque::new(), given_up: Vec::new(), states: 0 }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.cells.iter().flat_map(Splitting::parts)
    }

    pub fn uncovered(&self) -> impl Iterator<Item = &Polyhedron> {
        self.rest.iter().chain(self.given_up.iter().map(|it| &it.0))
    }

    /// Adds the cell around a round valuation of what has waited longest.
    pub fn grow(&mut self, stepper: &mut Stepper, budget: &Budget) -> Result<(), Interruption> {
        let (Some(piece), model) = (self.rest.front(), stepper.system.model.clone()) else { return Ok(()) };
        let section = Region::from(piece.clone()).whole_section(&model.whole_dimensions());
        let valuation: Vec<Rational> = section.witness(budget)?.expect("the piece has a whole valuation");
        let mut attempt = || {
            let Some(cell) = Cell::around(&valuation, self.sides[0].measure, stepper, budget)? else { return Ok(None) };
            self.states += cell.sample.graph.len();
            let (mut parts, mut rest, mut later) = (Vec::new(), VecDeque::new(), Vec::new());
            for piece in &self.rest {
                match piece.restricted(cell.polyhedron.constraints(), budget)? {
                    None => rest.push_back(piece.clone()),
                    Some(inside) => {
                        parts.extend(is_inhabited(&inside, &model, budget)?.then_some(inside));
                        later.extend(piece.outside(&cell.polyhedron, budget)?);
                    }
                }
            }
            for piece in later {
                rest.extend(is_inhabited(&piece, &model, budget)?.then_some(piece));
            }
            Ok(Some((Splitting::new(cell, parts, Task { model: &model, sides: &self.sides, budget })?, rest)))
        };
        let limit = match attempt() {
            Ok(Some((cell, rest))) => {
                self.cells.push(cell);
                self.rest = rest;
                return Ok(());
            }
            Ok(None) => None,
            Err(Interruption::Limit(limit @ (LimitReached::States | LimitReached::Memory))) => Some(limit),
            Err(Interruption::Error(mut error)) => {
                error.run.valuation = valuation.iter().map(Rational::to_big).collect();
                return Err(Interruption::Error(error));
            }
            Err(interruption) => return Err(interruption),
        };
        self.given_up.extend(self.rest.pop_front().map(|piece| (piece, limit)));
        Ok(())
    }
}
