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
    let within = |named: &'static dyn Dialect| {
        let members = dialects().filter(|it| it.info().family == named.info().name);
        strongest(members, file_name, text)
    };
    if let Some(chosen) = chosen {
        return within(chosen).or(Some(chosen));
    }
    let by_id = language_id.and_then(named).and_then(|named| {
        within(named).or_else(|| (named.claim(file_name, text) > Claim::Foreign).then_some(named))
    });
    by_id.or_else(|| {
        strongest(dialects(), file_name, if is_other_kind(file_name) { "" } else { text })
    })
}

/// Whether the name is that of prose, data or a program. Those often quote our dialects.
pub fn is_other_kind(file_name: &str) -> bool {
    const ENDINGS: &str = "adoc c cc cpp cs csv dat diff go h htm html java js json jsonl lock log lua \
        markdown md patch php pl pm po pot py rb rs rst sh sql tex toml ts tsv xml yaml yml";
    let ending = file_name.rsplit_once('.').map_or("", |(_, ending)| ending);
    ENDINGS.split(' ').any(|it| it.eq_ignore_ascii_case(ending))
        || ["README", "LICENSE", "COPYING"].iter().any(|it| file_name.starts_with(it))
}

/// Whether the name is that of a copy which an editor or a careful person has left behind.
#[doc(hidden)]
pub fn is_backup(file_name: &str) -> bool {
    let is_mark =
        |it: &str| ["old", "save", "bak", "orig"].iter().any(|mark| mark.eq_ignore_ascii_case(it));
    // Editors number their copies, as in `extensions.conf.save.1`.
    let unnumbered = file_name.trim_end_matches(|it: char| it.is_ascii_digit() || it == '.');
    file_name.ends_with('~') || unnumbered.rsplit_once('.').is_some_and(|(_, it)| is_mark(it))
}

/// This runs on every edit, so the names are asked before any dialect reads the whole text.
fn strongest(
    candidates: impl Iterator<Item = &'static dyn Dialect> + Clone,
    file_name: &str,
    text: &str,
) -> Option<&'static dyn Dialect> {
    let by_name = candidates.clone().filter(|it| it.claim(file_name, "") == Claim::ByName);
    by_name.chain(candidates).find(|it| it.claim(file_name, text) >= Claim::ByContent)
}
