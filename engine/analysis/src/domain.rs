//! The domain of a model, or the error that leaves it none.

use pipta_model::Model;
use pipta_polyhedra::{Budget, Polyhedron, Rational, SetId, Space};
use pipta_semantics::{NoDomain, domain};

use crate::report::{ModelError, Run, RuntimeError};

/// The domain. If even that takes too long, all valuations: nothing will be claimed of any.
pub(crate) fn model_domain(model: &Model, budget: &Budget) -> Result<Polyhedron, ModelError> {
    let Ok(found) = domain(model, &domain_budget(model, budget)) else {
        return Ok(Polyhedron::orthant(model.parameters));
    };
    found.map_err(|why| match why {
        NoDomain::Empty(constraint) => ModelError::EmptyDomain(constraint),
        NoDomain::Fails(failure, valuations) => {
            let witness = Space::new(valuations).with_whole(model.whole_dimensions()).witness(SetId::ALL);
            let run = Run::along(witness.iter().map(Rational::to_big).collect(), Vec::new());
            ModelError::Runtime(RuntimeError { kind: failure.kind, site: failure.site, run }.into())
        }
    })
}

/// A budget that is spent from the start should not hide a small model's domain.
pub(crate) fn domain_budget(model: &Model, budget: &Budget) -> Budget {
    let mut size = model.parameters;
    let initial = model.automata.iter().map(|automaton| &model.location(automaton.initial).invariant);
    for guard in model.assumptions.iter().chain(initial) {
        guard.comparisons(&mut |_, _, bound, _| size += usize::from(!bound.parameters.is_empty()));
    }
    if size <= 16 { Budget::unlimited() } else { budget.with_grace() }
}
