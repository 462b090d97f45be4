//! The diagnostics that come from an analysis. Those of the text are defined in `pipta_syntax`.

use pipta_syntax::Code;

/// Every code that `pipta` can report.
pub fn all() -> impl Iterator<Item = &'static Code> {
    CODES.iter().copied().chain(pipta_syntax::codes()).chain([&NOT_CHECKED, &PROPERTY_LEFT_OUT, &NO_MATCH])
}

pub static NOT_CHECKED: Code = Code {
    name: "not-checked",
    summary: "a file could not be checked at all",
    explanation: "The file could not be read, a `--set` does not fit it, or pipta met a bug of its own. The message \
        says which. Other files are checked as usual.",
    example: "",
    cure: "Correct the path or the option. If the message speaks of a bug, report it with the model.",
};

pub static PROPERTY_LEFT_OUT: Code = Code {
    name: "property-left-out",
    summary: "a property of another tool is not answered",
    explanation: "The property is well-formed, but no goal, measure or requirement has its meaning. The message says \
        what is in the way. The other properties are answered, and the exit status is 3.",
    example: "",
    cure: "Rewrite the property in a form that docs/formats lists, or name the others with `--only`.",
};

pub static NO_MATCH: Code = Code {
    name: "no-match",
    summary: "a step of one model has no match in the other",
    explanation: "`pipta refines` matches each step that fires in either model with a step of the other that has the same \
        action and resets, and fires at the same clock values. The concrete probabilities must fit the abstract \
        intervals, once outcomes that behave alike are taken together. After the run shown, this step has no such match.",
    example: "",
    cure: "Change the step that the message names in either model. `pipta implement` prints a model that is accepted.",
};

pipta_syntax::codes! {
    NEVER_CONSISTENT = "never-consistent" {
        summary: "no valuation of the parameters gives the model an implementation",
        explanation: "A distribution is faulty if no probabilities within its intervals add up to 1. This one is, and \
            its edge can fire however the probabilities before it are picked. The related places are the shortest run \
            to it, each with the reason why that branch cannot be given probability 0. Where one faulty edge can be \
            avoided only by meeting another, each of them is reported.",
        example: "\
automaton Coin {
    initial location Toss {
        on flip {
            [0.2, 0.4] -> Toss;
            [0.2, 0.4] -> Done;
        }
    }
    location Done;
}",
        cure: "Widen the intervals until they can add up to 1, let a branch on the run be 0, or tighten a guard so that \
            the edge cannot fire.",
    }
    INCONSISTENT_FOR_SOME = "inconsistent-for-some" {
        summary: "the model has no implementation for some valuations of the parameters",
        explanation: "For the valuations named, this edge can fire however the probabilities before it are picked, and \
            no probabilities within its intervals add up to 1. The related places are the shortest run to it at one \
            such valuation.",
        example: "\
param limit;
automaton Sender {
    clock x;
    initial location Wait {
        on retry when 2 <= x <= limit {
            [0, 0.5] -> Wait do x := 0;
        }
    }
}",
        cure: "Mend the intervals, or rule those valuations out with an `assume`, here `assume limit < 2;`.",
    }
    FAULT_AVOIDED = "fault-avoided" {
        summary: "a faulty distribution is avoided by giving earlier branches probability 0",
        explanation: "No probabilities within these intervals add up to 1, but the model is consistent all the same: \
            an implementation gives the related branches probability 0, and so never comes here. That may rule out \
            more behaviour than you meant to.",
        example: "\
automaton Sender {
    initial location Send {
        on send {
            [0, 1] -> Send;
            [0, 0.1] -> Lost;
        }
    }
    location Lost {
        on retry {
            0.5 -> Send;
        }
    }
}",
        cure: "If implementations should be able to come here, widen the intervals until they can add up to 1.",
    }
    FAULT_NEVER_FIRES = "fault-never-fires" {
        summary: "a faulty distribution is on an edge that never fires",
        explanation: "No probabilities within these intervals add up to 1. That does no harm now, because an edge that \
            cannot fire constrains nothing, but a change to a guard or invariant may make the model inconsistent.",
        example: "\
automaton Sender {
    clock x;
    initial location Wait {
        invariant x <= 1;
        on tick -> Wait do x := 0;
        on late when x > 1 {
            0.5 -> Wait do x := 0;
        }
    }
}",
        cure: "Mend the intervals, or remove the edge.",
    }
    FAULT_MASKED = "fault-masked" {
        summary: "a faulty distribution does not change the verdict",
        explanation: "No probabilities within these intervals add up to 1, but consistency is decided without this \
            edge: where the model is inconsistent, other faults account for it, and elsewhere it does no harm. It may \
            matter once the others are mended.",
        example: "\
automaton Sender {
    initial location First {
        on one {
            0.5 -> Second;
        }
    }
    location Second {
        on two {
            0.5 -> First;
        }
    }
}",
        cure: "Widen the intervals until they can add up to 1.",
    }
    REQUIREMENT_FAILS = "requirement-fails" {
        summary: "a requirement never holds",
        explanation: "Some scheduler and implementation take the measure past the bound, or the model is inconsistent. \
            The related places are the likeliest run under those choices: one that misses the target if a probability \
            is too low, and otherwise one that reaches it.",
        example: "\
automaton Sender {
    initial location Send {
        on send {
            [0.8, 0.9] -> Done;
            [0.1, 0.2] -> Lost;
        }
    }
    location Done;
    location Lost;
}
measure delivered: probability of Sender.Done;
require reliable: delivered >= 0.85;",
        cure: "Change the model or relax the bound. In an editor, a hover on the measure says which intervals matter most.",
    }
    REQUIREMENT_FAILS_FOR_SOME = "requirement-fails-for-some" {
        summary: "a requirement fails for some valuations of the parameters",
        explanation: "A requirement fails wherever the model is inconsistent, since no implementation is there to meet it.",
        example: "\
param limit;
automaton Sender {
    initial location Send {
        when limit > 2 {
            0.5 -> Send;
        }
    }
}
measure sending: probability of Sender.Send;
require sure: sending >= 1;",
        cure: "Rule those valuations out with `assume`, or mend what makes the model inconsistent there.",
    }
    NO_SCHEDULER_COUNTS = "no-scheduler-counts" {
        summary: "in some reachable state every scheduler stops time",
        explanation: "A measure ranges over the schedulers under which, with probability 1, time grows without bound \
            or the run ends in a deadlock. After the related run there is none: steps go on for ever in a finite \
            time. That is nearly always a mistake in the model, so least values are not given.",
        example: "\
automaton Sender {
    clock x;
    initial location Send {
        -> Stuck do x := 0;
        -> Done;
    }
    location Stuck {
        invariant x <= 1;
        -> Stuck;
    }
    location Done;
}
measure delivered: probability of Sender.Done;",
        cure: "Reset the clock on the loop, or give the location a way out.",
    }
    UNDECIDED = "undecided" {
        summary: "the analysis stopped before it had the whole answer",
        explanation: "With parameters the questions are undecidable, so a search may never end. At a limit, or when \
            interrupted, pipta reports the valuations for which it has proved an answer either way, and says nothing \
            of the rest. The related places are the loop that kept the search going, if there is one. In the example the edge `hit` fires only if `p` is a whole number, which no finite set of \
            linear constraints describes.",
        example: "\
param p;
automaton Counter {
    clock x, y;
    initial location Count {
        on tick when x == 1 -> Count do x := 0;
        on hit when x == 0 && y == p {
            0.5 -> Count;
        }
    }
}",
        cure: "Raise the limit that the message names, bound the parameters with `assume`, give them whole ranges as in \
            `param p: 1..20;`, or fix them with `--set`. In the editor a quick fix offers a bound that it has tried. If \
            every parameter is whole or fixed, every search ends.",
    }
    GOAL_NEVER_REACHED = "goal-never-reached" {
        summary: "no implementation reaches a goal",
        explanation: "At no valuation does an implementation reach the goal with positive probability. The message \
            says what rules it out: the edges and variables alone, the guards and invariants, the intervals, or the \
            need to avoid a faulty edge.",
        example: "\
automaton Job {
    clock x;
    initial location Run {
        invariant x <= 2;
        on again -> Run do x := 0;
        on finish when x >= 3 -> Done;
    }
    location Done;
}
goal done: Job.Done;",
        cure: "Loosen what rules it out. If the goal should not be reached, declare it with `goal never`.",
    }
    NEVER_GOAL_REACHED = "never-goal-reached" {
        summary: "an implementation reaches a goal marked `never`",
        explanation: "For the valuations named, some implementation reaches this goal with positive probability. The \
            related places are a run to it.",
        example: "\
param deadline;
automaton Job {
    clock x;
    initial location Run {
        on miss when deadline < x <= 5 -> Late;
    }
    location Late;
}
goal never late: Job.Late;",
        cure: "Follow the run to the step that should not be possible, or rule those valuations out with an `assume`.",
    }
    DEAD_EDGE = "dead-edge" {
        summary: "an edge never fires",
        explanation: "Its location is reached, but at no valuation can the edge fire there: its guard never holds, an \
            invariant after one of its outcomes would not hold, or the other automata on its action are never ready.",
        example: "\
automaton Job {
    clock x;
    initial location Run {
        invariant x <= 2;
        on again -> Run do x := 0;
        on late when x > 2 -> Run do x := 0;
    }
}",
        cure: "Correct the guard or invariant, or remove the edge. An automaton's last edge on a declared action keeps \
            the others from taking that action, so no fix offers to remove it.",
    }
    UNREACHABLE_LOCATION = "unreachable-location" {
        summary: "a location is never reached",
        explanation: "No implementation reaches this location at any valuation. The message says what rules it out: \
            the edges and variables alone, time, or probability.",
        example: "\
automaton Job {
    initial location Run {
        on again -> Run;
    }
    location Done;
}",
        cure: "Add or loosen an edge that leads there, or remove the location.",
    }
    TIME_STOPS = "time-stops" {
        summary: "time cannot pass and nothing can fire",
        explanation: "After the related run, this location's invariant or urgency stops time, and no edge can fire. No \
            real system behaves so, and whatever would have happened later goes unchecked.",
        example: "\
automaton Job {
    clock x;
    initial location Run {
        invariant x <= 2;
    }
}",
        cure: "Add an edge that can fire by then, or loosen the invariant.",
    }
    UNATTAINABLE_BOUND = "unattainable-bound" {
        summary: "no distribution attains an end of an interval",
        explanation: "The probabilities of an edge add up to 1, so the other branches may keep this one from an end of \
            its interval. In the example the first is at least 0.9. Narrowing the interval changes no answer.",
        example: "\
automaton Sender {
    initial location Send {
        on send {
            [0, 1] -> Done;
            [0, 0.1] -> Send;
        }
    }
    location Done;
}",
        cure: "Narrow the interval to what it can take, or widen the others if the end was meant.",
    }
    EMPTY_DOMAIN = "empty-domain" {
        summary: "no valuation satisfies the assumptions and the initial invariants",
        explanation: "Answers range over the non-negative valuations that satisfy every `assume`, and the invariants \
            of the initial locations at time 0. With this constraint none is left, so there is nothing to analyse.",
        example: "\
param p;
assume p >= 3;
assume p <= 2;
automaton Job {
    clock x;
    initial location Run {
        on again when x >= p -> Run;
    }
}",
        cure: "Loosen this constraint or an earlier one, or give `--set` a value that satisfies them.",
    }
    RUNTIME_RANGE = "runtime-range" {
        summary: "an update takes a variable out of its range",
        explanation: "After the related run this edge's guard holds, and the update gives a variable a value that is \
            outside its range, or not whole. Every listed outcome counts, whatever its probability. The model gets no \
            verdict.",
        example: "\
automaton Counter {
    var n: 0..2 = 0;
    initial location Count {
        on up -> Count do n := n + 1;
    }
}",
        cure: "Guard the edge (`when n < 2`), cap the value (`min(n + 1, 2)`), or widen the range.",
    }
    RUNTIME_INDEX = "runtime-index" {
        summary: "an index is outside its array",
        explanation: "After the related run this index is outside the array's range, or not whole. The model gets no \
            verdict.",
        example: "\
automaton Filler {
    var full[1..2]: bool = false;
    var next: 1..3 = 1;
    initial location Fill {
        on fill -> Fill do full[next] := true, next := min(next + 1, 3);
    }
}",
        cure: "Test the index first (`when next <= 2`); `&&` evaluates its right side only if the left holds.",
    }
    RUNTIME_DIVISION = "runtime-division" {
        summary: "a divisor is zero",
        explanation: "After the related run the divisor of this `/` or `%` is zero. The model gets no verdict.",
        example: "\
automaton Share {
    var n: 0..2 = 0;
    initial location Count {
        on up when 4 / n > 1 -> Count do n := 1;
    }
}",
        cure: "Test the divisor first (`n != 0 && 4 / n > 1`).",
    }
    RUNTIME_EXPONENT = "runtime-exponent" {
        summary: "an exponent is not whole",
        explanation: "After the related run the exponent of this `pow` is a fraction, and the result would not be \
            exact. The model gets no verdict.",
        example: "\
automaton Backoff {
    var n: 0..2 = 1;
    initial location Wait {
        on retry when pow(2, n / 2) > 1 -> Wait do n := 2;
    }
}",
        cure: "Round the exponent with `floor` or `ceil`.",
    }
    RUNTIME_OVERFLOW = "runtime-overflow" {
        summary: "a number grows past the size limit",
        explanation: "After the related run this value has more digits than pipta computes with. It is refused, never \
            rounded or wrapped. The model gets no verdict.",
        example: "\
automaton Backoff {
    var n: 0..1000000000 = 1000000000;
    initial location Wait {
        on retry when pow(2, n) > 1 -> Wait do n := 0;
    }
}",
        cure: "Cap the operands, as in `pow(2, min(n, 10))`.",
    }
    CONFLICTING_WRITES = "conflicting-writes" {
        summary: "two automata write different values to one variable in a joint step",
        explanation: "In a joint step each automaton starts from the values before the step, so neither write comes \
            last. The model gets no verdict.",
        example: "\
action go;
var owner: 0..2 = 0;
automaton Node[i in 1..2] {
    initial location Idle {
        on go -> Idle do owner := i;
    }
}",
        cure: "Let only one automaton write the variable on that action.",
    }
    TOO_MANY_OUTCOMES = "too-many-outcomes" {
        summary: "a joint step has more outcomes than the limit",
        explanation: "A joint step has an outcome for every combination of its participants' branches, and a state has \
            a step for every combination of their edges. Here that passes the limit in the message. The model gets no \
            verdict.",
        example: "\
action toss;
automaton Coin[i in 1..40] {
    initial location Ready {
        on toss {
            0.5 -> Ready;
            0.5 -> Done;
        }
    }
    location Done;
}
goal done: Coin[1].Done;",
        cure: "Synchronise first, into a `committed` location, and let each automaton draw from there on its own.",
    }
}
