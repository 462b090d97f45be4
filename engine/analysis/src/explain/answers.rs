//! Proved sets, written down.

use std::time::Duration;

use pipta_polyhedra::{LimitReached, SetId, Space};

use crate::graph::Graph;
use crate::question::Proved;
use crate::report::{Answer, Valuations};

/// Tidying a union is cubic in its pieces. A longer union gets only a while, and more time if it is an exact answer.
const FEW_PIECES: usize = 8;
const TIDYING: Duration = Duration::from_millis(20);
const TIDYING_EXACT: Duration = Duration::from_secs(2);

pub(crate) fn valuations(space: &Space, set: SetId) -> Valuations {
    described(space, set, TIDYING)
}

fn described(space: &Space, set: SetId, patience: Duration) -> Valuations {
    let region = space.region(set);
    let budget =
        if region.pieces().len() > FEW_PIECES { space.budget().within(patience) } else { space.budget().clone() };
    Valuations { description: region.describe(space.domain(), &budget), region }
}

pub(crate) fn answer(graph: &mut Graph, proved: Proved) -> Result<Answer, LimitReached> {
    let exact = proved.undecided(graph.space())? == SetId::NONE;
    let patience = if exact { TIDYING_EXACT } else { TIDYING };
    Ok(Answer {
        exact,
        witness: (proved.holds != SetId::NONE).then(|| graph.witness(proved.holds)),
        holds: described(graph.space(), proved.holds, patience),
        fails: described(graph.space(), proved.fails, patience),
    })
}
