//! Puts users' text into Markdown, titles and messages so that it stays text.

/// Longer text is cut wherever it is quoted.
const QUOTE_WIDTH: usize = 80;

/// `text` on one line of at most `width` characters. What would move or hide text is spelled out.
pub fn one_line(text: &str, width: usize) -> String {
    let mut line = String::new();
    for (position, next) in text.chars().enumerate() {
        if position == width {
            line.push('…');
            break;
        }
        if is_disruptive(next) {
            line.extend(next.escape_default());
        } else {
            line.push(next);
        }
    }
    line
}

/// Control characters, line separators, and the marks that reverse the direction of text.
pub fn is_disruptive(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A code span. Messages quote the user's code with it too.
pub fn code(text: &str) -> String {
    let text = one_line(text, QUOTE_WIDTH);
    if text.is_empty() {
        return "` `".into();
    }
    let fence = fence(&text, 1);
    let is_padded = text.starts_with(' ') && text.ends_with(' ') && !text.trim().is_empty();
    let pad = if is_padded || text.starts_with('`') || text.ends_with('`') { " " } else { "" };
    format!("{fence}{pad}{text}{pad}{fence}")
}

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
    rows.insert(rows.len().min(1), widths.iter().map(|&width| "-".repeat(width)).collect());
    let line = |row: &Vec<String>| {
        let padding = |cell, width: usize| " ".repeat(width.saturating_sub(visible(cell)));
        let cells =
            row.iter().zip(&widths).map(|(it, width)| format!(" {it}{} |", padding(it, *width)));
        format!("|{}", cells.collect::<String>())
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

fn fence(text: &str, shortest: usize) -> String {
    let longest_run = text.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(shortest.max(longest_run + 1))
}
