//! Random texts, from a fixed seed. `PIPTA_CASES` sets how many.

use pipta_model::{DiscreteState, Guard, LocationId, Rational, VariableId};
use pipta_syntax::{KEYWORDS, TextEdit, apply, check, format};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::invariants::{checking_is_total, formatting_is_faithful};
use crate::{TOUR, in_location};

fn config() -> Config {
    let cases = std::env::var("PIPTA_CASES").map_or(200, |cases| cases.parse().expect("PIPTA_CASES is a number"));
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn fragment() -> impl Strategy<Value = &'static str> {
    let symbols = "( ) [ ] { } ; , : . .. ? = := -> => || && ! < <= == != + - * / % & ' # ≤ − \" /* */ // /// \n \r \
        0 1 2 0.5 0,5 1e9 x y γ N i j busy tries served Client Server Done send min pow never When and \
        measure require cost probability of within expected time until per step é 😀";
    select(symbols.split(' ').chain(KEYWORDS.iter().copied()).chain([""; 12]).collect::<Vec<_>>())
}

/// `TOUR` with some of its tokens replaced, or followed by something.
fn edited(insertion: impl Strategy<Value = &'static str>, replace: bool, most: usize) -> impl Strategy<Value = String> {
    let tokens = check(TOUR).tree.tokens;
    prop::collection::vec((any::<Index>(), insertion, any::<bool>()), 1..most).prop_map(move |edits| {
        let edits = edits.into_iter().map(|(index, text, whole)| match index.get(&tokens).span {
            span if whole && replace => TextEdit::replace(span, text),
            span => TextEdit::insert(span.end, format!(" {text}")),
        });
        apply(TOUR, &edits.collect::<Vec<_>>())
    })
}

/// A number or condition, fully bracketed, with its value; `None` where evaluating it fails. `n` is 2 and `b` false.
#[derive(Clone, Debug)]
struct Known(String, Option<Rational>);

fn whole(value: i64) -> Rational {
    Rational::from_integer(value.into())
}

fn known_number() -> impl Strategy<Value = Known> {
    let leaf = prop_oneof![
        (0..4_i64).prop_map(|n| Known(n.to_string(), Some(whole(n)))),
        Just(Known("n".into(), Some(whole(2))))
    ];
    leaf.prop_recursive(4, 24, 4, |inner| {
        (0..8, inner.clone(), inner.clone(), inner).prop_map(|(form, Known(s, a), Known(t, b), Known(u, c))| {
            let both = a.clone().zip(b.clone());
            let less = |x: &Option<Rational>, y: &Option<Rational>| Some(x.as_ref()? < y.as_ref()?);
            let pick = |test: Option<bool>| test.map(|test| whole(test.into()));
            let (first, second) = (less(&a, &b), less(&b, &c));
            match form {
                0 => Known(format!("({s} - {t} + {u})"), both.zip(c).map(|((a, b), c)| a - b + c)),
                1 => Known(format!("({s} + {t} * -{u})"), both.zip(c).map(|((a, b), c)| a - b * c)),
                2 => Known(format!("({s} / {t})"), both.filter(|(_, b)| *b != whole(0)).map(|(a, b)| a / b)),
                3 => Known(format!("({s} < 1 ? {t} : {u})"), a.and_then(|a| if a < whole(1) { b } else { c })),
                4 => Known(
                    format!("({s} < {t} < {u} ? 1 : 0)"),
                    pick(first.and_then(|first| if first { second } else { Some(false) })),
                ),
                5 => Known(
                    format!("({s} < {t} || {t} < {u} || b ? 1 : 0)"),
                    pick(first.and_then(|first| if first { Some(true) } else { second })),
                ),
                6 => Known(
                    format!("({s} < {t} => {t} < {u} ? 1 : 0)"),
                    pick(first.and_then(|first| if first { second } else { Some(true) })),
                ),
                _ => Known(format!("max({s}, {t})"), both.map(|(a, b)| a.max(b))),
            }
        })
    })
}

/// The state that `Known` assumes.
struct State;

impl DiscreteState for State {
    fn value(&self, variable: VariableId) -> i64 {
        if variable.0 == 0 { 2 } else { 0 }
    }

    fn is_at(&self, _: LocationId) -> bool {
        true
    }
}

#[test]
fn every_prefix_of_a_model_is_checked() {
    TOUR.char_indices().for_each(|(end, _)| checking_is_total(&TOUR[..end]));
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_run_of_tokens_is_checked(fragments in prop::collection::vec(fragment(), 0..40), joint in select(&["", " "])) {
        let text = fragments.join(joint);
        for text in [in_location(&text), text] {
            checking_is_total(&text);
            formatting_is_faithful(&text);
        }
    }

    #[test]
    fn a_damaged_model_is_checked(text in edited(fragment(), true, 4)) {
        checking_is_total(&text);
        formatting_is_faithful(&text);
    }

    #[test]
    fn comments_and_breaks_anywhere_survive_formatting(
        text in edited(select(&["\n", "\n\n\n", "\r\n", "\t", "/* a */", "/* a\n b */", "// a\n", "\n/// a \n"]), false, 60)
    ) {
        prop_assert!(format(&text).is_some());
        formatting_is_faithful(&text);
    }

    #[test]
    fn lowering_keeps_the_value_of_a_bound_and_its_failures(Known(text, value) in known_number()) {
        let Some(lowered) = check(&in_location(&format!("when x < 3 * (p - {text}) / 2 -> L;"))).lowered else {
            prop_assert_eq!(value, None);
            return Ok(());
        };
        let Guard::Compare { bound, .. } = &lowered.model.edges[0].guard else { panic!("not a comparison") };
        prop_assert_eq!(&bound.parameters[0].1, &(whole(3) / whole(2)));
        prop_assert_eq!(bound.offset.evaluate(&State).ok(), value.map(|value| -value * whole(3) / whole(2)));
    }
}
