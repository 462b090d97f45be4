//! Intervals of time, and round times in them.

use pipta_model::Relation;
use pipta_polyhedra::Rational;

/// A set of times without gaps. Each end comes with whether it is left out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Window {
    pub from: (Rational, bool),
    pub until: Option<(Rational, bool)>,
}

impl Window {
    pub fn since(time: &Rational) -> Self {
        Self { from: (time.clone(), false), until: None }
    }

    /// The part in which `time ⋈ bound`. The relation is not `NotEqual`.
    pub fn with(mut self, relation: Relation, bound: &Rational) -> Option<Self> {
        let end = (bound.clone(), matches!(relation, Relation::Less | Relation::Greater));
        if !matches!(relation, Relation::Less | Relation::AtMost) {
            self.from = self.from.max(end.clone());
        }
        if !matches!(relation, Relation::Greater | Relation::AtLeast) {
            self.until = self.until.into_iter().chain([end]).min_by_key(|(time, open)| (time.clone(), !open));
        }
        let (from, open) = &self.from;
        self.until.as_ref().is_none_or(|until| *from < until.0 || *from == until.0 && !open && !until.1).then_some(self)
    }

    pub fn contains(&self, time: &Rational) -> bool {
        self.clone().with(Relation::Equal, time).is_some()
    }

    /// Its start if that is in it, and otherwise the first round time.
    pub fn first(&self) -> Rational {
        let until = self.until.as_ref().map(|(time, open)| (time, u32::from(*open)));
        if self.from.1 { roundest(&self.from.0, true, until) } else { self.from.0.clone() }
    }
}

/// The least number from `low` on that has the fewest decimals, and leaves so many last digits of room below `high`.
pub(crate) fn roundest(low: &Rational, strict: bool, high: Option<(&Rational, u32)>) -> Rational {
    let scales = std::iter::successors(Some(Rational::ONE), |scale| Some(scale * &10.into()));
    let mut fitting = scales.filter_map(|scale| {
        let scaled = low * &scale;
        let units = if strict { &scaled.floor() + &Rational::ONE } else { scaled.ceil() };
        let fits = high.is_none_or(|(high, room)| &units + &i64::from(room).into() <= high * &scale);
        units.checked_div(&scale).filter(|_| fits)
    });
    fitting.next().expect("the scales have no end")
}
