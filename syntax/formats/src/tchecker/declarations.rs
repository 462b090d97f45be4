//! Splits a file into declarations: `keyword:field:field{key: value : key: value}`, one to a line.

use std::ops::Range;

use crate::error::{Place, Result, refuse};
use crate::reading::lexer::is_blank;
use crate::reading::parser::Word;

pub(super) struct Declaration<'a> {
    pub(super) keyword: Word<'a>,
    pub(super) fields: Vec<Word<'a>>,
    pub(super) attributes: Vec<(Word<'a>, Word<'a>)>,
}

/// Where a word lies in the text.
pub(super) fn range(word: Word) -> Range<usize> {
    word.place.0 as usize..word.place.0 as usize + word.text.len()
}

/// The parts of `word` between separators, without the blanks around them.
pub(super) fn split(word: Word<'_>, separator: char) -> impl Iterator<Item = Word<'_>> {
    word.text.split(separator).scan(word.place.0 as usize, move |start, part| {
        let place = Place((*start + part.len() - part.trim_start_matches(is_blank).len()) as u32);
        *start += part.len() + separator.len_utf8();
        Some(Word { text: part.trim_matches(is_blank), place })
    })
}

pub(super) fn parse(text: &str, file: Range<usize>) -> Result<Vec<Declaration<'_>>> {
    let text = &text[..file.end];
    let until = |start: usize, stops: &[char]| {
        let end = text[start..].find(stops).map_or(text.len(), |length| start + length);
        (Word { text: &text[start..end], place: Place(start as u32) }, end)
    };
    let mut declarations = Vec::new();
    let mut start = file.start;
    while start < text.len() {
        let (head, mut end) = until(start, &['\n', '#', '{']);
        let mut attributes = Vec::new();
        let has_attributes = text[end..].starts_with('{');
        if has_attributes {
            let (inside, close) = until(end + 1, &['}', '{']);
            if !text[close..].starts_with('}') {
                return refuse(Place(end as u32), "this `{` is never closed");
            }
            attributes = pairs(inside)?;
            let rest;
            (rest, end) = until(close + 1, &['\n', '#']);
            if let Some(extra) = split(rest, '\n').find(|part| !part.text.is_empty()) {
                return refuse(extra.place, "expected the end of the line after `}`");
            }
        }
        let mut fields = split(head, ':');
        if let Some(keyword) = fields.next().filter(|_| has_attributes || !head.text.chars().all(is_blank)) {
            declarations.push(Declaration { keyword, fields: fields.collect(), attributes });
        }
        start = until(end, &['\n']).1 + 1;
    }
    Ok(declarations)
}

fn pairs(inside: Word<'_>) -> Result<Vec<(Word<'_>, Word<'_>)>> {
    let (mut parts, mut pairs) = (split(inside, ':'), Vec::new());
    while let Some(key) = parts.next() {
        match parts.next() {
            None if key.text.is_empty() && pairs.is_empty() => {}
            Some(value) if !key.text.is_empty() => pairs.push((key, value)),
            _ => return refuse(key.place, "expected an attribute, written `key: value` or `key:`"),
        }
    }
    Ok(pairs)
}
