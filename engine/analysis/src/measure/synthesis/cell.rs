//! The valuations around one at which a model has the same game: the same quotient, and the same supports.
//!
//! There the same sequences of steps can fire, so the same outcomes are consistent. A deadline is one more clock, whose
//! bound no block may straddle. So a probability depends only on the intervals, and an expected time also on how long the
//! blocks last.

use std::sync::Arc;

use itertools::Itertools;
use pipta_model::{Deadline, EdgeId, Measure, MeasureId, Model, Quantity};
use pipta_numeric::Role;
use pipta_polyhedra::{Budget, Constraint, Generator, LimitReached, Linear, Polyhedron, Rational};
use pipta_semantics::{Stepper, Variant, at_valuation, linear};
use pipta_zones::{Atom, ClockConstraint, Zone};
use rustc_hash::FxHashMap;

use super::stability::{Frame, conditions};
use crate::cells::Terms;
use crate::const_synth::ConstSynth;
use crate::graph::{Graph, LabelId};
use crate::interruption::Interruption;
use crate::measure::abstraction::Abstraction;
use crate::measure::marking::Marking;
use crate::measure::posing::fits;
use crate::measure::product::{Product, TransitionId};
use crate::measure::quotient::Quotient;
use crate::measure::refinement::{Delay, Refinement};
use crate::measure::timing::{Atoms, Timing, scaled};
use crate::problem::Problem;
use crate::reachability::{Reachability, Target};
use crate::report::Valuation;

/// A model at a valuation where it is consistent, explored.
pub(super) struct Sample {
    pub valuation: Valuation,
    pub model: Arc<Model>,
    pub graph: Graph,
    exploration: Reachability,
}

impl Sample {
    pub fn new(model: &Model, valuation: &[Rational], budget: &Budget) -> Result<Self, Interruption> {
        let valuation: Vec<_> = valuation.iter().map(Rational::to_big).collect();
        let model = Arc::new(at_valuation(model, &valuation));
        let problem = Problem::new(&model);
        let mut graph = problem.graph_of(Variant::LuAbstracted, budget)?;
        let mut exploration = Reachability::new(&problem, &problem.supports.listed, Target::Everything);
        exploration.run(&mut graph, &problem)?;
        Ok(Self { valuation, model, graph, exploration })
    }

    /// With the inconsistent outcomes too if it is not to be `pruned`.
    pub fn product(&mut self, pruned: bool) -> Result<Product, Interruption> {
        let problem = Problem::new(&self.model);
        let mut solver = pruned.then(|| ConstSynth::new(&problem, &problem.faults));
        Product::new(&mut self.graph, &problem, &self.exploration, solver.as_mut())
    }

    /// `None` if the bounds of clocks are too large.
    pub fn abstraction(&mut self, product: Product, measure: MeasureId) -> Result<Option<Abstraction>, Interruption> {
        let budget = self.graph.budget().clone();
        let abstraction = Abstraction::new(&mut self.graph, product, self.model.clocks, &budget)?;
        Ok(abstraction.filter(|abstraction| fits(abstraction, &self.model.measures[measure].quantity)))
    }
}

pub(super) struct Cell {
    pub polyhedron: Polyhedron,
    pub sample: Sample,
    pub abstraction: Abstraction,
    pub marking: Marking,
    /// The intervals of each edge of each step. A branch that cannot be positive in the cell has 0.
    pub terms: FxHashMap<(LabelId, EdgeId), Terms>,
    /// By block: the bound that ends it. Empty unless time has a price and some bound has a parameter.
    pub bounds: Vec<Option<Linear>>,
}

/// A quotient that stays the same under some conditions.
struct Stable {
    timing: Timing,
    quotient: Quotient,
    bounds: Vec<Option<Linear>>,
}

impl Cell {
    /// `stepper` is one of the model with its parameters. `None` if the bounds of clocks are too large.
    pub fn around(
        valuation: &[Rational],
        id: MeasureId,
        stepper: &mut Stepper,
        budget: &Budget,
    ) -> Result<Option<Self>, Interruption> {
        let model = stepper.system.model.clone();
        let mut sample = Sample::new(&model, valuation, budget)?;
        let mut survey = Survey { stepper, valuation, measure: &model.measures[id], conditions: Vec::new(), budget };
        let product = sample.product(true)?;
        let marking = |sample: &Sample, product: &_| {
            Marking::new(&sample.graph, &sample.model, product, &sample.model.measures[id])
        };
        let own = marking(&sample, &product)?;
        let Some(stable) = survey.stable(&sample, &product, &own)? else { return Ok(None) };
        let mut terms = survey.supports(&sample, &product)?;
        // What lies behind an inconsistent outcome decides that it is so.
        if product.effects.iter().any(|effect| effect.1.is_none()) {
            let whole = sample.product(false)?;
            let unmarked = Marking { roles: vec![Role::Missed; whole.states.len()], ..Marking::default() };
            let Some(_) = survey.stable(&sample, &whole, &unmarked)? else { return Ok(None) };
            terms.extend(survey.supports(&sample, &whole)?);
        }
        let polyhedron = survey.stepper.geometry.space.domain().restricted(&survey.conditions, budget)?;
        let is_priced = model.clocks > 0 && own.rates.iter().any(Rational::is_positive);
        let (abstraction, bounds) = match stable {
            Some(Stable { timing, quotient, bounds })
                if is_priced && bounds.iter().flatten().any(|it| !it.is_constant()) =>
            {
                (Some(Abstraction { product, timing: Some(timing), quotient }), bounds)
            }
            _ => (sample.abstraction(product, id)?, Vec::new()),
        };
        let polyhedron = polyhedron.expect("the conditions hold at the valuation");
        Ok(abstraction.map(|abstraction| Self { polyhedron, sample, abstraction, marking: own, terms, bounds }))
    }

    /// Gives the blocks the lengths that they have at a generator of the cell's closure. Tells whether those fit.
    pub fn move_to(&mut self, generator: &Generator) -> bool {
        let values: Vec<_> = self.bounds.iter().flatten().map(|bound| generator.evaluate(bound).to_big()).collect();
        let Abstraction { timing: Some(timing), quotient, .. } = &mut self.abstraction else { return false };
        let Some((unit, values)) = scaled(values.iter(), self.sample.model.clocks) else { return false };
        let bounds = quotient.blocks.iter_mut().filter_map(|block| match &mut block.delay {
            Delay::Until(bound, _) => Some(bound),
            Delay::Urgent | Delay::Endless => None,
        });
        bounds
            .zip(values)
            .for_each(|(bound, value)| *bound = ClockConstraint::new(bound.left, 0, value, bound.is_strict()));
        timing.unit = unit;
        true
    }
}

/// Collects the conditions of a cell.
struct Survey<'a> {
    stepper: &'a mut Stepper,
    valuation: &'a [Rational],
    measure: &'a Measure,
    conditions: Vec<Constraint>,
    budget: &'a Budget,
}

impl Survey<'_> {
    /// The guards with their parameters. The steps that never fire at the sample, and the deadline, are probes.
    fn atoms(&mut self, sample: &Sample, product: &Product, marking: &Marking) -> Result<Atoms, LimitReached> {
        let (stepper, mut atoms) = (&mut *self.stepper, Atoms::default());
        let deadline = match &self.measure.quantity {
            Quantity::Probability { deadline: Some(Deadline::Time { bound, strict }), .. } => {
                let pipta_model::Expr::Constant(offset) = &bound.offset else {
                    unreachable!("a deadline reads no variable")
                };
                let term = linear(bound, offset.into(), self.valuation.len());
                let bound = stepper.geometry.zones.bound(&mut stepper.geometry.space, term, *strict);
                // Without clocks no time passes.
                let clock = sample.model.clocks as u32 + u32::from(sample.model.clocks > 0);
                Some(Atom { clock, upper: true, bound })
            }
            _ => None,
        };
        atoms.guards.resize(product.transitions.len(), Vec::new());
        for state in product.state_ids() {
            self.budget.check()?;
            let words = sample.graph.state(product.states[state].node);
            let is_open = state.index() == 0 || marking.roles[state] == Role::Open;
            let view = sample.graph.network().layout.view(words);
            atoms.watch(std::slice::from_ref(self.measure), &view, &mut stepper.geometry);
            let mut probes = Vec::from_iter(deadline.filter(|_| is_open).map(|deadline| vec![deadline]));
            atoms.invariants.push(stepper.invariant(words).expect("the sample has evaluated it").0);
            for step in 0..stepper.enter(words)?.expect("the sample has listed them") {
                let Some(listed) = stepper.listed(step) else { continue };
                let has_edges = |&it: &TransitionId| sample.graph.edges(product.transitions[it].label) == listed.edges;
                match product.transitions_of(state).find(has_edges) {
                    Some(transition) => atoms.guards[transition] = listed.guard,
                    None => probes.push(listed.guard),
                }
            }
            atoms.probes[state.index()].extend(probes);
        }
        Ok(atoms)
    }

    /// Adds the conditions for the same quotient, and gives it if some bound has a parameter. The outer `None` is for
    /// bounds that are too large.
    fn stable(
        &mut self,
        sample: &Sample,
        product: &Product,
        marking: &Marking,
    ) -> Result<Option<Option<Stable>>, LimitReached> {
        let atoms = self.atoms(sample, product, marking)?;
        let term = |bound| self.stepper.geometry.zones.term(&self.stepper.geometry.space, bound);
        let all = atoms.invariants.iter().chain(&atoms.guards).chain(atoms.probes.iter().flatten()).flatten();
        let terms: Vec<_> = all.map(|atom| atom.bound).unique().map(|bound| term(bound).0).collect();
        let frame = Frame::new(self.valuation, &terms);
        if frame.is_constant() {
            return Ok(Some(None));
        }
        let read = |bound| {
            let (term, strict) = term(bound);
            (term.evaluate(self.valuation).to_big(), frame.slopes(&term), strict)
        };
        let Some((timing, constraints)) = Timing::new(&sample.graph, product, &atoms, read)? else { return Ok(None) };
        let zones = timing.clocks.iter().zip(&constraints.invariants).map(|(clocks, invariant)| {
            let mut zone = Zone::orthant(clocks.len());
            invariant.iter().all(|&constraint| zone.constrain(constraint)).then_some(zone)
        });
        let budget = self.budget.beside(sample.graph.bytes() + product.bytes() + 8 * timing.bytes());
        let refinement = Refinement::of((product, &timing, &constraints), zones.collect(), &budget)?;
        let (quotient, leaves) = Quotient::of(&refinement, &budget)?;
        self.conditions.extend(conditions(&refinement, &leaves, &frame, &budget)?);
        let (unit, mut bounds) = (Rational::from(&timing.unit), Vec::new());
        for &leaf in &leaves {
            let Delay::Until(bound, _) = refinement.leaf(leaf).delay else {
                bounds.push(None);
                continue;
            };
            let Some(term) = frame.term(bound, &unit) else { return Ok(None) };
            bounds.push(Some(term));
        }
        Ok(Some(Some(Stable { timing, quotient, bounds })))
    }

    /// Adds the conditions for the same supports, and gives the intervals.
    fn supports(
        &mut self,
        sample: &Sample,
        product: &Product,
    ) -> Result<FxHashMap<(LabelId, EdgeId), Terms>, LimitReached> {
        let (model, graph, mut all) = (&self.stepper.system.model, &sample.graph, FxHashMap::default());
        let mut known = FxHashMap::default();
        for transition in product.transitions.iter().unique_by(|transition| transition.label) {
            for &id in graph.edges(transition.label) {
                let (edge, state) = (model.edge(id), graph.network().layout.view(graph.state(transition.node)));
                let offsets = edge.branches.iter().map(|branch| branch.offsets(&state).expect("the step fires"));
                let terms = Terms::new(edge, &offsets.collect::<Vec<_>>(), model.parameters);
                if !known.contains_key(&terms) {
                    let cells = terms.cut(vec![self.stepper.geometry.space.domain().clone()], self.budget)?;
                    let own =
                        cells.iter().find(|cell| cell.contains(self.valuation)).expect("the cells cover the domain");
                    self.conditions.extend_from_slice(own.constraints());
                    known.insert(terms.clone(), terms.possible_at(self.valuation));
                }
                all.insert((transition.label, id), known[&terms].clone());
            }
        }
        Ok(all)
    }
}
