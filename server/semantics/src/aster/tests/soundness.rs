//! Where flow claims a value, every run gives that value.

use fastrand::Rng;

use crate::aster::Aster;
use crate::testing::{analyze, input};
use crate::{Outcome, Request};

/// The last is the parameter of each function, and a global outside them.
const VARIABLES: usize = 4;
const PARAMETER: usize = VARIABLES - 1;
const FUNCTIONS: usize = 2;
const RUNS: usize = 10;

/// A random script, with an interpreter of its own that shares nothing with the real one.
enum Code {
    Number(i64),
    Variable(usize),
    Input,
    Sum(Box<[Code; 2]>),
    /// The flag has it done through a computed name.
    Assign(usize, bool, Box<Code>),
    /// A numbered site whose values are compared.
    Probe(usize, usize),
    Sequence(Vec<Code>),
    /// The two sides of `<`, and the branches.
    If(Box<[Code; 4]>),
    /// `a < b |AND c < d`.
    Both(Box<[Code; 4]>),
    /// The two sides of `<`, the step and the body.
    For(Box<[Code; 4]>),
    Jump(&'static str, Box<Code>),
    Call(usize, Box<Code>),
}

struct Maker<'a> {
    rng: &'a mut Rng,
    probes: usize,
    /// How many functions may be called.
    functions: usize,
    is_in_function: bool,
}

impl Maker<'_> {
    fn expression(&mut self, depth: u32) -> Code {
        match self.rng.u32(..if depth == 0 { 6 } else { 10 }) {
            0..=1 => Code::Number(self.rng.i64(0..3)),
            2..=4 => Code::Variable(self.rng.usize(..VARIABLES)),
            5 => Code::Input,
            6 => self.assignment(depth - 1),
            7 if self.functions > 0 => {
                Code::Call(self.rng.usize(..self.functions), Box::new(self.expression(0)))
            }
            _ => Code::Sum(Box::new([self.expression(depth - 1), self.expression(depth - 1)])),
        }
    }

    fn assignment(&mut self, depth: u32) -> Code {
        Code::Assign(
            self.rng.usize(..VARIABLES),
            self.rng.u32(..16) == 0,
            Box::new(self.expression(depth)),
        )
    }

    fn probe(&mut self) -> Code {
        self.probes += 1;
        Code::Probe(self.probes - 1, self.rng.usize(..VARIABLES))
    }

    fn block(&mut self, depth: u32, is_in_loop: bool) -> Code {
        let statement = |_| match self.rng.u32(..if depth == 0 { 9 } else { 13 }) {
            0 if is_in_loop => {
                Code::Jump(["BREAK", "CONTINUE"][self.rng.usize(..2)], Box::new(Code::Number(0)))
            }
            1 if self.is_in_function => Code::Jump("RETURN", Box::new(self.expression(0))),
            0..=3 => self.assignment(1),
            4 => Code::Both(Box::new([0, 0, 1, 1].map(|it| self.expression(it)))),
            5..=8 => self.probe(),
            9..=11 => {
                let [left, right] = [1, 0].map(|it| self.expression(it));
                Code::If(Box::new([
                    left,
                    right,
                    self.block(depth - 1, is_in_loop),
                    self.block(depth - 1, is_in_loop),
                ]))
            }
            _ => {
                let [left, right, step] = [0, 0, 1].map(|it| self.expression(it));
                let step = Code::Assign(self.rng.usize(..VARIABLES), false, Box::new(step));
                Code::For(Box::new([left, right, step, self.block(depth - 1, true)]))
            }
        };
        let mut statements: Vec<Code> = (0..2 + depth).map(statement).collect();
        statements.push(Code::Number(self.rng.i64(0..2)));
        Code::Sequence(statements)
    }
}

fn print(code: &Code) -> String {
    let all = |parts: &[Code; 4]| parts.each_ref().map(print);
    match code {
        Code::Number(value) => value.to_string(),
        Code::Variable(variable) => format!("v{variable}"),
        Code::Input => "LOAD('n')".into(),
        Code::Sum(both) => format!("({} + {}) % 4", print(&both[0]), print(&both[1])),
        Code::Assign(variable, false, value) => format!("(V{variable} = {})", print(value)),
        Code::Assign(variable, true, value) => format!("({{'V' & {variable}}} = {})", print(value)),
        Code::Probe(_, variable) => format!("00 + V{variable}"),
        Code::Sequence(items) => items.iter().map(print).collect::<Vec<_>>().join("; "),
        Code::If(parts) => {
            let [a, b, then, otherwise] = all(parts);
            format!("IF({a} < {b}, {then}, {otherwise})")
        }
        Code::Both(parts) => {
            let [a, b, c, d] = all(parts);
            format!("{a} < {b} |AND {c} < {d}")
        }
        Code::For(parts) => {
            let [a, b, step, body] = all(parts);
            format!("FOR(0, {a} < {b}, {step}, {body})")
        }
        Code::Jump(word, value) => format!("{word} {}", print(value)),
        Code::Call(function, argument) => format!("F{function}({})", print(argument)),
    }
}

/// A jump with its value. The word is empty for a run that takes too long.
type Stop = (&'static str, i64);

struct Model<'a> {
    rng: &'a mut Rng,
    functions: &'a [Code],
    variables: [i64; VARIABLES],
    steps: usize,
    seen: Vec<(usize, i64)>,
}

impl Model<'_> {
    fn is_less(&mut self, sides: &[Code]) -> Result<bool, Stop> {
        Ok(self.run(&sides[0])? < self.run(&sides[1])?)
    }

    fn run(&mut self, code: &Code) -> Result<i64, Stop> {
        self.steps = self.steps.checked_sub(1).ok_or(("", 0))?;
        Ok(match code {
            Code::Number(value) => *value,
            Code::Variable(variable) => self.variables[*variable],
            Code::Input => self.rng.i64(0..3),
            Code::Sum(both) => (self.run(&both[0])? + self.run(&both[1])?) % 4,
            Code::Assign(variable, _, value) => {
                self.variables[*variable] = self.run(value)?;
                self.variables[*variable]
            }
            Code::Probe(probe, variable) => {
                self.seen.push((*probe, self.variables[*variable]));
                0
            }
            Code::Sequence(items) => items.iter().try_fold(0, |_, it| self.run(it))?,
            Code::If(parts) => {
                let branch = if self.is_less(&parts[..])? { 2 } else { 3 };
                self.run(&parts[branch])?
            }
            Code::Both(parts) => (self.is_less(&parts[..])? && self.is_less(&parts[2..])?).into(),
            Code::For(parts) => {
                while self.is_less(&parts[..])? {
                    match self.run(&parts[3]) {
                        Err(("BREAK", _)) => break,
                        Ok(_) | Err(("CONTINUE", _)) => self.run(&parts[2])?,
                        Err(stop) => return Err(stop),
                    };
                }
                0
            }
            Code::Jump(word, value) => return Err((word, self.run(value)?)),
            Code::Call(function, argument) => {
                let argument = self.run(argument)?;
                let outer = std::mem::replace(&mut self.variables[PARAMETER], argument);
                let result = self.run(&self.functions[*function]);
                self.variables[PARAMETER] = outer;
                result.or_else(|stop| if stop.0 == "RETURN" { Ok(stop.1) } else { Err(stop) })?
            }
        })
    }
}

#[test]
fn a_claimed_value_holds_in_every_run() {
    let (mut rng, mut confirmed) = (Rng::with_seed(11), 0);
    for _ in 0..600 {
        let mut maker = Maker { rng: &mut rng, probes: 0, functions: 0, is_in_function: true };
        let mut functions = Vec::new();
        while maker.functions < FUNCTIONS {
            functions.push(maker.block(1, false));
            maker.functions += 1;
        }
        maker.is_in_function = false;
        let body = maker.block(2, false);
        let (mut seen, mut is_endless) = (Vec::new(), false);
        for _ in 0..RUNS {
            let mut run = Model {
                rng: &mut rng,
                functions: &functions,
                variables: [0, 1, 2, 3],
                steps: 1_000,
                seen,
            };
            is_endless |= run.run(&body).is_err();
            seen = run.seen;
        }
        // An endless loop uses up the whole budget, which would make the test slow.
        if is_endless {
            continue;
        }
        let definitions = functions
            .iter()
            .enumerate()
            .map(|(n, it)| format!("DEFUN('f{n}', 'V{PARAMETER}', {}); ", print(it)));
        let text = format!(
            "V0 = 0; V1 = 1; V2 = 2; V3 = 3; {}{}",
            definitions.collect::<String>(),
            print(&body)
        );
        let analysis = analyze(&Aster, &text);
        let sites = analysis.sites(input(&Aster, &text).parse.range());
        let probes: Vec<_> = sites.iter().filter(|it| text[it.range].starts_with("00 +")).collect();
        seen.sort();
        seen.dedup();
        for (probe, value) in seen {
            if let Outcome::Value(claim) =
                analysis.evaluate(&Request::plain(probes[probe].range)).outcome
            {
                assert_eq!(claim.text, value.to_string(), "probe {probe} of {text}");
                confirmed += 1;
            }
        }
    }
    assert!(confirmed > 500, "only {confirmed} claims were put to the test");
}
