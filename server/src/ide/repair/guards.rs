//! Tightening a guard so that the faulty edge cannot fire. Few of the tightenings tried do that, so only one that is
//! proved to is offered.

use std::sync::Arc;

use pipta_analysis::{Answer, Cause, Choice, RunStep, Verdict};
use pipta_model::{Expr, Interval, Model, Rational, Relation};
use pipta_syntax::{TextEdit, TokenKind};

use super::trial::{Bench, Tried};
use super::{Candidate, Subject};
use crate::ide::{rewrite, written};

/// So many of the run's last steps may have a guard tightened.
const MAX_STEPS_BACK: usize = 2;
const MAX_TRIED: usize = 12;

impl Subject<'_> {
    pub(super) fn tightening(&self, cause: &Cause, bench: &Bench) -> Option<Tried> {
        let choice = |step: &RunStep| step.moves.iter().map(|taken| taken.branch).collect();
        let path: Vec<Choice> = cause.run.steps.iter().map(choice).collect();
        // Each with the part of the run that must still fire, so that no sound edge is cut off.
        let mut candidates: Vec<_> = self.strict_bounds().into_iter().map(|candidate| (candidate, &path[..])).collect();
        for (step, choice) in path.iter().enumerate().rev().take(MAX_STEPS_BACK) {
            for earlier in choice.iter().filter_map(|branch| self.other(branch.edge)) {
                let waits = self.too_late().into_iter().map(|condition| earlier.requiring(&condition));
                candidates.extend(
                    earlier.strict_bounds().into_iter().chain(waits).map(|candidate| (candidate, &path[..=step])),
                );
            }
        }
        let confirmed = |(candidate, kept): (Candidate, &[Choice])| {
            let model = bench.model(&candidate.edits)?;
            let graph = pipta_analysis::explore(&model, kept, &bench.limits()?).ok()?;
            let is_silent = graph.path.len() > kept.len() && self.silence(&model, bench)?.verdict() == Verdict::Always;
            is_silent.then(|| bench.attempt(candidate))?
        };
        candidates.into_iter().take(MAX_TRIED).find_map(confirmed).or_else(|| {
            let condition = self.pieces(&self.silence(&self.lowered.model, bench)?.holds).next()?;
            confirmed((self.requiring(&condition), &[]))
        })
    }

    /// Where the edge never fires: where the model is consistent if no other edge is faulty and no branch can be 0.
    fn silence(&self, model: &Model, bench: &Bench) -> Option<Answer> {
        let mut probe = Model { goals: Vec::new(), ..model.clone() };
        let is_fault = |id| self.instances.binary_search(&id).is_ok() && model.edge(id).distribution().is_faulty();
        for (id, edge) in model.edge_ids().zip(&mut probe.edges) {
            let share = Rational::new(u32::from(!is_fault(id)).into(), edge.branches.len().into());
            edge.branches.iter_mut().for_each(|branch| branch.probability = Interval::point(share.clone()));
        }
        pipta_analysis::consistency(&Arc::new(probe), &bench.limits()?).ok()
    }

    fn requiring(&self, condition: &str) -> Candidate {
        let line = written::line_number(self.snapshot, self.edge.span);
        Candidate::new(format!("Require {condition} on line {line}"), rewrite::require(self.edge, condition))
    }

    /// Each `<=` or `>=` of the guard, made strict.
    fn strict_bounds(&self) -> Vec<Candidate> {
        let Some(guard) = &self.edge.guard else { return Vec::new() };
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
