//! Fixpoints over what the solver has explored, which explore nothing more.

use std::collections::BinaryHeap;

use pipta_model::EdgeId;
use pipta_polyhedra::{LimitReached, Rational, SetId};
use rustc_hash::FxHashMap;

use super::{ConstSynth, Role};
use crate::graph::{Graph, NodeId, ROOT, Successor};
use crate::problem::Problem;
use crate::waiting::{MAX_PIECES, set_aside};

/// For some nodes, a set of valuations. The others have none.
#[derive(Default)]
pub(crate) struct Labelling(FxHashMap<NodeId, SetId>);

impl Labelling {
    pub fn get(&self, node: NodeId) -> SetId {
        self.0.get(&node).copied().unwrap_or(SetId::NONE)
    }

    /// Tells whether the set grew.
    fn add(&mut self, graph: &mut Graph, node: NodeId, valuations: SetId) -> Result<bool, LimitReached> {
        let old = self.get(node);
        let new = graph.space().or(old, valuations)?;
        Ok(new != old && self.0.insert(node, new) != Some(new))
    }
}

impl ConstSynth {
    /// Finds what is consistent even if every node still waiting is not.
    pub fn settle(&mut self, graph: &mut Graph, problem: &Problem) -> Result<(), LimitReached> {
        if self.idle {
            return Ok(());
        }
        let waiting = self.woken.iter().copied().chain(self.waiting.iter().map(|(_, node)| node));
        let frontier: Vec<_> = waiting.filter(|&node| self.mark(node).queued).collect();
        let mut exhausted = self.wanted;
        for &node in &frontier {
            if exhausted != SetId::NONE {
                let scope = self.scope(graph, node)?;
                exhausted = set_aside(graph.space(), exhausted, scope)?;
            }
        }
        self.exhausted = exhausted;
        let rest = graph.space().minus(self.wanted, exhausted)?;
        if rest == SetId::NONE || !problem.supports.has_picks() {
            return Ok(());
        }

        // A pick may steer clear of the frontier. Mostly none does, which the widest nodes show soonest.
        let mut doubt = Labelling::default();
        for widest in [true, false] {
            // The heap gives the greatest first, so a complement puts the oldest first: those have the most valuations.
            let order = |node: NodeId| if widest { NodeId(!node.0) } else { node };
            let mut changed = BinaryHeap::new();
            for &node in &frontier {
                let scope = self.scope(graph, node)?;
                if graph.space().subset(rest, scope)? == widest && doubt.add(graph, node, scope)? {
                    changed.push(order(node));
                }
            }
            while let Some(node) = changed.pop().map(order) {
                if graph.space().subset(rest, doubt.get(ROOT))?
                    || graph.space().pieces(doubt.get(node)).len() > MAX_PIECES
                {
                    return Ok(());
                }
                while changed.peek() == Some(&order(node)) {
                    changed.pop();
                }
                for watcher in self.watchers(node) {
                    graph.budget().check()?;
                    let set = self.doubt(graph, problem, watcher, &doubt)?;
                    if doubt.add(graph, watcher, set)? {
                        changed.push(order(watcher));
                    }
                }
            }
        }
        for node in NodeId::range(0..self.marks.len() as u32) {
            graph.budget().check()?;
            let live = self.live(graph, node)?;
            let live = graph.space().and(live, self.wanted)?;
            let sure = graph.space().minus(live, doubt.get(node))?;
            self.mark_mut(node).settled = graph.space().or(self.mark(node).settled, sure)?;
        }
        Ok(())
    }

    fn doubt(
        &self,
        graph: &mut Graph,
        problem: &Problem,
        node: NodeId,
        doubt: &Labelling,
    ) -> Result<SetId, LimitReached> {
        if let Role::Covered(cover) = self.mark(node).role {
            return Ok(doubt.get(cover));
        }
        let mut avoided = Labelling::default();
        for step in graph.steps(node) {
            for successor in graph.step(step).successors() {
                let target = self.successor(successor).target();
                avoided.add(graph, target, doubt.get(target))?;
                avoided.add(graph, target, self.bad(target))?;
            }
        }
        self.infeasible(graph, problem, node, &[], |successor| avoided.get(successor.target()))
    }

    /// The faulty edges that were seen to fire, each with the nodes where.
    pub fn faults_met(&self, graph: &Graph, problem: &Problem) -> Vec<(EdgeId, Vec<NodeId>)> {
        let mut met = std::collections::BTreeMap::<_, Vec<_>>::new();
        for node in NodeId::range(0..self.marks.len() as u32).filter(|&node| self.bad(node) != SetId::NONE) {
            let edges = graph.steps(node).flat_map(|step| problem.supports.faulty_edges(graph, graph.step(step).label));
            edges
                .filter(|edge| self.faults.binary_search(edge).is_ok())
                .for_each(|edge| met.entry(edge).or_default().push(node));
        }
        met.into_iter().collect()
    }

    /// Where the initial state is bad if only some of [`Self::faults_met`] count. Given a point, it finds instead all
    /// the nodes that are bad there.
    pub fn bad_because(
        &self,
        graph: &mut Graph,
        problem: &Problem,
        faults: &[&(EdgeId, Vec<NodeId>)],
        point: Option<&[Rational]>,
    ) -> Result<Labelling, LimitReached> {
        let edges: Vec<_> = faults.iter().map(|fault| fault.0).collect();
        let mut bad = Labelling::default();
        let mut stack: Vec<_> = faults.iter().flat_map(|fault| &fault.1).copied().collect();
        while let Some(node) = stack.pop() {
            graph.budget().check()?;
            let exactly_bad =
                |successor: Successor| if successor.is_exact() { bad.get(successor.target()) } else { SetId::NONE };
            let set = self.infeasible(graph, problem, node, &edges, exactly_bad)?;
            let set =
                point.map_or(set, |point| if graph.space().holds_at(set, point) { SetId::ALL } else { SetId::NONE });
            if point.is_none() && self.is_unavoidable(node) {
                bad.add(graph, ROOT, set)?;
            } else if bad.add(graph, node, set)? {
                let may_be_bad =
                    |&node: &NodeId| self.bad(node) != SetId::NONE || (self.is_unavoidable(node) && self.is_open(node));
                stack.extend(self.watchers(node).filter(may_be_bad));
            }
        }
        Ok(bad)
    }

    /// The bad nodes from which one of `nodes` is reached through bad nodes.
    pub fn bad_before(&self, nodes: &[NodeId]) -> rustc_hash::FxHashSet<NodeId> {
        let (mut before, mut stack) = (rustc_hash::FxHashSet::default(), nodes.to_vec());
        while let Some(node) = stack.pop() {
            if before.insert(node) {
                stack.extend(self.watchers(node).filter(|&watcher| self.bad(watcher) != SetId::NONE));
            }
        }
        before
    }
}
