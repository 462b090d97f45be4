//! The values that are asked for, and how what is known of them goes into the findings.

use pipta_model::{Aim, MeasureId, Model, Prefix, Quantity, QuestionId, RequirementId, Threshold};

use crate::limits::Limits;
use crate::report::{
    Answer, Enclosure, Extreme, Findings, Hindrance, Influence, LikelyRun, MeasureAnswer, Piece, Verdict,
};

/// The least or the greatest value of a measure.
#[derive(Clone)]
pub(super) struct Side {
    pub measure: MeasureId,
    pub prefix: Prefix,
    /// The requirements that are asked, and that this value decides.
    pub requirements: Vec<RequirementId>,
    pub known: Enclosure,
    pub influences: Vec<Influence>,
    pub runs: Vec<(RequirementId, Vec<LikelyRun>)>,
}

impl Side {
    /// The values that the measures and requirements asked about need.
    pub fn asked(model: &Model, limits: &Limits) -> Vec<Self> {
        let mut requirements = vec![Vec::new(); model.measures.len()];
        for (id, requirement) in RequirementId::each(&model.requirements) {
            let Some(requirement) = requirement.threshold() else { continue };
            requirements[requirement.measure.index()].extend(limits.asks(QuestionId::Requirement(id)).then_some(id));
        }
        let mut sides = Vec::new();
        for ((id, measure), all) in (0..).map(MeasureId).zip(&model.measures).zip(requirements) {
            for prefix in [Aim::Min, Aim::Max].into_iter().filter_map(|aim| measure.side(aim)) {
                let decided = |id: &RequirementId| model.threshold(*id).side(measure) == prefix.scheduler;
                let requirements: Vec<_> = all.iter().copied().filter(decided).collect();
                if limits.asks(QuestionId::Measure(id)) || !requirements.is_empty() {
                    let known = Enclosure::anything(!matches!(measure.quantity, Quantity::Probability { .. }));
                    sides.push(Self {
                        measure: id,
                        prefix,
                        requirements,
                        known,
                        influences: Vec::new(),
                        runs: Vec::new(),
                    });
                }
            }
        }
        sides
    }

    pub fn decides(&self, Threshold { relation, bound, .. }: &Threshold) -> Option<bool> {
        self.known.decides(*relation, bound)
    }
}

/// Writes down what follows from the answer on consistency, and without parameters from what is known of the sides.
pub(super) fn write(findings: &mut Findings, model: &Model, sides: &[Side], hindrance: Option<Hindrance>) {
    let Findings { consistency, measures, requirements, timelock, .. } = findings;
    let (consistent, inconsistent) =
        (consistency.verdict() == Verdict::Always && model.parameters == 0, consistency.verdict() == Verdict::Never);
    let has_value =
        |side: &Side| consistent && hindrance.is_none() && (timelock.is_none() || side.prefix.scheduler == Aim::Max);
    for own in sides.chunk_by(|a, b| a.measure == b.measure) {
        let extreme = |aim: Aim| {
            let side = own.iter().find(|side| side.prefix.scheduler == aim && has_value(side))?;
            Some(Extreme { value: side.known.shortened(), formula: None, influences: side.influences.clone() })
        };
        let piece = (consistent && hindrance.is_none()).then(|| Piece {
            within: consistency.holds.clone(),
            min: extreme(Aim::Min),
            max: extreme(Aim::Max),
        });
        let is_final =
            |piece: &Piece| [&piece.min, &piece.max].into_iter().flatten().all(|extreme| extreme.value.is_final());
        let exact = inconsistent || piece.as_ref().is_some_and(is_final);
        measures[own[0].measure.index()] = MeasureAnswer {
            exact,
            complete: exact,
            pieces: piece.into_iter().collect(),
            hindrance: hindrance.filter(|_| !inconsistent),
        };
    }
    for side in sides {
        for id in &side.requirements {
            let known = &mut requirements[id.index()];
            let Answer { holds, fails, .. } = consistency.clone();
            match side.decides(model.threshold(*id)).filter(|_| has_value(side)) {
                Some(true) => known.answer = consistency.clone(),
                Some(false) => known.answer = Answer { holds: fails, fails: holds, exact: true, witness: None },
                None if inconsistent => known.answer = consistency.clone(),
                None => known.answer.fails = fails,
            }
        }
        for id in side.requirements.iter().filter(|_| has_value(side)) {
            let is_broken = side.decides(model.threshold(*id)) == Some(false);
            requirements[id.index()].breach = is_broken.then(|| (Vec::new(), side.known.shortened()));
        }
        side.runs.iter().for_each(|(id, runs)| requirements[id.index()].runs.clone_from(runs));
    }
}
