//! Settles all that the graph alone decides, and leaves equations with one solution.

use pipta_model::Aim;
use pipta_polyhedra::{Budget, LimitReached, Rational};

use crate::attractor::{Coalition, almost_surely, attractor};
use crate::components::end_components;
use crate::game::{Arc, DistributionId, Game, Kind, NodeId, Predecessors};
use crate::query::{Objective, Query, Role};

/// The value of a node that has no arcs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Terminal {
    Zero,
    One,
    Infinite,
}

/// A game with the nodes of the original, and the same values. The mover can end every run with probability 1.
pub(crate) struct Reduction {
    pub game: Game,
    /// By node. No arc leads to an infinite one.
    pub terminals: Vec<Terminal>,
}

impl Reduction {
    /// Ends runs where the roles say.
    pub fn new(mut game: Game, query: &Query) -> Self {
        let mut terminals = vec![Terminal::Zero; game.len()];
        for (node, role) in game.nodes().zip(&query.roles) {
            if *role != Role::Open {
                game.clear(node);
            }
            terminals[node.index()] = match (role, query.is_cost()) {
                (Role::Reached, false) => Terminal::One,
                (Role::Open | Role::Missed, true) => Terminal::Infinite,
                _ => Terminal::Zero,
            };
        }
        Self { game, terminals }
    }

    /// For a query without a bound.
    pub fn of(game: &Game, query: &Query, budget: &Budget) -> Result<Self, LimitReached> {
        let mut reduction = Self::new(game.clone(), query);
        match &query.objective {
            Objective::Cost(costs) => {
                reduction.settle_costs(query, costs, budget)?;
                reduction.collapse(query, |node| costs[node.index()].is_zero(), budget)?;
            }
            _ => {
                reduction.settle_probabilities(query, budget)?;
                reduction.collapse(query, |_| true, budget)?;
            }
        }
        Ok(reduction)
    }

    pub fn is(&self, node: NodeId, terminal: Terminal) -> bool {
        self.game.arcs(node).is_empty() && self.terminals[node.index()] == terminal
    }

    pub fn settle(&mut self, value: Terminal, chosen: impl Fn(NodeId) -> bool) {
        for node in self.game.nodes().filter(|&node| chosen(node)) {
            self.game.clear(node);
            self.terminals[node.index()] = value;
        }
    }

    fn settle_probabilities(&mut self, query: &Query, budget: &Budget) -> Result<(), LimitReached> {
        let (predecessors, movers) = (Predecessors::new(&self.game), Coalition::with_aim(query.prefix, query.mover()));
        let (best, worst) =
            if query.mover() == Aim::Max { (Terminal::One, Terminal::Zero) } else { (Terminal::Zero, Terminal::One) };
        let hopeful =
            attractor(&self.game, &predecessors, movers, self.game.nodes().filter(|&node| self.is(node, best)));
        let sure = almost_surely(&self.game, &predecessors, movers, |node| self.is(node, best), budget)?;
        self.settle(worst, |node| !hopeful[node.index()]);
        self.settle(best, |node| sure[node.index()]);
        Ok(())
    }

    fn settle_costs(&mut self, query: &Query, costs: &[Rational], budget: &Budget) -> Result<(), LimitReached> {
        let (game, predecessors) = (&self.game, Predecessors::new(&self.game));
        let [least, most] = [Aim::Min, Aim::Max].map(|aim| Coalition::with_aim(query.prefix, aim));
        let reached = |node: NodeId| query.roles[node.index()] == Role::Reached;
        let dear = |node: NodeId| !costs[node.index()].is_zero() && !game.arcs(node).is_empty();
        let not = |set: Vec<bool>| set.into_iter().map(|member| !member).collect::<Vec<_>>();
        let (finite, free) = if query.mover() == Aim::Min {
            let mut gratis = game.clone();
            game.nodes().filter(|&node| dear(node)).for_each(|node| gratis.clear(node));
            let free = almost_surely(&gratis, &Predecessors::new(&gratis), least, reached, budget)?;
            (almost_surely(game, &predecessors, least, reached, budget)?, free)
        } else {
            // A cycle that costs something may be taken any number of times before the run ends.
            let cycles = end_components(game, &predecessors, game.nodes().collect(), budget, |_, _| Vec::new())?;
            let pumps = cycles.into_iter().filter(|members| members.iter().any(|&node| dear(node))).flatten();
            let hopeful = attractor(game, &predecessors, Coalition::BOTH, game.nodes().filter(|&node| reached(node)));
            let infinite = pumps.chain(game.nodes().filter(|node| !hopeful[node.index()]));
            let paying = attractor(game, &predecessors, most, game.nodes().filter(|&node| dear(node)));
            (not(attractor(game, &predecessors, most, infinite)), not(paying))
        };
        self.settle(Terminal::Zero, |node| free[node.index()]);
        self.settle(Terminal::Infinite, |node| !finite[node.index()]);
        self.game.restrict(|_, arc| finite[arc.target.index()]);
        Ok(())
    }

    /// Replaces each end component of `free` nodes by a choice among its exits, since the mover can get to any of them.
    /// That fails where the other side has a say, and the equations may then have several solutions.
    pub fn collapse(
        &mut self,
        query: &Query,
        free: impl Fn(NodeId) -> bool,
        budget: &Budget,
    ) -> Result<(), LimitReached> {
        let (game, prefix) = (&mut self.game, query.prefix);
        if prefix.scheduler != query.mover() || (prefix.implementation != prefix.scheduler && game.picks_supports) {
            return Ok(());
        }
        let among = game.nodes().filter(|&node| free(node) && !game.arcs(node).is_empty()).collect();
        for mut members in end_components(game, &Predecessors::new(game), among, budget, |_, _| Vec::new())? {
            members.sort_unstable();
            let targets = members.iter().flat_map(|&member| game.targets(member));
            let mut exits: Vec<_> = targets.filter(|target| members.binary_search(target).is_err()).collect();
            exits.sort_unstable();
            exits.dedup();
            game.define(members[0], Kind::Scheduler, exits.into_iter().map(Arc::from));
            for &member in &members[1..] {
                game.define(member, Kind::Chance(DistributionId::CERTAIN), [members[0].into()]);
            }
        }
        Ok(())
    }
}
