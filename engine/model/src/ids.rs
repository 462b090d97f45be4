/// Declares a type for each kind of id, so that one cannot stand for another.
#[macro_export]
macro_rules! define_ids {
    (@index $name:ident: $($list:ty),*) => {$(
        impl<T> std::ops::Index<$name> for $list {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $list {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    )*};
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("the size limits keep ids within 32 bits"))
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// The ids with these numbers.
            #[inline]
            pub fn range(numbers: std::ops::Range<u32>) -> impl DoubleEndedIterator<Item = Self> + Clone {
                numbers.map(Self)
            }

            pub fn up_to(count: usize) -> impl DoubleEndedIterator<Item = Self> + Clone {
                (0..count).map(Self::new)
            }

            /// Like `enumerate`.
            pub fn each<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = (Self, T)> {
                (0..).map(Self).zip(items)
            }
        }

        $crate::define_ids!(@index $name: [T], Vec<T>);
    )*};
}

define_ids! {
    ParameterId,
    ClockId,
    /// A scalar variable or one element of an array.
    VariableId,
    /// A declared action, or one member of an action family. Local labels have no id.
    ActionId,
    /// An automaton, or one member of a family.
    AutomatonId,
    /// Counts through the whole model, not one automaton.
    LocationId,
    /// Counts through the whole model. Each instance of a `for` edge has its own.
    EdgeId,
    GoalId,
    MeasureId,
    RequirementId,
    CostId,
    /// A comparison or operation that an answer may point at. Numbered in the order of lowering, never by position.
    Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BranchId {
    pub edge: EdgeId,
    pub index: usize,
}
