//! The paper's test for L/U models: upper parameters at their least, lower ones at their greatest or infinite.
//!
//! Inconsistent there means never consistent. Consistent there proves nothing, since infinity is no valuation.

use pipta_model::Edge;
use pipta_polyhedra::SetId;
use pipta_semantics::{Variant, at_extremes, domain};

use super::slice::{Evidence, Method, Slice};
use crate::interruption::Interruption;
use crate::monotone::extremes;
use crate::question::Question;

#[derive(Default)]
pub(crate) struct Extremes {
    ended: bool,
}

impl Method for Extremes {
    fn run(&mut self, slice: &mut Slice) -> Result<Vec<Evidence>, Interruption> {
        if self.ended
            || slice.problem.model.edges.iter().any(Edge::has_parameters)
            || slice.open(Question::Consistency)? == SetId::NONE
        {
            return Ok(Vec::new());
        }
        let values = match extremes(&slice.domain(), &slice.problem.classification.parameters, &slice.budget)? {
            Some(values) if domain(&at_extremes(slice.problem.model, &values), &slice.budget)?.is_ok() => values,
            _ => return Ok(Vec::new()),
        };
        let result = slice.search(Variant::AtExtremes(values), slice.domain(), vec![Question::Consistency]);
        self.ended = matches!(result, Ok((_, true)) | Err(Interruption::Error(_)));
        match result {
            // A run-time error here is one at every valuation, where the other searches find it.
            Err(Interruption::Error(_)) => Ok(Vec::new()),
            result => Ok(vec![result?.0]),
        }
    }
}
