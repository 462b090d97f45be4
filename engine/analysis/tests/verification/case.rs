//! One model under test, and the valuations at which to ask the reference about it.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;
use std::sync::Arc;

use num_traits::{Signed, Zero};
use pipta_analysis::{Choice, Limits, Run, Valuation, Valuations};
use pipta_model::{LocationId, Model, Rational};

/// The reference passes over valuations with more states than this.
const REFERENCE_STATES: usize = 1500;
/// For searches that need not end.
const FEW_STATES: usize = 100;
/// For searches that must end: more than any generated model needs.
const ENOUGH_STATES: usize = 200_000;
/// Most networks are solved in one round of the usual length, where the searches never meet one another's work. The
/// count is prime to that of the kinds of network.
const FIRST_ROUNDS: [Option<usize>; 5] = [None, Some(1), Some(3), None, Some(1)];

pub struct Case {
    pub model: Arc<Model>,
    pub reference: Reference,
    pub random: RefCell<Random>,
    /// What the property came across, so that a test can tell that it was put to work.
    pub seen: RefCell<BTreeSet<&'static str>>,
    /// Values at which a parameter is likely to change what fires.
    pub landmarks: Vec<Rational>,
    /// Runs come from the search that jumps over loops, and need not be shortest.
    pub jumps: Cell<bool>,
    first_round: Option<usize>,
    graphs: RefCell<HashMap<Valuation, Result<Rc<Graph>, NoGraph>>>,
}

/// A valuation in the domain, with the reference's graph there.
pub struct Sample {
    pub valuation: Valuation,
    pub graph: Rc<Graph>,
}

/// The coefficients of the parameters, then what their sum equals.
type Plane = Vec<Rational>;

pub fn lower(text: &str) -> Result<Arc<Model>, String> {
    let checked = pipta_syntax::check(text);
    let messages = || checked.diagnostics.iter().map(|diagnostic| &diagnostic.message).collect::<Vec<_>>();
    checked
        .lowered
        .as_ref()
        .map(|lowered| lowered.model.clone())
        .ok_or_else(|| format!("not a model: {:?}", messages()))
}

/// The outcome of every step that a run takes.
pub fn unrolled(run: &Run) -> Vec<Choice> {
    let mut parts: Vec<_> = run.choices().map(|choice| vec![choice]).collect();
    for repeat in &run.repeats {
        let round: Vec<_> = parts[repeat.steps.clone()].iter_mut().flat_map(std::mem::take).collect();
        parts[repeat.steps.start] = (0..repeat.times).flat_map(|_| round.clone()).collect();
    }
    parts.concat()
}

pub fn states(limit: usize) -> Limits {
    Limits { max_states: Some(limit), ..Limits::default() }
}

pub fn show(valuation: &[Rational]) -> String {
    format!("({})", valuation.iter().map(Rational::to_string).collect::<Vec<_>>().join(", "))
}

pub fn exact(valuation: &[Rational]) -> Vec<pipta_polyhedra::Rational> {
    valuation.iter().map(Into::into).collect()
}

/// Whether a valuation of the domain is in the set, on which its region and its description must agree.
pub fn contains(set: &Valuations, valuation: &[Rational]) -> Result<bool, String> {
    let described = set.description.union.iter().any(|conjunction| {
        conjunction.iter().all(|condition| {
            let sum: Rational = condition.coefficients.iter().map(|(index, weight)| weight * &valuation[*index]).sum();
            condition.relation.holds(sum.cmp(&condition.constant))
        })
    });
    ensure!(described == set.region.contains(&exact(valuation)), "a set is misdescribed: at {}", show(valuation));
    Ok(described)
}

impl Case {
    pub fn new(model: Arc<Model>, seed: u64) -> Self {
        let reference = Reference::new(model.clone());
        let constants = reference.bounds.iter().map(|bound| bound.offset.abs());
        let mut landmarks: BTreeSet<_> = constants.chain([whole(0)]).collect();
        if landmarks.len() == 1 {
            landmarks.insert(whole(1));
        }
        Self {
            model,
            reference,
            random: Random(!seed).into(),
            seen: RefCell::default(),
            landmarks: landmarks.into_iter().collect(),
            jumps: Cell::new(false),
            first_round: FIRST_ROUNDS[(seed % FIRST_ROUNDS.len() as u64) as usize],
            graphs: RefCell::default(),
        }
    }

    pub fn note(&self, what: &'static str) {
        self.seen.borrow_mut().insert(what);
    }

    /// Without parameters, or without cycles, the zone graph is finite.
    pub fn must_be_exact(&self) -> bool {
        let mut ends = BTreeSet::<LocationId>::new();
        for _ in &self.model.locations {
            let goes_on = |edge: &&pipta_model::Edge| edge.branches.iter().any(|branch| !ends.contains(&branch.target));
            let going_on: BTreeSet<_> = self.model.edges.iter().filter(goes_on).map(|edge| edge.source).collect();
            ends = self.model.location_ids().filter(|location| !going_on.contains(location)).collect();
        }
        self.model.parameters == 0 || ends.len() == self.model.locations.len()
    }

    pub fn limits(&self) -> Limits {
        self.states(if self.must_be_exact() { ENOUGH_STATES } else { FEW_STATES })
    }

    pub fn states(&self, limit: usize) -> Limits {
        Limits { first_round: self.first_round, ..states(limit) }
    }

    pub fn graph(&self, valuation: &[Rational]) -> Result<Rc<Graph>, NoGraph> {
        let explore = || self.reference.graph(valuation, REFERENCE_STATES).map(Rc::new);
        let graph = self.graphs.borrow_mut().entry(valuation.to_vec()).or_insert_with(explore).clone();
        if graph.as_ref().is_err_and(|why| *why == NoGraph::TooLarge) {
            self.note("a valuation too large for the reference");
        }
        graph
    }

    /// The graph at a valuation that the engine has named. `None` if it is too large.
    pub fn graph_at_claimed(&self, valuation: &[Rational]) -> Result<Option<Rc<Graph>>, String> {
        ensure!(valuation.len() == self.model.parameters, "not a valuation: {}", show(valuation));
        match self.graph(valuation) {
            Err(NoGraph::OutsideDomain) => Err(format!("a valuation is outside the domain: {}", show(valuation))),
            graph => Ok(graph.ok()),
        }
    }

    pub fn samples(&self, valuations: impl IntoIterator<Item = Valuation>) -> Vec<Sample> {
        let sample = |valuation: Valuation| Some(Sample { graph: self.graph(&valuation).ok()?, valuation });
        valuations.into_iter().filter_map(sample).collect()
    }

    /// Valuations drawn from the model's constants alone, so that they also find boundaries that an answer lacks.
    pub fn scattered(&self, count: usize) -> BTreeSet<Valuation> {
        (0..count).map(|_| (0..self.model.parameters).map(|_| self.landmark()).collect()).collect()
    }

    /// Valuations on the faces and corners of the sets, and just off them.
    pub fn around<'a>(&self, sets: impl IntoIterator<Item = &'a Valuations>, count: usize) -> BTreeSet<Valuation> {
        let parameters = self.model.parameters;
        let conditions = sets.into_iter().flat_map(|set| set.description.union.iter().flatten());
        let planes = conditions.map(|condition| plane(parameters, &condition.coefficients, &condition.constant));
        let mut faces: Vec<_> = planes.collect::<BTreeSet<_>>().into_iter().collect();
        let all = faces.clone();
        let mut points = BTreeSet::new();
        while points.len() < count && !faces.is_empty() {
            let face = faces.swap_remove(self.below(faces.len()));
            let axis = |index| plane(parameters, &[(index, whole(1))], &self.landmark());
            let corner = (self.below(2) == 0).then(|| all[self.below(all.len())].clone());
            let first = self.below(parameters);
            let axes = (0..parameters).map(|index| axis((first + index) % parameters));
            let point = intersection(parameters, [face.clone()].into_iter().chain(corner).chain(axes));
            let across = face.iter().position(|coefficient| !coefficient.is_zero()).expect("a face has a direction");
            for side in [0, -1, 1] {
                let mut near = point.clone();
                near[across] += &self.landmarks[1] * whole(side) / whole(4);
                points.insert(near);
            }
        }
        points
    }

    pub fn below(&self, count: usize) -> usize {
        self.random.borrow_mut().below(count)
    }

    fn landmark(&self) -> Rational {
        let pick = || self.random.borrow_mut().pick(&self.landmarks);
        match self.below(8) {
            0 | 1 => pick() + pick(),
            2 | 3 => (pick() + pick()) / whole(2),
            4 => (pick() - pick()).abs(),
            _ => pick(),
        }
    }
}

fn plane(parameters: usize, coefficients: &[(usize, Rational)], constant: &Rational) -> Plane {
    let mut plane = vec![Rational::zero(); parameters];
    coefficients.iter().for_each(|(index, coefficient)| plane[*index] = coefficient.clone());
    plane.push(constant.clone());
    plane
}

/// Gauss-Jordan elimination, passing over each plane that is parallel to the meet of those before it.
fn intersection(parameters: usize, planes: impl Iterator<Item = Plane>) -> Valuation {
    let eliminate = |row: &mut Plane, pivot: usize, by: &Plane| {
        let factor = &row[pivot] / &by[pivot];
        row.iter_mut().zip(by).for_each(|(cell, other)| *cell -= &factor * other);
    };
    let mut rows: Vec<(usize, Plane)> = Vec::new();
    for mut row in planes {
        rows.iter().for_each(|(pivot, by)| eliminate(&mut row, *pivot, by));
        if let Some(pivot) = row[..parameters].iter().position(|cell| !cell.is_zero()) {
            rows.iter_mut().for_each(|(_, earlier)| eliminate(earlier, pivot, &row));
            rows.push((pivot, row));
        }
    }
    rows.sort();
    rows.iter().map(|(pivot, row)| &row[parameters] / &row[*pivot]).collect()
}
use pipta_reference::generator::Random;
use pipta_reference::{Graph, NoGraph, Reference, whole};
