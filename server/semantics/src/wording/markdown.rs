//! Puts users' text into Markdown, titles and messages so that it stays text.

use exprls_syntax::quote::{QUOTE_WIDTH, fence};
pub use exprls_syntax::quote::{is_disruptive, one_line, quote as code};

pub fn code_block(language: &str, text: &str) -> String {
    let fence = fence(text, 3);
    format!("{fence}{language}\n{}\n{fence}", text.trim_end_matches('\n'))
}

/// Prose, such as a variable's label.
pub fn plain(text: &str) -> String {
    let mut escaped = String::new();
    for next in one_line(text, 4 * QUOTE_WIDTH).chars() {
        if "\\`*_[]<>#!~&$".contains(next) {
            escaped.push('\\');
        }
        escaped.push(next);
    }
    escaped
}

/// A table of cells that are already Markdown. The first row is its head. Columns are padded,
/// because some editors show the source, with its backticks hidden.
pub fn table(rows: &[Vec<String>]) -> String {
    let escape = |row: &Vec<String>| row.iter().map(|cell| cell.replace('|', "\\|")).collect();
    let mut rows: Vec<Vec<String>> = rows.iter().map(escape).collect();
    let visible = |cell: &String| cell.chars().filter(|it| *it != '`').count();
    let width = |column: usize| {
        let widths = rows.iter().filter_map(|row| row.get(column)).map(visible);
        widths.max().unwrap_or(0).clamp(3, 40)
    };
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    rows.insert(
        rows.len().min(1),
        widths.iter().map(|&width| format!("{:-<width$}", ":")).collect(),
    );
    let line = |row: &Vec<String>| {
        let padding = |cell, width: usize| " ".repeat(width.saturating_sub(visible(cell)));
        let cells =
            row.iter().zip(&widths).map(|(it, width)| format!(" {it}{} |", padding(it, *width)));
        format!("|{}", cells.collect::<String>())
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
