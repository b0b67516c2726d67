//! LSP's framing on standard input and output. tower-lsp's own ends the server at the first bad frame.

use std::io::{self, BufRead, Read, Write};

use serde_json::Value;
use tokio::sync::mpsc;

const MAX_MESSAGE_SIZE: u64 = 100 << 20;
const MAX_HEADER_LINE: u64 = 64 << 10;

/// A message, or why a frame holds none.
pub(super) type Frame = Result<Value, String>;

/// The channel closes at the end of the input. It is unbounded, so that a client which writes
/// without reading cannot deadlock with us.
pub(super) fn read_stdin() -> mpsc::UnboundedReceiver<Frame> {
    let (sender, receiver) = mpsc::unbounded_channel();
    // A read from tokio's own stdin cannot be cancelled, and would keep the process alive.
    std::thread::spawn(move || {
        let mut input = io::BufReader::with_capacity(64 << 10, io::stdin());
        while let Ok(frame) = read(&mut input) {
            if sender.send(frame).is_err() {
                break;
            }
        }
    });
    receiver
}

/// A client that has gone is noticed by the end of its input.
pub(super) fn write(message: &impl serde::Serialize) {
    let respelled = super::spellings::give_back(message);
    let Ok(body) =
        respelled.map_or_else(|| serde_json::to_vec(message), |it| serde_json::to_vec(&it))
    else {
        return;
    };
    let frame = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), &body].concat();
    let mut output = io::stdout().lock();
    _ = output.write_all(&frame).and_then(|()| output.flush());
}

fn read(input: &mut impl BufRead) -> io::Result<Frame> {
    let length = read_header(input)?;
    if length > MAX_MESSAGE_SIZE {
        io::copy(&mut input.take(length), &mut io::sink())?;
        return Ok(Err(format!(
            "A message of more than {} MiB was dropped.",
            MAX_MESSAGE_SIZE >> 20
        )));
    }
    let mut body = vec![0; length as usize];
    input.read_exact(&mut body)?;
    let message = serde_json::from_slice(&body).or_else(|_| serde_json::from_str(&mend(&body)));
    Ok(message.map_err(|error| format!("A message is not JSON: {error}.")))
}

/// Passes over everything up to a header with a length, which is how we recover from a wrong one.
fn read_header(input: &mut impl BufRead) -> io::Result<u64> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_LINE).read_until(b'\n', &mut line)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            return Ok(length);
        }
    }
}

/// Turns invalid UTF-8 and lone surrogates into U+FFFD, so that an edit which holds one is not lost.
fn mend(body: &[u8]) -> String {
    let body = String::from_utf8_lossy(body);
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::with_capacity(body.len()), &*body);
    while let Some(backslash) = rest.find('\\') {
        mended += &rest[..backslash];
        rest = &rest[backslash..];
        let (length, replacement) = match unit(rest) {
            Some(0xD800..=0xDBFF) if matches!(unit(&rest[6..]), Some(0xDC00..=0xDFFF)) => {
                (12, None)
            }
            Some(0xD800..=0xDFFF) => (6, Some("\u{fffd}")),
            _ => (rest.ceil_char_boundary(2), None),
        };
        mended += replacement.unwrap_or(&rest[..length]);
        rest = &rest[length..];
    }
    mended + rest
}
