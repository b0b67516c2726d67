//! The notation in which `subcommands.rs` writes what a subcommand takes, and its parser.
//!
//! | notation | stands for |
//! | --- | --- |
//! | `KEEP`, `(`, `BY` | that keyword or token. `KEEP=` is the keyword only where a `=` follows |
//! | `[ a ]`, `{ a }` | at most once, any number of times |
//! | `< a \| b >` | one of them, chosen by its first token |
//! | a word in lower case | a [`Term`] |

use super::parts::*;
use super::*;
use crate::kind::{COMMA, Kind, L_PAREN, NAME, NUMBER, R_PAREN, STRING};
use crate::parser::Parser;

pub(super) enum Pattern {
    Word(&'static str),
    /// A keyword and its `=`.
    Setting(&'static str),
    Token(Kind, &'static str),
    Term(Term),
    Sequence(Vec<Pattern>),
    /// With the sentence that lists the choices.
    Choice(Vec<Pattern>, &'static str),
    Optional(Box<Pattern>),
    Repeated(Box<Pattern>),
}

#[derive(Clone, Copy)]
pub(super) enum Term {
    /// `vars`: variables that exist.
    Variables,
    /// `var`: one of them.
    Variable,
    /// `new`: variables that the command makes.
    NewNames,
    /// `target`: one of them.
    NewName,
    /// `lists`: the variables of a procedure, among `BY`, `WITH` and values in parentheses.
    Lists,
    /// `renames`
    Renamings,
    /// `fields`: the variables of `GET DATA`.
    Fields,
    /// `file`
    File,
    /// `name`: that of a dataset or a file handle.
    Name,
    /// `word`: any keyword.
    AnyWord,
    /// `count`: a whole number from 1.
    Count,
    /// `number`
    Number,
    /// `string`
    Text,
    /// `any`: all up to the next subcommand, unchecked.
    Anything,
}

impl Pattern {
    pub(super) fn of(notation: &'static str) -> Pattern {
        sequence(&mut notation.split_whitespace().peekable())
    }

    /// Whether it can start with the current token.
    pub(super) fn starts(&self, parser: &Parser) -> bool {
        match self {
            Pattern::Word(word) => at_word(parser, word),
            Pattern::Setting(word) => at_word(parser, word) && parser.nth(1) == EQ,
            Pattern::Token(kind, _) => parser.at(*kind),
            Pattern::Term(term) => term.starts(parser),
            Pattern::Sequence(all) => {
                let is_optional =
                    |it: &&Pattern| matches!(it, Pattern::Optional(_) | Pattern::Repeated(_));
                let reach = all.iter().take_while(is_optional).count() + 1;
                all.iter().take(reach).any(|it| it.starts(parser))
            }
            Pattern::Choice(all, _) => all.iter().any(|it| it.starts(parser)),
            Pattern::Optional(inner) | Pattern::Repeated(inner) => inner.starts(parser),
        }
    }

    pub(super) fn parse(&self, parser: &mut Parser) -> Parsed {
        match self {
            Pattern::Word(_) | Pattern::Setting(_) if self.starts(parser) => {
                parser.bump_as(KEYWORD);
                _ = matches!(self, Pattern::Setting(_)) && parser.eat(EQ);
            }
            Pattern::Word(_) | Pattern::Setting(_) => {
                return Err(stop(parser, "A keyword is missing."));
            }
            Pattern::Token(kind, wanted) => expect(parser, *kind, wanted)?,
            Pattern::Term(term) => term.parse(parser)?,
            Pattern::Sequence(all) => all.iter().try_for_each(|it| it.parse(parser))?,
            Pattern::Choice(all, wanted) => match all.iter().find(|it| it.starts(parser)) {
                Some(chosen) => chosen.parse(parser)?,
                // A later version of IBM SPSS may know more keywords.
                None if parser.at(NAME) => return Err(undocumented(stop(parser, wanted))),
                None => return Err(stop(parser, wanted)),
            },
            Pattern::Optional(inner) if inner.starts(parser) => inner.parse(parser)?,
            Pattern::Optional(_) => {}
            Pattern::Repeated(inner) => {
                while inner.starts(parser) {
                    let before = parser.range();
                    inner.parse(parser)?;
                    parser.eat(COMMA);
                    if parser.range() == before {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    fn description(&self) -> String {
        match self {
            Pattern::Word(word) | Pattern::Setting(word) => format!("`{word}`"),
            Pattern::Token(ALL, _) => "`ALL`".into(),
            Pattern::Token(BY, _) => "`BY`".into(),
            Pattern::Sequence(all) => all
                .last()
                .map(|last| {
                    all.iter()
                        .find(|it| !matches!(it, Pattern::Optional(_)))
                        .unwrap_or(last)
                        .description()
                })
                .unwrap_or_default(),
            Pattern::Term(Term::Count | Term::Number) => "a number".into(),
            Pattern::Term(Term::Text) => "a quoted string".into(),
            _ => "a name".into(),
        }
    }
}

type Words = std::iter::Peekable<std::str::SplitWhitespace<'static>>;

/// Reads up to a closing bracket or a `|`, and leaves that.
fn sequence(words: &mut Words) -> Pattern {
    let mut all = Vec::new();
    while let Some(word) = words.next_if(|it| !matches!(*it, "]" | "}" | ">" | "|")) {
        let mut enclosed = || {
            let inner = Box::new(sequence(words));
            words.next();
            inner
        };
        all.push(match word {
            "[" => Pattern::Optional(enclosed()),
            "{" => Pattern::Repeated(enclosed()),
            "<" => choice(words),
            _ => single(word),
        });
    }
    Pattern::Sequence(all)
}

fn choice(words: &mut Words) -> Pattern {
    let mut all = vec![sequence(words)];
    while words.next() == Some("|") {
        all.push(sequence(words));
    }
    let wanted = one_of(all.iter().map(Pattern::description));
    Pattern::Choice(all, wanted)
}

/// The sentence that offers some choices. Patterns are read once, and kept for good.
pub(super) fn one_of(choices: impl Iterator<Item = String>) -> &'static str {
    let mut choices: Vec<String> = choices.collect();
    choices.dedup();
    let last = choices.pop().unwrap_or_default();
    match choices.is_empty() {
        true => format!("Write {last}.").leak(),
        false => format!("Write {} or {last}.", choices.join(", ")).leak(),
    }
}

fn single(word: &'static str) -> Pattern {
    let token = |kind| Pattern::Token(kind, format!("A `{word}` is needed.").leak());
    Pattern::Term(match word {
        "=" => return token(EQ),
        "(" => return token(L_PAREN),
        ")" => return token(R_PAREN),
        "," => return token(COMMA),
        "/" => return token(SLASH),
        "BY" => return token(BY),
        "TO" => return token(TO),
        "ALL" => return token(ALL),
        "vars" => Term::Variables,
        "var" => Term::Variable,
        "new" => Term::NewNames,
        "target" => Term::NewName,
        "lists" => Term::Lists,
        "renames" => Term::Renamings,
        "fields" => Term::Fields,
        "file" => Term::File,
        "name" => Term::Name,
        "word" => Term::AnyWord,
        "count" => Term::Count,
        "number" => Term::Number,
        "string" => Term::Text,
        "any" => Term::Anything,
        _ => {
            debug_assert_eq!(word, word.to_uppercase());
            return word.strip_suffix('=').map_or(Pattern::Word(word), Pattern::Setting);
        }
    })
}

fn at_setting(parser: &Parser) -> bool {
    parser.at(NAME) && parser.nth(1) == EQ
}

impl Term {
    fn starts(self, parser: &Parser) -> bool {
        match self {
            Term::Variables | Term::Lists => {
                matches!(parser.current(), NAME | ALL) && !at_setting(parser)
            }
            Term::Variable
            | Term::NewNames
            | Term::NewName
            | Term::Name
            | Term::AnyWord
            | Term::Fields => parser.at(NAME),
            Term::Renamings => matches!(parser.current(), NAME | L_PAREN),
            Term::File => matches!(parser.current(), NAME | STRING | STAR),
            Term::Count | Term::Number => matches!(parser.current(), NUMBER | MINUS),
            Term::Text => parser.at(STRING),
            Term::Anything => !at_part_end(parser),
        }
    }

    fn parse(self, parser: &mut Parser) -> Parsed {
        let is_count =
            || parser.text().parse::<f64>().is_ok_and(|it| it >= 1.0 && it.fract() == 0.0);
        let wanted = match self {
            Term::Variables => {
                let is_over =
                    |it: &Parser| at_setting(it) || it.text().eq_ignore_ascii_case("INTO");
                return names(parser, VARIABLE_LIST, is_over);
            }
            Term::Variable => return names(parser, VARIABLE_LIST, |_| true),
            Term::NewNames => return names(parser, NEW_NAMES, |_| false),
            Term::NewName => return names(parser, NEW_NAMES, |_| true),
            Term::Lists => return lists(parser),
            Term::Renamings => return renamings(parser),
            Term::Fields => return data_list::fields(parser),
            Term::File => return file_name(parser),
            Term::Name if self.starts(parser) => return file_name(parser),
            Term::Count if parser.at(NUMBER) && is_count() => return constant(parser, &[]),
            Term::Number | Term::Text if self.starts(parser) => return constant(parser, &[]),
            Term::AnyWord if self.starts(parser) => {
                parser.bump_as(KEYWORD);
                return Ok(());
            }
            Term::Anything => {
                while !at_part_end(parser) {
                    parser.bump();
                }
                return Ok(());
            }
            Term::Name | Term::AnyWord => "A name is needed.",
            Term::Count => "A whole number from 1 is needed.",
            Term::Number => "A number is needed.",
            Term::Text => "A quoted string is needed.",
        };
        Err(stop(parser, wanted))
    }
}

fn renamings(parser: &mut Parser) -> Parsed {
    loop {
        node(parser, RENAMING, lists::renaming)?;
        parser.eat(COMMA);
        if !Term::Renamings.starts(parser) {
            return Ok(());
        }
    }
}

fn lists(parser: &mut Parser) -> Parsed {
    names(parser, VARIABLE_LIST, at_setting)?;
    loop {
        match parser.current() {
            NAME | ALL if !at_setting(parser) => names(parser, VARIABLE_LIST, at_setting)?,
            L_PAREN => {
                while !parser.eat(R_PAREN) {
                    if at_end(parser) {
                        return close(parser);
                    }
                    parser.bump();
                }
            }
            BY | WITH | COMMA | STAR => parser.bump(),
            _ => return Ok(()),
        }
    }
}
