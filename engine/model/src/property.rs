//! What goals and requirements ask of runs.

use num_traits::Zero;

use crate::{Bound, ClockId, DiscreteState, Expr, Fallible, Guard, Relation, Site};

/// A condition on locations, variables, clocks and parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// On locations and variables alone.
    Test(Expr),
    /// `clock ⋈ bound`, or `0 ⋈ bound` without a clock. The relation is never `NotEqual`.
    Compare {
        clock: Option<ClockId>,
        relation: Relation,
        bound: Bound,
        site: Site,
    },
    /// No step can fire, now or after any delay that the invariants allow.
    Deadlock,
    Not(Box<Condition>),
    /// Evaluated left to right, until the locations and variables make one false.
    All(Vec<Condition>),
    If(Box<[Condition; 3]>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Property {
    /// Some run meets the condition.
    Reach(Condition),
    /// Some maximal run stays within it.
    Forever(Condition),
    /// Every maximal run meets it.
    Eventually(Condition),
    /// From every reachable state in the first, every maximal run meets the second.
    LeadsTo(Condition, Condition),
}

/// The runs that prove a goal, or that break a requirement.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// The run gets to a state with this condition. `None` is the initial state.
    pub trigger: Option<Condition>,
    /// From there the run stays within this one, and is maximal.
    pub stay: Option<Condition>,
}

impl Property {
    pub fn pattern(&self) -> Pattern {
        let (trigger, stay) = match self.clone() {
            Self::Reach(target) => (Some(target), None),
            Self::Forever(stay) => (None, Some(stay)),
            Self::Eventually(target) => (None, Some(!target)),
            Self::LeadsTo(trigger, response) => (Some(trigger), Some(!response)),
        };
        Pattern { trigger, stay }
    }

    pub fn conditions_mut(&mut self) -> Vec<&mut Condition> {
        match self {
            Self::Reach(only) | Self::Forever(only) | Self::Eventually(only) => vec![only],
            Self::LeadsTo(trigger, response) => vec![trigger, response],
        }
    }
}

impl Pattern {
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.trigger.iter().chain(&self.stay)
    }
}

impl std::ops::Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        match (self.truth(), self) {
            (Some(truth), _) => Self::constant(!truth),
            (None, Self::Not(inner)) => *inner,
            (None, other) => Self::Not(other.into()),
        }
    }
}

impl Condition {
    pub fn constant(truth: bool) -> Self {
        Self::Test(Expr::boolean(truth))
    }

    /// The value of a constant.
    pub fn truth(&self) -> Option<bool> {
        if let Self::Test(Expr::Constant(value)) = self { Some(!value.is_zero()) } else { None }
    }

    /// The expression, if the condition reads only locations and variables.
    pub fn discrete(&self) -> Option<&Expr> {
        if let Self::Test(test) = self { Some(test) } else { None }
    }

    /// What is left to ask of clocks and parameters in a discrete state. Its tests and offsets are constants.
    pub fn given(&self, state: &impl DiscreteState) -> Fallible<Self> {
        Ok(match self {
            Self::Test(test) => Self::constant(!test.evaluate(state)?.is_zero()),
            &Self::Compare { clock, relation, ref bound, site } => {
                let (offset, parameters) = (Expr::Constant(bound.offset.evaluate(state)?), bound.parameters.clone());
                Self::Compare { clock, relation, bound: Bound { parameters, offset }, site }
            }
            Self::Deadlock => Self::Deadlock,
            Self::Not(inner) => !inner.given(state)?,
            Self::All(parts) => {
                let mut open = Vec::new();
                for part in parts {
                    match part.given(state)? {
                        part if part.truth() == Some(false) => return Ok(part),
                        part => open.extend(part.truth().is_none().then_some(part)),
                    }
                }
                if open.is_empty() { Self::constant(true) } else { Self::All(open) }
            }
            Self::If(parts) => match parts[0].given(state)? {
                choice if choice.truth().is_none() => {
                    Self::If([choice, parts[1].given(state)?, parts[2].given(state)?].into())
                }
                choice => parts[if choice.truth() == Some(true) { 1 } else { 2 }].given(state)?,
            },
        })
    }

    /// After [`Self::given`]: the value, as far as it follows from what `atom` knows of each comparison and of `deadlock`.
    pub fn decide(&self, atom: &mut impl FnMut(&Self) -> Option<bool>) -> Option<bool> {
        match self {
            Self::Test(_) => self.truth(),
            Self::Compare { .. } | Self::Deadlock => atom(self),
            Self::Not(inner) => inner.decide(atom).map(|truth| !truth),
            Self::All(parts) => {
                let values: Vec<_> = parts.iter().map(|part| part.decide(atom)).collect();
                if values.contains(&Some(false)) { Some(false) } else { (!values.contains(&None)).then_some(true) }
            }
            Self::If(parts) => match parts.each_ref().map(|part| part.decide(atom)) {
                [Some(choice), then, otherwise] => [otherwise, then][usize::from(choice)],
                [None, then, otherwise] => then.filter(|_| then == otherwise),
            },
        }
    }

    /// Every test, comparison and `deadlock`.
    pub fn atoms(&self) -> Vec<&Self> {
        match self {
            Self::Not(inner) => inner.atoms(),
            Self::All(parts) => parts.iter().flat_map(Self::atoms).collect(),
            Self::If(parts) => parts.iter().flat_map(Self::atoms).collect(),
            atom => vec![atom],
        }
    }

    pub fn bounds_mut(&mut self) -> Vec<(&mut Bound, Site)> {
        match self {
            Self::Test(_) | Self::Deadlock => Vec::new(),
            Self::Compare { bound, site, .. } => vec![(bound, *site)],
            Self::Not(inner) => inner.bounds_mut(),
            Self::All(parts) => parts.iter_mut().flat_map(Self::bounds_mut).collect(),
            Self::If(parts) => parts.iter_mut().flat_map(Self::bounds_mut).collect(),
        }
    }

    /// A comparison, as a guard.
    pub fn guard(&self) -> Option<Guard> {
        let Self::Compare { clock, relation, bound, site } = self.clone() else { return None };
        Some(Guard::Compare { clock, relation, bound, site })
    }
}
