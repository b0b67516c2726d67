//! Reads a `DEFINE`: the name of the macro, its parameters and its body.

use std::hash::{DefaultHasher, Hash, Hasher};

use rowan::{TextRange, TextSize};

use super::token::{Lexeme, lex, unquoted};
use crate::Kind;
use crate::kind::{COMMA, L_PAREN, NAME, R_PAREN, STRING};
use crate::parser::Parser;
use crate::pspp::expression::report;
use crate::pspp::{EQ, FULL_STOP, KEYWORD, MACRO_NAME, SLASH, code, is_word};
use crate::quote::quote;

pub struct Macro {
    /// From `DEFINE` up to `!ENDDEFINE`.
    pub source: String,
    /// Equal for two definitions with the same text.
    pub fingerprint: u64,
    name: TextRange,
    pub parameters: Vec<Parameter>,
    pub(super) body: Vec<Lexeme>,
}

pub struct Parameter {
    /// As the body writes it: `!1` or `!items`.
    pub name: String,
    pub is_positional: bool,
    /// Its whole declaration.
    pub range: TextRange,
    pub(super) default: Vec<Lexeme>,
    pub(super) expands_calls: bool,
    pub(super) extent: Extent,
}

/// Which tokens of a call make an argument.
pub(super) enum Extent {
    Tokens(usize),
    UpTo(String),
    Between(String, String),
    Rest,
}

struct Invalid {
    code: &'static str,
    range: TextRange,
    message: String,
}

impl Macro {
    /// `source` is a `DEFINE` up to its `!ENDDEFINE`. `None` if it has a syntax error.
    pub fn parse(source: &str) -> Option<Macro> {
        Reader::new(source).definition().ok()
    }

    /// Which parameter is being written after the positional `arguments`.
    pub fn positional_at(&self, arguments: &str) -> usize {
        let mut tokens: Vec<&str> =
            lex(arguments, 0, false).iter().map(|it| &arguments[it.range]).collect();
        if arguments.ends_with(crate::pspp::is_name_part) {
            tokens.pop();
        }
        let mut rest = &tokens[..];
        let is_done = |it: &&Parameter| {
            let length = match &it.extent {
                Extent::Tokens(count) => Some(*count),
                Extent::UpTo(end) | Extent::Between(_, end) => {
                    rest.iter().position(|it| it == end).map(|it| it + 1)
                }
                Extent::Rest => None,
            };
            length.filter(|_| it.is_positional).and_then(|it| rest.split_off(..it)).is_some()
        };
        self.parameters.iter().take_while(is_done).count()
    }

    pub fn name(&self) -> &str {
        &self.source[self.name]
    }
}

/// Reports the faults of a `DEFINE` whose name the parser has passed.
pub(in crate::pspp) fn check(parser: &mut Parser) {
    let start = parser.previous_range().start();
    let Some((_, closer)) = parser.ranges_ahead().find(|(kind, _)| *kind == KEYWORD) else {
        return;
    };
    let mut reader = Reader::new(parser.slice(TextRange::new(start, closer.start())));
    if let Some(Invalid { code, range, message }) =
        reader.definition().err().or(reader.pspp_only_fault)
    {
        report(parser, code, range + start, message, None);
    }
}

struct Reader<'a> {
    source: &'a str,
    tokens: Vec<Lexeme>,
    at: usize,
    pspp_only_fault: Option<Invalid>,
}

const EXTENTS: &str = "Write `!TOKENS(1)`, `!CHAREND('/')`, `!ENCLOSE('(', ')')` or `!CMDEND`.";

impl<'a> Reader<'a> {
    fn new(source: &'a str) -> Reader<'a> {
        Reader { source, tokens: lex(source, 0, true), at: 1, pspp_only_fault: None }
    }

    fn definition(&mut self) -> Result<Macro, Invalid> {
        let name = self.range();
        if !self.eat(MACRO_NAME) {
            self.expect(NAME, "The name of the macro is needed.")?;
        }
        self.expect(L_PAREN, "The parameters must follow in parentheses. Write `()` for none.")?;
        let mut parameters = Vec::new();
        while !self.eat(R_PAREN) {
            let parameter = self.parameter(&parameters)?;
            parameters.push(parameter);
            if self.kind() != R_PAREN {
                self.expect(SLASH, "A `/` and the next parameter must follow, or a `)`.")?;
            }
        }
        let body = self.tokens.split_off(self.at);
        let mut hasher = DefaultHasher::new();
        self.source.hash(&mut hasher);
        Ok(Macro {
            source: self.source.into(),
            fingerprint: hasher.finish(),
            name,
            parameters,
            body,
        })
    }

    fn parameter(&mut self, earlier: &[Parameter]) -> Result<Parameter, Invalid> {
        let (first, written) = (self.range(), self.text());
        let is_positional = self.eat_keyword("POSITIONAL");
        if is_positional && earlier.iter().any(|it| !it.is_positional) {
            let message = "A positional parameter must come before those with names.".into();
            return Err(Invalid { code: code::INVALID_MACRO, range: first, message });
        } else if !is_positional {
            // A reserved word such as `by` is a fine name here.
            if !written.starts_with(char::is_alphabetic) && self.kind() != NAME {
                return Err(self.unexpected(
                    "Write `!POSITIONAL`, or the name of a parameter without its `!`.",
                ));
            }
            self.at += 1;
        }
        self.eat(EQ);
        let name =
            if is_positional { format!("!{}", earlier.len() + 1) } else { format!("!{written}") };
        let (mut default, mut expands_calls, mut extent) = (None, true, None);
        loop {
            if default.is_none() && self.eat_keyword("DEFAULT") {
                default = Some(self.default()?);
            } else if self.eat_keyword("NOEXPAND") {
                expands_calls = false;
            } else if extent.is_none() {
                extent = Some(self.extent()?);
            } else {
                break;
            }
        }
        let (range, default) =
            (first.cover(self.tokens[self.at - 1].range), default.unwrap_or_default());
        if ["DO", "IF", "IN", "LET", "TO", "BY"].iter().any(|it| written.eq_ignore_ascii_case(it)) {
            let message =
                format!("PSPP keeps {} for the macro language. Choose another name.", quote(&name));
            self.pspp_only_fault = Some(Invalid { code: code::IBM_ONLY, range: first, message });
        }
        Ok(Parameter {
            name,
            is_positional,
            range,
            default,
            expands_calls,
            extent: extent.unwrap_or(Extent::Rest),
        })
    }

    fn default(&mut self) -> Result<Vec<Lexeme>, Invalid> {
        self.expect(L_PAREN, "The default must follow in parentheses.")?;
        let (start, mut depth) = (self.at, 1);
        while depth > 0 {
            match self.tokens.get(self.at).map(|it| it.kind) {
                None => return Err(self.unexpected("A `)` is needed.")),
                kind => {
                    depth += i32::from(kind == Some(L_PAREN)) - i32::from(kind == Some(R_PAREN))
                }
            }
            self.at += 1;
        }
        Ok(self.tokens[start..self.at - 1].to_vec())
    }

    fn extent(&mut self) -> Result<Extent, Invalid> {
        if self.eat_keyword("CMDEND") {
            return Ok(Extent::Rest);
        }
        let word = ["TOKENS", "CHAREND", "ENCLOSE"].into_iter().find(|it| self.eat_keyword(it));
        let word = word.ok_or_else(|| self.unexpected(EXTENTS))?;
        self.expect(L_PAREN, EXTENTS)?;
        let extent = match word {
            "TOKENS" => {
                let count = self.text().parse().ok().filter(|it| *it > 0);
                let count =
                    count.ok_or_else(|| self.unexpected("A whole number from 1 is needed."))?;
                self.at += 1;
                Extent::Tokens(count)
            }
            "CHAREND" => Extent::UpTo(self.delimiter()?),
            _ => {
                let open = self.delimiter()?;
                self.expect(COMMA, EXTENTS)?;
                Extent::Between(open, self.delimiter()?)
            }
        };
        self.expect(R_PAREN, "A `)` is needed.")?;
        Ok(extent)
    }

    fn delimiter(&mut self) -> Result<String, Invalid> {
        let text = unquoted(self.text()).filter(|it| lex(it, 0, false).len() == 1);
        let text = text
            .ok_or_else(|| self.unexpected("One character in quotes is needed, such as `'/'`."))?;
        self.eat(STRING);
        Ok(text.trim().into())
    }

    /// Blank lines among the parameters end nothing.
    fn current(&mut self) -> Option<Lexeme> {
        while self.tokens.get(self.at).is_some_and(|it| it.kind == FULL_STOP && it.range.is_empty())
        {
            self.at += 1;
        }
        self.tokens.get(self.at).copied()
    }

    fn kind(&mut self) -> Kind {
        self.current().map_or(FULL_STOP, |it| it.kind)
    }

    fn range(&mut self) -> TextRange {
        self.current().map_or(TextRange::empty(TextSize::of(self.source)), |it| it.range)
    }

    fn text(&mut self) -> &'a str {
        &self.source[self.range()]
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let is_there = self.kind() == kind;
        self.at += usize::from(is_there);
        is_there
    }

    fn eat_keyword(&mut self, word: &str) -> bool {
        self.text().strip_prefix('!').is_some_and(|it| is_word(it, word)) && self.eat(MACRO_NAME)
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Result<(), Invalid> {
        if self.eat(kind) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    fn unexpected(&mut self, wanted: &str) -> Invalid {
        let (range, message) = match self.current() {
            Some(token) => {
                (token.range, format!("{} cannot stand here. {wanted}", quote(self.text())))
            }
            None => (
                self.tokens.last().map(|it| it.range).unwrap_or_default(),
                format!("The definition ends too soon. {wanted}"),
            ),
        };
        Invalid { code: code::INVALID_MACRO, range, message }
    }
}
