//! Checker and language server for parametric interval probabilistic timed automata.
