//! Run-time errors.

use crate::{EdgeId, Rational, Site, VariableId};

/// A run-time error, before the run that leads to it is known.
#[derive(Clone, Debug)]
pub struct Failure {
    pub kind: ErrorKind,
    pub site: Site,
}

pub type Fallible<T> = Result<T, Box<Failure>>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The value is outside the variable's range, or not whole.
    Range {
        variable: VariableId,
        value: Rational,
    },
    /// The index is outside `low..high`, or not whole.
    Index {
        value: Rational,
        low: i64,
        high: i64,
    },
    DivisionByZero,
    /// The exponent is not whole.
    Exponent(Rational),
    /// A number grew past the size limit.
    TooLarge,
    /// Two automata write different values; `other` is the earlier write.
    Conflict {
        variable: VariableId,
        values: (i64, i64),
        other: Site,
    },
    /// An end of an interval is outside `0..1`, or divides by zero (`None`), where the variables in it have these values.
    Probability {
        value: Option<Rational>,
        state: Vec<(VariableId, i64)>,
    },
    /// The amount of a cost is negative where the variables in it have these values.
    NegativeCost {
        value: Rational,
        state: Vec<(VariableId, i64)>,
    },
    /// A joint step has more outcomes, or a state more steps, than the limit. `site` means nothing; the place is this edge.
    TooManyOutcomes {
        edge: EdgeId,
        limit: usize,
    },
}

impl ErrorKind {
    pub fn at(self, site: Site) -> Box<Failure> {
        Box::new(Failure { kind: self, site })
    }
}
