//! Bytes to text and back, for files as people save them.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of a file is looked at to guess its encoding.
const SAMPLE_SIZE: usize = 64 << 10;

/// How a file was stored. What a file declares about itself is not trusted: such lines are often wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Storage {
    encoding: &'static Encoding,
    has_mark: bool,
}

pub(crate) struct Decoded {
    /// Without a byte order mark.
    pub(crate) text: String,
    pub(crate) storage: Storage,
    /// Whether storing the text again would give the very bytes that were read.
    pub(crate) is_lossless: bool,
}

pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<Decoded, String> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err("it is saved as UTF-32; save it as UTF-8".into());
    }
    let mark = Encoding::for_bom(&bytes).or_else(|| Some((guess_utf16(&bytes)?, 0)));
    if mark.is_none() {
        let storage = Storage { encoding: UTF_8, has_mark: false };
        bytes = match String::from_utf8(bytes) {
            Ok(text) => return Ok(Decoded { text, storage, is_lossless: true }),
            Err(error) => error.into_bytes(),
        };
    }
    let (encoding, mark_length) = mark.unwrap_or_else(|| (guess_code_page(&bytes), 0));
    let text = encoding.decode_without_bom_handling(&bytes[mark_length..]).0.into_owned();
    let storage = Storage { encoding, has_mark: mark_length > 0 };
    let is_lossless = storage.encode(&text).is_some_and(|it| it == bytes);
    Ok(Decoded { text, storage, is_lossless })
}

impl Storage {
    /// `None` when the encoding lacks a character of `text`.
    pub(crate) fn encode(self, text: &str) -> Option<Vec<u8>> {
        let text = [if self.has_mark { "\u{feff}" } else { "" }, text].concat();
        if self.encoding == UTF_16LE || self.encoding == UTF_16BE {
            let to_bytes =
                if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            return Some(text.encode_utf16().flat_map(to_bytes).collect());
        }
        let (bytes, _, has_lost_characters) = self.encoding.encode(&text);
        (!has_lost_characters).then(|| bytes.into_owned())
    }
}

/// Code is mostly ASCII, which in UTF-16 has a zero for every other byte.
fn guess_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes.chunks_exact(2).take(SAMPLE_SIZE);
    let is_mostly = |zero: usize| {
        2 * pairs.clone().filter(|it| it[zero] == 0 && it[1 - zero] != 0).count() > pairs.len()
    };
    let has_zero = bytes.iter().take(256).any(|byte| *byte == 0);
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|it| has_zero && is_mostly(it.0)).map(|it| it.1)
}

pub(super) fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    let start = Encoding::ascii_valid_up_to(bytes).saturating_sub(64);
    let sample = &bytes[start..bytes.len().min(start + SAMPLE_SIZE)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, start + sample.len() == bytes.len());
    let guess = detector.guess(None, Utf8Detection::Deny);

    // A few accents can look like a double-byte encoding, which would swallow the quote after one.
    let is_thin =
        sample.iter().filter(|byte| !byte.is_ascii()).count() < 8 && !guess.is_single_byte();
    let is_lossy = guess.decode_without_bom_handling_and_without_replacement(bytes).is_none();
    if is_thin || is_lossy { WINDOWS_1252 } else { guess }
}
