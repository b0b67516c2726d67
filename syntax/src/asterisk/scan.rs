//! Searches within the parts of a line. They are many, and so short that a call of `memchr` costs
//! more than the search itself.

/// The offset of the first byte that is one of `wanted`.
#[inline(always)]
pub fn find_byte<const N: usize>(wanted: [u8; N], bytes: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let within = |chunk: &[u8; 8]| {
        // Subtracting 1 sets the top bit of a zero byte. It misleads only above the first of them.
        let zeros = |word: u64| word.wrapping_sub(ONES) & !word & (ONES << 7);
        let word = u64::from_le_bytes(*chunk);
        let found = wanted.iter().fold(0, |all, &it| all | zeros(word ^ (ONES * u64::from(it))));
        (found != 0).then(|| found.trailing_zeros() as usize / 8)
    };
    let Some(last) = bytes.last_chunk() else {
        return bytes.iter().position(|byte| wanted.iter().any(|it| it == byte));
    };
    let mut start = 0;
    while let Some(chunk) = bytes[start..].first_chunk() {
        if let Some(at) = within(chunk) {
            return Some(start + at);
        }
        start += chunk.len();
    }
    within(last).map(|at| bytes.len() - last.len() + at)
}

/// The offset of the first byte that is one of `wanted`, and whose offset `accepts` takes.
#[inline(always)]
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_what_memchr_finds() {
        // Each wanted byte has neighbours that differ from it in the lowest or the highest bit.
        let alphabet = [b'$', b'%', b'$' | 0x80, b'{', b'z', 0, 1, 0x7f, 0x80, 0xff];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let bytes: Vec<u8> =
                (0..random.usize(..30)).map(|_| random.choice(alphabet).unwrap()).collect();
            assert_eq!(find_byte(*b"$", &bytes), memchr::memchr(b'$', &bytes));
            assert_eq!(find_byte(*b"${", &bytes), memchr::memchr2(b'$', b'{', &bytes));
        }
    }
}
