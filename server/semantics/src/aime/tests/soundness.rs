//! Where flow claims a value, every run gives that value.

use fastrand::Rng;

use crate::aime::Aime;
use crate::testing::{analyze, input};
use crate::{Outcome, Request};

const VARIABLES: usize = 3;
const RUNS: usize = 8;

/// A random program, with an interpreter of its own that shares nothing with the real one.
enum Code {
    Number(i64),
    Variable(usize),
    Input,
    Binary(&'static str, Box<[Code; 2]>),
    Assign(usize, Box<Code>),
    /// A call of a function that adds 1 by reference, or of an unknown one that stores an input.
    Change(usize, bool),
    /// A numbered site whose values are compared.
    Probe(usize, usize),
    If(Vec<(Code, Vec<Code>)>),
    /// The test, the body, and whether the test comes first.
    Loop(Box<Code>, Vec<Code>, bool),
    Break,
}

fn expression(rng: &mut Rng, depth: u32) -> Code {
    match rng.u32(..if depth == 0 { 6 } else { 10 }) {
        0..=1 => Code::Number(rng.i64(0..3)),
        2..=4 => Code::Variable(rng.usize(..VARIABLES)),
        5 => Code::Input,
        6 => Code::Assign(rng.usize(..VARIABLES), Box::new(expression(rng, depth - 1))),
        _ => {
            let operator = ["+", "-", "<", "&&"][rng.usize(..4)];
            Code::Binary(
                operator,
                Box::new([expression(rng, depth - 1), expression(rng, depth - 1)]),
            )
        }
    }
}

fn block(rng: &mut Rng, depth: u32, is_in_loop: bool, probes: &mut usize) -> Vec<Code> {
    let statement = |_| match rng.u32(..if depth == 0 { 7 } else { 10 }) {
        0 if is_in_loop => Code::Break,
        0..=2 => Code::Assign(rng.usize(..VARIABLES), Box::new(expression(rng, 1))),
        3 => Code::Change(rng.usize(..VARIABLES), rng.bool()),
        4..=6 => {
            *probes += 1;
            Code::Probe(*probes - 1, rng.usize(..VARIABLES))
        }
        7..=8 => {
            let arms = 0..rng.usize(1..4);
            Code::If(
                arms.map(|_| (expression(rng, 1), block(rng, depth - 1, is_in_loop, probes)))
                    .collect(),
            )
        }
        _ => Code::Loop(
            Box::new(expression(rng, 1)),
            block(rng, depth - 1, true, probes),
            rng.bool(),
        ),
    };
    (0..2 + depth).map(statement).collect()
}

fn print_block(block: &[Code]) -> String {
    format!("{{ {} }}", block.iter().map(|it| print(it) + ";").collect::<String>())
}

fn print(code: &Code) -> String {
    match code {
        Code::Number(value) => value.to_string(),
        Code::Variable(variable) => format!("v{variable}"),
        Code::Input => "drand(2)".into(),
        Code::Binary(operator, both) => {
            format!("({} {operator} {})", print(&both[0]), print(&both[1]))
        }
        Code::Assign(variable, value) => format!("(v{variable} = {})", print(value)),
        Code::Change(variable, is_own) => {
            format!("{}(v{variable})", if *is_own { "bump" } else { "fetch" })
        }
        Code::Probe(_, variable) => format!("+v{variable}"),
        Code::If(arms) => {
            let arms = arms
                .iter()
                .map(|(test, body)| format!("if ({}) {}", print(test), print_block(body)));
            arms.collect::<Vec<_>>().join(" el")
        }
        Code::Loop(test, body, true) => format!("while ({}) {}", print(test), print_block(body)),
        Code::Loop(test, body, false) => {
            format!("do {} while ({})", print_block(body), print(test))
        }
        Code::Break => "break".into(),
    }
}

enum Stop {
    Break,
    TooLong,
}

struct Model<'a> {
    rng: &'a mut Rng,
    variables: [i64; VARIABLES],
    steps: usize,
    seen: Vec<(usize, i64)>,
}

impl Model<'_> {
    fn block(&mut self, block: &[Code]) -> Result<(), Stop> {
        block.iter().try_for_each(|it| self.run(it).map(drop))
    }

    fn run(&mut self, code: &Code) -> Result<i64, Stop> {
        self.steps = self.steps.checked_sub(1).ok_or(Stop::TooLong)?;
        match code {
            Code::Number(value) => return Ok(*value),
            Code::Variable(variable) => return Ok(self.variables[*variable]),
            Code::Input => return Ok(self.rng.i64(0..3)),
            Code::Binary(operator, both) => {
                let (left, right) = (self.run(&both[0])?, self.run(&both[1])?);
                return Ok(match *operator {
                    "+" => left.wrapping_add(right),
                    "-" => left.wrapping_sub(right),
                    "<" => (left < right).into(),
                    _ => (left != 0 && right != 0).into(),
                });
            }
            Code::Assign(variable, value) => {
                self.variables[*variable] = self.run(value)?;
                return Ok(self.variables[*variable]);
            }
            Code::Change(variable, true) => {
                self.variables[*variable] = self.variables[*variable].wrapping_add(1)
            }
            Code::Change(variable, false) => self.variables[*variable] = self.rng.i64(0..3),
            Code::Probe(probe, variable) => self.seen.push((*probe, self.variables[*variable])),
            Code::If(arms) => {
                for (test, body) in arms {
                    if self.run(test)? != 0 {
                        self.block(body)?;
                        break;
                    }
                }
            }
            Code::Loop(test, body, tests_first) => {
                let mut is_test_due = *tests_first;
                while !std::mem::replace(&mut is_test_due, true) || self.run(test)? != 0 {
                    match self.block(body) {
                        Err(Stop::Break) => break,
                        other => other?,
                    }
                }
            }
            Code::Break => return Err(Stop::Break),
        }
        Ok(0)
    }
}

#[test]
fn a_claimed_value_holds_in_every_run() {
    let (mut rng, mut confirmed) = (Rng::with_seed(7), 0);
    for _ in 0..400 {
        let body = block(&mut rng, 2, false, &mut 0);
        let mut seen = Vec::new();
        let mut is_endless = false;
        for _ in 0..RUNS {
            let mut run = Model { rng: &mut rng, variables: [0, 1, 2], steps: 2_000, seen };
            is_endless |= run.block(&body).is_err();
            seen = run.seen;
        }
        // An endless loop uses up the whole budget, which would make the test slow.
        if is_endless {
            continue;
        }
        let text = format!(
            "void bump(integer &n) {{ n += 1; }} void main(void) {{ integer v0, v1, v2; v0 = 0; v1 = 1; v2 = 2; {} }}",
            print_block(&body)
        );
        let analysis = analyze(&Aime, &text);
        let sites = analysis.sites(input(&Aime, &text).parse.range());
        let probes = sites.iter().filter(|it| text[it.range].starts_with("+v"));
        let claims: Vec<_> =
            probes.map(|it| analysis.evaluate(&Request::plain(it.range)).outcome).collect();
        for (probe, value) in seen {
            if let Outcome::Value(claim) = &claims[probe] {
                assert_eq!(claim.text, value.to_string(), "probe {probe} of {text}");
                confirmed += 1;
            }
        }
    }
    assert!(confirmed > 1_000, "only {confirmed} claims were put to the test");
}
