//! Reads the format of `o_form` and its kin. Arguments count from 1, as the format is argument 0.

pub enum Part<'a> {
    Text(&'a [u8]),
    Directive(Directive),
    /// The end of a sentence about the format. Nothing follows it.
    Fault(&'static str),
}

#[derive(Default)]
pub struct Directive {
    /// The one that is printed.
    pub argument: usize,
    /// The letter after a `%`.
    pub conversion: Option<u8>,
    /// The options that take a number, by their letter. Of two with one letter the later counts.
    pub numbers: Vec<(u8, Number)>,
    /// The letters of the other options. A `-` after `%` is an `l`.
    pub flags: Vec<u8>,
    pub fill: u8,
}

#[derive(Clone, Copy)]
pub enum Number {
    Default,
    Given(i64),
    Argument(usize),
}

impl Directive {
    pub fn highest_argument(&self) -> usize {
        let argument =
            |(_, number): &(u8, Number)| if let Number::Argument(it) = number { *it } else { 0 };
        self.numbers.iter().map(argument).fold(self.argument, usize::max)
    }
}

pub fn parts(format: &[u8]) -> impl Iterator<Item = Part<'_>> {
    let mut reader = Reader { rest: format, last: 0 };
    std::iter::from_fn(move || {
        let plain = reader.rest.iter().take_while(|it| !b"~%/".contains(it)).count();
        if plain > 0 {
            return reader.rest.split_off(..plain).map(Part::Text);
        }
        let part = match reader.byte()? {
            b'~' => {
                let argument = reader.argument();
                Part::Directive(Directive { argument, ..Directive::default() })
            }
            b'%' => reader.percent(),
            _ => reader.slashes(),
        };
        if let Part::Fault(_) = part {
            reader.rest = &[];
        }
        Some(part)
    })
}

struct Reader<'a> {
    rest: &'a [u8],
    /// The argument that was taken last.
    last: usize,
}

impl<'a> Reader<'a> {
    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    fn eat(&mut self, byte: u8) -> bool {
        self.rest.first() == Some(&byte) && self.byte().is_some()
    }

    fn number(&mut self) -> Option<u32> {
        let length = self.rest.iter().take_while(|it| it.is_ascii_digit()).count();
        let digits = self.rest.split_off(..length).filter(|it| !it.is_empty())?;
        Some(
            digits
                .iter()
                .fold(0u32, |sum, it| sum.saturating_mul(10).saturating_add((it - b'0').into())),
        )
    }

    /// Takes the argument whose number follows, or else the next.
    fn argument(&mut self) -> usize {
        self.last = self.number().map_or(self.last + 1, |it| it as usize);
        self.last
    }

    fn percent(&mut self) -> Part<'a> {
        if self.rest.first().is_some_and(|it| b"~%/)".contains(it)) {
            return Part::Text(self.rest.split_off(..1).unwrap_or_default());
        }
        let flags = if self.eat(b'-') { vec![b'l'] } else { Vec::new() };
        let numbers =
            self.number().map(|it| (b'w', Number::Given(it.into()))).into_iter().collect();
        let Some(conversion) = self.byte().filter(|it| b"cdfimosvx".contains(it)) else {
            return Part::Fault(
                "has a `%` with no known letter after it; a percent sign is written `%%`",
            );
        };
        self.last += 1;
        Part::Directive(Directive {
            argument: self.last,
            conversion: Some(conversion),
            numbers,
            flags,
            fill: b' ',
        })
    }

    fn slashes(&mut self) -> Part<'a> {
        let (named, mut directive) =
            (self.number(), Directive { fill: b' ', ..Directive::default() });
        loop {
            match self.byte() {
                None => {
                    return Part::Fault("has a `/` that is never closed; a slash is written `%/`");
                }
                Some(b'/') => break,
                Some(b's') => directive.fill = self.byte().unwrap_or(b' '),
                Some(b'i') => _ = self.byte(),
                Some(letter) if b"bdfpwx".contains(&letter) => {
                    let number = match self.eat(b'~') {
                        true => Number::Argument(self.argument()),
                        false => {
                            self.number().map_or(Number::Default, |it| Number::Given(it.into()))
                        }
                    };
                    directive.numbers.push((letter, number));
                }
                Some(flag) => directive.flags.push(flag),
            }
        }
        self.last = named.map_or(self.last + 1, |it| it as usize);
        Part::Directive(Directive { argument: self.last, ..directive })
    }
}
