//! The files that a dialplan includes.

use exprls_syntax::asterisk::{HASH_WORD, INCLUDE, PATH};
use exprls_syntax::{Parse, token};

use crate::{Link, LinkKind};

pub(crate) fn links(parse: &Parse) -> Vec<Link> {
    let link = |node: exprls_syntax::SyntaxNode| {
        let (word, written) = (token(&node, HASH_WORD)?, token(&node, PATH)?);
        let path = path(word.text(), written.text())?.into();
        Some(Link { range: written.text_range(), path, kind: LinkKind::IncludeGlob })
    };
    parse.elements(INCLUDE).filter_map(|it| link(it.into_node()?)).collect()
}

/// Whether a `#` line brings in text.
pub(crate) fn is_directive(word: &str) -> bool {
    is_include(word) || word.eq_ignore_ascii_case("#exec")
}

fn is_include(word: &str) -> bool {
    ["#include", "#tryinclude"].iter().any(|it| it.eq_ignore_ascii_case(word))
}

/// The path that a `#` line includes. `#exec` includes the output of a program, which is never run.
pub(crate) fn path<'t>(word: &str, written: &'t str) -> Option<&'t str> {
    let within = |open, close| written.strip_prefix(open)?.strip_suffix(close);
    let path = within('"', '"').or_else(|| within('<', '>')).unwrap_or(written);
    (is_include(word) && !path.is_empty()).then_some(path)
}
