//! The search's work on one arrival: covering it, or following its outcomes.

use pipta_polyhedra::{LimitReached, SetId};

use super::{Arrival, Consistency, Deferral, Hit, Quarry, Reach};
use crate::graph::{Graph, Halt, NodeId, Step};
use crate::solve::waiting::Lane;
use crate::solve::{Problem, Solver};

/// How far back along a run a cycle is looked for.
const LONGEST_CYCLE: usize = 64;

impl Reach {
    /// Whether `larger` stands in for a smaller node, which is reached at `valuations` within `own`.
    #[inline]
    fn covers(
        &self,
        graph: &mut Graph,
        larger: NodeId,
        [valuations, own]: [SetId; 2],
        solver: &Consistency,
    ) -> Result<bool, LimitReached> {
        let mut covered = self.reached(larger);
        if let Some(solver) = solver.as_deref().filter(|_| covered != SetId::NONE) {
            let safe = solver.safe(graph, larger)?;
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
        solver: &Consistency,
    ) -> Result<Option<NodeId>, LimitReached> {
        let sets = [valuations, graph.valuations(node)];
        if let Some(larger) = self.cover_above(graph, node, sets, solver)? {
            return Ok(Some(larger));
        }
        let mut peers = Vec::new();
        if graph.above(node).is_some() && !graph.is_expanded(node) {
            for peer in graph.peers(node).collect::<Vec<_>>() {
                if self.covers(graph, peer, sets, solver)? {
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
        solver: &mut Consistency,
    ) -> Result<(), Halt> {
        graph.space().budget().check()?;
        let arrival @ Arrival { node, valuations, .. } = self.arrivals[index as usize];
        if !self.worth_visiting(graph, arrival)? {
            self.pruned = true;
            return Ok(());
        }
        if !self.breadth_first
            && let Some(cover) = self.find_cover(graph, node, valuations, solver)?
        {
            // It takes this node's turn. Otherwise ever larger nodes could put the work off for ever.
            let latest = self.reached[cover as usize].1;
            if !self.arrivals[latest as usize].done {
                self.waiting.push(Lane::Promoted, latest);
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
            self.note_firing(graph, index, &step)?;
            let positive = match solver {
                Some(solver) => Some(positive(graph, problem, solver, arrival, &step, &mut unknown)?),
                None => None,
            };
            for (outcome, slot) in step.slots.clone().enumerate() {
                let valuations = positive.as_ref().map_or(valuations, |positive| positive[outcome]);
                let known = solver.is_none() && self.reached(graph.slot(slot).target()) == SetId::ALL;
                if !known && valuations != SetId::NONE && self.route.follows(graph, step.turn(slot)) {
                    let outcome = Deferral { arrival: index, step: number, slot, valuations };
                    self.pass(graph, problem, outcome, !self.breadth_first, solver)?;
                }
            }
        }
        if unknown != SetId::NONE {
            self.postponed.push(Arrival { valuations: unknown, ..arrival });
        }
        Ok(())
    }

    fn note_firing(&mut self, graph: &mut Graph, arrival: u32, step: &Step) -> Result<(), LimitReached> {
        let edges = graph.edges(step.label);
        edges.iter().for_each(|edge| self.fired[edge.index()] = self.fired[edge.index()].min(arrival));
        if let Quarry::Faults(faults) = &self.quarry
            && let Some(&edge) = edges.iter().find(|edge| faults.binary_search(edge).is_ok())
        {
            let valuations = graph.space().and(self.arrivals[arrival as usize].valuations, step.fires)?;
            self.hit(graph, Hit { target: 0, valuations, arrival, edge: Some(edge) })?;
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
        solver: &mut Consistency,
    ) -> Result<(), Halt> {
        let Deferral { arrival: parent, slot, valuations, .. } = outcome;
        let (step, target) = (graph.step(outcome.step), graph.slot(slot).target());
        if !graph.slot(slot).is_exact() {
            if self.covers(graph, target, [valuations, step.fires], solver)? {
                return Ok(());
            }
            if may_defer && self.reached(target) == SetId::NONE {
                self.waiting.push(Lane::Deferred, self.deferrals.len() as u32);
                self.deferrals.push(outcome);
                return Ok(());
            }
            // The larger node may have given way to one larger still.
            if self.wanted == SetId::NONE
                || self.cover_above(graph, target, [valuations, step.fires], solver)?.is_some()
            {
                self.pruned |= self.wanted == SetId::NONE;
                return Ok(());
            }
        }
        let node = graph.refine(self.arrivals[parent as usize].node, &step, slot)?;
        if self.breadth_first && self.find_cover(graph, node, valuations, solver)?.is_some() {
            return Ok(());
        }
        self.arrive(graph, problem, Arrival { node, valuations, parent, turn: Some(step.turn(slot)), done: false })
    }

    fn cover_above(
        &self,
        graph: &mut Graph,
        mut node: NodeId,
        sets: [SetId; 2],
        solver: &Consistency,
    ) -> Result<Option<NodeId>, LimitReached> {
        while let Some(larger) = graph.above(node) {
            if self.covers(graph, larger, sets, solver)? {
                return Ok(Some(larger));
            }
            node = larger;
        }
        Ok(None)
    }

    fn accelerate(&mut self, graph: &mut Graph, problem: &Problem, index: u32) -> Result<(), Halt> {
        let Some(nudge) = self.nudge.clone() else { return Ok(()) };
        let arrival = self.arrivals[index as usize];
        let run: Vec<_> = self.ancestry(index).take(LONGEST_CYCLE).copied().collect();
        let returns = (1..run.len()).filter(|&back| graph.same_discrete_state(run[back].node, arrival.node));
        for back in returns.take(2).collect::<Vec<_>>() {
            let cycle: Vec<_> = run[..back].iter().rev().filter_map(|arrival| arrival.turn).collect();
            if let Some(node) = graph.accelerate(arrival.node, &cycle, &nudge)? {
                self.arrive(graph, problem, Arrival { node, parent: index, turn: None, ..arrival })?;
            }
        }
        Ok(())
    }
}

/// For each outcome of a step, where a consistent pick is known to make it positive. Adds to `unknown` where there
/// may be more.
fn positive(
    graph: &mut Graph,
    problem: &Problem,
    solver: &mut Solver,
    from: Arrival,
    step: &Step,
    unknown: &mut SetId,
) -> Result<Vec<SetId>, Halt> {
    let within = graph.space().and(from.valuations, step.fires)?;
    let mut doubtful = Vec::new();
    for slot in step.slots.clone() {
        let mut doubt = SetId::NONE;
        if problem.rules.possible.follows(graph, step.turn(slot)) {
            let [good, bad] = solver.decide(graph, problem, (from.node, step, slot), within)?;
            doubt = graph.space().minus(within, good)?;
            let open = graph.space().minus(doubt, bad)?;
            *unknown = graph.space().or(*unknown, open)?;
        }
        doubtful.push(doubt);
    }
    Ok(problem.rules.positive(graph, step, within, &doubtful)?)
}
