//! Where everything that is asked holds at once.

use pipta_model::QuestionId;
use pipta_polyhedra::{LimitReached, Polyhedron};

use super::answers::Writer;
use crate::limits::Limits;
use crate::report::{Answer, Findings, Valuations};

/// The model is consistent, each requirement holds, and each goal is reached, unless it is marked `never` and is not.
pub(crate) fn design(findings: &Findings, limits: &Limits, writer: &Writer) -> Result<Answer, LimitReached> {
    let goals = pipta_model::GoalId::each(&findings.goals).filter(|(id, _)| limits.asks(QuestionId::Goal(*id)));
    let requirements = pipta_model::RequirementId::each(&findings.requirements);
    let answers =
        requirements.filter(|(id, _)| limits.asks(QuestionId::Requirement(*id))).map(|it| (&it.1.answer, false));
    let answers = goals.map(|(id, goal)| (&goal.answer, writer.model.goals[id].never)).chain(answers);
    let (mut good, mut bad) = (vec![writer.domain.clone()], Vec::new());
    let (mut all_exact, mut is_hopeless) = (true, false);
    for (Answer { holds, fails, exact, .. }, never) in answers.chain([(&findings.consistency, false)]) {
        let (wanted, unwanted) = if never { (fails, holds) } else { (holds, fails) };
        good = intersection(&good, wanted, writer)?;
        bad.extend_from_slice(unwanted.region.pieces());
        all_exact &= exact;
        is_hopeless |= *exact && wanted.region.is_empty();
    }
    writer.answer(good, bad, all_exact || is_hopeless)
}

fn intersection(pieces: &[Polyhedron], set: &Valuations, writer: &Writer) -> Result<Vec<Polyhedron>, LimitReached> {
    if set.description.is_everything() {
        return Ok(pieces.to_vec());
    }
    let pairs = pieces.iter().flat_map(|piece| set.region.pieces().iter().map(move |other| (piece, other)));
    pairs.filter_map(|(piece, other)| piece.restricted(other.constraints(), writer.budget).transpose()).collect()
}
