//! Steps whose intervals are known only to lie between those at some vertices, and to be chosen against the
//! implementation. After the parameter lifting of Quatmann and others, "Parameter synthesis for Markov models: faster than
//! ever" (2016).
//!
//! The implementation first commits to a *policy*: for each automaton an order in which it favours the branches. Its
//! opponent then chooses a vertex for each. At a valuation between the vertices the implementation can mix what the policy
//! does at them, so there it does at least as well as in this game.

use std::rc::Rc;

use itertools::Itertools;
use pipta_polyhedra::{Budget, LimitReached, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::game::{Arc, DistributionId, Game, Kind, NodeId};
use crate::intervals::Intervals;

/// The intervals of one automaton at each vertex. At each, some sum is 1.
pub type Vertices = Vec<Vec<(Rational, Rational)>>;

/// By vertex, the probability of each branch.
type Policy = Vec<Vec<Rational>>;

/// For each joint policy and each reply to it: the distribution, and the outcome of each of its arcs.
type Options = Rc<[Vec<(DistributionId, Vec<usize>)>]>;

/// Adds steps to one game, in which the scheduler's aim is the opposite of the implementation's.
pub struct Lifted {
    /// Who chooses the policy, and who the vertices.
    kinds: [Kind; 2],
    options: FxHashMap<(Vec<Rc<Vertices>>, Vec<usize>), Options>,
}

impl Lifted {
    /// With `allied`, the real implementation has the scheduler's aim, so the game's implementation is its opponent.
    pub fn new(allied: bool) -> Self {
        let kinds =
            if allied { [Kind::Scheduler, Kind::Implementation] } else { [Kind::Implementation, Kind::Scheduler] };
        Self { kinds, options: FxHashMap::default() }
    }

    /// As [`crate::Steps::add`].
    pub fn add(
        &mut self,
        game: &mut Game,
        shape: (Vec<Rc<Vertices>>, Vec<usize>),
        budget: &Budget,
        mut arc: impl FnMut(&mut Game, usize) -> Arc,
    ) -> Result<Option<NodeId>, LimitReached> {
        let options = match self.options.get(&shape) {
            Some(options) => options.clone(),
            None => {
                let options = list_options(game, &shape.0, &shape.1, budget)?;
                self.options.entry(shape).or_insert(options).clone()
            }
        };
        let choice = |game: &mut Game, kind, nodes: Vec<NodeId>| match nodes[..] {
            [] | [_] => nodes.first().copied(),
            _ => Some(game.add(kind, nodes.into_iter().map(Arc::from))),
        };
        let mut policies = Vec::new();
        for replies in options.iter() {
            game.check_size(budget.bytes())?;
            let mut draw = |(distribution, outcomes): &(DistributionId, Vec<usize>)| {
                let arcs: Vec<_> = outcomes.iter().map(|&outcome| arc(game, outcome)).collect();
                game.add(Kind::Chance(*distribution), arcs)
            };
            let draws = replies.iter().map(&mut draw).collect();
            policies.extend(choice(game, self.kinds[1], draws));
        }
        Ok(choice(game, self.kinds[0], policies))
    }
}

fn list_options(
    game: &mut Game,
    factors: &[Rc<Vertices>],
    forbidden: &[usize],
    budget: &Budget,
) -> Result<Options, LimitReached> {
    let policies: Vec<_> = factors.iter().map(|factor| policies(factor, budget)).try_collect()?;
    let mut options = Vec::new();
    'policies: for joint in policies.iter().multi_cartesian_product() {
        let mut replies = Vec::new();
        for draws in joint.into_iter().map(|policy| policy.iter().unique().collect_vec()).multi_cartesian_product() {
            budget.check()?;
            game.check_size(budget.bytes())?;
            let products = draws.into_iter().fold(vec![Rational::ONE], |products, draw| {
                products.iter().flat_map(|product| draw.iter().map(move |share| product * share)).collect()
            });
            let (outcomes, shares): (Vec<_>, Vec<_>) =
                products.into_iter().enumerate().filter(|it| it.1.is_positive()).unzip();
            if outcomes.iter().any(|outcome| forbidden.binary_search(outcome).is_ok()) {
                continue 'policies;
            }
            replies.push((game.add_distribution(Intervals::points(shares)), outcomes));
        }
        options.push(replies);
    }
    game.is_lifted = true;
    game.picks_supports |= !options.iter().flatten().map(|reply| &reply.1).all_equal();
    Ok(options.into())
}

/// What each order of the branches comes to.
fn policies(vertices: &Vertices, budget: &Budget) -> Result<Vec<Policy>, LimitReached> {
    let lows = vertices.iter().map(|ends| ends.iter().map(|(low, _)| low.clone()).collect());
    let (mut begun, mut seen, mut done) = (vec![lows.collect::<Policy>()], FxHashSet::default(), Vec::new());
    while let Some(policy) = begun.pop() {
        let mut is_done = true;
        for branch in 0..vertices[0].len() {
            budget.check()?;
            let mut raised = policy.clone();
            for (shares, ends) in raised.iter_mut().zip(vertices) {
                let left = shares.iter().fold(Rational::ONE, |left, share| &left - share);
                shares[branch] = (&shares[branch] + &left).min(ends[branch].1.clone());
            }
            if raised != policy {
                is_done = false;
                begun.extend(seen.insert(raised.clone()).then_some(raised));
            }
        }
        if seen.len() * vertices.len() * vertices[0].len() * size_of::<Rational>() > budget.bytes() {
            return Err(LimitReached::Memory);
        }
        done.extend(is_done.then_some(policy));
    }
    Ok(done)
}
