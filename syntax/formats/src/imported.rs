//! An imported model, and the way back from it to the places and names of the original.

use std::collections::HashMap;

use pipta_model::{ClockId, LocationId, VariableId};
use pipta_syntax::foreign::{self, Foreign, Property};
use pipta_syntax::{Checked, Lowered, Named, SourceMap, Span};

use crate::error::{Note, Place};
use crate::format::Format;
use crate::network::expr::Op;
use crate::network::print::Printed;
use crate::network::{Network, Origin};
use crate::reading::tokens::Token;
use crate::sources::Sources;
use crate::{imitator, prism};

#[derive(Debug)]
pub struct Imported {
    /// Formatted.
    pub text: String,
    /// Of `text`, and without errors.
    pub checked: Checked,
    /// In the order of the files.
    pub notes: Vec<Note>,
    pub properties: Vec<Property>,
    format: Format,
    sources: Sources,
    network: Network,
    printed: Printed,
}

/// Characters of a line that a diagnostic marks.
const MAX_SPAN: usize = 200;

impl Imported {
    pub(crate) fn new(
        checked: Checked,
        format: Format,
        sources: Sources,
        network: Network,
        mut printed: Printed,
    ) -> Self {
        let notes =
            network.notes.iter().map(|note| (note, false)).chain(network.notes_on_text.iter().map(|note| (note, true)));
        let mut notes: Vec<_> = notes.collect();
        notes.sort();
        notes.dedup();
        let notes = notes.into_iter().map(|(note, on_text)| Note {
            position: sources.position(note.place),
            message: note.message.clone(),
            on_text,
        });
        let placed = |(place, property): &(Place, Property)| Property {
            position: sources.position(*place).to_string(),
            ..property.clone()
        };
        let (notes, properties) = (notes.collect(), network.properties.iter().map(placed).collect());
        Self { text: std::mem::take(&mut printed.text), checked, notes, properties, format, sources, network, printed }
    }

    /// The text of the main file, and the model with its source map and diagnostics pointing into that text: each at
    /// the line that its declaration, location, edge or question comes from, or the `#include` that leads there. The
    /// tree and the names are still those of the imported text.
    pub fn against_original(mut self) -> (String, Checked) {
        self.relocate();
        (self.original().to_owned(), self.checked)
    }

    /// The same for a report, which is to show nothing of the imported text: automata, locations, clocks, variables
    /// and actions have the original's names, which need not be valid in `.pipta`.
    pub fn in_original_terms(mut self) -> (String, Checked) {
        self.relocate();
        if let Some(mut lowered) = self.checked.lowered.take() {
            lowered.map.foreign = Some(self.rename(&mut lowered));
            self.checked.lowered = Some(lowered);
        }
        (self.original().to_owned(), self.checked)
    }

    fn original(&self) -> &str {
        &self.sources.text()[self.sources.files().next().unwrap_or_default()]
    }

    /// From a place to the end of its line. What is in the property file points at the start.
    fn span(&self, place: Place) -> Span {
        let Place(start) = self.sources.outermost(place);
        let Some(rest) = self.original().get(start as usize..) else { return Span::default() };
        let line = rest.char_indices().take(MAX_SPAN).take_while(|(_, character)| *character != '\n');
        let length = line.last().map_or(0, |(offset, last)| rest[..offset + last.len_utf8()].trim_end().len());
        Span { start, end: start + length as u32 }
    }

    fn relocate(&mut self) {
        let spans: Vec<_> = self.printed.origins.iter().map(|(_, place)| self.span(*place)).collect();
        let relocate =
            |span: &mut Span| *span = self.printed.origin(span.start).map(|index| spans[index]).unwrap_or_default();
        let (mut diagnostics, mut mentions) = (std::mem::take(&mut self.checked.diagnostics), None);
        diagnostics.retain_mut(|diagnostic| {
            let name = diagnostic.span.of(&self.text);
            diagnostic.fixes.clear();
            diagnostic.labels.iter_mut().map(|label| &mut label.span).chain([&mut diagnostic.span]).for_each(relocate);
            if diagnostic.code.name != "unused-name" {
                return true;
            }
            // The import folds constants and drops edges, so only the original can tell what is unused.
            let only = mentions.get_or_insert_with(|| self.sole_mentions()).get(name).copied().flatten();
            only.inspect(|place| diagnostic.span = self.span(*place)).is_some()
        });
        self.checked.diagnostics = diagnostics;
        self.checked.lowered.iter_mut().flat_map(|lowered| spans_of(&mut lowered.map)).for_each(relocate);
    }

    /// The place of each word of the files, or `None` if it has several.
    fn sole_mentions(&self) -> HashMap<&str, Option<Place>> {
        let (text, mut mentions) = (self.sources.text(), HashMap::new());
        for file in self.sources.files() {
            let tokens = match self.format {
                Format::Imitator => imitator::lexer::tokens(text, file, imitator::lexer::FileKind::Model),
                Format::Prism => prism::lexer::tokens(text, file),
                Format::TChecker => crate::tchecker::lexer::words(text, file),
            };
            for (token, span) in tokens.into_iter().flat_map(|tokens| tokens.list) {
                if let Token::Word(word) = token {
                    mentions.entry(word).and_modify(|place| *place = None).or_insert(Some(Place::at(span.start)));
                }
            }
        }
        mentions
    }

    /// The model lists automata, locations and edges in the order in which they were printed.
    fn rename(&self, Lowered { map, .. }: &mut Lowered) -> Foreign {
        let (network, mut foreign) =
            (&self.network, Foreign { properties: self.properties.clone(), ..Foreign::default() });
        let call = |named: &mut Named, name: String| (named.short, named.name) = (name.clone(), name);
        map.automata.iter_mut().zip(&network.automata).for_each(|(named, own)| call(named, own.name.clone()));
        let locations =
            network.automata.iter().flat_map(|it| it.locations.iter().map(move |location| (&it.name, location)));
        for (id, (named, (automaton, location))) in LocationId::each(map.locations.iter_mut().zip(locations)) {
            (named.name, named.short) = (format!("{automaton}.{}", location.name), location.name.clone());
            let origin = match location.origin {
                Origin::Location => continue,
                Origin::Added => foreign::Origin::Added,
                Origin::Module => {
                    call(named, automaton.clone());
                    foreign::Origin::Module
                }
                Origin::Value(variable, value) => {
                    let variable = &network.variables[variable];
                    call(named, format!("{}={value}", variable.name));
                    foreign::Origin::Value {
                        variable: variable.name.clone(),
                        declaration: self.span(variable.place),
                        value,
                    }
                }
            };
            foreign.locations.insert(id, origin);
        }
        for (source, edge) in map.edges.iter_mut().zip(network.edges()) {
            source.label = edge.event.map(|event| network.events[event].clone()).filter(|event| !event.is_empty());
        }
        let member = |named: &mut Named| {
            let (name, index) = named.name.split_at(named.name.find('[').unwrap_or(named.name.len()));
            let member = *self.printed.members.get(name)?;
            call(named, format!("{}{index}", network.name(member)));
            Some(member)
        };
        for (id, named) in ClockId::each(&mut map.clocks) {
            let is_own = matches!(member(named), Some(Op::Clock(own)) if !network.hidden_clocks.contains(&own));
            foreign.hidden_clocks.extend((!is_own).then_some(id));
        }
        for (id, named) in VariableId::each(&mut map.variables) {
            let Some(Op::Variable(own)) = member(named) else { continue };
            foreign.hidden_variables.extend(network.variables[own].added.then_some(id));
            foreign.units.extend(Some((id, network.variables[own].unit)).filter(|(_, unit)| *unit > 1));
        }
        foreign
    }
}

fn spans_of(map: &mut SourceMap) -> impl Iterator<Item = &mut Span> {
    let SourceMap { parameters, clocks, variables, actions, automata, locations, goals, edges, .. } = map;
    let named = [parameters, clocks, variables, actions, automata, locations, goals].into_iter().flatten();
    let named = named.chain(&mut map.costs).chain(&mut map.measures).chain(&mut map.requirements);
    let named = named
        .chain(map.constants.iter_mut().map(|(named, _)| named))
        .flat_map(|named| [&mut named.span, &mut named.whole]);
    let edges = edges.iter_mut().flat_map(|edge| {
        let branches =
            edge.branches.iter_mut().flat_map(|branch| branch.probability.iter_mut().chain([&mut branch.whole]));
        branches.chain(&mut edge.action).chain(&mut edge.guard).chain([
            &mut edge.whole,
            &mut edge.head,
            &mut edge.distribution,
        ])
    });
    named.chain(edges).chain(map.invariants.iter_mut().flatten()).chain(&mut map.assumptions).chain(&mut map.sites)
}
