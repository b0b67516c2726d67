//! Lowers `DATA LIST` and `GET DATA`, which describe the variables of a text.

use exprls_syntax::pspp::ast::{self, Field};
use exprls_syntax::pspp::is_word;

use super::Lowering;
use super::parts::string;
use super::statement::{Arrangement, Declaration, Layout, split_numbered};
use super::subcommands::{FileName, Subcommand, file_name};
use crate::data::{Form, Sheet};
use crate::pspp::eval::format::Format;

/// The line of the case and the column at which the next field starts.
type Position = (usize, usize);

impl Lowering<'_> {
    pub(super) fn data_list(&mut self, node: ast::Command) -> Option<Layout> {
        let layout = Layout { form: Some(Form::Text), quotes: "'\"".into(), ..Layout::default() };
        let (mut layout, mut position) = (layout, Position::default());
        node.subcommands().try_for_each(|it| self.data_list_option(it, &mut layout))?;
        for (index, field) in node.fields().enumerate() {
            match field {
                Field::Record(record) => {
                    let next = if index == 0 { 0 } else { position.0 + 1 };
                    let number = record.number().and_then(|it| self.count(it));
                    position = (number.map_or(next, |it| it.saturating_sub(1)), 0);
                }
                Field::Variables(it) if layout.arrangement == Arrangement::Fixed => {
                    layout.fields.extend(self.fixed_fields(it, &mut position)?);
                }
                Field::Variables(it) => layout.fields.extend(self.free_fields(it)?),
            }
        }
        layout.lines_per_case = layout.lines_per_case.max(position.0 + 1);
        (!layout.fields.is_empty()).then_some(layout)
    }

    fn data_list_option(&self, node: ast::Subcommand, layout: &mut Layout) -> Option<()> {
        let (is, first) = (|word| is_word(node.name(self.text), word), node.constants().next());
        if is("FREE") || is("LIST") {
            layout.arrangement = if is("FREE") { Arrangement::Free } else { Arrangement::List };
            for it in node.constants() {
                layout.delimiters +=
                    &if self.is_keyword(it, "TAB") { "\t".into() } else { string(it, self.text)? };
            }
        } else if is("FILE") {
            layout.file = outside(file_name(node.file()?, self.text)?);
        } else if is("ENCODING") {
            layout.encoding = Some(string(first?, self.text)?.into());
        } else if is("SKIP") {
            layout.skipped_lines = self.count(first?)?;
        } else if is("RECORDS") {
            layout.lines_per_case = self.count(first?)?;
        }
        Some(())
    }

    fn free_fields(&mut self, node: ast::Specification) -> Option<Vec<Declaration>> {
        let mut fields = self.new_names(node.variables()?)?;
        let format = self.format_or_default(node.format())?;
        // The last name, or the whole of a last `x1 TO x9`, takes the format in either system.
        let stem = |it: &Declaration| {
            split_numbered(&it.key).filter(|_| it.is_numbered).map(|it| it.0.to_owned())
        };
        let last_stem = stem(fields.last()?);
        for (from_end, field) in fields.iter_mut().rev().enumerate() {
            field.format = Some(format);
            field.is_format_borrowed = node.format().is_some()
                && from_end > 0
                && (last_stem.is_none() || stem(field) != last_stem);
        }
        Some(fields)
    }

    fn fixed_fields(
        &mut self,
        node: ast::Specification,
        position: &mut Position,
    ) -> Option<Vec<Declaration>> {
        let mut fields = self.new_names(node.variables()?)?;
        let Some(columns) = node.columns() else {
            return self.place_by_formats(node, &mut fields, position).map(|()| fields);
        };
        let first = self.count(columns.first()?)?;
        let last = columns.last().map_or(Some(first), |it| self.count(it))?;
        let width = (last.checked_sub(first)? + 1) / fields.len();
        let mut format = node
            .format()
            .map_or(Some(Format { decimals: 0, ..Format::DEFAULT }), |it| self.format(it))?;
        if let Some(decimals) = node.constant() {
            format.decimals = self.count(decimals)?.try_into().ok()?;
        }
        format.width = width.try_into().ok()?;
        for (index, field) in fields.iter_mut().enumerate() {
            (field.format, field.place) =
                (Some(format), (position.0, first.checked_sub(1)? + index * width));
        }
        position.1 = last;
        Some(fields)
    }

    /// For a list such as `(F2, 1X, 3A1, T20, F4)`.
    fn place_by_formats(
        &self,
        node: ast::Specification,
        fields: &mut [Declaration],
        position: &mut Position,
    ) -> Option<()> {
        let mut fields = fields.iter_mut();
        for item in node.field_formats() {
            let count = item.count().map_or(Some(1), |it| self.count(it))?;
            let written = item.format().map_or("/", |it| &self.text[it.0.range]);
            match (written, written.strip_prefix(['t', 'T']).and_then(|it| it.parse::<u32>().ok()))
            {
                ("/", _) => *position = (position.0 + count, 0),
                ("x" | "X", _) => position.1 += count,
                (_, Some(tab)) => position.1 = tab.checked_sub(1)? as usize,
                _ => {
                    let format = Format::parse(written)?;
                    for _ in 0..count {
                        let field = fields.next()?;
                        (field.format, field.place) = (Some(format), *position);
                        position.1 += usize::from(format.width);
                    }
                }
            }
        }
        fields.next().is_none().then_some(())
    }

    /// It has no fields unless it reads a text file.
    pub(super) fn get_data(&mut self, node: ast::Command) -> Option<Layout> {
        let options = self.subcommands(node.0);
        let (is, string) = (
            |name, word| options.has_word(name, word),
            |name| options.named(name).and_then(Subcommand::string),
        );
        let count = |name| options.named(name).and_then(Subcommand::count);
        let mut layout =
            Layout { encoding: string("ENCODING"), is_import: true, ..Layout::default() };
        layout.file = options.file().cloned().and_then(outside);
        if ["XLS", "XLSX", "XLSM", "ODS"].iter().any(|it| is("TYPE", it)) {
            layout.form = Some(Form::Workbook(Sheet {
                name: string("SHEET"),
                index: count("SHEET").map_or(0, |it| it - 1),
                range: string("CELLRANGE"),
                lacks_names: is("READNAMES", "OFF"),
            }));
        }
        if !is("TYPE", "TXT") {
            return Some(layout);
        }
        layout.form = Some(Form::Text);
        layout.arrangement = match is("ARRANGEMENT", "FIXED") {
            true => Arrangement::Fixed,
            false if is("DELCASE", "VARIABLES") => Arrangement::Free,
            false => Arrangement::List,
        };
        layout.delimiters =
            string("DELIMITERS").unwrap_or_default().replace("\\t", "\t").replace("\\\\", "\\");
        layout.quotes = string("QUALIFIER").unwrap_or_default();
        layout.skipped_lines = count("FIRSTCASE").map_or(0, |it| it - 1);
        layout.lines_per_case = count("FIXCASE").unwrap_or(1);
        let mut line = 0;
        for field in node.subcommands().flat_map(|it| ast::Command(it.0).fields()) {
            match field {
                Field::Record(record) => line = self.count(record.number()?)?.checked_sub(1)?,
                Field::Variables(it) => layout.fields.push(self.imported_field(it, line)?),
            }
        }
        Some(layout)
    }

    fn imported_field(&mut self, node: ast::Specification, line: usize) -> Option<Declaration> {
        let mut field = self.new_names(node.variables()?)?.pop()?;
        if let Some(format) = node.format() {
            field.format = Some(self.format(format)?);
        }
        if let (Some(columns), Some(format)) = (node.columns(), &mut field.format) {
            // These columns count from 0.
            let first = self.count(columns.first()?)?;
            let last = columns.last().map_or(Some(first), |it| self.count(it))?;
            (field.place, format.width) =
                ((line, first), (last.checked_sub(first)? + 1).try_into().ok()?);
        }
        Some(field)
    }
}

/// `None` for the lines of `BEGIN DATA`.
fn outside(file: FileName) -> Option<FileName> {
    (!file.text.eq_ignore_ascii_case("INLINE")).then_some(file)
}
