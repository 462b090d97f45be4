//! From .pipta text to a checked model, and the formatter.
