//! The searches over a zone graph. Their sets of valuations are read within those of the node that they are on, so
//! `SetId::ALL` on a node means all of its valuations, and most of a search needs no geometry at all.

mod blame;
mod consistency;
mod goals;
mod inquiry;
mod monotone;
mod probes;
mod reach;
mod rules;
mod search;
mod supports;
mod waiting;

pub(crate) use blame::{Blame, blames};
pub(crate) use consistency::Solver;
pub(crate) use inquiry::Inquiry;
pub(crate) use reach::{Quarry, Reach};
pub(crate) use rules::Route;
pub(crate) use search::{Knowledge, Proved, Search};

use pipta_model::{EdgeId, Model};
use pipta_polyhedra::{LimitReached, Polyhedron};

use crate::graph::Graph;
use crate::limits::Allowance;
use crate::network::{Precision, domain, errors_possible};
use crate::valuation::at_extremes;

/// What is asked of a model. It holds for the model at any valuation too.
pub(crate) struct Problem<'a> {
    pub model: &'a Model,
    pub rules: rules::Rules,
    pub goals: goals::Goals,
    pub faults: Vec<EdgeId>,
    pub errors_possible: bool,
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a Model) -> Self {
        let rules = rules::Rules::new(model);
        let faults = model.edge_ids().filter(|&edge| rules.is_faulty(edge)).collect();
        Self { goals: goals::Goals::new(model), rules, faults, errors_possible: errors_possible(model), model }
    }

    /// The graph at a valuation of the domain.
    pub fn graph_at(&self, valuation: &[pipta_model::Rational], allowance: &Allowance) -> Result<Graph, LimitReached> {
        let values: Vec<_> = valuation.iter().cloned().map(Some).collect();
        Ok(self.graph_at_extremes(&values, allowance)?.expect("the initial invariants hold in the domain"))
    }

    /// The graph at a valuation, where `None` is infinity. There is none if the initial invariants fail there.
    fn graph_at_extremes(
        &self,
        values: &[Option<pipta_model::Rational>],
        allowance: &Allowance,
    ) -> Result<Option<Graph>, LimitReached> {
        let fixed = at_extremes(self.model, values);
        let graph = |point: Polyhedron| Graph::new(&fixed, point, Precision::Abstract, allowance);
        domain(&fixed, &allowance.budget)?.ok().map(graph).transpose()
    }
}
