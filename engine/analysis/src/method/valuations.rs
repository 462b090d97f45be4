//! Deciding single valuations, which always ends.

use pipta_polyhedra::{Rational, SetId};
use pipta_semantics::Variant;

use super::slice::{Evidence, Method, Slice};
use crate::interruption::Interruption;
use crate::monotone::{beyond_constants, corner};
use crate::problem::Problem;
use crate::question::Question;
use crate::report::ParameterKind;

/// With more than a few parameters, finding a round valuation costs more than a short search for a goal is likely to repay.
const FEW_PARAMETERS: usize = 4;
const QUOTA_PER_PARAMETER: usize = 8;

/// Gives a verdict its witness or its counterexample.
pub(crate) struct RoundValuation;

impl Method for RoundValuation {
    fn run(&mut self, slice: &mut Slice) -> Result<Vec<Evidence>, Interruption> {
        let mut found = Vec::new();
        let (proved, open) = (slice.known.get(Question::Consistency), slice.open(Question::Consistency)?);
        if open != SetId::NONE && (proved.holds == SetId::NONE || proved.fails == SetId::NONE) {
            let questions = slice.basic_questions()?;
            found.push(decide_within(slice, open, questions)?.0);
        }
        let parameters = slice.problem.model.parameters;
        if parameters > FEW_PARAMETERS && slice.quota < QUOTA_PER_PARAMETER * parameters {
            return Ok(found);
        }
        for goal in slice.known.goals().into_iter().map(Question::Goal) {
            let open = slice.open(goal)?;
            if open != SetId::NONE && slice.known.get(goal).holds == SetId::NONE {
                let questions = [slice.basic_questions()?, vec![goal]].concat();
                found.push(decide_within(slice, open, questions)?.0);
            }
        }
        Ok(found)
    }
}

/// If any valuation is consistent, one far enough into the most restrictive corner is.
pub(crate) struct Corner {
    /// How far lower parameters are raised.
    far: Rational,
}

impl Corner {
    pub fn new(problem: &Problem) -> Self {
        Self { far: beyond_constants(problem.model) }
    }
}

impl Method for Corner {
    fn run(&mut self, slice: &mut Slice) -> Result<Vec<Evidence>, Interruption> {
        let (kinds, open) = (&slice.problem.kinds, slice.open(Question::Consistency)?);
        let monotone = kinds.iter().any(|kind| matches!(kind, ParameterKind::Lower | ParameterKind::Upper));
        let wanted = monotone && slice.known.get(Question::Consistency).holds == SetId::NONE;
        let Some(piece) = slice.space.region(open).pieces().last().filter(|_| wanted).cloned() else {
            return Ok(Vec::new());
        };
        let corner = slice.space.set_of(&corner(piece, kinds, &self.far, &slice.budget)?.into())?;
        let (corner, questions) = (slice.space.whole_part(corner)?, slice.basic_questions()?);
        let (evidence, decided) = decide_within(slice, if corner == SetId::NONE { open } else { corner }, questions)?;
        if decided {
            self.far = &self.far * &Rational::from(4);
        }
        Ok(vec![evidence])
    }
}

/// Searches at a round valuation of a set, and tells whether that decided it.
pub(super) fn decide_within(
    slice: &mut Slice,
    set: SetId,
    questions: Vec<Question>,
) -> Result<(Evidence, bool), Interruption> {
    let valuation = slice.space.witness(set);
    let point = slice.space.domain().at(&valuation, &slice.budget)?.expect("a witness is in the domain");
    slice.search(Variant::AtValuation(valuation.iter().map(Rational::to_big).collect()), point, questions)
}
