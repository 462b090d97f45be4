//! Descriptions in the syntax of the modelling language.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use pipta_model::Relation;

use super::{Condition, Description};
use crate::Linear;

/// A number that needs more decimals than this is written as a fraction.
const MOST_DECIMALS: usize = 6;

impl Description {
    /// For example `1 < p <= 3 || q == 2 * p`, `true` or `false`. `names` has a name for every parameter.
    pub fn text(&self, names: &[impl AsRef<str>]) -> String {
        if self.is_everything() || self.is_nothing() {
            return self.is_everything().to_string();
        }
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let pieces = self.union.iter().map(|conditions| match comparisons(conditions, &names) {
            several if several.len() > 1 && self.union.len() > 1 => format!("({})", several.join(" && ")),
            comparisons => comparisons.join(" && "),
        });
        pieces.collect::<Vec<_>>().join(" || ")
    }
}

impl Linear {
    /// For example `2 * p - q + 1` or `3 - p`: what is added comes first.
    pub fn text(&self, names: &[impl AsRef<str>]) -> String {
        let products = self.coefficients().iter().zip(names).map(|(factor, name)| (factor, Some(name.as_ref())));
        let mut summands: Vec<_> =
            products.chain([(self.offset(), None)]).filter(|(factor, _)| !factor.is_zero()).collect();
        summands.sort_by_key(|(factor, _)| factor.is_negative());
        let mut text = String::new();
        for (factor, name) in summands {
            text += match (text.is_empty(), factor.is_negative()) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            let size = factor.abs().to_big();
            text += &name.map_or_else(|| number(&size), |name| product(&size, name));
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }
}

fn product(factor: &BigRational, name: &str) -> String {
    if factor.is_one() { name.to_owned() } else { format!("{} * {name}", number(factor)) }
}

/// The two ends of a range are written as one chain.
fn comparisons(conditions: &[Condition], names: &[&str]) -> Vec<String> {
    let is_range = |low: &Condition, high: &Condition| {
        low.coefficients == high.coefficients && low.relation > Relation::Equal && high.relation < Relation::Equal
    };
    let written = conditions.chunk_by(is_range).map(|chain| {
        let last = &chain[chain.len() - 1];
        let text = format!("{} {} {}", last.left(names), last.relation.symbol(), last.right(names));
        match chain {
            [low, _] => format!("{} {} {text}", low.right(names), low.relation.mirrored().symbol()),
            _ => text,
        }
    });
    written.collect()
}

impl Condition {
    fn products(&self, positive: bool, names: &[&str]) -> Vec<String> {
        let side = self.coefficients.iter().filter(|(_, factor)| factor.is_positive() == positive);
        side.map(|(parameter, factor)| product(&factor.abs(), names[*parameter])).collect()
    }

    fn left(&self, names: &[&str]) -> String {
        let products = self.products(true, names);
        if products.is_empty() { "0".to_owned() } else { products.join(" + ") }
    }

    fn right(&self, names: &[&str]) -> String {
        let mut summands = self.products(false, names);
        if summands.is_empty() || !self.constant.is_zero() {
            summands.push(number(&self.constant));
        }
        summands.join(" + ")
    }
}

fn number(value: &BigRational) -> String {
    let shifted = |decimals| (decimals, value.abs() * num_traits::pow(BigInt::from(10), decimals));
    match (0..=MOST_DECIMALS).map(shifted).find(|(_, digits)| digits.is_integer()) {
        None | Some((0, _)) => value.to_string(),
        Some((decimals, digits)) => {
            let digits = format!("{:0>width$}", digits.to_string(), width = decimals + 1);
            let (whole, fraction) = digits.split_at(digits.len() - decimals);
            format!("{}{whole}.{fraction}", if value.is_negative() { "-" } else { "" })
        }
    }
}
