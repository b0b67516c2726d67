//! Puts users' text into messages so that it stays text.

/// Longer text is cut wherever it is quoted.
pub const QUOTE_WIDTH: usize = 80;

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

/// The user's code in backticks, which is also a code span of Markdown.
pub fn quote(text: &str) -> String {
    let text = one_line(text, QUOTE_WIDTH);
    if text.is_empty() {
        return "` `".into();
    }
    let fence = fence(&text, 1);
    let is_padded = text.starts_with(' ') && text.ends_with(' ') && !text.trim().is_empty();
    let pad = if is_padded || text.starts_with('`') || text.ends_with('`') { " " } else { "" };
    format!("{fence}{pad}{text}{pad}{fence}")
}

/// A run of backticks that `text` cannot close.
pub fn fence(text: &str, shortest: usize) -> String {
    let longest_run = text.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(shortest.max(longest_run + 1))
}
