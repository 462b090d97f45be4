//! Completions as the protocol has them.

use pipta_ide::completion::{Kind, complete};
use pipta_syntax::SymbolKind;
use tower_lsp::lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionOptions, CompletionResponse, CompletionTextEdit,
    Documentation, InsertTextFormat, TextEdit,
};

use crate::view::View;

pub(crate) fn options() -> CompletionOptions {
    CompletionOptions { trigger_characters: Some(vec![".".into()]), ..Default::default() }
}

pub(crate) fn at(view: &View, offset: u32) -> CompletionResponse {
    let snippets = view.editor.supports("textDocument.completion.completionItem.snippetSupport");
    let completions = complete(&view.snapshot, offset);
    let range = view.range(completions.word);
    let usable = completions.items.into_iter().filter(|item| snippets || item.kind != Kind::Statement);
    let items = usable.enumerate().map(|(rank, item)| {
        let snippet = item.snippet.filter(|_| snippets);
        CompletionItem {
            kind: Some(view.editor.kind("textDocument.completion.completionItemKind.valueSet", kind(item.kind), basic)),
            detail: item.detail,
            documentation: item.documentation.map(Documentation::String),
            sort_text: Some(format!("{rank:04}")),
            insert_text_format: snippet.as_ref().map(|_| InsertTextFormat::SNIPPET),
            text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(
                range,
                snippet.unwrap_or_else(|| item.label.clone()),
            ))),
            label: item.label,
            ..Default::default()
        }
    });
    CompletionResponse::List(CompletionList { is_incomplete: completions.incomplete, items: items.collect() })
}

fn kind(kind: Kind) -> CompletionItemKind {
    match kind {
        Kind::Name(SymbolKind::Constant) => CompletionItemKind::CONSTANT,
        Kind::Name(SymbolKind::Parameter | SymbolKind::Index) => CompletionItemKind::TYPE_PARAMETER,
        Kind::Name(SymbolKind::Clock) => CompletionItemKind::PROPERTY,
        Kind::Name(SymbolKind::Variable) => CompletionItemKind::VARIABLE,
        Kind::Name(SymbolKind::Action | SymbolKind::Label) => CompletionItemKind::EVENT,
        Kind::Name(SymbolKind::Automaton) => CompletionItemKind::CLASS,
        Kind::Name(SymbolKind::Location) => CompletionItemKind::ENUM_MEMBER,
        Kind::Name(SymbolKind::Goal | SymbolKind::Measure | SymbolKind::Requirement) => CompletionItemKind::INTERFACE,
        Kind::Name(SymbolKind::Cost) => CompletionItemKind::UNIT,
        Kind::Function => CompletionItemKind::FUNCTION,
        Kind::Keyword => CompletionItemKind::KEYWORD,
        Kind::Statement => CompletionItemKind::SNIPPET,
    }
}

/// The nearest kind that every editor knows.
fn basic(kind: CompletionItemKind) -> CompletionItemKind {
    match kind {
        CompletionItemKind::CONSTANT => CompletionItemKind::VALUE,
        CompletionItemKind::EVENT => CompletionItemKind::METHOD,
        CompletionItemKind::ENUM_MEMBER => CompletionItemKind::ENUM,
        _ => CompletionItemKind::VARIABLE,
    }
}
