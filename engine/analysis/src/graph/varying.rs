//! The intervals of edges whose probabilities are not constant. A step has a label for each set of values that they take.
//!
//! With parameters in them the step is listed once for each cell, where it fires with the intervals of one of the cell's
//! points. All of these have the same successors.

use num_traits::Signed;
use pipta_model::{Distribution, EdgeId, Interval};
use pipta_polyhedra::{LimitReached, SetId, Space};
use rustc_hash::FxHashMap;

use super::ids::LabelId;
use super::interner::Interner;
use crate::cells::Terms;

/// An edge's intervals in some states.
pub(crate) struct Evaluated {
    pub edge: EdgeId,
    pub distribution: Distribution,
    pub faulty: bool,
    /// By branch: whether it can be positive, and whether it must.
    pub branches: Vec<(bool, bool)>,
}

impl Evaluated {
    pub fn new(edge: EdgeId, distribution: Distribution) -> Self {
        let (faulty, is_point) = (distribution.is_faulty(), distribution.intervals().iter().all(Interval::is_point));
        let branch = |(index, interval): (usize, &Interval)| {
            let signs = |Interval { low, high }: &Interval| (high.is_positive(), low.is_positive());
            if is_point && !faulty {
                signs(interval)
            } else {
                distribution.attainable(index).as_ref().map_or((false, false), signs)
            }
        };
        Self { edge, faulty, branches: distribution.intervals().iter().enumerate().map(branch).collect(), distribution }
    }
}

type Values = Vec<(EdgeId, Vec<[pipta_polyhedra::Rational; 2]>)>;

type Cells = Vec<(LabelId, SetId)>;

#[derive(Default)]
pub(super) struct Varying {
    /// By the label of the edges alone.
    labels: FxHashMap<(LabelId, Values), LabelId>,
    cells: FxHashMap<(LabelId, Vec<(EdgeId, Terms)>), Cells>,
    /// By label, as far as any has some.
    evaluated: Vec<Box<[Evaluated]>>,
    pub bytes: usize,
}

impl Varying {
    #[inline]
    pub fn of(&self, label: LabelId) -> &[Evaluated] {
        self.evaluated.get(label.index()).map_or(&[], |evaluated| evaluated)
    }

    pub fn all(&self) -> impl Iterator<Item = &Evaluated> {
        self.evaluated.iter().flatten()
    }

    /// The label and the valuations of each cell of a step.
    pub fn cells(
        &mut self,
        labels: &mut Interner<EdgeId>,
        (edges, terms): (&[EdgeId], Vec<(EdgeId, Terms)>),
        space: &mut Space,
    ) -> Result<Cells, LimitReached> {
        let key = (LabelId(labels.intern(edges)), terms);
        if let Some(cells) = self.cells.get(&key) {
            return Ok(cells.clone());
        }
        let mut cells = Cells::new();
        for cell in key.1.iter().try_fold(vec![space.domain().clone()], |all, it| it.1.cut(all, space.budget()))? {
            let at_point = |(edge, terms): &(_, Terms)| (*edge, terms.at(&cell.sample()).intervals().to_vec());
            let label = self.label(labels, edges, &key.1.iter().map(at_point).collect::<Vec<_>>());
            cells.push((label, space.set_of(&cell.into())?));
        }
        Ok(self.cells.entry(key).or_insert(cells).clone())
    }

    /// The label of a step whose varying edges have these intervals.
    pub fn label(
        &mut self,
        labels: &mut Interner<EdgeId>,
        edges: &[EdgeId],
        intervals: &[(EdgeId, Vec<Interval>)],
    ) -> LabelId {
        let plain = LabelId(labels.intern(edges));
        if intervals.is_empty() {
            return plain;
        }
        let values =
            |intervals: &[Interval]| intervals.iter().map(|it| [(&it.low).into(), (&it.high).into()]).collect();
        let values = intervals.iter().map(|(edge, intervals)| (*edge, values(intervals))).collect();
        *self.labels.entry((plain, values)).or_insert_with(|| {
            let label = LabelId(labels.add(edges));
            self.evaluated.resize_with(label.index(), Box::default);
            self.evaluated.push(
                intervals.iter().map(|(edge, it)| Evaluated::new(*edge, Distribution::new(it.clone()))).collect(),
            );
            self.bytes += intervals.iter().map(|(_, intervals)| 600 + 320 * intervals.len()).sum::<usize>();
            label
        })
    }
}
