//! The cases of an SPSS data file. Each is a run of units of 8 bytes, which may be compressed.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;

use exprls_semantics::data::{Column, Content, Strings};
use flate2::bufread::ZlibDecoder;

use super::sav::SEGMENT;
use crate::files::{self, describe};

pub(super) struct Layout {
    /// Where the cases start in the file.
    pub(super) start: u64,
    pub(super) is_big_endian: bool,
    /// 0 for none, 1 for a byte in the place of each small number, and 2 for zlib on top of that.
    pub(super) compression: i32,
    pub(super) count: Option<usize>,
    /// What is taken from such a byte.
    pub(super) bias: f64,
    /// The first unit and the width of each variable.
    pub(super) fields: Vec<(usize, usize)>,
    /// In units.
    pub(super) case_size: usize,
}

const SYSTEM_MISSING: f64 = -f64::MAX;

pub(super) fn number(bytes: &[u8], is_big_endian: bool) -> f64 {
    let bytes = bytes.try_into().unwrap_or_default();
    if is_big_endian { f64::from_be_bytes(bytes) } else { f64::from_le_bytes(bytes) }
}

pub(super) fn read(path: &Path, layout: &Layout) -> Result<Content, String> {
    let mut file =
        BufReader::with_capacity(1 << 16, files::open(path).map_err(|it| describe(&it))?);
    file.seek(SeekFrom::Start(layout.start)).map_err(|it| describe(&it))?;
    let content = match layout.compression {
        2 => {
            // It gives where it stands itself, and then where the blocks end.
            let mut header = [0; 24];
            file.read_exact(&mut header).map_err(|_| "it is damaged")?;
            let end = number(&header[8..16], layout.is_big_endian).to_bits();
            cases(
                BufReader::new(Blocks(
                    ZlibDecoder::new(file.take(end.saturating_sub(layout.start + 24))).into(),
                )),
                layout,
            )
        }
        _ => cases(file, layout),
    };
    let content = content.map_err(|it| {
        if it.kind() == io::ErrorKind::UnexpectedEof {
            "it ends before its last case"
        } else {
            "it is damaged"
        }
    })?;
    let count = content.columns.first().map_or(0, |it| it.count());
    (content.is_partial || layout.count.is_none_or(|it| it <= count))
        .then_some(content)
        .ok_or("it ends before its last case".into())
}

/// zlib streams, one after another.
struct Blocks<R>(Option<ZlibDecoder<R>>);

impl<R: BufRead> Read for Blocks<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.0 {
            match decoder.read(buffer)? {
                0 if !buffer.is_empty()
                    && !decoder.get_mut().fill_buf()?.is_empty()
                    && decoder.total_in() > 0 =>
                {
                    self.0 = self.0.take().map(|it| ZlibDecoder::new(it.into_inner()))
                }
                count => return Ok(count),
            }
        }
        Ok(0)
    }
}

struct Units<'a, R> {
    reader: R,
    layout: &'a Layout,
    /// The bytes that say what the next units are.
    codes: std::array::IntoIter<u8, 8>,
}

impl<R: BufRead> Units<'_, R> {
    fn plain(&mut self) -> io::Result<Option<[u8; 8]>> {
        let mut unit = [0; 8];
        (!self.reader.fill_buf()?.is_empty())
            .then(|| self.reader.read_exact(&mut unit).map(|()| unit))
            .transpose()
    }

    /// `None` at the end of the cases.
    fn next(&mut self) -> io::Result<Option<[u8; 8]>> {
        if self.layout.compression == 0 {
            return self.plain();
        }
        loop {
            let number = match self.codes.next() {
                None => match self.plain()? {
                    Some(codes) => {
                        self.codes = codes.into_iter();
                        continue;
                    }
                    None => return Ok(None),
                },
                Some(0) => continue,
                Some(252) => return Ok(None),
                Some(253) => return self.plain(),
                Some(254) => return Ok(Some([b' '; 8])),
                Some(255) => SYSTEM_MISSING,
                Some(code) => f64::from(code) - self.layout.bias,
            };
            return Ok(Some(if self.layout.is_big_endian {
                number.to_be_bytes()
            } else {
                number.to_le_bytes()
            }));
        }
    }
}

fn cases(reader: impl BufRead, layout: &Layout) -> io::Result<Content> {
    let mut codes = [0; 8].into_iter();
    codes.nth(7);
    let mut units = Units { reader, layout, codes };
    let column = |&(_, width): &(usize, usize)| {
        (
            if width == 0 { Column::Numbers(Vec::new()) } else { Column::Texts(Vec::new()) },
            Strings::default(),
        )
    };
    let mut columns: Vec<_> = layout.fields.iter().map(column).collect();
    let (most, mut case, mut text) =
        (super::MAX_VALUES / layout.case_size.max(1), Vec::new(), Vec::new());
    let mut count = 0;
    while layout.count != Some(count) && count < most {
        case.clear();
        while case.len() < 8 * layout.case_size {
            match units.next()? {
                Some(unit) => case.extend(unit),
                None if case.is_empty() => break,
                None => return Err(io::ErrorKind::UnexpectedEof.into()),
            }
        }
        if case.is_empty() {
            break;
        }
        for ((column, strings), &(position, width)) in columns.iter_mut().zip(&layout.fields) {
            let bytes = &case[8 * position..];
            match column {
                Column::Numbers(all) => all.push(
                    Some(number(&bytes[..8], layout.is_big_endian))
                        .filter(|it| *it != SYSTEM_MISSING && it.is_finite())
                        .unwrap_or(f64::NAN),
                ),
                Column::Texts(all) => {
                    text.clear();
                    bytes.chunks(SEGMENT + 1).take(width.div_ceil(SEGMENT)).for_each(|it| {
                        text.extend(&it[..it.len().min(SEGMENT).min(width - text.len().min(width))])
                    });
                    all.push(strings.padded(&text, width));
                }
            }
        }
        count += 1;
    }
    let shrunk = |(mut column, _)| {
        match &mut column {
            Column::Numbers(all) => all.shrink_to_fit(),
            Column::Texts(all) => all.shrink_to_fit(),
        }
        Arc::new(column)
    };
    Ok(Content {
        columns: columns.into_iter().map(shrunk).collect(),
        is_partial: count == most && layout.count != Some(count),
        ..Content::default()
    })
}
