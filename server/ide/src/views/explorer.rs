//! The zone explorer: a small zone graph whole, a large one around the end of a path, and that state's zone as a plot.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pipta_analysis::{self as analysis, Choice, Limits, ModelError, ZoneGraph};
use pipta_model::{ClockId, Model};
use pipta_polyhedra::{Budget, LimitReached, Rational};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::axis::{self, Axis, Parameter, Zoom};
use super::context::{Problem, Values, Views, choice_text, parse_choice};
use super::plot::{self, HalfPlane, Kind, Piece, Plot};
use super::states::State;

/// The largest graph that is drawn whole.
const WHOLE_STATES: usize = 30;
const WHOLE_OUTCOMES: usize = 70;
/// A neighbourhood: so many states back along the path, and so many successors.
const BEHIND: usize = 2;
const AHEAD: usize = 10;
/// The time for a step, where there is a time limit at all. A step should feel like a click, even if that leaves a state undecided.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Deserialize, TS)]
#[ts(optional_fields)]
pub struct ZoneQuery {
    path: Option<Vec<String>>,
    axes: Option<Vec<String>>,
    valuation: Option<Values>,
}

#[derive(Debug, Serialize, TS)]
pub struct Zones {
    whole: bool,
    states: Vec<Node>,
    current: usize,
    trail: Vec<Taken>,
    clocks: Vec<String>,
    parameters: Vec<Parameter>,
    plot: Option<Plot>,
}

#[derive(Debug, Serialize, TS)]
#[ts(rename = "State")]
struct Node {
    #[serde(flatten)]
    state: State,
    path: Vec<String>,
}

#[derive(Debug, Serialize, TS)]
struct Taken {
    from: usize,
    choice: String,
}

/// The last graph found, so that moving a slider or walking a small graph searches nothing.
#[derive(Default)]
pub struct ZoneCache(Mutex<Option<Found>>);

#[derive(Clone)]
struct Found {
    model: Arc<Model>,
    graph: Arc<ZoneGraph>,
    /// The path that the graph surrounds; `None` if it is whole.
    around: Option<Vec<Choice>>,
}

impl ZoneCache {
    pub fn clear(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }

    fn find(&self, model: &Arc<Model>, path: &[Choice], limits: &Limits) -> Result<Found, ModelError> {
        let last = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = last().clone().filter(|found| found.model == *model);
        let whole = match known {
            Some(found) if found.around.as_deref().is_none_or(|around| around == path) => return Ok(found),
            Some(_) => None,
            None => {
                Some(analysis::zone_graph(model, &Limits { max_states: Some(WHOLE_STATES + 1), ..limits.clone() })?)
            }
        };
        let (graph, around) = match whole.filter(is_small) {
            Some(graph) => (graph, None),
            None => (analysis::explore(model, path, limits)?, Some(path.to_vec())),
        };
        let found = Found { model: model.clone(), graph: Arc::new(graph), around };
        if !limits.cancel.is_cancelled() && !found.graph.states.is_empty() {
            *last() = Some(found.clone());
        }
        Ok(found)
    }
}

fn outcomes(state: &analysis::State) -> impl Iterator<Item = &analysis::Outcome> {
    state.steps.iter().flatten().flat_map(|step| &step.outcomes)
}

fn is_small(graph: &ZoneGraph) -> bool {
    graph.complete
        && graph.states.len() <= WHOLE_STATES
        && graph.states.iter().flat_map(outcomes).count() <= WHOLE_OUTCOMES
}

/// The state after each prefix of the path, as far as it can fire.
fn follow(graph: &ZoneGraph, path: &[Choice]) -> Vec<usize> {
    let next = |state: &mut usize, choice: &Choice| {
        *state = outcomes(&graph.states[*state]).find(|outcome| outcome.choice == *choice)?.target;
        Some(*state)
    };
    std::iter::once(0).chain(path.iter().scan(0, next)).collect()
}

fn shortest_path(graph: &ZoneGraph, state: usize) -> Vec<Choice> {
    let parents =
        std::iter::successors(graph.states[state].parent.as_ref(), |(parent, _)| graph.states[*parent].parent.as_ref());
    let mut path: Vec<_> = parents.map(|(_, choice)| choice.clone()).collect();
    path.reverse();
    path
}

/// The last states visited and the first successors of the last, each with a path to it that keeps to `path`.
fn neighbourhood(graph: &ZoneGraph, path: &[Choice], visited: &[usize]) -> BTreeMap<usize, Vec<Choice>> {
    let end = visited.len() - 1;
    let mut drawn: BTreeMap<_, _> =
        (end.saturating_sub(BEHIND)..=end).map(|taken| (visited[taken], path[..taken].to_vec())).collect();
    for outcome in outcomes(&graph.states[visited[end]]).take(AHEAD) {
        drawn.entry(outcome.target).or_insert_with(|| [&path[..end], std::slice::from_ref(&outcome.choice)].concat());
    }
    drawn
}

impl Views<'_> {
    pub fn zones(&self, query: &ZoneQuery, cache: &ZoneCache, limits: &Limits) -> Result<Zones, Problem> {
        let path: Vec<_> = query.path.iter().flatten().map_while(|choice| parse_choice(self.model, choice)).collect();
        let hurried = Limits { timeout: limits.timeout.map(|timeout| timeout.min(PATIENCE)), ..limits.clone() };
        let Found { graph, around, .. } =
            cache.find(&self.lowered.model, &path, &hurried).map_err(|error| self.model_error(&error))?;
        if graph.states.is_empty() {
            return Err(Problem("The limits were met before the initial state was found.".into()));
        }
        let budget = limits.budget();
        let visited = follow(&graph, &path);
        let current = visited[visited.len() - 1];
        let drawn = match around {
            None => (0..graph.states.len()).map(|state| (state, shortest_path(&graph, state))).collect(),
            Some(_) => neighbourhood(&graph, &path, &visited),
        };
        let node = |(id, path): (usize, Vec<Choice>)| Node {
            state: self.state(id, &graph.states[id], &budget),
            path: path.into_iter().map(choice_text).collect(),
        };

        let reached = &graph.states[current].reached.region;
        let whole = self.model.whole_dimensions();
        let witness = reached.whole_section(&whole).witness(&budget)?.unwrap_or_else(|| graph.domain.sample());
        let values = self.point(query.valuation.as_ref(), &witness)?;
        let regions = [reached, &graph.states[current].inconsistent.region];
        Ok(Zones {
            whole: around.is_none(),
            states: drawn.into_iter().map(node).collect(),
            current,
            trail: visited
                .windows(2)
                .zip(path)
                .map(|(pair, choice)| Taken { from: pair[0], choice: choice_text(choice) })
                .collect(),
            clocks: self.map.clock_names().into_iter().map(Into::into).collect(),
            parameters: axis::parameters(
                &self.words.parameters,
                &whole,
                &values,
                &graph.domain,
                &regions,
                Zoom { level: 0, centre: &values },
                &budget,
            )?,
            plot: self.zone_plot(
                &graph.states[current],
                query.axes.as_deref().unwrap_or_default(),
                &values,
                &budget,
            )?,
        })
    }

    /// The zone's projection onto two clocks at a valuation, or onto the only clock.
    fn zone_plot(
        &self,
        state: &analysis::State,
        wanted: &[String],
        values: &[Rational],
        budget: &Budget,
    ) -> Result<Option<Plot>, LimitReached> {
        let names = self.map.clock_names();
        let chosen = axis::choose(&names, wanted);
        let is_chosen = |clock: Option<ClockId>| clock.is_none_or(|clock| chosen.contains(&clock.index()));
        let unit = |clock: Option<ClockId>, axis: usize| {
            i64::from(clock.is_some_and(|clock| chosen.get(axis) == Some(&clock.index())))
        };
        let bounds = state.zone.closed.iter().filter(|bound| is_chosen(bound.left) && is_chosen(bound.right));
        let sides = bounds.map(|bound| HalfPlane {
            normal: [0, 1].map(|axis| (unit(bound.left, axis) - unit(bound.right, axis)).into()),
            offset: -&bound.term.evaluate(values),
            strict: bound.strict,
        });
        let piece = Piece::new(Kind::Zone, chosen.len(), sides);
        let largest = piece.sides.iter().map(|side| side.offset.abs()).max().unwrap_or_default();
        let axes: Vec<_> = chosen.iter().map(|clock| Axis::past(names[*clock], &largest)).collect();
        let pieces = Vec::from_iter(state.reached.region.contains(values).then_some(piece));
        (!axes.is_empty()).then(|| plot::draw(axes, &pieces, budget)).transpose()
    }
}
