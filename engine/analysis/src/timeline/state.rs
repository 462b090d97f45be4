//! Locations and variables along a run, and what an outcome does to them.

use pipta_model::{BranchId, DiscreteState, LocationId, Model, Place, VariableId, whole};

pub(super) struct State {
    pub locations: Vec<LocationId>,
    pub variables: Vec<i64>,
}

/// A state with some variables written anew. The last write counts.
pub(super) struct Written<'a>(pub &'a State, pub &'a [(VariableId, i64)]);

impl DiscreteState for Written<'_> {
    fn value(&self, variable: VariableId) -> i64 {
        self.1.iter().rfind(|write| write.0 == variable).map_or(self.0.variables[variable.index()], |write| write.1)
    }

    fn is_at(&self, location: LocationId) -> bool {
        self.0.locations.contains(&location)
    }
}

impl State {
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
