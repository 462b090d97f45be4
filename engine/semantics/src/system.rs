//! The variants of a model that searches work on.

use std::sync::Arc;

use pipta_model::{Expr, Guard, Model, Rational};
use pipta_polyhedra::{Budget, LimitReached, Polyhedron};

use crate::abstraction::Abstraction;
use crate::network::Network;
use crate::valuation::at_extremes;

/// How a transition system stands for its model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Variant {
    /// The true zones, with every clock.
    True,
    /// Every clock, up to the greatest value that it is compared with anywhere.
    Widened,
    /// Zones keep only what decides which steps can fire from them on.
    LuAbstracted,
    /// LU-abstracted, with each parameter replaced by its value.
    AtValuation(Vec<Rational>),
    /// The same at values that enable no more than any valuation does. `None` is infinity.
    AtExtremes(Vec<Option<Rational>>),
    /// LU-abstracted, in zones that can stand for any number of rounds of a cycle. Such a zone merges states whose
    /// picks may differ, so only branches that cannot be 0 may be followed.
    Accelerated,
    /// Every comparison of clocks and parameters holds.
    Untimed,
    /// LU-abstracted, without some clocks and automata.
    Abstracted(Abstraction),
    /// LU-abstracted, but every state keeps the clocks of these comparisons.
    Watching(Guard),
}

/// The sequences of steps of a variant, against those of the model at the same valuation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Runs {
    More,
    Same,
    /// Whole steps are dropped, never single outcomes.
    Fewer,
}

impl Variant {
    pub fn runs(&self) -> Runs {
        match self {
            Self::True | Self::Widened | Self::LuAbstracted | Self::AtValuation(_) | Self::Watching(_) => Runs::Same,
            Self::AtExtremes(_) | Self::Accelerated => Runs::Fewer,
            Self::Untimed | Self::Abstracted(_) => Runs::More,
        }
    }
}

pub struct TransitionSystem {
    pub variant: Variant,
    pub network: Network,
    /// The model as the variant has changed it, with the same ids.
    pub model: Arc<Model>,
    pub(crate) domain: Polyhedron,
}

const _: fn(&TransitionSystem) -> &dyn Sync = |system| system;

impl TransitionSystem {
    /// The initial invariants must hold throughout `domain`. A variant that fixes the parameters ignores `domain`, and
    /// needs them to hold at its values instead.
    pub fn new(
        model: &Arc<Model>,
        domain: Polyhedron,
        variant: Variant,
        budget: &Budget,
    ) -> Result<Self, LimitReached> {
        let fixed = |values: &[Option<Rational>]| (Arc::new(at_extremes(model, values)), Polyhedron::orthant(0));
        let (model, domain) = match &variant {
            Variant::AtValuation(values) => fixed(&values.iter().cloned().map(Some).collect::<Vec<_>>()),
            Variant::AtExtremes(values) => fixed(values),
            Variant::Abstracted(abstraction) => (Arc::new(abstraction.apply(model)), domain),
            Variant::Watching(comparisons) => (Arc::new(watching(model, comparisons)), domain),
            _ => (model.clone(), domain),
        };
        Ok(Self { variant, network: Network::new(&model, budget)?, model, domain })
    }
}

/// Each location of the first automaton gets the comparisons, in a case of its invariant that is never taken.
fn watching(model: &Model, comparisons: &Guard) -> Model {
    let mut model = model.clone();
    if *comparisons != Guard::TRUE {
        for location in model.locations.iter_mut().filter(|location| location.automaton.index() == 0) {
            let own = std::mem::replace(&mut location.invariant, Guard::TRUE);
            location.invariant = Guard::If(Expr::boolean(false), comparisons.clone().into(), own.into());
        }
    }
    model
}
