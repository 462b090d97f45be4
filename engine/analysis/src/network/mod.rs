//! The model compiled for exploration. It knows neither intervals nor goals, so it outlives edits of them.

mod ceilings;
mod condition;
mod domain;
mod formula;
mod layout;
mod outcomes;
mod steps;

pub(crate) use ceilings::constants;
pub(crate) use condition::Geometry;
pub(crate) use domain::domain;
pub(crate) use formula::Formula;
pub(crate) use layout::Layout;
pub(crate) use outcomes::Outcomes;
pub(crate) use pipta_model::{Failure, errors_possible};
pub(crate) use steps::Steps;

use pipta_model::{
    ActionId, Array, AutomatonId, BranchId, ClockId, EdgeId, LocationId, Model, Place, Site, Urgency, VariableId,
};
use pipta_polyhedra::{LimitReached, Linear, Rational, Space};
use pipta_zones::{Ceiling, Ceilings, ParametricZones, Untimed, Zones};

use condition::Condition;

/// How many outcomes a step may have, and how many steps one action may give a state.
const MAX_COMBINATIONS: usize = 1 << 16;

/// How much of the clocks a zone graph keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    /// Nothing.
    Untimed,
    /// What decides which steps can fire from here on.
    Abstract,
    /// The same in parametric zones, which can be accelerated.
    Accelerable,
    /// Every clock, up to the greatest value that it is compared with anywhere.
    Widened,
    /// Everything.
    True,
}

pub(crate) struct Network {
    pub layout: Layout,
    locations: Vec<Location>,
    edges: Vec<Edge>,
    participants: Vec<Vec<AutomatonId>>,
    /// Ceilings that hold in every state, by clock.
    least_ceilings: Vec<Ceilings>,
    /// The scale and the largest constant that a store without parameters was chosen for.
    constants: Option<(Rational, Rational)>,
}

struct Location {
    urgency: Urgency,
    invariant: Condition,
    invariant_reads_variables: bool,
    /// The edges that move alone, or that come first in a joint step, in the model's order.
    leading: Vec<EdgeId>,
    /// The edges that join a step that another automaton leads, sorted.
    following: Vec<(ActionId, EdgeId)>,
    ceilings: Vec<(ClockId, Ceilings)>,
}

struct Edge {
    automaton: AutomatonId,
    /// `None` if it moves alone, which it also does on an action that no other automaton has.
    action: Option<ActionId>,
    guard: Condition,
    effects: Vec<Effect>,
}

struct Effect {
    target: LocationId,
    resets: Vec<ClockId>,
    assignments: Vec<Assignment>,
}

struct Assignment {
    target: Target,
    value: Formula,
    site: Site,
}

enum Target {
    Variable(VariableId),
    Element(Array, Formula, Site),
}

/// The clocks that matter in a discrete state, as a zone numbers them.
#[derive(Default)]
pub(crate) struct Frame {
    /// By the model's number plus 1: the zone's number, or 0.
    pub positions: Vec<u32>,
    /// By the zone's number: the model's number plus 1.
    pub clocks: Vec<u32>,
    pub ceilings: Vec<Ceilings>,
    by_clock: Vec<Ceilings>,
}

impl Network {
    pub fn new(model: &Model, space: Space, precision: Precision) -> Result<(Self, Geometry), LimitReached> {
        let constants = (model.parameters == 0).then(|| constants(model)).flatten();
        let zones: Box<dyn Zones> = match precision {
            Precision::Untimed => Box::new(Untimed::default()),
            Precision::Abstract => ceilings::quickest_store(constants.as_ref(), model.clocks),
            _ => Box::new(ParametricZones::default()),
        };
        let mut geometry = Geometry { zones, space };
        let layout = Layout::new(model);
        let participants = model.participants();
        let mut local = ceilings::local_ceilings(model, &mut geometry)?;
        let least_ceilings = match precision {
            Precision::True => vec![Ceilings::UNBOUNDED; model.clocks],
            Precision::Widened => greatest(model, &local, &mut geometry)?,
            _ => vec![Ceilings::NONE; model.clocks],
        };

        let mut edges = Vec::with_capacity(model.edges.len());
        for id in model.edge_ids() {
            geometry.space.budget().check()?;
            let edge = model.edge(id);
            edges.push(Edge {
                automaton: model.automaton_of(id),
                action: edge.action.filter(|action| participants[action.index()].len() > 1),
                guard: Condition::new(&edge.guard, model, &layout, &mut geometry),
                effects: edge.branches.iter().map(|branch| Effect::new(branch, model, &layout)).collect(),
            });
        }
        let compile = |(location, ceilings): (&pipta_model::Location, &mut Vec<_>)| {
            let follows =
                |id: &EdgeId| edges[id.index()].action.filter(|a| participants[a.index()][0] != location.automaton);
            let mut following: Vec<_> = location.edges.iter().filter_map(|id| Some((follows(id)?, *id))).collect();
            following.sort_unstable();
            let invariant = Condition::new(&location.invariant, model, &layout, &mut geometry);
            Location {
                urgency: location.urgency,
                invariant_reads_variables: invariant.reads_variables(),
                invariant,
                leading: location.edges.iter().filter(|id| follows(id).is_none()).copied().collect(),
                following,
                ceilings: std::mem::take(ceilings),
            }
        };
        let locations = model.locations.iter().zip(&mut local).map(compile).collect();
        Ok((Self { layout, locations, edges, participants, least_ceilings, constants }, geometry))
    }

    /// Compiles edges anew that keep their source and action, unless the zones so far have forgotten something that
    /// they ask about.
    pub fn patch(&mut self, model: &Model, edited: &[EdgeId], geometry: &mut Geometry) -> Result<bool, LimitReached> {
        if let Some((scale, largest)) = &self.constants {
            let fits = |new: (Rational, Rational)| {
                scale.checked_div(&new.0).is_some_and(|ratio| ratio.is_integer()) && new.1 <= *largest
            };
            if !constants(model).is_some_and(fits) {
                return Ok(false);
            }
        }
        let mut estimator = pipta_model::Estimator::new(model);
        for &id in edited {
            let edge = model.edge(id);
            let mut asked = ceilings::of_guard(&edge.guard, model, &mut estimator, geometry);
            for branch in &edge.branches {
                let ahead = &self.locations[branch.target.index()].ceilings;
                asked.extend(ahead.iter().filter(|(clock, _)| !branch.resets.contains(clock)));
            }
            for (clock, ceilings) in asked {
                let known = self.locations[edge.source.index()].ceilings.iter().find(|known| known.0 == clock);
                let known = known.map_or(Ceilings::NONE, |known| known.1);
                if ceilings::join(geometry, known, ceilings)? != known {
                    return Ok(false);
                }
            }
            let compiled = &mut self.edges[id.index()];
            compiled.guard = Condition::new(&edge.guard, model, &self.layout, geometry);
            compiled.effects = edge.branches.iter().map(|branch| Effect::new(branch, model, &self.layout)).collect();
        }
        Ok(true)
    }

    pub fn frame(&self, state: &[u64], geometry: &mut Geometry, frame: &mut Frame) -> Result<(), LimitReached> {
        frame.by_clock.clone_from(&self.least_ceilings);
        for location in self.layout.locations(state) {
            for &(clock, ceilings) in &self.locations[location.index()].ceilings {
                let known = &mut frame.by_clock[clock.index()];
                *known = if *known == Ceilings::NONE { ceilings } else { ceilings::join(geometry, *known, ceilings)? };
            }
        }
        frame.positions.clear();
        frame.positions.resize(frame.by_clock.len() + 1, 0);
        frame.clocks.clear();
        frame.clocks.push(0);
        frame.ceilings.clear();
        frame.ceilings.push(Ceilings::NONE);
        for (clock, &ceilings) in (1..).zip(&frame.by_clock).filter(|(_, ceilings)| **ceilings != Ceilings::NONE) {
            frame.positions[clock as usize] = frame.clocks.len() as u32;
            frame.clocks.push(clock);
            frame.ceilings.push(ceilings);
        }
        Ok(())
    }

    /// The branches of a step's outcome, last edge first. Outcomes are numbered with the last edge running fastest.
    pub fn branches_reversed(&self, edges: &[EdgeId], mut outcome: usize) -> impl Iterator<Item = BranchId> {
        edges.iter().rev().map(move |&edge| {
            let count = self.edges[edge.index()].effects.len();
            let index = if count == 1 { 0 } else { outcome % count };
            outcome = if count == 1 { outcome } else { outcome / count };
            BranchId { edge, index }
        })
    }

    pub fn choice(&self, edges: &[EdgeId], outcome: usize) -> Vec<BranchId> {
        let mut choice: Vec<_> = self.branches_reversed(edges, outcome).collect();
        choice.reverse();
        choice
    }

    fn effect(&self, branch: BranchId) -> &Effect {
        &self.edges[branch.edge.index()].effects[branch.index]
    }

    pub fn resets(&self, branch: BranchId) -> &[ClockId] {
        &self.effect(branch).resets
    }
}

/// For each clock one ceiling for both sides and all locations.
fn greatest(
    model: &Model,
    local: &[Vec<(ClockId, Ceilings)>],
    geometry: &mut Geometry,
) -> Result<Vec<Ceilings>, LimitReached> {
    let both = |ceiling: Ceiling| Ceilings { lower: ceiling, upper: ceiling };
    let zero = geometry.zones.ceiling(&mut geometry.space, Linear::constant(model.parameters, Rational::ZERO));
    let mut greatest = vec![both(zero); model.clocks];
    for &(clock, ceilings) in local.iter().flatten() {
        for ceiling in [ceilings.lower, ceilings.upper] {
            greatest[clock.index()] = ceilings::join(geometry, greatest[clock.index()], both(ceiling))?;
        }
    }
    Ok(greatest)
}

impl Effect {
    fn new(branch: &pipta_model::Branch, model: &Model, layout: &Layout) -> Self {
        let assignment = |update: &pipta_model::Update| Assignment {
            target: match &update.place {
                Place::Variable(variable) => Target::Variable(*variable),
                Place::Element(array, index, site) => {
                    Target::Element(*array, Formula::new(index, model, layout), *site)
                }
            },
            value: Formula::new(&update.value, model, layout),
            site: update.site,
        };
        Self {
            target: branch.target,
            resets: branch.resets.clone(),
            assignments: branch.updates.iter().map(assignment).collect(),
        }
    }
}
