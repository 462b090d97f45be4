//! The solver's work on one node: covering it, or opening it and weighing its steps.

use pipta_model::EdgeId;
use pipta_polyhedra::{LimitReached, SetId};
use smallvec::SmallVec;

use super::{ConstSynth, Mark, Role};
use crate::graph::{Graph, NodeId, ROOT, Successor};
use crate::interruption::Interruption;
use crate::problem::Problem;
use crate::waiting::Priority;

impl ConstSynth {
    /// Whether `larger` is bad somewhere in the node's scope and `within`, so that it cannot stand in.
    #[inline]
    fn cannot_cover(
        &self,
        graph: &mut Graph,
        larger: NodeId,
        node: NodeId,
        within: SetId,
    ) -> Result<bool, LimitReached> {
        if self.bad(larger) == SetId::NONE {
            return Ok(false);
        }
        let scope = self.scope(graph, node)?;
        let scope = graph.space().and(scope, within)?;
        graph.space().meets(self.bad(larger), scope)
    }

    fn find_cover(&self, graph: &mut Graph, node: NodeId) -> Result<Option<NodeId>, LimitReached> {
        let (mut cover, mut next) = (None, graph.above(node));
        while let Some(larger) = next.filter(|_| cover.is_none_or(|cover| !self.is_open(cover))) {
            if self.cannot_cover(graph, larger, node, SetId::ALL)? {
                break;
            }
            (cover, next) = (Some(larger), graph.above(larger));
        }
        if cover.is_some() || graph.above(node).is_none() {
            return Ok(cover);
        }
        let mut peers = Vec::new();
        for peer in graph.peers(node).filter(|&peer| self.is_open(peer)).collect::<Vec<_>>() {
            if !self.cannot_cover(graph, peer, node, SetId::ALL)? {
                peers.push(peer);
            }
        }
        graph.first_above(node, &peers)
    }

    pub(super) fn visit(&mut self, graph: &mut Graph, problem: &Problem, node: NodeId) -> Result<(), Interruption> {
        graph.budget().check()?;
        if !self.matters(graph, node)? {
            return Ok(());
        }
        if !self.is_open(node) {
            if !self.breadth_first
                && let Some(cover) = self.find_cover(graph, node)?
            {
                return Ok(self.cover(graph, node, cover)?);
            }
            graph.expand(node)?;
            self.mark_mut(node).role = Role::Open;
            for step in graph.steps(node) {
                let step = graph.step(step);
                for successor in step.successors() {
                    self.adopt(graph, successor);
                    if problem.supports.possible.follows(graph, step.outcome(successor)) {
                        self.watch(self.successor(successor).target(), node);
                    }
                }
            }
        }
        self.evaluate(graph, problem, node)?;
        if self.bad(node) == SetId::NONE || self.matters(graph, node)? {
            self.descend(graph, problem, node)
        } else {
            Ok(())
        }
    }

    fn cover(&mut self, graph: &mut Graph, node: NodeId, cover: NodeId) -> Result<(), LimitReached> {
        if std::mem::replace(&mut self.mark_mut(node).role, Role::Covered(cover)) != Role::Covered(cover) {
            self.watch(cover, node);
        }
        let live = self.live(graph, node)?;
        self.demand(graph, cover, live)?;
        // The cover takes this node's turn. Otherwise ever larger nodes could put the work off for ever.
        if self.mark(cover).queued {
            self.waiting.push(Priority::Promoted, cover);
        }
        self.raise(graph, node, SetId::NONE, self.mark(cover).fault_ahead)
    }

    /// Brings an open node up to date with its successors.
    fn evaluate(&mut self, graph: &mut Graph, problem: &Problem, node: NodeId) -> Result<(), LimitReached> {
        let exactly_bad =
            |successor: Successor| if successor.is_exact() { self.bad(successor.target()) } else { SetId::NONE };
        let mut bad = self.infeasible(graph, problem, node, &self.faults, exactly_bad)?;
        if self.is_unavoidable(node) && bad != SetId::NONE {
            // These valuations no longer matter, so the nodes on the way here need not learn of them.
            for node in [node, ROOT] {
                self.mark_mut(node).bad = graph.space().or(self.bad(node), bad)?;
            }
            self.forget(graph, bad)?;
            bad = SetId::NONE;
        }
        let mut fault_ahead = SetId::NONE;
        if self.tracks_faults {
            fault_ahead = bad;
            for step in graph.steps(node) {
                let step = graph.step(step);
                for successor in step.successors() {
                    let ahead = self.mark(self.successor(successor).target()).fault_ahead;
                    if ahead != SetId::NONE && problem.supports.possible.follows(graph, step.outcome(successor)) {
                        fault_ahead = graph.space().or(fault_ahead, ahead)?;
                    }
                }
            }
        }
        self.raise(graph, node, bad, fault_ahead)
    }

    fn raise(&mut self, graph: &mut Graph, node: NodeId, bad: SetId, fault_ahead: SetId) -> Result<(), LimitReached> {
        let old = *self.mark(node);
        let (bad, fault_ahead) = (graph.space().or(old.bad, bad)?, graph.space().or(old.fault_ahead, fault_ahead)?);
        if (bad, fault_ahead) != (old.bad, old.fault_ahead) {
            *self.mark_mut(node) = Mark { bad, fault_ahead, ..old };
            for watcher in self.watchers(node).collect::<SmallVec<[_; 16]>>() {
                self.enqueue(graph, watcher);
            }
        }
        Ok(())
    }

    /// Passes an open node's need on to its successors.
    fn descend(&mut self, graph: &mut Graph, problem: &Problem, node: NodeId) -> Result<(), Interruption> {
        let live = self.live(graph, node)?;
        for step in graph.steps(node) {
            let step = graph.step(step);
            for successor in step.successors() {
                let mut target = self.successor(successor).target();
                let is_demanded = self.mark(target).need == SetId::ALL && self.bad(target) == SetId::NONE;
                if is_demanded || !problem.supports.possible.follows(graph, step.outcome(successor)) {
                    continue;
                }
                if !self.successor(successor).is_exact() && self.cannot_cover(graph, target, node, step.fires)? {
                    target = graph.refine(node, &step, successor)?;
                    self.adopt(graph, successor);
                    self.watch(target, node);
                    self.enqueue(graph, node);
                }
                if self.is_unavoidable(node)
                    && self.successor(successor).is_exact()
                    // In another cell the outcome may not be forced.
                    && (graph.evaluated(step.label).is_empty() || step.fires == graph.valuations(target))
                    && problem.supports.forced.follows(graph, step.outcome(successor))
                {
                    self.mark_mut(target).unavoidable = true;
                }
                self.demand(graph, target, live)?;
            }
        }
        Ok(())
    }

    /// Where some step of an open node fires and has no pick, given where each successor is bad.
    pub(super) fn infeasible(
        &self,
        graph: &mut Graph,
        problem: &Problem,
        node: NodeId,
        faults: &[EdgeId],
        bad: impl Fn(Successor) -> SetId,
    ) -> Result<SetId, LimitReached> {
        let mut result = SetId::NONE;
        for step in graph.steps(node) {
            let step = graph.step(step);
            let faulty = || problem.supports.faulty_edges(graph, step.label);
            let set = if faulty().next().is_some() {
                if faulty().any(|edge| faults.binary_search(&edge).is_ok()) { step.fires } else { continue }
            } else if step.successors().any(|successor| bad(self.successor(successor)) != SetId::NONE) {
                let sets: SmallVec<[_; 8]> =
                    step.successors().map(|successor| bad(self.successor(successor))).collect();
                problem.supports.infeasible(graph, &step, &sets)?
            } else {
                continue;
            };
            result = graph.space().or(result, set)?;
        }
        Ok(result)
    }
}
