//! Lines of the C preprocessor, which are comments to aime itself.

use rustc_hash::FxHashSet;

/// The word of a comment that reads as a preprocessor line, and the name after it.
pub(crate) fn directive(comment: &str) -> Option<(&str, &str)> {
    let line = comment.strip_prefix('#')?;
    let (word, rest) = line.split_at(line.find(|it| !is_name_part(it)).unwrap_or(line.len()));
    let rest = rest.trim();
    let (name, after) = rest.split_at(rest.find(|it| !is_name_part(it)).unwrap_or(rest.len()));
    let is_capital = !name.is_empty() && !name.contains(char::is_lowercase);
    let is_prose = after.trim_start().starts_with(char::is_lowercase);
    let is_directive = match word {
        "include" => rest.starts_with(['<', '"']),
        "define" => is_capital || (!name.is_empty() && !after.is_empty() && !is_prose),
        "ifdef" | "ifndef" | "undef" => !name.is_empty() && after.is_empty(),
        "if" | "elif" => (is_capital && !is_prose) || name == "defined",
        "else" | "endif" => rest.is_empty() || rest.starts_with('/'),
        _ => false,
    };
    is_directive.then_some((word, name))
}

/// The words that the macro of a `#define` line pastes wherever it is used. Its parameters are not.
pub(crate) fn pasted_words(comment: &str) -> Vec<&str> {
    let Some(("define", name)) = directive(comment) else { return Vec::new() };
    let rest = &comment["#define".len()..].trim_start()[name.len()..];
    let divided = rest.strip_prefix('(').and_then(|it| it.split_once(')'));
    let (parameters, body) = divided.unwrap_or(("", rest));
    let parameters: FxHashSet<&str> = parameters.split(',').map(str::trim).collect();
    body.split(|it| !is_name_part(it)).filter(|it| !parameters.contains(it)).collect()
}

fn is_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// A quick test of a text that starts with `#`.
pub(crate) fn may_be_directive(text: &str) -> bool {
    ["#include", "#define", "#if", "#undef", "#el", "#endif"].iter().any(|it| text.starts_with(it))
}
