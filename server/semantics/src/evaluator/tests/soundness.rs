//! Random scripts run against a random host, and no run may contradict a value that flow claims.

use fastrand::Rng;

use crate::evaluator::Evaluator;
use crate::testing::{analyze, input};
use crate::{Outcome, Request};

const VARIABLES: usize = 3;

enum Code {
    Number(i32),
    Variable(usize),
    Binary(&'static str, Box<[Code; 2]>),
    Assign(usize, &'static str, Box<Code>),
    /// A function of the host, which runs its arguments as it likes.
    Host(Box<[Code; 2]>),
}

impl Code {
    fn random(rng: &mut Rng, depth: usize) -> Code {
        let pair = |rng: &mut Rng| Box::new([(); 2].map(|()| Code::random(rng, depth - 1)));
        match rng.u8(if depth == 0 { 0..8 } else { 0..24 }) {
            0..4 => Code::Number(rng.i32(0..4)),
            4..8 => Code::Variable(rng.usize(..VARIABLES)),
            8..14 => Code::Binary(["+", "*", "<", "&&", ";"][rng.usize(..5)], pair(rng)),
            14..23 => {
                let operator = ["=", ":=", "+="][rng.usize(..3)];
                Code::Assign(
                    rng.usize(..VARIABLES),
                    operator,
                    Box::new(Code::random(rng, depth - 1)),
                )
            }
            _ => Code::Host(pair(rng)),
        }
    }

    fn print(&self) -> String {
        match self {
            Code::Number(value) => value.to_string(),
            Code::Variable(variable) => format!("v{variable}"),
            Code::Binary(operator, pair) => {
                format!("({} {operator} {})", pair[0].print(), pair[1].print())
            }
            Code::Assign(variable, operator, value) => {
                format!("(v{variable} {operator} {})", value.print())
            }
            Code::Host(pair) => format!("host({}, {})", pair[0].print(), pair[1].print()),
        }
    }
}

struct Model<'a> {
    rng: &'a mut Rng,
    variables: [i32; VARIABLES],
    /// The start and length of each expression that ran, with its value.
    seen: Vec<(usize, usize, i32)>,
}

impl Model<'_> {
    fn value(&mut self, code: &Code, start: usize) -> i32 {
        let value = match code {
            Code::Number(value) => *value,
            Code::Variable(variable) => self.variables[*variable],
            Code::Binary(operator, pair) => {
                let second = start + pair[0].print().len() + operator.len() + 3;
                let (left, right) = (self.value(&pair[0], start + 1), self.value(&pair[1], second));
                match *operator {
                    "+" => left.wrapping_add(right),
                    "*" => left.wrapping_mul(right),
                    "<" => (left < right).into(),
                    "&&" => (left != 0 && right != 0).into(),
                    _ => right,
                }
            }
            Code::Assign(variable, operator, value) => {
                let old = if *operator == "+=" { self.variables[*variable] } else { 0 };
                let new = old.wrapping_add(self.value(value, start + operator.len() + 5));
                self.variables[*variable] = new;
                new
            }
            Code::Host(pair) => {
                let starts = [start + 5, start + pair[0].print().len() + 7];
                for _ in 0..self.rng.usize(..4) {
                    let argument = self.rng.usize(..2);
                    self.value(&pair[argument], starts[argument]);
                }
                self.rng.i32(0..4)
            }
        };
        self.seen.push((start, code.print().len(), value));
        value
    }
}

#[test]
fn no_run_contradicts_a_claimed_value() {
    let (mut rng, mut confirmed) = (Rng::with_seed(11), 0);
    for _ in 0..200 {
        let statements: Vec<Code> = (0..6).map(|_| Code::random(&mut rng, 3)).collect();
        let text = statements.iter().map(Code::print).collect::<Vec<_>>().join(";");
        assert_eq!(input(&Evaluator, &text).parse.errors().count(), 0, "in {text}");
        let analysis = analyze(&Evaluator, &text);
        for _ in 0..4 {
            let variables = [(); VARIABLES].map(|()| rng.i32(0..4));
            let (mut run, mut start) = (Model { rng: &mut rng, variables, seen: Vec::new() }, 0);
            for statement in &statements {
                run.value(statement, start);
                start += statement.print().len() + 1;
            }
            for (start, length, value) in run.seen {
                let range =
                    exprls_syntax::TextRange::at((start as u32).into(), (length as u32).into());
                if let Outcome::Value(claim) = analysis.evaluate(&Request::plain(range)).outcome {
                    assert_eq!(
                        claim.text,
                        value.to_string(),
                        "{} at {start} of {text}",
                        &text[range]
                    );
                    confirmed += usize::from(text[range].contains('v'));
                }
            }
        }
    }
    assert!(confirmed > 2_000, "only {confirmed} claims about variables were put to the test");
}
