//! Measures and their requirements over open parameters.
//!
//! For each measure a `cover` of the consistent valuations grows, one `cell` at a time. In a cell the game stays the same
//! (`stability`), so a probability is constant unless intervals have parameters. Where a value does vary, the cell's
//! `splitting` makes parts of it, and `bounding` encloses the value in each. Rounds share the work among all of them.

mod bounding;
mod cell;
mod cover;
mod splitting;
mod stability;
mod writing;

use std::time::{Duration, Instant};

use pipta_model::{Model, RequirementId};
use pipta_polyhedra::{Budget, LimitReached, Polyhedron, Region};
use pipta_semantics::Stepper;

use super::answers::Side;
use super::session::Session;
use crate::explain::Writer;
use crate::interruption::{Interruption, optional};
use crate::limits::Limits;
use crate::problem::Problem;
use crate::report::{Findings, LikelyRun, RequirementAnswer, Run};
use cell::Sample;
use cover::{Cover, without};
use splitting::{Task, is_inhabited};

/// How many cells each measure gets in the first round, and what share of each may stay undecided. A later round has twice
/// the cells and half the share.
const FIRST_CELLS: usize = 8;
const FIRST_SHARE: f64 = 0.25;

/// Findings are written down this long after the start, and then after half as long again as the work has taken.
const FIRST_PAUSE: Duration = Duration::from_millis(150);

pub(crate) struct Synthesis<'a> {
    model: &'a Model,
    covers: Vec<Cover>,
    /// The share of each cell that may stay undecided.
    slack: f64,
    /// Where consistency is undecided.
    open: Vec<Polyhedron>,
}

impl<'a> Synthesis<'a> {
    pub fn new(model: &'a Model, limits: &Limits) -> Self {
        let sides = Side::asked(model, limits);
        let covers = sides.chunk_by(|a, b| a.measure == b.measure).map(|sides| Cover::new(sides.to_vec())).collect();
        Self { model, covers, slack: 1.0 - limits.coverage(), open: Vec::new() }
    }

    pub fn is_wanted(&self) -> bool {
        !self.covers.is_empty()
    }

    pub fn states(&self) -> usize {
        self.covers.iter().map(|cover| cover.states).sum()
    }

    /// Works where the findings say that the model is consistent, and calls `progress` whenever they say more. Tells
    /// whether each requirement is exact, and each value final or a formula.
    pub fn run(
        &mut self,
        stepper: &mut Stepper,
        findings: &mut Findings,
        budget: &Budget,
        progress: &mut dyn FnMut(&Findings),
    ) -> Result<bool, Interruption> {
        stepper.geometry.space.set_budget(budget.clone());
        self.start(findings, &budget.with_grace())?;
        let ended = self.rounds(stepper, findings, budget, progress);
        if matches!(ended, Err(Interruption::Error(_))) {
            return ended.map(|()| false);
        }
        let grace = if ended.is_ok() { budget.with_grace() } else { budget.unhurried() };
        self.write(findings, &grace, ended.is_ok())?;
        ended?;
        for cover in &self.covers {
            for (side, id) in cover.sides.iter().flat_map(|side| side.requirements.iter().map(move |id| (side, *id))) {
                optional(self.explain(cover, (side, id), &mut findings.requirements[id], budget))?;
            }
        }
        if let Some(limit) = self.covers.iter().flat_map(|cover| &cover.given_up).find_map(|it| it.1) {
            return Err(limit.into());
        }
        let is_known = |cover: &Cover| {
            let mut values = cover.parts().flat_map(|part| part.values.iter().flatten());
            let mut requirements = cover.sides.iter().flat_map(|side| &side.requirements);
            let is_final = values.all(|known| known.formula.is_some() || known.enclosure.is_final());
            let is_timelocked = cover.cells.iter().any(|cell| cell.timelock.is_some());
            is_final && (is_timelocked || requirements.all(|id| findings.requirements[*id].answer.exact))
        };
        Ok(self.covers.iter().all(is_known))
    }

    fn start(&mut self, findings: &Findings, budget: &Budget) -> Result<(), LimitReached> {
        let [holds, fails] = [&findings.consistency.holds, &findings.consistency.fails].map(|set| set.region.pieces());
        let inhabited = |pieces: Vec<Polyhedron>| {
            let keep = |piece| is_inhabited(&piece, self.model, budget).map(|keep| keep.then_some(piece)).transpose();
            pieces.into_iter().filter_map(keep).collect::<Result<Vec<_>, _>>()
        };
        let mut consistent = Vec::new();
        for (index, piece) in holds.iter().enumerate() {
            consistent.extend(inhabited(without(vec![piece.clone()], &holds[..index], budget)?)?);
        }
        if !findings.consistency.exact {
            self.open = inhabited(without(vec![findings.domain.clone()], &[holds, fails].concat(), budget)?)?;
        }
        self.covers.iter_mut().for_each(|cover| cover.rest.extend(consistent.iter().cloned()));
        Ok(())
    }

    fn rounds(
        &mut self,
        stepper: &mut Stepper,
        findings: &mut Findings,
        budget: &Budget,
        progress: &mut dyn FnMut(&Findings),
    ) -> Result<(), Interruption> {
        let (started, mut pause, mut cells, mut share) = (Instant::now(), FIRST_PAUSE, FIRST_CELLS, FIRST_SHARE);
        let mut show = |synthesis: &Self| {
            if started.elapsed() >= pause {
                synthesis.write(findings, budget, false)?;
                progress(findings);
                pause = started.elapsed() * 3 / 2;
            }
            if synthesis.states() > budget.states() { Err(LimitReached::States) } else { budget.check_now() }
        };
        loop {
            let mut is_over = true;
            for index in 0..self.covers.len() {
                for _ in 0..cells {
                    if self.covers[index].rest.is_empty() {
                        break;
                    }
                    self.covers[index].grow(stepper, budget)?;
                    show(self)?;
                }
                for cell in 0..self.covers[index].cells.len() {
                    while self.split(index, cell, share, budget)? {
                        show(self)?;
                    }
                    let Cover { sides, cells, .. } = &mut self.covers[index];
                    match cells[cell].leaves_more_than(self.slack, true, Task { model: self.model, sides, budget }) {
                        true => is_over = false,
                        false => cells[cell].end(),
                    }
                }
                is_over &= self.covers[index].rest.is_empty();
            }
            if is_over {
                return Ok(());
            }
            (cells, share) = (cells.saturating_mul(2), share / 2.0);
        }
    }

    /// Splits one part of a cell that has more than a share undecided, and tells whether it did.
    fn split(&mut self, cover: usize, cell: usize, share: f64, budget: &Budget) -> Result<bool, LimitReached> {
        let Cover { sides, cells, states, .. } = &mut self.covers[cover];
        let (task, cell) = (Task { model: self.model, sides, budget }, &mut cells[cell]);
        let is_due = cell.leaves_more_than(share, false, task) && cell.leaves_more_than(self.slack, true, task);
        *states += usize::from(is_due);
        if is_due { cell.split(task).map(|()| true) } else { Ok(false) }
    }

    fn write(&self, findings: &mut Findings, budget: &Budget, ended: bool) -> Result<(), LimitReached> {
        let writer = Writer { model: self.model, domain: &findings.domain.clone(), budget };
        for cover in &self.covers {
            for (index, side) in cover.sides.iter().enumerate() {
                for &id in &side.requirements {
                    let (answer, undecided) =
                        writing::requirement(cover, (index, id), (findings, &self.open), &writer)?;
                    findings.requirements[id] =
                        RequirementAnswer { answer, undecided, breach: None, runs: Vec::new(), counterexample: None };
                }
            }
            findings.measures[cover.sides[0].measure] = writing::measure(cover, findings, &writer, ended)?;
        }
        findings.timelock = self.covers.iter().flat_map(|cover| &cover.cells).find_map(|cell| cell.timelock.clone());
        Ok(())
    }

    /// Finds the value and the likeliest runs at a valuation where the model is consistent and a requirement fails.
    fn explain(
        &self,
        cover: &Cover,
        (side, id): (&Side, RequirementId),
        answer: &mut RequirementAnswer,
        budget: &Budget,
    ) -> Result<(), Interruption> {
        let index = cover.sides.iter().position(|other| other.prefix == side.prefix).unwrap_or_default();
        let mut failing = Vec::new();
        for part in cover.parts() {
            let fails = part.decides(index, self.model.threshold(id), budget)? == Some(false);
            failing.extend(fails.then(|| part.polyhedron.clone()));
        }
        let failing = Region::new(self.model.parameters, failing).whole_section(&self.model.whole_dimensions());
        let Some(valuation) = failing.witness(budget)? else { return Ok(()) };
        let mut sample = Sample::new(self.model, &valuation, budget)?;
        let product = sample.product(true)?;
        let Some(abstraction) = sample.abstraction(product, side.measure)? else { return Ok(()) };
        let (problem, mut sides) = (Problem::new(&sample.model), [Side { requirements: vec![id], ..side.clone() }]);
        Session::new(&abstraction, (&sample.graph, &problem), &sides, budget)?.finish(&mut sides)?;
        let [Side { known, runs, .. }] = sides;
        let at_valuation =
            |it: LikelyRun| LikelyRun { run: Run { valuation: sample.valuation.clone(), ..it.run }, ..it };
        answer.runs = runs.into_iter().flat_map(|it| it.1).map(at_valuation).collect();
        answer.breach = Some((sample.valuation, known.shortened()));
        Ok(())
    }
}
