//! Bounds on a value over a part of a cell.
//!
//! Over parameters in probabilities, one bound comes from widened intervals and the other from `pipta_numeric::Lifted`.
//!
//! Over parameters in the lengths of blocks, each way to act at their ends has an expected cost that is linear. So the
//! greatest value is convex and the least concave, and the values at the generators and at their centre bound either. If
//! one linear term has all of those values, it is the value throughout.

use std::rc::Rc;

use itertools::Itertools;
use pipta_model::{Aim, Prefix};
use pipta_numeric::{Role, Vertices};
use pipta_polyhedra::{Budget, Generator, LimitReached, Linear, Polyhedron, Rational};
use rustc_hash::FxHashMap;

use super::cell::Cell;
use crate::cells::parameters_of;
use crate::graph::LabelId;
use crate::measure::answers::Side;
use crate::measure::arena::{Arena, Odds};
use crate::measure::evaluation::Evaluation;
use crate::measure::marking::Marking;
use crate::measure::posing::Setting;
use crate::problem::Problem;
use crate::report::{Enclosure, Value};

/// How many more rounds a tight value gets to become exact.
const EXACT_ROUNDS: usize = 2;

/// What is proved of a value throughout a part.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Known {
    pub enclosure: Enclosure,
    /// The value itself.
    pub formula: Option<Linear>,
}

impl Known {
    /// What is known in a smaller part.
    pub fn within(&self, part: &Polyhedron, budget: &Budget) -> Result<Self, LimitReached> {
        let Some(formula) = &self.formula else { return Ok(self.clone()) };
        let [low, high] =
            part.range(formula, budget)?.map(|end| end.map_or(Value::Infinite, |end| Value::Finite(end.to_big())));
        Ok(Self { formula: Some(formula.clone()).filter(|_| low != high), enclosure: Enclosure { low, high } })
    }
}

/// The intervals of each edge of each step, at the vertices of a part.
type Table = FxHashMap<(LabelId, pipta_model::EdgeId), Rc<Vertices>>;

/// Bounds the values of one measure. In each state of the cell some scheduler counts, unless it is `timelocked`.
pub(super) fn bound(
    cell: &mut Cell,
    part: &Polyhedron,
    (sides, timelocked): (&[Side], bool),
    budget: &Budget,
) -> Result<Vec<Known>, LimitReached> {
    let (model, table) = (cell.sample.model.clone(), table(cell, part, budget)?);
    let (problem, measure) = (Problem::new(&model), &model.measures[sides[0].measure]);
    let lifting = |label, edge| table[&(label, edge)].clone();
    let arena = |odds| Arena::new(&cell.abstraction, &cell.sample.graph, &problem, (odds, measure.uniform), budget);
    let allied = sides[0].prefix.scheduler == sides[0].prefix.implementation;
    let is_lifted = table.values().any(|vertices| vertices.len() > 1);
    let arenas = Arenas {
        widened: arena(Odds::Widened(&lifting))?,
        opposed: (is_lifted && !timelocked).then(|| arena(Odds::Opposed { lifting: &lifting, allied })).transpose()?,
        is_lifted,
        timelocked,
    };
    let mut all = Vec::new();
    for side in sides {
        let plain = |enclosure| Known { enclosure, formula: None };
        all.push(match (cell.bounds.is_empty(), allied && !timelocked) {
            (true, _) => plain(arenas.enclose(cell, &cell.marking, side, budget)?),
            (false, true) => over_lengths(cell, &arenas, side, part, budget)?,
            (false, false) => plain(side.known.clone()),
        });
    }
    Ok(all)
}

fn table(cell: &Cell, part: &Polyhedron, budget: &Budget) -> Result<Table, LimitReached> {
    let (mut table, mut generators, mut known) = (Table::default(), FxHashMap::default(), FxHashMap::default());
    for (key, terms) in &cell.terms {
        if !known.contains_key(terms) {
            // The ends are bounded, so none changes in a direction in which the part has no end.
            let parameters = terms.parameters();
            if !generators.contains_key(&parameters) {
                generators.insert(parameters.clone(), part.generators(&parameters, budget)?);
            }
            let vertices = generators[&parameters].iter().filter(|generator| generator.weight.is_positive());
            let ends =
                |at: &Generator| terms.0.iter().map(|[low, high]| (at.evaluate(low), at.evaluate(high))).collect_vec();
            known.insert(terms, Rc::new(vertices.map(ends).unique().collect_vec()));
        }
        table.insert(*key, known[terms].clone());
    }
    Ok(table)
}

struct Arenas {
    widened: Arena,
    opposed: Option<Arena>,
    is_lifted: bool,
    timelocked: bool,
}

impl Arenas {
    /// With the lengths that the blocks have now.
    fn enclose(&self, cell: &Cell, marking: &Marking, side: &Side, budget: &Budget) -> Result<Enclosure, LimitReached> {
        let Prefix { scheduler, implementation } = side.prefix;
        let quantity = &cell.sample.model.measures[side.measure].quantity;
        let solve = |arena, prefix| {
            let (abstraction, diverges) = (&cell.abstraction, !self.timelocked);
            let setting = Setting { abstraction, arena, quantity, marking, unexplored: Role::Missed, diverges, budget };
            let mut evaluation = Evaluation::new(setting, prefix)?;
            while !evaluation.is_spent(false) {
                evaluation.round(setting)?;
            }
            for _ in (0..EXACT_ROUNDS).filter(|_| !self.is_lifted) {
                evaluation.round(setting)?;
            }
            Ok(Enclosure::of(&evaluation.estimate()))
        };
        if self.timelocked && side.prefix != Prefix::both(Aim::Max) {
            return Ok(side.known.clone());
        }
        let outer = solve(&self.widened, side.prefix)?;
        let inner = match &self.opposed {
            Some(arena) => solve(arena, Prefix { scheduler, implementation: scheduler.opposite() })?,
            // Among all schedulers, those that count can do no better.
            None if self.timelocked => side.known.clone(),
            None => outer.clone(),
        };
        let (low, high) = if implementation == Aim::Max { (inner.low, outer.high) } else { (outer.low, inner.high) };
        Ok(Enclosure { low, high })
    }
}

fn over_lengths(
    cell: &mut Cell,
    arenas: &Arenas,
    side: &Side,
    part: &Polyhedron,
    budget: &Budget,
) -> Result<Known, LimitReached> {
    let mut points = part.generators(&parameters_of(cell.bounds.iter().flatten()), budget)?;
    let vertices = points.iter().filter(|point| point.weight.is_positive()).count();
    let count = Rational::from(vertices as i64);
    let mean = |index: usize| points.iter().fold(Rational::ZERO, |sum, it| &sum + &it.coordinates[index]).over(&count);
    points.push(Generator { coordinates: (0..part.dimensions()).map(mean).collect(), weight: Rational::ONE });
    let mut values = Vec::new();
    for point in &points {
        if !cell.move_to(point) {
            return Ok(Known { enclosure: side.known.clone(), formula: None });
        }
        // Steps add nothing to the growth in a direction.
        let amounts = if point.weight.is_zero() { Vec::new() } else { cell.marking.amounts.clone() };
        values.push(arenas.enclose(cell, &Marking { amounts, ..cell.marking.clone() }, side, budget)?);
    }
    let centre = values[values.len() - 1].clone();
    if let Some(formula) = interpolate(&points, &values) {
        return Known { enclosure: centre, formula: Some(formula) }.within(part, budget);
    }
    let of_weight =
        |positive| points.iter().zip(&values).filter(move |it| it.0.weight.is_positive() == positive).map(|it| it.1);
    let (mut low, mut high) = (side.known.low.clone(), Value::Infinite);
    // The centre lies between any point and a mean of the vertices, and has a share of the former.
    let opposite = |centre: &Value, others: &Value| match (centre, others) {
        (Value::Finite(centre), Value::Finite(others)) if vertices + 1 == points.len() => {
            Some(Value::Finite(others + (centre - others) * count.to_big()))
        }
        _ => None,
    };
    if centre.low == Value::Infinite {
        low = Value::Infinite;
    } else if side.prefix.scheduler == Aim::Min {
        low = of_weight(true).map(|value| &value.low).min().cloned().unwrap_or(low);
        high = opposite(&centre.high, &low).unwrap_or(high);
    } else if of_weight(false).all(|growth| growth.high == side.known.low) {
        high = of_weight(true).map(|value| &value.high).max().cloned().unwrap_or(high);
        low = low.max(opposite(&centre.low, &high).unwrap_or(side.known.low.clone()));
    }
    Ok(Known { enclosure: Enclosure { low, high }, formula: None })
}

/// A term that has the given exact values, if there is one.
fn interpolate(points: &[Generator], values: &[Enclosure]) -> Option<Linear> {
    let dimensions = points[0].coordinates.len();
    let mut term = Linear::constant(dimensions, Rational::ZERO);
    // These are 0 at the points so far.
    let mut free = vec![Linear::constant(dimensions, Rational::ONE)];
    free.extend((0..dimensions).map(|parameter| Linear::parameter(dimensions, parameter)));
    for (point, value) in points.iter().zip(values) {
        let Value::Finite(exact) = Some(&value.low).filter(|_| value.is_point())? else { return None };
        let missing = &Rational::from(exact) - &point.evaluate(&term);
        match free.iter().position(|other| !point.evaluate(other).is_zero()).map(|position| free.remove(position)) {
            Some(pivot) => {
                let unit = pivot.scaled(&Rational::ONE.over(&point.evaluate(&pivot)));
                term = &term + &unit.scaled(&missing);
                free.iter_mut().for_each(|other| *other = &*other - &unit.scaled(&point.evaluate(other)));
            }
            None if missing.is_zero() => {}
            None => return None,
        }
    }
    Some(term)
}
