//! Reads a POSIX extended regular expression, and rejects what glibc rejects.

use super::Fault;

const MAX_REPEAT: u32 = 32_767;
const MAX_DEPTH: usize = 100;

pub(crate) enum Pattern {
    Character(Set),
    Assertion(Assertion),
    /// Groups count from 1.
    Group(usize, Box<Pattern>),
    BackReference(usize),
    Sequence(Vec<Pattern>),
    Alternatives(Vec<Pattern>),
    Repeat {
        body: Box<Pattern>,
        least: u32,
        most: Option<u32>,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Assertion {
    Start,
    End,
    WordStart,
    WordEnd,
    Boundary,
    NoBoundary,
}

#[derive(Default)]
pub(crate) struct Set {
    is_negated: bool,
    pub(crate) ranges: Vec<(char, char)>,
    classes: Vec<fn(char) -> bool>,
}

impl Set {
    pub(crate) fn contains(&self, character: char) -> bool {
        let is_listed = self.ranges.iter().any(|&(low, high)| (low..=high).contains(&character))
            || self.classes.iter().any(|class| class(character));
        is_listed != self.is_negated
    }
}

pub(crate) fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Gives the pattern and the number of its groups.
pub(crate) fn parse(text: &str) -> Result<(Pattern, usize), Fault> {
    let mut reader = Reader { rest: text, groups: 0, finished: 0, depth: 0 };
    Ok((reader.alternatives()?, reader.groups))
}

struct Reader<'t> {
    rest: &'t str,
    groups: usize,
    /// A bit for each group that a back-reference may name here.
    finished: u16,
    depth: usize,
}

impl Reader<'_> {
    fn next(&mut self) -> Option<char> {
        let next = self.rest.chars().next()?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn eat(&mut self, expected: &str) -> bool {
        self.rest.strip_prefix(expected).map(|rest| self.rest = rest).is_some()
    }

    fn alternatives(&mut self) -> Result<Pattern, Fault> {
        let (before, mut after, mut alternatives) = (self.finished, 0, Vec::new());
        while alternatives.is_empty() || self.eat("|") {
            self.finished = before;
            let mut items = Vec::new();
            while let Some(item) = self.item()? {
                items.push(item);
            }
            alternatives.push(Pattern::Sequence(items));
            after |= self.finished;
        }
        self.finished = after;
        Ok(Pattern::Alternatives(alternatives))
    }

    fn item(&mut self) -> Result<Option<Pattern>, Fault> {
        if self.rest.starts_with('|') || (self.depth > 0 && self.rest.starts_with(')')) {
            return Ok(None);
        }
        let mut item = match self.next() {
            None => return Ok(None),
            Some('*' | '+' | '?' | '{') => return Err(Fault::NothingToRepeat),
            Some('^') => Pattern::Assertion(Assertion::Start),
            Some('$') => Pattern::Assertion(Assertion::End),
            Some('.') => Pattern::Character(Set { is_negated: true, ..Set::default() }),
            Some('[') => Pattern::Character(self.set()?),
            Some('(') => self.group()?,
            Some('\\') => self.escape()?,
            Some(other) => literal(other),
        };
        let mut repeats = 0;
        while !matches!(item, Pattern::Assertion(_))
            && let Some((least, most)) = self.repeat()?
        {
            repeats += 1;
            if repeats > MAX_DEPTH / 10 {
                return Err(Fault::TooLarge);
            }
            item = Pattern::Repeat { body: Box::new(item), least, most };
        }
        Ok(Some(item))
    }

    fn group(&mut self) -> Result<Pattern, Fault> {
        if self.depth == MAX_DEPTH {
            return Err(Fault::TooLarge);
        }
        self.groups += 1;
        self.depth += 1;
        let (number, body) = (self.groups, self.alternatives()?);
        self.depth -= 1;
        if !self.eat(")") {
            return Err(Fault::Invalid("a `(` is never closed"));
        }
        self.finished |= if number <= 9 { 1 << number } else { 0 };
        Ok(Pattern::Group(number, Box::new(body)))
    }

    fn escape(&mut self) -> Result<Pattern, Fault> {
        let class = |class: fn(char) -> bool, is_negated| {
            Pattern::Character(Set { is_negated, ranges: Vec::new(), classes: vec![class] })
        };
        Ok(match self.next().ok_or(Fault::Invalid("it ends in a backslash"))? {
            digit @ '1'..='9' => match digit as usize - '0' as usize {
                number if self.finished & (1 << number) != 0 => Pattern::BackReference(number),
                _ => return Err(Fault::Invalid("a back-reference names no earlier group")),
            },
            letter @ ('w' | 'W') => class(is_word_character, letter == 'W'),
            letter @ ('s' | 'S') => class(is_space, letter == 'S'),
            '`' => Pattern::Assertion(Assertion::Start),
            '\'' => Pattern::Assertion(Assertion::End),
            '<' => Pattern::Assertion(Assertion::WordStart),
            '>' => Pattern::Assertion(Assertion::WordEnd),
            'b' => Pattern::Assertion(Assertion::Boundary),
            'B' => Pattern::Assertion(Assertion::NoBoundary),
            other => literal(other),
        })
    }

    fn repeat(&mut self) -> Result<Option<(u32, Option<u32>)>, Fault> {
        for (spelling, bounds) in [("*", (0, None)), ("+", (1, None)), ("?", (0, Some(1)))] {
            if self.eat(spelling) {
                return Ok(Some(bounds));
            }
        }
        if !self.eat("{") {
            return Ok(None);
        }
        let (inside, rest) =
            self.rest.split_once('}').ok_or(Fault::Invalid("a `{` is never closed"))?;
        self.rest = rest;
        let fault = Fault::Invalid("`{ }` must hold a count, or two counts in rising order");
        let count = |text: &str| match text.parse() {
            Ok(count @ ..=MAX_REPEAT) if !text.starts_with('+') => Ok(count),
            _ => Err(fault),
        };
        let (least, most) = match inside.split_once(',') {
            None => (count(inside)?, Some(count(inside)?)),
            Some((least, most)) => (
                if least.is_empty() { 0 } else { count(least)? },
                if most.is_empty() { None } else { Some(count(most)?) },
            ),
        };
        if most.is_some_and(|most| most < least) { Err(fault) } else { Ok(Some((least, most))) }
    }

    fn set(&mut self) -> Result<Set, Fault> {
        let bad_range =
            Fault::Invalid("a range in `[ ]` does not run upwards between two characters");
        let mut set = Set { is_negated: self.eat("^"), ..Set::default() };
        let mut is_first = true;
        while is_first || !self.eat("]") {
            let starts_range = |rest: &str| rest.starts_with('-') && !rest.starts_with("-]");
            if !std::mem::take(&mut is_first) && starts_range(self.rest) {
                return Err(bad_range);
            }
            if self.eat("[:") {
                set.classes.push(class(self.name(":]")?)?);
                continue;
            }
            let is_equivalence = self.rest.starts_with("[=");
            let low = self.member()?;
            let mut high = low;
            if !is_equivalence && starts_range(self.rest) {
                self.next();
                let is_class = self.rest.starts_with("[:") || self.rest.starts_with("[=");
                high = self.member()?;
                // Under C.UTF-8, glibc knows the order of ASCII characters only.
                if is_class || high < low || !high.is_ascii() {
                    return Err(bad_range);
                }
            }
            set.ranges.push((low, high));
        }
        Ok(set)
    }

    fn member(&mut self) -> Result<char, Fault> {
        for (open, close) in [("[.", ".]"), ("[=", "=]")] {
            if self.eat(open) {
                return match self.name(close)?.as_bytes() {
                    &[byte] => Ok(byte.into()),
                    _ => Err(Fault::Invalid("`[. .]` and `[= =]` take one character")),
                };
            }
        }
        self.next().ok_or(UNCLOSED_SET)
    }

    fn name(&mut self, close: &str) -> Result<&str, Fault> {
        let (name, rest) = self.rest.split_once(close).ok_or(UNCLOSED_SET)?;
        self.rest = rest;
        Ok(name)
    }
}

const UNCLOSED_SET: Fault = Fault::Invalid("a `[` is never closed");

fn literal(character: char) -> Pattern {
    Pattern::Character(Set { ranges: vec![(character, character)], ..Set::default() })
}

/// glibc does not count the spaces that forbid a line break.
fn is_space(character: char) -> bool {
    character.is_whitespace() && !matches!(character, '\u{85}' | '\u{a0}' | '\u{2007}' | '\u{202f}')
}

fn class(name: &str) -> Result<fn(char) -> bool, Fault> {
    Ok(match name {
        "alpha" => char::is_alphabetic,
        "alnum" => char::is_alphanumeric,
        "upper" => char::is_uppercase,
        "lower" => char::is_lowercase,
        "cntrl" => char::is_control,
        "space" => is_space,
        "digit" => |it| it.is_ascii_digit(),
        "xdigit" => |it| it.is_ascii_hexdigit(),
        "blank" => |it| it == '\t' || (is_space(it) && !it.is_control()),
        "print" => |it| !it.is_control(),
        "graph" => |it| !it.is_control() && !is_space(it),
        "punct" => |it| !it.is_control() && !is_space(it) && !it.is_alphanumeric(),
        _ => return Err(Fault::Invalid("there is no such `[: :]` class")),
    })
}
