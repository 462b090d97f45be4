//! Seeded mutations of the fixtures. `PIPTA_CASES` sets how many of each; `formats/fuzz` goes further.

#[path = "../fuzz/src/lib.rs"]
mod probe;

use crate::{FIXTURES, fixture, read};

const DEFAULT_CASES: u64 = 720;
const SPLICES: &str =
    "0 1 -1 0.5 99999999999999999999 ( ) [ ] { } , ; : := = < <= + - * / % & | ! ? ' \" \n é \0 True true if end";

/// A linear congruential generator.
fn below(state: &mut u64, count: usize) -> usize {
    *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    (*state >> 33) as usize % count
}

/// Words, numbers and single other characters.
fn pieces(text: &str) -> Vec<String> {
    let characters: Vec<_> = text.chars().collect();
    characters.chunk_by(|a, b| a.is_alphanumeric() && b.is_alphanumeric()).map(String::from_iter).collect()
}

fn mutated(original: &[String], mut state: u64) -> String {
    let (mut pieces, splices) = (original.to_vec(), SPLICES.split(' ').collect::<Vec<_>>());
    let class = |piece: &str| {
        piece.chars().next().map(|first| (first.is_alphabetic(), first.is_numeric(), first.is_whitespace()))
    };
    for _ in 0..=below(&mut state, 3) {
        let [at, other] = [(); 2].map(|()| below(&mut state, pieces.len()));
        pieces[at] = match below(&mut state, 8) {
            0 => String::new(),
            1 => splices[below(&mut state, splices.len())].to_owned(),
            2 => pieces[other..].iter().take(12).cloned().collect(),
            // A piece of the same kind often leaves a model that gets past the parser.
            _ => pieces[other..].iter().find(|piece| class(piece) == class(&pieces[at])).cloned().unwrap_or_default(),
        };
    }
    pieces.concat()
}

#[test]
fn a_damaged_model_is_imported_whole_or_refused() {
    let cases = std::env::var("PIPTA_CASES").map_or(DEFAULT_CASES, |cases| cases.parse().unwrap());
    for (name, property) in FIXTURES {
        let original =
            pieces(&(read(name) + &property.map(|property| format!("\0{}", read(property))).unwrap_or_default()));
        let is_imported = |seed: &u64| {
            let text = mutated(&original, *seed);
            let outcome = std::panic::catch_unwind(|| probe::import_and_export(&fixture(name), text.as_bytes()));
            outcome.unwrap_or_else(|_| panic!("with seed {seed}:\n{text}"))
        };
        let imported = (0..cases).filter(is_imported).count() as u64;
        assert!(
            cases < DEFAULT_CASES || (cases / 10..cases).contains(&imported),
            "{imported} mutants of {name} were imported"
        );
    }
}
