//! Cuts automata down to what can be laid out between two keystrokes, and read.

use std::collections::{HashSet, VecDeque};

use itertools::Itertools;
use serde::Serialize;
use ts_rs::TS;

use super::automata::{Automaton, Edge};
use super::context::Views;
use super::runs::Run;

/// Locations and arrows, of one automaton and of all. However many automata there are, each gets the least.
const MOST: usize = 160;
const TOTAL: usize = 800;
const LEAST: usize = 16;
/// An excerpt is for reading, so it is smaller still, and takes only so many edges at each location.
const EXCERPT: usize = 60;
const FAN: usize = 10;

#[derive(Debug, Serialize, TS)]
pub struct Automata {
    automata: Vec<Automaton>,
    runs: Vec<Run>,
}

impl Views<'_> {
    /// For the editor: of a large automaton only the part around `cursor`.
    pub fn automata_near(&self, cursor: Option<u32>) -> Automata {
        let mut automata = self.automata();
        cut(&mut automata, cursor);
        Automata { automata, runs: self.runs(&self.ids()) }
    }
}

fn cut(automata: &mut [Automaton], cursor: Option<u32>) {
    let share = (TOTAL / automata.len().max(1)).clamp(LEAST, MOST);
    for automaton in automata {
        let (first, last) = (automaton.locations.first(), automaton.edges.last());
        let start = first.map_or(0, |location| location.element.span.start);
        let ends = [automaton.locations.last().map(|location| &location.element), last.map(|edge| &edge.element)];
        let end = ends.into_iter().flatten().map(|element| element.span.end).max().unwrap_or(0);
        match cursor.filter(|cursor| (start..=end).contains(cursor)) {
            Some(cursor) => keep_nearest(automaton, Some(cursor), MOST),
            None => keep_nearest(automaton, None, share),
        }
    }
}

fn ends(edge: &Edge) -> impl Iterator<Item = &str> {
    std::iter::once(&*edge.source).chain(edge.branches.iter().map(|branch| &*branch.target))
}

/// Breadth first along edges either way, from the location at the cursor or else the initial one.
fn keep_nearest(automaton: &mut Automaton, cursor: Option<u32>, most: usize) {
    let Automaton { locations, edges, .. } = &*automaton;
    if locations.len() + edges.iter().map(|edge| edge.branches.len()).sum::<usize>() <= most {
        return;
    }
    let centre = match cursor {
        Some(cursor) => locations.iter().rfind(|location| location.element.span.start <= cursor),
        None => locations.iter().find(|location| location.initial),
    };
    let Some(centre) = centre.map(|location| &location.element) else { return };
    let distance = |edge: &&Edge| edge.element.span.start.abs_diff(cursor.unwrap_or(centre.span.start));
    let by_distance = edges.iter().sorted_by_key(distance);
    let mut incident = by_distance.flat_map(|edge| ends(edge).unique().map(move |end| (end, edge))).into_group_map();

    let mut kept = HashSet::from([centre.id.clone()]);
    let mut room = most.min(EXCERPT) - 1;
    let mut queue = VecDeque::from([&*centre.id]);
    while let Some(location) = queue.pop_front() {
        for edge in incident.remove(location).into_iter().flatten().take(FAN) {
            if edge.branches.len() > room || kept.contains(&edge.element.id) {
                continue;
            }
            let cost = edge.branches.len() + ends(edge).filter(|end| !kept.contains(*end)).count();
            if let Some(rest) = room.checked_sub(cost) {
                room = rest;
                kept.insert(edge.element.id.clone());
                queue.extend(ends(edge).filter(|end| kept.insert((*end).to_owned())));
            }
        }
    }
    automaton.omitted = locations.len() + edges.len() - kept.len();
    automaton.locations.retain(|location| kept.contains(&location.element.id));
    automaton.edges.retain(|edge| kept.contains(&edge.element.id));
}
