//! Values given from outside the text, by `--set`.

use std::ops::RangeInclusive;

use num_traits::{One, Signed, Zero};
use pipta_model::Rational;
use rustc_hash::FxHashMap;

use crate::spelling::{Speller, tolerance};
use crate::typing::Typed;
use crate::{Names, SymbolId, SymbolKind, show_number};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SettingError {
    #[error("the model has no parameter or constant `{name}`{}", suggest(.suggestion))]
    Unknown { name: String, suggestion: Option<String> },
    #[error("the parameter `{name}` cannot be {value}: parameters are not negative")]
    Negative { name: String, value: String },
    #[error("the parameter `{name}` cannot be {value}: it is a whole number from {} to {}", .range.start(), .range.end())]
    OutOfRange { name: String, value: String, range: RangeInclusive<i64> },
    #[error("the constant `{name}` is true or false: set it to 1 or 0")]
    NotBoolean { name: String },
}

fn suggest(suggestion: &Option<String>) -> String {
    suggestion.as_ref().map(|name| format!(": did you mean `{name}`?")).unwrap_or_default()
}

pub(crate) type Settings = FxHashMap<SymbolId, Rational>;

/// Of two settings for one name, the later counts.
pub(crate) fn resolve(given: &[(String, Rational)], names: &Names, typed: &Typed) -> Result<Settings, SettingError> {
    let settable =
        names.symbols().filter(|(_, symbol)| matches!(symbol.kind, SymbolKind::Constant | SymbolKind::Parameter));
    let resolve = |(name, value): &(String, Rational)| {
        let name = name.clone();
        let Some((id, symbol)) = settable.clone().find(|(_, symbol)| symbol.name == name) else {
            let candidates = settable.clone().map(|(_, symbol)| (symbol.name.as_str(), ()));
            let closest = Speller::default().closest(&name, tolerance(&name), candidates);
            return Err(SettingError::Unknown { suggestion: closest.map(|(meant, ())| meant.into()), name });
        };
        if symbol.kind == SymbolKind::Parameter && value.is_negative() {
            return Err(SettingError::Negative { name, value: show_number(value) });
        }
        if typed.is_boolean(id) && !value.is_zero() && !value.is_one() {
            return Err(SettingError::NotBoolean { name });
        }
        Ok((id, value.clone()))
    };
    given.iter().map(resolve).collect()
}
