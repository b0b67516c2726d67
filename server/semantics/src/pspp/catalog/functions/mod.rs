//! Functions and `$` variables: how they are named, what they take, and how they are worked out.

mod dates;
mod densities;
mod distributions;
mod numbers;
mod special;
mod strings;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::pspp::eval::format::{Conventions, Direction, Format};
use crate::pspp::eval::value::{Reading, Style, Value};
use crate::{Entry, Example};

pub(crate) static FUNCTIONS: LazyLock<Vec<Function>> = LazyLock::new(|| {
    let groups =
        [numbers::all(), special::all(), strings::all(), dates::all(), distributions::all()];
    groups.into_iter().flatten().map(Function::finished).collect()
});

/// The end of a sentence that starts with an expression, and says why it has no known value.
pub(crate) type Reason = &'static str;

pub(crate) struct Function {
    pub(crate) entry: Entry,
    /// The last one stands for all further arguments too.
    parameters: &'static [Parameter],
    pub(crate) least: usize,
    pub(crate) least_in_ibm: usize,
    pub(crate) most: usize,
    pub(crate) gives: Gives,
    pub(crate) body: Body,
    /// Set if only IBM SPSS has it, to the nearest function of PSPP or to nothing.
    pub(crate) in_pspp: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parameter {
    Number,
    /// A fraction turns missing, with a warning.
    Whole,
    Text,
    /// A number or a string, the same as the other arguments.
    Alike,
    Either,
    /// A variable of either type.
    Variable,
    Format(Direction),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gives {
    Number(Style),
    Text,
    /// What its first argument is.
    Alike,
}

type Formula = dyn Fn(&[f64]) -> Option<f64> + Send + Sync;
type Procedure = dyn Fn(&mut Invocation) -> Result<Value, Reason> + Send + Sync;

pub(crate) enum Body {
    /// A missing or infinite argument gives missing.
    Numeric(Box<Formula>),
    /// Likewise.
    Strict(Box<Procedure>),
    /// It sees missing arguments.
    Lenient(fn(&mut Invocation) -> Result<Value, Reason>),
    /// It takes the suffix `.n`, and sees the arguments that are not missing.
    Statistic(fn(&mut [f64]) -> Option<f64>),
    /// It sees a variable's user-missing value.
    Inspecting(fn(Reading) -> Value),
    /// Its value comes from outside the expression, so that a sample can stand for it.
    Outside(Reason),
}

pub(crate) struct Invocation<'a> {
    pub(crate) function: &'static Function,
    pub(crate) arguments: &'a [Value],
    pub(crate) format: Option<Format>,
    pub(crate) conventions: Conventions,
    pub(crate) warnings: &'a mut Vec<String>,
}

impl<'a> Invocation<'a> {
    /// For an argument that is known to be there, and not missing.
    fn number(&self, index: usize) -> f64 {
        self.arguments[index].number().unwrap_or_default()
    }

    fn text(&self, index: usize) -> &'a [u8] {
        self.text_or(index, b"")
    }

    fn text_or(&self, index: usize, default: &'a [u8]) -> &'a [u8] {
        self.arguments.get(index).and_then(Value::bytes).unwrap_or(default)
    }

    /// `None` if the argument is missing.
    fn whole_or(&self, index: usize, default: i64) -> Option<i64> {
        self.arguments.get(index).map_or(Some(default), |it| it.finite().map(|it| it as i64))
    }

    /// Warns, and gives missing.
    fn complain(&mut self, complaint: impl std::fmt::Display) -> Result<Value, Reason> {
        self.warnings.push(format!("`{}` {complaint}.", self.function.entry.name));
        Ok(Value::Missing)
    }
}

impl Function {
    /// The signature says how many arguments it takes: `[` starts the optional ones, `...` repeats.
    fn new(signature: &'static str, summary: &'static str, body: Body) -> Function {
        let (name, list) = signature.split_once('(').unwrap_or((signature, ")"));
        let count =
            |list: &str| list.split(',').filter(|it| it.contains(char::is_alphabetic)).count();
        let least = count(list.split('[').next().unwrap_or(list));
        Function {
            entry: Entry { name, signature, summary, ..Entry::FUNCTION },
            parameters: &[Parameter::Number],
            least,
            least_in_ibm: least,
            most: if list.contains("...") { usize::MAX } else { count(list) },
            gives: Gives::Number(Style::Plain),
            body,
            in_pspp: None,
        }
    }

    fn numeric(
        signature: &'static str,
        summary: &'static str,
        body: impl Fn(&[f64]) -> Option<f64> + Send + Sync + 'static,
    ) -> Function {
        Function::new(signature, summary, Body::Numeric(Box::new(body)))
    }

    fn strict(
        signature: &'static str,
        summary: &'static str,
        body: impl Fn(&mut Invocation) -> Result<Value, Reason> + Send + Sync + 'static,
    ) -> Function {
        Function::new(signature, summary, Body::Strict(Box::new(body)))
    }

    fn lenient(
        signature: &'static str,
        summary: &'static str,
        body: fn(&mut Invocation) -> Result<Value, Reason>,
    ) -> Function {
        Function::new(signature, summary, Body::Lenient(body))
    }

    fn takes(self, parameters: &'static [Parameter]) -> Function {
        Function { parameters, ..self }
    }

    fn gives(self, gives: Gives) -> Function {
        Function { gives, ..self }
    }

    fn styled(self, style: Style) -> Function {
        self.gives(Gives::Number(style))
    }

    fn ibm_only(self, in_pspp: &'static str) -> Function {
        Function { in_pspp: Some(in_pspp), ..self }
    }

    fn in_ibm_needs_only(self, least_in_ibm: usize) -> Function {
        Function { least_in_ibm, ..self }
    }

    /// Says what missing arguments do.
    fn missing(mut self, sentence: &'static str) -> Function {
        self.entry.types = sentence;
        self
    }

    fn details(mut self, details: &'static str) -> Function {
        self.entry.details = details;
        self
    }

    fn trap(mut self, trap: &'static str) -> Function {
        self.entry.trap = trap;
        self
    }

    fn assumed(mut self, assumed: &'static str) -> Function {
        self.entry.assumed = assumed;
        self
    }

    fn example(mut self, source: &'static str, shown: &'static str) -> Function {
        let earlier = self.entry.examples.iter().map(|it| Example(it.0, it.1));
        self.entry.examples = earlier.chain([Example(source, shown)]).collect::<Vec<_>>().leak();
        self
    }

    fn finished(mut self) -> Function {
        let gives = match self.gives {
            Gives::Number(Style::Truth) => "true or false",
            Gives::Number(Style::Date) => "a date, in seconds since 14 October 1582",
            Gives::Number(Style::Duration) => "a length of time, in seconds",
            Gives::Number(_) => "a number",
            Gives::Text => "a string",
            Gives::Alike => "a number or a string, as it is given",
        };
        let missing = match (self.entry.types, self.parameters) {
            ("", _) if self.most == 0 => "",
            ("", [Parameter::Text]) => "A string is never missing.",
            ("", _) => "A missing argument gives missing.",
            (sentence, _) => sentence,
        };
        let system = if self.in_pspp.is_some() { " Only IBM SPSS has it." } else { "" };
        self.entry.types = format!("Gives {gives}. {missing}{system}").leak().trim_end();
        self
    }

    pub(crate) fn name(&self) -> &'static str {
        self.entry.name
    }

    pub(crate) fn parameter(&self, index: usize) -> Parameter {
        self.parameters[index.min(self.parameters.len() - 1)]
    }
}

/// A function as a call names it.
#[derive(Clone, Copy)]
pub(crate) struct Callee {
    pub(crate) function: &'static Function,
    /// The suffix of `MEAN.3`.
    pub(crate) least_valid: Option<u32>,
    /// Only IBM SPSS reads the name so.
    pub(crate) is_loosely_spelled: bool,
}

impl Callee {
    /// `name` is in upper case.
    pub(crate) fn named(name: &str) -> Option<Callee> {
        static BY_NAME: LazyLock<FxHashMap<&str, &Function>> =
            LazyLock::new(|| FUNCTIONS.iter().map(|it| (it.name(), it)).collect());
        let suffix = name.rsplit_once('.').and_then(|(name, n)| Some((name, n.parse().ok()?)));
        let (name, least_valid) = suffix.map_or((name, None), |(name, n)| (name, Some(n)));
        let callee =
            |function, is_loosely_spelled| Callee { function, least_valid, is_loosely_spelled };
        if let Some(function) = BY_NAME.get(name) {
            return Some(callee(function, false));
        }
        let fitting = |fits: fn(&str, &str) -> bool| {
            FUNCTIONS.iter().filter(move |it| {
                it.name().as_bytes().first() == name.as_bytes().first()
                    && it.name().split('.').count() == name.split('.').count()
                    && it
                        .name()
                        .split('.')
                        .zip(name.split('.'))
                        .all(|(full, part)| fits(full, part))
            })
        };
        let cut = fitting(|full, part| full.starts_with(part) && part.len() >= full.len().min(3))
            .filter(|it| !matches!(it.name(), "DATEDIFF" | "DATESUM" | "VALUELABEL"))
            .min_by_key(|it| (it.in_pspp.is_some(), it.name()));
        // IBM SPSS seems to read only the start of a name: `SYSMISS` and `CHAR.LENGHT` work.
        let shared =
            |it: &Function| it.name().bytes().zip(name.bytes()).take_while(|(a, b)| a == b).count();
        let loose = || {
            fitting(|full, part| {
                full == part || full.get(..4).is_some_and(|it| part.starts_with(it))
            })
            .filter(|_| !name.starts_with('$'))
            .max_by_key(|it| shared(it))
            .or_else(|| BY_NAME.get("UPCASE").copied().filter(|_| name.starts_with("UPPE")))
        };
        cut.map(|it| callee(it, false)).or_else(|| loose().map(|it| callee(it, true)))
    }
}
