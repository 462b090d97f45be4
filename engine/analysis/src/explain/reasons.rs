//! Why the branches of a step on the way to a fault cannot be 0.

use num_traits::Signed;
use pipta_model::BranchId;

use crate::problem::Problem;
use crate::report::{Choice, Forced, Move, RunStep};

/// A step with the reason for each of its branches, where the step cannot avoid all of the `bad` outcomes.
pub(super) fn justified(problem: &Problem, choice: &Choice, bad: &[Choice]) -> RunStep {
    let reason = |branch: BranchId| {
        let edge = problem.model.edge(branch.edge);
        let probability = &edge.branches[branch.index].probability;
        if edge.branches.len() == 1 {
            Forced::Only
        } else if probability.low.is_positive() {
            Forced::LowerBound(probability.low.clone())
        } else if problem.supports.forced.has(branch) {
            Forced::OthersAtMost(&edge.distribution().sum().high - &probability.high)
        } else {
            let mut others: Vec<_> = bad.iter().flatten().copied().filter(|other| !choice.contains(other)).collect();
            if others.iter().any(|other| other.edge == branch.edge) {
                others.retain(|other| other.edge == branch.edge);
            }
            others.sort_unstable();
            others.dedup();
            Forced::Alternatives(others)
        }
    };
    // The intervals that read variables are not at hand here.
    let is_constant = |branch: BranchId| !problem.model.edge(branch.edge).varies();
    let taken = |&branch: &BranchId| Move { branch, forced: is_constant(branch).then(|| reason(branch)) };
    RunStep { moves: choice.iter().map(taken).collect() }
}
