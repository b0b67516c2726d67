//! Reads the flat tokens of a command. A method gives `None` where they fit no form that we know.

use std::borrow::Cow;

use exprls_syntax::kind::{COMMA, END, L_PAREN, NAME, NUMBER, R_PAREN, STRING};
use exprls_syntax::pspp::{ALL, EQ, MINUS, PLUS, SLASH, TO, string_value};
use exprls_syntax::{Kind, TextRange};
use smol_str::SmolStr;

use super::expression::{Name, key_of};
use super::statement::{Declaration, Item, List, numbered_names};
use super::{Lowering, number};
use crate::pspp::eval::format::Format;
use crate::pspp::eval::value::{Pattern, Value};

pub(super) struct Reader<'r, 'a> {
    pub(super) lowering: &'r mut Lowering<'a>,
    position: usize,
}

impl<'r, 'a> Reader<'r, 'a> {
    pub(super) fn new(lowering: &'r mut Lowering<'a>) -> Self {
        Reader { lowering, position: 0 }
    }

    pub(super) fn nth(&self, n: usize) -> Kind {
        self.lowering.tokens.get(self.position + n).map_or(END, |it| it.0)
    }

    pub(super) fn at(&self, kind: Kind) -> bool {
        self.nth(0) == kind
    }

    pub(super) fn range(&self) -> TextRange {
        self.lowering.tokens.get(self.position).map_or_else(TextRange::default, |it| it.1)
    }

    pub(super) fn text(&self) -> &'a str {
        &self.lowering.text[self.range()]
    }

    pub(super) fn bump(&mut self) -> &'a str {
        let text = self.text();
        self.position += 1;
        text
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        self.position += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, kind: Kind) -> Option<()> {
        self.eat(kind).then_some(())
    }

    /// Keywords may be cut to three letters.
    pub(super) fn at_word(&self, word: &str) -> bool {
        let length = usize::from(self.range().len());
        self.at(NAME)
            && (word.len().min(3)..=word.len()).contains(&length)
            && word[..length].eq_ignore_ascii_case(self.text())
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word) && self.eat(NAME)
    }

    /// Reads parts, which slashes may divide, up to the end of the command.
    pub(super) fn parts<T>(
        &mut self,
        mut part: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        // Statements are kept, and most have one part.
        let mut parts = Vec::with_capacity(1);
        loop {
            while self.eat(SLASH) {}
            if self.at(END) {
                return Some(parts);
            }
            let before = self.position;
            parts.push(part(self).filter(|_| self.position > before)?);
        }
    }

    pub(super) fn name(&mut self) -> Option<Name> {
        let range = self.range();
        self.expect(NAME)?;
        Some(self.lowering.name(range))
    }

    /// At least one variable.
    pub(super) fn list(&mut self) -> Option<List> {
        let mut list = Vec::with_capacity(1);
        loop {
            if self.eat(ALL) {
                list.push(Item::All);
            } else if let Some(first) = self.name() {
                list.push(match self.eat(TO) {
                    true => Item::Range(Box::new([first, self.name()?])),
                    false => Item::One(first),
                });
            } else {
                return (!list.is_empty()).then_some(list);
            }
            self.eat(COMMA);
        }
    }

    pub(super) fn new_names(&mut self) -> Option<Vec<Declaration>> {
        let (text, mut declarations) = (self.lowering.text, Vec::new());
        for item in self.list()? {
            let (first, last) = (item.names().first()?.range, item.names().last()?.range);
            let spellings = match item {
                Item::Range(_) => {
                    numbered_names(&text[first], &text[last], self.lowering.allowance)?
                }
                _ => vec![text[first].into()],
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

    pub(super) fn format(&mut self) -> Option<Format> {
        let format = Format::parse(self.text())?;
        self.expect(NAME).map(|()| format)
    }

    pub(super) fn format_in_parentheses(&mut self) -> Option<Format> {
        self.expect(L_PAREN)?;
        let format = self.format()?;
        self.expect(R_PAREN).map(|()| format)
    }

    pub(super) fn count(&mut self) -> Option<usize> {
        let count = self.text().parse::<u32>().ok()?;
        self.expect(NUMBER).map(|()| count as usize)
    }

    pub(super) fn number(&mut self) -> Option<f64> {
        let sign = if self.eat(MINUS) { -1.0 } else { 1.0 };
        self.eat(PLUS);
        let size = number(self.text())?;
        self.expect(NUMBER).map(|()| sign * size)
    }

    pub(super) fn string(&mut self) -> Option<SmolStr> {
        let bytes = self.bytes()?;
        Some(
            str::from_utf8(&bytes)
                .map_or_else(|_| String::from_utf8_lossy(&bytes).into(), SmolStr::new),
        )
    }

    fn bytes(&mut self) -> Option<Cow<'a, [u8]>> {
        let mut bytes = string_value(self.at(STRING).then(|| self.bump())?).ok()?;
        while self.at(PLUS) && self.nth(1) == STRING {
            self.bump();
            bytes.to_mut().extend_from_slice(&string_value(self.bump()).ok()?);
        }
        Some(bytes)
    }

    pub(super) fn constant(&mut self) -> Option<Value> {
        if self.at(STRING) {
            self.bytes().map(Value::text)
        } else {
            self.number().map(Value::Number)
        }
    }

    /// Values and ranges, up to a `=` or a `)`.
    pub(super) fn patterns(&mut self) -> Option<Vec<Pattern>> {
        let mut patterns = Vec::new();
        while !self.at(EQ) && !self.at(R_PAREN) {
            patterns.push(self.pattern()?);
            self.eat(COMMA);
        }
        Some(patterns)
    }

    fn pattern(&mut self) -> Option<Pattern> {
        const WORDS: &[(&str, Pattern)] = &[
            ("SYSMIS", Pattern::Is(Value::Missing)),
            ("MISSING", Pattern::AnyMissing),
            ("ELSE", Pattern::Else),
            ("CONVERT", Pattern::Numeral),
        ];
        if self.at(NAME)
            && let Some((_, pattern)) = WORDS.iter().find(|(word, _)| self.eat_word(word))
        {
            return Some(pattern.clone());
        }
        let is_lowest = self.eat_word("LO") || self.eat_word("LOWEST");
        let low = if is_lowest { Value::Number(f64::NEG_INFINITY) } else { self.constant()? };
        if !self.eat_word("THRU") {
            return Some(Pattern::Is(low));
        }
        let high = if self.eat_word("HI") || self.eat_word("HIGHEST") {
            f64::INFINITY
        } else {
            self.number()?
        };
        // PSPP warns of ends in the wrong order, and swaps them.
        low.number().map(|low| Pattern::Between(low.min(high), low.max(high)))
    }

    /// The quoted name of a file, after an optional `FILE=`.
    pub(super) fn path(&mut self) -> Option<(SmolStr, TextRange)> {
        self.eat(SLASH);
        _ = self.eat_word("FILE") && self.eat(EQ);
        let first = self.range();
        let path = self.string()?;
        Some((path, first.cover(self.lowering.tokens[self.position - 1].1)))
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
