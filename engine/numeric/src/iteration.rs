//! Interval iteration (Haddad and Monmege, "Interval iteration algorithm for MDPs and IMDPs", 2018), one component at a
//! time. The true values solve the equations, which are monotone, so bounds on successors give bounds on a node.

use pipta_polyhedra::{Budget, LimitReached};

use crate::attractor::{Coalition, ranks};
use crate::bounds::{Bounds, Side, exactly};
use crate::components::is_cyclic;
use crate::elimination::{Fuel, Stop};
use crate::game::NodeId;
use crate::policy_iteration::solve_component;
use crate::system::System;

/// How many nodes are evaluated between looks at the budget.
const WORK_PER_LOOK: usize = 1 << 14;

/// A component that has not converged after this many sweeps is also tried in exact arithmetic.
const PATIENCE: usize = 512;

/// The bounds of every node, and what is needed to narrow them.
pub(crate) struct Iteration {
    pub bounds: Vec<Bounds>,
    /// By node: a candidate for a first finite upper bound on a cost.
    guesses: Vec<f64>,
    ranks: Vec<u32>,
    /// How many nodes have been evaluated.
    pub work: usize,
    next_look: usize,
}

impl Iteration {
    pub fn new(system: &System) -> Self {
        Self { bounds: system.first_bounds(), guesses: Vec::new(), ranks: Vec::new(), work: 0, next_look: 0 }
    }

    #[inline]
    pub fn spend(&mut self, work: usize, budget: &Budget) -> Result<(), LimitReached> {
        self.work += work;
        if self.work >= self.next_look {
            self.next_look = self.work + WORK_PER_LOOK;
            budget.check_now()?;
        }
        Ok(())
    }

    /// See [`ranks`].
    pub fn ranks(&mut self, system: &System) -> &[u32] {
        if self.ranks.is_empty() {
            self.ranks = ranks(&system.game, Coalition::with_aim(system.prefix, system.mover));
        }
        &self.ranks
    }

    /// Narrows a component until it is within `tolerance` of its exits' width, and tells whether `sweeps` were enough.
    pub fn narrow(
        &mut self,
        system: &System,
        component: usize,
        (sweeps, tolerance): (usize, f64),
        budget: &Budget,
    ) -> Result<bool, LimitReached> {
        let nodes = system.components.get(component);
        if !is_cyclic(&system.game, nodes) {
            self.sweep(system, nodes, 0.0);
            return self.spend(1, budget).map(|()| true);
        }
        let inherited = system.exits(component).map(|exit| self.bounds[exit.index()].width()).fold(0.0, f64::max);
        let target = inherited + tolerance;
        for _ in 0..sweeps {
            self.spend(nodes.len(), budget)?;
            let guessing = self.bounds[nodes[0].index()].high == f64::INFINITY && self.guess(system, component);
            match self.sweep(system, nodes, target) {
                (true, _) if !guessing => return Ok(true),
                (_, false) if !guessing => break,
                _ => {}
            }
        }
        if sweeps < PATIENCE {
            return Ok(false);
        }
        match self.solve_exactly(system, component, &mut Fuel::new(sweeps.saturating_mul(nodes.len()) / 8, budget)) {
            Ok(()) => Ok(true),
            Err(Stop::Fuel) => Ok(false),
            Err(Stop::Limit(limit)) => Err(limit),
        }
    }

    /// Tells whether every node is within `width`, and whether any changed.
    #[inline]
    fn sweep(&mut self, system: &System, nodes: &[NodeId], width: f64) -> (bool, bool) {
        let (mut narrow, mut changed) = (true, false);
        for &node in nodes {
            let (old, new) = (self.bounds[node.index()], system.evaluate(node, &self.bounds));
            let new = new.meet(old);
            self.bounds[node.index()] = new;
            narrow &= new.is_within(width);
            changed |= new != old;
        }
        (narrow, changed)
    }

    /// One sweep towards finite upper bounds on costs. Tells whether more are worth making.
    ///
    /// The guesses approach the values with an extra cost in every node, at which the true equations hold with room to
    /// spare. Values that the equations strictly lower are upper bounds, and the mover's best arcs then end every run.
    fn guess(&mut self, system: &System, component: usize) -> bool {
        let nodes = system.components.get(component);
        let exits = system.exits(component).map(|exit| self.bounds[exit.index()].high);
        let extra = exits.chain(nodes.iter().map(|&node| system.cost(node).high)).fold(f64::MIN_POSITIVE, f64::max);
        if extra == f64::INFINITY {
            return false;
        }
        self.guesses.resize(system.game.len(), 0.0);
        let Self { bounds, guesses, .. } = self;
        let evaluate = |node: NodeId, guesses: &[f64]| {
            system.bellman(node, Side::High, |target| match system.component_of[target.index()] == component as u32 {
                true => guesses[target.index()],
                false => bounds[target.index()].high,
            })
        };
        let mut calm = true;
        for &node in nodes {
            let raised = evaluate(node, guesses) + extra;
            calm &= raised - std::mem::replace(&mut guesses[node.index()], raised) < extra / 2.0;
        }
        if calm && nodes.iter().all(|&node| evaluate(node, guesses) < guesses[node.index()]) {
            nodes.iter().for_each(|node| bounds[node.index()].high = guesses[node.index()]);
        }
        true
    }

    /// For a component that mixes too slowly to iterate: solves it for each side of its exits' bounds.
    fn solve_exactly(&mut self, system: &System, component: usize, fuel: &mut Fuel) -> Result<(), Stop> {
        self.ranks(system);
        for side in Side::BOTH {
            let exit = |node: NodeId| exactly(self.bounds[node.index()].get(side));
            let values = solve_component(system, component, &self.ranks, exit, fuel)?;
            for (node, value) in system.components.get(component).iter().zip(&values) {
                let (known, value) = (&mut self.bounds[node.index()], Bounds::of(value));
                match side {
                    Side::Low => known.low = known.low.max(value.low),
                    Side::High => known.high = known.high.min(value.high),
                }
            }
        }
        Ok(())
    }
}
