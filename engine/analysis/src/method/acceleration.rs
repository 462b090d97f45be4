//! Looking for faulty edges with cycles accelerated. One that is reached along branches that cannot be 0 refutes
//! consistency with no pick to consider.

use pipta_polyhedra::{LimitReached, Rational, SetId};
use pipta_semantics::{Variant, constants};

use super::slice::{Evidence, Method, Slice};
use crate::graph::Graph;
use crate::interruption::{Interruption, completed, optional};
use crate::question::Question;
use crate::reachability::{Reachability, Target};
use crate::supports::BranchSet;

pub(super) struct FaultSearch {
    graph: Graph,
    pub reachability: Reachability,
}

impl FaultSearch {
    pub fn new(slice: &Slice, branches: &BranchSet) -> Result<Self, LimitReached> {
        let problem = slice.problem;
        // Less than any time that a cycle with constant bounds can be made to take.
        let scale = constants(problem.model).map_or(Rational::ONE, |(scale, _)| scale);
        let epsilon = Rational::ONE.checked_div(&(&scale * &Rational::from(1024))).unwrap_or(Rational::ONE);
        Ok(Self {
            graph: Graph::new(problem.model, slice.domain(), Variant::Accelerated, &slice.budget)?,
            reachability: Reachability::new(problem, branches, Target::Faults(problem.faults.clone()))
                .accelerating(epsilon),
        })
    }

    /// Whether the search ended. A run-time error ends it too, and is left to the searches that have its run.
    pub fn advance(&mut self, slice: &mut Slice) -> Result<bool, LimitReached> {
        let before = self.graph.explored();
        self.graph.set_budget(&slice.budget);
        self.graph.set_quota(slice.quota);
        let result = completed(self.reachability.run(&mut self.graph, slice.problem));
        slice.explored += self.graph.explored() - before;
        Ok(optional(result)?.unwrap_or(true))
    }
}

#[derive(Default)]
pub(crate) struct Acceleration(Option<FaultSearch>);

impl Method for Acceleration {
    fn run(&mut self, slice: &mut Slice) -> Result<Vec<Evidence>, Interruption> {
        if slice.open(Question::Consistency)? == SetId::NONE {
            return Ok(Vec::new());
        }
        let search = match &mut self.0 {
            Some(search) => search,
            none => none.insert(FaultSearch::new(slice, &slice.problem.supports.forced)?),
        };
        search.advance(slice)?;
        let mut evidence = Evidence::new(search.graph.variant().runs());
        for hit in std::mem::take(&mut search.reachability.hits) {
            evidence.refute(hit.edge.into_iter().collect(), search.graph.space().region(hit.valuations));
        }
        Ok(vec![evidence])
    }

    fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |search| search.graph.bytes())
    }
}
