//! The dictionary of an SPSS data file: a header, and then records that each start with their type.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufReader, Read, Seek};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use exprls_semantics::data::{Content, Dataset, Datum, Missing, Variable};

use super::sav_cases::{self, Layout};
use crate::files::{self, Stamp, describe, encoding, paths};

/// The names of formats, by the number that a file has for each.
const FORMATS: &str = " A AHEX COMMA DOLLAR F IB PIBHEX P PIB PK RB RBHEX   Z N E   DATE TIME DATETIME ADATE JDATE \
                       DTIME WKDAY MONTH MOYR QYR WKYR PCT DOT CCA CCB CCC CCD CCE EDATE SDATE MTIME YMDHMS";

/// A string that is longer than this is stored as several variables.
pub(super) const SEGMENT: usize = 255;

pub(super) fn read(path: &Path, named: Option<&'static Encoding>) -> Result<Dataset, String> {
    let file = files::open(path).map_err(|it| describe(&it))?;
    let size = file.metadata().map_err(|it| describe(&it))?.len() as usize;
    let mut source = Source { reader: BufReader::new(file), is_big_endian: false };
    let header = source.bytes(176).unwrap_or_default();
    if header.get(8..17) == Some(b"ENCRYPTED") {
        return Err("it is locked with a password".into());
    } else if !header.starts_with(b"$FL2") && !header.starts_with(b"$FL3") {
        return Err("it is no SPSS data file, or it is damaged".into());
    }
    source.is_big_endian = header[64] == 0;
    let raw = Raw::read(&mut source).map_err(|_| "it is damaged")?;
    let start = source.reader.stream_position().map_err(|it| describe(&it))?;
    let encoding = named
        .or_else(|| raw.declared_encoding(&source))
        .unwrap_or_else(|| raw.guess_encoding(&mut source));
    let fields = raw.joined_fields();
    let variables = raw.variables(&fields, &source, encoding);
    let weight_position = (source.word_at(&header, 76) as usize).checked_sub(1);
    let weight = fields
        .iter()
        .zip(&variables)
        .find(|(it, _)| Some(it.position) == weight_position)
        .map(|(_, it)| it.name.clone());
    let layout = Layout {
        start,
        is_big_endian: source.is_big_endian,
        compression: source.word_at(&header, 72),
        count: usize::try_from(source.word_at(&header, 80)).ok(),
        bias: source.number(&header[84..92]),
        fields: fields.iter().map(|it| (it.position, it.width)).collect(),
        case_size: raw.positions,
    };
    let size = layout.count.map_or(4 * size, |it| it.saturating_mul(8 * layout.case_size));
    let (own, stamp) = (path.to_owned(), Stamp::of(path));
    let read = super::cache::lazily(None, move || {
        if Stamp::of(&own) == stamp {
            sav_cases::read(&own, &layout)
        } else {
            Err(super::CHANGED.into())
        }
    });
    (!variables.is_empty()).then_some(()).ok_or("it has no variables")?;
    Ok(Dataset {
        encoding,
        weight,
        size,
        read,
        ..Dataset::of(paths::file_name(path), variables, Content::default())
    })
}

struct Source<R> {
    reader: R,
    is_big_endian: bool,
}

impl<R: Read> Source<R> {
    /// It grows as it reads, so a damaged length costs no memory.
    fn bytes(&mut self, count: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        (&mut self.reader).take(count as u64).read_to_end(&mut bytes)?;
        if bytes.len() == count { Ok(bytes) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }

    fn word(&mut self) -> io::Result<i32> {
        self.bytes(4).map(|it| self.word_at(&it, 0))
    }

    fn count(&mut self) -> io::Result<usize> {
        usize::try_from(self.word()?).map_err(io::Error::other)
    }

    /// Bytes after their count.
    fn counted(&mut self) -> io::Result<Vec<u8>> {
        self.count().and_then(|it| self.bytes(it))
    }

    fn word_at(&self, bytes: &[u8], at: usize) -> i32 {
        let bytes = bytes.get(at..at + 4).and_then(|it| it.try_into().ok()).unwrap_or_default();
        if self.is_big_endian { i32::from_be_bytes(bytes) } else { i32::from_le_bytes(bytes) }
    }

    fn number(&self, bytes: &[u8]) -> f64 {
        sav_cases::number(bytes, self.is_big_endian)
    }
}

/// A variable as its record has it.
#[derive(Clone, Default)]
struct Field {
    short_name: Vec<u8>,
    /// In units of 8 bytes from the start of a case.
    position: usize,
    width: usize,
    format: i32,
    label: Option<Vec<u8>>,
    /// The first two of `missing` are the ends of a range.
    has_range: bool,
    missing: Vec<Vec<u8>>,
    value_labels: Vec<(Vec<u8>, Vec<u8>)>,
}

/// The records, with their text not yet decoded.
#[derive(Default)]
struct Raw {
    fields: Vec<Field>,
    /// How many units of 8 bytes a case has.
    positions: usize,
    /// By subtype.
    extensions: HashMap<i32, Vec<u8>>,
}

impl Raw {
    const MACHINE: i32 = 3;
    const LONG_NAMES: i32 = 13;
    const LONG_STRINGS: i32 = 14;
    const ENCODING: i32 = 20;
    const LONG_STRING_LABELS: i32 = 21;
    const LONG_STRING_MISSING: i32 = 22;

    fn read(source: &mut Source<impl Read>) -> io::Result<Raw> {
        let mut raw = Raw::default();
        loop {
            match source.word()? {
                2 => raw.field(source)?,
                3 => raw.value_labels(source)?,
                6 => _ = source.count().and_then(|it| source.bytes(80 * it))?,
                7 => {
                    let (subtype, size, count) = (source.word()?, source.count()?, source.count()?);
                    raw.extensions.insert(subtype, source.bytes(size.saturating_mul(count))?);
                }
                999 => return source.word().map(|_| raw),
                _ => return Err(io::ErrorKind::InvalidData.into()),
            }
        }
    }

    fn field(&mut self, source: &mut Source<impl Read>) -> io::Result<()> {
        let [width, has_label, missing, format, _] =
            [source.word()?, source.word()?, source.word()?, source.word()?, source.word()?];
        let short_name = source.bytes(8)?.trim_ascii_end().to_vec();
        let label = (has_label != 0).then(|| source.counted()).transpose()?;
        source.bytes(label.as_ref().map_or(0, |it| it.len().next_multiple_of(4) - it.len()))?;
        let values = (0..missing.unsigned_abs().min(3))
            .map(|_| source.bytes(8))
            .collect::<Result<_, _>>()?;
        // A width of -1 continues a string.
        if let Ok(width @ 0..=SEGMENT) = usize::try_from(width) {
            let (position, has_range) = (self.positions, missing < 0);
            self.fields.push(Field {
                short_name,
                position,
                width,
                format,
                label,
                has_range,
                missing: values,
                value_labels: Vec::new(),
            });
        }
        self.positions += 1;
        Ok(())
    }

    fn value_labels(&mut self, source: &mut Source<impl Read>) -> io::Result<()> {
        const MOST_LABELS: usize = 10_000;
        let mut labels = Vec::new();
        for _ in 0..source.count()? {
            let (value, length) = (source.bytes(8)?, usize::from(source.bytes(1)?[0]));
            let mut label = source.bytes((length + 1).next_multiple_of(8) - 1)?;
            label.truncate(length);
            labels.extend((labels.len() < MOST_LABELS).then_some((value, label)));
        }
        source.word()?;
        for _ in 0..source.count()? {
            let position = source.count()?.wrapping_sub(1);
            if let Ok(at) = self.fields.binary_search_by_key(&position, |it| it.position) {
                self.fields[at].value_labels.clone_from(&labels);
            }
        }
        Ok(())
    }

    fn extension(&self, subtype: i32) -> &[u8] {
        self.extensions.get(&subtype).map_or(&[], |it| it)
    }

    /// For an extension that lists `NAME=value` with tabs between.
    fn pairs(&self, subtype: i32) -> HashMap<Vec<u8>, &[u8]> {
        let pairs = self.extension(subtype).split(|it| matches!(it, b'\t' | 0));
        pairs
            .filter_map(|it| {
                memchr::memchr(b'=', it).map(|at| (it[..at].to_ascii_uppercase(), &it[at + 1..]))
            })
            .collect()
    }

    fn declared_encoding(&self, source: &Source<impl Read>) -> Option<&'static Encoding> {
        let named = super::encoding_named(&String::from_utf8_lossy(self.extension(Raw::ENCODING)))
            .ok()
            .flatten();
        named.or_else(|| super::code_page(source.word_at(self.extension(Raw::MACHINE), 28)))
    }

    /// From the names and labels, or else from the first cases.
    fn guess_encoding(&self, source: &mut Source<impl Read>) -> &'static Encoding {
        let labels = self
            .fields
            .iter()
            .flat_map(|it| it.label.iter().chain(it.value_labels.iter().map(|it| &it.1)));
        let names = self
            .fields
            .iter()
            .map(|it| &it.short_name[..])
            .filter(|_| self.extension(Raw::LONG_NAMES).is_empty());
        let mut text = labels
            .map(|it| &it[..])
            .chain(names)
            .chain([self.extension(Raw::LONG_NAMES)])
            .collect::<Vec<_>>()
            .join(&b' ');
        let mut cases = Vec::new();
        _ = (&mut source.reader).take(64 << 10).read_to_end(&mut cases);
        // Eight bytes of a string end in a blank, or are all letters. Those of a number seldom do either.
        let is_words =
            |it: &&[u8]| it.iter().all(|it| (b' '..0xFD).contains(it)) && it.ends_with(b" ");
        cases
            .chunks_exact(8)
            .filter(is_words)
            .filter(|_| self.fields.iter().any(|it| it.width > 0))
            .for_each(|it| text.extend(it));
        if str::from_utf8(&text).is_ok() { UTF_8 } else { encoding::guess_code_page(&text) }
    }

    /// The fields, with the segments of each very long string as one.
    fn joined_fields(&self) -> Vec<Field> {
        let (widths, mut joined, mut rest) =
            (self.pairs(Raw::LONG_STRINGS), Vec::new(), &self.fields[..]);
        while let Some(first) = rest.first() {
            let width = widths
                .get(&first.short_name.to_ascii_uppercase())
                .and_then(|it| str::from_utf8(it).ok()?.trim().parse().ok());
            let width = width.filter(|it| (SEGMENT + 1..=32_767).contains(it) && first.width > 0);
            joined.push(Field { width: width.unwrap_or(first.width), ..first.clone() });
            rest = rest.get(width.map_or(1, |it: usize| it.div_ceil(252))..).unwrap_or_default();
        }
        joined
    }

    fn variables(
        &self,
        fields: &[Field],
        source: &Source<impl Read>,
        encoding: &'static Encoding,
    ) -> Vec<Variable> {
        let text = |bytes: &[u8]| {
            encoding.decode_without_bom_handling(bytes).0.trim_end_matches([' ', '\0']).to_owned()
        };
        let (long_names, mut taken) = (self.pairs(Raw::LONG_NAMES), HashSet::new());
        let mut long_strings = self.long_strings(source.is_big_endian);
        let variable = |field: &Field| {
            let long_name = long_names.get(&field.short_name.to_ascii_uppercase());
            let name =
                long_name.map_or_else(|| text(&field.short_name).to_lowercase(), |it| text(it));
            let more = long_name
                .and_then(|it| long_strings.remove(&it.to_ascii_uppercase()))
                .unwrap_or_default();
            let datum = |bytes: &Vec<u8>| {
                if field.width == 0 {
                    Datum::Number(source.number(bytes))
                } else {
                    Datum::Text(text(bytes))
                }
            };
            let (range, singles) = field
                .missing
                .split_at(if field.has_range && field.missing.len() > 1 { 2 } else { 0 });
            let range = range
                .chunks(2)
                .map(|it| Missing::Range(source.number(&it[0]), source.number(&it[1])));
            let family = FORMATS
                .split(' ')
                .nth((field.format >> 16 & 0xFF) as usize)
                .filter(|it| !it.is_empty() && !matches!(*it, "A" | "AHEX"));
            Variable {
                name: super::grid::unique(name, &mut taken),
                width: field.width,
                format: match (field.width, family) {
                    (0, Some(family)) => {
                        format!("{family}{}.{}", field.format >> 8 & 0xFF, field.format & 0xFF)
                    }
                    (0, None) => "F8.2".into(),
                    (width, _) => format!("A{width}"),
                },
                label: field.label.as_deref().map(text),
                value_labels: field
                    .value_labels
                    .iter()
                    .chain(&more.value_labels)
                    .map(|(value, label)| (datum(value), text(label)))
                    .collect(),
                missing: range
                    .chain(singles.iter().chain(&more.missing).map(|it| Missing::Value(datum(it))))
                    .collect(),
            }
        };
        fields.iter().map(variable).collect()
    }

    /// The labels and missing values of strings of more than 8 bytes, by their long names.
    fn long_strings(&self, is_big_endian: bool) -> HashMap<Vec<u8>, Field> {
        let mut all: HashMap<Vec<u8>, Field> = HashMap::new();
        let mut source = Source { reader: self.extension(Raw::LONG_STRING_LABELS), is_big_endian };
        while let (Ok(name), Ok(_), Ok(count)) = (source.counted(), source.word(), source.count()) {
            let labels = (0..count).map_while(|_| source.counted().ok().zip(source.counted().ok()));
            all.entry(name.to_ascii_uppercase()).or_default().value_labels = labels.collect();
        }
        let mut source = Source { reader: self.extension(Raw::LONG_STRING_MISSING), is_big_endian };
        while let (Ok(name), Ok(count), Ok(length)) =
            (source.counted(), source.bytes(1), source.count())
        {
            let values = (0..count[0]).map_while(|at| {
                // Old versions of PSPP repeat the length before each value.
                if at > 0 && source.word_at(source.reader, 0) as usize == length {
                    source.word().ok()?;
                }
                source.bytes(length).ok()
            });
            all.entry(name.to_ascii_uppercase()).or_default().missing = values.collect();
        }
        all
    }
}
