use crate::{LocationId, Rational, Site, VariableId};

/// An expression over variables (and, in a goal, locations), with an exact rational value.
///
/// The checker has kept Booleans and numbers apart, so here `false` is 0 and `true` is 1. Chains are flat, so that
/// depth follows the nesting of the text, which is limited.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Constant(Rational),
    Variable(VariableId),
    /// Fails unless the index is whole and in range.
    Element(Array, Box<Expr>, Site),
    At(LocationId),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Abs(Box<Expr>),
    Floor(Box<Expr>),
    Ceil(Box<Expr>),
    /// The first operand, then each operation in turn.
    Arithmetic(Box<Expr>, Vec<(Operator, Expr, Site)>),
    Compare(Box<Expr>, Relation, Box<Expr>),
    /// Stops at the first false operand.
    And(Vec<Expr>),
    /// Stops at the first true operand.
    Or(Vec<Expr>),
    /// Evaluates the condition and one of the other two.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
}

/// Consecutive variables, indexed from `low`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Array {
    pub first: VariableId,
    pub low: i64,
    pub len: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Takes the sign of the divisor.
    Remainder,
    Min,
    Max,
    /// The exponent must be whole.
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    NotEqual,
    AtLeast,
    Greater,
}

impl Relation {
    #[inline]
    pub fn holds(self, ordering: std::cmp::Ordering) -> bool {
        match self {
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::Equal => ordering.is_eq(),
            Self::NotEqual => ordering.is_ne(),
            Self::AtLeast => ordering.is_ge(),
            Self::Greater => ordering.is_gt(),
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::AtLeast => ">=",
            Self::Greater => ">",
        }
    }

    /// The relation that holds exactly where this one does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
        }
    }

    /// The relation that says the same with the operands swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Greater => Self::Less,
            Self::Equal | Self::NotEqual => self,
        }
    }
}

impl Expr {
    pub fn whole(value: i64) -> Self {
        Self::Constant(Rational::from_integer(value.into()))
    }

    pub fn boolean(value: bool) -> Self {
        Self::whole(value.into())
    }
}
