//! Past a limit an import is refused, and short of one it fits a thread's default stack.

use std::fs;

use pipta_formats::{ImportOptions, import};

use crate::{imitator, import_as, refusal, tchecker};

fn guarded(guard: &str) -> [(&'static str, String); 3] {
    [
        ("a.imi", imitator("n : int;", &format!("True when {guard} goto l;"), "x = 0 & y = 0")),
        ("a.nm", format!("module M n : [0..3]; [] {guard} -> true; endmodule")),
        ("a.tck", tchecker(&format!("edge:P:l:l:e{{provided: {guard}}}"))),
    ]
}

#[test]
fn deep_and_long_expressions() {
    let nested = |depth: usize| format!("{}n{} < 1", "(".repeat(depth), " + n)".repeat(depth));
    let sum = |terms: usize| format!("{}n < 1", "n + ".repeat(terms));
    for (name, model) in [nested(90), sum(390)].iter().flat_map(|guard| guarded(guard)) {
        import_as(name, model, None).unwrap();
    }
    let signs = format!("{}n < 1", "- ".repeat(20_000));
    for (name, model) in [nested(20_000), sum(20_000), signs].iter().flat_map(|guard| guarded(guard)) {
        assert!(refusal(name, &model, None).contains("deep"));
    }
}

#[test]
fn deep_properties() {
    let model = "module M n : [0..3]; endmodule";
    for (open, close) in [("P>0 [ F ", " ]"), ("P>(", ") [ F n=1 ]"), ("E [ F<(", ") n=1 ]"), ("filter(max, ", ")")] {
        let nested = |depth: usize| format!("{}n{}", open.repeat(depth), close.repeat(depth));
        assert!(refusal("a.nm", model, Some(&nested(20_000))).contains("deep"));
        assert!(refusal("a.nm", model, Some(&nested(20).replacen("n", "n +", 1))).contains("expected"));
    }
}

#[test]
fn long_conjunctions_are_flat() {
    for (name, model) in guarded(&format!("{}n < 1", "n < 2 && ".repeat(2000))) {
        import_as(name, model, None).unwrap();
    }
}

#[test]
fn what_multiplies_is_refused() {
    let doubling: String = (1..60).map(|n| format!("formula f{n} = f{} + f{};", n - 1, n - 1)).collect();
    let update =
        |update: &str| imitator("n, m : int;", &format!("True when True do {{{update}}} goto l;"), "x = 0 & y = 0");
    let cases = [
        (
            "a.nm",
            format!("formula f0 = n; {doubling} module M n : [0..1]; [] f59 > 0 -> true; endmodule"),
            "written out",
        ),
        (
            "a.nm",
            format!("module M x : clock; [] {}true -> true; endmodule", "(x < 1 | x > 2) & ".repeat(40)),
            "10000 edges",
        ),
        ("a.nm", "const a = pow(10, 1000000000); module M n : [0..a]; endmodule".into(), "no rational value"),
        ("a.imi", update("for i from 1 to 1000000000000 do done"), "too large"),
        ("a.imi", update("for i from 1 to 40 do if n = i then m := i end done"), "10000 edges"),
        ("a.imi", update("while True do done"), "does not end"),
        ("a.imi", update(&format!("{}if n = 0 then m := 1 end", "n := n * n; ".repeat(60))), "written out"),
        ("a.imi", imitator("n : int; fn f(k : int) : int begin return f(k) end", "f(n) = 0", "x = 0"), "itself"),
        (
            "a.imi",
            imitator("n : int; fn f() : void begin f() end", "True when True do {f()} goto l;", "x = 0"),
            "itself",
        ),
        ("a.imi", imitator("", &format!("x < {}", "9".repeat(1000)), "x = 0"), "digits"),
        ("a.tck", tchecker("int:1000000000:0:1:0:big"), "length of an array"),
    ];
    for (name, model, words) in cases {
        let found = refusal(name, &model, None);
        assert!(found.contains(words), "{found}");
    }
}

#[test]
fn includes_that_circle_go_too_deep_or_are_missing() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("inclus é");
    fs::create_dir_all(&folder).unwrap();
    let write = |name: &str, next: &str| {
        fs::write(folder.join(format!("{name}.imi")), format!("\n#include \"{next}.imi\";")).unwrap()
    };
    [("a", "b"), ("b", "./a"), ("c", "absent")].into_iter().for_each(|(name, next)| write(name, next));
    (0..20).for_each(|depth| write(&depth.to_string(), &(depth + 1).to_string()));
    for (name, place, words) in
        [("a", "b.imi:2:1", "cycle"), ("c", "c.imi:2:1", "no such file"), ("0", "16.imi:2:1", "16 files deep")]
    {
        let error = import(&folder.join(format!("{name}.imi")), &ImportOptions::default()).unwrap_err().to_string();
        assert!(error.contains(place) && error.contains(words), "{error}");
    }
}
