use num_traits::Zero;
use pipta_model::{Expr, Fallible, Guard, Model};
use pipta_polyhedra::{Budget, Constraint, Polyhedron};

use super::condition::{linear, sides};
use super::layout::Layout;
use crate::{DomainConstraint, ModelError, Run, RuntimeError};

/// The valuations that satisfy the assumptions, and the initial invariants at time 0. The outer error is the budget's.
pub(crate) fn domain(
    model: &Model,
    budget: &Budget,
) -> Result<Result<Polyhedron, ModelError>, pipta_polyhedra::LimitReached> {
    let layout = Layout::new(model);
    let assumptions = model.assumptions.iter().enumerate().map(|(n, guard)| (DomainConstraint::Assumption(n), guard));
    let initial = model.automata.iter().map(|automaton| automaton.initial);
    let invariants = initial.map(|id| (DomainConstraint::Invariant(id), &model.location(id).invariant));
    let mut domain = Polyhedron::orthant(model.parameters);
    for (origin, guard) in assumptions.chain(invariants) {
        let mut constraints = Vec::new();
        let holds = at_time_zero(guard, model, &layout, &mut constraints);
        match (domain.restricted(&constraints, budget)?, holds) {
            (None, _) | (_, Ok(false)) => return Ok(Err(ModelError::EmptyDomain(origin))),
            (Some(rest), Ok(true)) => domain = rest,
            (Some(rest), Err(failure)) => {
                let run =
                    Run { valuation: rest.sample().iter().map(|value| value.to_big()).collect(), steps: Vec::new() };
                return Ok(Err(ModelError::Runtime(
                    RuntimeError { kind: failure.kind, site: failure.site, run }.into(),
                )));
            }
        }
    }
    Ok(Ok(domain))
}

fn at_time_zero(guard: &Guard, model: &Model, layout: &Layout, constraints: &mut Vec<Constraint>) -> Fallible<bool> {
    let value = |expr: &Expr| expr.evaluate(&layout.view(&layout.initial));
    match guard {
        Guard::Test(test) => return Ok(!value(test)?.is_zero()),
        Guard::If(test, then, otherwise) => {
            return at_time_zero(if value(test)?.is_zero() { otherwise } else { then }, model, layout, constraints);
        }
        Guard::All(parts) => {
            for part in parts {
                if !at_time_zero(part, model, layout, constraints)? {
                    return Ok(false);
                }
            }
        }
        Guard::Compare { relation, bound, .. } => {
            let term = linear(bound, (&value(&bound.offset)?).into(), model.parameters);
            let side = |(upper, strict)| Constraint { term: if upper { -&term } else { term.clone() }, strict };
            constraints.extend(sides(*relation).map(side));
        }
    }
    Ok(true)
}
