//! Seeded random models, as `.pipta` text, that look like protocols: most locations must be left in
//! time, most steps may fail, and runs end in success or failure.

use crate::generator::Random;

const FIXED: &[&[&str]] = &[&["0.5", "0.5"], &["0.9", "0.1"], &["1/3", "1/3", "1/3"], &["0.25", "0.75"]];
const POSITIVE: &[&[&str]] =
    &[&["[0.3, 0.6]", "[0.4, 0.7]"], &["[0.1, 0.3]", "[0.6, 1]"], &["[0.2, 0.5]", "[0.1, 0.4]", "[0.1, 0.6]"]];
const DROPPABLE: &[&[&str]] = &[
    &["[0, 0.5]", "[0.5, 1]"],
    &["[0, 1]", "[0, 1]"],
    &["[0.2, 0.5]", "[0, 0.4]", "[0.1, 0.8]"],
    &["[0, 0.6]", "[0, 0.6]", "[0, 1]"],
];

const PARAMETRIC: &[&[&str]] = &[
    &["u", "1 - u"],
    &["[u / 2, u]", "[1 - u, 1 - u / 2]"],
    &["[u, v]", "[0.3, 0.6]"],
    &["[0, u]", "[0.2, 0.7]"],
    &["[u, 1]", "[0, 1]"],
    &["[0, v]", "[0, u]", "[0.1, 0.5]"],
    &["v", "[0.25, 0.75]"],
    &["u / 2 + n / 4", "[0, 1]"],
];

struct Protocol {
    random: Random,
    clocks: &'static [&'static str],
    /// Before `Done`, `Failed` and `Risky`.
    locations: usize,
    automata: usize,
    intervals: Vec<&'static [&'static str]>,
    /// The chance of a strict bound.
    strict: usize,
    has_faults: bool,
    /// The chance that a bound is a parameter.
    open: usize,
}

/// Without parameters.
pub fn protocol(seed: u64) -> String {
    generate(seed, 0, &[])
}

/// With `p` and `q` for bounds and `u` and `v` for probabilities, of which it uses one kind or both.
pub fn design(seed: u64) -> String {
    let (open, intervals) = [(35, &[][..]), (35, &[]), (0, PARAMETRIC), (25, &PARAMETRIC[..2])][(seed % 4) as usize];
    let bounds = if seed.is_multiple_of(3) { "" } else { "assume 1 <= p <= 3 && q <= 3;\n" };
    format!("param p, q, u, v;\n{bounds}{}", generate(seed, open, intervals))
}

fn generate(seed: u64, open: usize, parametric: &[&'static [&'static str]]) -> String {
    let mut random = Random(seed);
    let automata = random.pick(&[1, 1, 2]);
    let mut protocol = Protocol {
        clocks: random.pick(&[&[][..], &["x"], &["x", "y"], &["x", "y"], &["x", "y"]]),
        locations: if automata == 1 { 2 + random.below(3) } else { 1 + random.below(2) },
        intervals: [FIXED, POSITIVE, DROPPABLE][..random.pick(&[1, 2, 2, 3, 3])].concat(),
        strict: random.pick(&[0, 30, 50]),
        has_faults: random.percent(30),
        open,
        automata,
        random,
    };
    protocol.intervals.extend(parametric.iter().cycle().take(if parametric.is_empty() { 0 } else { 8 }));
    let mut text = protocol.clocks.iter().map(|clock| format!("clock {clock};\n")).collect::<String>();
    text += "var n: 0..2 = 0;\n";
    text += if automata > 1 { "action a;\n" } else { "" };
    for automaton in 0..automata {
        text += &format!("automaton A{automaton} {{\n");
        (0..protocol.locations).for_each(|location| text += &protocol.location(automaton, location));
        let guard = protocol.guard(None);
        let fault = if protocol.has_faults {
            format!("        {guard}{{\n            [0, 0.5] -> Failed;\n        }}\n")
        } else {
            String::new()
        };
        text += &format!("    location Risky {{\n{fault}    }}\n    location Done;\n    location Failed;\n}}\n");
    }
    text + "goal done: A0.Done;\ngoal over: A0.Done || A0.Failed || A0.Risky;\n"
}

impl Protocol {
    fn compare(&mut self, clock: &str, relation: char, bound: usize) -> String {
        let strict = self.random.percent(self.strict) && (relation, bound) != ('<', 0);
        let is_open = self.open > 0 && self.random.percent(self.open);
        let bound =
            if is_open { self.random.pick(&["p", "p", "q", "p + 1", "q / 2"]).into() } else { bound.to_string() };
        format!("{clock} {relation}{} {bound}", if strict { "" } else { "=" })
    }

    fn location(&mut self, automaton: usize, location: usize) -> String {
        let urgent = if self.random.percent(7) { "urgent " } else { "" };
        let mut text = format!("    {}{urgent}location l{location} {{\n", if location == 0 { "initial " } else { "" });
        let limit = (!self.clocks.is_empty() && self.random.percent(85))
            .then(|| (self.random.pick(self.clocks), 1 + self.random.below(3)));
        if let Some((clock, bound)) = limit {
            text += &format!("        invariant {};\n", self.compare(clock, '<', bound));
        }
        if let Some((clock, _)) = limit.filter(|_| self.random.percent(5)) {
            // A loop that stops time, unless something else leads on.
            return text + &format!("        when {clock} >= 0 -> l{location};\n    }}\n");
        }
        for edge in 0..self.random.pick(&[1, 2, 2, 3]) {
            let joint = self.automata > 1 && self.random.percent(40);
            let head =
                format!("        {}{}", if joint { "on a " } else { "" }, self.guard(limit.filter(|_| edge == 0)));
            let writes = !joint || automaton == 0;
            if self.random.percent(20) {
                text += &format!("{head}{}\n", self.outcome(writes));
                continue;
            }
            let branches = self
                .random
                .pick(&self.intervals)
                .iter()
                .map(|it| format!("            {it} {}\n", self.outcome(writes)));
            text += &format!("{head}{{\n{}        }}\n", branches.collect::<String>());
        }
        text + "    }\n"
    }

    /// With the location's limit, a guard that holds before the limit is met.
    fn guard(&mut self, limit: Option<(&str, usize)>) -> String {
        let mut parts = Vec::new();
        if let Some((clock, bound)) = limit {
            let earliest = self.random.below(bound + usize::from(self.strict == 0));
            parts.push(self.compare(clock, '>', earliest));
        } else {
            for _ in 0..if self.clocks.is_empty() { 0 } else { self.random.pick(&[0, 1, 1, 1, 2]) } {
                let (clock, bound) = (self.random.pick(self.clocks), self.random.below(4));
                parts.push(match self.random.pick(&['<', '>', '=']) {
                    '=' => format!("{clock} == {bound}"),
                    relation => self.compare(clock, relation, bound),
                });
            }
            parts.extend(self.random.percent(12).then(|| self.random.pick(&["n < 2", "n > 0"]).to_owned()));
        }
        if parts.is_empty() { String::new() } else { format!("when {} ", parts.join(" && ")) }
    }

    fn outcome(&mut self, writes: bool) -> String {
        let target = match self.random.below(12) {
            0..=2 => "Done".to_owned(),
            3 => "Failed".to_owned(),
            4 if self.has_faults => "Risky".to_owned(),
            _ => format!("l{}", self.random.below(self.locations)),
        };
        let mut updates: Vec<_> =
            self.clocks.iter().filter(|_| self.random.percent(60)).map(|clock| format!("{clock} := 0")).collect();
        updates.extend(
            (writes && self.random.percent(if self.clocks.len() < 2 { 35 } else { 6 }))
                .then(|| "n := min(n + 1, 2)".to_owned()),
        );
        if updates.is_empty() { format!("-> {target};") } else { format!("-> {target} do {};", updates.join(", ")) }
    }
}
