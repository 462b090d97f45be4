//! What a measure's conditions and costs say in each state and transition of the product.

use pipta_model::{Bound, Charge, Condition, ErrorKind, Expr, Failure, Measure, Model, Per, Quantity};
use pipta_numeric::Role;
use pipta_polyhedra::{Rational, SetId};
use pipta_semantics::Formula;
use rustc_hash::FxHashMap;

use super::product::{Product, StateId};
use super::quotient::{BlockId, Quotient};
use crate::graph::{Graph, NodeId};
use crate::interruption::Interruption;

#[derive(Clone, Default)]
pub(super) struct Marking {
    /// By state. One whose blocks may differ is open.
    pub roles: Vec<Role>,
    /// For such a state: what is left to ask of the target, and of the condition until then.
    pub rests: FxHashMap<StateId, [Condition; 2]>,
    /// By state: the cost of a unit of time. Empty if time is free.
    pub rates: Vec<Rational>,
    /// By transition. Empty if steps are free.
    pub amounts: Vec<Rational>,
}

fn role(is_target: bool, may_stay: bool) -> Role {
    match (is_target, may_stay) {
        (true, _) => Role::Reached,
        (false, true) => Role::Open,
        (false, false) => Role::Missed,
    }
}

impl Marking {
    pub fn role_of(&self, quotient: &Quotient, block: BlockId) -> Role {
        let state = quotient.blocks[block.index()].state;
        let Some(rests) = self.rests.get(&state) else { return self.roles[state] };
        let mut atom = |atom: &Condition| match atom {
            // A marking is of a model without parameters.
            Condition::Compare {
                clock: None, relation, bound: Bound { offset: Expr::Constant(bound), .. }, ..
            } => Some(relation.holds(Rational::ZERO.cmp(&bound.into()))),
            Condition::Compare { site, .. } => Some(quotient.truths.contains(&(block, *site))),
            _ => Some(quotient.is_deadlocked(block)),
        };
        let [target, stay] = rests.each_ref().map(|rest| rest.decide(&mut atom) == Some(true));
        role(target, stay)
    }

    pub fn new(graph: &Graph, model: &Model, product: &Product, measure: &Measure) -> Result<Self, Interruption> {
        let layout = &graph.network().layout;
        let compile = |expr: &Expr| Formula::new(expr, model, layout);
        let fail = |node: NodeId| move |failure: Box<Failure>| graph.runtime_error(*failure, node, SetId::ALL);
        let holds = |formula: &Formula, node: NodeId| formula.holds(graph.state(node), layout).map_err(fail(node));

        let quick: Vec<_> = measure.conditions().map(|condition| condition.discrete().map(compile)).collect();
        let mut marking = Self::default();
        for (id, node) in product.state_ids().zip(product.states.iter().map(|state| state.node)) {
            graph.budget().check()?;
            let rest = |index: usize| match measure.conditions().zip(&quick).nth(index) {
                None => Ok(Err(true)),
                Some((_, Some(formula))) => holds(formula, node).map(Err),
                Some((condition, None)) => {
                    let rest = condition.given(&layout.view(graph.state(node))).map_err(fail(node))?;
                    Ok(rest.truth().map_or(Ok(rest), Err))
                }
            };
            let target = rest(0)?;
            let stay = if target == Err(true) { Err(true) } else { rest(1)? };
            marking.roles.push(match [target, stay] {
                [Err(target), Err(stay)] => role(target, stay),
                rests => {
                    marking.rests.insert(id, rests.map(|rest| rest.unwrap_or_else(Condition::constant)));
                    Role::Open
                }
            });
        }
        let charges = match measure.quantity {
            Quantity::Probability { .. } => &[][..],
            Quantity::Time => {
                marking.rates = vec![Rational::ONE; product.states.len()];
                &[]
            }
            Quantity::Cost(cost) => &model.costs[cost.index()].charges,
        };
        for Charge { amount, per, condition, site } in charges {
            let (condition, formula) = (compile(condition), compile(amount));
            let charge = |total: &mut Rational, node: NodeId| -> Result<(), Interruption> {
                graph.budget().check()?;
                if holds(&condition, node)? {
                    let value = formula.value(graph.state(node), layout).map_err(fail(node))?;
                    let value = value.map_or_else(Rational::from, Rational::from);
                    if value.is_negative() {
                        let (value, state) = (value.to_big(), amount.reads(&layout.view(graph.state(node))));
                        return Err(fail(node)(ErrorKind::NegativeCost { value, state }.at(*site)));
                    }
                    *total = &*total + &value;
                }
                Ok(())
            };
            if *per == Per::Time {
                marking.rates.resize(product.states.len(), Rational::ZERO);
                marking.rates.iter_mut().zip(&product.states).try_for_each(|(rate, state)| charge(rate, state.node))?;
                continue;
            }
            marking.amounts.resize(product.transitions.len(), Rational::ZERO);
            for (total, transition) in marking.amounts.iter_mut().zip(&product.transitions) {
                let takes_part =
                    |edges: &[_]| graph.edges(transition.label).iter().any(|edge| edges.binary_search(edge).is_ok());
                if !matches!(per, Per::StepOn(edges) if !takes_part(edges)) {
                    charge(total, transition.node)?;
                }
            }
        }
        Ok(marking)
    }
}
