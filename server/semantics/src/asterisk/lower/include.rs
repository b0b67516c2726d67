//! The lines that bring in the text of another file.

use exprls_syntax::asterisk::{HASH_WORD, INCLUDE, PATH};
use exprls_syntax::{Element, Parse, TextRange};
use smol_str::SmolStr;

use crate::{Link, LinkKind};

pub(crate) struct Include {
    pub(crate) range: TextRange,
    pub(crate) word: TextRange,
    /// With its quotes.
    pub(crate) argument: Option<TextRange>,
    pub(crate) kind: IncludeKind,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum IncludeKind {
    File {
        path: SmolStr,
        /// `#tryinclude`.
        is_optional: bool,
    },
    /// `#exec` includes the output of a program, which is never run.
    Output,
    /// Asterisk skips a `#` line that it does not know, or that names no file.
    Skipped,
}

impl Include {
    /// `node` is an `INCLUDE`.
    pub(crate) fn of(node: Element, source: &str) -> Include {
        let word = node.child(HASH_WORD).map_or(node.range, |it| it.range);
        let argument = node.child(PATH).map(|it| it.range);
        let written = argument.map_or("", |it| &source[it]);
        let within = |open, close| written.strip_prefix(open)?.strip_suffix(close);
        let path = within('"', '"').or_else(|| within('<', '>')).unwrap_or(written).into();
        let kind = match source[word].to_ascii_lowercase().as_str() {
            _ if written.is_empty() => IncludeKind::Skipped,
            "#include" => IncludeKind::File { path, is_optional: false },
            "#tryinclude" => IncludeKind::File { path, is_optional: true },
            "#exec" => IncludeKind::Output,
            _ => IncludeKind::Skipped,
        };
        Include { range: node.range, word, argument, kind }
    }
}

pub(crate) fn links(parse: &Parse) -> Vec<Link> {
    let link = |node: exprls_syntax::SyntaxNode| match Include::of(Element::of(&node), parse.text())
    {
        Include { argument: Some(range), kind: IncludeKind::File { path, .. }, .. }
            if !path.is_empty() =>
        {
            Some(Link { range, path: path.into(), kind: LinkKind::IncludeGlob })
        }
        _ => None,
    };
    parse.elements(INCLUDE).filter_map(|it| link(it.into_node()?)).collect()
}

pub(crate) fn may_include(text: &str) -> bool {
    let starts_with = |rest: &[u8], word: &[u8]| {
        rest.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word))
    };
    let mut rests = memchr::memchr_iter(b'#', text.as_bytes()).map(|at| &text.as_bytes()[at + 1..]);
    rests.any(|rest| starts_with(rest, b"include") || starts_with(rest, b"tryinclude"))
}
