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

impl Directive {
    /// Reads the text of a `COMMENT` token.
    pub(crate) fn of_comment(grammar: &Grammar, comment: &str) -> Option<Directive> {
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
        let body = body.strip_suffix(style.close).unwrap_or(body).trim_end();
        Some(Directive::of_body(body).unwrap_or_else(|| Directive::Malformed(body.into())))
    }

    /// The directives of a file, each with the range of its comment.
    pub fn all(parse: &Parse) -> Vec<(TextRange, Directive)> {
        let offsets = memchr::memmem::find_iter(parse.text().as_bytes(), MARKER);
        let mut directives = Vec::new();
        let mut read_up_to = TextSize::default();
        for offset in offsets.map(|it| TextSize::new(it as u32)) {
            let Some(token) = (offset >= read_up_to).then(|| parse.token_at(offset)).flatten()
            else {
                continue;
            };
            read_up_to = token.text_range().end();
            if token.kind() == COMMENT {
                let range = TextRange::at(
                    token.text_range().start(),
                    TextSize::of(token.text().trim_end()),
                );
                directives.extend(
                    Directive::of_comment(parse.grammar(), token.text()).map(|it| (range, it)),
                );
            }
        }
        directives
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
