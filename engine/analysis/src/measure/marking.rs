//! What a measure's conditions and costs say in each state and transition of the product.

use pipta_model::{Charge, ErrorKind, Expr, Failure, Measure, Model, Per, Quantity};
use pipta_numeric::Role;
use pipta_polyhedra::{Rational, SetId};
use pipta_semantics::Formula;

use super::product::Product;
use crate::graph::{Graph, NodeId};
use crate::interruption::Interruption;

#[derive(Clone)]
pub(super) struct Marking {
    /// By state.
    pub roles: Vec<Role>,
    /// By state: the cost of a unit of time. Empty if time is free.
    pub rates: Vec<Rational>,
    /// By transition. Empty if steps are free.
    pub amounts: Vec<Rational>,
}

impl Marking {
    pub fn new(graph: &Graph, model: &Model, product: &Product, measure: &Measure) -> Result<Self, Interruption> {
        let layout = &graph.network().layout;
        let compile = |expr: &Expr| Formula::new(expr, model, layout);
        let fail = |node: NodeId| move |failure: Box<Failure>| graph.runtime_error(*failure, node, SetId::ALL);
        let holds = |formula: &Formula, node: NodeId| formula.holds(graph.state(node), layout).map_err(fail(node));

        let stay = if let Quantity::Probability { stay: Some(stay), .. } = &measure.quantity {
            Some(compile(stay))
        } else {
            None
        };
        let (target, mut roles) = (compile(&measure.target), Vec::new());
        for node in product.states.iter().map(|state| state.node) {
            graph.budget().check()?;
            roles.push(match &stay {
                _ if holds(&target, node)? => Role::Reached,
                Some(stay) if !holds(stay, node)? => Role::Missed,
                _ => Role::Open,
            });
        }
        let mut marking = Self { roles, rates: Vec::new(), amounts: Vec::new() };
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
