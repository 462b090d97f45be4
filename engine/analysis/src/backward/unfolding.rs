//! The product, unfolded along the exact zone graph. A node remembers as much of a run as a pick can use, so here it is
//! known exactly which outcomes an implementation may make positive.

use indexmap::IndexSet;
use pipta_polyhedra::{LimitReached, SetId};
use rustc_hash::FxBuildHasher;

use super::product::{Outcome, Product, State, Step};
use super::rule::Allowed;
use super::solver::Solver;
use crate::const_synth::ConstSynth;
use crate::graph::{Graph, NodeId, ROOT};
use crate::interruption::{Interruption, note_limit};
use crate::problem::Problem;

pub(crate) struct Unfolding {
    /// The product that the solver had, and is to have again.
    folded: Product,
    pub allowed: Allowed,
    /// In the graph's space: the valuations at which some outcome may be missing.
    pub incomplete: SetId,
}

impl Solver {
    /// Follows the first `most` nodes at the `wanted` valuations, at which the model is consistent.
    pub fn unfold(
        &mut self,
        problem: &Problem,
        (graph, const_synth): (&mut Graph, &mut ConstSynth),
        wanted: SetId,
        most: usize,
    ) -> Result<Unfolding, Interruption> {
        let (mut nodes, mut states, mut steps) =
            (IndexSet::<NodeId, FxBuildHasher>::from_iter([ROOT]), Vec::new(), Vec::new());
        let (mut allowed, mut incomplete) = (Allowed::default(), SetId::NONE);
        graph.set_quota(most);
        note_limit(const_synth.run(graph, problem), &mut None)?;
        const_synth.settle(graph, problem)?;
        while let Some(&node) = nodes.get_index(states.len()) {
            let folded = self.product.as_ref().expect("the solver is prepared");
            let number = self.widening.number(graph.state(node)).expect("the product has each state that is reached");
            let (first, source) = (steps.len(), states.len());
            let cut_off = |outcome: &Outcome| Outcome { target: None, ..outcome.clone() };
            steps.extend(folded.steps_of(number).map(|(_, step)| Step {
                source,
                outcomes: step.outcomes.iter().map(cut_off).collect(),
                ..step.clone()
            }));
            states.push(State { steps: first..steps.len(), predecessors: Vec::new(), ..folded.states[number].clone() });
            let mut follow = || -> Result<(), Interruption> {
                (source < most).then_some(()).ok_or(Interruption::Quota)?;
                graph.expand(node)?;
                for step in graph.steps(node) {
                    let step = graph.step(step);
                    let positive = const_synth.positive(graph, problem, (node, &step), wanted, &mut incomplete)?;
                    for (number, (successor, set)) in step.successors().zip(positive).enumerate() {
                        if set == SetId::NONE {
                            continue;
                        }
                        let own = steps[first..].iter().position(|own| own.edges == graph.edges(step.label));
                        let index = first + own.expect("the product has each step that fires");
                        let target = nodes.insert_full(graph.refine(node, &step, successor)?).0;
                        let set = self.sets.cylinder(&graph.space_ref().region(set))?;
                        let sets =
                            allowed.entry(index).or_insert_with(|| vec![SetId::NONE; steps[index].outcomes.len()]);
                        sets[number] = self.sets.space.or(sets[number], set)?;
                        steps[index].outcomes[number].target = Some(target);
                    }
                }
                Ok(())
            };
            match follow() {
                Err(Interruption::Quota | Interruption::Limit(LimitReached::States | LimitReached::Memory)) => {
                    let own = graph.valuations(node);
                    incomplete = graph.space().or(incomplete, own)?;
                }
                result => result?,
            }
        }
        let product = Product::new(states, steps, self.product().bounds.clone());
        Ok(Unfolding { folded: self.product.replace(product).expect("the solver is prepared"), allowed, incomplete })
    }

    pub fn fold(&mut self, unfolding: Unfolding) {
        self.product = Some(unfolding.folded);
    }
}
