//! A line on each keyword and function.

use pipta_report::Snapshot;
use pipta_syntax::{Token, TokenKind};

pub(super) fn explanation(snapshot: &Snapshot, token: Token) -> Option<&'static str> {
    use TokenKind::*;
    Some(match token.kind {
        Action => "`action` declares names on which automata synchronise: all that have an edge on one move together.",
        Assume => "`assume` restricts the parameters by linear constraints. Every answer lies within what is assumed.",
        Automaton => "`automaton` declares one process of the network, or with `[i in 1..N]` a family of them.",
        Bool => "`bool` is the type of a variable that is `true` or `false`.",
        Clock => "`clock` declares clocks. They start at 0, all run at one rate, and can be reset to 0.",
        Committed => {
            "In a `committed` location no time passes, and the next step involves an automaton that is in one."
        }
        Const => "`const` names a number or truth value. Numbers are exact: `0.1` is one tenth.",
        Do => "`do` lists the resets and assignments of an outcome. They run from left to right.",
        True | False => "`true` and `false` are the truth values. They do not mix with numbers.",
        For => "`for` makes one copy of the edge for each value of its index.",
        Goal => "`goal` asks for which valuations some implementation reaches a condition with positive probability.",
        In => "`in` gives an index its range. Both ends are included.",
        Initial => "An automaton starts in its one `initial` location.",
        Invariant => {
            "An `invariant` must hold while the automaton stays, and after every outcome of an edge that leads here."
        }
        Location => "`location` declares a place where an automaton can be, with its invariant and its edges.",
        On => "`on` names the edge: with a declared action it synchronises, with any other name it moves alone.",
        Param => {
            "`param` declares unknown constants, 0 or more, and whole if given a range. The analysis finds those that work."
        }
        Urgent => "In an `urgent` location no time passes.",
        Var => "`var` declares a variable or an array, with a range of whole numbers or `bool`, and a first value.",
        When => "`when` gives the guard: the edge can fire only while it holds.",
        Cost => "`cost` declares what runs pay, for a measure to add up: amounts `per time` or `per step`.",
        Measure => "`measure` asks for a number: its least and greatest value over all schedulers and implementations.",
        Require => {
            "`require` says what every run must do, or bounds a measure: `>=` and `>` its least value, `<=` and `<` its greatest."
        }
        Word => return word(token.span.of(&snapshot.text)),
        Name => return function(snapshot, token),
        _ => return None,
    })
}

fn word(word: &str) -> Option<&'static str> {
    Some(match word {
        "never" => "`goal never` marks a condition that should not be reached. The warning comes where it is.",
        "deadlock" => "`deadlock` holds where no step can fire, now or after any delay that the invariants allow.",
        "forever" => "`forever` asks for a maximal run that stays within the condition throughout.",
        "eventually" => "`eventually` requires every maximal run to meet the condition. There is no fairness.",
        "leads" | "to" => "`A leads to B` requires every maximal run from a state in `A` to meet `B`, perhaps at once.",
        "min" | "max" => {
            "`min` or `max` asks for one value. Of two such words, the first is the scheduler's aim and the second the implementation's."
        }
        "uniform" => {
            "With `uniform` each enabled step is equally likely, as in a Markov chain, so no scheduler chooses."
        }
        "probability" | "of" => "`probability of` is the probability of ever being in a condition.",
        "within" => "`within` sets a deadline, in time or in `steps`. Arriving just then still counts.",
        "before" => "`before` sets a deadline in time. Arriving just then is too late.",
        "steps" => "With `steps` the deadline counts steps. A joint step is one.",
        "while" => "`while` gives a condition that must hold until the target is reached.",
        "expected" | "until" => {
            "`expected` is the mean time or cost `until` a condition holds. It is infinite if a run may miss the condition."
        }
        "per" | "step" => "An amount is paid `per time`, as a rate, or `per step`, from the state before the step.",
        "time" => "`time` is what the clocks measure, in the model's own unit.",
        _ => return None,
    })
}

/// The name of a function is not reserved, so its place decides.
fn function(snapshot: &Snapshot, token: Token) -> Option<&'static str> {
    let tree = &snapshot.checked.tree;
    let next = tree.tokens.get(tree.tokens.partition_point(|other| other.span.end <= token.span.end))?;
    Some(match token.span.of(&snapshot.text) {
        _ if next.kind != TokenKind::OpenParen => return None,
        "min" => "`min(a, b)` is the least of its arguments.",
        "max" => "`max(a, b)` is the greatest of its arguments.",
        "abs" => "`abs(a)` is `a` without its sign.",
        "floor" => "`floor(a)` rounds down to a whole number.",
        "ceil" => "`ceil(a)` rounds up to a whole number.",
        "pow" => "`pow(a, n)` is `a` to the power `n`, which must be whole.",
        _ => return None,
    })
}
