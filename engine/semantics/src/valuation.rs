//! Models with their parameters replaced by values.

use num_traits::{Signed, Zero};
use pipta_model::{
    Bound, Condition, Deadline, Expr, Guard, Interval, Model, Operator, Property, Quantity, Rational, Relation,
    Requirement, Site,
};

/// The model without parameters, and with the same ids otherwise. Missing values count as 0.
pub fn at_valuation(model: &Model, valuation: &[Rational]) -> Model {
    let values: Vec<_> = (0..model.parameters).map(|p| Some(valuation.get(p).cloned().unwrap_or_default())).collect();
    let mut fixed = at_extremes(model, &values);
    fixed.assumptions = model.assumptions.iter().map(|assumption| substitute(assumption, &values)).collect();
    for measure in &mut fixed.measures {
        if let Quantity::Probability { deadline: Some(Deadline::Time { bound, .. }), .. } = &mut measure.quantity {
            *bound = evaluated(bound, Site(0), &values).expect("each parameter has a value");
        }
    }
    let requirements =
        fixed.requirements.iter_mut().filter_map(|it| if let Requirement::Runs(own) = it { Some(own) } else { None });
    let properties = fixed.goals.iter_mut().map(|goal| &mut goal.property).chain(requirements);
    let measured = fixed.measures.iter_mut().flat_map(pipta_model::Measure::conditions_mut);
    for (bound, site) in properties.flat_map(Property::conditions_mut).chain(measured).flat_map(Condition::bounds_mut) {
        *bound = evaluated(bound, site, &values).expect("each parameter has a value");
    }
    fold_ends(&mut fixed);
    fixed
}

/// The model whose probabilities are those at a valuation. Its guards keep their parameters.
pub fn with_probabilities_at(model: &Model, valuation: &[Rational]) -> Model {
    let mut fixed = model.clone();
    substitute_in_ends(&mut fixed, &valuation.iter().cloned().map(Some).collect::<Vec<_>>());
    fold_ends(&mut fixed);
    fixed
}

/// The guards and probabilities at some values, where `None` is infinity, which only a lower parameter may be. An
/// interval that was not constant is still evaluated in each step, as a search of the original expects.
pub fn at_extremes(model: &Model, values: &[Option<Rational>]) -> Model {
    let mut fixed = Model { parameters: 0, whole: Vec::new(), assumptions: Vec::new(), ..model.clone() };
    let invariants = fixed.locations.iter_mut().map(|location| &mut location.invariant);
    for guard in invariants.chain(fixed.edges.iter_mut().map(|edge| &mut edge.guard)) {
        *guard = substitute(guard, values);
    }
    substitute_in_ends(&mut fixed, values);
    fixed
}

fn substitute_in_ends(model: &mut Model, values: &[Option<Rational>]) {
    let all = model.edges.iter_mut().flat_map(|edge| &mut edge.branches).flat_map(|branch| &mut branch.ends);
    for (end, site) in all.flat_map(|ends| [&mut ends.low, &mut ends.high]) {
        *end = evaluated(end, *site, values).expect("a parameter in a probability is not a lower one");
    }
}

/// The ends have no parameters.
fn fold_ends(model: &mut Model) {
    for branch in model.edges.iter_mut().flat_map(|edge| &mut edge.branches) {
        let offsets = branch.ends.as_ref().map(|ends| (&ends.low.0.offset, &ends.high.0.offset));
        if let Some((Expr::Constant(low), Expr::Constant(high))) = offsets {
            (branch.probability, branch.ends) = (Interval { low: low.clone(), high: high.clone() }, None);
        }
    }
}

/// `None` if one of the bound's parameters is infinite.
fn evaluated(bound: &Bound, site: Site, values: &[Option<Rational>]) -> Option<Bound> {
    let terms = bound.parameters.iter().map(|(parameter, factor)| Some(factor * values[*parameter].as_ref()?));
    let sum: Rational = terms.sum::<Option<_>>()?;
    let offset = match &bound.offset {
        offset if sum.is_zero() => offset.clone(),
        Expr::Constant(constant) => Expr::Constant(constant + sum),
        offset => Expr::Arithmetic(offset.clone().into(), vec![(Operator::Add, Expr::Constant(sum), site)]),
    };
    Some(Bound { parameters: Vec::new(), offset })
}

fn substitute(guard: &Guard, values: &[Option<Rational>]) -> Guard {
    match guard {
        Guard::Test(_) => guard.clone(),
        Guard::All(parts) => Guard::All(parts.iter().map(|part| substitute(part, values)).collect()),
        Guard::If(condition, then, otherwise) => {
            Guard::If(condition.clone(), substitute(then, values).into(), substitute(otherwise, values).into())
        }
        &Guard::Compare { clock, relation, ref bound, site } => {
            let from_below = matches!(relation, Relation::AtLeast | Relation::Greater);
            debug_assert!(bound.parameters.iter().all(|it| values[it.0].is_some() || it.1.is_positive() == from_below));
            let compare = |bound| Guard::Compare { clock, relation, bound, site };
            evaluated(bound, site, values).map_or(Guard::Test(Expr::boolean(false)), compare)
        }
    }
}
