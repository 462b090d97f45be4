//! Expanding nodes, and refining subsumption edges.

use pipta_model::{EdgeId, ErrorKind, Failure};
use pipta_polyhedra::{Constraint, LimitReached, PolyId, SetId};
use pipta_semantics::{ActiveClocks, Firing, Geometry, Variant};
use pipta_zones::Atom;

use super::{DiscreteId, Graph, LabelId, NO_NODE, NodeId, OutcomeId, Step, StoredStep, Successor, SuccessorId};
use crate::cells::Terms;
use crate::interruption::Interruption;
use crate::report::{Run, RuntimeError};

/// How many words of states and zones are handled between looks at the limits.
const WORK_PER_LOOK: usize = 1 << 20;

/// A cell of a matrix is held in the two registers, the key and the store.
const BYTES_PER_CELL: usize = 32;

pub(super) const NO_PARENT: (NodeId, OutcomeId) = (NO_NODE, OutcomeId { label: LabelId(0), number: 0 });

impl Graph {
    pub(super) fn add_root(&mut self) -> Result<(), LimitReached> {
        self.stepper.start();
        self.arrive(SetId::ALL, NO_PARENT, true).map(|_| ())
    }

    /// Computes the steps that fire from a node, unless that is done.
    #[inline]
    pub fn expand(&mut self, node: NodeId) -> Result<(), Interruption> {
        if self.is_expanded(node) { Ok(()) } else { self.expand_anew(node) }
    }

    fn expand_anew(&mut self, node: NodeId) -> Result<(), Interruption> {
        if self.explored >= self.quota {
            return Err(Interruption::Quota);
        }
        if self.bytes() > self.budget.bytes() {
            return Err(LimitReached::Memory.into());
        }
        let (steps, successors) = (self.steps.len(), self.successors.len());
        if let Err(interruption) = self.add_steps(node) {
            self.steps.truncate(steps);
            self.successors.truncate(successors);
            return Err(interruption);
        }
        self.nodes[node.index()].steps = steps as u32..self.steps.len() as u32;
        self.explored += 1;
        Ok(())
    }

    fn add_steps(&mut self, node: NodeId) -> Result<(), Interruption> {
        let exact = matches!(self.variant(), Variant::Widened | Variant::True);
        for step in 0..self.enter(node)? {
            let Some(fires) = self.fire(node, step)? else { continue };
            let first = self.successors.len();
            if !self.stepper.intervals().iter().any(|it| self.stepper.system.model.edge(it.0).has_parameters()) {
                let label = self.varying.label(&mut self.labels, self.stepper.edges(), self.stepper.intervals());
                self.add_outcomes(node, label, fires, exact)?;
                self.add_step(label, fires)?;
                continue;
            }
            let (terms, edges) = (self.terms(node, fires)?, self.stepper.edges().to_vec());
            let space = &mut self.stepper.geometry.space;
            for (label, cell) in self.varying.cells(&mut self.labels, (&edges, terms), space)? {
                let part = self.space().and(fires, cell)?;
                if self.space().whole_part(part)? == SetId::NONE {
                    continue;
                } else if self.successors.len() == first {
                    self.add_outcomes(node, label, fires, exact)?;
                } else {
                    self.successors.extend_from_within(first..first + self.stepper.outcomes());
                }
                self.add_step(label, part)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn add_outcomes(&mut self, node: NodeId, label: LabelId, fires: SetId, exact: bool) -> Result<(), LimitReached> {
        for number in 0..self.stepper.outcomes() as u32 {
            let successor = self.arrive(fires, (node, OutcomeId { label, number }), exact)?;
            self.successors.push(successor);
        }
        Ok(())
    }

    #[inline]
    fn add_step(&mut self, label: LabelId, fires: SetId) -> Result<(), LimitReached> {
        let end = u32::try_from(self.successors.len()).map_err(|_| LimitReached::Memory)?;
        self.steps.push(StoredStep { label, fires, end });
        Ok(())
    }

    /// The intervals of the step that fired. An end that has both variables and parameters may leave `0..1` somewhere.
    fn terms(&mut self, node: NodeId, fires: SetId) -> Result<Vec<(EdgeId, Terms)>, Interruption> {
        let (model, mut all) = (self.stepper.system.model.clone(), Vec::new());
        for (id, offsets) in self.stepper.intervals().to_vec() {
            let (edge, terms) = (model.edge(id), Terms::new(model.edge(id), &offsets, model.parameters));
            let written = edge.branches.iter().zip(&terms.0).filter(|it| it.0.ends.is_some()).flat_map(|it| it.1);
            for ((end, site), term) in edge.ends().zip(written).filter(|_| edge.reads_variables()) {
                for excess in [-term, term.shifted(&(-1).into())] {
                    let space = self.space();
                    let outside = space.restrict_by(PolyId::DOMAIN, &[Constraint::weak(excess).negated()])?;
                    let outside = outside.map_or(SetId::NONE, |piece| space.set(piece));
                    let outside = space.and(outside, fires)?;
                    if space.whole_part(outside)? != SetId::NONE {
                        let value = Some(term.evaluate(&space.witness(outside)).to_big());
                        let state = end.offset.reads(&self.network().layout.view(self.state(node)));
                        return Err(self.runtime_error(
                            *ErrorKind::Probability { value, state }.at(*site),
                            node,
                            outside,
                        ));
                    }
                }
            }
            all.push((id, terms));
        }
        Ok(all)
    }

    /// Makes a successor edge of one of the node's steps exact, and gives its target.
    pub fn refine(&mut self, node: NodeId, step: &Step, successor: SuccessorId) -> Result<NodeId, Interruption> {
        if !self.successor(successor).is_exact() {
            let fires = self.fire_again(node, step.label)?;
            self.successors[successor.index()] = self.arrive(fires, (node, step.outcome(successor)), true)?;
        }
        Ok(self.successor(successor).target())
    }

    /// The atoms of a step's guards, and of the invariants after each of its outcomes as they read before it.
    pub fn full_guard(&mut self, node: NodeId, label: LabelId) -> Result<Vec<Atom>, Interruption> {
        self.fire_again(node, label)?;
        Ok(self.stepper.full_guard())
    }

    /// The atoms of the node's invariants, and whether time may pass in it.
    pub fn invariant(&mut self, node: NodeId) -> Result<(Vec<Atom>, bool), Interruption> {
        let invariant = self.stepper.invariant(self.states.get(self.node(node).discrete.0));
        invariant.map_err(|failure| self.runtime_error(*failure, node, SetId::ALL))
    }

    /// Gives a run-time error, met in a node at some valuations, its run.
    #[cold]
    pub fn runtime_error(&self, Failure { kind, site }: Failure, node: NodeId, valuations: SetId) -> Interruption {
        let valuation = match self.variant() {
            Variant::AtValuation(valuation) => valuation.clone(),
            _ => self.witness(valuations),
        };
        Interruption::Error(Box::new(RuntimeError { kind, site, run: Run::along(valuation, self.path(node)) }))
    }

    fn fire_again(&mut self, node: NodeId, label: LabelId) -> Result<SetId, Interruption> {
        self.enter(node)?;
        let step = self.stepper.find(self.labels.get(label.0)).expect("the step was found here before");
        Ok(self.fire(node, step)?.expect("the step fired here before"))
    }

    fn enter(&mut self, node: NodeId) -> Result<usize, Interruption> {
        let steps = self.stepper.enter(self.states.get(self.node(node).discrete.0))?;
        steps.map_err(|failure| self.runtime_error(*failure, node, self.valuations(node)))
    }

    fn fire(&mut self, node: NodeId, step: usize) -> Result<Option<SetId>, Interruption> {
        self.pace(self.stepper.size())?;
        match self.stepper.fire(node, step)? {
            Firing::Disabled => Ok(None),
            Firing::Fires(valuations) => Ok(Some(valuations)),
            Firing::Fails(failure, valuations) => Err(self.runtime_error(*failure, node, valuations)),
        }
    }

    fn arrive(&mut self, fires: SetId, parent: (NodeId, OutcomeId), exact: bool) -> Result<Successor, LimitReached> {
        let outcome = parent.1.number as usize;
        let size = self.stepper.aim(outcome)?;
        self.pace(size)?;
        let discrete = DiscreteId(self.states.intern(self.stepper.arrive(outcome)?));
        self.place(discrete, fires, parent, exact)
    }

    /// Comes before work on a zone of this size. One node may have so many outcomes, or clocks, as to pass the limits.
    #[inline]
    fn pace(&mut self, size: usize) -> Result<(), LimitReached> {
        let cells = size.saturating_mul(size);
        self.work = self.work.saturating_add(cells).saturating_add(self.network().layout.automata.len());
        if self.work < WORK_PER_LOOK {
            return Ok(());
        }
        self.work = 0;
        if self.bytes().saturating_add(cells.saturating_mul(BYTES_PER_CELL)) > self.budget.bytes() {
            return Err(LimitReached::Memory);
        }
        self.budget().check_now()
    }

    /// Makes the node's zone the firing one, and gives its clocks.
    pub(super) fn recall(&mut self, node: NodeId) -> Result<(&ActiveClocks, &mut Geometry), LimitReached> {
        self.stepper.recall(self.states.get(self.node(node).discrete.0), node)
    }
}
