//! Sets of valuations and clock values together, as unions of general polyhedra. They cost more than matrices, but
//! can be taken back in time, and say what any number of rounds of a loop can do.

use pipta_polyhedra::{Budget, Constraint, Direction, LimitReached, Linear, PolyId, Polyhedron, Region, SetId, Space};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Clocks, by their dimensions.
pub type Clocks = SmallVec<[usize; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Image {
    Past,
    BeforeReset(Clocks),
    Without(Clocks),
}

/// The first dimensions are the parameters, and the others the clocks.
pub struct Polyhedral {
    pub space: Space,
    parameters: usize,
    images: FxHashMap<(Image, PolyId), SetId>,
}

impl Polyhedral {
    pub fn new(domain: &Polyhedron, clocks: usize, budget: &Budget) -> Result<Self, LimitReached> {
        let (parameters, dimensions) = (domain.dimensions(), domain.dimensions() + clocks);
        let bounds = domain.substituted(|term| term.resized(dimensions, |_| false));
        let all = Polyhedron::orthant(dimensions).restricted(&bounds, budget)?.expect("the domain is not empty");
        let mut space = Space::new(all);
        space.set_budget(budget.clone());
        Ok(Self { space, parameters, images: FxHashMap::default() })
    }

    pub fn clocks(&self) -> std::ops::Range<usize> {
        self.parameters..self.space.dimensions()
    }

    /// A clock as a term.
    pub fn clock(&self, dimension: usize) -> Linear {
        Linear::parameter(self.space.dimensions(), dimension)
    }

    /// A term over the parameters, as one over all dimensions.
    pub fn term(&self, term: &Linear) -> Linear {
        term.resized(self.space.dimensions(), |_| false)
    }

    /// The points that satisfy some constraints.
    pub fn set(&mut self, constraints: &[Constraint]) -> Result<SetId, LimitReached> {
        let piece = self.space.restrict_by(PolyId::DOMAIN, constraints)?;
        Ok(piece.map_or(SetId::NONE, |piece| self.space.set(piece)))
    }

    /// All clock values at the valuations of a region.
    pub fn cylinder(&mut self, valuations: &Region) -> Result<SetId, LimitReached> {
        valuations.pieces().iter().try_fold(SetId::NONE, |all, piece| {
            let piece = self.set(&piece.substituted(|term| self.term(term)))?;
            self.space.or(all, piece)
        })
    }

    /// The valuations of a set that says nothing of clocks.
    pub fn region(&self, cylinder: SetId) -> Result<Region, LimitReached> {
        let shadow = |piece: &Polyhedron| {
            let bounds = piece.substituted(|term| term.resized(self.parameters, |_| false));
            Polyhedron::orthant(self.parameters).restricted(&bounds, self.space.budget()).transpose()
        };
        let pieces = self.space.region(cylinder).pieces().iter().filter_map(shadow).collect::<Result<_, _>>()?;
        Ok(Region::new(self.parameters, pieces))
    }

    /// The points from which some delay leads into a set.
    pub fn past(&mut self, set: SetId) -> Result<SetId, LimitReached> {
        self.image(set, Image::Past)
    }

    /// The same, by a delay that meets no `bad` point, its two ends included. After Cassez, David, Fleury, Larsen and Lime,
    /// "Efficient on-the-fly algorithms for the analysis of timed games" (2005).
    pub fn past_avoiding(&mut self, set: SetId, bad: SetId) -> Result<SetId, LimitReached> {
        match bad {
            SetId::NONE => return self.past(set),
            SetId::ALL => return Ok(SetId::NONE),
            _ => {}
        }
        let mut all = SetId::NONE;
        for target in self.space.pieces(set).to_vec() {
            let target = self.space.set(target);
            let past = self.past(target)?;
            let mut safe = past;
            for obstacle in self.space.pieces(bad).to_vec() {
                let obstacle = self.space.set(obstacle);
                if self.space.meets(past, obstacle)? {
                    let shadow = self.past(obstacle)?;
                    let first = self.space.and(target, shadow).and_then(|ahead| self.space.minus(ahead, obstacle))?;
                    let (first, clear) = (self.past(first)?, self.space.minus(past, shadow)?);
                    safe = self.space.or(first, clear).and_then(|either| self.space.and(safe, either))?;
                }
            }
            all = self.space.or(all, safe)?;
        }
        Ok(all)
    }

    /// The points that a reset takes into a set.
    pub fn before_reset(&mut self, set: SetId, clocks: &Clocks) -> Result<SetId, LimitReached> {
        if clocks.is_empty() { Ok(set) } else { self.image(set, Image::BeforeReset(clocks.clone())) }
    }

    /// A set with any values for some clocks.
    pub fn without(&mut self, set: SetId, clocks: Clocks) -> Result<SetId, LimitReached> {
        self.image(set, Image::Without(clocks))
    }

    /// The cylinder over the valuations at which a set has a point.
    pub fn valuations(&mut self, set: SetId) -> Result<SetId, LimitReached> {
        self.without(set, self.clocks().collect())
    }

    /// The cylinder over the valuations at which a set has the point where every clock is 0.
    pub fn at_origin(&mut self, set: SetId) -> Result<SetId, LimitReached> {
        self.before_reset(set, &self.clocks().collect())
    }

    fn image(&mut self, set: SetId, image: Image) -> Result<SetId, LimitReached> {
        if set == SetId::NONE || set == SetId::ALL {
            return Ok(set);
        }
        let mut all = SetId::NONE;
        for piece in SmallVec::<[PolyId; 8]>::from_slice(self.space.pieces(set)) {
            let key = (image.clone(), piece);
            let one = match self.images.get(&key) {
                Some(&known) => known,
                None => {
                    let one = self.image_of(self.space.polyhedron(piece).clone(), &image)?;
                    *self.images.entry(key).or_insert(one)
                }
            };
            all = self.space.or(all, one)?;
        }
        Ok(all)
    }

    fn image_of(&mut self, piece: Polyhedron, image: &Image) -> Result<SetId, LimitReached> {
        let (budget, dimensions) = (self.space.budget(), piece.dimensions());
        let moved = match image {
            Image::Past => piece.swept(|dimension| dimension >= self.parameters, Direction::Down, budget)?,
            Image::Without(clocks) => piece.freed(clocks.iter().copied(), budget)?,
            Image::BeforeReset(clocks) => {
                return self.set(&piece.substituted(|term| term.resized(dimensions, |index| clocks.contains(&index))));
            }
        };
        self.space.set_of(&moved.into())
    }

    pub fn bytes(&self) -> usize {
        self.space.bytes() + crate::entries::table_bytes(&self.images)
    }
}
