//! The parameter map: each answer on a line or in a plane, with the other parameters fixed.

use pipta_analysis::{Answer, Limits};
use pipta_model::GoalId;
use pipta_polyhedra::{Budget, Constraint, LimitReached, Polyhedron, Rational, SetId, Space};
use pipta_report::json::Verdict;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::axis::{self, Parameter, Zoom};
use super::context::{Problem, Values, Views};
use super::plot::{self, HalfPlane, Kind, Piece, Plot};

#[derive(Deserialize, TS)]
#[ts(optional_fields)]
pub struct ParameterQuery {
    axes: Option<Vec<String>>,
    valuation: Option<Values>,
    zoom: Option<i32>,
    centre: Option<Values>,
}

#[derive(Debug, Serialize, TS)]
pub struct Parameters {
    parameters: Vec<Parameter>,
    domain: String,
    maps: Vec<ParameterMap>,
    requirements: Vec<ParameterMap>,
    everything: Option<ParameterMap>,
}

#[derive(Debug, Serialize, TS)]
struct ParameterMap {
    /// The name of a goal or requirement.
    goal: Option<String>,
    verdict: Verdict,
    exact: bool,
    holds: String,
    fails: String,
    plot: Option<Plot>,
}

/// A line or plane through a valuation, along one or two parameters.
struct Slice<'a> {
    axes: Vec<usize>,
    /// The valuation, with the axes at 0.
    origin: Vec<Rational>,
    parameters: &'a [Parameter],
    whole: &'a [usize],
}

impl Slice<'_> {
    fn piece(&self, kind: Kind, polyhedron: &Polyhedron) -> Piece {
        let side = |Constraint { term, strict }: &Constraint| {
            let normal = [0, 1]
                .map(|axis| self.axes.get(axis).map_or(Rational::ZERO, |index| term.coefficients()[*index].clone()));
            // A whole value is drawn one unit wide, so a side moves halfway to the next whole valuation.
            let along = || self.axes.iter().zip(&normal).filter(|(_, weight)| !weight.is_zero());
            let unit = along()
                .map(|(_, weight)| weight.abs())
                .min()
                .filter(|_| along().all(|(&axis, _)| self.whole.contains(&axis)));
            let margin = unit.filter(|_| !strict).and_then(|unit| unit.checked_div(&2.into())).unwrap_or_default();
            HalfPlane { offset: &term.evaluate(&self.origin) - &margin, strict: *strict, normal }
        };
        Piece::new(kind, self.axes.len(), polyhedron.constraints().iter().map(side))
    }

    fn plot(&self, answer: &Answer, domain: &Polyhedron, budget: &Budget) -> Result<Plot, LimitReached> {
        let (holds, fails) = (&answer.holds.region, &answer.fails.region);
        let mut space = Space::new(domain.clone()).with_whole(self.whole.to_vec());
        space.set_budget(budget.clone());
        let mut undecided = SetId::NONE;
        if !answer.exact {
            let decided = space.set_of(&holds.union(fails, budget)?)?;
            undecided = space.minus(SetId::ALL, decided).and_then(|rest| space.whole_hull(rest))?;
        }
        let undecided = space.region(undecided);
        let layers = [(Kind::Holds, holds), (Kind::Fails, fails), (Kind::Undecided, &undecided)];
        let pieces =
            layers.iter().flat_map(|(kind, region)| region.pieces().iter().map(|piece| self.piece(*kind, piece)));
        let axes = self.axes.iter().map(|index| self.parameters[*index].axis.clone());
        plot::draw(axes.collect(), &pieces.collect::<Vec<_>>(), budget)
    }
}

impl Views<'_> {
    pub fn parameters(&self, query: &ParameterQuery, limits: &Limits) -> Result<Parameters, Problem> {
        let (findings, names, budget) = (self.findings()?, self.map.parameter_names(), limits.budget());
        let goal = |(index, goal)| (Some(self.map.goal(GoalId::new(index)).name.clone()), goal);
        let goals = findings.goals.iter().map(|goal| &goal.answer).enumerate().map(goal);
        let answers: Vec<_> = std::iter::once((None, &findings.consistency)).chain(goals).collect();
        let requirements = self.map.requirements.iter().zip(&findings.requirements);
        let requirements: Vec<_> =
            requirements.map(|(named, found)| (Some(named.name.clone()), &found.answer)).collect();

        let whole = self.model.whole_dimensions();
        let witness = match findings.design.iter().chain([&findings.consistency]).find_map(|it| it.witness.as_ref()) {
            Some(witness) => witness.iter().map(Rational::from).collect(),
            None => Space::new(findings.domain.clone()).with_whole(whole.clone()).witness(SetId::ALL),
        };
        let mut origin = self.point(query.valuation.as_ref(), &witness)?;
        let regions: Vec<_> = answers
            .iter()
            .chain(&requirements)
            .flat_map(|(_, answer)| [&answer.holds.region, &answer.fails.region])
            .collect();
        let zoom = Zoom { level: query.zoom.unwrap_or(0), centre: &self.point(query.centre.as_ref(), &origin)? };
        let parameters = axis::parameters(&names, &whole, &origin, &findings.domain, &regions, zoom, &budget)?;
        let axes = axis::choose(&names, query.axes.as_deref().unwrap_or_default());
        axes.iter().for_each(|axis| origin[*axis] = Rational::ZERO);
        let slice = Slice { axes, origin, parameters: &parameters, whole: &whole };

        let map = |(goal, answer): (Option<String>, &Answer)| {
            Ok(ParameterMap {
                goal,
                verdict: answer.verdict().into(),
                exact: answer.exact,
                holds: self.words.set(&answer.holds),
                fails: self.words.set(&answer.fails),
                plot: (!names.is_empty()).then(|| slice.plot(answer, &findings.domain, &budget)).transpose()?,
            })
        };
        let maps = answers.into_iter().map(map).collect::<Result<_, LimitReached>>()?;
        let requirements = requirements.into_iter().map(map).collect::<Result<_, LimitReached>>()?;
        let everything = findings.design.as_ref().map(|answer| map((None, answer))).transpose()?;
        Ok(Parameters { parameters, domain: findings.domain_description.text(&names), maps, requirements, everything })
    }
}
