//! Comments that speak to exprls.

use exprls_syntax::kind::COMMENT;
use exprls_syntax::{Grammar, Parse, TextRange, TextSize};

use crate::Sample;

pub const MARKER: &str = "exprls:";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Directive {
    /// It acts as an assignment where it stands, and afterwards stands in whenever the variable has
    /// no known value, up to the end of the context, function or file.
    Let(Sample),
    Expect(String),
    Ignore(Vec<String>),
    IgnoreFile(Vec<String>),
    /// The text after the marker.
    Malformed(String),
}

/// A call to follow, or a claim about the one above.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CallDirective {
    Call(String),
    Runs(String),
    Never(String),
}

impl CallDirective {
    /// Those of a file, each with the range of its comment.
    pub fn all(parse: &Parse) -> Vec<(TextRange, CallDirective)> {
        comments(parse, |comment| CallDirective::of_body(body(parse.grammar(), comment)?))
    }

    fn of_body(body: &str) -> Option<CallDirective> {
        let (word, rest) = body.split_once(char::is_whitespace)?;
        let rest = rest.trim_start().into();
        match word {
            "call" => Some(CallDirective::Call(rest)),
            "runs" => Some(CallDirective::Runs(rest)),
            "never" => Some(CallDirective::Never(rest)),
            _ => None,
        }
    }
}

/// What follows the marker in the text of a `COMMENT` token.
fn body<'t>(grammar: &Grammar, comment: &'t str) -> Option<&'t str> {
    let (before, body) = comment.split_once(MARKER)?;
    let before = before.trim();
    let style = grammar.comments.iter().find(|style| {
        // People repeat the opener: `;;`, `***`.
        let rest = before.split_at_checked(style.open.len());
        rest.is_some_and(|(open, rest)| {
            open.eq_ignore_ascii_case(style.open) && rest.chars().all(|it| open.contains(it))
        })
    })?;
    let body = body.trim();
    Some(body.strip_suffix(style.close).unwrap_or(body).trim_end())
}

/// What `read` makes of each comment that has the marker, with its range.
fn comments<T>(parse: &Parse, read: impl Fn(&str) -> Option<T>) -> Vec<(TextRange, T)> {
    let offsets = memchr::memmem::find_iter(parse.text().as_bytes(), MARKER);
    let mut found = Vec::new();
    let mut read_up_to = TextSize::default();
    for offset in offsets.map(|it| TextSize::new(it as u32)) {
        let Some(token) = (offset >= read_up_to).then(|| parse.token_at(offset)).flatten() else {
            continue;
        };
        read_up_to = token.text_range().end();
        if token.kind() == COMMENT {
            let range =
                TextRange::at(token.text_range().start(), TextSize::of(token.text().trim_end()));
            found.extend(read(token.text()).map(|it| (range, it)));
        }
    }
    found
}

impl Directive {
    /// Reads the text of a `COMMENT` token.
    pub(crate) fn of_comment(grammar: &Grammar, comment: &str) -> Option<Directive> {
        let body = body(grammar, comment).filter(|it| CallDirective::of_body(it).is_none())?;
        Some(Directive::of_body(body).unwrap_or_else(|| Directive::Malformed(body.into())))
    }

    /// The directives of a file, each with the range of its comment.
    pub fn all(parse: &Parse) -> Vec<(TextRange, Directive)> {
        comments(parse, |comment| Directive::of_comment(parse.grammar(), comment))
    }

    fn of_body(body: &str) -> Option<Directive> {
        let (word, rest) = body.split_once(char::is_whitespace)?;
        let rest = rest.trim_start();
        let codes = || {
            let codes = rest.split([',', ' ', '\t', '\r', '\n']).filter(|it| !it.is_empty());
            codes.map(String::from).collect()
        };
        match word {
            "let" => {
                let Sample { name, value } = Sample::parse(rest)?;
                Some(Directive::Let(Sample::new(name.trim_end(), value.trim_start())))
            }
            "expect" => Some(Directive::Expect(rest.into())),
            "ignore" => Some(Directive::Ignore(codes())),
            "ignore-file" => Some(Directive::IgnoreFile(codes())),
            _ => None,
        }
    }
}
