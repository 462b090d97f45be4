//! Unions of convex sets in a plane, cut to a window: their areas, and which of their borders and corners they contain.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use pipta_polyhedra::{Budget, LimitReached, Rational};
use serde::Serialize;
use ts_rs::TS;

use super::axis::{Axis, Exact};

/// In order of precedence: a border between two kinds is described as the first one's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
#[serde(rename_all = "camelCase")]
#[ts(rename = "AreaKind")]
pub(super) enum Kind {
    Zone,
    Holds,
    Fails,
    Undecided,
}

type Point = [Rational; 2];

/// `normal · point + offset < 0`, or `<= 0`.
#[derive(Clone, Debug)]
pub(super) struct HalfPlane {
    pub(super) normal: Point,
    pub(super) offset: Rational,
    pub(super) strict: bool,
}

/// A convex part of one kind's set.
pub(super) struct Piece {
    pub(super) kind: Kind,
    pub(super) sides: Vec<HalfPlane>,
}

#[derive(Debug, Serialize, TS)]
pub struct Plot {
    axes: Vec<Axis>,
    areas: Vec<Area>,
    borders: Vec<Border>,
    corners: Vec<Corner>,
}

#[derive(Debug, Serialize, TS)]
struct Area {
    kind: Kind,
    points: Vec<[Exact; 2]>,
}

#[derive(Debug, Serialize, TS)]
struct Border {
    #[serde(flatten)]
    style: Style,
    from: [Exact; 2],
    to: [Exact; 2],
}

#[derive(Debug, Serialize, TS)]
struct Corner {
    #[serde(flatten)]
    style: Style,
    at: [Exact; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
struct Style {
    kind: Kind,
    /// The points of the border or corner belong to the set of that kind.
    closed: bool,
}

type Segment = (Style, Point, Point);

impl HalfPlane {
    fn value(&self, point: &Point) -> Rational {
        &dot(&self.normal, point) + &self.offset
    }

    /// Whether it holds an infinitesimal way from `point` in `direction`.
    fn holds(&self, point: &Point, direction: &Point) -> bool {
        let sign =
            self.value(point).cmp(&Rational::ZERO).then_with(|| dot(&self.normal, direction).cmp(&Rational::ZERO));
        sign == Ordering::Less || sign == Ordering::Equal && !self.strict
    }

    /// Where its line passes strictly between two points.
    fn crossing(&self, from: &Point, to: &Point) -> Option<Point> {
        let (start, end) = (self.value(from), self.value(to));
        let share = start.checked_div(&(&start - &end)).filter(|_| (&start * &end).is_negative())?;
        Some([0, 1].map(|axis| &from[axis] + &(&share * &(&to[axis] - &from[axis]))))
    }
}

const STILL: Point = [Rational::ZERO, Rational::ZERO];

impl Piece {
    /// Clocks and parameters are never negative, whether or not `sides` says so.
    pub(super) fn new(kind: Kind, axes: usize, sides: impl Iterator<Item = HalfPlane>) -> Self {
        let floor = |axis| HalfPlane {
            normal: [0, 1].map(|other| (-i64::from(other == axis)).into()),
            offset: Rational::ZERO,
            strict: false,
        };
        Self { kind, sides: (0..axes).map(floor).chain(sides).collect() }
    }

    fn holds(&self, point: &Point, direction: &Point) -> bool {
        self.sides.iter().all(|side| side.holds(point, direction))
    }

    /// The corners of its closure within the window, which may be only one or two. `None` if no point of it is there.
    fn polygon(&self, window: &[Point]) -> Option<Vec<Point>> {
        let mut polygon = window.to_vec();
        for side in &self.sides {
            let kept = edges(&polygon).flat_map(|(from, to)| {
                [(!side.value(from).is_positive()).then(|| from.clone()), side.crossing(from, to)]
            });
            polygon = kept.flatten().collect();
            polygon.dedup();
            if polygon.len() > 1 && polygon.first() == polygon.last() {
                polygon.pop();
            }
        }
        // A strict side that fails in the middle of the closure fails on all of it.
        self.holds(&centre(&polygon)?, &STILL).then_some(polygon)
    }
}

fn dot(a: &Point, b: &Point) -> Rational {
    &(&a[0] * &b[0]) + &(&a[1] * &b[1])
}

fn centre(points: &[Point]) -> Option<Point> {
    let mean = |axis: usize| {
        let sum = points.iter().fold(Rational::ZERO, |sum, point| &sum + &point[axis]);
        sum.checked_div(&Rational::from(points.len() as i64))
    };
    Some([mean(0)?, mean(1)?])
}

fn edges(polygon: &[Point]) -> impl Iterator<Item = (&Point, &Point)> {
    polygon.iter().zip(polygon.iter().cycle().skip(1))
}

/// The pieces that meet the window, each with its polygon.
struct Scene<'a>(Vec<(&'a Piece, Vec<Point>)>);

impl Scene<'_> {
    fn kind_at(&self, point: &Point, direction: &Point) -> Option<Kind> {
        self.0.iter().filter(|(piece, _)| piece.holds(point, direction)).map(|(piece, _)| piece.kind).min()
    }

    /// `None` for a seam inside one set. No line may cross the segment.
    fn style(&self, from: &Point, to: &Point) -> Option<Style> {
        let middle = centre(&[from.clone(), to.clone()])?;
        let left = [&from[1] - &to[1], &to[0] - &from[0]];
        let right = [-&left[0], -&left[1]];
        let kinds = [&STILL, &left, &right].map(|direction| self.kind_at(&middle, direction));
        let kind = kinds.into_iter().flatten().min().filter(|_| kinds != [kinds[0]; 3])?;
        Some(Style { kind, closed: kinds[0] == Some(kind) })
    }

    /// Each border once and at its full length, from its lesser end.
    fn borders(&self, budget: &Budget) -> Result<Vec<Segment>, LimitReached> {
        let mut parts = BTreeSet::new();
        for (from, to) in self.0.iter().flat_map(|(_, polygon)| edges(polygon)) {
            let sides = self.0.iter().flat_map(|(piece, _)| &piece.sides);
            let cuts: BTreeSet<_> =
                sides.filter_map(|side| side.crossing(from, to)).chain([from.clone(), to.clone()]).collect();
            let slope = (&to[1] - &from[1]).checked_div(&(&to[0] - &from[0]));
            for (from, to) in cuts.iter().zip(cuts.iter().skip(1)) {
                budget.check()?;
                parts.extend(self.style(from, to).map(|style| (from.clone(), to.clone(), style, slope.clone())));
            }
        }
        // By where each border has got to so far.
        let mut starts = BTreeMap::new();
        for (from, to, style, slope) in parts {
            let start = starts.remove(&(style, from.clone(), slope.clone())).unwrap_or(from);
            starts.entry((style, to, slope)).or_insert(start);
        }
        Ok(starts.into_iter().map(|((style, to, _), from)| (style, from, to)).collect())
    }

    /// The first kind whose closure has the point, and whether the point itself is of it.
    fn style_at(&self, point: &Point) -> Option<Style> {
        let touches = |piece: &Piece| piece.sides.iter().all(|side| !side.value(point).is_positive());
        let kind = self.0.iter().filter(|(piece, _)| touches(piece)).map(|(piece, _)| piece.kind).min()?;
        Some(Style { kind, closed: self.kind_at(point, &STILL) == Some(kind) })
    }

    /// Lone points, holes, and the ends of borders, except where closed borders meet in a closed corner or a border
    /// merely leaves the window.
    fn corners(&self, borders: &[Segment], window: &[Point]) -> Vec<(Style, Point)> {
        let vertices = self.0.iter().flat_map(|(_, polygon)| polygon);
        let points: BTreeSet<_> = vertices.chain(borders.iter().flat_map(|(_, from, to)| [from, to])).collect();
        let corner = |point: &Point| {
            let style = self.style_at(point)?;
            let ends = borders.iter().filter(|(_, from, to)| from == point || to == point);
            let through = borders.iter().filter(|(_, from, to)| lies_between(from, point, to));
            let meeting: Vec<_> = ends.chain(through.flat_map(|border| [border; 2])).map(|border| border.0).collect();
            // No set goes on below 0, so a border that ends there does end.
            let on_frame =
                window.iter().any(|corner| (0..2).any(|axis| corner[axis] == point[axis] && !point[axis].is_zero()));
            let evident = match meeting[..] {
                [] => style.closed && !self.0.iter().any(|(_, polygon)| polygon[..] == [point.clone()]),
                [only] => on_frame && only == style,
                _ => style.closed && meeting.iter().all(|other| *other == style),
            };
            (!evident).then(|| (style, point.clone()))
        };
        points.into_iter().filter_map(corner).collect()
    }
}

fn lies_between(from: &Point, point: &Point, to: &Point) -> bool {
    let area = &(&(&to[0] - &from[0]) * &(&point[1] - &from[1])) - &(&(&to[1] - &from[1]) * &(&point[0] - &from[0]));
    from < point && point < to && area.is_zero()
}

/// With one axis the plot is a strip of height 1.
pub(super) fn draw(axes: Vec<Axis>, pieces: &[Piece], budget: &Budget) -> Result<Plot, LimitReached> {
    let ends = |index: usize| {
        axes.get(index).map_or([Rational::ZERO, Rational::ONE], |axis| [axis.min.0.clone(), axis.max.0.clone()])
    };
    let (across, up) = (ends(0), ends(1));
    let window = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(x, y)| [across[x].clone(), up[y].clone()]);
    let scene = Scene(pieces.iter().filter_map(|piece| Some((piece, piece.polygon(&window)?))).collect());
    let borders = scene.borders(budget)?;
    let corners = if axes.len() == 2 { scene.corners(&borders, &window) } else { Vec::new() };
    let exact = |point: Point| point.map(Exact);
    let areas = scene
        .0
        .into_iter()
        .map(|(piece, polygon)| Area { kind: piece.kind, points: polygon.into_iter().map(exact).collect() });
    Ok(Plot {
        axes,
        areas: areas.collect(),
        borders: borders
            .into_iter()
            .map(|(style, from, to)| Border { style, from: exact(from), to: exact(to) })
            .collect(),
        corners: corners.into_iter().map(|(style, at)| Corner { style, at: exact(at) }).collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `[a, b, c]` is `a x + b y + c <= 0`, or `< 0` in the second list.
    fn piece(kind: Kind, weak: &[[i64; 3]], strict: &[[i64; 3]]) -> Piece {
        let side = |&[a, b, c]: &[i64; 3], strict| HalfPlane { normal: [a.into(), b.into()], offset: c.into(), strict };
        let weak = weak.iter().map(|row| side(row, false));
        Piece::new(kind, 2, weak.chain(strict.iter().map(|row| side(row, true))))
    }

    /// The borders off the axes and the corners, in the window up to 4.
    fn outline(pieces: &[Piece]) -> Vec<String> {
        let axis = || Axis { name: String::new(), min: Exact(Rational::ZERO), max: Exact(4.into()) };
        let plot = draw(vec![axis(), axis()], pieces, &Budget::unlimited()).unwrap();
        let point = |[x, y]: &[Exact; 2]| format!("({}, {})", x.0, y.0);
        let style = |Style { kind, closed }| format!("{kind:?} {}", if closed { "closed" } else { "open" });
        let on_axis = |border: &Border| (0..2).any(|axis| border.from[axis].0.is_zero() && border.to[axis].0.is_zero());
        let inner = plot.borders.iter().filter(|border| !on_axis(border));
        let borders =
            inner.map(|border| format!("{} {}-{}", style(border.style), point(&border.from), point(&border.to)));
        borders
            .chain(plot.corners.iter().map(|corner| format!("{} {}", style(corner.style), point(&corner.at))))
            .collect()
    }

    #[test]
    fn a_strict_bound_gives_an_open_border_and_a_weak_one_a_closed() {
        let open = outline(&[piece(Kind::Holds, &[], &[[2, 0, -3]]), piece(Kind::Fails, &[[-2, 0, 3]], &[])]);
        assert_eq!(open, ["Holds open (3/2, 0)-(3/2, 4)", "Holds open (3/2, 0)"]);
        let closed = outline(&[piece(Kind::Holds, &[[2, 0, -3]], &[]), piece(Kind::Fails, &[], &[[-2, 0, 3]])]);
        assert_eq!(closed, ["Holds closed (3/2, 0)-(3/2, 4)", "Holds closed (3/2, 0)"]);
    }

    #[test]
    fn the_seams_of_a_union_are_not_borders() {
        let halves = [
            piece(Kind::Holds, &[[1, 0, -1], [0, 1, -2]], &[]),
            piece(Kind::Holds, &[[1, 0, -3], [0, 1, -2]], &[[-1, 0, 1]]),
        ];
        assert_eq!(outline(&halves), ["Holds closed (3, 0)-(3, 2)", "Holds closed (0, 2)-(3, 2)"]);
    }

    #[test]
    fn a_line_shows_both_as_a_set_and_as_a_gap() {
        let diagonal = |kind| piece(kind, &[[1, -1, 0], [-1, 1, 0]], &[]);
        assert_eq!(outline(&[diagonal(Kind::Zone)]), ["Zone closed (0, 0)-(4, 4)", "Zone closed (0, 0)"]);
        let sides =
            [piece(Kind::Holds, &[], &[[1, -1, 0]]), piece(Kind::Holds, &[], &[[-1, 1, 0]]), diagonal(Kind::Fails)];
        assert_eq!(outline(&sides), ["Holds open (0, 0)-(4, 4)", "Holds open (0, 0)"]);
    }

    #[test]
    fn a_point_shows_both_as_a_set_and_as_a_hole() {
        let (column, row) = ([[1, 0, -1], [-1, 0, 1]], [[0, 1, -2], [0, -1, 2]]);
        assert_eq!(outline(&[piece(Kind::Zone, &[column, row].concat(), &[])]), ["Zone closed (1, 2)"]);
        let mut around = Vec::from(column.map(|side| piece(Kind::Holds, &[], &[side])));
        around.extend(row.map(|side| piece(Kind::Holds, &column, &[side])));
        assert_eq!(outline(&around), ["Holds open (1, 2)"]);
    }

    #[test]
    fn a_set_that_is_empty_only_by_strictness_is_not_drawn() {
        assert!(outline(&[piece(Kind::Zone, &[[1, 0, -1]], &[[-1, 0, 1]])]).is_empty());
    }
}
