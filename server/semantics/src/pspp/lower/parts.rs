//! Lowers variable lists, values and formats. A method gives `None` for what has no meaning to us.

use exprls_syntax::TextRange;
use exprls_syntax::pspp::ast::{self, ListItem, Literal};
use exprls_syntax::pspp::is_word;
use smol_str::SmolStr;

use super::Lowering;
use super::expression::key_of;
use super::statement::{Declaration, Item, List, numbered_names};
use crate::pspp::eval::format::Format;
use crate::pspp::eval::value::{Pattern, Value};

/// The name of a file, or a label.
pub(super) fn string(constant: ast::Constant, text: &str) -> Option<SmolStr> {
    let Literal::Text(bytes) = constant.literal(text)? else { return None };
    Some(String::from_utf8_lossy(&bytes).into())
}

impl Lowering<'_> {
    pub(super) fn list(&mut self, list: ast::VariableList) -> List {
        // Statements are kept, and most lists have one item.
        let mut items = Vec::with_capacity(1);
        for item in list.items() {
            items.push(match item {
                ListItem::One(name) => Item::One(self.name(name)),
                ListItem::Range(ends) => Item::Range(Box::new(ends.map(|it| self.name(it)))),
                ListItem::All => Item::All,
            });
        }
        items
    }

    pub(super) fn new_names(&mut self, list: ast::VariableList) -> Option<Vec<Declaration>> {
        let (text, mut declarations) = (self.text, Vec::with_capacity(1));
        for item in list.items() {
            let ([first, last], spellings) = match item {
                ListItem::One(name) => ([name; 2], vec![text[name].into()]),
                ListItem::Range(ends) => {
                    (ends, numbered_names(&text[ends[0]], &text[ends[1]], self.allowance)?)
                }
                ListItem::All => return None,
            };
            let count = spellings.len();
            declarations.extend(spellings.into_iter().enumerate().map(|(index, spelling)| {
                let range =
                    if index == 0 { Some(first) } else { (index + 1 == count).then_some(last) };
                Declaration { is_numbered: first != last, ..Declaration::new(spelling, range) }
            }));
        }
        Some(declarations)
    }

    pub(super) fn format(&self, format: ast::Format) -> Option<Format> {
        Format::parse(&self.text[format.0.range])
    }

    pub(super) fn format_or_default(&self, format: Option<ast::Format>) -> Option<Format> {
        format.map_or(Some(Format::DEFAULT), |it| self.format(it))
    }

    pub(super) fn count(&self, constant: ast::Constant) -> Option<usize> {
        self.text[constant.0.range].parse::<u32>().ok().map(|it| it as usize)
    }

    pub(super) fn value(&self, constant: ast::Constant) -> Option<Value> {
        match constant.literal(self.text)? {
            Literal::Number(number) => Some(Value::Number(number)),
            Literal::Text(bytes) => Some(Value::text(bytes)),
            Literal::Keyword(word) => is_word(word, "SYSMIS").then_some(Value::Missing),
        }
    }

    pub(super) fn is_keyword(&self, constant: ast::Constant, word: &str) -> bool {
        is_word(&self.text[constant.0.range], word)
    }

    /// No list is one with no values.
    pub(super) fn patterns(&self, list: Option<ast::ValueList>) -> Option<Vec<Pattern>> {
        list.into_iter()
            .flat_map(ast::ValueList::items)
            .map(|(low, high)| self.pattern(low, high))
            .collect()
    }

    fn pattern(&self, low: ast::Constant, high: Option<ast::Constant>) -> Option<Pattern> {
        const WORDS: &[(&str, Pattern)] = &[
            ("MISSING", Pattern::AnyMissing),
            ("ELSE", Pattern::Else),
            ("CONVERT", Pattern::Numeral),
        ];
        let Some(high) = high else {
            let word = || WORDS.iter().find(|(word, _)| self.is_keyword(low, word));
            return self.value(low).map(Pattern::Is).or_else(|| Some(word()?.1.clone()));
        };
        let end = |it: ast::Constant, words: [&str; 2], furthest: f64| match self.value(it) {
            Some(value) => value.number(),
            None => words.iter().any(|word| self.is_keyword(it, word)).then_some(furthest),
        };
        let low = end(low, ["LO", "LOWEST"], f64::NEG_INFINITY)?;
        let high = end(high, ["HI", "HIGHEST"], f64::INFINITY)?;
        // PSPP warns of ends in the wrong order, and swaps them.
        Some(Pattern::Between(low.min(high), low.max(high)))
    }
}

impl Declaration {
    pub(super) fn new(spelling: SmolStr, range: Option<TextRange>) -> Declaration {
        let key = key_of(&spelling);
        Declaration {
            spelling,
            key,
            range,
            is_numbered: range.is_none(),
            format: None,
            is_format_borrowed: false,
            place: (0, 0),
        }
    }
}
