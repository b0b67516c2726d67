//! Comments and escapes that mean something else than in C.

use exprls_syntax::aime::{CHARACTER, literal};
use exprls_syntax::kind::{COMMENT, STRING};
use exprls_syntax::{Edit, Fix, Kind, SyntaxToken, TextRange, TextSize};

use crate::aime::lower::preprocessor;
use crate::aime::lower::program::Program;
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static C_COMMENT: Rule = Rule {
    code: "c-comment",
    severity: Severity::Error,
    summary: "A comment is written as in C.",
    why: "A comment starts with `#`. aime rejects `//` and `/* */` unless the file goes \
        through the C preprocessor. The rule is quiet when the `preprocessor` setting or \
        `-p` on the `#!` line says so, and in a file that has preprocessor lines.",
    flagged: "o_newline(); // ends the line",
    accepted: "o_newline(); # ends the line",
};

pub(super) static IGNORED_DIRECTIVE: Rule = Rule {
    code: "ignored-directive",
    severity: Severity::Warning,
    summary: "A preprocessor line is only a comment.",
    why: "Unless aime runs with `-p`, `#define` and `#include` do nothing. If it does, turn \
        on the `preprocessor` setting. Prose such as `#if empty, stop` is not reported.",
    flagged: "#define SIZE 3\no_newline();",
    accepted: "# define the size later\no_newline();",
};

pub(super) static UNKNOWN_ESCAPE: Rule = Rule {
    code: "unknown-escape",
    severity: Severity::Warning,
    summary: "aime has no such escape.",
    why: "The escapes are `\\a \\b \\f \\n \\r \\t \\v` and octal codes. \
        Before any other character the backslash is dropped, so `\\x41` is the three \
        characters `x41`.",
    flagged: "o_text(\"\\x41\");",
    accepted: "o_text(\"\\101\");",
};

pub(super) fn check(program: &Program, findings: &mut Vec<Finding>) {
    let text = program.parse.text();
    // Few files have any of these faults, so the text says where to look.
    let tokens = |offsets: &mut dyn Iterator<Item = usize>, kinds: &[Kind]| {
        let (mut found, mut end) = (Vec::new(), 0);
        for offset in offsets {
            let Some(token) = (offset >= end)
                .then(|| program.parse.token_at(TextSize::new(offset as u32)))
                .flatten()
            else {
                continue;
            };
            end = token.text_range().end().into();
            found.extend(kinds.contains(&token.kind()).then_some(token));
        }
        found
    };
    if !program.is_preprocessed {
        let count = findings.len();
        let mut hashes = text
            .match_indices('#')
            .map(|it| it.0)
            .filter(|it| preprocessor::may_be_directive(&text[*it..]));
        findings.extend(tokens(&mut hashes, &[COMMENT]).iter().filter_map(ignored_directive));
        if findings.len() == count {
            let mut slashes = text
                .match_indices('/')
                .map(|it| it.0)
                .filter(|it| text[it + 1..].starts_with(['/', '*']));
            findings.extend(
                tokens(&mut slashes, &[COMMENT]).iter().filter_map(|it| c_comment(program, it)),
            );
        }
    }
    let is_odd = |offset: &usize| !text[offset + 1..].starts_with(['n', 't', '"']);
    let mut backslashes = text.match_indices('\\').map(|it| it.0).filter(is_odd);
    findings
        .extend(tokens(&mut backslashes, &[STRING, CHARACTER]).iter().filter_map(unknown_escape));
}

fn ignored_directive(comment: &SyntaxToken) -> Option<Finding> {
    let (word, _) = preprocessor::directive(comment.text())?;
    let message = format!(
        "aime reads this `#{word}` as a comment, unless it runs with `-p`. \
         If it does, turn on the `preprocessor` setting."
    );
    let continues_another = matches!(word, "elif" | "else" | "endif");
    (!continues_another).then(|| Finding::new(&IGNORED_DIRECTIVE, comment.text_range(), message))
}

fn c_comment(program: &Program, comment: &SyntaxToken) -> Option<Finding> {
    let (text, range) = (comment.text(), comment.text_range());
    let opener = TextRange::at(range.start(), 2.into());
    let edit = match text.get(..2)? {
        "//" => Some(Edit::replace(opener, "#")),
        "/*" => {
            let after = program.parse.text()[range.end().into()..].trim_start_matches([' ', '\t']);
            let content = text[2..text.len() - 2].trim_end();
            let is_line = !text.contains(['\n', '\r'])
                && after.chars().next().is_none_or(|it| "\n\r".contains(it));
            is_line.then(|| Edit::replace(range, format!("#{content}")))
        }
        _ => return None,
    };
    let message = format!(
        "aime rejects `{}` unless it runs with `-p`. Start a comment with `#`.",
        &text[..2]
    );
    // `7 // 2` may be meant as a division, so only a comment after a statement is mended in bulk.
    let before = program.parse.text()[..range.start().into()].trim_end_matches([' ', '\t']);
    let is_safe = before.chars().next_back().is_none_or(|it| ";{}\n\r".contains(it));
    let fix = edit.map(|it| Fix { is_safe, ..Fix::offered("Write `#`", [it]) });
    Some(Finding::new(&C_COMMENT, opener, message).with_fix(fix))
}

fn unknown_escape(token: &SyntaxToken) -> Option<Finding> {
    let place = literal::quoted(token.text())?.unknown_escapes.into_iter().next()?;
    let (escape, start) = (&token.text()[place.clone()], token.text_range().start());
    let range = TextRange::at(start + TextSize::new(place.start as u32), TextSize::of(escape));
    let message = format!(
        "aime reads {} as {}. Write `\\\\` for a backslash, or an octal code such as `\\101`.",
        code(escape),
        code(&escape[1..])
    );
    let fix = Fix::offered("Keep the backslash", [Edit::insert(range.start(), "\\")]);
    Some(Finding::new(&UNKNOWN_ESCAPE, range, message).with_fix(fix))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::aime::tests::{check_all_quiet, check_each};

    #[test]
    fn faults_are_reported() {
        check_each(
            &[
                "o_(1); // one",
                "o_(1); /* one */",
                "o_(/* one */ 1);",
                "#define N 3\no_(N); // three",
                "#include <stdio.h>",
                "o_(\"\\x41\");",
            ],
            expect![[r#"
                error c-comment «//» aime rejects `//` unless it runs with `-p`. Start a comment with `#`.
                  safe fix (Write `#`): o_(1); # one
                error c-comment «/*» aime rejects `/*` unless it runs with `-p`. Start a comment with `#`.
                  safe fix (Write `#`): o_(1); # one
                error c-comment «/*» aime rejects `/*` unless it runs with `-p`. Start a comment with `#`.
                warning ignored-directive «#define N 3» aime reads this `#define` as a comment, unless it runs with `-p`. If it does, turn on the `preprocessor` setting.
                warning ignored-directive «#include <stdio.h>» aime reads this `#include` as a comment, unless it runs with `-p`. If it does, turn on the `preprocessor` setting.
                warning unknown-escape «\x» aime reads `\x` as `x`. Write `\\` for a backslash, or an octal code such as `\101`.
                  fix (Keep the backslash): o_("\\x41");
            "#]],
        );
    }

    #[test]
    fn near_misses_are_quiet() {
        check_all_quiet(&[
            "#! /usr/bin/aime -p\n#define N 3\no_(N); // three",
            "#if empty, stop\n#define the size later\n#include all of them",
            "o_(\"// \\\\ \\\" \\101\");",
        ]);
    }
}
