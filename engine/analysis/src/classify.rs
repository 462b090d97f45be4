use num_traits::Signed;
use pipta_model::{Edge, Model, Relation};

use crate::report::{Class, Classification, ParameterKind, ParameterUse};

/// Finds for each parameter whether raising it, or lowering it, only ever enables more.
pub fn classify(model: &Model) -> Classification {
    let mut parameters = vec![ParameterKind::Unused; model.parameters];
    let mut uses = Vec::new();
    for guard in model.guards() {
        guard.comparisons(&mut |_, relation, bound, site| {
            for (parameter, coefficient) in &bound.parameters {
                let kind = match relation {
                    Relation::Equal | Relation::NotEqual => ParameterKind::Both,
                    _ if matches!(relation, Relation::Less | Relation::AtMost) == coefficient.is_positive() => {
                        ParameterKind::Upper
                    }
                    _ => ParameterKind::Lower,
                };
                let known = &mut parameters[parameter.index()];
                *known = if [ParameterKind::Unused, kind].contains(known) { kind } else { ParameterKind::Both };
                uses.push(ParameterUse { parameter: *parameter, kind, site });
            }
        });
    }
    for (end, site) in model.edges.iter().flat_map(Edge::ends) {
        for &(parameter, _) in &end.parameters {
            if parameters[parameter] == ParameterKind::Unused {
                parameters[parameter] = ParameterKind::Probability;
            }
            uses.push(ParameterUse { parameter, kind: ParameterKind::Probability, site: *site });
        }
    }
    let has = |kind| parameters.contains(&kind);
    let class = match (has(ParameterKind::Lower), has(ParameterKind::Upper)) {
        _ if parameters.is_empty() => Class::NoParameters,
        _ if has(ParameterKind::Both) => Class::General,
        (true, false) => Class::Lower,
        (false, true) => Class::Upper,
        _ => Class::LowerUpper,
    };
    Classification { class, parameters, uses }
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Self::NoParameters => "no-parameters",
            Self::Lower => "L",
            Self::Upper => "U",
            Self::LowerUpper => "L/U",
            Self::General => "general",
        }
    }
}

impl ParameterKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unused => "unused",
            Self::Lower => "lower",
            Self::Upper => "upper",
            Self::Both => "both",
            Self::Probability => "probability",
        }
    }
}
