//! Locations and variables along a run, and what an outcome does to them.

use pipta_model::{
    Bound, Branch, BranchId, ClockId, DiscreteState, EdgeId, Expr, Guard, Interval, LocationId, Model, Place, Relation,
    VariableId, whole,
};
use pipta_polyhedra::Rational;

#[derive(Clone)]
pub(crate) struct State {
    pub locations: Vec<LocationId>,
    pub variables: Vec<i64>,
}

/// A state with some variables written anew. The last write counts.
pub(crate) struct Written<'a>(pub &'a State, pub &'a [(VariableId, i64)]);

impl DiscreteState for Written<'_> {
    fn value(&self, variable: VariableId) -> i64 {
        self.1.iter().rfind(|write| write.0 == variable).map_or(self.0.variables[variable.index()], |write| write.1)
    }

    fn is_at(&self, location: LocationId) -> bool {
        self.0.locations.contains(&location)
    }
}

/// `None` stands for a run-time error.
impl Written<'_> {
    pub fn value(&self, expr: &Expr) -> Option<Rational> {
        match expr {
            Expr::Constant(constant) => Some(constant.into()),
            _ => expr.evaluate(self).ok().map(Rational::from),
        }
    }

    pub fn bound(&self, bound: &Bound, valuation: &[Rational]) -> Option<Rational> {
        let terms = bound.parameters.iter().map(|(id, factor)| &valuation[id.index()] * &factor.into());
        Some(terms.fold(self.value(&bound.offset)?, |sum, term| &sum + &term))
    }

    pub fn interval(&self, branch: &Branch, valuation: &[Rational]) -> Interval {
        let end = |(bound, _): &(Bound, _)| Some(self.bound(bound, valuation)?.to_big());
        let own = branch.ends.as_ref().and_then(|ends| Some(Interval { low: end(&ends.low)?, high: end(&ends.high)? }));
        own.unwrap_or_else(|| branch.probability.clone())
    }

    /// Visits the comparisons of a guard, in the cases that apply.
    pub fn comparisons(&self, guard: &Guard, visit: &mut impl FnMut(Option<ClockId>, Relation, &Bound)) {
        match guard {
            Guard::Test(_) => {}
            Guard::Compare { clock, relation, bound, .. } => visit(*clock, *relation, bound),
            Guard::All(parts) => parts.iter().for_each(|part| self.comparisons(part, visit)),
            Guard::If(test, then, otherwise) => {
                self.comparisons(if self.value(test).is_some_and(|it| it.is_zero()) { otherwise } else { then }, visit)
            }
        }
    }
}

impl State {
    /// Every outcome of a step.
    pub fn outcomes(model: &Model, edges: &[EdgeId]) -> impl Iterator<Item = Vec<BranchId>> + use<> {
        let branches =
            |&edge: &EdgeId| (0..model.edge(edge).branches.len()).map(|index| BranchId { edge, index }).collect();
        product(edges.iter().map(branches).collect())
    }

    pub fn locations_after(&self, model: &Model, outcome: &[BranchId]) -> Vec<LocationId> {
        let mut locations = self.locations.clone();
        outcome.iter().for_each(|id| locations[model.automaton_of(id.edge).index()] = model.branch(*id).target);
        locations
    }

    /// Gives the variables that an outcome changes. At a run-time error the state stays as it is.
    pub fn take(&mut self, model: &Model, outcome: &[BranchId]) -> Option<Vec<(VariableId, i64)>> {
        let mut writes = self.writes(model, outcome)?;
        self.locations = self.locations_after(model, outcome);
        writes.reverse();
        writes.sort_by_key(|write| write.0);
        writes.dedup_by_key(|write| write.0);
        writes.retain(|(variable, value)| std::mem::replace(&mut self.variables[variable.index()], *value) != *value);
        Some(writes)
    }

    pub fn initial(model: &Model) -> Self {
        let locations = model.automata.iter().map(|automaton| automaton.initial).collect();
        Self { locations, variables: model.variables.iter().map(|variable| variable.initial).collect() }
    }

    /// What the branches write, each starting from this state. `None` at a run-time error.
    pub fn writes(&self, model: &Model, outcome: &[BranchId]) -> Option<Vec<(VariableId, i64)>> {
        let mut writes = Vec::new();
        for branch in outcome {
            let own = writes.len();
            for update in &model.branch(*branch).updates {
                let state = Written(self, &writes[own..]);
                let variable = match &update.place {
                    Place::Variable(variable) => *variable,
                    Place::Element(array, index, _) => array.element(whole(&index.evaluate(&state).ok()?)?)?,
                };
                let (value, range) = (whole(&update.value.evaluate(&state).ok()?)?, model.variables[variable.index()]);
                writes.push((range.low..=range.high).contains(&value).then_some((variable, value))?);
            }
        }
        Some(writes)
    }

    /// The variables whose values are not those of `earlier`.
    pub fn changes_since(&self, earlier: &[i64]) -> Vec<(VariableId, i64)> {
        let changed = self.variables.iter().enumerate().filter(|(index, value)| earlier[*index] != **value);
        changed.map(|(index, value)| (VariableId::new(index), *value)).collect()
    }
}

/// Every way to take one item from each list.
pub(crate) fn product<T: Copy>(lists: Vec<Vec<T>>) -> impl Iterator<Item = Vec<T>> {
    let count = lists.iter().fold(1_usize, |count, list| count.saturating_mul(list.len()));
    (0..count).map(move |mut number| {
        let pick = |list: &Vec<T>| {
            let item = list[number % list.len()];
            number /= list.len();
            item
        };
        lists.iter().map(pick).collect()
    })
}
