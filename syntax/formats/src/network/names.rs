//! Turns wished-for names into valid, distinct ones.

use std::collections::{HashMap, HashSet};

/// What a target language takes for a name.
#[derive(Clone, Copy)]
pub(crate) struct Spelling {
    pub(crate) is_reserved: fn(&str) -> bool,
    /// Whether letters beyond ASCII and a leading `_` are allowed.
    pub(crate) liberal: bool,
}

impl Spelling {
    pub(crate) const PIPTA: Self = Self { is_reserved: pipta_syntax::is_reserved, liberal: true };
}

/// One name space.
pub(crate) struct Names<'a> {
    spelling: Spelling,
    outer: Option<&'a Names<'a>>,
    taken: HashSet<String>,
    next_suffix: HashMap<String, usize>,
}

impl<'a> Names<'a> {
    pub(crate) fn new(spelling: Spelling) -> Self {
        Self { spelling, outer: None, taken: HashSet::new(), next_suffix: HashMap::new() }
    }

    /// A name space that hides none of this one's names.
    pub(crate) fn inner(&'a self) -> Self {
        Self { outer: Some(self), ..Self::new(self.spelling) }
    }

    /// This name space, no longer minding the outer one.
    pub(crate) fn detached(self) -> Self {
        Self { outer: None, ..self }
    }

    /// Names for the wishes, in order. One that can have its own spelling is never displaced by a renamed one.
    pub(crate) fn assign<S: AsRef<str>>(&mut self, wishes: impl IntoIterator<Item = S>) -> Vec<String> {
        let first_choice = |wish: S| {
            let name = self.respelled(wish.as_ref());
            if name == wish.as_ref() && self.claim(&name) { Ok(name) } else { Err(name) }
        };
        let chosen: Vec<_> = wishes.into_iter().map(first_choice).collect();
        chosen.into_iter().map(|choice| choice.unwrap_or_else(|name| self.fresh(&name))).collect()
    }

    pub(crate) fn fresh(&mut self, wish: &str) -> String {
        let stem = self.respelled(wish);
        if self.claim(&stem) {
            return stem;
        }
        loop {
            let suffix = self.next_suffix.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            let name = format!("{}_{suffix}", stem.strip_suffix('_').filter(|rest| !rest.is_empty()).unwrap_or(&stem));
            if self.claim(&name) {
                return name;
            }
        }
    }

    fn claim(&mut self, name: &str) -> bool {
        !self.outer.is_some_and(|outer| outer.taken.contains(name)) && self.taken.insert(name.to_owned())
    }

    fn respelled(&self, wish: &str) -> String {
        let mut name = String::with_capacity(wish.len());
        for character in wish.trim_end_matches(']').chars() {
            match character {
                _ if character.is_ascii_alphanumeric() => name.push(character),
                '-' if name.ends_with('_') => name.push('m'),
                _ if character.is_ascii() => name.push('_'),
                _ if self.spelling.liberal && pipta_syntax::is_name(&character.to_string()) => name.push(character),
                _ => {
                    name.push_str(&greek(character).map_or_else(|| format!("u{:x}", u32::from(character)), Into::into))
                }
            }
        }
        if !name.starts_with(|first: char| first.is_alphabetic() || (first == '_' && self.spelling.liberal)) {
            name.insert(0, 'n');
        }
        while (self.spelling.is_reserved)(&name) {
            name.push('_');
        }
        name
    }
}

fn greek(letter: char) -> Option<&'static str> {
    const NAMES: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma \
                         sigma tau upsilon phi chi psi omega";
    NAMES.split(' ').nth(u32::from(letter).checked_sub('α'.into())? as usize)
}
