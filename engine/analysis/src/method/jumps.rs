//! Without parameters: looking for a fault, a goal or a run-time error at the end of a long wait.

use pipta_polyhedra::SetId;
use pipta_semantics::Runs;

use super::slice::{Evidence, Method, Slice};
use crate::interruption::{Interruption, optional};
use crate::periodic::{Aim, along, find_run};
use crate::question::Question;

pub(crate) struct Jumps;

impl Method for Jumps {
    fn run(&mut self, slice: &mut Slice) -> Result<Vec<Evidence>, Interruption> {
        let (problem, valuation, mut evidence) = (slice.problem, Vec::new(), Evidence::new(Runs::Fewer));
        if problem.model.parameters > 0 {
            return Ok(Vec::new());
        }
        let budget = slice.budget.for_checks(slice.checks / 4);
        let find = |aim, branches| find_run(problem, &valuation, aim, &mut along(branches), &budget);
        if slice.open(Question::ErrorFreedom)? != SetId::NONE {
            match find(Aim::Error, &problem.supports.listed) {
                Err(Interruption::Error(error)) => return Err(Interruption::Error(error)),
                result => _ = optional(result)?,
            }
        }
        if slice.open(Question::Consistency)? != SetId::NONE
            && let Some((_, edge)) = optional(find(Aim::Edges(&problem.faults), &problem.supports.forced))?.flatten()
        {
            evidence.refute(edge.into_iter().collect(), slice.domain().into());
            return Ok(vec![evidence]);
        }
        for goal in slice.known.goals() {
            if slice.open(Question::Goal(goal))? != SetId::NONE
                && slice.open(Question::Reachable(goal))? != SetId::NONE
                && optional(find(Aim::Goal(goal), &problem.supports.possible))?.flatten().is_some()
            {
                evidence.holds.push((Question::Reachable(goal), slice.domain().into()));
            }
        }
        Ok(vec![evidence])
    }
}
