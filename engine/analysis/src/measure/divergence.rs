//! The schedulers that count: those under which time grows without bound, or the run ends, with probability 1.
//!
//! A run can stay in an end component while time diverges exactly if some time can pass in it, and every clock that it
//! bounds from above is also reset in it (Alur, Courcoubetis and Dill, "Model-checking in dense real-time", 1993).

use std::collections::VecDeque;

use pipta_numeric::{Coalition, Game, NodeId, Predecessors, almost_surely, attractor, end_components};
use pipta_polyhedra::{Budget, LimitReached};

use super::abstraction::Abstraction;
use super::arena::{Arena, Move};
use super::product::EffectId;
use super::timing::Timing;

pub(super) struct Divergence<'a> {
    pub abstraction: &'a Abstraction,
    pub timing: &'a Timing,
    pub arena: &'a Arena,
    pub budget: &'a Budget,
}

/// An arena with a state in which no scheduler counts.
pub(super) struct Timelock {
    /// The outcomes that lead to a state from which no run lets time diverge or ends.
    pub run: Vec<EffectId>,
    /// The arena without such states, and without the choices that risk them. `None` if the initial state is one.
    pub rest: Option<Arena>,
}

impl Divergence<'_> {
    /// The clocks that an arc resets.
    fn resets(&self, arc: pipta_numeric::Arc) -> impl Iterator<Item = u32> {
        let lists = Move::of(arc.label).effect().and_then(|effect| {
            let target = self.abstraction.product.target(effect)?;
            Some(self.timing.clocks[target.index()].iter().zip(&self.timing.origins[effect.index()]))
        });
        lists.into_iter().flatten().filter(|(_, origin)| **origin == 0).map(|(clock, _)| *clock)
    }

    fn bounded(&self, node: NodeId) -> &[u32] {
        self.arena.block(node).map_or(&[], |block| &self.abstraction.quotient.bounded[block.index()])
    }

    fn lasts(&self, node: NodeId) -> bool {
        self.arena.block(node).is_some_and(|block| self.abstraction.quotient.lasts[block.index()])
    }

    /// The nodes of the end components `among` some nodes in which time can diverge.
    pub fn divergent(&self, predecessors: &Predecessors, among: Vec<NodeId>) -> Result<Vec<NodeId>, LimitReached> {
        let (game, mut reset) = (&self.arena.game, rustc_hash::FxHashSet::default());
        let components = end_components(game, predecessors, among, self.budget, |members, inside| {
            if !members.iter().any(|&node| self.lasts(node)) {
                return members.to_vec();
            }
            let arcs = members.iter().flat_map(|&node| game.arcs(node)).filter(|arc| inside(arc.target));
            reset.clear();
            reset.extend(arcs.flat_map(|&arc| self.resets(arc)));
            members
                .iter()
                .copied()
                .filter(|&node| !self.bounded(node).iter().all(|clock| reset.contains(clock)))
                .collect()
        })?;
        Ok(components.concat())
    }

    /// Whether some end component `among` some nodes stops time.
    pub fn can_stop_time(&self, among: &[NodeId]) -> Result<bool, LimitReached> {
        let components =
            |game: &Game, among| end_components(game, &Predecessors::new(game), among, self.budget, |_, _| Vec::new());
        if !components(&self.arena.game, among.iter().copied().filter(|&node| !self.lasts(node)).collect())?.is_empty()
        {
            return Ok(true);
        }
        let clocks: std::collections::BTreeSet<_> = among.iter().flat_map(|&node| self.bounded(node)).collect();
        for clock in clocks {
            let running =
                self.arena.changed(|game| game.restrict(|_, arc| self.resets(arc).all(|reset| reset != *clock)));
            if components(&running.game, among.to_vec())?
                .iter()
                .flatten()
                .any(|&node| self.bounded(node).contains(clock))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn timelock(&self) -> Result<Option<Timelock>, LimitReached> {
        let (game, predecessors) = (&*self.arena.game, Predecessors::new(&self.arena.game));
        let mut counts = vec![false; game.len()];
        counts[Arena::END.index()] = true;
        let leads_on = |counts: &[bool]| {
            attractor(game, &predecessors, Coalition::BOTH, game.nodes().filter(|node| counts[node.index()]))
        };
        // If a run can end from everywhere, some scheduler ends it with probability 1.
        if leads_on(&counts).contains(&false) {
            self.divergent(&predecessors, game.nodes().collect())?
                .into_iter()
                .for_each(|node| counts[node.index()] = true);
        }
        let hopeful = leads_on(&counts);
        let Some(run) = shortest_run(game, |node| !hopeful[node.index()] && self.arena.block(node).is_some()) else {
            return Ok(None);
        };
        let safe = almost_surely(game, &predecessors, Coalition::BOTH, |node| counts[node.index()], self.budget)?;
        let restrict = |game: &mut Game| game.restrict(|node, arc| safe[node.index()] && safe[arc.target.index()]);
        Ok(Some(Timelock { run, rest: safe[Game::ROOT.index()].then(|| self.arena.changed(restrict)) }))
    }
}

fn shortest_run(game: &Game, wanted: impl Fn(NodeId) -> bool) -> Option<Vec<EffectId>> {
    let (mut parents, mut queue) = (vec![None; game.len()], VecDeque::from([Game::ROOT]));
    while let Some(node) = queue.pop_front() {
        if wanted(node) {
            let labels =
                std::iter::successors(parents[node.index()], |(parent, _): &(NodeId, _)| parents[parent.index()]);
            let mut run: Vec<_> = labels.filter_map(|(_, label)| Move::of(label).effect()).collect();
            run.reverse();
            return Some(run);
        }
        for arc in game.arcs(node).iter().filter(|arc| arc.target != Game::ROOT) {
            parents[arc.target.index()].get_or_insert_with(|| {
                queue.push_back(arc.target);
                (node, arc.label)
            });
        }
    }
    None
}
