use pipta_polyhedra::{Budget, Cancel, Condition, Constraint, Linear, Rational, Region};

use super::naive;
use super::random::{cases, fraction, polyhedron, region};

const NAMES: [&str; 3] = ["p", "q", "r"];

/// Reads sums of products, such as `2 * p + 0.5`.
fn sum(text: &str) -> Linear {
    let number = |text: &str| match (text.split_once('/'), text.split_once('.')) {
        (Some((top, bottom)), _) => fraction(top.parse().unwrap(), bottom.parse().unwrap()),
        (_, Some((_, decimals))) => fraction(text.replace('.', "").parse().unwrap(), 10i64.pow(decimals.len() as u32)),
        _ => text.parse::<i64>().unwrap().into(),
    };
    text.split(" + ").fold(Linear::constant(3, Rational::ZERO), |sum, product| {
        let (factor, name) = product.split_once(" * ").unwrap_or(("1", product));
        match NAMES.iter().position(|known| *known == name) {
            Some(parameter) => &sum + &Linear::parameter(3, parameter).scaled(&number(factor)),
            None => sum.shifted(&number(name)),
        }
    })
}

fn compared(difference: Linear, symbol: &str) -> Vec<Constraint> {
    let bounds = [("<", difference.clone()), (">", -&difference)].into_iter();
    let meant = bounds.filter(|(sign, _)| symbol == "==" || symbol.starts_with(sign));
    meant.map(|(_, term)| Constraint { term, strict: symbol.len() == 1 }).collect()
}

/// Reads what descriptions write.
fn parse(text: &str) -> Vec<Vec<Constraint>> {
    let is_symbol = |word: &&str| word.contains(['<', '=', '>']);
    let chain = |chain: &str| {
        let words: Vec<_> = chain.split(' ').collect();
        let sides: Vec<_> = words.split(is_symbol).map(|side| sum(&side.join(" "))).collect();
        let links = words.iter().copied().filter(is_symbol).zip(sides.windows(2));
        links.flat_map(|(symbol, sides)| compared(&sides[0] - &sides[1], symbol)).collect::<Vec<_>>()
    };
    let text = text.replace(['(', ')'], "").replace("true", "0 <= 0").replace("false", "0 < 0");
    text.split(" || ").map(|piece| piece.split(" && ").flat_map(chain).collect()).collect()
}

fn described(set: &str, domain: &str) -> String {
    let domain = polyhedron(3, &parse(domain)[0]).unwrap();
    region(3, &parse(set)).describe(&domain, &Budget::unlimited()).text(&NAMES)
}

#[test]
fn tidy_texts_are_written_back_unchanged() {
    for text in [
        "true",
        "false",
        "p < 2",
        "p < 0.5",
        "p > 1/3",
        "p <= 0.025",
        "p == 0",
        "p > 0",
        "p > q",
        "q > p + 1",
        "q == 2 * p",
        "2 * p == q + 1",
        "r < p + q",
        "1 <= p + q < 2.5",
        "q + 1 < p <= q + 3",
        "1 < p <= 3 || q == 2 * p",
        "p < 1 || p > 1",
        "p == 1 && q == 2",
        "p < 3 && q == 2 * p",
        "(p < 1 && q < 1) || r > 2",
    ] {
        assert_eq!(described(text, "true"), text);
    }
}

#[test]
fn untidy_sets_are_rewritten() {
    let pinwheel = "p <= 2 && q < 1 || 2 < p <= 3 && q <= 2 || 1 <= p <= 3 && 2 < q <= 3 || p < 1 && 1 <= q <= 3 \
                    || 1 <= p <= 2 && 1 <= q <= 2";
    for (set, domain, expected) in [
        ("2 * p < 4 && p <= 7", "true", "p < 2"),
        ("p < 1 || p == 1 || 1 < p < 2", "true", "p < 2"),
        ("p < 1 || p >= 1 && q < 1", "true", "p < 1 || q < 1"),
        ("p < q || q <= p", "true", "true"),
        ("p <= q && q <= r && r <= p", "true", "p == q && p == r"),
        ("p + q <= 0", "true", "p == 0 && q == 0"),
        ("1 < p <= 3 || p <= 1 && q == 2 * p || p > 3 && q == 2 * p", "true", "1 < p <= 3 || q == 2 * p"),
        ("p < 1 && q <= 1 || p <= 1 && q < 1", "true", "p <= 1 && q <= 1 && p + q < 2"),
        (pinwheel, "true", "p <= 3 && q <= 3"),
        (&format!("{pinwheel} || p > 5"), "true", "(p <= 3 && q <= 3) || p > 5"),
        ("1 <= p < 2", "1 <= p <= 5", "p < 2"),
        ("p <= 1", "1 <= p <= 5", "p == 1"),
        ("p < 9", "1 <= p <= 5", "true"),
        ("p > 9", "1 <= p <= 5", "false"),
        ("p == q && p < 2", "p == q", "p < 2"),
    ] {
        assert_eq!(described(set, domain), expected, "{set} within {domain}");
    }
}

#[test]
fn witnesses_are_round() {
    for (set, expected) in [
        ("p < 2", "1 1 1"),
        ("p < 1", "0 1 1"),
        ("p > 1000 && q > p", "1001 1002 1"),
        ("0 < p < 1", "0.5 1 1"),
        ("0.1 < p < 0.3", "0.2 1 1"),
        ("3 * p == 1", "1/3 1 1"),
        ("7 * p == 1", "1/7 1 1"),
        ("3 * p == 7 * q + 1", "5 2 1"),
        ("0 < p < 1 || p > 7", "8 1 1"),
        ("0.00001 < p < 0.00002", "0.000016 1 1"),
    ] {
        let expected = expected.split(' ').map(|value| sum(value).offset().clone()).collect();
        assert_eq!(region(3, &parse(set)).witness(&Budget::unlimited()), Ok(Some(expected)), "{set}");
    }
}

fn meaning(dimensions: usize, conditions: &[Condition]) -> Vec<Constraint> {
    let one = |condition: &Condition| {
        let products =
            condition.coefficients.iter().map(|(at, by)| Linear::parameter(dimensions, *at).scaled(&by.into()));
        let constant = Linear::constant(dimensions, (-&condition.constant).into());
        compared(products.fold(constant, |sum, product| &sum + &product), condition.relation.symbol())
    };
    conditions.iter().flat_map(one).collect()
}

#[test]
fn descriptions_mean_the_region_and_have_nothing_to_spare() {
    for mut case in cases(250, 3) {
        let (dimensions, domain, union) = (case.dimensions, case.domain(), case.union());
        let within = |piece: &[Constraint]| [domain.constraints(), piece].concat();
        let description = region(dimensions, &union).describe(&domain, &Budget::unlimited());
        let pieces: Vec<_> = description.union.iter().map(|conditions| meaning(dimensions, conditions)).collect();
        assert!(union.iter().all(|piece| naive::covered(dimensions, &within(piece), &pieces)));
        for (index, conditions) in description.union.iter().enumerate() {
            assert!(naive::covered(dimensions, &within(&pieces[index]), &union));
            let others = [&pieces[..index], &pieces[index + 1..]].concat();
            assert!(!naive::covered(dimensions, &within(&pieces[index]), &others));
            for dropped in 0..conditions.len() {
                let fewer = meaning(dimensions, &[&conditions[..dropped], &conditions[dropped + 1..]].concat());
                assert!(!naive::covered(dimensions, &within(&fewer), &pieces[index..=index]));
            }
        }
        let text = description.text(&NAMES);
        // The reader above knows only machine integers.
        if text.split(' ').all(|word| word.len() < 18) {
            for mut point in case.points().into_iter().filter(|point| domain.contains(point)) {
                let inside = naive::holds_somewhere(&union, &point);
                point.resize(3, Rational::ZERO);
                assert_eq!(naive::holds_somewhere(&parse(&text), &point), inside, "{text}");
            }
        }
    }
}

#[test]
fn a_convex_set_cut_into_parts_is_described_as_one() {
    let budget = &Budget::unlimited();
    for mut case in cases(250, 3) {
        let (dimensions, convex, domain) = (case.dimensions, case.conjunction(4), case.domain());
        let (whole, knife) = (region(dimensions, &[convex]), region(dimensions, &case.union()));
        let parts = [whole.intersection(&knife, budget), whole.difference(&knife, budget)].map(Result::unwrap);
        let description = parts[0].union(&parts[1], budget).unwrap().describe(&domain, budget);
        assert!(description.union.len() <= 1, "{}", description.text(&NAMES));
    }
}

#[test]
fn out_of_budget_a_description_still_means_the_region() {
    let cancel = Cancel::default();
    cancel.cancel();
    let spent = Budget::new(None, cancel);
    assert!(Region::empty(1).describe(&polyhedron(1, &[]).unwrap(), &spent).is_nothing());
    for mut case in cases(200, 3) {
        let (domain, union) = (case.domain(), case.union());
        let description = region(case.dimensions, &union).describe(&domain, &spent);
        let pieces: Vec<_> = description.union.iter().map(|conditions| meaning(case.dimensions, conditions)).collect();
        for point in case.points().iter().filter(|point| domain.contains(point)) {
            assert_eq!(naive::holds_somewhere(&pieces, point), naive::holds_somewhere(&union, point));
        }
    }
}
