use std::ops::RangeInclusive;

use crate::{
    ActionId, Array, AutomatonId, BranchId, ClockId, Cost, Distribution, EdgeId, Ends, Expr, Guard, Interval,
    LocationId, Measure, ParameterId, Requirement, Site, VariableId,
};
use crate::{Bound, Condition, DiscreteState, ErrorKind, Fallible, Property, is_probability};

/// A network of automata. Each list is indexed by the matching id.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Model {
    pub parameters: usize,
    /// The parameters that take whole values only, in order. Each range is among the assumptions too.
    pub whole: Vec<(ParameterId, RangeInclusive<i64>)>,
    pub clocks: usize,
    pub actions: usize,
    pub variables: Vec<Variable>,
    /// One guard per range in `whole`, then per parametric end of an interval and per `assume`. None has a clock or variable.
    pub assumptions: Vec<Guard>,
    pub automata: Vec<Automaton>,
    pub locations: Vec<Location>,
    pub edges: Vec<Edge>,
    pub goals: Vec<Goal>,
    pub costs: Vec<Cost>,
    pub measures: Vec<Measure>,
    pub requirements: Vec<Requirement>,
}

/// A Boolean has the range `0..1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub low: i64,
    pub high: i64,
    pub initial: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Automaton {
    pub initial: LocationId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub automaton: AutomatonId,
    pub urgency: Urgency,
    pub invariant: Guard,
    pub edges: Vec<EdgeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Urgency {
    Normal,
    Urgent,
    Committed,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub source: LocationId,
    /// `None` for an edge that moves alone, with or without a label.
    pub action: Option<ActionId>,
    pub guard: Guard,
    /// Never empty.
    pub branches: Vec<Branch>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    /// `[0, 1]` if there are `ends`.
    pub probability: Interval,
    /// The ends of the interval, if one of them is not a constant.
    pub ends: Option<Box<Ends>>,
    pub target: LocationId,
    pub resets: Vec<ClockId>,
    /// Run left to right.
    pub updates: Vec<Update>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Update {
    pub place: Place,
    pub value: Expr,
    pub site: Site,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Variable(VariableId),
    Element(Array, Expr, Site),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Goal {
    /// `Reach` or `Forever`.
    pub property: Property,
    /// `goal never`: the same answer, but reaching it is what deserves a warning.
    pub never: bool,
}

impl Model {
    /// The numbers of the parameters that take whole values only.
    pub fn whole_dimensions(&self) -> Vec<usize> {
        self.whole.iter().map(|(parameter, _)| parameter.index()).collect()
    }

    /// Of a requirement that bounds a measure.
    pub fn threshold(&self, id: crate::RequirementId) -> &crate::Threshold {
        self.requirements[id].threshold().expect("the requirement bounds a measure")
    }

    pub fn location(&self, id: LocationId) -> &Location {
        &self.locations[id.index()]
    }

    pub fn edge(&self, id: EdgeId) -> &Edge {
        &self.edges[id.index()]
    }

    pub fn branch(&self, id: BranchId) -> &Branch {
        &self.edge(id.edge).branches[id.index]
    }

    pub fn automaton_of(&self, edge: EdgeId) -> AutomatonId {
        self.location(self.edge(edge).source).automaton
    }

    pub fn location_ids(&self) -> impl Iterator<Item = LocationId> + use<> {
        (0..self.locations.len()).map(LocationId::new)
    }

    pub fn edge_ids(&self) -> impl Iterator<Item = EdgeId> + use<> {
        (0..self.edges.len()).map(EdgeId::new)
    }

    /// Every invariant and guard.
    pub fn guards(&self) -> impl Iterator<Item = &Guard> {
        self.locations.iter().map(|location| &location.invariant).chain(self.edges.iter().map(|edge| &edge.guard))
    }

    /// Those of the goals, then those of the requirements on runs.
    pub fn properties(&self) -> impl Iterator<Item = &Property> {
        let required =
            self.requirements.iter().filter_map(|it| if let Requirement::Runs(own) = it { Some(own) } else { None });
        self.goals.iter().map(|goal| &goal.property).chain(required)
    }

    /// Every comparison of a clock or parameter in the conditions of the measures.
    pub fn measured_comparisons(&self) -> Guard {
        let atoms = self.measures.iter().flat_map(Measure::conditions).flat_map(Condition::atoms);
        Guard::All(atoms.filter_map(Condition::guard).collect())
    }

    /// For each action, the automata that have an edge on it, in order.
    pub fn participants(&self) -> Vec<Vec<AutomatonId>> {
        let mut participants = vec![Vec::new(); self.actions];
        for id in self.edge_ids() {
            if let Some(action) = self.edge(id).action {
                participants[action.index()].push(self.automaton_of(id));
            }
        }
        for automata in &mut participants {
            automata.sort_unstable();
            automata.dedup();
        }
        participants
    }
}

impl Branch {
    /// The interval in a state, less the parameters in its ends. An end that has some may be any number.
    pub fn offsets(&self, state: &impl DiscreteState) -> Fallible<Interval> {
        let Some(ends) = &self.ends else { return Ok(self.probability.clone()) };
        let evaluate = |(end, site): &(Bound, Site)| {
            let fail = |value| Err(ErrorKind::Probability { value, state: end.offset.reads(state) }.at(*site));
            match end.offset.evaluate(state) {
                Ok(value) if end.parameters.is_empty() && !is_probability(&value) => fail(Some(value)),
                Err(failure) if failure.kind == ErrorKind::DivisionByZero => fail(None),
                value => value,
            }
        };
        let low = evaluate(&ends.low)?;
        Ok(Interval { high: if ends.low == ends.high { low.clone() } else { evaluate(&ends.high)? }, low })
    }
}

impl Goal {
    /// The condition, if the goal is to reach some locations and values of variables.
    pub fn discrete(&self) -> Option<&Expr> {
        if let Property::Reach(target) = &self.property { target.discrete() } else { None }
    }

    /// What a search of discrete states looks for. That is nothing for any other goal.
    pub fn sought(&self) -> Expr {
        self.discrete().cloned().unwrap_or_else(|| Expr::boolean(false))
    }
}

impl Urgency {
    /// The word before `location`.
    pub fn keyword(self) -> Option<&'static str> {
        match self {
            Self::Normal => None,
            Self::Urgent => Some("urgent"),
            Self::Committed => Some("committed"),
        }
    }
}

impl Edge {
    /// Some probability is not a constant, so [`Self::distribution`] only encloses the true one.
    pub fn varies(&self) -> bool {
        self.branches.iter().any(|branch| branch.ends.is_some())
    }

    /// The ends of its intervals that are not constants, lower before upper.
    pub fn ends(&self) -> impl Iterator<Item = &(Bound, Site)> {
        self.branches.iter().flat_map(|branch| &branch.ends).flat_map(|ends| [&ends.low, &ends.high])
    }

    pub fn has_parameters(&self) -> bool {
        self.ends().any(|(end, _)| !end.parameters.is_empty())
    }

    pub fn reads_variables(&self) -> bool {
        self.ends().any(|(end, _)| !matches!(end.offset, Expr::Constant(_)))
    }

    pub fn distribution(&self) -> Distribution {
        Distribution::new(self.branches.iter().map(|branch| branch.probability.clone()).collect())
    }
}
