//! What names the terms, polyhedra and sets of a space.

pipta_model::define_ids! {
    /// A linear term. Equal terms have equal ids.
    TermId,
    /// A non-empty polyhedron within the domain. Equal polyhedra nearly always have equal ids.
    PolyId,
}

impl TermId {
    pub const ZERO: Self = Self(0);
}

impl PolyId {
    pub const DOMAIN: Self = Self(0);
}

/// `term < 0` if strict, else `term <= 0`.
pub(super) type Bound = (TermId, bool);

/// A set of valuations within the domain. The empty set is always `NONE`, and the whole domain `ALL`; other equal
/// sets may have different ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SetId(pub(super) u32);

impl SetId {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(1);
}
