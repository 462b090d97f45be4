//! Other tools' models, to and from .pipta.
