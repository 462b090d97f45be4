//! The statements that may begin at each level. `${1:text}` is a place to fill in, and `$0` is where the cursor ends.

/// A label, what it gives, and its text.
pub(super) type Snippet = (&'static str, &'static str, &'static str);

pub(super) const ITEMS: &[Snippet] = &[
    ("automaton", "an automaton", "automaton ${1:Name} {\n\tinitial location ${2:Start} {\n\t\t$0\n\t}\n}"),
    (
        "automaton family",
        "several automata alike",
        "automaton ${1:Name}[${2:i} in ${3:1..2}] {\n\tinitial location ${4:Start} {\n\t\t$0\n\t}\n}",
    ),
    ("const", "a constant", "const ${1:N} = ${2:2};"),
    ("param", "an unknown timing constant", "param ${1:delay};"),
    ("param whole", "an unknown whole number in a range", "param ${1:ticks}: ${2:1..10};"),
    ("assume", "a constraint on parameters", "assume ${1:true};"),
    ("action", "an action that synchronises", "action ${1:name};"),
    ("goal", "something to reach", "goal ${1:name}: ${2:true};"),
    ("goal never", "something not to reach", "goal never ${1:name}: ${2:false};"),
    ("measure", "how likely something is", "measure ${1:name}: probability of ${2:true};"),
    ("measure expected", "how long something takes", "measure ${1:name}: expected ${2:time} until ${3:true};"),
    ("require", "a bound on a measure", "require ${1:name}: ${2:measure} ${3:>=} ${4:0.99};"),
    ("cost", "what runs pay", "cost ${1:name} {\n\t${2:1} per ${3:step};\n}"),
];

pub(super) const QUANTITIES: &[Snippet] = &[
    ("probability of", "of ever getting there", "probability of $0"),
    ("probability within", "of getting there in time", "probability of ${1:true} within ${2:10}"),
    ("expected time", "the mean time to get there", "expected ${1:time} until $0"),
];

pub(super) const CHARGES: &[Snippet] = &[
    ("per time", "a rate while a condition holds", "${1:1} per time when ${2:true};"),
    ("per step", "an amount for each step on an action", "${1:1} per step on ${2:name};"),
];

pub(super) const STATE: &[Snippet] = &[
    ("clock", "a clock", "clock ${1:x};"),
    ("var", "a whole number in a range", "var ${1:name}: ${2:0..3} = ${3:0};"),
    ("var bool", "a Boolean variable", "var ${1:name}: bool = ${2:false};"),
];

pub(super) const LOCATIONS: &[Snippet] = &[
    ("location", "a location", "location ${1:Name} {\n\t$0\n}"),
    ("urgent location", "no time passes here", "urgent location ${1:Name} {\n\t$0\n}"),
    ("committed location", "no time passes, and it is left first", "committed location ${1:Name} {\n\t$0\n}"),
];

pub(super) const INITIAL: Snippet = ("initial location", "where runs start", "initial location ${1:Start} {\n\t$0\n}");

pub(super) const INVARIANT: Snippet = ("invariant", "how long time may pass here", "invariant ${1:true};");

pub(super) const EDGES: &[Snippet] = &[
    ("on", "an edge with an action or label", "on ${1:name} -> ${2:Target};"),
    ("on when", "an edge with an action and a guard", "on ${1:name} when ${2:true} -> ${3:Target};"),
    ("when", "an edge with a guard", "when ${1:true} -> ${2:Target};"),
    (
        "on with branches",
        "an edge with probabilities",
        "on ${1:name} {\n\t[${2:0.9}, ${3:1}] -> ${4:Target};\n\t[${5:0}, ${6:0.1}] -> ${7:Other};\n}",
    ),
    ("for", "an edge for each index", "for ${1:j} in ${2:1..2} on ${3:name}[$1] -> ${4:Target};"),
];

pub(super) const OUTCOMES: &[Snippet] = &[
    ("-> target", "one outcome", "-> ${1:Target};"),
    (
        "{ branches }",
        "outcomes with probabilities",
        "{\n\t[${1:0.9}, ${2:1}] -> ${3:Target};\n\t[${4:0}, ${5:0.1}] -> ${6:Other};\n}",
    ),
];

pub(super) const BRANCHES: &[Snippet] = &[
    ("interval", "a branch with bounds on its probability", "[${1:0}, ${2:1}] -> ${3:Target};"),
    ("probability", "a branch with one probability", "${1:0.5} -> ${2:Target};"),
];
