//! The steps of a model at one valuation, as the language's manual words them.

use std::{collections::HashMap, rc::Rc};

use num_traits::{One, ToPrimitive};
use pipta_model::{BranchId, ClockId, EdgeId, Guard, Interval, Rational, Site, Urgency};

use crate::arithmetic::{product, weighted_sum};
use crate::data::{Data, Writes};
use crate::reference::Reference;
use crate::zone::{Difference, Zone};

/// The unit that makes every bound whole, and each clock's greatest bound in that unit.
#[derive(Clone)]
pub struct Frame {
    scale: Rational,
    pub ceilings: Vec<i128>,
}

impl Frame {
    /// `None` if the numbers leave too little room in 128 bits.
    pub fn new(clocks: usize, bounds: &[(Option<ClockId>, Rational)]) -> Option<Self> {
        let mut scale = Rational::one();
        for (_, bound) in bounds.iter().filter(|(_, bound)| !bound.is_integer()) {
            scale *= Rational::from_integer((bound * &scale).denom().clone());
        }
        let mut frame = Self { scale, ceilings: vec![0; clocks + 1] };
        for (clock, bound) in bounds {
            let bound = frame.scaled(bound)?;
            if let Some(clock) = clock {
                frame.ceilings[clock.index() + 1] = frame.ceilings[clock.index() + 1].max(bound);
            }
        }
        Some(frame)
    }

    pub fn unit(&self) -> Rational {
        self.scale.recip()
    }

    pub fn scaled(&self, value: &Rational) -> Option<i128> {
        let scaled = if self.scale.is_one() { value.clone() } else { value * &self.scale };
        scaled.numer().to_i128().filter(|number| scaled.is_integer() && number.unsigned_abs() < 1 << 112)
    }
}

/// The row of a clock in a zone.
pub fn row(clock: Option<ClockId>) -> usize {
    clock.map_or(0, |clock| clock.index() + 1)
}

/// Locations and variable values, with what follows from them alone.
pub struct Configuration {
    pub data: Data,
    /// Tells configurations apart, more cheaply than `data`.
    pub number: usize,
    pub goals: Vec<Result<bool, Site>>,
    /// `None` if the variables falsify it.
    invariant: Result<Option<Vec<Difference>>, Site>,
    pub urgency: Urgency,
}

/// Edges that move together, from one configuration.
pub struct Joint {
    pub edges: Vec<EdgeId>,
    pub outcomes: Vec<Outcome>,
    /// Those of each edge, in this configuration.
    pub intervals: Vec<Vec<Interval>>,
    /// For each tuple of supports, one per edge, the outcomes that it makes positive, as bits.
    pub supports: Vec<u128>,
    guard: Vec<Difference>,
    /// What the invariants after every outcome ask of the clocks before the step; `None` if they cannot hold.
    afterwards: Option<Vec<Difference>>,
    /// The errors met if the guard holds.
    errors: Vec<Site>,
}

pub struct Outcome {
    pub choice: Vec<BranchId>,
    pub target: Rc<Configuration>,
    pub resets: Vec<usize>,
}

/// The steps that fire, each with the clock values where it does, and the errors met on trying all.
pub type Firings = (Vec<(Rc<Joint>, Zone)>, Vec<Site>);

pub struct Semantics<'a> {
    reference: &'a Reference,
    valuation: &'a [Rational],
    pub frame: Frame,
    configurations: HashMap<Data, Rc<Configuration>>,
    joints: HashMap<usize, Vec<Result<Rc<Joint>, Site>>>,
}

impl<'a> Semantics<'a> {
    pub fn new(reference: &'a Reference, valuation: &'a [Rational], frame: Frame) -> Self {
        Self { reference, valuation, frame, configurations: HashMap::new(), joints: HashMap::new() }
    }

    /// `None` outside the domain.
    pub fn initial(&mut self) -> Option<(Rc<Configuration>, Zone)> {
        let model = &self.reference.model;
        let start = self.configuration(Data::initial(model));
        let assumed = self.conjunction(&model.assumptions, &start.data).ok()??;
        let zone = Zone::origin(model.clocks).and(&assumed)?.and(start.invariant.as_ref().ok()?.as_ref()?)?;
        Some((start.clone(), start.enter(zone)))
    }

    pub fn firings(&mut self, source: &Configuration, zone: &Zone) -> Firings {
        if !self.joints.contains_key(&source.number) {
            let joints = self.tuples(source).into_iter().filter_map(|edges| self.joint(source, edges).transpose());
            let joints = joints.collect();
            self.joints.insert(source.number, joints);
        }
        let mut errors: Vec<Site> = source.goals.iter().filter_map(|goal| goal.err()).collect();
        let mut firings = Vec::new();
        for joint in &self.joints[&source.number] {
            let Ok(joint) = joint.as_ref().inspect_err(|site| errors.push(**site)) else { continue };
            let Some(guarded) = zone.and(&joint.guard) else { continue };
            errors.extend(&joint.errors);
            let firing = joint.afterwards.as_ref().and_then(|afterwards| guarded.and(afterwards));
            firings.extend(firing.filter(|_| joint.errors.is_empty()).map(|firing| (joint.clone(), firing)));
        }
        (firings, errors)
    }

    /// The sets of edges that may move together, guards aside.
    fn tuples(&self, source: &Configuration) -> Vec<Vec<EdgeId>> {
        let model = &self.reference.model;
        let offered = |automaton: usize, action| {
            let edges = model.location(source.data.locations[automaton]).edges.iter().copied();
            edges.filter(|&edge| model.edge(edge).action == action).collect::<Vec<_>>()
        };
        let alone = (0..model.automata.len()).flat_map(|automaton| offered(automaton, None));
        let mut tuples: Vec<_> = alone.map(|edge| vec![edge]).collect();
        for (&action, automata) in &self.reference.alphabets {
            tuples.extend(product(automata.iter().map(|&automaton| offered(automaton, Some(action)))));
        }
        let committed = |edge: &EdgeId| model.location(model.edge(*edge).source).urgency == Urgency::Committed;
        tuples.retain(|edges| source.urgency != Urgency::Committed || edges.iter().any(committed));
        tuples
    }

    fn joint(&mut self, source: &Configuration, edges: Vec<EdgeId>) -> Result<Option<Rc<Joint>>, Site> {
        let model = &self.reference.model;
        let guards = edges.iter().map(|&edge| &model.edge(edge).guard);
        let Some(guard) = self.conjunction(guards, &source.data)? else { return Ok(None) };
        let branches =
            |&edge: &EdgeId| (0..model.edge(edge).branches.len()).map(|index| BranchId { edge, index }).collect();
        let choices = product(edges.iter().map(branches));
        let (mut outcomes, mut errors, mut afterwards) = (Vec::new(), Vec::new(), Some(Vec::new()));
        let mut interval = |branch| {
            source
                .data
                .interval(branch, self.valuation)
                .map_err(|sites| errors.extend(sites))
                .unwrap_or_else(|()| Interval::certain())
        };
        let intervals: Vec<Vec<_>> =
            edges.iter().map(|&edge| model.edge(edge).branches.iter().map(&mut interval).collect()).collect();
        let supports = self.reference.joint_supports(&edges, &intervals, &choices);
        for choice in choices {
            let Ok(outcome) = self.outcome(&source.data, choice).map_err(|sites| errors.extend(sites)) else {
                continue;
            };
            match (&outcome.target.invariant, &mut afterwards) {
                (Err(site), _) => errors.push(*site),
                (Ok(Some(invariant)), Some(all)) => all.extend(invariant.iter().map(|c| c.before(&outcome.resets))),
                (Ok(_), _) => afterwards = None,
            }
            outcomes.push(outcome);
        }
        Ok(Some(Rc::new(Joint { edges, outcomes, intervals, supports, guard, afterwards, errors })))
    }

    fn outcome(&mut self, source: &Data, choice: Vec<BranchId>) -> Result<Outcome, Vec<Site>> {
        let model = &self.reference.model;
        let (mut target, mut resets, mut written, mut errors) = (source.clone(), Vec::new(), Writes::new(), Vec::new());
        for &id in &choice {
            let branch = model.branch(id);
            target.locations[model.automaton_of(id.edge).index()] = branch.target;
            resets.extend(branch.resets.iter().map(|&clock| row(Some(clock))));
            let writes = source.writes(model, branch).map_err(|sites| errors.extend(sites));
            for (variable, (value, site)) in writes.unwrap_or_default() {
                target.variables[variable] = value.clone();
                if written.insert(variable, (value.clone(), site)).is_some_and(|(earlier, _)| earlier != value) {
                    errors.push(site);
                }
            }
        }
        if errors.is_empty() { Ok(Outcome { choice, target: self.configuration(target), resets }) } else { Err(errors) }
    }

    fn configuration(&mut self, data: Data) -> Rc<Configuration> {
        if let Some(known) = self.configurations.get(&data) {
            return known.clone();
        }
        let model = &self.reference.model;
        let locations = || data.locations.iter().map(|&location| model.location(location));
        let configuration = Rc::new(Configuration {
            number: self.configurations.len(),
            goals: model.goals.iter().map(|goal| data.test(&goal.sought())).collect(),
            invariant: self.conjunction(locations().map(|location| &location.invariant), &data),
            urgency: locations().map(|location| location.urgency).max().unwrap_or(Urgency::Normal),
            data: data.clone(),
        });
        self.configurations.insert(data, configuration.clone());
        configuration
    }

    /// What the guards ask of the clocks; `None` if the variables falsify one.
    fn conjunction<'g>(
        &self,
        guards: impl IntoIterator<Item = &'g Guard>,
        data: &Data,
    ) -> Result<Option<Vec<Difference>>, Site> {
        let mut all = Vec::new();
        for guard in guards {
            let part = match guard {
                Guard::Test(condition) => data.test(condition)?.then(Vec::new),
                Guard::All(parts) => self.conjunction(parts, data)?,
                Guard::If(condition, then, otherwise) => {
                    self.conjunction([if data.test(condition)? { &**then } else { &**otherwise }], data)?
                }
                Guard::Compare { clock, relation, bound, .. } => {
                    let value = weighted_sum(&bound.parameters, self.valuation, data.value(&bound.offset)?);
                    let value = self.frame.scaled(&value).expect("the frame has every bound");
                    Some(Difference::between(row(*clock), 0, *relation, value))
                }
            };
            let Some(part) = part else { return Ok(None) };
            all.extend(part);
        }
        Ok(Some(all))
    }
}

impl Joint {
    /// What the clocks must satisfy for a step that does fire somewhere.
    pub fn full_guard(&self) -> Vec<Difference> {
        self.guard.iter().chain(self.afterwards.iter().flatten()).copied().collect()
    }
}

impl Configuration {
    /// What the invariants of a reachable configuration ask of the clocks.
    pub fn invariant(&self) -> &[Difference] {
        self.invariant.as_ref().ok().and_then(Option::as_deref).expect("the configuration is reachable")
    }

    /// Lets time pass from clock values that satisfy the invariants.
    fn enter(&self, zone: Zone) -> Zone {
        match (&self.invariant, self.urgency) {
            (Ok(Some(invariant)), Urgency::Normal) => zone.delayed().and(invariant).expect("the entry values remain"),
            _ => zone,
        }
    }
}

impl Outcome {
    /// The true zone after the step has fired from these clock values.
    pub fn zone(&self, firing: &Zone) -> Zone {
        self.target.enter(firing.reset(&self.resets))
    }
}
