//! The answers of the checkers, read into sets that can be compared.

use anyhow::{Context, Result, bail, ensure};
use pipta_polyhedra::{Budget, Constraint, Linear, Polyhedron, Rational, Region};
use serde_json::Value;

use crate::process::Run;

/// What `pipta check --format json` says of one file.
pub struct Report(Value);

impl Report {
    pub fn of(run: &Run) -> Result<Self> {
        ensure!(!run.usage.overran, "pipta did not stop at its time limit");
        Self::read(&run.output, &run.errors)
    }

    pub fn read(output: &str, errors: &str) -> Result<Self> {
        let mut json: Value =
            serde_json::from_str(output).with_context(|| format!("pipta gave no report: {errors}"))?;
        let file = json.pointer_mut("/files/0").context("pipta reported no file")?.take();
        if file["consistency"].is_null() {
            let errors = list(&file["diagnostics"]).iter().filter(|found| found["severity"] == "error");
            bail!("pipta gave no verdict: {}", errors.map(|error| &error["message"]).next().unwrap_or(&Value::Null));
        }
        Ok(Self(file))
    }

    pub fn states(&self) -> String {
        self.0["statistics"]["states"].to_string()
    }

    pub fn was_interrupted(&self) -> bool {
        self.0["stopped"] == "interrupted"
    }

    pub fn consistency(&self) -> &Value {
        &self.0["consistency"]
    }

    /// The answer for the model's only goal.
    pub fn goal(&self) -> Result<&Value> {
        match self.0["goals"].as_object().map(|goals| goals.values().collect::<Vec<_>>()).as_deref() {
            Some(&[goal]) => Ok(goal),
            _ => bail!("expected one goal"),
        }
    }

    pub fn parameters(&self) -> Parameters {
        Parameters(self.0["parameters"].as_object().into_iter().flat_map(|kinds| kinds.keys().cloned()).collect())
    }

    /// The valuations of a `holds` or `fails`.
    pub fn valuations(&self, set: &Value) -> Result<Region> {
        let parameters = self.parameters();
        Ok(parameters.json(set)?.intersection(&parameters.json(&self.0["domain"])?, &Budget::unlimited())?)
    }
}

pub fn is_exact(answer: &Value) -> bool {
    answer["exact"] == true
}

pub fn equal(a: &Region, b: &Region) -> Result<bool> {
    Ok(a.is_subset(b, &Budget::unlimited())? && b.is_subset(a, &Budget::unlimited())?)
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn number(text: &str) -> Result<Rational> {
    Ok(pipta_syntax::parse_number(text).with_context(|| format!("`{text}` is no number or parameter"))?.into())
}

/// `difference relation 0`.
fn comparison(difference: Linear, relation: &str) -> Result<Vec<Constraint>> {
    let strict = matches!(relation, "<" | ">");
    let terms = match relation {
        "<" | "<=" => vec![difference],
        ">" | ">=" => vec![-&difference],
        "=" | "==" => vec![-&difference, difference],
        _ => bail!("`{relation}` is no relation"),
    };
    Ok(terms.into_iter().map(|term| Constraint { term, strict }).collect())
}

/// The names of the dimensions.
pub struct Parameters(Vec<String>);

impl Parameters {
    /// A parameter, a number, or `number*parameter`.
    fn product(&self, text: &str) -> Result<Linear> {
        let (factor, name) = text.split_once('*').unwrap_or(("1", text));
        let unit = match self.0.iter().position(|known| known == name.trim()) {
            Some(parameter) => Linear::parameter(self.0.len(), parameter),
            None => Linear::constant(self.0.len(), number(name.trim())?),
        };
        Ok(unit.scaled(&number(factor.trim())?))
    }

    fn sum<T: AsRef<str>>(&self, mut products: impl Iterator<Item = T>) -> Result<Linear> {
        products.try_fold(self.product("0")?, |sum, product| Ok(&sum + &self.product(product.as_ref())?))
    }

    fn union(&self, pieces: impl Iterator<Item = Result<Vec<Vec<Constraint>>>>) -> Result<Region> {
        let (budget, mut union) = (Budget::unlimited(), Region::empty(self.0.len()));
        for piece in pieces {
            if let Some(piece) = Polyhedron::orthant(self.0.len()).restricted(&piece?.concat(), &budget)? {
                union = union.union(&piece.into(), &budget)?;
            }
        }
        Ok(union)
    }

    fn json(&self, set: &Value) -> Result<Region> {
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let condition = |condition: &Value| {
            let coefficients = condition["coefficients"].as_object().context("a condition has no coefficients")?;
            let sum = self.sum(coefficients.iter().map(|(name, factor)| format!("{}*{name}", text(factor))))?;
            comparison(&sum - &self.product(&text(&condition["constant"]))?, &text(&condition["relation"]))
        };
        let pieces = set["union"].as_array().context("a set has no union")?;
        self.union(pieces.iter().map(|piece| list(piece).iter().map(condition).collect()))
    }

    /// A constraint as IMITATOR writes it: `2*p > q + 1 & q >= 0 OR p = 0`.
    pub fn imitator(&self, text: &str) -> Result<Region> {
        let condition = |text: &str| {
            let text = match text.trim() {
                "True" => "0 = 0",
                "False" => "0 < 0",
                text => text,
            };
            let relation = text.split_whitespace().find(|word| word.starts_with(['<', '=', '>']));
            let (relation, (left, right)) = relation
                .and_then(|relation| Some((relation, text.split_once(relation)?)))
                .with_context(|| format!("`{text}` is no comparison"))?;
            comparison(&self.sum(left.split('+'))? - &self.sum(right.split('+'))?, relation)
        };
        let words: Vec<_> = text.split_whitespace().collect();
        self.union(words.split(|word| *word == "OR").map(|piece| piece.join(" ").split('&').map(condition).collect()))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn answers_are_compared_as_sets_and_a_boundary_makes_a_difference() {
        let parameters = Parameters(vec!["p".into(), "q".into()]);
        let condition = json!({"coefficients": {"p": "1", "q": "-1/2"}, "relation": ">=", "constant": "1/2"});
        let ours = parameters.json(&json!({"union": [[condition]]})).unwrap();
        let same = |text| equal(&ours, &parameters.imitator(text).unwrap()).unwrap();
        assert!(same("2*p > q + 1\n& q >= 0\nOR\n 2*p = 1 + q"));
        assert!(!same("2*p > q + 1") && !same("True") && !same("False"));
        assert!(parameters.imitator("r > 1").is_err());
    }
}
