//! Seeded random networks, as `.pipta` text, rich in what breaks solvers.

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % count as u64) as usize
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }
}

/// What a network is made to exercise.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// No parameters, so the answer must be exact.
    Plain,
    /// No cycles, so the answer must be exact.
    Acyclic,
    Cyclic,
    /// Each parameter bounds from one side only.
    LowerUpper,
    /// Lower parameters, against a loop in which time passes.
    Ticking,
    /// Free picks among few locations, entered with zones that include one another.
    Covering,
    /// Several probabilistic participants in one step, with faults that depend on their outcomes together.
    Joint,
    /// Variables and arrays, in guards, bounds and invariants.
    Data,
    /// Updates, indices and divisions that may fail.
    Errors,
    /// Constants beyond 32 and 64 bits.
    Huge,
}

use Kind::*;

const KINDS: [Kind; 12] =
    [Plain, Acyclic, Cyclic, LowerUpper, Ticking, Covering, Joint, Data, Errors, Huge, Joint, Covering];

const FREE: &[&[&str]] = &[&["[0, 1]", "[0, 1]"], &["[0, 1]", "[0, 1]"], &["[0, 1]", "[0, 1]", "[0, 0.5]"]];
const SOUND: &[&[&str]] = &[
    &["0.5", "0.5"],
    &["[0, 1]", "[0, 0.5]"],
    &["[0, 0.5]", "[0, 1]"],
    &["[0.2, 1]", "[0, 0.8]"],
    &["[0, 0.5]", "[0, 0.5]"],
    &["1", "[0, 0.5]"],
    &["0", "[0, 1]"],
    &["[0.5, 1]"],
    &["[0, 0.6]", "[0, 0.6]", "[0, 0.9]"],
    &["[0, 0.5]", "[0, 0.5]", "[0, 0.5]"],
    &["[1/3, 1]", "[0, 2/3]", "[0, 1]"],
    &["[0.4, 1]", "[0.6, 1]", "[0, 0.5]"],
    &["[0, 1]", "0", "[0, 1]"],
];
const FAULTY: &[&[&str]] = &[&["0.5"], &["[0, 0.99]"], &["0"], &["0.6", "0.9"], &["[0, 0.2]", "[0, 0.3]"]];

const PARAMETERS: [&str; 3] = ["p", "q", "r"];

/// A model with no static error. Consecutive seeds go through the kinds in turn.
pub fn network(seed: u64) -> String {
    let kind = KINDS[(seed % KINDS.len() as u64) as usize];
    let mut random = Random(seed);
    let parameters = match kind {
        Plain => 0,
        Acyclic | LowerUpper => random.pick(&[1, 2, 2, 3]),
        Cyclic | Ticking => random.pick(&[1, 1, 2]),
        _ => random.pick(&[0, 1, 1, 1, 2, 2]),
    };
    let automata = match kind {
        Joint => random.pick(&[2, 2, 3]),
        Covering | Ticking => random.pick(&[1, 1, 1, 1, 2]),
        _ => random.pick(&[1, 1, 1, 2, 2, 3]),
    };
    let one_sided = matches!(kind, LowerUpper | Ticking) || random.percent(20);
    let upper = |random: &mut Random| random.percent(if kind == Ticking { 15 } else { 50 });
    let units = ["1073741823", "4294967297", "2305843009213693951", "18446744073709551629", "1/4294967311"];
    Generator {
        kind,
        automata,
        locations: if automata == 1 { 4 + random.below(3) } else { 6 - automata + random.below(2) },
        is_upper: (0..parameters).map(|_| one_sided.then(|| upper(&mut random))).collect(),
        cyclic: match kind {
            Acyclic => false,
            Cyclic | Plain => true,
            Joint | Ticking => random.percent(25),
            _ => random.percent(50),
        },
        has_data: matches!(kind, Data | Errors | Joint) || random.percent(15),
        unit: (kind == Huge).then(|| random.pick(&units)),
        clocks: Vec::new(),
        text: String::new(),
        random,
    }
    .network()
}

struct Generator {
    random: Random,
    kind: Kind,
    automata: usize,
    /// In each automaton.
    locations: usize,
    /// For each parameter; `None` lets it bound from both sides.
    is_upper: Vec<Option<bool>>,
    cyclic: bool,
    has_data: bool,
    /// What every constant is a multiple of.
    unit: Option<&'static str>,
    /// Those in scope.
    clocks: Vec<&'static str>,
    text: String,
}

impl Generator {
    fn network(mut self) -> String {
        let parameters = &PARAMETERS[..self.is_upper.len()];
        if !parameters.is_empty() {
            self.line(0, format!("param {};", parameters.join(", ")));
        }
        for parameter in parameters {
            self.assumption(parameter);
        }
        let shared = if self.automata == 1 { self.random.pick(&[1, 2, 2, 2, 3]) } else { 1 + self.random.below(2) };
        let shared = &["x", "y", "z"][..if self.kind == Ticking { 2 } else { shared }];
        self.line(0, format!("clock {};", shared.join(", ")));
        if self.automata > 1 {
            self.line(0, "action a, b;".into());
        }
        if self.has_data {
            let start = self.random.below(2);
            self.line(0, format!("var n: 0..2 = {start};\nvar flag: bool = false;\nvar cell[0..2]: 0..1 = 0;"));
        }
        for automaton in 0..self.automata {
            self.clocks = shared.to_vec();
            self.line(0, format!("\nautomaton A{automaton} {{"));
            if self.automata > 1 && self.random.percent(35) {
                self.clocks.push("own");
                self.line(1, "clock own;\n".into());
            }
            (0..self.locations).for_each(|location| self.location(automaton, location));
            self.line(0, "}".into());
        }
        self.line(0, String::new());
        (0..self.random.pick(&[0, 1, 2, 2, 2])).for_each(|goal| self.goal(goal));
        self.text
    }

    fn line(&mut self, depth: usize, text: String) {
        self.text += &format!("{}{text}\n", "    ".repeat(depth));
    }

    fn assumption(&mut self, parameter: &str) {
        let (low, high, other) = (self.number(&["1/2", "1", "2"]), self.number(&["3", "4", "5"]), self.parameter().0);
        let condition = match self.random.below(20) {
            0..=2 => format!("{parameter} <= {high}"),
            3 => format!("{low} < {parameter} < {high}"),
            4 => format!("{parameter} {} {low}", self.random.pick(&[">", ">="])),
            5 if other != parameter => format!("{parameter} {} {other}", self.random.pick(&["<", "<=", "=="])),
            6 => format!("{parameter} + {other} <= {high}"),
            _ => return,
        };
        self.line(0, format!("assume {condition};"));
    }

    fn goal(&mut self, number: usize) {
        let at = |this: &mut Self| {
            format!("A{}.l{}", this.random.below(this.automata), 1 + this.random.below(this.locations - 1))
        };
        let first = at(self);
        let condition = match self.random.below(8) {
            0 | 1 if self.has_data => format!("{first} && {}", self.test()),
            2 if self.automata > 1 => format!("{first} && {}", at(self)),
            3 => format!("{first} || {}", at(self)),
            4 if self.kind == Errors && self.random.percent(30) => format!("{first} && 2 / n == 1"),
            _ => first,
        };
        let never = self.random.pick(&["", "", "never "]);
        self.line(0, format!("goal {never}g{number}: {condition};"));
    }

    fn location(&mut self, automaton: usize, location: usize) {
        let ticks = self.kind == Ticking && automaton == 0 && (location == 0 || self.random.percent(15));
        let urgency = match self.random.below(20) {
            0 | 1 if !ticks => "urgent ",
            2 if !ticks => "committed ",
            _ => "",
        };
        self.line(1, format!("{}{urgency}location l{location} {{", if location == 0 { "initial " } else { "" }));
        if self.random.percent(if location == 0 || matches!(self.kind, Covering | Joint) { 10 } else { 25 }) {
            let invariant = self.invariant(location == 0);
            self.line(2, format!("invariant {invariant};"));
        }
        if ticks {
            let guard =
                self.random.pick(&["x == 1", "x == 1", "x == 2", "x <= 1", "0 < x < 1", "x == 1 && y < 3", "x == 0"]);
            self.line(2, format!("when {guard} -> l{location} do x := 0;"));
        }
        let is_last = location + 1 == self.locations;
        let edges = match (is_last, self.automata) {
            (true, _) => usize::from(self.cyclic && self.random.percent(50)),
            _ if self.kind == Joint && location == 0 => self.random.pick(&[1, 1, 1, 2]),
            (_, 1) => self.random.pick(&[1, 2, 2, 3]),
            _ => self.random.pick(&[1, 2, 2]),
        };
        (0..edges).for_each(|edge| self.edge(automaton, location, edge));
        self.line(1, "}".into());
    }

    fn invariant(&mut self, is_initial: bool) -> String {
        // A lower bound at the start would nearly always empty the domain.
        let is_upper = self.random.percent(if is_initial { 98 } else { 80 });
        let comparison = self.comparison(is_upper, false, 50);
        match self.random.below(6) {
            0 | 1 if self.has_data => format!("{} => {comparison}", self.test()),
            2 if self.has_data && !is_initial => format!("{comparison} && {}", self.test()),
            3 => format!("{comparison} && {}", self.comparison(true, false, 50)),
            _ => comparison,
        }
    }

    fn edge(&mut self, automaton: usize, source: usize, number: usize) {
        let opens_jointly = self.kind == Joint && source == 0 && number == 0;
        let action = match self.random.below(10) {
            _ if opens_jointly => "on a ",
            _ if source == 0 && number == 0 => "",
            0 | 1 if self.automata > 1 => "on a ",
            2 if self.automata > 1 => "on b ",
            _ => "",
        };
        // Faults near the start would make nearly every model never consistent.
        let is_late = number == 0 && (source + 2 == self.locations || self.kind == Joint && automaton == 0);
        let is_faulty = !opens_jointly && self.random.percent(if is_late { 75 } else { [1, 14, 25][source.min(2)] });
        let free = if matches!(self.kind, Covering | Joint) { 70 } else { 35 };
        let intervals = match () {
            () if is_faulty => self.random.pick(FAULTY),
            () if !opens_jointly && self.random.percent(35) => &[],
            () if self.random.percent(free) => self.random.pick(FREE),
            () => self.random.pick(SOUND),
        };
        let comparisons = match () {
            () if opens_jointly || source == 0 && number == 0 => self.random.pick(&[0, 0, 0, 1]),
            () if is_faulty && self.kind != Joint => self.random.pick(&[1, 2, 2, 2]),
            () => self.random.pick(&[0, 1, 1, 1, 2]),
        };
        let mut guard = Vec::new();
        // Only here is it beyond doubt that a failing test is evaluated.
        if self.kind == Errors && action.is_empty() && self.random.percent(6) {
            guard.push(self.random.pick(&["cell[n + 1] == 0", "2 % n == 0", "(n == 0 || 2 / n > 1)"]).to_owned());
        }
        if self.has_data && !opens_jointly && self.random.percent(if is_faulty { 70 } else { 25 }) {
            guard.push(self.test().to_owned());
        }
        guard.extend((0..comparisons).map(|position| self.conjunct(position, is_faulty)));
        let guard = if guard.is_empty() { String::new() } else { format!("when {} ", guard.join(" && ")) };
        let is_joint = !action.is_empty();
        if intervals.is_empty() {
            let outcome = self.outcome(automaton, source, is_joint);
            return self.line(2, format!("{action}{guard}{outcome}"));
        }
        self.line(2, format!("{action}{guard}{{"));
        for interval in intervals {
            let outcome = self.outcome(automaton, source, is_joint);
            self.line(3, format!("{interval} {outcome}"));
        }
        self.line(2, "}".into());
    }

    fn outcome(&mut self, automaton: usize, source: usize, is_joint: bool) -> String {
        let ahead = (self.locations - source - 1).min(2 + self.random.below(2));
        let target = match self.cyclic && (ahead == 0 || self.random.percent(25)) {
            true => self.random.below(self.locations),
            false => source + 1 + self.random.below(ahead),
        };
        let chance = if matches!(self.kind, Covering | Ticking) { 12 } else { 30 };
        let resets = self.clocks.iter().filter(|_| self.random.percent(chance));
        let mut updates: Vec<_> = resets.map(|clock| format!("{clock} := 0")).collect();
        while self.has_data && updates.len() < 3 && self.random.percent(if is_joint { 55 } else { 35 }) {
            updates.push(self.update(automaton, is_joint).to_owned());
        }
        if updates.is_empty() { format!("-> l{target};") } else { format!("-> l{target} do {};", updates.join(", ")) }
    }

    fn update(&mut self, automaton: usize, is_joint: bool) -> &'static str {
        const SAFE: [&[&str]; 3] = [
            &["n := 0", "n := 1", "n := 2", "n := min(n + 1, 2)", "n := (n - 1) % 3", "n := flag ? 2 : cell[n]"],
            &["flag := true", "flag := !flag", "flag := n == 1", "flag := cell[0] < n"],
            &["cell[n] := 1", "cell[0] := 1 - cell[0]", "cell[2 - n] := floor(n / 2)", "cell[1] := abs(n - 1)"],
        ];
        const RISKY: [&str; 7] = [
            "n := n + 1",
            "n := n - 1",
            "n := 2 / n",
            "n := n / 2",
            "cell[n + 1] := 1",
            "cell[0] := n",
            "n := cell[n - 1]",
        ];
        if self.kind == Errors && self.random.percent(20) {
            return self.random.pick(&RISKY);
        }
        // In a joint step each automaton keeps to a variable of its own, unless conflicts are wanted.
        let variable = if is_joint && self.kind != Errors { automaton } else { self.random.pick(&[0, 0, 1, 2]) };
        self.random.pick(SAFE[variable])
    }

    fn test(&mut self) -> &'static str {
        self.random.pick(&[
            "flag",
            "!flag",
            "n == 1",
            "n != 1",
            "n < 2",
            "n > 0",
            "cell[n] == 0",
            "(flag || n == 2)",
            "(flag == (n == 1))",
            "(n + cell[0]) % 2 == (flag ? 1 : 0)",
        ])
    }

    fn conjunct(&mut self, position: usize, is_faulty: bool) -> String {
        // An upper bound with a lower bound is what makes firing depend on the zone.
        let is_upper = self.random.percent(if self.kind == Ticking && is_faulty { 20 } else { [65, 25][position] });
        let comparison = self.comparison(is_upper, true, if is_faulty { 80 } else { 50 });
        match self.random.below(12) {
            0 if self.has_data => format!("({} || {comparison})", self.test()),
            1 if self.has_data => format!("({} => {comparison})", self.test()),
            _ => comparison,
        }
    }

    fn comparison(&mut self, is_upper: bool, may_be_equal: bool, parametric: usize) -> String {
        let mut bound = self.constant();
        let mut is_one_sided = false;
        let mut subject = self.random.pick(&self.clocks).to_owned();
        if !self.is_upper.is_empty() && self.random.percent(parametric) {
            let (first, second) = (self.term(is_upper), self.term(is_upper));
            is_one_sided = self.is_upper[0].is_some();
            bound = match (first, self.random.below(12)) {
                // A one-sided parameter on the wrong side can only be subtracted.
                ((true, _), 0..=7) if is_one_sided => bound,
                ((true, first), _) => format!("{bound} - {first}"),
                ((_, first), 0) => format!("{first} + {bound}"),
                ((_, first), 1) => format!("{first} - {bound}"),
                ((_, first), 2 | 3) => format!("{first} {} {}", if second.0 { "-" } else { "+" }, second.1),
                ((_, first), _) => first,
            };
            if self.kind == Ticking && self.random.percent(70) {
                subject = "y".into();
            } else if self.random.percent(8) && bound.contains(['p', 'q']) {
                subject = self.number(&["1", "2", "3"]);
            }
        }
        let strict = self.random.pick(&["", "="]);
        let (relation, mirrored) = if is_upper { ('<', '>') } else { ('>', '<') };
        match self.random.below(10) {
            0 | 1 if may_be_equal && !is_one_sided => format!("{subject} == {bound}"),
            2 => format!("{bound} {mirrored}{strict} {subject}"),
            _ => format!("{subject} {relation}{strict} {bound}"),
        }
    }

    /// A multiple of a parameter for an upper or lower bound, and whether it is to be subtracted.
    fn term(&mut self, is_upper: bool) -> (bool, String) {
        let (name, side) = self.parameter();
        let subtract = side.map_or_else(|| self.random.percent(15), |side| side != is_upper);
        let term = match self.random.below(14) {
            0 => format!("2 * {name}"),
            1 => format!("{name} / {}", 2 + self.random.below(2)),
            _ => name.to_owned(),
        };
        (subtract, term)
    }

    fn parameter(&mut self) -> (&'static str, Option<bool>) {
        let index = self.random.below(self.is_upper.len());
        (PARAMETERS[index], self.is_upper[index])
    }

    fn constant(&mut self) -> String {
        match self.random.below(20) {
            0..=3 if self.has_data => {
                self.number(&["n", "(n + 1)", "pow(2, n)", "(flag ? 1 : 3)", "(n / 2 + cell[n])"])
            }
            4 => self.number(&["1/2", "1.5", "2/3", "2.5"]),
            // Next to a huge constant, 1 is what rounding would lose.
            5..=8 if self.unit.is_some() && !self.cyclic => format!("({} + 1)", self.number(&["1", "2"])),
            _ => self.number(&["0", "1", "1", "1", "2", "2", "2", "3", "3", "4"]),
        }
    }

    fn number(&mut self, choices: &[&str]) -> String {
        let number = self.random.pick(choices);
        self.unit.map_or_else(|| number.to_owned(), |unit| format!("{number} * {unit}"))
    }
}
