//! Measures and their requirements, where a model is proved consistent. This file is for a model without parameters, and
//! `synthesis` does the same work for sets of valuations.
//!
//! The zone graph gives the `product` automaton, and a `refinement` its `quotient`. With the intervals that is an
//! `arena`, a game for `pipta_numeric`. `divergence` holds it to the schedulers that count, and `corners` adds how long
//! things take. Each value is then an `evaluation`, and these take turns in rounds of growing length.

mod abstraction;
mod answers;
mod arena;
mod corners;
mod divergence;
mod enclosure;
mod evaluation;
mod influence;
mod marking;
mod posing;
mod product;
mod quotient;
mod refinement;
mod session;
mod synthesis;
mod timing;

pub(crate) use abstraction::Abstraction;
pub(crate) use synthesis::Synthesis;

use pipta_model::Model;
use pipta_polyhedra::Budget;

use crate::driver::Driver;
use crate::interruption::{Interruption, completed};
use crate::limits::Limits;
use crate::reachability::{Reachability, Target};
use crate::report::{Findings, Hindrance, Verdict};
use answers::Side;
use product::Product;
use session::Session;

/// How many states are explored before a first enclosure is drawn from them.
const FIRST_QUOTA: usize = 1 << 16;

/// The measures and requirements of one analysis.
pub(crate) struct Measures<'a> {
    model: &'a Model,
    sides: Vec<Side>,
    hindrance: Option<Hindrance>,
    first_quota: usize,
}

impl<'a> Measures<'a> {
    pub fn new(model: &'a Model, limits: &Limits) -> Self {
        Self {
            model,
            sides: Side::asked(model, limits),
            hindrance: None,
            first_quota: limits.first_round.unwrap_or(FIRST_QUOTA).max(1),
        }
    }

    /// Brings the findings up to date, with what they say of consistency too.
    pub fn write(&self, findings: &mut Findings) {
        answers::write(findings, self.model, &self.sides, self.hindrance);
    }

    /// Whether there is a value to compute.
    pub fn are_wanted(&self, findings: &Findings) -> bool {
        !self.sides.is_empty() && findings.consistency.verdict() == Verdict::Always
    }

    /// Calls `progress` with the findings whenever they say more. `kept` is the abstraction of the last analysis, if it
    /// still holds, and afterwards that of this one.
    pub fn run(
        &mut self,
        driver: &mut Driver,
        findings: &mut Findings,
        kept: &mut Option<Abstraction>,
        budget: &Budget,
        progress: &mut dyn FnMut(&Findings),
    ) -> Result<(), Interruption> {
        driver.graph.set_budget(budget);
        let result = self.evaluate(driver, findings, kept, budget, progress);
        kept.take_if(|_| !driver.problem.faults.is_empty());
        self.write(findings);
        result
    }

    fn evaluate(
        &mut self,
        driver: &mut Driver,
        findings: &mut Findings,
        kept: &mut Option<Abstraction>,
        budget: &Budget,
        progress: &mut dyn FnMut(&Findings),
    ) -> Result<(), Interruption> {
        if kept.is_none() {
            *kept = self.explore(driver, findings, budget, progress)?;
        }
        let Some(abstraction) = kept.as_ref().filter(|abstraction| {
            self.sides.iter().all(|side| posing::fits(abstraction, &self.model.measures[side.measure].quantity))
        }) else {
            self.hindrance = Some(Hindrance::HugeBounds);
            return Ok(());
        };
        let mut session = Session::new(abstraction, (&driver.graph, driver.problem), &self.sides, budget)?;
        findings.timelock = session.timelock();
        while !session.round(&mut self.sides)? {
            self.write(findings);
            progress(findings);
        }
        Ok(())
    }

    /// Explores every state. Without clocks or faulty edges, the states so far give enclosures on the way.
    fn explore(
        &mut self,
        driver: &mut Driver,
        findings: &mut Findings,
        budget: &Budget,
        progress: &mut dyn FnMut(&Findings),
    ) -> Result<Option<Abstraction>, Interruption> {
        let (problem, clocks) = (driver.problem, self.model.clocks);
        let mut exploration = Reachability::new(problem, &problem.supports.listed, Target::Everything);
        let in_parts = clocks == 0 && problem.faults.is_empty();
        if in_parts {
            exploration = exploration.breadth_first();
        }
        let mut quota = if in_parts { self.first_quota } else { usize::MAX };
        loop {
            driver.graph.set_quota(quota);
            let explored = completed(exploration.run(&mut driver.graph, problem));
            let cramped = matches!(explored, Err(Interruption::Limit(pipta_polyhedra::LimitReached::States)));
            if explored.is_err() && !(in_parts && cramped) {
                return explored.map(|_| None);
            }
            driver.graph.set_quota(usize::MAX);
            let product = Product::new(&mut driver.graph, problem, &exploration, Some(&mut driver.search.const_synth))?;
            let abstraction = Abstraction::new(&mut driver.graph, product, clocks, budget)?;
            let Some(part) = abstraction.as_ref().filter(|_| !matches!(explored, Ok(true))) else {
                return Ok(abstraction);
            };
            Session::new(part, (&driver.graph, problem), &self.sides, budget)?.enclose(&mut self.sides)?;
            explored?;
            self.write(findings);
            progress(findings);
            quota = quota.saturating_mul(8);
        }
    }
}
