//! The answers of the checkers, read into sets that can be compared.

use anyhow::{Context, Result, bail, ensure};
use num_traits::ToPrimitive;
use pipta_client::{items, string};
use pipta_polyhedra::{Budget, Region};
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
            let errors = items(&file["diagnostics"]).iter().filter(|found| found["severity"] == "error");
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

    pub fn requirement(&self, name: &str) -> &Value {
        &self.0["requirements"][name]
    }

    /// The ends of the final enclosure for the only property.
    pub fn result(&self) -> Result<[f64; 2]> {
        let end = |end: &str| pipta_syntax::parse_number(self.0["properties"][0]["result"][end].as_str()?)?.to_f64();
        ensure!(self.0["stopped"].is_null(), "pipta's value is not final");
        end("low").zip(end("high")).map(Into::into).context("pipta gave no value")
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

/// The names of the dimensions.
pub struct Parameters(Vec<String>);

impl Parameters {
    fn json(&self, set: &Value) -> Result<Region> {
        let constraint = |constraint: &Value| {
            let coefficients = constraint["coefficients"].as_object().into_iter().flatten();
            let sum: String = coefficients.map(|(name, factor)| format!(" + ({})*{name}", string(factor))).collect();
            format!(
                " & 0{sum} {} {}",
                string(&constraint["relation"]).replace("==", "="),
                string(&constraint["constant"])
            )
        };
        let piece = |piece| format!(" OR True{}", String::from_iter(items(piece).iter().map(constraint)));
        self.imitator(&format!("False{}", String::from_iter(items(&set["union"]).iter().map(piece))))
    }

    /// A constraint as IMITATOR writes it: `2*p > q + 1 & q >= 0 OR p = 0`.
    pub fn imitator(&self, text: &str) -> Result<Region> {
        let names: Vec<_> = self.0.iter().map(String::as_str).collect();
        let pieces = pipta_formats::parse_answer(text, &names).map_err(anyhow::Error::msg)?;
        Ok(pipta::region(&pieces, names.len(), &Budget::unlimited())?)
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
