//! The rules of `RECODE`, and the values that `COUNT` looks for.

use std::borrow::Cow;

use exprls_syntax::TextRange;
use exprls_syntax::pspp::ast;

use super::Lowering;
use super::expression::Name;
use super::statement::List;
use crate::pspp::eval::format;
use crate::pspp::eval::value::{Pattern, Reading, Value};

pub(crate) struct Recoding {
    pub(crate) sources: List,
    pub(crate) mappings: Vec<Mapping>,
    pub(crate) targets: Option<List>,
    /// `mappings` lacks a rule that has a syntax error.
    pub(crate) has_faulty_rule: bool,
}

pub(crate) struct Counting {
    pub(crate) target: Name,
    pub(crate) criteria: Vec<(List, Vec<Mapping>)>,
}

/// One value or range of a rule, with what it becomes. `(1, 2 = 0)` gives two.
#[derive(Clone)]
pub(crate) struct Mapping {
    pub(crate) pattern: Pattern,
    /// That of the value or range.
    pub(crate) range: TextRange,
    /// `None` is `COPY`.
    pub(crate) result: Option<Value>,
    /// That of the whole rule, with its parentheses.
    pub(crate) rule: TextRange,
    /// The parts that are written as names, and have a value only in a turn of `DO REPEAT`.
    pub(crate) stand_ins: Vec<(Position, Name)>,
}

#[derive(Clone, Copy)]
pub(crate) enum Position {
    Value,
    Low,
    High,
    Result,
}

/// `mappings` with the values of their stand-ins. `None` if one has none.
pub(crate) fn resolved(
    mappings: &[Mapping],
    mut value_of: impl FnMut(&Name) -> Option<Value>,
) -> Option<Cow<'_, [Mapping]>> {
    let mut all = Cow::Borrowed(mappings);
    for (index, written) in mappings.iter().enumerate() {
        for (position, name) in &written.stand_ins {
            let (value, mapping) = (value_of(name)?, &mut all.to_mut()[index]);
            match (position, &mut mapping.pattern) {
                (Position::Result, _) => mapping.result = Some(value),
                (Position::Low, Pattern::Between(end, _))
                | (Position::High, Pattern::Between(_, end)) => *end = value.number()?,
                (_, pattern) => *pattern = Pattern::Is(value),
            }
        }
    }
    Some(all)
}

/// The position of the first mapping that fits, and the new value. Without that, the target stays as it is.
pub(crate) fn recode(mappings: &[Mapping], source: &Reading) -> (Option<usize>, Option<Value>) {
    let position = mappings.iter().position(|it| it.pattern.matches(source));
    let value = match position.map(|it| &mappings[it]) {
        Some(Mapping { pattern: Pattern::Numeral, .. }) => format::convert(&source.value),
        Some(mapping) => Some(mapping.result.as_ref().unwrap_or(&source.value).clone()),
        // A string that is recoded to numbers gives missing where no rule fits it.
        None => {
            let gives_numbers =
                || mappings.iter().flat_map(|it| &it.result).any(|it| !it.is_text());
            (source.value.is_text() && gives_numbers()).then_some(Value::Missing)
        }
    };
    (position, value)
}

impl Recoding {
    /// Whether the first new value that is written out is a string. `None` if there is none.
    pub(crate) fn gives_text(&self) -> Option<bool> {
        self.mappings.iter().find_map(|it| it.result.as_ref()).map(Value::is_text)
    }

    /// Whether we know every rule, whatever the turn of a `DO REPEAT`.
    pub(crate) fn is_plain(&self) -> bool {
        !self.has_faulty_rule && self.mappings.iter().all(|it| it.stand_ins.is_empty())
    }
}

impl Lowering<'_> {
    pub(super) fn recoding(&mut self, node: ast::Recoding) -> Option<Recoding> {
        let (sources, mut mappings) = (self.list(node.sources()?), Vec::new());
        for rule in node.mappings() {
            let mut name = None;
            let result = match rule.new_value() {
                None => Some(Value::Missing),
                Some(word) if self.is_name(word) => {
                    name = Some(self.name(word.0.range));
                    None
                }
                Some(word) if self.is_keyword(word, "COPY") => None,
                Some(value) => Some(self.value(value)?),
            };
            for mut mapping in self.mappings(rule.old())? {
                mapping.stand_ins.extend(name.clone().map(|it| (Position::Result, it)));
                mappings.push(Mapping { result: result.clone(), rule: rule.0.range, ..mapping });
            }
        }
        mappings.shrink_to_fit();
        let targets = node.targets().map(|it| self.list(it));
        Some(Recoding { sources, mappings, targets, has_faulty_rule: node.has_faulty_rule() })
    }

    pub(super) fn counting(&mut self, node: ast::Counting) -> Option<Counting> {
        let target = self.name(node.target());
        let criteria = self.each(node.criteria(), |it, part| {
            Some((it.list(part.variables()?), it.mappings(part.values())?))
        })?;
        Some(Counting { target, criteria })
    }

    /// The values of a list, with no results yet. No list is one with no values.
    pub(super) fn mappings(&mut self, list: Option<ast::ValueList>) -> Option<Vec<Mapping>> {
        self.each(list.into_iter().flat_map(ast::ValueList::items), |it, (low, high)| {
            it.mapping(low, high)
        })
    }

    fn mapping(&mut self, low: ast::Constant, high: Option<ast::Constant>) -> Option<Mapping> {
        const WORDS: &[(&str, Pattern)] = &[
            ("MISSING", Pattern::AnyMissing),
            ("ELSE", Pattern::Else),
            ("CONVERT", Pattern::Numeral),
        ];
        let (range, mut stand_ins) = (low.0.range.cover(high.unwrap_or(low).0.range), Vec::new());
        let pattern = match high {
            None if self.is_name(low) => {
                stand_ins.push((Position::Value, self.name(range)));
                Pattern::Is(Value::Missing)
            }
            None => {
                let word = || WORDS.iter().find(|(word, _)| self.is_keyword(low, word));
                let pattern = self.value(low).map(Pattern::Is).or_else(|| Some(word()?.1.clone()));
                pattern.or_else(|| {
                    self.reject(range, "`THRU` and the highest value must follow this word.")
                })?
            }
            Some(high) => {
                let mut end = |it: ast::Constant, position, words: [&str; 2], furthest: f64| {
                    if self.is_name(it) {
                        stand_ins.push((position, self.name(it.0.range)));
                        return Some(furthest);
                    }
                    let is_open = words.iter().any(|word| self.is_keyword(it, word));
                    let number =
                        self.value(it).and_then(|it| it.number()).or(is_open.then_some(furthest));
                    number.or_else(|| {
                        self.reject(
                            range,
                            "A range with `THRU` takes only numbers. List the values one by one.",
                        )
                    })
                };
                let low = end(low, Position::Low, ["LO", "LOWEST"], f64::NEG_INFINITY)?;
                let high = end(high, Position::High, ["HI", "HIGHEST"], f64::INFINITY)?;
                // PSPP warns of ends in the wrong order, and swaps them.
                Pattern::Between(low.min(high), low.max(high))
            }
        };
        Some(Mapping { pattern, range, result: None, rule: range, stand_ins })
    }

    fn is_name(&self, constant: ast::Constant) -> bool {
        constant.0.first_child().kind == exprls_syntax::kind::NAME
    }
}
