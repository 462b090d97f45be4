//! The paper's Equation 1, which is a proof only about implementations that keep the model's structure: those with
//! one support per edge.

use pipta_model::BranchId;
use pipta_polyhedra::SetId;
use pipta_semantics::Runs;

use super::acceleration::FaultSearch;
use super::slice::{Evidence, Method, Slice};
use crate::interruption::Interruption;
use crate::problem::Problem;
use crate::question::Question;
use crate::supports::BranchSet;

/// How many ways of fixing one support per edge are tried, and among how many optional branches of an edge.
const MAX_STRUCTURES: usize = 32;
const MAX_OPTIONAL: usize = 8;

/// One support per edge, in each way not yet refuted. `None` if there are too many ways, or one survived.
pub(crate) struct Structures(Option<Vec<BranchSet>>);

impl Structures {
    pub fn new(problem: &Problem) -> Self {
        Self(structures(problem))
    }
}

impl Method for Structures {
    fn run(&mut self, slice: &mut Slice) -> Result<Vec<Evidence>, Interruption> {
        if slice.open(Question::Consistency)? == SetId::NONE {
            return Ok(Vec::new());
        }
        while let Some(structure) = self.0.as_ref().and_then(|structures| structures.last()) {
            let mut search = FaultSearch::new(slice, structure)?;
            let ended = search.advance(slice)?;
            match &mut self.0 {
                Some(structures) if search.reachability.found[0] == SetId::ALL => _ = structures.pop(),
                structures if ended => *structures = None,
                _ => break,
            }
        }
        let needs_history = self.0.as_ref().is_some_and(Vec::is_empty);
        Ok(vec![Evidence { needs_history, ..Evidence::new(Runs::Fewer) }])
    }
}

/// Every way to give each edge one of its minimal supports, if there are several ways but few.
fn structures(problem: &Problem) -> Option<Vec<BranchSet>> {
    let supports = &problem.supports;
    if problem.varies {
        return None;
    }
    let mut structures = vec![supports.forced.clone()];
    for edge in
        problem.model.edge_ids().filter(|&edge| supports.possible.branches(edge) != supports.forced.branches(edge))
    {
        let distribution = problem.model.edge(edge).distribution();
        let branches = (0..distribution.intervals().len()).map(|index| BranchId { edge, index });
        let optional: Vec<_> =
            branches.filter(|&branch| supports.possible.has(branch) && !supports.forced.has(branch)).collect();
        if optional.len() > MAX_OPTIONAL {
            return None;
        }
        let chosen = |subset: usize| {
            optional.iter().enumerate().filter(move |(bit, _)| subset >> bit & 1 == 1).map(|(_, &branch)| branch)
        };
        let feasible = |subset: usize| {
            let keep = |index| {
                supports.forced.has(BranchId { edge, index }) || chosen(subset).any(|branch| branch.index == index)
            };
            distribution.restricted(keep).is_some()
        };
        let minimal = |&subset: &usize| {
            feasible(subset) && (0..optional.len()).all(|bit| subset >> bit & 1 == 0 || !feasible(subset & !(1 << bit)))
        };
        let supports: Vec<_> = (0..1 << optional.len()).filter(minimal).collect();
        if structures.len() * supports.len() > MAX_STRUCTURES {
            return None;
        }
        let with = |structure: &BranchSet, subset: usize| {
            let mut structure = structure.clone();
            chosen(subset).for_each(|branch| structure.set(branch, true));
            structure
        };
        structures =
            structures.iter().flat_map(|structure| supports.iter().map(|&subset| with(structure, subset))).collect();
    }
    (structures.len() > 1).then_some(structures)
}
