//! Lowers variable lists, values and formats. A method gives `None` for what has no meaning to us.

use exprls_syntax::TextRange;
use exprls_syntax::pspp::ast::{self, ListItem, Literal};
use exprls_syntax::pspp::is_word;
use smol_str::SmolStr;

use super::Lowering;
use super::expression::key_of;
use super::statement::{Declaration, Item, List, NOT_NUMBERED, is_numbered_run, numbered_names};
use crate::Finding;
use crate::markdown::code;
use crate::pspp::eval::format::Format;
use crate::pspp::eval::value::Value;
use crate::pspp::rules::syntax::SYNTAX_ERROR;

/// The name of a file, or a label.
pub(super) fn string(constant: ast::Constant, text: &str) -> Option<SmolStr> {
    match constant.literal(text)? {
        Literal::Text(bytes) => Some(String::from_utf8_lossy(&bytes).into()),
        Literal::Name => Some(text[constant.0.range].into()),
        _ => None,
    }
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
                    let [first, last] = ends.map(|it| &text[it]);
                    if !is_numbered_run(first, last) {
                        return self.reject(ends[0].cover(ends[1]), NOT_NUMBERED);
                    }
                    (ends, numbered_names(first, last, self.allowance)?)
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

    pub(super) fn format(&mut self, format: ast::Format) -> Option<Format> {
        let (range, written) = (format.0.range, &self.text[format.0.range]);
        // IBM SPSS lets a dot end the width.
        Format::parse(written.trim_end_matches('.')).or_else(|| {
            self.reject(
                range,
                format!(
                    "There is no format {}. Write one such as `F8.2`, `A20` or `EDATE10`.",
                    code(written)
                ),
            )
        })
    }

    pub(super) fn format_or_default(&mut self, format: Option<ast::Format>) -> Option<Format> {
        format.map_or(Some(Format::DEFAULT), |it| self.format(it))
    }

    pub(super) fn count(&self, constant: ast::Constant) -> Option<usize> {
        self.text[constant.0.range].parse::<u32>().ok().map(|it| it as usize)
    }

    pub(super) fn value(&self, constant: ast::Constant) -> Option<Value> {
        match constant.literal(self.text)? {
            Literal::Number(number) => Some(Value::Number(number)),
            Literal::Text(bytes) => Some(Value::text(bytes)),
            Literal::Keyword(word) => is_word(word, "SYSMISSING").then_some(Value::Missing),
            Literal::Name => None,
        }
    }

    pub(super) fn is_keyword(&self, constant: ast::Constant, word: &str) -> bool {
        is_word(&self.text[constant.0.range], word)
    }

    /// Notes why the command is rejected, and gives up on it.
    pub(super) fn reject<T>(&mut self, range: TextRange, message: impl Into<String>) -> Option<T> {
        self.fault.get_or_insert_with(|| Box::new(Finding::new(&SYNTAX_ERROR, range, message)));
        None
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
