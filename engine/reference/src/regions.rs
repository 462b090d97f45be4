//! The game on regions: the scheduler delays or chooses a step, and the implementation a vertex of each edge's intervals.

use std::collections::{BTreeSet, HashMap};

use num_traits::{One, Signed, Zero};
use pipta_model::{Interval, Rational, Urgency};

use crate::arithmetic::{product, whole};
use crate::game::{Choice, Game, Node};
use crate::graph::{Graph, State, Step};
use crate::region::Region;
use crate::zone::Difference;

/// What the game counts besides the model's clocks.
#[derive(Clone, Copy, PartialEq)]
pub enum Counting {
    Nothing,
    /// A last clock that is reset each time it gets to 1.
    Ticks,
    /// A last clock that is never reset, up to this.
    Time(i128),
    Steps(u64),
    /// A choice that lets a unit of time pass costs 1.
    Corners,
}

/// A state of the zone graph, a region, and the steps so far.
pub type Position = (usize, Region, u64);

pub enum Meaning<'a> {
    At(Position),
    /// The implementation picks for a step from this state.
    Step(&'a State, &'a Step),
    /// Time has grown by a unit.
    Tick,
    /// The run waits for ever, or is in a deadlock.
    End,
}

pub struct Regions<'a> {
    pub game: Game,
    /// By node.
    pub meanings: Vec<Meaning<'a>>,
    /// Some step has vertices with different supports.
    pub picks_supports: bool,
}

/// The vertices of the distributions within some intervals: for each order, each branch in turn gets all that it can.
fn vertices(intervals: &[Interval]) -> Vec<Vec<Rational>> {
    let orders = product(vec![(0..intervals.len()).collect(); intervals.len()]).into_iter();
    let favour = |order: Vec<usize>| {
        let mut vertex: Vec<_> = intervals.iter().map(|interval| interval.low.clone()).collect();
        for branch in order {
            let left = Rational::one() - vertex.iter().sum::<Rational>();
            vertex[branch] = (&vertex[branch] + left).min(intervals[branch].high.clone());
        }
        vertex
    };
    let is_order = |order: &Vec<usize>| order.iter().collect::<BTreeSet<_>>().len() == order.len();
    orders.filter(is_order).map(favour).collect::<BTreeSet<_>>().into_iter().collect()
}

/// Each choice of a vertex per edge, as the outcomes that are positive. All of these are consistent.
fn picks(graph: &Graph, step: &Step) -> Vec<Vec<(usize, Rational)>> {
    let joint = |vertices: Vec<Vec<Rational>>| {
        let shares = product(vertices).into_iter().map(|factors| factors.iter().product::<Rational>());
        shares.enumerate().filter(|(_, share)| share.is_positive()).collect::<Vec<_>>()
    };
    let all = product(step.joint.intervals.iter().map(|intervals| vertices(intervals))).into_iter().map(joint);
    all.filter(|pick| pick.iter().all(|(outcome, _)| graph.consistent[step.targets[*outcome]])).collect()
}

impl<'a> Regions<'a> {
    /// `ceilings` has the model's clocks, after a 0. `None` if there are more than `limit` nodes.
    pub fn new(graph: &'a Graph, ceilings: &[i128], uniform: bool, counting: Counting, limit: usize) -> Option<Self> {
        let (clocks, mut ceilings) = (ceilings.len() - 1, ceilings.to_vec());
        match counting {
            Counting::Ticks => ceilings.push(1),
            Counting::Time(deadline) => ceilings.push(deadline),
            _ => {}
        }
        // If every state is consistent, the first with the same locations and variables stands for all.
        let (all_consistent, mut firsts) = (!graph.consistent.contains(&false), HashMap::new());
        let stand_in = |(number, state): (usize, &State)| {
            if all_consistent { *firsts.entry(state.configuration.number).or_insert(number) } else { number }
        };
        let stand_ins: Vec<_> = graph.states.iter().enumerate().map(stand_in).collect();
        let mut steps = vec![Vec::<(&Step, _)>::new(); graph.states.len()];
        for (state, &stand_in) in
            graph.states.iter().zip(&stand_ins).filter(|(_, stand_in)| graph.consistent[**stand_in])
        {
            for step in &state.steps {
                if steps[stand_in].iter().all(|(known, _)| known.joint.edges != step.joint.edges) {
                    steps[stand_in].push((step, picks(graph, step)));
                }
            }
        }

        let mut regions = Self { game: Game::default(), meanings: Vec::new(), picks_supports: false };
        let mut numbers = HashMap::new();
        let mut at = |regions: &mut Self, position: Position| {
            *numbers
                .entry(position)
                .or_insert_with_key(|position| regions.add(Meaning::At(position.clone()), true, Vec::new()))
        };
        at(&mut regions, (0, Region::origin(ceilings.len() - 1), 0));
        let end = regions.add(Meaning::End, true, vec![Choice::to(1, Rational::zero())]);
        for number in 0..=limit {
            let Some(meaning) = regions.meanings.get(number) else { return Some(regions) };
            let Meaning::At((place, region, taken)) = meaning else { continue };
            let (place, region, taken, state) = (*place, region.clone(), *taken, &graph.states[*place]);
            let holds =
                |region: &Region, constraints: &[Difference]| constraints.iter().all(|&it| region.satisfies(it));
            let mut choices = Vec::new();
            for (step, picks) in steps[place].iter().filter(|(step, _)| holds(&region, &step.joint.full_guard())) {
                let taken = if let Counting::Steps(bound) = counting { (taken + 1).min(bound + 1) } else { 0 };
                let mut target = |(outcome, share): &(usize, Rational)| {
                    let region = region.reset(&step.joint.outcomes[*outcome].resets);
                    (at(&mut regions, (stand_ins[step.targets[*outcome]], region, taken)), share.clone())
                };
                let options: Vec<_> = picks
                    .iter()
                    .map(|pick| Choice { cost: Rational::zero(), targets: pick.iter().map(&mut target).collect() })
                    .collect();
                regions.picks_supports |=
                    picks.iter().any(|pick| !pick.iter().map(|it| it.0).eq(picks[0].iter().map(|it| it.0)));
                choices.push(Choice::to(regions.add(Meaning::Step(state, step), false, options), Rational::zero()));
            }
            if uniform && !choices.is_empty() {
                let share = Rational::one() / whole(choices.len() as i64);
                let targets = choices.iter().map(|choice| (choice.targets[0].0, share.clone())).collect();
                choices = vec![Choice { cost: Rational::zero(), targets }];
            }
            let delays = clocks > 0 && state.configuration.urgency == Urgency::Normal;
            let later = region.later(&ceilings).filter(|later| delays && holds(later, state.configuration.invariant()));
            let far_corner = region.far_corner().filter(|_| delays && counting == Counting::Corners);
            if counting == Counting::Ticks
                && region.satisfies(Difference { left: 0, right: clocks + 1, constant: -1, strict: false })
            {
                let again = Choice::to(at(&mut regions, (place, region.reset(&[clocks + 1]), taken)), Rational::zero());
                choices = vec![Choice::to(regions.add(Meaning::Tick, true, vec![again]), Rational::zero())];
            } else if let Some(far_corner) = far_corner {
                choices.push(Choice::to(at(&mut regions, (place, far_corner, taken)), Rational::one()));
            } else if let Some(later) = later {
                choices.push(Choice::to(at(&mut regions, (place, later, taken)), Rational::zero()));
            } else if choices.is_empty() || (delays && region.later(&ceilings).is_none()) {
                choices.push(Choice::to(end, Rational::zero()));
            }
            regions.game.0[number].choices = choices;
        }
        None
    }

    fn add(&mut self, meaning: Meaning<'a>, of_scheduler: bool, choices: Vec<Choice>) -> usize {
        self.meanings.push(meaning);
        self.game.0.push(Node { of_scheduler, choices });
        self.meanings.len() - 1
    }

    /// The nodes that are positions with some property.
    pub fn positions(&self, member: impl Fn(&Position) -> bool) -> Vec<bool> {
        self.meanings.iter().map(|meaning| matches!(meaning, Meaning::At(position) if member(position))).collect()
    }
}
