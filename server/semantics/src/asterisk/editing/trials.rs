//! Chooses values to try for what an expression reads and nothing supplies.
//!
//! Each operator wishes for values of its operands that would change its result. The wishes are
//! handed down, through quotes, slices and pure functions, until they reach a variable.

use exprls_syntax::asterisk::*;
use exprls_syntax::{Element, Kind, Operation, SyntaxNode, TextRange};
use indexmap::IndexMap;

use crate::asterisk::analysis::File;
use crate::asterisk::catalog::{self, Answer};
use crate::asterisk::eval::engine::regex::Regex;
use crate::asterisk::eval::{Evaluator, Known, MAX_TEXT, slice_bounds};
use crate::asterisk::eval::{functions, pattern};
use crate::asterisk::flow::Mark;
use crate::asterisk::flow::replay::StepState;
use crate::asterisk::lower::text::{PieceKind, Span, Substitution};
use crate::asterisk::{Host, rules};
use crate::eval::trial::OTHER;
use crate::{Trial, Unknown};

const MAX_TRIALS: usize = 8;
/// A longer operand is not evaluated just to learn what it is compared with.
const MAX_CONSTANT: usize = 200;

pub(crate) fn unknowns(file: &File, range: TextRange) -> Vec<Unknown> {
    let node = match file.host {
        Host::Bare => file.parse().elements(IMPLICIT).next().and_then(|it| it.into_node()),
        _ => file.expression_at(range),
    };
    let Some(node) = node.filter(|_| usize::from(range.len()) <= 2 * MAX_TEXT) else {
        return vec![];
    };
    let state = file.state_at(range.start());
    let substitutions = Substitution::within(Element::of(&node));
    let mut search =
        Search { file, state: &state, substitutions: &substitutions, wishes: IndexMap::new() };
    search.explore(&node, &[]);
    // Any moment that we chose would be arbitrary. A call with `--at` tries a real one.
    let is_arbitrary = |(name, wishes): (&String, &Vec<String>)| {
        name == "EPOCH" || is_clock(name) && wishes.iter().all(|it| it == OTHER)
    };
    if search.wishes.iter().any(is_arbitrary) {
        return Vec::new();
    }
    search.wishes.iter().map(|(name, wishes)| search.unknown(name, wishes)).collect()
}

struct Search<'a> {
    file: &'a File,
    state: &'a StepState,
    substitutions: &'a [Substitution],
    wishes: IndexMap<String, Vec<String>>,
}

fn is_clock(name: &str) -> bool {
    name.starts_with("STRFTIME(")
}

fn strings<const N: usize>(values: [&str; N]) -> Vec<String> {
    values.map(String::from).into()
}

/// Whether the name is ready to look up, and not a call that must be pasted or worked out first.
fn is_plain(name: &str) -> bool {
    !name.contains('$')
        || Span::pasted(name).as_reference().function().and_then(functions::find).is_none()
}

/// What the substitution at `position` in `text` must give for the whole to spell `wish`.
fn share(text: Span, position: usize, wish: &str) -> Option<String> {
    let (mut rest, mut pieces, mut passed) = (wish, text.pieces().peekable(), 0);
    while let Some(piece) = pieces.next() {
        if piece.kind == PieceKind::Literal {
            rest = rest.strip_prefix(piece.whole.text)?;
            continue;
        }
        let end = match pieces.peek() {
            Some(next) if next.kind == PieceKind::Literal => rest.find(next.whole.text)?,
            _ => rest.len(),
        };
        if passed == position {
            return Some(rest[..end].into());
        }
        (rest, passed) = (&rest[end..], passed + 1);
    }
    None
}

impl<'a> Search<'a> {
    fn span(&self, node: &SyntaxNode) -> Span<'a> {
        Span::new(self.file.text(), node.text_range(), self.substitutions)
    }

    fn paste(&self, source: &str) -> Option<String> {
        Evaluator::brief(self.file.host, &|name| self.state.value(self.file, name))
            .paste(source)
            .ok()
    }

    /// The value of an operand without its quotes. What is not known is given a likely value, so
    /// that two unknown sides of a comparison can meet.
    fn constant(&self, operand: &SyntaxNode) -> Option<String> {
        let source = Some(self.span(operand).text).filter(|it| it.len() <= MAX_CONSTANT)?;
        let lookup = |name: &str| {
            let likely = if self.is_special(name) { self.typical(name) } else { "1".into() };
            self.state
                .value(self.file, name)
                .or_else(|| is_plain(name).then(|| Known::fact(&likely)))
        };
        Some(
            Evaluator::brief(self.file.host, &lookup)
                .expression(source)
                .ok()?
                .trim_matches('"')
                .into(),
        )
    }

    /// Whether we know what the variable's value looks like.
    fn is_special(&self, name: &str) -> bool {
        self.pattern_of(name).is_some() || matches!(name, "CHANNEL" | "CONTEXT" | "CALLERID(name)")
    }

    fn explore(&mut self, node: &SyntaxNode, wishes: &[String]) {
        let span = self.span(node);
        if span.literal().is_some() {
            return;
        }
        match (node.kind(), Operation::of(&BARE, node)) {
            (_, Some(Operation { operator, operands, .. })) => {
                for (position, operand) in operands.iter().enumerate() {
                    let other =
                        operands.get(usize::from(position == 0)).filter(|_| operands.len() == 2);
                    let other = other.filter(|_| self.span(operand).literal().is_none());
                    let constant = other.and_then(|it| self.constant(it));
                    self.explore(operand, &wishes_of(operator.token, position, constant, wishes));
                }
            }
            (VARIABLE, _) => self.variable(node, wishes),
            (QUOTED | GLUED, _) => {
                // Quotes are no part of a wish, nor is a 0 that guards against an empty number.
                let skipped =
                    usize::from(span.text.starts_with('"') || span.text.starts_with("0$"));
                let text = span.to(span.text.trim_end_matches('"').len()).from(skipped);
                for (position, part) in node.children().enumerate() {
                    let share =
                        |wish: &String| share(text, position, wish).unwrap_or_else(|| wish.clone());
                    self.explore(&part, &wishes.iter().map(share).collect::<Vec<_>>());
                }
            }
            _ => node.children().for_each(|it| self.explore(&it, wishes)),
        }
    }

    fn variable(&mut self, node: &SyntaxNode, wishes: &[String]) {
        let Some(reference) = self.span(node).references().next() else { return };
        let name = reference.subject.text;
        let slice = reference.slice.map(|it| self.paste(it.text).unwrap_or_else(|| "1".into()));
        let (in_subject, in_slice): (Vec<SyntaxNode>, Vec<SyntaxNode>) =
            node.children().partition(|it| it.text_range().start() < reference.subject.end());
        if self.paste(&format!("${{{name}}}")).is_none() {
            let mut wishes = wishes.to_vec();
            if let Some(slice) = slice {
                let base = self.typical(name);
                wishes = wishes.iter().map(|it| overlay(&base, it, &slice)).collect();
                wishes.push(base);
            }
            match reference.arguments.filter(|_| functions::find(reference.name.text).is_some()) {
                Some(arguments) => {
                    self.pure_call(reference.name.text, arguments, &in_subject, &wishes)
                }
                None => self.wish(name, wishes),
            }
        }
        in_slice.iter().for_each(|it| self.explore(it, &strings(["1", "2"])));
    }

    fn pure_call(
        &mut self,
        function: &str,
        arguments: Span,
        inner: &[SyntaxNode],
        wishes: &[String],
    ) {
        let counts =
            || wishes.iter().filter_map(|it| it.parse::<usize>().ok()).filter(|it| *it <= 64);
        let sole = arguments.sole_piece().and_then(|it| it.reference());
        let base = self.typical(sole.map_or("", |it| it.subject.text));
        let parts: Vec<&str> = arguments.arguments(b',').map(|it| it.text).collect();
        let wishes = match function {
            "LEN" => {
                let of_length = |length| {
                    base.chars().chain("0123456789".chars().cycle()).take(length).collect()
                };
                counts().map(of_length).chain([base.clone()]).collect()
            }
            "ISNULL" | "EXISTS" => vec![base, String::new()],
            "REGEX" => {
                let pattern = functions::regex_arguments(arguments.text).map(|it| it.0);
                wishes_of(SEARCH, 0, pattern.and_then(|it| self.paste(&it)), &[])
            }
            "IF" => [strings(["1", "0"]), wishes.to_vec()].concat(),
            "FILTER" => {
                let kept =
                    parts[0].chars().next().filter(char::is_ascii_alphabetic).map(String::from);
                let of_kept = wishes.iter().filter_map(|it| Some(kept.as_ref()?.repeat(it.len())));
                of_kept
                    .take(3)
                    .chain(wishes.iter().take(4).cloned())
                    .chain(strings(["1a"]))
                    .collect()
            }
            "MATH" => strings(["1", "2"]),
            "CUT" | "FIELDQTY" => {
                let separator =
                    parts.get(1).and_then(|it| it.chars().last()).unwrap_or('-').to_string();
                let field = parts.get(2).and_then(|it| it.trim_end_matches('-').parse().ok());
                let list = |item: &str, count: usize| vec![item; count.min(64)].join(&separator);
                let lists: Vec<String> = match function {
                    "CUT" => wishes.iter().map(|it| list(it, field.unwrap_or(1))).collect(),
                    _ => counts().map(|it| list("1", it)).collect(),
                };
                let name = parts[0];
                if self.paste(&format!("${{{name}}}")).is_none() && !name.contains('$') {
                    self.wish(name, [lists, vec![list("1", 2)]].concat());
                }
                strings(["1", "2"])
            }
            _ => {
                let name = parts[0];
                if catalog::function(function)
                    .is_some_and(|it| it.effect == catalog::Effect::ReadsNamed)
                    && self.paste(&format!("${{{name}}}")).is_none()
                    && !name.contains('$')
                {
                    self.wish(name, wishes.to_vec());
                }
                wishes.to_vec()
            }
        };
        inner.iter().for_each(|it| self.explore(it, &wishes));
    }

    fn wish(&mut self, name: &str, wishes: Vec<String>) {
        self.wishes.entry(name.into()).or_default().extend(wishes.into_iter().take(MAX_TRIALS));
    }

    fn pattern_of(&self, name: &str) -> Option<&'a str> {
        let extension = self.state.flow.place.extension.as_deref();
        extension.filter(|it| name == "EXTEN" && pattern::is_pattern(it) && !it.contains('$'))
    }

    fn typical(&self, name: &str) -> String {
        match (self.pattern_of(name), name) {
            (Some(pattern), _) => pattern::example(pattern, 0),
            (_, "CHANNEL") => "PJSIP/200-0000001a".into(),
            (_, "CONTEXT") if !self.state.flow.place.context.is_empty() => {
                self.state.flow.place.context.to_string()
            }
            (_, "CALLERID(name)") => "Ann Lee".into(),
            _ => "5550100".into(),
        }
    }

    fn unknown(&self, name: &str, wishes: &[String]) -> Unknown {
        let reference = Span::pasted(name).as_reference();
        let answer = catalog::answer(&reference);
        let (mut values, others): (Vec<String>, Vec<String>) =
            wishes.iter().filter(|it| !it.is_empty()).cloned().partition(|it| it != OTHER);

        match (answer, self.pattern_of(name)) {
            (Some(Answer::Flag), _) => values = strings(["1", "0"]),
            (_, Some(pattern)) => {
                values.retain(|it| !it.starts_with('_') && pattern::overlap(pattern, it));
                values.extend([0, 1].map(|it| pattern::example(pattern, it)));
            }
            (Some(Answer::Words(words)), _) => {
                let other = words.iter().find(|word| !values.iter().any(|it| it == *word));
                values.extend(other.map(|it| it.to_string()));
            }
            (Some(Answer::Count), _) => {
                values.retain(|it| it.parse::<u64>().is_ok());
                values.extend(strings(["1", "0"]));
            }
            _ if self.is_special(name) => {
                // A lone digit is only our stand-in for something unknown.
                values.retain(|it| !it.bytes().all(|it| it.is_ascii_digit()) || it.len() > 1);
                values.push(self.typical(name));
            }
            _ if name.starts_with("CALLERID(") && !others.is_empty() => {
                values.push(self.typical(name))
            }
            _ if values.is_empty() && others.is_empty() => values = strings(["1", "0"]),
            _ => values.extend(others),
        }
        let is_never_empty = catalog::is_read_only(name)
            || is_clock(name)
            || matches!(answer, Some(Answer::Flag | Answer::Count))
            || self.state.flow.mark(name) == Some(Mark::Filled);
        let is_given =
            reference.arguments.is_some() || name.starts_with("ARG") || self.state.was_set(name);
        let word = if is_given { "empty" } else { "unset" };
        let trap = (!is_never_empty).then(|| Trial::trap("", word));
        let mut unknown = Unknown::new(name, values.iter().map(|it| Trial::of(it)));
        unknown.trials.truncate(MAX_TRIALS);
        unknown.trials.extend(trap);
        unknown
    }
}

/// What the operand at `position` should be tried with. `constant` is the value of the other one,
/// and `outer` holds the wishes for the operation's result.
fn wishes_of(
    operator: Kind,
    position: usize,
    constant: Option<String>,
    outer: &[String],
) -> Vec<String> {
    let number =
        constant.as_deref().filter(|it| it.len() <= 15 && !it.contains(char::is_alphabetic));
    let number = number.and_then(|it| it.parse::<f64>().ok());
    let around = |it: f64| Trial::around(it).map(|it| it.value.to_string());
    match (operator, constant, number) {
        (COLON | SEARCH, Some(pattern), _) if position == 0 => {
            let example = Regex::new(&pattern).map(|it| it.example()).ok();
            example.into_iter().chain(strings([OTHER, "1"])).collect()
        }
        (EQUAL | NOT_EQUAL, Some(constant), Some(number)) => {
            let next = if number == 1.0 { "0".into() } else { around(number)[2].clone() };
            vec![constant, next]
        }
        (_, Some(constant), Some(number)) if rules::is_comparison(operator) => {
            let [_, below, above] = around(number);
            // Counts and lengths are not negative, unless the comparison says that they may be.
            let below =
                Some(below).filter(|_| number != 0.0 || matches!(operator, LESS | GREATER_EQUAL));
            below.into_iter().chain([constant, above]).collect()
        }
        (_, Some(constant), _) if rules::is_comparison(operator) => vec![constant, OTHER.into()],
        _ if rules::is_comparison(operator) => strings(["1", "2"]),
        (SLASH | PERCENT, ..) if position == 1 => strings(["2", "0"]),
        (PLUS | MINUS | STAR | SLASH | PERCENT, _, number) => {
            let results = outer.iter().filter_map(|it| it.parse::<f64>().ok());
            let undo = |result: f64, number: f64| match operator {
                PLUS => result - number,
                MINUS if position == 0 => result + number,
                MINUS => number - result,
                STAR => (result / number).round(),
                SLASH => result * number,
                _ => result,
            };
            let mut values: Vec<f64> =
                results.map(|it| number.map_or(it, |number| undo(it, number))).collect();
            values.extend(match (operator, number) {
                (SLASH | PERCENT, Some(divisor)) => [divisor, (divisor * 1.5).floor()],
                _ => [1.0, 2.0],
            });
            values
                .iter()
                .filter(|it| it.abs() < 1e15)
                .take(MAX_TRIALS)
                .map(|it| (it + 0.0).to_string())
                .collect()
        }
        (QUESTION, ..) if position > 0 => outer.to_vec(),
        (JOIN, ..) => outer.to_vec(),
        _ => strings(["1", "0"]),
    }
}

/// Changes `base` so that slicing it gives `wish`.
fn overlay(base: &str, wish: &str, slice: &str) -> String {
    let (offset, length) = slice_bounds(slice);
    if wish == OTHER || !base.is_ascii() || offset.abs() > 64 {
        return base.into();
    }
    let padded = format!("{base:0<0$}", offset.unsigned_abs() as usize);
    let start = if offset < 0 { padded.len() as i64 + offset } else { offset } as usize;
    // The rest of a number, or of another technology's name, would make a word that nobody has seen.
    let is_word =
        wish.contains(char::is_alphabetic) && start == 0 && length.is_some_and(|it| it >= 0);
    let rest = match length {
        _ if is_word => base
            .find('/')
            .map(|it| &base[it + usize::from(wish.ends_with('/'))..])
            .filter(|_| length == Some(wish.len() as i64)),
        Some(length @ 0..) if length as usize == wish.len() => padded.get(start + wish.len()..),
        Some(length @ ..0) => {
            padded.get(padded.len().saturating_sub(length.unsigned_abs() as usize)..)
        }
        _ => None,
    };
    format!("{}{wish}{}", &padded[..start], rest.unwrap_or_default())
}
