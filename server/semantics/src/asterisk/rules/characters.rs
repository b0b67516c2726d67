//! Characters that the engine drops, or that only look like the ones it knows.

use exprls_syntax::kind::{IGNORED, NAME};
use exprls_syntax::{Edit, Fix, SyntaxToken, TextRange, TextSize};

use super::{brackets, steps};
use crate::asterisk::lower::text::{Piece, PieceKind, Span};
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static TYPOGRAPHIC_CHARACTER: Rule = Rule {
    code: "typographic-character",
    severity: Severity::Error,
    summary: "A curly quote, a dash or a no-break space stands where Asterisk needs the plain \
              character.",
    why: "Web pages and word processors put them in. To Asterisk they are letters, so they quote, \
          subtract and separate nothing. Inside straight quotes they are fine.",
    flagged: steps!("Set(OK=$[“${NAME}” = “Ann Lee”])"),
    accepted: steps!("Set(OK=$[\"${NAME}\" = \"Ann Lee\"])"),
};

pub(super) static DROPPED_CHARACTER: Rule = Rule {
    code: "dropped-character",
    severity: Severity::Warning,
    summary: "An expression holds a character that Asterisk drops without a word.",
    why: "A quote with no partner, a lone `~`, a backtick and a final `$` mean nothing to the \
          engine. It reads on as if a blank stood there, and logs nothing.",
    flagged: steps!("Set(OK=$[\"${DIALSTATUS}\" = \"BUSY])"),
    accepted: steps!("Set(OK=$[\"${DIALSTATUS}\" = \"BUSY\"])"),
};

fn plain_form(character: char) -> Option<&'static str> {
    Some(match character {
        '“' | '”' | '„' | '‘' | '’' | '«' | '»' | '″' => "\"",
        '–' | '—' | '−' | '‐' | '‑' => "-",
        '\u{a0}' | '\u{2007}' | '\u{2009}' | '\u{202f}' | '\u{3000}' => " ",
        '\u{200b}' | '\u{feff}' => "",
        '≠' => "!=",
        '≤' => "<=",
        '≥' => ">=",
        '×' => "*",
        '÷' => "/",
        _ => return None,
    })
}

/// One finding for all such characters in `texts`.
pub(super) fn typographic<'t>(texts: impl Iterator<Item = Span<'t>>) -> Option<Finding> {
    let mut found = Vec::new();
    for text in texts.filter(|it| !it.text.is_ascii()) {
        for (at, character) in text.text.char_indices() {
            let place = text.from(at).to(character.len_utf8());
            found.extend(plain_form(character).map(|plain| (place, plain)));
        }
    }
    let (first, plain) = *found.first()?;
    let message = match plain {
        " " => "This is a no-break space, which Asterisk takes for a letter. Type a plain blank."
            .into(),
        "" => "An invisible character stands here, which Asterisk takes for a letter. Remove it."
            .into(),
        _ => format!("Asterisk takes {} for a letter. Type `{plain}` instead.", code(first.text)),
    };
    let edits = found.iter().map(|(place, plain)| Edit::replace(place.range(), *plain));
    let finding = Finding::new(&TYPOGRAPHIC_CHARACTER, first.range(), message);
    Some(finding.with_fix(Fix::offered("Use the plain characters", edits)))
}

pub(super) fn typographic_in_words(tokens: &[SyntaxToken]) -> Option<Finding> {
    typographic(tokens.iter().filter(|it| it.kind() == NAME).map(Span::of_token))
}

/// A `]` in quoted text, which ends the `$[` early.
pub(super) fn bracket_in_quotes(piece: Piece) -> Option<Finding> {
    let quotes = piece.body.literal_bytes().filter(|it| it.1 == b'"').count();
    if piece.kind != PieceKind::Expression || quotes % 2 == 0 {
        return None;
    }
    let message = "This `]` ends the expression, although it stands inside quotes. Put the text \
                   in a variable first, and use that here.";
    Some(Finding::new(
        &brackets::STRAY_BRACKET,
        piece.whole.from(piece.whole.text.len() - 1).range(),
        message,
    ))
}

/// `tokens` are those of one expression, with its blanks.
pub(super) fn dropped(tokens: &[SyntaxToken]) -> Option<Finding> {
    let dropped = || tokens.iter().filter(|it| it.kind() == IGNORED);
    let first = dropped().next()?;
    let (character, next) = (Span::of_token(first), dropped().nth(1));
    if !"[]{}".contains(first.text()) {
        return Some(dropped_character(tokens, character));
    }
    if let ("[", Some(close)) = (first.text(), next.filter(|it| it.text() == "]")) {
        let message = "Asterisk drops `[` and `]` here, so they group nothing. Use `(` and `)`.";
        let edits = [Edit::replace(character.range(), "("), Edit::replace(close.text_range(), ")")];
        let finding = Finding::new(&brackets::STRAY_BRACKET, character.range(), message);
        return Some(finding.with_fix(Fix::offered("Use parentheses", edits)));
    }
    // Removing it must not join its neighbours, nor change where an outer `${` ends.
    let is_apart = |token: Option<SyntaxToken>| {
        token.is_none_or(|it| it.kind().is_trivia() || matches!(it.text(), "$[" | "]"))
    };
    let is_safe = next.is_none() && (is_apart(first.prev_token()) || is_apart(first.next_token()));
    let edits =
        dropped().filter(|it| "{}".contains(it.text())).map(|it| Edit::delete(it.text_range()));
    let fix = Fix { is_safe, ..Fix::offered(format!("Remove the `{}`", first.text()), edits) };
    let mut finding =
        brackets::unpaired(character, "Asterisk drops it without a word. Remove it.", fix);
    finding.fixes.retain(|it| !it.edits.is_empty());
    Some(finding.at_most(if is_safe { Severity::Hint } else { Severity::Warning }))
}

fn dropped_character(tokens: &[SyntaxToken], character: Span) -> Finding {
    let follows = |text: &str| {
        tokens.iter().any(|it| it.text_range().start() == character.end() && it.text() == text)
    };
    let (advice, fix) = match character.text {
        "\"" => {
            // The partner most likely belongs at the far end of the text that the quote touches.
            let is_text = |it: &&SyntaxToken| {
                !it.kind().is_trivia() && !matches!(it.text(), "]" | ")" | "=" | "!=")
            };
            let after = tokens.iter().filter(|it| it.text_range().start() >= character.end());
            let end = after.take_while(is_text).last().map(|it| it.text_range().end());
            (
                ", because it has no partner. Add the other quote.",
                end.map(|it| Fix::offered("Close the quote", [Edit::insert(it, "\"")])),
            )
        }
        "~" if follows("=") => {
            let range = TextRange::at(character.start, TextSize::new(2));
            (
                ", so this tests for equal text. Write `=~` for a pattern.",
                Some(Fix::write(range, "=~")),
            )
        }
        _ => (
            ". Remove it, or quote the text.",
            Some(Fix::offered("Remove it", [Edit::delete(character.range())])),
        ),
    };
    let message = format!("Asterisk drops this {} without a word{advice}", code(character.text));
    Finding::new(&DROPPED_CHARACTER, character.range(), message).with_fix(fix)
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn typographic_characters() {
        check(
            "NoOp($[“a b” = “a b”])\nNoOp($[5 – 1])\nNoOp($[“${A}” = “a”])\nNoOp($[1\u{a0}+ 1])",
            expect![[r#"
            error typographic-character «“» Asterisk takes `“` for a letter. Type `"` instead.
              fix (Use the plain characters):  same => n,NoOp($["a b" = "a b"])
            error typographic-character «–» Asterisk takes `–` for a letter. Type `-` instead.
              fix (Use the plain characters):  same => n,NoOp($[5 - 1])
            warning typographic-character «“» Asterisk takes `“` for a letter. Type `"` instead.
              fix (Use the plain characters):  same => n,NoOp($["${A}" = "a"])
            warning typographic-character « » This is a no-break space, which Asterisk takes for a letter. Type a plain blank.
              fix (Use the plain characters):  same => n,NoOp($[1 + 1])
        "#]],
        );
        quiet("NoOp(“a” – $[\"${A}\" = \"Zoë – “Z”\"] $[Zoë = Zoë])");
    }

    #[test]
    fn dropped_characters() {
        check(
            r#"NoOp($["${A}" = "4"}])
               NoOp($[{${EXTEN} % 4])
               NoOp($[["${A}" != "1"] | 0])
               NoOp($["${A}" = "BUSY])
               NoOp($["${A}" ~= "^1"])"#,
            expect![[r#"
                hint stray-bracket «}» This `}` pairs with nothing. Asterisk drops it without a word. Remove it.
                  safe fix (Remove the `}`):  same => n,NoOp($["${A}" = "4"])
                hint stray-bracket «{» This `{` pairs with nothing. Asterisk drops it without a word. Remove it.
                  safe fix (Remove the `{`):  same => n,NoOp($[${EXTEN} % 4])
                warning stray-bracket «[» Asterisk drops `[` and `]` here, so they group nothing. Use `(` and `)`.
                  fix (Use parentheses):  same => n,NoOp($[("${A}" != "1") | 0])
                warning dropped-character «"» Asterisk drops this `"` without a word, because it has no partner. Add the other quote.
                  fix (Close the quote):  same => n,NoOp($["${A}" = "BUSY"])
                warning dropped-character «~» Asterisk drops this `~` without a word, so this tests for equal text. Write `=~` for a pattern.
                  fix (Write `=~`):  same => n,NoOp($["${A}" =~ "^1"])
            "#]],
        );
    }
}
