//! Chooses values to try for what an expression reads and does not know.

use chrono::Datelike;
use exprls_syntax::pspp::{MINUS, PLUS, SLASH, STAR};
use indexmap::IndexMap;

use super::lens::is_condition_of;
use crate::eval::trial::OTHER;
use crate::pspp::catalog::functions::{Function, Parameter};
use crate::pspp::catalog::operators::{is_comparison, is_logical};
use crate::pspp::eval::calendar::{self, DAY};
use crate::pspp::eval::value::{Pattern, Storage, Style, Value, unpadded};
use crate::pspp::eval::{Environment, NO_VALUE};
use crate::pspp::flow::samples::sample_key;
use crate::pspp::flow::scope::{Lookup, Scope};
use crate::pspp::flow::{Binding, Replacements, World};
use crate::pspp::lower::expression::{Binary, Expression, Form, Key};
use crate::pspp::lower::statement::Command;
use crate::pspp::program::Placed;
use crate::{Sample, Trial, Unknown};

/// More values than this for one variable only slow the search down.
const MOST_VALUES: usize = 12;

pub(crate) fn of(placed: Placed, expression: &Expression) -> Vec<Unknown> {
    let mut counts = [0; 2];
    let unknown = |found: Found| {
        let count = &mut counts[usize::from(found.want.is_date)];
        *count += 1;
        found.unknown(*count - 1)
    };
    find(placed, expression).map(unknown).collect()
}

/// The labelled values of the variables that are tried.
pub(crate) fn labels(placed: Placed, expression: &Expression) -> Vec<(Sample, String)> {
    let of_variable = |found: Found| {
        let labels = found.binding.variable().map_or(&[][..], |it| it.labels()).iter().rev();
        let labelled = |(value, label): &(Value, _)| {
            (Sample::new(&found.name, &trial(value, false).value), format!("{label}"))
        };
        labels.map(labelled).collect::<Vec<_>>()
    };
    find(placed, expression).flat_map(of_variable).collect()
}

fn find<'a>(
    placed: Placed<'a>,
    expression: &Expression,
) -> impl Iterator<Item = Found<'a>> + use<'a> {
    let mut finder = Finder {
        scope: placed.scope,
        lookup: placed.scope.lookup(World::Assumed),
        found: IndexMap::new(),
        alike: Vec::new(),
    };
    let want = match &placed.statement.command {
        _ if is_condition_of(placed, expression) => Want::truth(),
        Command::Assign(it) if it.value.range == expression.range => Want {
            is_text: matches!(placed.scope.binding(&it.target).storage(), Storage::Text(_)),
            ..Want::default()
        },
        _ => Want::default(),
    };
    finder.visit(expression, want);
    finder.share_types();
    finder.found.into_values()
}

/// What the place of an expression says about the values worth giving it.
#[derive(Clone, Default)]
struct Want {
    is_text: bool,
    is_date: bool,
    /// Values at which the result changes, so that their neighbours are worth trying too.
    limits: Vec<Value>,
    /// Values that make sense here.
    typical: Vec<Value>,
    /// Values that go wrong here, tried after the others.
    awkward: Vec<Value>,
}

impl Want {
    fn numbers<const N: usize>(numbers: [f64; N]) -> Want {
        Want { typical: numbers.map(Value::Number).into(), ..Want::default() }
    }

    fn truth() -> Want {
        Want::numbers([1.0, 0.0])
    }

    fn text() -> Want {
        Want { is_text: true, ..Want::default() }
    }

    fn date() -> Want {
        Want { is_date: true, ..Want::default() }
    }

    fn limited(limits: impl IntoIterator<Item = Value>) -> Want {
        let limits: Vec<Value> =
            limits.into_iter().filter(|it| *it != Value::Missing).take(MOST_VALUES).collect();
        Want { is_text: limits.iter().any(Value::is_text), limits, ..Want::default() }
    }

    /// For an operand from which `undo` leads back to the values wanted of the result.
    fn through(&self, undo: impl Fn(f64) -> f64) -> Want {
        let undone =
            self.limits.iter().filter_map(Value::number).map(undo).filter(|it| it.is_finite());
        // Twelve digits drop the noise of the division.
        Want::limited(undone.filter_map(|it| format!("{it:.11e}").parse().ok()).map(Value::Number))
    }
}

struct Found<'a> {
    name: String,
    binding: &'a Binding,
    want: Want,
}

struct Finder<'a> {
    scope: Scope<'a>,
    lookup: Lookup<'a>,
    found: IndexMap<Key, Found<'a>>,
    /// Pairs that must have one type.
    alike: Vec<[Key; 2]>,
}

impl<'a> Finder<'a> {
    fn note_alike(&mut self, one: &Expression, other: &Expression) {
        let key = |it: &Expression| match it.bare().as_variable() {
            Some(name) => Some(name.key.clone()),
            None => it.bare().is_outside().then(|| sample_key(&self.source(it.bare()))),
        };
        let pair = key(one).zip(key(other)).filter(|_| self.alike.len() < 4 * MOST_VALUES);
        self.alike.extend(pair.map(<[Key; 2]>::from));
    }

    /// What is compared with text is text, and both sides get a value in which they can meet.
    fn share_types(&mut self) {
        let shared = Value::text("abc");
        for pair in self.alike.iter().cycle().take(self.alike.len().pow(2)) {
            let is_text =
                pair.iter().any(|it| self.found.get(it).is_some_and(|it| it.want.is_text));
            for key in pair {
                let Some(Found { want, .. }) = self.found.get_mut(key).filter(|_| is_text) else {
                    continue;
                };
                want.is_text = true;
                if !want.typical.contains(&shared) {
                    want.typical.insert(0, shared.clone());
                }
            }
        }
    }

    fn source(&self, expression: &Expression) -> String {
        self.scope.text[expression.range].split_whitespace().collect()
    }

    fn visit(&mut self, expression: &Expression, want: Want) {
        let (scope, source) = (self.scope, &self.scope.text[expression.range]);
        match &expression.form {
            Form::Variable(name) => self.variable(&name.key, source, scope.binding(name), want),
            Form::Range(ends) => {
                let Binding::Members(members) = scope.binding(&ends[0]) else { return };
                for (key, binding) in members.iter() {
                    self.variable(
                        key,
                        binding.variable().map_or(key, |it| &it.spelling),
                        binding,
                        want.clone(),
                    );
                }
            }
            Form::Group(inner) => self.visit(inner, want),
            Form::Prefix(operator, operand) => self.visit(
                operand,
                if is_logical(*operator) { Want::truth() } else { want.through(|it| -it) },
            ),
            Form::Binary(binary) => self.binary(binary, &want),
            Form::Call(call) if scope.hides_function(&call.name) => self.outside(expression, want),
            _ if expression.is_outside() => self.outside(expression, want),
            _ => {
                let Some((function, arguments)) = expression.as_built_in() else { return };
                let constants: Vec<Option<Value>> =
                    arguments.iter().take(2 * MOST_VALUES).map(|it| self.constant(it)).collect();
                let has_text = want.is_text || arguments.iter().any(|it| scope.is_text(it));
                for (position, argument) in arguments.iter().enumerate() {
                    let mut want = argument_want(function, position, arguments, &constants, &want);
                    want.is_text = match function.parameter(position) {
                        Parameter::Alike => has_text,
                        parameter => parameter == Parameter::Text,
                    };
                    self.visit(argument, want);
                }
            }
        }
    }

    /// A long operand is not tried, so that a long chain stays linear.
    fn constant(&self, expression: &Expression) -> Option<Value> {
        let mut budget = Scope::small_budget(expression);
        let is_short = expression.range.len() < 200.into();
        is_short.then(|| {
            self.scope
                .evaluator(self.scope.lookup(World::Assumed), &mut budget)
                .result(expression)
                .ok()
        })?
    }

    fn binary(&mut self, binary: &Binary, want: &Want) {
        if is_comparison(binary.operator) {
            self.note_alike(&binary.left, &binary.right);
        }
        for (is_left, (side, other)) in [true, false].into_iter().zip(binary.sides()) {
            let constant = self.constant(other);
            let is_date =
                || other.range.len() < 200.into() && self.scope.style_of(other) == Style::Date;
            let mut want = match (binary.operator, constant.as_ref().and_then(Value::number)) {
                (operator, _) if is_logical(operator) => Want::truth(),
                (operator, _) if is_comparison(operator) => {
                    let shared = if constant.is_none() {
                        vec![Value::Number(1.0), Value::Number(2.0)]
                    } else {
                        Vec::new()
                    };
                    let want = Want::limited(constant);
                    Want {
                        is_text: want.is_text || self.scope.is_text(other),
                        is_date: is_date(),
                        typical: shared,
                        ..want
                    }
                }
                (PLUS, Some(known)) => want.through(|it| it - known),
                (MINUS, Some(known)) => {
                    want.through(|it| if is_left { it + known } else { known - it })
                }
                (STAR, Some(known)) => want.through(|it| it / known),
                (SLASH, Some(known)) => {
                    want.through(|it| if is_left { it * known } else { known / it })
                }
                (PLUS | MINUS, None) if is_left => {
                    Want { is_date: want.is_date || is_date(), ..want.through(|it| it) }
                }
                (PLUS | MINUS, None) if !want.limits.is_empty() => Want::numbers([0.0, 1.0]),
                (SLASH | STAR, None) if !want.limits.is_empty() => {
                    if is_left {
                        want.through(|it| it)
                    } else {
                        Want::numbers([1.0, 2.0])
                    }
                }
                _ => Want::default(),
            };
            want.is_date |= binary.operator == MINUS && is_date();
            if binary.operator == SLASH && !is_left {
                want.awkward.push(Value::Number(0.0));
            }
            self.visit(side, want);
        }
    }

    fn variable(&mut self, key: &Key, name: &str, binding: &'a Binding, want: Want) {
        if self.lookup.read(key, binding) == Err(NO_VALUE) {
            self.add(key.clone(), name, binding, want);
        }
    }

    fn outside(&mut self, expression: &Expression, mut want: Want) {
        if self.lookup.outside(expression).is_some() {
            return;
        }
        let source = self.source(expression);
        if let Some((function, [variable, ..])) = expression.as_built_in()
            && function.name() == "LAG"
        {
            self.note_alike(expression, variable);
        }
        want.is_text |= self.scope.is_text(expression);
        want.is_date |= self.scope.style_of(expression) == Style::Date;
        match expression.as_built_in().map(|(it, _)| it.name()) {
            Some("$CASENUM") => want.typical = vec![Value::Number(1.0), Value::Number(2.0)],
            // Any moment that we chose would be arbitrary.
            Some("$TIME" | "$DATE" | "$DATE11" | "$JDATE") => return,
            // A made-up draw or score tells nothing.
            Some(name)
                if name != "LAG"
                    && name != "VALUELABEL"
                    && !name.starts_with('$')
                    && want.limits.is_empty() =>
            {
                return;
            }
            _ => {}
        }
        self.add(sample_key(&source), &source, &Binding::Free, want);
    }

    fn add(&mut self, key: Key, name: &str, binding: &'a Binding, want: Want) {
        let all = &mut self
            .found
            .entry(key)
            .or_insert_with(|| Found { name: name.into(), binding, want: Want::default() })
            .want;
        all.is_text |= want.is_text;
        all.is_date |= want.is_date;
        for (all, more) in [
            (&mut all.limits, want.limits),
            (&mut all.typical, want.typical),
            (&mut all.awkward, want.awkward),
        ] {
            all.extend(more);
            all.truncate(MOST_VALUES);
        }
    }
}

/// `constants` are the known values of the first arguments, and `result` is what is wanted of the call.
fn argument_want(
    function: &Function,
    position: usize,
    arguments: &[Expression],
    constants: &[Option<Value>],
    result: &Want,
) -> Want {
    let constant = |position: usize| constants.get(position).cloned().flatten();
    let name = function.name().trim_start_matches("CHAR.");
    let parameter =
        function.entry.signature.split(['(', ',']).nth(position + 1).unwrap_or_default();
    match (name, position, parameter.trim_matches(|it: char| !it.is_alphabetic())) {
        ("ANY" | "RANGE", 0, _) => Want::limited(constants[1..].iter().flatten().cloned()),
        ("ANY" | "RANGE", ..) => Want {
            typical: vec![Value::Number(1.0), Value::Number(2.0)],
            ..Want::limited(constant(0))
        },
        ("SUM", 1.., _) if !result.limits.is_empty() => Want::numbers([0.0, 1.0]),
        (
            "SUM" | "MEAN" | "MEDIAN" | "MIN" | "MAX" | "ABS" | "VALUE" | "LTRIM" | "RTRIM"
            | "UPCASE" | "LOWER",
            ..,
        ) => result.clone(),
        ("RND" | "TRUNC", 0, _) => {
            Want { typical: vec![Value::Number(2.5), Value::Number(7.25)], ..result.clone() }
        }
        ("INDEX" | "RINDEX" | "REPLACE", 0, _) => {
            let sought = constant(1);
            let within = sought.as_ref().and_then(Value::bytes).map(|it| [b"ab ", it].concat());
            Want::limited(within.map(Value::text).into_iter().chain(sought))
        }
        ("LENGTH", ..) => {
            let lengths = result
                .limits
                .iter()
                .filter_map(Value::number)
                .filter(|it| (0.0..40.0).contains(it));
            Want::limited(
                lengths
                    .flat_map(|it| [0, 1].map(|more| Value::text("x".repeat(it as usize + more)))),
            )
        }
        ("SUBSTR", 0, _) => {
            let skipped = constant(1)
                .and_then(|it| it.number())
                .map_or(0, |it| (it as usize).clamp(1, 200) - 1);
            let shifted =
                |it: &Value| Some(Value::text([&b"0".repeat(skipped), it.bytes()?].concat()));
            let typical = if result.typical.iter().any(Value::is_text) || !result.limits.is_empty()
            {
                &result.typical[..]
            } else {
                &[Value::text("ABCDEFGHIJ")]
            };
            Want {
                typical: typical.iter().filter_map(shifted).collect(),
                ..Want::limited(result.limits.iter().filter_map(shifted))
            }
        }
        ("NUMBER", 0, _) => {
            let Some(Form::Format(format)) = arguments.get(1).map(|it| &it.form) else {
                return Want::text();
            };
            let examples =
                if format.style() == Style::Date { [date(0), date(1)] } else { [20.0, 7.0] };
            let numbers = result.limits.iter().filter_map(Value::number).chain(examples);
            let written = |number: f64| match format.style() {
                Style::Plain => Some(number.to_string()),
                _ => format.write(Some(number), Default::default()),
            };
            Want {
                typical: numbers.filter_map(written).map(|it| Value::text(it.trim())).collect(),
                ..Want::text()
            }
        }
        ("STRING", 0, _) if matches!(arguments.get(1).map(|it| &it.form), Some(Form::Format(it)) if it.style() == Style::Date) => {
            Want::date()
        }
        ("XDATE.YEAR", ..) => {
            let years = result
                .limits
                .iter()
                .filter_map(Value::number)
                .filter(|it| (1583.0..9999.0).contains(it));
            Want {
                is_date: true,
                ..Want::limited(
                    years.map(|it| {
                        Value::Number(calendar::day_number(it as i64, 1, 1) as f64 * DAY)
                    }),
                )
            }
        }
        (.., "date" | "later" | "earlier") => Want::date(),
        (.., "year") => Want::numbers([2024.0, 1990.0]),
        (.., "month" | "quarter") => Want::numbers([3.0, 1.0]),
        (.., "day" | "week") => Want::numbers([15.0, 1.0]),
        (.., "time") => Want::numbers([129_600.0, 3_600.0]),
        (.., "p" | "chance") => Want::numbers([0.5, 0.95]),
        _ => Want::default(),
    }
}

/// Dates that get earlier, so that a first less a second is mostly positive.
fn date(position: usize) -> f64 {
    let (year, month, day) = [(2024, 3, 15), (1990, 7, 1), (1975, 11, 20)][position % 3];
    calendar::day_number(year, month, day) as f64 * DAY
}

impl Found<'_> {
    /// `position` keeps variables about which nothing is said from all getting the same value.
    fn unknown(self, position: usize) -> Unknown {
        let Found { name, binding, mut want } = self;
        let variable = binding.variable();
        if let Binding::StandIn(replacements) = binding
            && let Replacements::Constants(values) = &**replacements
            && !values.is_empty()
        {
            return Unknown::new(
                &name,
                values.iter().take(MOST_VALUES).map(|it| Trial::of(&it.literal())),
            );
        }
        let is_text = match binding.storage() {
            Storage::Unknown => want.is_text,
            storage => storage != Storage::Number,
        };
        let is_date = want.is_date
            || variable.and_then(|it| it.format).is_some_and(|it| it.style() == Style::Date);
        if is_date {
            want.typical = [position, position + 1].map(|it| Value::Number(date(it))).into();
        }
        want.typical.extend(
            variable.iter().flat_map(|it| it.labels()).take(3).map(|(value, _)| value.clone()),
        );
        if want.limits.is_empty() && want.typical.iter().all(|it| it.is_text() != is_text)
            || is_text
        {
            want.typical.extend(match is_text {
                true if !want.limits.is_empty() => [OTHER; 2].map(Value::text),
                true => [["abc", "wxyz"], ["wxyz", "abc"]][position % 2].map(Value::text),
                false => [[10.0, 3.0], [4.0, 7.0], [5.0, 2.0], [8.0, 1.0]][position % 4]
                    .map(Value::Number),
            });
        }
        let mut trials = Vec::new();
        let fits = |it: &&Value| it.is_text() == is_text;
        for limit in want.limits.iter().filter(fits) {
            match limit {
                Value::Number(number) if is_date => trials
                    .extend([0.0, -DAY, DAY].map(|it| trial(&Value::Number(number + it), true))),
                Value::Number(number) => trials.extend(Trial::around(*number)),
                _ => trials.push(trial(limit, false)),
            }
        }
        trials.extend(
            want.typical.iter().chain(&want.awkward).filter(fits).map(|it| trial(it, is_date)),
        );
        if let Some(Pattern::Is(value)) =
            variable.and_then(|it| it.missing.as_ref()?.first()).filter(|_| !is_text)
        {
            trials.push(Trial::of(&value.literal()));
        }
        if name.eq_ignore_ascii_case("$CASENUM") {
            trials.retain(|it| it.value.parse::<u32>().is_ok_and(|it| it > 0));
        } else if is_text {
            trials.retain(|it| it.value != "''");
            trials.push(Trial::trap("''", "blank"));
        } else if !name.starts_with('$') {
            trials.push(Trial::trap("$SYSMIS", "missing"));
        }
        Unknown::new(&name, trials)
    }
}

fn trial(value: &Value, is_date: bool) -> Trial {
    let date = value
        .number()
        .filter(|it| is_date && *it >= DAY && it % DAY == 0.0)
        .and_then(calendar::date_of);
    Trial::of(&match (date, value.bytes()) {
        (Some(date), _) => format!("DATE.DMY({},{},{})", date.day(), date.month(), date.year()),
        (_, Some(text)) => Value::text(unpadded(text)).literal(),
        _ => value.literal(),
    })
}
