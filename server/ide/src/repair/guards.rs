//! Tightening a guard so that the faulty edge cannot fire. Few of the tightenings tried do that, so only one that is
//! proved to is offered.

use std::sync::Arc;

use pipta_analysis::{Answer, Cause, Verdict};
use pipta_model::{EdgeId, Expr, Interval, Model, Rational, Relation};
use pipta_syntax::{TextEdit, TokenKind};

use super::edge::WrittenEdge;
use super::trial::Candidate;
use super::trial::{Trials, Tried};
use crate::{rewrite, written};

/// So many of the run's last steps may have a guard tightened.
const MAX_STEPS_BACK: usize = 2;
const MAX_TRIED: usize = 12;

impl WrittenEdge<'_> {
    pub(super) fn tightening(&self, cause: &Cause, trials: &Trials) -> Option<Tried> {
        let is_faulty = |edge: &EdgeId| self.lowered.model.edge(*edge).distribution().is_faulty();
        let faulty: Vec<_> = self.instances.iter().copied().filter(is_faulty).collect();
        // With the sound edge that is tightened, which must still fire.
        let mut candidates: Vec<_> = self.strict_bounds().into_iter().map(|candidate| (candidate, None)).collect();
        for taken in cause.steps().iter().rev().take(MAX_STEPS_BACK).flat_map(|step| &step.moves) {
            let earlier = self.other(taken.branch.edge)?;
            let waits = self.too_late().into_iter().map(|condition| earlier.requiring(&condition));
            let tightened = earlier.strict_bounds().into_iter().chain(waits);
            candidates.extend(tightened.map(|candidate| (candidate, Some(taken.branch.edge))));
        }
        let confirmed = |(candidate, kept): (Candidate, Option<EdgeId>)| {
            let model = trials.model(&candidate.edits)?;
            let fires = |edge| silence(&model, &[edge], trials).is_some_and(|answer| !answer.fails.region.is_empty());
            let is_silent = silence(&model, &faulty, trials)?.verdict() == Verdict::Always;
            (is_silent && kept.is_none_or(fires)).then(|| trials.attempt(candidate))?
        };
        candidates.into_iter().take(MAX_TRIED).find_map(confirmed).or_else(|| {
            let condition = self.pieces(&silence(&self.lowered.model, &faulty, trials)?.holds).next()?;
            confirmed((self.requiring(&condition), None))
        })
    }

    fn requiring(&self, condition: &str) -> Candidate {
        let line = written::line_number(self.snapshot, self.syntax.span);
        Candidate::new(format!("Require {condition} on line {line}"), rewrite::require(self.syntax, condition))
    }

    /// Each `<=` or `>=` of the guard, made strict.
    fn strict_bounds(&self) -> Vec<Candidate> {
        let Some(guard) = &self.syntax.guard else { return Vec::new() };
        let line = written::line_number(self.snapshot, guard.span);
        let strict = written::within(&self.snapshot.checked.tree.tokens, guard.span).iter().filter_map(|token| {
            let symbol = match token.kind {
                TokenKind::AtMost => "<",
                TokenKind::AtLeast => ">",
                _ => return None,
            };
            let new = written::respelled(self.snapshot, guard.span, |span| (span == token.span).then_some(symbol));
            Some(Candidate::new(format!("Tighten line {line} to {new}"), vec![TextEdit::replace(token.span, symbol)]))
        });
        strict.take(MAX_TRIED).collect()
    }

    /// For each upper bound on a clock in the guard, that the clock is past it.
    fn too_late(&self) -> Vec<String> {
        let (map, mut conditions) = (&self.lowered.map, Vec::new());
        self.lowered.model.edge(self.instances[0]).guard.comparisons(&mut |clock, relation, bound, _| {
            let past = match relation {
                Relation::Less => ">=",
                Relation::AtMost | Relation::Equal => ">",
                _ => return,
            };
            if let (Some(clock), Expr::Constant(offset)) = (clock, &bound.offset) {
                let bound = written::term(&bound.parameters, offset, &map.parameter_names());
                conditions.push(format!("{} {past} {bound}", map.clock(clock).short));
            }
        });
        conditions
    }
}

/// Where none of the sorted `edges` ever fires: where the model is consistent if just they are faulty, and no branch
/// can be 0.
fn silence(model: &Model, edges: &[EdgeId], trials: &Trials) -> Option<Answer> {
    let limits = trials.limits()?;
    let mut probe = model.clone();
    for (id, edge) in model.edge_ids().zip(&mut probe.edges) {
        let share = Rational::new(u32::from(edges.binary_search(&id).is_err()).into(), edge.branches.len().into());
        edge.branches
            .iter_mut()
            .for_each(|branch| (branch.probability, branch.ends) = (Interval::point(share.clone()), None));
    }
    pipta_analysis::consistency(&Arc::new(probe), &limits).ok()
}
