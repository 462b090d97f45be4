//! The search with the clocks ignored, which always ends.

use pipta_polyhedra::SetId;
use pipta_semantics::Variant;

use super::slice::{Evidence, Method, Slice};
use crate::graph::Graph;
use crate::interruption::{Interruption, completed, optional};
use crate::question::Question;
use crate::reachability::{Reachability, Target};

/// A state without a zone is this many times as cheap.
const CHEAPNESS: usize = 16;

#[derive(Default)]
pub(crate) struct Untimed {
    search: Option<(Graph, Reachability)>,
    ended: bool,
}

impl Method for Untimed {
    fn run(&mut self, slice: &mut Slice) -> Result<Vec<Evidence>, Interruption> {
        let problem = slice.problem;
        if self.ended || !problem.errors_possible || slice.open(Question::ErrorFreedom)? == SetId::NONE {
            return Ok(Vec::new());
        }
        let (mut graph, mut exploration) = match self.search.take() {
            Some(search) => search,
            None => (
                problem.graph_of(Variant::Untimed, &slice.budget)?,
                Reachability::new(problem, &problem.supports.listed, Target::Everything),
            ),
        };
        graph.set_quota(slice.quota.saturating_mul(CHEAPNESS));
        let mut evidence = Evidence::new(graph.variant().runs());
        match optional(completed(exploration.run(&mut graph, problem)))? {
            Some(false) => self.search = Some((graph, exploration)),
            Some(true) => evidence.holds.push((Question::ErrorFreedom, slice.domain().into())),
            None => self.ended = true,
        }
        Ok(vec![evidence])
    }

    fn bytes(&self) -> usize {
        self.search.as_ref().map_or(0, |(graph, _)| graph.bytes())
    }
}
