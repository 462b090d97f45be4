//! Where PRISM's meaning differs from the language's.

use pipta_syntax::foreign::Reading;

use super::{import, reached};

fn answers(model: &str, properties: &str) -> Vec<String> {
    reached(import("a.nm", model, Some(properties), &Default::default()))
}

/// Whether each of the targets is reached.
fn targets(model: &str, targets: &[&str]) -> Vec<bool> {
    let properties: String = targets.iter().map(|target| format!("Pmax=? [ F {target} ]\n")).collect();
    answers(model, &properties).iter().map(|answer| answer.parse().unwrap()).collect()
}

#[test]
fn updates_are_simultaneous() {
    let model =
        "module M a : [0..3] init 1; b : [0..3] init 2; c : [0..3]; [go] c < 1 -> (a'=b) & (b'=a) & (c'=a); endmodule
                 module N d : [0..3]; [go] true -> (d'=a); endmodule";
    assert_eq!(targets(model, &["a=2 & b=1 & c=1 & d=1", "a=b"]), [true, false]);
}

#[test]
fn formulas_are_expanded_before_renaming() {
    let model =
        "formula free = b=0; module A a : [0..1]; [] a=0 & free -> (a'=1); endmodule module B = A [a=b, b=a] endmodule";
    assert_eq!(targets(model, &["a=1", "b=1", "a+b=2"]), [true, true, false]);
}

#[test]
fn a_module_with_an_action_that_it_never_enables_blocks_it() {
    let model =
        "const K = 0; module A a : bool; [go] true -> (a'=true); endmodule module B [go] K > 0 -> true; endmodule";
    assert_eq!(targets(model, &["a"]), [false]);
}

#[test]
fn probabilities_may_depend_on_variables_and_zero_means_never() {
    let model =
        "dtmc module M n : [0..2]; hit : [0..3] init 3; [] n < 3 -> n/2 : (hit'=n) + 1-n/2 : (n'=n+1); endmodule";
    assert_eq!(targets(model, &["hit=0", "hit=1", "hit=2"]), [false, true, true]);
}

#[test]
fn sums_within_the_rounding_of_prism_are_one_and_others_are_faulty() {
    let model = |third| {
        format!("module M n : [0..2]; [] true -> {third} : (n'=0) + {third} : (n'=1) + {third} : (n'=2); endmodule")
    };
    assert_eq!(
        [answers(&model("0.333333"), "E [F n=2]"), answers(&model("0.33"), "E [F n=2]")],
        [["true"], ["inconsistent"]]
    );
}

#[test]
fn intervals() {
    let model =
        "mdp module M s : [0..3]; [] s=0 -> [0.5,1.1] : (s'=1) + [0.5,0.6] : (s'=2) + [0,0.2] : (s'=3); endmodule";
    assert_eq!(targets(model, &["s=1", "s=3"]), [true, false]);
}

#[test]
fn several_initial_states() {
    let model = "module M a : [0..2]; b : [0..2]; c : bool; [] false -> true; endmodule init a + b = 3 & c endinit";
    assert_eq!(targets(model, &["a=1", "a=2 & b=1", "a=0", "!c"]), [true, true, false, false]);
}

#[test]
fn system_blocks() {
    let reach = |system: &str| {
        let model = format!(
            "module A a : bool; [go] true -> (a'=true); endmodule module B = A [a=b] endmodule module C = A [a=c, go=run] endmodule
             system {system} endsystem"
        );
        targets(&model, &["a & !b", "c & !a", "a & b & c"])
    };
    assert_eq!(reach("A || B || C"), [false, true, true]);
    assert_eq!(reach("A ||| B ||| C"), [true, true, true]);
    assert_eq!(reach("A / {go} || B || C"), [true, true, true]);
    assert_eq!(reach("A || B || C {run <- go}"), [false, false, true]);
    assert_eq!(reach("(A ||| B) |[run]| C"), [true, false, false]);
}

#[test]
fn undefined_constants_disjunctions_and_deadlines() {
    let model = "pta const int d; const int late = 2*d; const int unused;
        module M s : [0..1]; x : clock; invariant (s=0 & x<=4) | s=1 endinvariant [] s=0 & (x>=late | x>=9) -> (s'=1); endmodule";
    let properties =
        "Pmax=? [F s=1]; Pmax>0 [F<2 s=1]; A [G s=0]; Pmax=? [true U[5,6] s=0]; S=? [s=1]; Pmax=? [s=0 U s=1]";
    assert_eq!(answers(model, properties), ["d <= 2", "d < 1", "d <= 2", "false"]);
}

#[test]
fn operators() {
    let model = "module M n : [-3..3] init -3; endmodule";
    let facts = [
        "mod(n, 2) = 1",
        "round(n/2) = -1",
        "-n^2 = 9",
        "!n=0",
        "(n>0 => n>5 => false)",
        "(n<0 <=> true)",
        "func(max, n, 1, 2) = 2",
    ];
    assert_eq!(targets(model, &facts), [true; 7]);
}

#[test]
fn powers_group_to_the_right() {
    let model = "module M n : [0..3] init 2; endmodule";
    assert_eq!(targets(model, &["n^3^2 = 512", "n^3^2 = 64", "2 * n^n^0 * 3 = 12"]), [true, false, true]);
}

#[test]
fn a_copy_of_a_copy_is_renamed_twice() {
    let model = "const one = 1; const two = 2; const three = 3;
        module A a : [0..3]; [go] a=0 -> (a'=one); endmodule
        module B = A [a=b, one=two] endmodule
        module D = B [b=d, two=three, one=two, go=run] endmodule";
    assert_eq!(targets(model, &["a=1 & b=2", "a=0 & d=3", "d=2", "a=0 & b=2"]), [true, true, false, false]);
}

const COIN: &str = "module M s : [0..3]; [] s=0 -> 0.5 : (s'=1) + 0.5 : (s'=2); endmodule";

#[test]
fn properties_need_neither_semicolons_nor_lines_of_their_own() {
    let properties = r#"Pmax=? [F s=1] "b": Pmax=? [F s=3] label "l" = s=2; s=0 const k = 3; E [F "l"] E [F s=k]"#;
    assert_eq!(answers(COIN, properties), ["true", "false", "true", "false", "true"]);
}

#[test]
fn a_property_that_uses_another_is_left_out() {
    let properties = r#"E [F "sure"]; "sure": P>=1 [F s=1]; "low": s<2; E [F s=0 & !"low"]; E [F s=3]"#;
    let imported = import("a.nm", COIN, Some(properties), &Default::default()).unwrap();
    let left_out = Reading::LeftOut("it uses another property".into());
    assert_eq!(imported.properties.iter().filter(|property| property.reading == left_out).count(), 2);
    assert_eq!(reached(Ok(imported)), ["false"]);
}

#[test]
fn a_goal_is_never_only_if_the_property_wants_its_target_avoided() {
    let is_never = |property: &str| {
        let properties = format!("const double zero = 0; const double open; {property}");
        import("a.nm", COIN, Some(&properties), &Default::default()).unwrap().text.contains("goal never")
    };
    assert_eq!(["P<=0 [F s=1]", "P<=zero [F s=1]", "P>=1 [G s<2]", "Pmin=? [G s<2]"].map(is_never), [true; 4]);
    assert_eq!(["P<=0 [G s<2]", "P<1 [G s<2]", "P<=open [F s=1]", "P>zero [F s=1]"].map(is_never), [false; 4]);
}
