//! Each model in `examples/` has the answers that its comments teach.

use pipta_analysis::analyse;

use crate::answers::{judge, questions};
use crate::case::{Case, lower, states};
use crate::runner::models_in;

/// The name, the parameters, and where consistency and then each goal holds.
const ANSWERS: &[(&str, &[&str], &[&str])] = &[
    ("consistent-reachability", &["gamma"], &["true", "false", "true"]),
    ("first-model", &["timeout"], &["timeout <= 5", "timeout <= 5"]),
    ("fischer", &["write", "wait"], &["true", "write > wait", "false"]),
    ("implementation", &[], &["true", "true"]),
    ("infinity-is-no-valuation", &["gamma"], &["false"]),
    ("lease", &["period", "lease"], &["true", "lease < 3 * period", "true"]),
    ("lower-upper", &["gamma1", "gamma2"], &["gamma1 <= 2"]),
    ("retransmission", &["timeout", "loss"], &["true"]),
    (
        "root-contention",
        &["delay", "timeout"],
        &[
            "timeout > 2 * delay + 910",
            "timeout > 2 * delay + 910",
            "false",
            "delay >= 370 && timeout > 2 * delay + 910",
        ],
    ),
    ("root-contention-deadline", &[], &["true"]),
    ("root-contention-node", &["f_min", "f_max", "s_min", "s_max"], &["false"]),
    ("running-example", &["gamma"], &["gamma < 2", "gamma < 2"]),
    ("token-bucket", &["refill"], &["true", "refill > 10"]),
    ("watchdog", &["window"], &["window > 13", "window > 13"]),
];

#[test]
fn each_example_has_its_exact_answers() {
    let examples = models_in("../../examples");
    assert!(examples.keys().eq(ANSWERS.iter().map(|(name, ..)| name)), "each example needs its answers listed");
    for ((name, parameters, expected), text) in ANSWERS.iter().zip(examples.values()) {
        let case = Case::new(lower(text).unwrap(), 0);
        let report = analyse(&case.model, &states(20_000));
        assert_eq!(judge(&case, &report), Ok(()), "{name}");
        let findings = report.findings.unwrap();
        assert!(questions(&findings).all(|(_, answer)| answer.exact), "{name}");
        let actual: Vec<_> =
            questions(&findings).map(|(_, answer)| answer.holds.description.text(parameters)).collect();
        assert_eq!(actual, *expected, "{name}");
    }
}

#[test]
fn each_example_is_formatted() {
    for (name, text) in models_in("../../examples") {
        assert_eq!(pipta_syntax::format(&text).as_ref(), Some(&text), "{name}");
    }
}
