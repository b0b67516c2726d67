//! Names that are nearly right.

/// The candidate that `name` is most likely a slip for, case aside. Of equals, the first wins.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = match name.len() {
        0..=2 | 65.. => 0,
        3..=6 => 1,
        _ => 2,
    };
    let name = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// Whether the characters of `typed` occur in `name` in that order, ASCII case aside.
pub fn abbreviates(typed: &str, name: &str) -> bool {
    let mut rest = name.bytes();
    typed.bytes().all(|wanted| rest.any(|it| it.eq_ignore_ascii_case(&wanted)))
}
