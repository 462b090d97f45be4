//! Fixes that leave the faulty edge as it is, and keep the model away from it.

use itertools::Itertools;
use num_traits::{Signed, Zero};
use pipta_analysis::{Cause, Findings, Forced, Valuations};
use pipta_model::{BranchId, Rational};
use pipta_polyhedra::Description;
use pipta_syntax::ast::Item;

use super::bounds;
use super::edge::WrittenEdge;
use super::trial::Candidate;
use crate::{rewrite, written};

/// How many detours, and how many assumptions, are offered.
const MAX_OFFERED: usize = 2;

impl WrittenEdge<'_> {
    /// Lets a branch on the run be 0, the nearest first.
    pub(super) fn detours(&self, cause: &Cause) -> Vec<Candidate> {
        let moves = cause.steps().iter().rev().flat_map(|step| &step.moves);
        let forced =
            moves.filter(|taken| matches!(taken.forced, Some(Forced::LowerBound(_) | Forced::OthersAtMost(_))));
        let branches = forced.map(|taken| taken.branch).unique_by(|branch| self.lowered.map.branch(*branch).whole);
        branches.filter_map(|branch| self.detour(branch)).take(MAX_OFFERED).collect()
    }

    fn detour(&self, branch: BranchId) -> Option<Candidate> {
        let earlier = self.other(branch.edge)?;
        let others: Vec<_> = (0..earlier.syntax.branches.len()).filter(|other| *other != branch.index).collect();
        if others.is_empty() {
            return None;
        }
        let mut changes = earlier.widening(&others);
        let is_positive = earlier.distributions.iter().any(|known| known.intervals()[branch.index].low.is_positive());
        changes[branch.index].low = is_positive.then(Rational::zero);
        let line = written::line_number(self.snapshot, earlier.syntax.branches[branch.index].span);
        let title = format!("Let the branch to {} on line {line} be 0", earlier.target(branch.index));
        Some(Candidate::new(title, bounds::edits(earlier.rewritten(&changes, false))))
    }

    /// An `assume` is convex, so each piece of the answer is one of its own.
    pub(super) fn assumptions(&self, findings: &Findings) -> Vec<Candidate> {
        let items = self.snapshot.checked.tree.items.iter();
        let last = items.rev().find(|item| matches!(item, Item::Parameters(_) | Item::Assumption(_)));
        let assume = |condition| {
            let edit = rewrite::insert_after(self.snapshot, last?.span(), &format!("assume {condition};"));
            Some(Candidate { narrows_domain: true, ..Candidate::new(format!("Assume {condition}"), vec![edit]) })
        };
        self.pieces(&findings.consistency.holds).filter_map(assume).take(MAX_OFFERED).collect()
    }

    /// The convex pieces of the set, each as a conjunction.
    pub(super) fn pieces(&self, valuations: &Valuations) -> impl Iterator<Item = String> {
        let pieces = valuations.description.union.iter().filter(|piece| !piece.is_empty());
        pieces.map(|piece| Description { union: vec![piece.clone()] }.text(&self.lowered.map.parameter_names()))
    }
}
