//! Adding a step to a game. In a joint step each automaton picks within its own intervals, and draws independently.
//!
//! The expectation is linear in each pick, so its extremes lie at vertices. The implementation chooses a vertex for every
//! factor but the widest. The widest keeps its intervals, since the best of its vertices can be found by sorting.

use std::rc::Rc;

use pipta_polyhedra::{Budget, LimitReached, Rational};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::game::{Arc, DistributionId, Game, Kind, NodeId};
use crate::intervals::Intervals;

pipta_model::define_ids! {
    /// The intervals of one automaton in a step.
    Factor,
}

struct StoredFactor {
    branches: usize,
    /// The distribution, and the branch for each of its arcs. `None` if no sum is 1.
    positive: Option<(DistributionId, Vec<usize>)>,
}

/// A draw, each of whose branches adds something to the number of the outcome.
type Draw = (DistributionId, Vec<usize>);

/// One way to take a step: a draw within intervals, and then one with fixed probabilities.
type Pick = [Draw; 2];

/// The factors of a step, and its forbidden outcomes.
type Shape = (SmallVec<[Factor; 4]>, Vec<usize>);

/// Adds steps to one game, and remembers how each kind of step is built.
#[derive(Default)]
pub struct Steps {
    factors: Vec<StoredFactor>,
    ids: FxHashMap<Vec<(Rational, Rational)>, Factor>,
    picks: FxHashMap<Shape, Rc<[Pick]>>,
}

impl Steps {
    /// The factor with these lower and upper ends.
    pub fn factor(&mut self, game: &mut Game, ends: Vec<(Rational, Rational)>) -> Factor {
        *self.ids.entry(ends).or_insert_with_key(|ends| {
            let positive = Intervals::new(ends).map(|(intervals, kept)| {
                game.picks_supports |= intervals.droppable;
                (game.add_distribution(intervals), kept)
            });
            self.factors.push(StoredFactor { branches: ends.len(), positive });
            Factor::new(self.factors.len() - 1)
        })
    }

    /// Adds a node that takes a step, unless every pick gives a `forbidden` outcome a positive probability.
    ///
    /// Outcomes are numbered with the last factor running fastest, and `forbidden` is sorted. `arc` is asked only
    /// about outcomes that can be positive.
    pub fn add(
        &mut self,
        game: &mut Game,
        (factors, forbidden): (&[Factor], Vec<usize>),
        budget: &Budget,
        mut arc: impl FnMut(&mut Game, usize) -> Arc,
    ) -> Result<Option<NodeId>, LimitReached> {
        let key = (SmallVec::from_slice(factors), forbidden);
        let picks = match self.picks.get(&key) {
            Some(picks) => picks.clone(),
            None => {
                let picks: Rc<[Pick]> = self.list_picks(game, factors, &key.1, budget)?.into();
                self.picks.entry(key).or_insert(picks).clone()
            }
        };
        let mut options = SmallVec::<[Arc; 4]>::new();
        for [(first, offsets), (second, rest)] in picks.iter() {
            game.check_size(budget.bytes())?;
            let mut draw = |game: &mut Game, offset: usize| match rest[..] {
                [only] => arc(game, offset + only),
                _ => {
                    let arcs: SmallVec<[_; 8]> = rest.iter().map(|more| arc(game, offset + more)).collect();
                    game.add(Kind::Chance(*second), arcs).into()
                }
            };
            let arcs: SmallVec<[_; 8]> = offsets.iter().map(|&offset| draw(game, offset)).collect();
            options.push(game.add(Kind::Chance(*first), arcs).into());
        }
        Ok(match options[..] {
            [] => None,
            [only] => Some(only.target),
            _ => Some(game.add(Kind::Implementation, options)),
        })
    }

    fn list_picks(
        &self,
        game: &mut Game,
        factors: &[Factor],
        forbidden: &[usize],
        budget: &Budget,
    ) -> Result<Vec<Pick>, LimitReached> {
        let (mut draws, mut stride) = (Vec::<Draw>::new(), 1);
        for factor in factors.iter().rev().map(|factor| &self.factors[factor.index()]) {
            let Some((id, branches)) = &factor.positive else { return Ok(Vec::new()) };
            draws.push((*id, branches.iter().map(|branch| branch * stride).collect()));
            stride *= factor.branches;
        }
        let width = |&index: &usize| (!game.distribution(draws[index].0).is_point(), draws[index].1.len());
        let Some(widest) = (0..draws.len()).max_by_key(width) else { return Ok(Vec::new()) };
        let (widest, offsets) = draws.swap_remove(widest);

        let mut picks = Vec::new();
        for vertex in product_vertices(game, &draws, budget)? {
            budget.check()?;
            let (rest, probabilities): (Vec<_>, Vec<_>) = vertex.into_iter().unzip();
            let allowed =
                |branch: usize| rest.iter().all(|more| forbidden.binary_search(&(offsets[branch] + more)).is_err());
            let first = if (0..offsets.len()).all(allowed) {
                (widest, offsets.clone())
            } else {
                let Some((intervals, kept)) = game.distribution(widest).restricted(allowed) else { continue };
                (game.add_distribution(intervals), kept.into_iter().map(|branch| offsets[branch]).collect())
            };
            let second = match rest.len() {
                1 => DistributionId::CERTAIN,
                _ => game.add_distribution(Intervals::points(probabilities)),
            };
            picks.push([first, (second, rest)]);
        }
        Ok(picks)
    }
}

/// For each choice of a vertex per draw: the outcomes that are positive, with their probabilities.
fn product_vertices(game: &Game, draws: &[Draw], budget: &Budget) -> Result<Vec<Vec<(usize, Rational)>>, LimitReached> {
    let (mut products, mut bytes) = (vec![vec![(0, Rational::ONE)]], 0);
    for (id, offsets) in draws {
        let (mut seen, mut longer) = (FxHashSet::default(), Vec::new());
        game.distribution(*id).vertices(&mut |vertex| {
            budget.check()?;
            if !seen.insert(vertex.to_vec()) {
                return Ok(());
            }
            for product in &products {
                budget.check()?;
                let branches = offsets.iter().zip(vertex).filter(|(_, probability)| probability.is_positive());
                let outcomes =
                    branches.flat_map(|(offset, p)| product.iter().map(move |(more, q)| (offset + more, p * q)));
                longer.push(outcomes.collect::<Vec<_>>());
                bytes += 128 * product.len() * offsets.len();
                if bytes > budget.bytes() {
                    return Err(LimitReached::Memory);
                }
            }
            Ok(())
        })?;
        products = longer;
    }
    Ok(products)
}
