//! The string functions and the expressions of the macro language. All their values are text.

use std::cmp::Ordering;

use super::expand::{Expander, Fault, Frame, Input, expect};
use super::token::{Gap, Place, Token, text_of, tokens_of, unquoted};
use crate::kind::{COMMA, L_PAREN, R_PAREN};
use crate::pspp::{AND, EQ, FULL_STOP, GE, GT, LE, LT, MACRO_NAME, NE, NOT, OR, code};
use crate::quote::quote;

/// Each with how few and how many arguments it takes.
const FUNCTIONS: &[(&str, usize, usize)] = &[
    ("!BLANKS", 1, 1),
    ("!CONCAT", 1, usize::MAX),
    ("!EVAL", 1, 1),
    ("!HEAD", 1, 1),
    ("!INDEX", 2, 2),
    ("!LENGTH", 1, 1),
    ("!QUOTE", 1, 1),
    ("!SUBSTR", 2, 3),
    ("!TAIL", 1, 1),
    ("!UNQUOTE", 1, 1),
    ("!UPCASE", 1, 1),
];

#[derive(Clone)]
pub(super) struct Text<'a> {
    pub(super) text: String,
    pub(super) place: Place<'a>,
    /// The tokens that it was made of, each with a place of its own. Empty for a new text.
    pub(super) tokens: Vec<Token<'a>>,
}

impl<'a> Text<'a> {
    pub(super) fn new(text: String, place: Place<'a>) -> Text<'a> {
        Text { text, place, tokens: Vec::new() }
    }

    pub(super) fn of_token(token: Token<'a>) -> Text<'a> {
        Text::new(token.text.into_owned(), token.place)
    }

    pub(super) fn to_tokens(&self) -> Vec<Token<'a>> {
        if self.tokens.is_empty() { tokens_of(&self.text, self.place) } else { self.tokens.clone() }
    }

    fn unquoted(self) -> Text<'a> {
        unquoted(&self.text).map_or(self.clone(), |it| Text::new(it, self.place))
    }

    pub(super) fn is_true(&self) -> bool {
        self.text != "0"
    }

    pub(super) fn number(&self) -> Result<f64, Fault> {
        let number = self.text.trim().parse().ok().filter(|it: &f64| it.is_finite());
        number.ok_or_else(|| self.fault("a number"))
    }

    fn whole(&self, least: usize) -> Result<usize, Fault> {
        let number = self.text.trim().parse().ok().filter(|it| *it >= least);
        number.ok_or_else(|| self.fault(&format!("a whole number from {least}")))
    }

    fn fault(&self, wanted: &str) -> Fault {
        let given = if self.text.is_empty() { "nothing".into() } else { quote(&self.text) };
        let message = format!("The macro needs {wanted} here, and gets {given}.");
        Fault { code: code::INVALID_MACRO, origin: self.place.origin(), message }
    }
}

impl<'a> Expander<'a> {
    /// `None` if `name` is that of no function. `input` is after the name.
    pub(super) fn function(
        &mut self,
        name: &Token<'a>,
        input: &mut Input<'_, 'a>,
        frame: &mut Frame<'a>,
    ) -> Result<Option<Text<'a>>, Fault> {
        if name.is("!NULL") {
            return Ok(Some(Text::new(String::new(), name.place)));
        }
        let has_arguments = input.first().is_some_and(|it| it.kind == L_PAREN);
        let Some(&(function, least, most)) = FUNCTIONS
            .iter()
            .find(|it| name.is(it.0) && (has_arguments || name.text.len() == it.0.len()))
        else {
            return Ok(None);
        };
        expect(name, input, |it| it.kind == L_PAREN, &format!("A `(` must follow `{function}`."))?;
        let mut arguments = Vec::new();
        while expect(name, input, |it| it.kind == R_PAREN, "").is_err() {
            if !arguments.is_empty() {
                expect(
                    name,
                    input,
                    |it| it.kind == COMMA,
                    "A `,` or a `)` is needed. Put an argument of several words in quotes.",
                )?;
            }
            let mut argument = self.nested(|it| it.operand(name, input, frame))?;
            // IBM SPSS takes `_r` and `1a` as one token.
            let is_glued = |it: &Token| {
                it.gap == Gap::None && !matches!(it.kind, COMMA | R_PAREN | FULL_STOP | MACRO_NAME)
            };
            while let Ok(token) = expect(name, input, is_glued, "") {
                self.note(Fault {
                    code: code::IBM_ONLY,
                    ..Fault::at(
                        token,
                        "PSPP takes this for two tokens. Put the argument in quotes.",
                    )
                });
                argument = Text::new(argument.text + &token.text, argument.place);
            }
            arguments.push(argument);
        }
        if !(least..=most).contains(&arguments.len()) {
            return Err(Fault::at(
                name,
                format!("`{function}` does not take {} arguments.", arguments.len()),
            ));
        }
        self.apply(function, name, arguments).map(Some)
    }

    fn apply(
        &mut self,
        function: &str,
        name: &Token<'a>,
        arguments: Vec<Text<'a>>,
    ) -> Result<Text<'a>, Fault> {
        // A name that is built from an argument of the call is shown there.
        let place =
            arguments.iter().map(|it| it.place).find(|it| it.body.is_none()).unwrap_or(name.place);
        let first = arguments[0].clone();
        let text = match function {
            "!BLANKS" => {
                self.spend(first.whole(0)?)?;
                " ".repeat(first.whole(0)?)
            }
            "!CONCAT" => arguments.into_iter().map(|it| it.unquoted().text).collect(),
            "!EVAL" => return self.evaluate(&first),
            "!HEAD" | "!TAIL" => {
                let mut tokens = first.unquoted().to_tokens();
                let tail = tokens.split_off(tokens.len().min(1));
                let tokens = if function == "!HEAD" { tokens } else { tail };
                return Ok(Text { text: text_of(&tokens), place, tokens });
            }
            "!INDEX" => first.text.find(&arguments[1].text).map_or(0, |it| it + 1).to_string(),
            "!LENGTH" => first.text.len().to_string(),
            "!QUOTE" if unquoted(&first.text).is_some() => first.text,
            "!QUOTE" => format!("'{}'", first.text.replace('\'', "''")),
            "!SUBSTR" => {
                let count = arguments.get(2).map_or(Ok(usize::MAX), |it| it.whole(0))?;
                first.text.chars().skip(arguments[1].whole(1)? - 1).take(count).collect()
            }
            "!UNQUOTE" => return Ok(first.unquoted()),
            _ => first.unquoted().text.to_uppercase(),
        };
        Ok(Text::new(text, place))
    }

    /// One token, or the value of an argument, a variable or a function.
    fn operand(
        &mut self,
        opener: &Token<'a>,
        input: &mut Input<'_, 'a>,
        frame: &mut Frame<'a>,
    ) -> Result<Text<'a>, Fault> {
        let token = expect(opener, input, |it| it.kind != FULL_STOP, "A value is needed.")?;
        let value = match frame.text(token) {
            Some(value) => value,
            None => {
                self.function(token, input, frame)?.unwrap_or_else(|| Text::of_token(token.clone()))
            }
        };
        self.spend(1 + value.text.len() / 8 + value.tokens.len() / 4)?;
        Ok(value)
    }

    pub(super) fn expression(
        &mut self,
        opener: &Token<'a>,
        input: &mut Input<'_, 'a>,
        frame: &mut Frame<'a>,
    ) -> Result<Text<'a>, Fault> {
        self.logic(true, opener, input, frame)
    }

    /// A run of `!OR`, or one of `!AND`.
    fn logic(
        &mut self,
        is_or: bool,
        opener: &Token<'a>,
        input: &mut Input<'_, 'a>,
        frame: &mut Frame<'a>,
    ) -> Result<Text<'a>, Fault> {
        let (kind, word) = if is_or { (OR, "!OR") } else { (AND, "!AND") };
        let mut left: Option<Text> = None;
        loop {
            let right = if is_or {
                self.logic(false, opener, input, frame)?
            } else {
                self.comparison(opener, input, frame)?
            };
            let value = match left {
                Some(left) if is_or => truth(left.is_true() || right.is_true(), opener),
                Some(left) => truth(left.is_true() && right.is_true(), opener),
                None => right,
            };
            if !eat(input, |it| is_symbol(it, kind) || it.is(word)) {
                return Ok(value);
            }
            left = Some(value);
        }
    }

    fn comparison(
        &mut self,
        opener: &Token<'a>,
        input: &mut Input<'_, 'a>,
        frame: &mut Frame<'a>,
    ) -> Result<Text<'a>, Fault> {
        type Test = fn(Ordering) -> bool;
        const COMPARISONS: [(crate::Kind, &str, Test); 6] = [
            (EQ, "!EQ", Ordering::is_eq),
            (NE, "!NE", Ordering::is_ne),
            (LT, "!LT", Ordering::is_lt),
            (LE, "!LE", Ordering::is_le),
            (GT, "!GT", Ordering::is_gt),
            (GE, "!GE", Ordering::is_ge),
        ];
        if eat(input, |it| is_symbol(it, NOT) || it.is("!NOT")) {
            return Ok(truth(
                !self.nested(|it| it.comparison(opener, input, frame))?.is_true(),
                opener,
            ));
        }
        let left = self.primary(opener, input, frame)?;
        match COMPARISONS
            .iter()
            .find(|(kind, word, _)| eat(input, |it| is_symbol(it, *kind) || it.is(word)))
        {
            Some((.., holds)) => {
                let right = self.primary(opener, input, frame)?;
                Ok(truth(holds(left.unquoted().text.cmp(&right.unquoted().text)), opener))
            }
            None => Ok(left),
        }
    }

    fn primary(
        &mut self,
        opener: &Token<'a>,
        input: &mut Input<'_, 'a>,
        frame: &mut Frame<'a>,
    ) -> Result<Text<'a>, Fault> {
        if !eat(input, |it| it.kind == L_PAREN) {
            return Ok(self.operand(opener, input, frame)?.unquoted());
        }
        let value = self.nested(|it| it.expression(opener, input, frame))?;
        expect(
            opener,
            input,
            |it| it.kind == R_PAREN,
            "A `)` is needed. Put a value of several words in quotes.",
        )?;
        Ok(value)
    }
}

/// The words `AND` and `EQ` belong to the commands, and only their symbols to the macro language.
fn is_symbol(token: &Token, kind: crate::Kind) -> bool {
    token.kind == kind && !token.text.starts_with(char::is_alphabetic)
}

fn eat(input: &mut Input, fits: impl Fn(&Token) -> bool) -> bool {
    input.first().is_some_and(fits) && input.split_off_first().is_some()
}

fn truth<'a>(holds: bool, opener: &Token<'a>) -> Text<'a> {
    Text::new(u8::from(holds).to_string(), opener.place)
}
