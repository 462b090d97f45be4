use num_traits::Zero;
use pipta_model::{Expr, Failure, Fallible, Guard, LocationId, Model};
use pipta_polyhedra::{Budget, Constraint, LimitReached, Polyhedron, SetId, Space};

use crate::condition::{linear, sides};
use crate::layout::Layout;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DomainConstraint {
    Assumption(usize),
    Invariant(LocationId),
}

pub enum NoDomain {
    /// Names the first constraint that leaves no valuation.
    Empty(DomainConstraint),
    /// An initial invariant meets a run-time error at these valuations.
    Fails(Box<Failure>, Polyhedron),
}

/// The valuations that satisfy the assumptions, and the initial invariants at time 0. The outer error is the budget's.
pub fn domain(model: &Model, budget: &Budget) -> Result<Result<Polyhedron, NoDomain>, LimitReached> {
    let layout = Layout::new(model);
    let assumptions = model.assumptions.iter().enumerate().map(|(n, guard)| (DomainConstraint::Assumption(n), guard));
    let initial = model.automata.iter().map(|automaton| automaton.initial);
    let invariants = initial.map(|id| (DomainConstraint::Invariant(id), &model.location(id).invariant));
    let mut domain = Polyhedron::orthant(model.parameters);
    for (number, (origin, guard)) in assumptions.chain(invariants).enumerate() {
        let mut constraints = Vec::new();
        let holds = at_time_zero(guard, model, &layout, &mut constraints);
        let mut rest = domain.restricted(&constraints, budget)?;
        // The ranges of the whole parameters come first.
        if let Some(bounded) = rest.clone().filter(|_| !model.whole.is_empty() && number >= model.whole.len()) {
            let mut space = Space::new(bounded).with_whole(model.whole_dimensions());
            space.set_budget(budget.clone());
            rest = rest.filter(|_| space.whole_part(SetId::ALL) != Ok(SetId::NONE));
        }
        match (rest, holds) {
            (None, _) | (_, Ok(false)) => return Ok(Err(NoDomain::Empty(origin))),
            (Some(rest), Ok(true)) => domain = rest,
            (Some(rest), Err(failure)) => return Ok(Err(NoDomain::Fails(failure, rest))),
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
