//! The declared names, and where each is used.

use crate::{Span, ast};

pipta_model::define_ids!(SymbolId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Constant,
    Parameter,
    Clock,
    Variable,
    Action,
    /// A name after `on` that no `action` declares. Its first use in an automaton stands for its declaration.
    Label,
    Automaton,
    Location,
    /// Of a family or a `for` edge.
    Index,
    Goal,
    Cost,
    Measure,
    Requirement,
}

/// Something declared in the text. A family has one symbol, and so has each thing declared within it.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// The name in its declaration.
    pub span: Span,
    /// The whole declaration: for one of `clock x, y;` all of that, for an automaton or location also its body.
    pub statement: Span,
    /// The automaton that declares the symbol.
    pub parent: Option<SymbolId>,
    /// Where the name is in scope: its automaton or edge. `None` for the whole file.
    pub scope: Option<Span>,
    /// The symbol is an array or a family.
    pub indexed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Declaration,
    Read,
    Write,
}

/// A name in the text whose meaning is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub span: Span,
    pub symbol: SymbolId,
    pub access: Access,
}

#[derive(Clone, Debug, Default)]
pub struct Names {
    pub(super) symbols: Vec<Symbol>,
    /// In the order of the text.
    pub(super) occurrences: Vec<Occurrence>,
    /// By token.
    pub(super) meanings: Vec<Option<SymbolId>>,
}

impl SymbolKind {
    /// `clock`, `automaton`.
    pub fn noun(self) -> &'static str {
        self.with_article().split_once(' ').map_or("", |(_, noun)| noun)
    }

    /// `a clock`, `an automaton`.
    pub fn with_article(self) -> &'static str {
        match self {
            Self::Constant => "a constant",
            Self::Parameter => "a parameter",
            Self::Clock => "a clock",
            Self::Variable => "a variable",
            Self::Action => "an action",
            Self::Label => "a label",
            Self::Automaton => "an automaton",
            Self::Location => "a location",
            Self::Index => "an index",
            Self::Goal => "a goal",
            Self::Cost => "a cost",
            Self::Measure => "a measure",
            Self::Requirement => "a requirement",
        }
    }

    /// Goals, measures and requirements share one name space.
    pub fn is_question(self) -> bool {
        matches!(self, Self::Goal | Self::Measure | Self::Requirement)
    }

    /// Whether such a name may stand alone in an expression.
    pub fn is_value(self) -> bool {
        matches!(self, Self::Constant | Self::Parameter | Self::Clock | Self::Variable | Self::Index)
    }
}

impl Symbol {
    pub fn is_in_scope(&self, offset: u32) -> bool {
        self.scope.is_none_or(|scope| scope.touches(offset))
    }
}

impl Names {
    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.index()]
    }

    pub fn symbols(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> + Clone {
        SymbolId::up_to(self.len()).zip(&self.symbols)
    }

    /// Declarations and references, in the order of the text.
    pub fn occurrences(&self) -> &[Occurrence] {
        &self.occurrences
    }

    pub fn occurrences_of(&self, id: SymbolId) -> impl Iterator<Item = Occurrence> {
        self.occurrences.iter().copied().filter(move |occurrence| occurrence.symbol == id)
    }

    /// The name that a cursor at `offset` is in, or at either end of.
    pub fn at(&self, offset: u32) -> Option<Occurrence> {
        let next = self.occurrences.get(self.occurrences.partition_point(|occurrence| occurrence.span.end < offset))?;
        next.span.touches(offset).then_some(*next)
    }

    /// What a name of the tree declares or refers to.
    pub fn meaning(&self, name: ast::Name) -> Option<SymbolId> {
        self.meanings.get(name.token as usize).copied().flatten()
    }

    pub(crate) fn len(&self) -> usize {
        self.symbols.len()
    }
}
