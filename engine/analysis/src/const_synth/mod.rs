//! The paper's `ConstSynth`: the valuations at which a model is consistent.
//!
//! The paper's equation keeps a state if each of its steps either does not fire, or has a feasible support among the
//! states kept. This module finds the complement on the fly, as a least fixpoint over sets of valuations. A node is
//! *bad* where some step fires and has no feasible support among successors that are not bad (`infeasible`, in `visit`).
//!
//! `bad` grows backwards from faulty steps along exact edges, and is always proved. Exploration goes forwards from the
//! nodes whose consistency is *needed*. A smaller zone inherits consistency from a larger one, so a node may be
//! *covered* by a larger one, and a subsumption edge may stay, but only while the larger node is not bad at a valuation
//! that matters; otherwise the node is opened, or the edge refined. Once nothing is left to do at a valuation, each
//! needed node that is not bad there has a pick among such nodes, and so is *good*: consistent.
//!
//! A node's sets are read within its own valuations, so `SetId::ALL` means all of those, and most of the search needs no
//! geometry at all.

mod fixpoints;
mod visit;

use pipta_model::EdgeId;
use pipta_polyhedra::{LimitReached, SetId};

use crate::graph::{Graph, NodeId, ROOT, Step, Successor, SuccessorId};
use crate::interruption::Interruption;
use crate::problem::Problem;
use crate::waiting::{Priority, Waiting};

const END: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Fresh,
    /// No automaton can get from here to a faulty edge.
    Harmless,
    Covered(NodeId),
    Open,
}

#[derive(Clone, Copy)]
struct Mark {
    role: Role,
    /// Where the consistency of the node matters to a node that is asked about.
    need: SetId,
    /// Where the node is proved inconsistent.
    bad: SetId,
    /// Where a faulty edge may lie ahead, whether or not it can be avoided.
    fault_ahead: SetId,
    /// Where the node was found consistent while other work was still waiting.
    settled: SetId,
    /// The head of a list of the nodes that depend on this one.
    watchers: u32,
    queued: bool,
    /// The node is reached along outcomes that cannot be 0, so where it is bad the initial state is.
    unavoidable: bool,
}

impl Mark {
    const FRESH: Self = Self {
        role: Role::Fresh,
        need: SetId::NONE,
        bad: SetId::NONE,
        fault_ahead: SetId::NONE,
        settled: SetId::NONE,
        watchers: END,
        queued: false,
        unavoidable: false,
    };
}

pub(crate) struct ConstSynth {
    /// The faulty edges that count. A step whose faulty edges are all others is ignored.
    faults: Vec<EdgeId>,
    /// By location: its automaton can get from there to one of those edges.
    risky: Vec<bool>,
    marks: Vec<Mark>,
    /// This solver's copy of the successor edges, since other searches redirect the shared ones.
    successors: Vec<Successor>,
    watchers: Vec<(NodeId, u32)>,
    waiting: Waiting<NodeId>,
    /// Open nodes to look at again, which goes before any exploration.
    woken: Vec<NodeId>,
    requests: Vec<(NodeId, SetId)>,
    /// The valuations that matter, a set that only shrinks.
    wanted: SetId,
    /// The valuations at which nothing is left to do.
    exhausted: SetId,
    /// The last run ended with nothing left to do.
    idle: bool,
    /// Goes on at valuations where the initial state is inconsistent.
    thorough: bool,
    tracks_faults: bool,
    /// Covers nothing and promotes nothing, so that what it finds lies near the initial state.
    breadth_first: bool,
}

impl ConstSynth {
    /// Asks about the initial state. `faults` is sorted.
    pub fn new(problem: &Problem, faults: &[EdgeId]) -> Self {
        let sources = faults.iter().map(|&edge| problem.model.edge(edge).source);
        Self {
            faults: faults.to_vec(),
            risky: problem.supports.possible.leads_to(problem.model, sources),
            marks: Vec::new(),
            successors: Vec::new(),
            watchers: Vec::new(),
            waiting: Waiting::default(),
            woken: Vec::new(),
            requests: vec![(ROOT, SetId::ALL)],
            wanted: SetId::ALL,
            exhausted: SetId::NONE,
            idle: false,
            thorough: false,
            tracks_faults: false,
            breadth_first: false,
        }
    }

    pub fn thorough(self) -> Self {
        Self { thorough: true, ..self }
    }

    pub fn breadth_first(self) -> Self {
        Self { breadth_first: true, ..self }
    }

    /// Needed for [`Self::safe`].
    pub fn tracking_faults(self) -> Self {
        Self { tracks_faults: true, ..self }
    }

    /// Stops caring about valuations at which the initial state is known to be inconsistent.
    pub fn forget(&mut self, graph: &mut Graph, valuations: SetId) -> Result<(), LimitReached> {
        self.wanted = graph.space().minus(self.wanted, valuations)?;
        Ok(())
    }

    /// Asks about a node in the next run.
    pub fn request(&mut self, node: NodeId, valuations: SetId) {
        self.requests.push((node, valuations));
    }

    #[inline]
    fn mark(&self, node: NodeId) -> &Mark {
        self.marks.get(node.index()).unwrap_or(&Mark::FRESH)
    }

    #[inline]
    fn mark_mut(&mut self, node: NodeId) -> &mut Mark {
        if node.index() >= self.marks.len() {
            self.marks.resize(node.index() + 1, Mark::FRESH);
        }
        &mut self.marks[node.index()]
    }

    /// Where a node is proved inconsistent.
    pub fn bad(&self, node: NodeId) -> SetId {
        self.mark(node).bad
    }

    /// Where a node is proved consistent.
    pub fn good(&self, graph: &mut Graph, node: NodeId) -> Result<SetId, LimitReached> {
        let mark = self.mark(node);
        let exhausted = self.exhausted_except(graph, mark, mark.bad)?;
        graph.space().or(exhausted, mark.settled)
    }

    /// Where a node is proved to lead to no inconsistent state.
    pub fn safe(&self, graph: &mut Graph, node: NodeId) -> Result<SetId, LimitReached> {
        debug_assert!(self.tracks_faults);
        self.exhausted_except(graph, self.mark(node), self.mark(node).fault_ahead)
    }

    fn exhausted_except(&self, graph: &mut Graph, mark: &Mark, except: SetId) -> Result<SetId, LimitReached> {
        if mark.role == Role::Harmless {
            return Ok(SetId::ALL);
        }
        let rest = graph.space().minus(mark.need, except)?;
        graph.space().and(rest, self.exhausted)
    }

    /// The valuations at which nothing is left to explore.
    pub fn exhausted(&self) -> SetId {
        self.exhausted
    }

    /// Whether the search has ended without meeting a faulty step.
    pub fn met_no_fault(&self) -> bool {
        self.idle && self.wanted == SetId::ALL && self.marks.iter().all(|mark| mark.bad == SetId::NONE)
    }

    /// The nodes whose steps the solver has looked at.
    pub fn is_open(&self, node: NodeId) -> bool {
        self.mark(node).role == Role::Open
    }

    /// The successor edge of an open node that the solver relies on.
    #[inline]
    pub fn successor(&self, successor: SuccessorId) -> Successor {
        self.successors[successor.index()]
    }

    pub fn cover_of(&self, node: NodeId) -> Option<NodeId> {
        if let Role::Covered(cover) = self.mark(node).role { Some(cover) } else { None }
    }

    /// After an interruption, [`Self::settle`] finds what is proved so far.
    pub fn run(&mut self, graph: &mut Graph, problem: &Problem) -> Result<(), Interruption> {
        (self.idle, self.exhausted) = (false, SetId::NONE);
        for (node, valuations) in std::mem::take(&mut self.requests) {
            self.demand(graph, node, valuations)?;
        }
        while let Some((priority, node)) =
            self.woken.pop().map(|node| (Priority::Promoted, node)).or_else(|| self.waiting.pop(graph))
        {
            if !std::mem::take(&mut self.mark_mut(node).queued) {
                continue;
            }
            if let Err(interruption) = self.visit(graph, problem, node) {
                self.mark_mut(node).queued = true;
                self.waiting.put_back(priority, node);
                return Err(interruption);
            }
        }
        (self.idle, self.exhausted) = (true, self.wanted);
        Ok(())
    }

    /// `[good, bad]`: where a successor is proved consistent, and where inconsistent. If the solver is idle, it first
    /// decides all of `within`; otherwise it takes that up in its next run.
    pub fn decide(
        &mut self,
        graph: &mut Graph,
        problem: &Problem,
        from: (NodeId, &Step, SuccessorId),
        within: SetId,
    ) -> Result<[SetId; 2], Interruption> {
        loop {
            let successor = graph.successor(from.2);
            let target = successor.target();
            let (good, bad) = (self.good(graph, target)?, self.bad(target));
            if !successor.is_exact() && graph.space().meets(bad, within)? {
                graph.refine(from.0, from.1, from.2)?;
                continue;
            }
            let decided = graph.space().or(good, bad)?;
            let within = graph.space().and(within, self.wanted)?;
            if !graph.space().subset(within, decided)? {
                self.request(target, within);
                if self.idle {
                    self.run(graph, problem)?;
                    continue;
                }
            }
            return Ok([good, if successor.is_exact() { bad } else { SetId::NONE }]);
        }
    }

    /// For each outcome of a step, the part of `valuations` at which a consistent pick is known to make it positive. Adds to
    /// `unknown` where there may be more.
    pub fn positive(
        &mut self,
        graph: &mut Graph,
        problem: &Problem,
        (node, step): (NodeId, &Step),
        valuations: SetId,
        unknown: &mut SetId,
    ) -> Result<Vec<SetId>, Interruption> {
        let within = graph.space().and(valuations, step.fires)?;
        let mut doubtful = Vec::new();
        for successor in step.successors() {
            let mut doubt = SetId::NONE;
            if problem.supports.possible.follows(graph, step.outcome(successor)) {
                let [good, bad] = self.decide(graph, problem, (node, step, successor), within)?;
                doubt = graph.space().minus(within, good)?;
                let open = graph.space().minus(doubt, bad)?;
                *unknown = graph.space().or(*unknown, open)?;
            }
            doubtful.push(doubt);
        }
        Ok(problem.supports.positive(graph, step, within, &doubtful)?)
    }

    fn demand(&mut self, graph: &mut Graph, node: NodeId, valuations: SetId) -> Result<(), LimitReached> {
        let mark = *self.mark_mut(node);
        if mark.need == SetId::ALL || mark.need == valuations {
            return Ok(());
        }
        if mark.need == SetId::NONE && !graph.locations(node).any(|location| self.risky[location.index()]) {
            *self.mark_mut(node) = Mark { role: Role::Harmless, need: SetId::ALL, ..mark };
            return Ok(());
        }
        let own = graph.valuations(node);
        let space = graph.space();
        let new = if mark.need == SetId::NONE { valuations } else { space.minus(valuations, mark.need)? };
        if space.meets(new, own)? {
            let need = space.or(mark.need, valuations)?;
            self.mark_mut(node).need = if space.subset(own, need)? { SetId::ALL } else { need };
            self.enqueue(graph, node);
        }
        Ok(())
    }

    fn enqueue(&mut self, graph: &Graph, node: NodeId) {
        let mark = self.mark_mut(node);
        match mark.role {
            _ if std::mem::replace(&mut mark.queued, true) => {}
            Role::Open => self.woken.push(node),
            _ => self.waiting.push(if self.breadth_first { Priority::Wide } else { Priority::of(graph, node) }, node),
        }
    }

    fn watch(&mut self, node: NodeId, watcher: NodeId) {
        let head = self.watchers.len() as u32;
        let next = std::mem::replace(&mut self.mark_mut(node).watchers, head);
        self.watchers.push((watcher, next));
    }

    /// Takes over the graph's present version of a successor edge.
    fn adopt(&mut self, graph: &Graph, successor: SuccessorId) {
        if successor.index() >= self.successors.len() {
            self.successors.resize(successor.index() + 1, Successor::default());
        }
        self.successors[successor.index()] = graph.successor(successor);
    }

    fn watchers(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let link = |index: u32| self.watchers.get(index as usize);
        std::iter::successors(link(self.mark(node).watchers), move |&&(_, next)| link(next))
            .map(|&(watcher, _)| watcher)
    }

    fn is_unavoidable(&self, node: NodeId) -> bool {
        !self.thorough && (node == ROOT || self.mark(node).unavoidable)
    }

    /// Where the node is needed and not known to be bad.
    fn live(&self, graph: &mut Graph, node: NodeId) -> Result<SetId, LimitReached> {
        graph.space().minus(self.mark(node).need, self.mark(node).bad)
    }

    /// The valuations at which there is still something to find out about a node.
    fn scope(&self, graph: &mut Graph, node: NodeId) -> Result<SetId, LimitReached> {
        let (live, own) = (self.live(graph, node)?, graph.valuations(node));
        let live = graph.space().and(live, self.wanted)?;
        graph.space().and(live, own)
    }

    fn matters(&self, graph: &mut Graph, node: NodeId) -> Result<bool, LimitReached> {
        let (live, own) = (self.live(graph, node)?, graph.valuations(node));
        let live = graph.space().and(live, self.wanted)?;
        graph.space().meets(live, own)
    }
}
