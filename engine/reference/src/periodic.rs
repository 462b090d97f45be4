//! Seeded random systems with loops, as `.pipta` text: periodic workers, and a supervisor with a timeout.

use crate::generator::Random;

struct System {
    random: Random,
    parametric: bool,
    parameters: Vec<&'static str>,
    declarations: Vec<String>,
    /// What the supervisor may wait for or test, from the workers so far.
    signals: Vec<String>,
    conditions: Vec<String>,
    goals: Vec<String>,
}

pub fn system(seed: u64) -> String {
    write(seed, false)
}

/// The same system with whole parameters.
pub fn whole_system(seed: u64) -> String {
    write(seed, true)
}

fn write(seed: u64, whole: bool) -> String {
    let mut random = Random(seed ^ 0x7065_7269_6f64);
    let parametric = whole || random.below(5) > 0;
    let (parameters, declarations, signals, conditions, goals) = Default::default();
    let mut system = System { random, parametric, parameters, declarations, signals, conditions, goals };
    let workers = system.random.pick(&[1, 1, 1, 2, 2, 3]);
    let mut automata: Vec<_> = ["A", "B", "C"][..workers].iter().map(|name| system.worker(name)).collect();
    automata.push(system.supervisor());
    let mut text = String::new();
    for name in system.parameters.clone() {
        text += &match system.random.below(4) {
            kind if whole => format!("param {name}: {}..{};\n", kind.min(1), if name < "t" { 4 } else { 12 }),
            0 | 1 if name < "t" => format!("param {name};\nassume {name} > 0;\n"),
            2 if name < "t" => format!("param {name};\nassume {name} >= 1;\n"),
            _ => format!("param {name};\n"),
        };
    }
    while system.goals.len() > 2 {
        system.goals.remove(system.random.below(system.goals.len()));
    }
    let goals = system.goals.iter().enumerate().map(|(number, goal)| format!("goal g{number}: {goal};\n"));
    text + &system.declarations.concat() + &automata.concat() + &goals.collect::<String>()
}

fn block(head: &str, indent: usize, lines: &[String]) -> String {
    let margin = " ".repeat(indent);
    format!("{margin}{head} {{\n{}{margin}}}\n", lines.concat())
}

fn line(text: impl AsRef<str>) -> String {
    format!("        {};\n", text.as_ref())
}

fn branches(head: &str, branches: &[String]) -> String {
    block(head, 8, &branches.iter().map(|branch| format!("    {}", line(branch))).collect::<Vec<_>>())
}

impl System {
    fn one_in(&mut self, count: usize) -> bool {
        self.random.below(count) == 0
    }

    /// A parameter in some of the cases, and else one of some constants.
    fn bound(&mut self, name: &'static str, percent: usize, constants: &[u32]) -> String {
        if !self.parametric || self.random.below(100) >= percent {
            return self.random.pick(constants).to_string();
        }
        if !self.parameters.contains(&name) {
            self.parameters.push(name);
        }
        name.into()
    }

    /// The invariant and the guard of a periodic step: exact, with jitter, or only bounded.
    fn period(&mut self) -> (String, String) {
        let name = self.random.pick(&["p", "p", "q"]);
        let period = self.bound(name, 45, &[1, 1, 2, 3]);
        match self.random.below(6) {
            0 => (format!("invariant x <= {period} + 1"), format!("x >= {period}")),
            1 => (format!("invariant x <= {period}"), "x > 0".into()),
            _ => (format!("invariant x <= {period}"), format!("x == {period}")),
        }
    }

    /// The intervals of a likely and an unlikely branch, either or both of which may be optional.
    fn odds(&mut self) -> (&'static str, &'static str) {
        self.random.pick(&[
            ("0.9", "0.1"),
            ("[0.8, 0.9]", "[0.1, 0.2]"),
            ("[0.9, 1]", "[0, 0.1]"),
            ("[0, 1]", "[0, 1]"),
        ])
    }

    fn counter(&mut self, worker: &str) -> (String, usize) {
        let (name, top) = (format!("n{worker}"), 1 + self.random.below(4));
        self.declarations.push(format!("var {name}: 0..{top} = 0;\n"));
        self.conditions.push(format!("{name} == {}", self.random.pick(&[0, top])));
        (name, top)
    }

    fn worker(&mut self, name: &str) -> String {
        let ((invariant, due), (likely, unlikely)) = (self.period(), self.odds());
        let mut run = vec![line(&invariant)];
        let mut others = Vec::new();
        match self.random.below(7) {
            // A tick.
            0 | 1 => run.push(line(format!("when {due} -> Run do x := 0"))),
            // A tick that counts, round and round or up to the end of its range.
            2 => {
                let (n, top) = self.counter(name);
                let next = match self.random.below(12) {
                    0 => format!("{n} + 1"),
                    1..6 => format!("min({n} + 1, {top})"),
                    _ => format!("({n} + 1) % {}", top + 1),
                };
                run.push(line(format!("when {due} -> Run do x := 0, {n} := {next}")));
            }
            // A heartbeat that may be lost.
            3 => {
                self.declarations.push(format!("action beat{name};\n"));
                self.signals.push(format!("beat{name}"));
                run.push(branches(
                    &format!("when {due}"),
                    &[format!("{likely} -> Send do x := 0"), format!("{unlikely} -> Run do x := 0")],
                ));
                others.push(block("urgent location Send", 4, &[line(format!("on beat{name} -> Run"))]));
            }
            // A retry, for ever or so many times.
            4 => {
                let (mut guard, mut again) = (format!("when {due}"), format!("{unlikely} -> Run do x := 0"));
                if self.one_in(2) {
                    let (n, top) = self.counter(name);
                    run.push(line(format!("{guard} && {n} == {top} -> Done")));
                    (guard, again) = (format!("{guard} && {n} < {top}"), format!("{again}, {n} := {n} + 1"));
                }
                self.declarations.push(format!("var sent{name}: bool = false;\n"));
                self.conditions.push(format!("!sent{name}"));
                run.push(branches(&guard, &[format!("{likely} -> Done do sent{name} := true"), again]));
                others.push("    location Done;\n".into());
                self.goals.push(format!("{name}.Done"));
            }
            // Work and rest in turns, perhaps under a lock.
            _ => {
                let lock = "var lock: bool = false;\n".to_owned();
                let (take, give) = if self.one_in(2) { (", lock := true", ", lock := false") } else { ("", "") };
                if take.is_empty() {
                    run.push(line(format!("when {due} -> Busy do x := 0")));
                } else {
                    if self.declarations.contains(&lock) {
                        self.goals.push(format!("A.Run && {name}.Busy && !lock"));
                    } else {
                        self.declarations.push(lock);
                        self.conditions.push("!lock".into());
                    }
                    run.push(line(format!("when {due} && !lock -> Busy do x := 0{take}")));
                    run.push(line(format!("when {due} && lock -> Run do x := 0")));
                }
                let work = self.random.pick(&[1, 2]);
                let finish = self.random.pick(&["==", "<="]);
                let busy = [
                    line(format!("invariant x <= {work}")),
                    line(format!("when x {finish} {work} -> Run do x := 0{give}")),
                ];
                others.push(block("location Busy", 4, &busy));
                self.goals.push(format!("{name}.Busy"));
            }
        }
        if self.one_in(8) {
            run.push(branches(&format!("when x > {}", self.random.pick(&[2, 3, 5])), &["0.5 -> Run".into()]));
        }
        block(
            &format!("automaton {name}"),
            0,
            &[vec!["    clock x;\n".into(), block("initial location Run", 4, &run)], others].concat(),
        )
    }

    /// A location that waits for a timeout, after which it raises the alarm or meets a fault.
    fn waiting(&mut self, head: &str, name: &str) -> String {
        let timeout = self.bound("t", 80, &[7, 12, 30, 60]);
        let (mut lines, mut exact) = (Vec::new(), false);
        let mut guard = match self.random.below(6) {
            0 | 1 => {
                lines.push(line(format!("invariant y <= {timeout}")));
                exact = true;
                format!("y == {timeout}")
            }
            2 => format!("y >= {timeout} && y <= {}", self.bound("u", 70, &[10, 40, 70])),
            3 => format!("y > {timeout}"),
            _ => format!("y >= {timeout}"),
        };
        // A designer tests the other automata when a timeout is over, and seldom at the very instant.
        if !self.conditions.is_empty() && self.one_in(if exact { 8 } else { 2 }) {
            guard = format!("{guard} && {}", self.random.pick(&self.conditions));
        }
        let (head_of_edge, (likely, unlikely)) = (format!("when {guard}"), self.odds());
        lines.push(match self.random.below(5) {
            0 | 1 => line(format!("{head_of_edge} -> Alarm")),
            2 => branches(&head_of_edge, &[format!("{likely} -> Alarm"), format!("{unlikely} -> Broken")]),
            _ => branches(&head_of_edge, &["[0.2, 0.4] -> Alarm".into(), format!("[0, 0.5] -> {name}")]),
        });
        for signal in self.signals.clone() {
            lines.push(line(format!("on {signal} -> {name}{}", if self.one_in(4) { "" } else { " do y := 0" })));
        }
        block(&format!("{head} {name}"), 4, &lines)
    }

    fn supervisor(&mut self) -> String {
        let mut lines = vec!["    clock y;\n".to_owned()];
        let listens: Vec<_> = self.signals.iter().map(|signal| line(format!("on {signal} -> Alarm"))).collect();
        if self.one_in(4) {
            let (likely, unlikely) = self.odds();
            let pick = branches("when y == 0", &[format!("{likely} -> Left"), format!("{unlikely} -> Right")]);
            lines.push(block("initial location Start", 4, &[line("invariant y <= 0"), pick]));
            lines.extend([self.waiting("location", "Left"), self.waiting("location", "Right")]);
        } else {
            lines.push(self.waiting("initial location", "Wait"));
        }
        lines.push(block("location Alarm", 4, &listens));
        lines.push(block("location Broken", 4, &[branches("when true", &["0.5 -> Alarm".into()])]));
        self.goals.push("S.Alarm".into());
        block("automaton S", 0, &lines)
    }
}
