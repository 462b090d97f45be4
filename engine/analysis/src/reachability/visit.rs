//! The search's work on one arrival: covering it, or following its outcomes.

use pipta_polyhedra::{LimitReached, SetId};

use super::{Arrival, Deferral, Hit, Picks, Reachability, Target};
use crate::graph::{Graph, NodeId, Step, StepId};
use crate::interruption::Interruption;
use crate::problem::Problem;
use crate::waiting::Priority;

/// How far back along a run a cycle is looked for.
const LONGEST_CYCLE: usize = 64;

impl Reachability {
    /// Whether `larger` stands in for a smaller node, which is reached at `valuations` within `own`.
    #[inline]
    fn covers(
        &self,
        graph: &mut Graph,
        larger: NodeId,
        [valuations, own]: [SetId; 2],
        const_synth: &Picks,
    ) -> Result<bool, LimitReached> {
        // Along a loop one node may try thousands of covers, which a search on a small budget must pay for.
        graph.budget().check()?;
        let mut covered = self.reached(larger);
        if let Some(const_synth) = const_synth.as_deref().filter(|_| covered != SetId::NONE) {
            let safe = const_synth.safe(graph, larger)?;
            covered = graph.space().and(covered, safe)?;
        }
        if covered == SetId::ALL || covered == SetId::NONE {
            return Ok(covered == SetId::ALL);
        }
        let needed = graph.space().and(valuations, own)?;
        graph.space().subset(needed, covered)
    }

    fn find_cover(
        &self,
        graph: &mut Graph,
        node: NodeId,
        valuations: SetId,
        const_synth: &Picks,
    ) -> Result<Option<NodeId>, LimitReached> {
        let sets = [valuations, graph.valuations(node)];
        if let Some(larger) = self.cover_above(graph, node, sets, const_synth)? {
            return Ok(Some(larger));
        }
        let mut peers = Vec::new();
        if graph.above(node).is_some() && !graph.is_expanded(node) {
            for peer in graph.peers(node).collect::<Vec<_>>() {
                if self.covers(graph, peer, sets, const_synth)? {
                    peers.push(peer);
                }
            }
        }
        graph.first_above(node, &peers)
    }

    fn worth_visiting(
        &self,
        graph: &mut Graph,
        Arrival { node, valuations, .. }: Arrival,
    ) -> Result<bool, LimitReached> {
        if self
            .horizon
            .as_ref()
            .is_some_and(|horizon| horizon.goals(graph, node).all(|goal| self.sought[goal] == SetId::NONE))
        {
            return Ok(false);
        }
        let own = graph.valuations(node);
        let wanted = graph.space().and(valuations, self.wanted)?;
        graph.space().meets(wanted, own)
    }

    pub(super) fn visit(
        &mut self,
        graph: &mut Graph,
        problem: &Problem,
        index: u32,
        const_synth: &mut Picks,
    ) -> Result<(), Interruption> {
        graph.budget().check()?;
        let arrival @ Arrival { node, valuations, .. } = self.arrivals[index as usize];
        if !self.worth_visiting(graph, arrival)? {
            self.pruned = true;
            return Ok(());
        }
        if !self.breadth_first
            && let Some(cover) = self.find_cover(graph, node, valuations, const_synth)?
        {
            // The cover takes this node's turn. Otherwise ever larger nodes could put the work off for ever.
            let latest = self.reached[cover.index()].1;
            if !self.arrivals[latest as usize].done {
                self.waiting.push(Priority::Promoted, latest);
            }
            return Ok(());
        }
        graph.expand(node)?;
        self.accelerate(graph, problem, index)?;
        let mut unknown = SetId::NONE;
        for number in graph.steps(node) {
            let step = graph.step(number);
            if !graph.space().meets(valuations, step.fires)? {
                continue;
            }
            self.note_firing(graph, problem, index, number, &step)?;
            // The successors of a step that has cells do not tell in which it fired.
            let valuations = match graph.evaluated(step.label).is_empty() || self.branches.ignores_intervals() {
                true => valuations,
                false => graph.space().and(valuations, step.fires)?,
            };
            let positive = match const_synth {
                Some(const_synth) => {
                    Some(const_synth.positive(graph, problem, (node, &step), arrival.valuations, &mut unknown)?)
                }
                None => None,
            };
            for (outcome, successor) in step.successors().enumerate() {
                let valuations = positive.as_ref().map_or(valuations, |positive| positive[outcome]);
                let known = const_synth.is_none() && self.reached(graph.successor(successor).target()) == SetId::ALL;
                if !known && valuations != SetId::NONE && self.branches.follows(graph, step.outcome(successor)) {
                    let outcome = Deferral { arrival: index, step: number, successor, valuations };
                    self.pass(graph, problem, outcome, !self.breadth_first, const_synth)?;
                }
            }
        }
        if unknown != SetId::NONE {
            self.postponed.push(Arrival { valuations: unknown, ..arrival });
        }
        Ok(())
    }

    fn note_firing(
        &mut self,
        graph: &mut Graph,
        problem: &Problem,
        arrival: u32,
        number: StepId,
        step: &Step,
    ) -> Result<(), LimitReached> {
        let edges = graph.edges(step.label);
        edges.iter().for_each(|edge| self.fired[edge.index()] = self.fired[edge.index()].min(arrival));
        if let Target::Faults(faults) = &self.target
            && let Some(edge) =
                { problem.supports.faulty_edges(graph, step.label).find(|edge| faults.binary_search(edge).is_ok()) }
        {
            let valuations = graph.space().and(self.arrivals[arrival as usize].valuations, step.fires)?;
            self.hit(graph, Hit { target: 0, valuations, arrival, edge: Some(edge), step: Some(number) })?;
        }
        Ok(())
    }

    /// Follows one outcome.
    pub(super) fn pass(
        &mut self,
        graph: &mut Graph,
        problem: &Problem,
        outcome: Deferral,
        may_defer: bool,
        const_synth: &mut Picks,
    ) -> Result<(), Interruption> {
        let Deferral { arrival: parent, successor, valuations, .. } = outcome;
        let (step, target) = (graph.step(outcome.step), graph.successor(successor).target());
        if !graph.successor(successor).is_exact() {
            if self.covers(graph, target, [valuations, step.fires], const_synth)? {
                return Ok(());
            }
            if may_defer && self.reached(target) == SetId::NONE {
                self.waiting.push(Priority::Deferred, self.deferrals.len() as u32);
                self.deferrals.push(outcome);
                return Ok(());
            }
            // The larger node may have given way to one larger still.
            if self.wanted == SetId::NONE
                || self.cover_above(graph, target, [valuations, step.fires], const_synth)?.is_some()
            {
                self.pruned |= self.wanted == SetId::NONE;
                return Ok(());
            }
        }
        let node = graph.refine(self.arrivals[parent as usize].node, &step, successor)?;
        if self.breadth_first && self.find_cover(graph, node, valuations, const_synth)?.is_some() {
            return Ok(());
        }
        self.arrive(
            graph,
            problem,
            Arrival { node, valuations, parent, outcome: Some(step.outcome(successor)), done: false },
        )
    }

    fn cover_above(
        &self,
        graph: &mut Graph,
        mut node: NodeId,
        sets: [SetId; 2],
        const_synth: &Picks,
    ) -> Result<Option<NodeId>, LimitReached> {
        while let Some(larger) = graph.above(node) {
            if self.covers(graph, larger, sets, const_synth)? {
                return Ok(Some(larger));
            }
            node = larger;
        }
        Ok(None)
    }

    fn accelerate(&mut self, graph: &mut Graph, problem: &Problem, index: u32) -> Result<(), Interruption> {
        let Some(epsilon) = self.epsilon.clone() else { return Ok(()) };
        let arrival = self.arrivals[index as usize];
        let run: Vec<_> = self.ancestry(index).take(LONGEST_CYCLE).copied().collect();
        let returns = (1..run.len()).filter(|&back| graph.same_discrete_state(run[back].node, arrival.node));
        for back in returns.take(2).collect::<Vec<_>>() {
            let cycle: Vec<_> = run[..back].iter().rev().filter_map(|arrival| arrival.outcome).collect();
            if let Some(node) = graph.accelerate(arrival.node, &cycle, &epsilon)? {
                self.arrive(graph, problem, Arrival { node, parent: index, outcome: None, ..arrival })?;
            }
        }
        Ok(())
    }
}
