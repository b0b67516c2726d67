//! Which dialect a file is in.

use exprls_semantics::{Claim, Dialect, dialects};

/// The dialect with this name or language id.
pub fn named(name: &str) -> Option<&'static dyn Dialect> {
    let is_it = |it: &str| it.eq_ignore_ascii_case(name);
    dialects().find(|it| is_it(it.info().name) || it.info().language_ids.iter().any(|id| is_it(id)))
}

/// `chosen` is the user's word and is final, but for the host language within its family.
/// An editor's `language_id` is weaker, because other extensions give ours to foreign files.
pub fn detect(
    chosen: Option<&'static dyn Dialect>,
    language_id: Option<&str>,
    file_name: &str,
    text: &str,
) -> Option<&'static dyn Dialect> {
    let strongest = |family: Option<&str>| {
        let members =
            dialects().filter(|it| family.is_none_or(|family| it.info().family == family));
        let claims = members.map(|it| (it.claim(file_name, text), it));
        let claims = claims.filter(|(claim, _)| *claim >= Claim::ByContent);
        claims.min_by_key(|(claim, _)| std::cmp::Reverse(*claim)).map(|(_, dialect)| dialect)
    };
    if let Some(chosen) = chosen {
        return strongest(Some(chosen.info().name)).or(Some(chosen));
    }
    let by_id = language_id.and_then(named).and_then(|named| {
        strongest(Some(named.info().name))
            .or_else(|| (named.claim(file_name, text) > Claim::Foreign).then_some(named))
    });
    by_id.or_else(|| strongest(None))
}
