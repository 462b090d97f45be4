//! Narrows what a reader built to what `.pipta` can say, keeping its meaning or refusing.

mod counters;
pub(crate) mod deadline;
mod free_clocks;
pub(crate) mod guards;
mod offsets;
pub(crate) mod ranges;
mod rounding;
mod sequence;
pub(crate) mod setup;
pub(crate) mod simultaneous;
pub(crate) mod synchronise;
mod variables;

use self::setup::Setup;
use self::synchronise::Vector;
use crate::error::{Place, Result, refuse};
use crate::format::Format;
use crate::limits::Fuel;
use crate::network::expr::Expr;
use crate::network::questions::Wish;
use crate::network::{Domain, Network};

/// A model as its own tool means it.
pub(crate) struct Draft {
    pub(crate) network: Network,
    pub(crate) vectors: Vec<Vector>,
    pub(crate) setup: Setup,
    /// What is known of the clocks and parameters at the start. `None` if every clock starts at 0.
    pub(crate) initial_constraint: Option<Vec<(Place, Expr)>>,
}

pub(crate) fn finish(draft: Draft, format: Format, fuel: &Fuel) -> Result<Network> {
    let Draft { mut network, vectors, mut setup, initial_constraint } = draft;
    guards::make_convex(&mut network, fuel)?;
    let mut joints = synchronise::make_actions(&mut network, vectors, fuel)?;
    if let Some(constraint) = initial_constraint {
        free_clocks::plan(&mut network, constraint, &mut setup, fuel)?;
    }
    keep_deadlocks(&network, &setup)?;
    setup.build(&mut network, &mut joints, fuel)?;
    offsets::reset_only_to_zero(&mut network, fuel)?;
    if format != Format::Prism {
        sequence::order_joint_updates(&mut network, &mut joints, fuel)?;
    }
    if format == Format::TChecker {
        block_at_the_ends(&mut network, fuel)?;
    }
    variables::bound(&mut network, fuel)?;
    synchronise::drop_blocked(&mut network, &joints);
    rounding::write_out(&mut network)?;
    Ok(network)
}

/// Refuses a question on deadlock where the import would change its answer.
fn keep_deadlocks(network: &Network, setup: &Setup) -> Result<()> {
    let Some(goal) = network.questions.goals.iter().find(|goal| goal.wish == Wish::Deadlock) else { return Ok(()) };
    let variables = network.variables.iter().map(|it| &it.name).chain(network.constants.iter().map(|it| &it.name));
    let mut names =
        variables.chain(&network.parameters).chain(&network.clocks).chain(network.automata.iter().map(|it| &it.name));
    match () {
        () if names.any(|name| name == "deadlock") => {
            refuse(goal.place, "this property needs the name `deadlock`, which the model has taken")
        }
        () if !setup.later.is_empty() => {
            refuse(goal.place, "this property is not supported where a clock may start below 0")
        }
        () => Ok(()),
    }
}

/// In TChecker an assignment outside a range is not executable, where in `.pipta` it is an error.
fn block_at_the_ends(network: &mut Network, fuel: &Fuel) -> Result<()> {
    let declared: Vec<_> = network.variables.iter().map(|variable| variable.domain != Domain::Unbounded).collect();
    if let Some(place) = ranges::guard_the_ends(network, |id| declared[id], fuel)? {
        let message = "an assignment outside a variable's range is not executable in TChecker; \
                       edges such as this one get a guard that says so";
        network.note_on_text(place, message);
    }
    Ok(())
}
