//! Consistency, goals and their explanations.
