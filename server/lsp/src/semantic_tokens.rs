//! Highlighting as the protocol has it.

use pipta_ide::highlighting::{Role, highlight};
use pipta_syntax::{Access, Span, SymbolKind};
use tower_lsp::lsp_types::{
    Position, SemanticToken, SemanticTokens, SemanticTokensFullOptions, SemanticTokensLegend, SemanticTokensOptions,
};

use crate::view::View;

const TYPES: [&str; 14] = [
    "variable",
    "parameter",
    "property",
    "event",
    "label",
    "class",
    "enumMember",
    "typeParameter",
    "interface",
    "function",
    "keyword",
    "number",
    "operator",
    "comment",
];
const MODIFIERS: [&str; 5] = ["declaration", "modification", "readonly", "defaultLibrary", "documentation"];

pub(crate) fn options() -> SemanticTokensOptions {
    let legend = SemanticTokensLegend {
        token_types: TYPES.map(Into::into).into(),
        token_modifiers: MODIFIERS.map(Into::into).into(),
    };
    SemanticTokensOptions {
        legend,
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    }
}

pub(crate) fn within(view: &View, span: Span) -> SemanticTokens {
    // An editor with a grammar of its own colours the rest more finely.
    let names_only = view.editor.supports("textDocument.semanticTokens.augmentsSyntaxTokens");
    let types = TYPES.map(|name| view.editor.lists("textDocument.semanticTokens.tokenTypes", name) != Some(false));
    let known =
        MODIFIERS.map(|name| view.editor.lists("textDocument.semanticTokens.tokenModifiers", name) != Some(false));
    let number = |role| TYPES.iter().take_while(|&&other| other != type_of(role)).count();
    let is_wanted = |role| types[number(role)] && (!names_only || matches!(role, Role::Name(..)));
    let pieces = highlight(&view.snapshot, span).into_iter().filter(|(_, role)| is_wanted(*role));
    let mut last = Position::default();
    let data = pieces.map(|(span, role)| {
        let range = view.range(span);
        let previous = std::mem::replace(&mut last, range.start);
        let delta_line = range.start.line - previous.line;
        SemanticToken {
            delta_line,
            delta_start: range.start.character - if delta_line == 0 { previous.character } else { 0 },
            length: range.end.character - range.start.character,
            token_type: number(role) as u32,
            token_modifiers_bitset: bits(modifiers(role)) & bits(known),
        }
    });
    SemanticTokens { result_id: None, data: data.collect() }
}

fn bits(flags: [bool; MODIFIERS.len()]) -> u32 {
    flags.into_iter().rev().fold(0, |bits, set| bits << 1 | u32::from(set))
}

fn type_of(role: Role) -> &'static str {
    match role {
        Role::Name(SymbolKind::Constant | SymbolKind::Variable, _) => "variable",
        Role::Name(SymbolKind::Parameter, _) => "parameter",
        Role::Name(SymbolKind::Clock | SymbolKind::Cost, _) => "property",
        Role::Name(SymbolKind::Action, _) => "event",
        Role::Name(SymbolKind::Label, _) => "label",
        Role::Name(SymbolKind::Automaton, _) => "class",
        Role::Name(SymbolKind::Location, _) => "enumMember",
        Role::Name(SymbolKind::Index, _) => "typeParameter",
        Role::Name(SymbolKind::Goal | SymbolKind::Measure | SymbolKind::Requirement, _) => "interface",
        Role::Function => "function",
        Role::Keyword => "keyword",
        Role::Number => "number",
        Role::Operator => "operator",
        Role::Comment { .. } => "comment",
    }
}

/// In the order of `MODIFIERS`.
fn modifiers(role: Role) -> [bool; MODIFIERS.len()] {
    [
        matches!(role, Role::Name(kind, Access::Declaration) if kind != SymbolKind::Label),
        matches!(role, Role::Name(_, Access::Write)),
        matches!(role, Role::Name(SymbolKind::Constant, _)),
        role == Role::Function,
        role == Role::Comment { documentation: true },
    ]
}
