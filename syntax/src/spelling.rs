//! "Did you mean".

/// Finds the names that a word may be a typo for. A speller stops looking after a fixed amount of work, so that thousands
/// of words among thousands of names do not take quadratic time.
pub(crate) struct Speller {
    comparisons_left: usize,
}

impl Default for Speller {
    fn default() -> Self {
        Self { comparisons_left: 200_000 }
    }
}

impl Speller {
    /// The first of the closest candidates within `tolerance` typos. A change of case is no typo.
    pub fn closest<'a, T>(
        &mut self,
        word: &str,
        tolerance: usize,
        candidates: impl IntoIterator<Item = (&'a str, T)>,
    ) -> Option<(&'a str, T)> {
        const LONGEST: usize = 64;
        if word.len() > LONGEST {
            return None;
        }
        let lowercase = word.to_lowercase();
        let considered = candidates.into_iter().take(self.comparisons_left).inspect(|_| self.comparisons_left -= 1);
        considered
            .filter(|(name, _)| name.len().abs_diff(word.len()) <= 2 * tolerance)
            .map(|candidate| (strsim::osa_distance(&lowercase, &candidate.0.to_lowercase()), candidate))
            .filter(|(distance, _)| *distance <= tolerance)
            .min_by_key(|(distance, _)| *distance)
            .map(|(_, candidate)| candidate)
    }
}

/// How many typos leave a word recognisable.
pub(crate) fn tolerance(word: &str) -> usize {
    ((word.chars().count() + 1) / 3).min(3)
}
