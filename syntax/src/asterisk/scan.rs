//! Finds where a substitution starts and ends, as Asterisk does before it reads what one holds.

/// The offset of the first byte that is one of `wanted`.
#[inline]
pub fn find_byte<const N: usize>(wanted: [u8; N], bytes: &[u8]) -> Option<usize> {
    bytes.iter().position(|byte| wanted.iter().any(|it| it == byte))
}

/// The offset of the first byte that is one of `wanted`, and whose offset `accepts` takes.
#[inline]
pub fn find_where<const N: usize>(
    wanted: [u8; N],
    bytes: &[u8],
    mut accepts: impl FnMut(usize) -> bool,
) -> Option<usize> {
    let mut at = 0;
    loop {
        at += find_byte(wanted, &bytes[at..])?;
        if accepts(at) {
            return Some(at);
        }
        at += 1;
    }
}

/// The offset of the first `${` or `$[`.
#[inline]
pub fn next_substitution(bytes: &[u8]) -> Option<usize> {
    find_where(*b"$", bytes, |at| matches!(bytes.get(at + 1), Some(b'{' | b'[')))
}

/// For text that starts with `${` or `$[`, the offset of the bracket that closes it. Only brackets
/// of the same shape count, and they count inside quotes too.
pub fn substitution_end(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let (open, close) = if bytes.get(1) == Some(&b'{') { (b'{', b'}') } else { (b'[', b']') };
    let (mut depth, body) = (1, bytes.get(2..)?);
    let end = find_where([open, close], body, |at| {
        depth += if body[at] == open { 1 } else { -1 };
        depth == 0
    });
    end.map(|it| it + 2)
}
