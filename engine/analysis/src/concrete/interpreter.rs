//! One state of a model: when each step can fire, what keeps an edge from firing, and what an outcome does.

use pipta_model::{
    Blocker, Bound, BranchId, ClockId, Condition, EdgeId, Guard, Interval, LocationId, Model, Relation, Urgency,
    VariableId,
};
use pipta_polyhedra::Rational;

use super::state::{State, Written, product};
use super::window::Window;

/// How many ways of synchronising are tried for one edge, and how many outcomes of one step. Searches refuse more.
const MAX_COMBINATIONS: usize = 1 << 16;

#[derive(Clone)]
pub struct Interpreter<'a> {
    model: &'a Model,
    valuation: Vec<Rational>,
    participants: Vec<Vec<pipta_model::AutomatonId>>,
    pub(crate) state: State,
    pub time: Rational,
    /// When each clock was last reset.
    resets: Vec<Rational>,
}

/// Writes to variables and resets of clocks, after which a guard is read.
type Effect<'a> = (&'a [(VariableId, i64)], &'a [ClockId]);

impl<'a> Interpreter<'a> {
    pub fn new(model: &'a Model, valuation: &[pipta_model::Rational]) -> Self {
        Self {
            model,
            valuation: valuation.iter().map(Rational::from).collect(),
            participants: model.participants(),
            state: State::initial(model),
            time: Rational::ZERO,
            resets: vec![Rational::ZERO; model.clocks],
        }
    }

    pub fn clock(&self, clock: ClockId) -> Rational {
        &self.time - &self.resets[clock.index()]
    }

    fn bound(&self, bound: &Bound, writes: &[(VariableId, i64)]) -> Option<Rational> {
        Written(&self.state, writes).bound(bound, &self.valuation)
    }

    pub fn interval(&self, branch: BranchId) -> Interval {
        Written(&self.state, &[]).interval(self.model.branch(branch), &self.valuation)
    }

    /// The part of a window in which a guard holds. A run-time error counts as false.
    fn narrow(&self, window: Window, guard: &Guard, effect @ (writes, resets): Effect) -> Result<Window, Blocker> {
        let test = |test| Written(&self.state, writes).value(test).map(|value| !value.is_zero());
        match guard {
            Guard::Test(condition) => test(condition).filter(|holds| *holds).and(Some(window)).ok_or(Blocker::Guard),
            Guard::All(parts) => parts.iter().try_fold(window, |window, part| self.narrow(window, part, effect)),
            Guard::If(condition, then, otherwise) => {
                self.narrow(window, if test(condition).ok_or(Blocker::Guard)? { then } else { otherwise }, effect)
            }
            &Guard::Compare { clock, relation, ref bound, site } => {
                let bound = self.bound(bound, writes).ok_or(Blocker::Guard)?;
                let Some(clock) = clock.filter(|clock| !resets.contains(clock)) else {
                    return relation.holds(Rational::ZERO.cmp(&bound)).then_some(window).ok_or(Blocker::Guard);
                };
                let moment = &self.resets[clock.index()] + &bound;
                window.with(relation, &moment).ok_or_else(|| {
                    let is_early = |stay: Window| stay.with(relation, &moment).is_none();
                    match Window::since(&self.time).with(relation, &moment) {
                        None => Blocker::Late(site),
                        Some(_) if is_early(self.stay()) => Blocker::Early(site),
                        Some(_) => Blocker::Apart,
                    }
                })
            }
        }
    }

    fn locations(&self) -> impl Iterator<Item = LocationId> {
        self.state.locations.iter().copied()
    }

    /// The times until which the run may stay as it is.
    pub fn stay(&self) -> Window {
        self.locations().map(|location| self.stay_in(location)).fold(Window::since(&self.time), |all, own| {
            let Some((end, open)) = own.until else { return all };
            all.with(if open { Relation::Less } else { Relation::AtMost }, &end).expect("the present is in each")
        })
    }

    /// The same for one location alone.
    pub fn stay_in(&self, location: LocationId) -> Window {
        let mut window = Window::since(&self.time);
        let instant = Window { until: Some((self.time.clone(), false)), ..window.clone() };
        if self.model.clocks == 0 || self.model.location(location).urgency != Urgency::Normal {
            return instant;
        }
        Written(&self.state, &[]).comparisons(
            &self.model.location(location).invariant,
            &mut |clock, relation, bound| {
                let moment =
                    clock.zip(self.bound(bound, &[])).map(|(clock, bound)| &self.resets[clock.index()] + &bound);
                if let Some(moment) = moment {
                    window = window.clone().with(relation, &moment).unwrap_or_else(|| instant.clone());
                }
            },
        );
        window
    }

    /// When some edges can fire together.
    pub fn window(&self, edges: &[EdgeId]) -> Result<Window, Blocker> {
        let model = self.model;
        let is_committed = |location: &LocationId| model.location(*location).urgency == Urgency::Committed;
        if let Some(committed) = self.locations().find(is_committed)
            && !edges.iter().any(|edge| is_committed(&model.edge(*edge).source))
        {
            return Err(Blocker::Committed(committed));
        }
        let guarded = |window, edge: &EdgeId| self.narrow(window, &model.edge(*edge).guard, (&[], &[]));
        let mut window = edges.iter().try_fold(self.stay(), guarded)?;
        for outcome in State::outcomes(model, edges).take(MAX_COMBINATIONS) {
            let Some(writes) = self.state.writes(model, &outcome) else { continue };
            let resets: Vec<_> = outcome.iter().flat_map(|branch| &model.branch(*branch).resets).copied().collect();
            for location in self.state.locations_after(model, &outcome) {
                let invariant = &model.location(location).invariant;
                window = self.narrow(window, invariant, (&writes, &resets)).or(Err(Blocker::Invariant(location)))?;
            }
        }
        Ok(window)
    }

    /// The steps that an edge takes part in, each with when it can fire, or else why the edge cannot.
    fn steps_with(&self, edge: EdgeId) -> Result<Vec<(Vec<EdgeId>, Window)>, Blocker> {
        let (model, action) = (self.model, self.model.edge(edge).action);
        let alone = |edge: EdgeId| self.narrow(self.stay(), &model.edge(edge).guard, (&[], &[]));
        alone(edge)?;
        let mut lists = vec![vec![edge]];
        if let Some(action) = action {
            let offers = |&automaton: &pipta_model::AutomatonId| {
                let edges = model.location(self.state.locations[automaton.index()]).edges.iter().copied();
                let is_offered = |other: &EdgeId| match automaton == model.automaton_of(edge) {
                    true => *other == edge,
                    false => model.edge(*other).action == Some(action) && alone(*other).is_ok(),
                };
                Some(Vec::from_iter(edges.filter(is_offered)))
                    .filter(|it| !it.is_empty())
                    .ok_or(Blocker::Partner(automaton))
            };
            lists = self.participants[action.index()].iter().map(offers).collect::<Result<_, _>>()?;
        }
        let (mut steps, mut blocker) = (Vec::new(), Blocker::Apart);
        for edges in product(lists).take(MAX_COMBINATIONS) {
            match self.window(&edges) {
                Ok(window) => steps.push((edges, window)),
                Err(found) => blocker = found,
            }
        }
        if steps.is_empty() { Err(blocker) } else { Ok(steps) }
    }

    fn edges(&self) -> impl Iterator<Item = EdgeId> {
        self.locations().flat_map(|location| self.model.location(location).edges.iter().copied())
    }

    /// Each step that can fire now or later, with when.
    pub fn steps(&self) -> Vec<(Vec<EdgeId>, Window)> {
        let leads = |&edge: &EdgeId| {
            let action = self.model.edge(edge).action;
            action.is_none_or(|action| self.participants[action.index()][0] == self.model.automaton_of(edge))
        };
        self.edges().filter(leads).filter_map(|edge| self.steps_with(edge).ok()).flatten().collect()
    }

    /// Each edge that cannot fire now or later, with why.
    pub fn blocked(&self) -> Vec<(EdgeId, Blocker)> {
        self.edges().filter_map(|edge| Some((edge, self.steps_with(edge).err()?))).collect()
    }

    /// The location that stops time first, if one does.
    pub fn stopper(&self) -> Option<LocationId> {
        let until = self.stay().until.filter(|_| self.model.clocks > 0)?;
        self.locations().find(|&location| self.stay_in(location).until.as_ref() == Some(&until))
    }

    /// `None` at a run-time error.
    pub fn holds(&self, condition: &Condition) -> Option<bool> {
        condition.given(&Written(&self.state, &[])).ok()?.decide(&mut |atom| match atom {
            Condition::Compare { clock, relation, bound, .. } => {
                let value = clock.map_or(Rational::ZERO, |clock| self.clock(clock));
                Some(relation.holds(value.cmp(&self.bound(bound, &[])?)))
            }
            _ => Some(self.steps().is_empty()),
        })
    }

    /// Tells whether the invariants allow it.
    pub fn wait_until(&mut self, time: &Rational) -> bool {
        let is_allowed = self.stay().contains(time);
        self.time = if is_allowed { time } else { &self.time }.clone();
        is_allowed
    }

    /// Takes an outcome now, and gives the variables that it changes. `None` if its step cannot fire, or is a run-time error.
    pub fn take(&mut self, outcome: &[BranchId]) -> Option<Vec<(VariableId, i64)>> {
        let edges: Vec<_> = outcome.iter().map(|branch| branch.edge).collect();
        let mut steps = self.edges().any(|edge| edge == edges[0]).then(|| self.steps_with(edges[0]))?.ok()?.into_iter();
        steps.any(|(own, window)| own == edges && window.contains(&self.time)).then_some(())?;
        State::outcomes(self.model, &edges)
            .take(MAX_COMBINATIONS)
            .try_for_each(|it| self.state.writes(self.model, &it).map(drop))?;
        let changes = self.state.take(self.model, outcome)?;
        for clock in outcome.iter().flat_map(|branch| &self.model.branch(*branch).resets) {
            self.resets[clock.index()] = self.time.clone();
        }
        Some(changes)
    }
}
