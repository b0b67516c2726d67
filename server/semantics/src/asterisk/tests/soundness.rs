//! Runs random dialplans in a small model of Asterisk, and compares each value that flow claims.

use std::collections::HashMap;
use std::fmt::Write;

use exprls_syntax::{TextRange, TextSize};
use fastrand::Rng;

use crate::asterisk::Host;
use crate::testing::analyze;
use crate::{Outcome, Request};

const NAMES: [&str; 3] = ["A", "B", "C"];
/// In the order in which Asterisk prefers them for a call to 100.
const EXTENSIONS: [&str; 2] = ["100", "_1XX"];

#[derive(Clone, Copy)]
enum Step {
    Assign(usize, i64),
    Add(usize, usize, i64),
    Read(usize),
    Increment(usize),
    MaybeAssign(usize, i64),
    AssignComputed(i64),
    Subroutine,
    MaybeJumpToLabel,
    MaybeJumpTo(usize),
    Hangup,
    Show(usize),
}

impl Step {
    fn random(random: &mut Rng) -> Step {
        let (name, other, number) = (random.usize(..3), random.usize(..3), random.i64(0..9));
        match random.u8(..32) {
            0..8 => Step::Assign(name, number),
            8..13 => Step::Add(name, other, number),
            13 => Step::Read(name),
            14 => Step::Increment(name),
            15 => Step::MaybeAssign(name, number),
            16 => Step::AssignComputed(number),
            17 => Step::Subroutine,
            18 => Step::MaybeJumpToLabel,
            19 => Step::MaybeJumpTo(random.usize(1..12)),
            20 => Step::Hangup,
            _ => Step::Show(name),
        }
    }

    fn source(self) -> String {
        match self {
            Step::Assign(name, number) => format!("Set({}={number})", NAMES[name]),
            Step::Add(name, other, number) => {
                format!("Set(_{}=$[${{{}}} + {number}])", NAMES[name], NAMES[other])
            }
            Step::Read(name) => format!("Read({})", NAMES[name]),
            Step::Increment(name) => format!("NoOp(${{INC({})}})", NAMES[name]),
            Step::MaybeAssign(name, number) => {
                format!("ExecIf(${{COIN}}?Set({}={number}))", NAMES[name])
            }
            Step::AssignComputed(number) => format!("Set(${{NAME}}={number})"),
            Step::Subroutine => "Gosub(sub,s,1)".into(),
            Step::MaybeJumpToLabel => "GotoIf(${COIN}?label)".into(),
            Step::MaybeJumpTo(priority) => format!("GotoIf(${{COIN}}?{priority})"),
            Step::Hangup => "Hangup()".into(),
            Step::Show(name) => format!("NoOp($[${{{}}} + 0])", NAMES[name]),
        }
    }
}

/// Each run gives the extension, the priority and the value of every expression that it meets.
fn run(extensions: &[Vec<Step>; 2], label: usize, random: &mut Rng) -> Vec<(usize, usize, i64)> {
    let (mut values, mut seen) = ([(); 3].map(|_| random.i64(0..9)), Vec::new());
    let (first_match, mut priority) = (random.usize(..2), 1);
    for _ in 0..60 {
        let Some(extension) = (first_match..2).find(|&it| priority <= extensions[it].len()) else {
            break;
        };
        let (step, here) = (extensions[extension][priority - 1], priority);
        priority += 1;
        match step {
            Step::Assign(name, number) => values[name] = number,
            Step::Add(name, other, number) => {
                values[name] = values[other] + number;
                seen.push((extension, here, values[name]));
            }
            Step::Read(name) => values[name] = random.i64(0..9),
            Step::Increment(name) => values[name] += 1,
            Step::MaybeAssign(name, number) if random.bool() => values[name] = number,
            Step::AssignComputed(number) => values[random.usize(..3)] = number,
            Step::Subroutine => values[random.usize(..3)] = random.i64(0..9),
            Step::MaybeJumpToLabel if random.bool() => priority = label,
            Step::MaybeJumpTo(target) if random.bool() => priority = target,
            Step::Hangup => break,
            Step::Show(name) => seen.push((extension, here, values[name])),
            _ => {}
        }
    }
    seen
}

#[test]
fn no_run_contradicts_a_value_that_flow_claims() {
    let (mut random, mut confirmed) = (Rng::with_seed(5), 0);
    for _ in 0..400 {
        let extensions = [random.usize(..8), 12]
            .map(|count| (0..count).map(|_| Step::random(&mut random)).collect::<Vec<_>>());
        let (label, mut text, mut lines) = (random.usize(1..=12), "[a]\n".to_string(), Vec::new());
        for (extension, steps) in extensions.iter().enumerate() {
            for (priority, step) in (1..).zip(steps) {
                let start = TextSize::of(&text);
                let number =
                    if priority == 1 || random.bool() { priority.to_string() } else { "n".into() };
                let name = if priority == label && extension == 1 { "(label)" } else { "" };
                _ = writeln!(
                    text,
                    "exten => {},{number}{name},{}",
                    EXTENSIONS[extension],
                    step.source()
                );
                lines.push(((extension, priority), TextRange::new(start, TextSize::of(&text))));
            }
        }
        let analysis = analyze(&Host::Dialplan, &text);
        let claim = |(place, range)| match analysis
            .evaluate(&Request::plain(analysis.sites(range).first()?.range))
            .outcome
        {
            Outcome::Value(value) => Some((place, value.text)),
            _ => None,
        };
        let claims: HashMap<(usize, usize), String> = lines.into_iter().filter_map(claim).collect();
        for (extension, priority, value) in
            (0..20).flat_map(|_| run(&extensions, label, &mut random))
        {
            if let Some(claimed) = claims.get(&(extension, priority)) {
                assert_eq!(
                    *claimed,
                    value.to_string(),
                    "at {},{priority} of\n{text}",
                    EXTENSIONS[extension]
                );
                confirmed += 1;
            }
        }
    }
    assert!(confirmed > 2_000, "flow claims too little to be put to the test: {confirmed}");
}
