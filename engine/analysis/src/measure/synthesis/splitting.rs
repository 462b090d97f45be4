//! The parts of one cell, which are split until their bounds decide the requirements.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use num_traits::ToPrimitive;
use pipta_model::{Aim, Model, Relation, Threshold};
use pipta_polyhedra::{Budget, Constraint, LimitReached, Linear, Polyhedron, Rational, SetId, Space};

use super::bounding::{Known, bound};
use super::cell::Cell;
use crate::cells::parameters_of;
use crate::interruption::Interruption;
use crate::measure::answers::Side;
use crate::measure::session::Session;
use crate::problem::Problem;
use crate::report::Run;

/// For a measure that no requirement bounds, a part is split while it has more than this share of its cell.
const FINEST_SHARE: f64 = 1.0 / 24.0;

/// A part is given up after so many splits for each parameter.
const MAX_DEPTH: usize = 40;

pub(super) struct Part {
    pub polyhedron: Polyhedron,
    /// By side. `None` for a least value where no scheduler counts.
    pub values: Vec<Option<Known>>,
    /// About how much it is of the part that it was split from at first.
    share: f64,
    depth: usize,
}

impl Part {
    /// Whether a requirement that a side decides holds throughout the part, or nowhere in it.
    pub fn decides(&self, side: usize, requirement: &Threshold, budget: &Budget) -> Result<Option<bool>, LimitReached> {
        let Some(Known { enclosure, formula }) = &self.values[side] else { return Ok(None) };
        let Some(formula) = formula else { return Ok(enclosure.decides(requirement.relation, &requirement.bound)) };
        let met = meeting(formula, requirement);
        let (holds, fails) = (self.polyhedron.implies(&met, budget)?, self.polyhedron.implies(&met.negated(), budget)?);
        Ok((holds || fails).then_some(holds))
    }
}

/// Where a value meets a requirement.
fn meeting(formula: &Linear, Threshold { relation, bound, .. }: &Threshold) -> Constraint {
    let excess = formula.shifted(&-&Rational::from(bound));
    let term = if matches!(relation, Relation::Less | Relation::AtMost) { excess } else { -&excess };
    Constraint { term, strict: matches!(relation, Relation::Less | Relation::Greater) }
}

/// The largest part comes first.
struct Waiting(Part);

impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.share.total_cmp(&other.0.share)
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Waiting {}

/// Whether a polyhedron has a point with whole values for the parameters that need them.
pub(super) fn is_inhabited(part: &Polyhedron, model: &Model, budget: &Budget) -> Result<bool, LimitReached> {
    if model.whole.is_empty() {
        return Ok(true);
    }
    let mut space = Space::new(part.clone()).with_whole(model.whole_dimensions());
    space.set_budget(budget.clone());
    Ok(space.whole_part(SetId::ALL)? != SetId::NONE)
}

/// What is asked of one measure.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub model: &'a Model,
    pub sides: &'a [Side],
    pub budget: &'a Budget,
}

pub(super) struct Splitting {
    /// Dropped once no part will be split again.
    cell: Option<Cell>,
    /// The parameters on which the value depends within the cell.
    parameters: Vec<usize>,
    /// Some of those are real and stand in probabilities, so the splitting may have no end.
    is_endless: bool,
    pub timelock: Option<Run>,
    settled: Vec<Part>,
    waiting: BinaryHeap<Waiting>,
}

impl Splitting {
    /// `parts` lie in the cell.
    pub fn new(mut cell: Cell, parts: Vec<Polyhedron>, task: Task) -> Result<Self, Interruption> {
        let in_intervals = parameters_of(cell.terms.values().flat_map(|terms| terms.0.iter().flatten()));
        let all = cell.terms.values().flat_map(|terms| terms.0.iter().flatten()).chain(cell.bounds.iter().flatten());
        let mut parameters = Vec::new();
        for parameter in parameters_of(all) {
            let (low, high) = cell.polyhedron.extent(parameter, task.budget)?;
            parameters.extend((Some(low) != high).then_some(parameter));
        }
        let is_real = |parameter: &usize| !task.model.whole_dimensions().contains(parameter);
        let is_endless = parameters.iter().any(|parameter| in_intervals.contains(parameter) && is_real(parameter));

        let (problem, mut sides) = (Problem::new(&cell.sample.model), task.sides.to_vec());
        let mut session = Session::new(&cell.abstraction, (&cell.sample.graph, &problem), &sides, task.budget)?;
        let timelock = session.timelock().map(|run| Run { valuation: cell.sample.valuation.clone(), ..run });
        if parameters.is_empty() {
            session.explains = false;
            session.finish(&mut sides)?;
        }
        let (settled, waiting) = Default::default();
        let mut splitting = Self { cell: None, parameters, is_endless, timelock, settled, waiting };
        for polyhedron in parts {
            let known = |side: &Side| Known { enclosure: side.known.clone(), formula: None };
            let has_value = |side: &&Side| splitting.timelock.is_none() || side.prefix.scheduler == Aim::Max;
            let values = sides.iter().map(|side| Some(side).filter(has_value).map(known)).collect();
            let mut part = Part { polyhedron, values, share: 1.0, depth: 0 };
            if !splitting.parameters.is_empty() {
                narrow(&mut part, &mut cell, splitting.timelock.is_some(), task)?;
            }
            splitting.file(part, task)?;
        }
        splitting.cell = Some(cell).filter(|_| !splitting.waiting.is_empty());
        Ok(splitting)
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.settled.iter().chain(self.waiting.iter().map(|waiting| &waiting.0))
    }

    /// Whether the parts that wait are more than a share of the cell. Only an endless splitting may leave any for good.
    pub fn leaves_more_than(&self, share: f64, for_good: bool, task: Task) -> bool {
        let may_stop = self.is_endless && task.sides.iter().any(|side| !side.requirements.is_empty());
        let allowed = if for_good && !may_stop { 0.0 } else { share };
        self.cell.is_some()
            && !self.waiting.is_empty()
            && (allowed == 0.0 || self.waiting.iter().map(|it| it.0.share).sum::<f64>() > allowed)
    }

    pub fn end(&mut self) {
        self.cell = None;
    }

    fn file(&mut self, part: Part, task: Task) -> Result<(), LimitReached> {
        let is_vague = |known: &Known| known.formula.is_none() && !known.enclosure.is_final();
        let is_wanted = match task.sides.iter().all(|side| side.requirements.is_empty()) {
            true => part.share > FINEST_SHARE && part.values.iter().flatten().any(is_vague),
            false => undecided(&part, task)?.is_some(),
        };
        let is_opposed = task.sides.iter().any(|side| side.prefix.scheduler != side.prefix.implementation);
        let can_narrow = self.timelock.is_none() && (self.is_endless || !is_opposed);
        match is_wanted && can_narrow && part.depth < MAX_DEPTH * self.parameters.len() {
            true => self.waiting.push(Waiting(part)),
            false => self.settled.push(part),
        }
        Ok(())
    }

    /// Splits the largest part that waits. After a limit, it is still there.
    pub fn split(&mut self, task: Task) -> Result<(), LimitReached> {
        let (Some(Waiting(part)), Some(cell)) = (self.waiting.peek(), &mut self.cell) else { return Ok(()) };
        let budget = task.budget;
        let by_formula = undecided(part, task)?
            .and_then(|(side, requirement)| Some(meeting(part.values[side].as_ref()?.formula.as_ref()?, requirement)));
        let cut = match &by_formula {
            Some(cut) => Some([cut.clone(), cut.negated()]),
            None => bisection(part, &self.parameters, task)?,
        };
        let Some(cut) = cut else {
            self.settled.extend(self.waiting.pop().map(|waiting| waiting.0));
            return Ok(());
        };
        let (axes, mut halves) = (part.polyhedron.axes(&self.parameters, budget)?, Vec::new());
        let volume = |polyhedron: &Polyhedron| axes.as_ref().map(|axes| polyhedron.volume(axes, budget)).transpose();
        let whole = volume(&part.polyhedron)?;
        for side in cut {
            let Some(polyhedron) = part.polyhedron.restricted(&[side], budget)? else { continue };
            if !is_inhabited(&polyhedron, task.model, budget)? {
                continue;
            }
            let ratio = volume(&polyhedron)?.zip(whole.as_ref()).and_then(|(half, whole)| half.checked_div(whole));
            let share = part.share * ratio.and_then(|ratio| ratio.to_big().to_f64()).unwrap_or(0.5);
            let within = |known: &Option<Known>| known.as_ref().map(|it| it.within(&polyhedron, budget)).transpose();
            let values = part.values.iter().map(within).collect::<Result<_, _>>()?;
            let mut half = Part { polyhedron, values, share, depth: part.depth + 1 };
            if by_formula.is_none() {
                narrow(&mut half, cell, false, task)?;
            }
            halves.push(half);
        }
        self.waiting.pop();
        halves.into_iter().try_for_each(|half| self.file(half, Task { budget: &Budget::unlimited(), ..task }))
    }
}

/// A requirement that a part's value does not decide, with its side.
fn undecided<'a>(part: &Part, task: Task<'a>) -> Result<Option<(usize, &'a Threshold)>, LimitReached> {
    for (index, side) in task.sides.iter().enumerate().filter(|(index, _)| part.values[*index].is_some()) {
        for requirement in side.requirements.iter().map(|id| task.model.threshold(*id)) {
            if part.decides(index, requirement, task.budget)?.is_none() {
                return Ok(Some((index, requirement)));
            }
        }
    }
    Ok(None)
}

fn narrow(part: &mut Part, cell: &mut Cell, timelocked: bool, task: Task) -> Result<(), LimitReached> {
    let found = bound(cell, &part.polyhedron, (task.sides, timelocked), task.budget)?;
    for (known, found) in part.values.iter_mut().zip(found).filter_map(|(known, found)| Some((known.as_mut()?, found)))
    {
        *known = Known {
            enclosure: known.enclosure.meet(&found.enclosure),
            formula: found.formula.or(known.formula.take()),
        };
    }
    Ok(())
}

/// The two sides of a round value near the middle of a parameter's range. The parameters take turns.
fn bisection(part: &Part, parameters: &[usize], task: Task) -> Result<Option<[Constraint; 2]>, LimitReached> {
    for turn in 0..parameters.len() {
        let parameter = parameters[(part.depth + turn) % parameters.len()];
        let (low, high) = part.polyhedron.extent(parameter, task.budget)?;
        let high = high.unwrap_or_else(|| &(&low + &Rational::ONE) * &4.into());
        let at_most = |value: &Rational| {
            Constraint::weak(Linear::parameter(part.polyhedron.dimensions(), parameter).shifted(&-value))
        };
        let middle = (&low + &high).over(&2.into());
        if low == high {
            continue;
        } else if task.model.whole_dimensions().contains(&parameter) {
            let above = Constraint::weak(-&at_most(&(&middle.floor() + &Rational::ONE)).term);
            return Ok(Some([at_most(&middle.floor()), above]));
        }
        let (leeway, mut grid) = ((&high - &low).over(&8.into()), Rational::ONE);
        let nearest = |grid: &Rational| (&(&middle * grid) + &Rational::ONE.over(&2.into())).floor().over(grid);
        while (&nearest(&grid) - &middle).abs() > leeway {
            grid = &grid * &10.into();
        }
        let cut = at_most(&nearest(&grid));
        return Ok(Some([cut.clone(), cut.negated()]));
    }
    Ok(None)
}
