//! Expands calls, and the `!IF`, `!DO` and `!LET` of their bodies.

use std::sync::Arc;

use rowan::{TextRange, TextSize};

use super::functions::Text;
use super::token::{Gap, Token, lex, text_of, tokens_of};
use super::{Macro, Macros, Origin};
use crate::LIMIT_EXCEEDED;
use crate::kind::{COMMA, L_PAREN, NAME, R_PAREN};
use crate::pspp::{EQ, FULL_STOP, MACRO_NAME, code};
use crate::quote::quote;

/// How many tokens one command may make us handle.
const MOST_TOKENS: usize = 400_000;
/// How deep calls, blocks and functions may nest in all, whatever `MNEST` says.
const DEEPEST: usize = 200;

/// The commands that one command with macro calls comes to.
pub struct Expansion {
    /// Empty if a fault stopped the expansion.
    pub text: String,
    /// Each token of `text`, and where it is written.
    pub origins: Vec<(TextRange, Origin)>,
    /// The name of the first call in the command.
    pub call: TextRange,
    pub faults: Vec<Fault>,
    pub has_failed: bool,
}

pub struct Fault {
    pub code: &'static str,
    pub origin: Origin,
    pub message: String,
}

impl Fault {
    pub(super) fn at(token: &Token, message: impl Into<String>) -> Fault {
        Fault { code: code::INVALID_MACRO, origin: token.place.origin(), message: message.into() }
    }
}

pub(super) type Input<'t, 'a> = &'t [Token<'a>];

pub(super) struct Expander<'a> {
    macros: &'a Macros,
    /// The name of the first call in the command.
    call: Token<'a>,
    budget: usize,
    calls: usize,
    depth: usize,
    /// Faults that do not stop the expansion.
    notes: Vec<Fault>,
}

/// One call that is being expanded.
#[derive(Default)]
pub(super) struct Frame<'a> {
    called: Option<&'a Macro>,
    arguments: Vec<Vec<Token<'a>>>,
    /// Those of `!LET` and `!DO`.
    variables: Vec<(String, Text<'a>)>,
    /// After `!OFFEXPAND`.
    keeps_calls: bool,
    is_breaking: bool,
}

pub(super) fn command(macros: &Macros, source: &str, budget: &mut usize) -> Option<Expansion> {
    let tokens: Vec<Token> = lex(source, 0, true).iter().map(|it| it.token(source, None)).collect();
    let call = tokens
        .iter()
        .find(|it| matches!(it.kind, NAME | MACRO_NAME) && macros.get(&it.text).is_some())?;
    let allowed = MOST_TOKENS.min(*budget);
    let mut expander = Expander {
        macros,
        call: call.clone(),
        budget: allowed,
        calls: 0,
        depth: 0,
        notes: Vec::new(),
    };
    let mut output = Vec::new();
    let fault = expander.expand(&tokens, &mut Frame::default(), &mut output).err();
    *budget -= allowed - expander.budget;
    let has_failed = fault.is_some();
    let (text, origins) = print(if has_failed { &[] } else { &output });
    expander.notes.extend(fault);
    Some(Expansion { text, origins, call: call.place.range, faults: expander.notes, has_failed })
}

fn print(tokens: &[Token]) -> (String, Vec<(TextRange, Origin)>) {
    let (mut text, mut origins, mut before) =
        (String::new(), Vec::with_capacity(tokens.len()), None::<&Token>);
    for token in tokens {
        let Some(previous) = before.filter(|it| it.kind != FULL_STOP) else {
            if token.kind != FULL_STOP {
                text.push_str(if before.is_some() { "\n" } else { "" });
                origins.push((push(&mut text, token), token.place.origin()));
                before = Some(token);
            }
            continue;
        };
        let is_glued = token.gap == Gap::None
            && (token.kind == L_PAREN || previous.place.range.end() == token.place.range.start());
        text.push_str(match (token.gap, token.kind) {
            _ if previous.text.ends_with('.') => " ",
            (_, FULL_STOP | R_PAREN | COMMA) => "",
            // Where a line starts decides whether a command without a full stop ends.
            (Gap::Line, NAME) => "\n",
            (Gap::IndentedLine, NAME) => "\n  ",
            _ if is_glued || previous.kind == L_PAREN => "",
            _ => " ",
        });
        origins.push((push(&mut text, token), token.place.origin()));
        before = Some(token);
    }
    (text, origins)
}

fn push(text: &mut String, token: &Token) -> TextRange {
    let start = TextSize::of(&*text);
    text.push_str(&token.text);
    TextRange::new(start, TextSize::of(&*text))
}

impl<'a> Frame<'a> {
    /// The tokens of the argument that `name` stands for, and whether calls among them are expanded.
    fn argument(&self, name: &Token) -> Option<(Vec<Token<'a>>, bool)> {
        let all =
            self.called.filter(|_| name.kind == MACRO_NAME)?.parameters.iter().zip(&self.arguments);
        if name.text == "!*" {
            let positional = all.filter(|(it, _)| it.is_positional);
            let expands_calls = positional.clone().all(|(it, _)| it.expands_calls);
            return Some((
                positional.flat_map(|(_, it)| it.iter().cloned()).collect(),
                expands_calls,
            ));
        }
        let mut named = all.filter(|(it, _)| it.name.eq_ignore_ascii_case(&name.text));
        named.next().map(|(parameter, tokens)| (tokens.clone(), parameter.expands_calls))
    }

    fn variable(&self, name: &Token) -> Option<&Text<'a>> {
        self.variables.iter().find(|(it, _)| it.eq_ignore_ascii_case(&name.text)).map(|(_, it)| it)
    }

    fn set(&mut self, name: &Token, value: Text<'a>) {
        match self.variables.iter_mut().find(|(it, _)| it.eq_ignore_ascii_case(&name.text)) {
            Some((_, old)) => *old = value,
            None => self.variables.push((name.text.to_string(), value)),
        }
    }

    /// What an argument or a variable holds, as the functions see it.
    pub(super) fn text(&self, name: &Token<'a>) -> Option<Text<'a>> {
        let of_tokens = |(tokens, _): (Vec<Token<'a>>, bool)| Text {
            text: text_of(&tokens),
            place: tokens
                .iter()
                .map(|it| it.place)
                .reduce(|first, next| {
                    let is_same_text = first.body.map(Arc::as_ptr) == next.body.map(Arc::as_ptr);
                    super::token::Place {
                        range: if is_same_text {
                            first.range.cover(next.range)
                        } else {
                            first.range
                        },
                        ..first
                    }
                })
                .unwrap_or(name.place),
            tokens,
        };
        self.argument(name).map(of_tokens).or_else(|| self.variable(name).cloned())
    }
}

impl<'a> Expander<'a> {
    pub(super) fn spend(&mut self, count: usize) -> Result<(), Fault> {
        let left = self.budget.checked_sub(count);
        self.budget = left.unwrap_or(0);
        left.map(drop).ok_or_else(|| {
            let message = format!(
                "{} expands to more text than exprls follows, so what it does is not checked.",
                quote(&self.call.text)
            );
            Fault { code: LIMIT_EXCEEDED, ..Fault::at(&self.call, message) }
        })
    }

    pub(super) fn note(&mut self, fault: Fault) {
        if self.notes.is_empty() {
            self.notes.push(fault);
        }
    }

    /// Every recursion passes through here.
    pub(super) fn nested<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.depth == DEEPEST {
            let message = format!(
                "{} nests deeper than exprls follows, so what it does is not checked.",
                quote(&self.call.text)
            );
            return Err(Fault { code: LIMIT_EXCEEDED, ..Fault::at(&self.call, message) });
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub(super) fn expand(
        &mut self,
        input: Input<'_, 'a>,
        frame: &mut Frame<'a>,
        output: &mut Vec<Token<'a>>,
    ) -> Result<(), Fault> {
        self.nested(|expander| {
            let mut input = input;
            while let Some((token, rest)) = input.split_first().filter(|_| !frame.is_breaking) {
                input = rest;
                expander.spend(1 + token.text.len() / 16)?;
                let start = output.len();
                expander.token(token, &mut input, frame, output)?;
                // What a token is replaced with starts where the token does.
                output.get_mut(start).into_iter().for_each(|it| it.gap = token.gap);
            }
            Ok(())
        })
    }

    fn token(
        &mut self,
        token: &Token<'a>,
        input: &mut Input<'_, 'a>,
        frame: &mut Frame<'a>,
        output: &mut Vec<Token<'a>>,
    ) -> Result<(), Fault> {
        let called =
            matches!(token.kind, NAME | MACRO_NAME).then(|| self.macros.get(&token.text)).flatten();
        if let Some((tokens, expands_calls)) = frame.argument(token) {
            let keeps_calls = frame.keeps_calls || !expands_calls;
            self.expand(&tokens, &mut Frame { keeps_calls, ..Frame::default() }, output)?;
        } else if let Some(value) = frame.variable(token) {
            self.spend(1 + value.text.len() / 2)?;
            output.extend(value.to_tokens());
        } else if let Some(called) = called.filter(|_| !frame.keeps_calls) {
            self.call(called, token, input, frame, output)?;
        } else if token.kind != MACRO_NAME || frame.called.is_none() {
            output.push(token.clone());
        } else if let Some(value) = self.function(token, input, frame)? {
            output.extend(value.to_tokens());
        } else if token.is("!IF") {
            self.branch(token, input, frame, output)?;
        } else if token.is("!DO") {
            self.repeat(token, input, frame, output)?;
        } else if token.is("!LET") {
            let name = self.assigned(token, input, frame)?;
            expect(token, input, |it| it.kind == EQ, "`=` and a value must follow the name.")?;
            let value = self.expression(token, input, frame)?;
            frame.set(name, value);
        } else if token.is("!BREAK") {
            frame.is_breaking = true;
        } else if token.is("!ONEXPAND") || token.is("!OFFEXPAND") {
            frame.keeps_calls = token.is("!OFFEXPAND");
        } else if ["!THEN", "!ELSE", "!IFEND", "!DOEND"]
            .iter()
            .any(|it| token.text.eq_ignore_ascii_case(it))
        {
            return Err(Fault::at(
                token,
                format!("{} belongs to no open `!IF` or `!DO`.", quote(&token.text)),
            ));
        } else {
            output.push(token.clone());
        }
        Ok(())
    }

    fn call(
        &mut self,
        called: &'a Arc<Macro>,
        name: &Token<'a>,
        input: &mut Input<'_, 'a>,
        frame: &Frame<'a>,
        output: &mut Vec<Token<'a>>,
    ) -> Result<(), Fault> {
        if self.calls >= self.macros.deepest {
            let message = format!(
                "Macros call each other more than {} levels deep here, so the command is rejected. Does {} call itself?",
                self.calls,
                quote(called.name())
            );
            return Err(Fault::at(&self.call, message));
        }
        let tokens_of = |all: &[super::token::Lexeme]| -> Vec<Token<'a>> {
            all.iter().map(|it| it.token(&called.source, Some(called))).collect()
        };
        let mut arguments = Vec::new();
        for (given, parameter) in
            self.arguments(called, name, input)?.into_iter().zip(&called.parameters)
        {
            let mut argument =
                if given.is_none() { tokens_of(&parameter.default) } else { Vec::new() };
            for token in given.unwrap_or_default() {
                let pasted = frame
                    .argument(token)
                    .map(|(it, _)| it)
                    .or_else(|| Some(frame.variable(token)?.to_tokens()));
                self.spend(pasted.as_ref().map_or(1, Vec::len))?;
                argument.extend(pasted.unwrap_or_else(|| vec![token.clone()]));
            }
            arguments.push(argument);
        }
        self.spend(called.body.len() / 4 + arguments.len())?;
        self.calls += 1;
        self.expand(
            &tokens_of(&called.body),
            &mut Frame { called: Some(called), arguments, ..Frame::default() },
            output,
        )?;
        self.calls -= 1;
        Ok(())
    }

    fn branch(
        &mut self,
        opener: &Token<'a>,
        input: &mut Input<'_, 'a>,
        frame: &mut Frame<'a>,
        output: &mut Vec<Token<'a>>,
    ) -> Result<(), Fault> {
        let holds = self.expression(opener, input, frame)?.is_true();
        // IBM SPSS lets a full stop end the line.
        *input = &input[input.iter().take_while(|it| it.kind == FULL_STOP).count()..];
        expect(opener, input, |it| it.is("!THEN"), "`!THEN` must follow the condition.")?;
        let (first, closer) = self.block(opener, input, "!IF", &["!ELSE", "!IFEND"])?;
        let second =
            if closer.is("!ELSE") { self.block(opener, input, "!IF", &["!IFEND"])?.0 } else { &[] };
        self.expand(if holds { first } else { second }, frame, output)
    }

    fn repeat(
        &mut self,
        opener: &Token<'a>,
        input: &mut Input<'_, 'a>,
        frame: &mut Frame<'a>,
        output: &mut Vec<Token<'a>>,
    ) -> Result<(), Fault> {
        let name = self.assigned(opener, input, frame)?;
        let most = self.macros.most_turns.min(MOST_TOKENS);
        let values: Vec<Text> = if expect(opener, input, |it| it.is("!IN"), "").is_ok() {
            self.expression(opener, input, frame)?
                .to_tokens()
                .into_iter()
                .map(Text::of_token)
                .collect()
        } else {
            expect(
                opener,
                input,
                |it| it.kind == EQ,
                "Write `= 1 !TO 5` or `!IN (list)` after the name.",
            )?;
            let first = self.number(opener, input, frame)?;
            expect(opener, input, |it| it.is("!TO"), "`!TO` and the last value must follow.")?;
            let last = self.number(opener, input, frame)?;
            let has_step = expect(opener, input, |it| it.is("!BY"), "").is_ok();
            let step = if has_step { self.number(opener, input, frame)? } else { 1.0 };
            if step == 0.0 {
                return Err(Fault::at(opener, "The step of this loop is 0, so it is rejected."));
            }
            let numbers = std::iter::successors(Some(first), |it| Some(it + step));
            let numbers =
                numbers.take_while(|it| if step > 0.0 { *it <= last } else { *it >= last });
            numbers.take(most + 1).map(|it| Text::new(it.to_string(), name.place)).collect()
        };
        self.spend(values.len())?;
        let (body, _) = self.block(opener, input, "!DO", &["!DOEND"])?;
        if values.len() > most {
            let message =
                format!("This loop is cut off after {most} turns. Allow more with `SET MITERATE`.");
            return Err(Fault { code: LIMIT_EXCEEDED, ..Fault::at(opener, message) });
        }
        for value in values {
            frame.set(name, value);
            self.expand(body, frame, output)?;
            if std::mem::take(&mut frame.is_breaking) {
                break;
            }
        }
        Ok(())
    }

    /// The variable that `!LET` or `!DO` sets.
    fn assigned<'t>(
        &mut self,
        opener: &Token,
        input: &mut Input<'t, 'a>,
        frame: &Frame<'a>,
    ) -> Result<&'t Token<'a>, Fault> {
        let name = expect(
            opener,
            input,
            |it| it.kind == MACRO_NAME,
            "A name that starts with `!` is needed.",
        )?;
        match frame.argument(name) {
            Some(_) => Err(Fault::at(
                name,
                format!(
                    "{} is an argument, which cannot be set. Choose another name.",
                    quote(&name.text)
                ),
            )),
            None => Ok(name),
        }
    }

    fn number(
        &mut self,
        opener: &Token<'a>,
        input: &mut Input<'_, 'a>,
        frame: &mut Frame<'a>,
    ) -> Result<f64, Fault> {
        self.expression(opener, input, frame)?.number()
    }

    /// The tokens up to one of `closers`, and that one. The last closer ends a block of the kind `word`.
    fn block<'t>(
        &mut self,
        opener: &Token,
        input: &mut Input<'t, 'a>,
        word: &str,
        closers: &[&str],
    ) -> Result<(Input<'t, 'a>, &'t Token<'a>), Fault> {
        let (end, mut depth) = (closers[closers.len() - 1], 0);
        let position = input.iter().position(|token| {
            let is_closer = depth == 0 && closers.iter().any(|it| token.is(it));
            depth += i32::from(token.is(word)) - i32::from(token.is(end));
            is_closer
        });
        let position = position
            .ok_or_else(|| Fault::at(opener, format!("No `{end}` closes this `{word}`.")))?;
        self.spend(position / 8)?;
        let found = (&input[..position], &input[position]);
        *input = &input[position + 1..];
        Ok(found)
    }

    /// `!EVAL`.
    pub(super) fn evaluate(&mut self, argument: &Text<'a>) -> Result<Text<'a>, Fault> {
        let mut tokens = Vec::new();
        self.expand(
            &tokens_of(&argument.text, argument.place),
            &mut Frame::default(),
            &mut tokens,
        )?;
        Ok(Text { text: text_of(&tokens), place: argument.place, tokens })
    }
}

/// Takes the next token if `fits` holds. At the end of the body, the fault is shown at `opener`.
pub(super) fn expect<'t, 'a>(
    opener: &Token,
    input: &mut Input<'t, 'a>,
    fits: impl Fn(&Token) -> bool,
    wanted: &str,
) -> Result<&'t Token<'a>, Fault> {
    match input.split_first() {
        Some((token, rest)) if fits(token) => {
            *input = rest;
            Ok(token)
        }
        Some((token, _)) => {
            Err(Fault::at(token, format!("{} cannot stand here. {wanted}", quote(&token.text))))
        }
        None => Err(Fault::at(opener, format!("The macro ends too soon. {wanted}"))),
    }
}
