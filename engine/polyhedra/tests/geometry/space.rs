use pipta_polyhedra::{
    Budget, Cancel, Constraint, LimitReached, Linear, PolyId, Polyhedron, Rational, SetId, Space, TermId,
};

use super::naive;
use super::random::{Case, cases, fraction, region};

#[test]
fn questions_about_polyhedra_agree_with_elimination() {
    for mut case in cases(150, 3) {
        let (dimensions, domain) = (case.dimensions, case.domain());
        let mut known = vec![(PolyId::DOMAIN, domain.constraints().to_vec())];
        let mut space = Space::new(domain);
        for _ in 0..12 {
            let ((id, all), (other, other_all)) = (case.pick(&known), case.pick(&known));
            let includes = all.iter().all(|bound| naive::implies(dimensions, &other_all, bound));
            assert_eq!(space.includes(id, other), Ok(includes));

            let more = case.conjunction(3);
            let bounds: Vec<_> = more.iter().map(|bound| (space.term(bound.term.clone()), bound.strict)).collect();
            let satisfiable = naive::satisfiable(dimensions, &[all.as_slice(), &more].concat());
            assert_eq!(space.satisfiable(id, &bounds), Ok(satisfiable));

            let (term, strict) = bounds[0];
            let implied = naive::implies(dimensions, &all, &more[0]);
            assert_eq!(space.implies(id, term, strict), Ok(implied));
            let (part, all) = (space.restrict(id, term, strict).unwrap(), [&all, &more[..1]].concat());
            assert_eq!((part.is_some(), part == Some(id)), (naive::satisfiable(dimensions, &all), implied));
            assert_eq!(space.restrict(id, term, strict), Ok(part));
            known.extend(part.map(|part| (part, all)));
        }
    }
}

#[test]
fn terms_add_and_subtract_beyond_what_the_tables_hold() {
    for mut case in cases(10, 7) {
        let mut space = Space::new(Polyhedron::orthant(case.dimensions));
        let terms: Vec<_> = (0..30).map(|_| space.term(case.term())).chain([TermId::ZERO]).collect();
        for _ in 0..1000 {
            let (a, b) = (case.pick(&terms), case.pick(&terms));
            let expected = [space.linear(a) + space.linear(b), space.linear(a) - space.linear(b)];
            assert_eq!([space.add(a, b), space.subtract(a, b)], expected.map(|term| space.term(term)));
        }
    }
}

#[test]
fn sets_agree_with_membership() {
    let budget = &Budget::unlimited();
    for mut case in cases(150, 3) {
        let (domain, points) = (case.domain(), case.points());
        let mut space = Space::new(domain.clone());
        let mut sets = vec![SetId::NONE, SetId::ALL];
        for union in (0..4).map(|_| case.union()).collect::<Vec<_>>() {
            let set = space.set_of(&region(case.dimensions, &union)).unwrap();
            for point in &points {
                assert_eq!(space.holds_at(set, point), domain.contains(point) && naive::holds_somewhere(&union, point));
            }
            sets.push(set);
        }
        for _ in 0..8 {
            let (a, b) = (case.pick(&sets), case.pick(&sets));
            let results @ [or, and, minus] = [space.or(a, b), space.and(a, b), space.minus(a, b)].map(Result::unwrap);
            let pieces = results.iter().flat_map(|&set| space.pieces(set));
            for point in points.iter().cloned().chain(pieces.map(|&piece| space.polyhedron(piece).sample())) {
                let (x, y) = (space.holds_at(a, &point), space.holds_at(b, &point));
                assert_eq!(results.map(|set| space.holds_at(set, &point)), [x || y, x && y, x && !y]);
            }
            assert_eq!(space.subset(a, b), Ok(minus == SetId::NONE));
            assert_eq!(space.meets(a, b), Ok(and != SetId::NONE));
            assert_eq!(space.region(b).is_subset(&space.region(a), budget), Ok(or == a));
            let outside = space.minus(SetId::ALL, a).unwrap();
            assert_eq!((space.or(a, outside), space.and(a, outside)), (Ok(SetId::ALL), Ok(SetId::NONE)));
            sets.extend(results);
        }
    }
}

#[test]
fn a_stopped_space_answers_rightly_under_a_new_budget() {
    let (term, strict) = (Linear::parameter(1, 0).shifted(&(-2).into()), true);
    let mut space = Space::new(Polyhedron::orthant(1));
    let (term, cancel) = (space.term(term), Cancel::default());
    cancel.cancel();
    space.set_budget(Budget::new(None, cancel));
    assert_eq!(space.restrict(PolyId::DOMAIN, term, strict), Err(LimitReached::Cancelled));
    space.set_budget(Budget::unlimited());
    let part = space.restrict(PolyId::DOMAIN, term, strict).unwrap().unwrap();
    assert_eq!([1, 2].map(|value| space.polyhedron(part).contains(&[value.into()])), [true, false]);
}

/// A small box on a grid of the given step, with any of its sides open, and sometimes cut by a diagonal.
fn tile(case: &mut Case, step: &Rational) -> Vec<Constraint> {
    let mut sides = Vec::new();
    for parameter in 0..case.dimensions {
        let (value, low) = (Linear::parameter(case.dimensions, parameter), case.below(7) as i64);
        let beyond = |end: i64| value.shifted(&(&Rational::from(-end) * step));
        sides.extend([-&beyond(low), beyond(low + case.pick(&[0, 1, 1, 2]))]);
    }
    if sides.len() > 2 && case.below(3) == 0 {
        sides.push(&sides[0] - &sides[2]);
    }
    sides.into_iter().map(|term| Constraint { term, strict: case.below(4) == 0 }).collect()
}

#[test]
fn long_unions_agree_with_membership_at_any_scale() {
    let steps = [Rational::ONE, fraction(1, 3), fraction(1, 5000), (i64::MAX / 3000).into()];
    for mut case in cases(12, 2) {
        let step = case.pick(&steps);
        let mut space = Space::new(Polyhedron::orthant(case.dimensions));
        let unions = [(); 2].map(|()| (0..20).map(|_| tile(&mut case, &step)).collect::<Vec<_>>());
        let [a, b] = unions.each_ref().map(|union| space.set_of(&region(case.dimensions, union)).unwrap());
        let results @ [or, and, minus] = [space.or(a, b), space.and(a, b), space.minus(a, b)].map(Result::unwrap);
        for _ in 0..100 {
            let point: Vec<_> = (0..case.dimensions).map(|_| &fraction(case.below(18) as i64, 2) * &step).collect();
            let [x, y] = unions.each_ref().map(|union| naive::holds_somewhere(union, &point));
            assert_eq!(results.map(|set| space.holds_at(set, &point)), [x || y, x && y, x && !y]);
        }
        let (rebuilt, outside) = (space.or(and, minus).unwrap(), space.minus(SetId::ALL, or).unwrap());
        assert_eq!([space.subset(a, rebuilt), space.subset(rebuilt, a)], [Ok(true); 2]);
        assert_eq!((space.meets(minus, b), space.or(or, outside)), (Ok(false), Ok(SetId::ALL)));
    }
}
