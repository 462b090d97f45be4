//! The values given with `--set`.

use std::cell::Cell;

use num_traits::{One, Zero};
use pipta_model::Rational;

use crate::error::Result;
use crate::network::expr::Expr;
use crate::reading::term::Word;

pub(crate) struct Settings<'a>(Vec<(&'a str, &'a Rational, Cell<bool>)>);

impl<'a> Settings<'a> {
    pub(crate) fn new(settings: &'a [(String, Rational)]) -> Self {
        Self(settings.iter().map(|(name, value)| (name.as_str(), value, Cell::new(false))).collect())
    }

    /// The last value given for the constant or parameter `name`, which must suit its type.
    pub(crate) fn take(&self, name: Word, integer: bool, boolean: bool) -> Result<Option<Expr>> {
        let given = self.0.iter().filter(|(given, ..)| *given == name.text).inspect(|(.., taken)| taken.set(true));

        match given.fold(None, |_, (_, value, _)| Some(*value)) {
            None => Ok(None),
            Some(value) if boolean && (value.is_zero() || value.is_one()) => Ok(Some(Expr::truth(value.is_one()))),
            Some(_) if boolean => name.refuse("is a truth value, so it can be set only to true or false"),
            Some(value) if integer && !value.is_integer() => {
                name.refuse("is an integer, so it cannot be set to a fraction")
            }
            Some(value) => Ok(Some(Expr::number(value.clone()))),
        }
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(given, ..)| *given == name)
    }

    /// A name that the model did not ask for.
    pub(crate) fn unknown(&self) -> Option<&'a str> {
        self.0.iter().find(|(.., taken)| !taken.get()).map(|(name, ..)| *name)
    }
}
