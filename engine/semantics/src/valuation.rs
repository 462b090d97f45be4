//! Models with their parameters replaced by values.

use num_traits::{Signed, Zero};
use pipta_model::{Expr, Guard, Model, Operator, Rational, Relation};

/// The model without parameters, and with the same ids otherwise. Missing values count as 0.
pub fn at_valuation(model: &Model, valuation: &[Rational]) -> Model {
    let values: Vec<_> = (0..model.parameters).map(|p| Some(valuation.get(p).cloned().unwrap_or_default())).collect();
    let mut fixed = at_extremes(model, &values);
    fixed.assumptions = model.assumptions.iter().map(|assumption| substitute(assumption, &values)).collect();
    fixed
}

/// As [`at_valuation`] but without the assumptions, where `None` is infinity, which only a lower parameter may be.
pub fn at_extremes(model: &Model, values: &[Option<Rational>]) -> Model {
    let mut fixed = Model { parameters: 0, whole: Vec::new(), assumptions: Vec::new(), ..model.clone() };
    let invariants = fixed.locations.iter_mut().map(|location| &mut location.invariant);
    for guard in invariants.chain(fixed.edges.iter_mut().map(|edge| &mut edge.guard)) {
        *guard = substitute(guard, values);
    }
    fixed
}

fn substitute(guard: &Guard, values: &[Option<Rational>]) -> Guard {
    match guard {
        Guard::Test(_) => guard.clone(),
        Guard::All(parts) => Guard::All(parts.iter().map(|part| substitute(part, values)).collect()),
        Guard::If(condition, then, otherwise) => {
            Guard::If(condition.clone(), substitute(then, values).into(), substitute(otherwise, values).into())
        }
        Guard::Compare { clock, relation, bound, site } => {
            let mut sum = Rational::zero();
            for (parameter, coefficient) in &bound.parameters {
                let Some(value) = &values[parameter.index()] else {
                    debug_assert_eq!(
                        coefficient.is_positive(),
                        matches!(relation, Relation::AtLeast | Relation::Greater)
                    );
                    return Guard::Test(Expr::boolean(false));
                };
                sum += coefficient * value;
            }
            let offset = match &bound.offset {
                offset if sum.is_zero() => offset.clone(),
                Expr::Constant(constant) => Expr::Constant(constant + sum),
                offset => Expr::Arithmetic(offset.clone().into(), vec![(Operator::Add, Expr::Constant(sum), *site)]),
            };
            let bound = pipta_model::Bound { parameters: Vec::new(), offset };
            Guard::Compare { clock: *clock, relation: *relation, bound, site: *site }
        }
    }
}
