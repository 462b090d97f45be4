//! Exact geometry: rationals, polyhedra and clock zones.
