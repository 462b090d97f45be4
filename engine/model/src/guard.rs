use crate::{ClockId, Expr, ParameterId, Rational, Relation, Site};

/// A guard or invariant: a conjunction over clocks and parameters, once the variables have values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Guard {
    /// A condition on variables alone.
    Test(Expr),
    /// `clock ⋈ bound`, or `0 ⋈ bound` without a clock. The relation is never `NotEqual`.
    Compare { clock: Option<ClockId>, relation: Relation, bound: Bound, site: Site },
    /// Evaluated left to right, until one is false. Empty means true.
    All(Vec<Guard>),
    /// What `c => g`, `c || g` and `c ? g : h` become when `g` or `h` has clocks or parameters.
    If(Expr, Box<Guard>, Box<Guard>),
}

/// `sum(coefficient × parameter) + offset`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bound {
    /// Sorted by parameter, each at most once, with no zero coefficient.
    pub parameters: Vec<(ParameterId, Rational)>,
    pub offset: Expr,
}

impl Guard {
    pub const TRUE: Self = Self::All(Vec::new());

    /// Visits every comparison of a clock or of parameters, on both sides of each `If`.
    pub fn comparisons<'a>(&'a self, visit: &mut impl FnMut(Option<ClockId>, Relation, &'a Bound, Site)) {
        match self {
            Self::Test(_) => {}
            Self::Compare { clock, relation, bound, site } => visit(*clock, *relation, bound, *site),
            Self::All(parts) => parts.iter().for_each(|part| part.comparisons(visit)),
            Self::If(_, then, otherwise) => {
                then.comparisons(visit);
                otherwise.comparisons(visit);
            }
        }
    }
}
