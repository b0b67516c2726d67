//! `DATA LIST` and `GET DATA`, which describe the variables of a text.

use exprls_syntax::kind::{COMMA, END, L_PAREN, NAME, NUMBER, R_PAREN, STRING};
use exprls_syntax::pspp::{EQ, MINUS, SLASH, STAR};

use super::reader::Reader;
use super::statement::{Arrangement, Declaration, Layout, split_numbered};
use crate::pspp::eval::format::Format;

impl Reader<'_, '_> {
    pub(super) fn data_list(&mut self) -> Option<Layout> {
        let mut layout = Layout::default();
        while self.data_list_option(&mut layout)? {
            self.eat(COMMA);
        }
        // The line of the case and the column at which the next field starts.
        let (mut line, mut column) = (0, 0);
        let mut is_first_line = true;
        while !self.at(END) {
            if self.eat(SLASH) {
                let next = if is_first_line { 0 } else { line + 1 };
                (line, column) = (self.count().map_or(next, |it| it.saturating_sub(1)), 0);
            } else if layout.arrangement == Arrangement::Fixed {
                layout.fields.extend(self.fixed_fields(&mut line, &mut column)?);
            } else {
                layout.fields.extend(self.free_fields()?);
            }
            is_first_line = false;
            self.eat(COMMA);
        }
        layout.lines_per_case = layout.lines_per_case.max(line + 1);
        (!layout.fields.is_empty()).then_some(layout)
    }

    /// Returns whether there was one.
    fn data_list_option(&mut self, layout: &mut Layout) -> Option<bool> {
        const WORDS: [&str; 10] = [
            "FIXED", "FREE", "LIST", "FILE", "SKIP", "RECORDS", "ENCODING", "END", "TABLE",
            "NOTABLE",
        ];
        let Some(word) = WORDS.into_iter().find(|it| self.eat_word(it)) else { return Some(false) };
        self.eat(EQ);
        match word {
            "FREE" | "LIST" => {
                layout.arrangement =
                    if word == "FREE" { Arrangement::Free } else { Arrangement::List };
                let has_delimiters = self.eat(L_PAREN);
                while has_delimiters && !self.eat(R_PAREN) {
                    layout.delimiters +=
                        &if self.eat_word("TAB") { "\t".into() } else { self.string()? };
                    self.eat(COMMA);
                }
            }
            "FILE" => {
                let file = if self.at(STRING) { self.string()? } else { self.bump().into() };
                layout.file = (!file.eq_ignore_ascii_case("INLINE")).then_some(file);
            }
            "SKIP" => layout.skipped_lines = self.count()?,
            "RECORDS" if self.eat(L_PAREN) => {
                layout.lines_per_case = self.count().filter(|_| self.eat(R_PAREN))?
            }
            "RECORDS" => layout.lines_per_case = self.count()?,
            "ENCODING" => _ = self.bump(),
            // It makes a variable of its own.
            "END" => return None,
            _ => {}
        }
        Some(true)
    }

    fn free_fields(&mut self) -> Option<Vec<Declaration>> {
        let mut fields = self.new_names()?;
        let has_format = self.at(L_PAREN);
        let format = if has_format { self.format_in_parentheses()? } else { Format::DEFAULT };
        self.eat(STAR);
        // The last name, or the whole of a last `x1 TO x9`, takes the format in either system.
        let stem = |it: &Declaration| {
            split_numbered(&it.key).filter(|_| it.is_numbered).map(|it| it.0.to_owned())
        };
        let last_stem = stem(fields.last()?);
        for (from_end, field) in fields.iter_mut().rev().enumerate() {
            field.format = Some(format);
            field.is_format_borrowed =
                has_format && from_end > 0 && (last_stem.is_none() || stem(field) != last_stem);
        }
        Some(fields)
    }

    fn fixed_fields(&mut self, line: &mut usize, column: &mut usize) -> Option<Vec<Declaration>> {
        let mut fields = self.new_names()?;
        if self.eat(L_PAREN) {
            self.fortran_formats(&mut fields, line, column)?;
            return Some(fields);
        }
        let first = self.count()?;
        let last = if self.eat(MINUS) { self.count()? } else { first };
        let width = (last.checked_sub(first)? + 1) / fields.len();
        let mut format = Format { decimals: 0, ..Format::DEFAULT };
        if self.eat(L_PAREN) {
            if self.at(NAME) {
                format = self.format()?;
                self.eat(COMMA);
            }
            if self.at(NUMBER) {
                format.decimals = self.count()?.try_into().ok()?;
            }
            self.expect(R_PAREN)?;
        }
        format.width = width.try_into().ok()?;
        for (index, field) in fields.iter_mut().enumerate() {
            (field.format, field.place) =
                (Some(format), (*line, first.checked_sub(1)? + index * width));
        }
        *column = last;
        Some(fields)
    }

    /// A list such as `(F2, 1X, 3A1, T20, F4)`, after its `(`.
    fn fortran_formats(
        &mut self,
        fields: &mut [Declaration],
        line: &mut usize,
        column: &mut usize,
    ) -> Option<()> {
        let mut fields = fields.iter_mut();
        while !self.eat(R_PAREN) {
            let count = self.count().unwrap_or(1);
            let tab = self.text().strip_prefix(['t', 'T']).and_then(|it| it.parse::<u32>().ok());
            if self.eat_word("X") {
                *column += count;
            } else if self.eat(SLASH) {
                (*line, *column) = (*line + count, 0);
            } else if let Some(tab) = tab {
                self.bump();
                *column = tab.checked_sub(1)? as usize;
            } else {
                let format = self.format()?;
                for _ in 0..count {
                    let field = fields.next()?;
                    (field.format, field.place) = (Some(format), (*line, *column));
                    *column += usize::from(format.width);
                }
            }
            self.eat(COMMA);
        }
        fields.next().is_none().then_some(())
    }

    /// Only that of a text file lists its variables.
    pub(super) fn get_data(&mut self) -> Option<Layout> {
        let mut layout = Layout { file: Some("".into()), ..Layout::default() };
        while !(self.eat(SLASH) && self.eat_word("VARIABLES")) {
            if self.eat_word("FILE") && self.eat(EQ) {
                layout.file = Some(self.string()?);
            } else if !self.at(SLASH) {
                (!self.at(END)).then(|| self.bump())?;
            }
        }
        self.eat(EQ);
        while !self.at(END) {
            if self.eat(SLASH) {
                (self.count().is_some() || self.eat_word("MAP")).then_some(())?;
                continue;
            }
            let range = self.name()?.range;
            let mut field = Declaration::new(self.lowering.text[range].into(), Some(range));
            if self.at(NUMBER) && self.nth(1) == MINUS {
                (0..3).for_each(|_| _ = self.bump());
            }
            if !self.eat_word("AUTO") {
                field.format = Some(self.format()?);
            }
            layout.fields.push(field);
        }
        Some(layout)
    }
}
