//! Lines that Asterisk skips when it loads the dialplan, and extensions that cannot match.

use exprls_syntax::asterisk::Line;
use exprls_syntax::{Edit, Fix, Parse, TextRange, TextSize};

use super::brackets::DISCARDED_TEXT;
use super::characters;
use super::loading::IGNORED_LINE;
use crate::asterisk::eval::pattern::{self, Element, ElementKind};
use crate::asterisk::lower::dialplan::{Header, Priority, PriorityLine};
use crate::asterisk::lower::include::{Include, IncludeKind};
use crate::asterisk::lower::text::Span;
use crate::markdown::code;
use crate::spelling::nearest;
use crate::{Finding, Rule, Severity};

pub(super) static MALFORMED_LINE: Rule = Rule {
    code: exprls_syntax::asterisk::MALFORMED_LINE,
    severity: Severity::Warning,
    summary: "A line is neither a section, a `key = value` pair nor a comment.",
    why: "Asterisk skips it with a warning. A line cannot be continued on the next, and a comment \
          starts with `;`.",
    flagged: "[office]\nexten => 100,1,Answer()\n Hangup()\n",
    accepted: "[office]\nexten => 100,1,Answer()\n same => n,Hangup()\n",
};

pub(super) static SAME_WITHOUT_EXTENSION: Rule = Rule {
    code: "same-without-extension",
    severity: Severity::Error,
    summary: "A `same` line has no `exten` line before it in its context.",
    why: "Asterisk skips the line. The extension may come from a template, from the section that \
          `(+)` adds to, or from an included file. There is no finding after text that is out of view.",
    flagged: "[office]\n same => n,Answer()\n",
    accepted: "[office]\nexten => 100,1,Answer()\n",
};

pub(super) static INVALID_PRIORITY: Rule = Rule {
    code: "invalid-priority",
    severity: Severity::Error,
    summary: "The priority of a line is missing, or is none that Asterisk knows.",
    why: "Asterisk skips the line. A priority is a number from 1, `n` for the next one, or \
          `hint`, and a label follows it in parentheses. The first line of a context cannot use \
          `n`, and neither can the line after a hint.",
    flagged: "[office]\nexten => 100,Answer()\n",
    accepted: "[office]\nexten => 100,1,Answer()\n",
};

pub(super) static MALFORMED_PATTERN: Rule = Rule {
    code: "malformed-pattern",
    severity: Severity::Warning,
    summary: "An extension looks like a pattern, but does not match what it seems to.",
    why: "A pattern starts with `_`, each `[` needs its `]`, a range runs upwards, and Asterisk \
          reads nothing after a `.` or `!`. The last is only a hint.",
    flagged: "[office]\nexten => 1NXXNXXXXXX,1,Answer()\n",
    accepted: "[office]\nexten => _1NXXNXXXXXX,1,Answer()\n",
};

pub(super) static UNCLOSED_COMMENT: Rule = Rule {
    code: "unclosed-comment",
    severity: Severity::Warning,
    summary: "A block comment never ends, and hides the rest of the file.",
    why: "`;--` opens a comment that lasts up to `--;`, unless a third dash follows. A banner such as \
          `;-- menus ----` opens one by accident. A `--;` that closes nothing hides the rest of the file \
          too. If nothing but comments follows, this is a hint.",
    flagged: ";-- menus ----\n[office]\nexten => 100,1,Answer()\n",
    accepted: "; -- menus ----\n[office]\nexten => 100,1,Answer()\n",
};

pub(super) fn unclosed_comment(parse: &Parse) -> Option<Finding> {
    let range = exprls_syntax::asterisk::unclosed_comment(parse)?;
    let (message, blank) = match &parse.text()[range] {
        ";--" => (
            "This `;--` opens a block comment that no `--;` closes, so Asterisk reads nothing below it. Put a blank after the `;`, or close the comment.",
            1,
        ),
        _ => (
            "This `--;` closes no comment, and Asterisk then reads nothing below it. Put a blank before the `;`.",
            2,
        ),
    };
    let fix =
        Fix::offered("Add the blank", [Edit::insert(range.start() + TextSize::new(blank), " ")]);
    let mut below = parse.text()[range.end().into()..].split(['\n', '\r']).skip(1).map(str::trim);
    let severity = if below.all(|it| it.is_empty() || it.starts_with(';')) {
        Severity::Hint
    } else {
        Severity::Warning
    };
    Some(Finding::new(&UNCLOSED_COMMENT, range, message).with_fix(fix).at_most(severity))
}

pub(super) fn check_header(source: &str, header: &Header) -> Option<Finding> {
    let options =
        header.trailer.filter(|it| header.options.is_empty() && source[*it].starts_with('('))?;
    let blanks = TextRange::new(header.name.end() + TextSize::of(']'), options.start());
    let message = format!(
        "Asterisk ignores {}, because a blank stands before it. Remove the blank.",
        code(&source[options])
    );
    Some(
        Finding::new(&DISCARDED_TEXT, options, message)
            .with_fix(Fix::offered("Remove the blank", [Edit::delete(blanks)])),
    )
}

pub(super) fn check_hash_line(source: &str, include: &Include) -> Option<Finding> {
    const WORDS: [&str; 3] = ["#include", "#tryinclude", "#exec"];
    let (word, line) = (&source[include.word], &source[include.range]);
    let finding = |message: String| Finding::new(&IGNORED_LINE, include.word, message);
    // `# include x.conf` and `#include"x.conf"` have a blank in the wrong place.
    let has_file = line.trim_end_matches(['"', '>']).ends_with(".conf");
    let is_misspaced = |it: &&str| has_file && line.replace(' ', "").starts_with(*it);
    Some(match (&include.kind, nearest(word, WORDS), WORDS.into_iter().find(is_misspaced)) {
        (IncludeKind::File { .. } | IncludeKind::Output, ..) => return None,
        (_, Some(meant), _) if meant.eq_ignore_ascii_case(word) => finding(format!("`{meant}` names nothing, so Asterisk ignores this line.")),
        (_, Some(meant), _) => finding(format!("Asterisk does not know {}, and ignores this line. Write `{meant}`.", code(word)))
            .with_fix(Fix::write(include.word, meant)),
        (.., Some(meant)) => finding(format!("Asterisk ignores this line. Write `{meant}`, one blank, and then the file.")),
        _ => finding("`#` starts no comment, so Asterisk logs a warning for this line on every load. Write `;`.".into())
            .with_fix(Fix::offered("Make it a comment", [Edit::insert(include.word.start(), "; ")]))
            .at_most(Severity::Hint),
    })
}

pub(super) fn check_step(
    source: &str,
    PriorityLine { parts: line, priority: kind, step }: &PriorityLine,
) -> Option<Finding> {
    let whole = step.range;
    if let Some(finding) = no_break_space(source, line, whole) {
        return Some(finding);
    }
    if let Some((key, next)) = line
        .key
        .zip(line.extension)
        .filter(|it| *kind == Priority::Invalid && is_next(&source[it.1]))
    {
        let message = format!(
            "`exten` needs an extension before the priority {}, so Asterisk skips the line. Write `same`.",
            code(&source[next])
        );
        return Some(
            Finding::new(&INVALID_PRIORITY, key, message).with_fix(Fix::write(key, "same")),
        );
    }
    let Some(priority) = line.priority.map(|it| Span::plain(source, it)) else {
        return Some(Finding::new(
            &INVALID_PRIORITY,
            whole,
            "This line has no priority, so Asterisk skips it. Write `1` or `n` before the \
             application.",
        ));
    };
    let first = if line.extension.is_none() { "n" } else { "1" };
    let (message, edit) = match kind {
        Priority::Invalid
            if priority.text.len() > 1
                && priority.text.starts_with(char::is_alphabetic)
                && line.label.is_some() | line.application.is_none() =>
        {
            (
                format!(
                    "The priority is missing before {}, so Asterisk skips the line. Write \
                     `{first},` there.",
                    code(priority.text)
                ),
                Edit::insert(priority.start, format!("{first},")),
            )
        }
        Priority::Invalid => {
            let message = format!(
                "{} is no priority, so Asterisk skips the line. Write a number from 1, or `n`.",
                code(priority.text)
            );
            (message, Edit::replace(priority.range(), first))
        }
        _ => return unclosed_label(source, line),
    };
    Some(
        Finding::new(&INVALID_PRIORITY, priority.range(), message)
            .with_fix(Fix::offered("Write the priority", [edit])),
    )
}

fn is_next(text: &str) -> bool {
    text == "n" || text.starts_with("n(")
}

/// Looks before the application, and at the indentation, which lies outside the line's node.
fn no_break_space(source: &str, line: &Line, whole: TextRange) -> Option<Finding> {
    let is_indentation = |byte: &u8| matches!(byte, b' ' | b'\t' | 0x80..);
    let start = usize::from(whole.start());
    let start =
        start - source.as_bytes()[..start].iter().rev().take_while(|it| is_indentation(it)).count();
    let header =
        Span::plain(source, TextRange::new(TextSize::new(start as u32), line.application?.start()));
    if header.text.is_ascii() {
        return None;
    }
    let indentation = header.to((whole.start() - header.start).into()).text;
    let header = header.from(indentation.trim_end_matches([' ', '\t', '\u{a0}']).len());
    characters::typographic([header].into_iter().filter(|it| it.text.contains('\u{a0}')))
}

fn unclosed_label(source: &str, line: &Line) -> Option<Finding> {
    let label = line.label.filter(|it| !source[it.end().into()..].starts_with(')'))?;
    let fix = Fix::offered("Add the `)`", [Edit::insert(label.end(), ")")]);
    Some(
        Finding::new(
            &INVALID_PRIORITY,
            label,
            "This label has no `)`, so Asterisk skips the line.",
        )
        .with_fix(fix),
    )
}

pub(super) fn check_pattern(name: Span) -> Option<Finding> {
    let number =
        pattern::number(Some(name.text).filter(|it| !it.contains("${") && !it.contains("$["))?);
    if !pattern::is_pattern(number) {
        let is_wild =
            number.as_bytes().windows(2).any(|it| matches!(it, b"XX" | b"X." | b"X!" | b"NX"));
        let is_number = |it: u8| it.is_ascii_digit() || b"XNZ.!*#+-[]".contains(&it);
        return (is_wild && number.bytes().all(is_number))
            .then(|| missing_underscore(name, number));
    }
    pattern::elements(number).find_map(|it| check_element(name.to(number.len()), it))
}

fn missing_underscore(name: Span, number: &str) -> Finding {
    let message = format!(
        "Without `_` this is no pattern, so only the very text {} reaches it. Write {}.",
        code(number),
        code(&format!("_{number}"))
    );
    let fix = Fix::offered("Add the `_`", [Edit::insert(name.start, "_")]);
    Finding::new(&MALFORMED_PATTERN, name.range(), message).with_fix(fix)
}

fn check_element(pattern: Span, element: Element) -> Option<Finding> {
    let part = pattern.to(element.range.end).from(element.range.start);
    let ignored = pattern.from(element.range.end);
    let message = match element.kind {
        ElementKind::UnclosedSet => {
            "This `[` has no `]`, so the pattern matches nothing. Close the list.".into()
        }
        ElementKind::One(0) if part.text != "[]" => format!(
            "No character fits {}, so the pattern matches nothing. Write the lower end first.",
            code(part.text)
        ),
        ElementKind::Rest { .. } if ignored.text.contains(|it| !".!-".contains(it)) => {
            let message = format!(
                "Asterisk reads nothing after the `{0}`, so {1} need not be dialled. Write \
                 `[{0}]` for the character itself.",
                part.text,
                code(ignored.text)
            );
            // People do write on after a wildcard on purpose, to show what they expect there.
            let finding = Finding::new(&MALFORMED_PATTERN, ignored.range(), message);
            return Some(finding.at_most(Severity::Hint));
        }
        _ => return None,
    };
    Some(Finding::new(&MALFORMED_PATTERN, part.range(), message))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::asterisk::Host;
    use crate::testing::{check_findings, check_quiet};

    #[test]
    fn lines_that_do_not_load() {
        let text = "[a]\nsame => n,Answer()\nsame => n,Wait(1)\n[b]\nexten => s,n,Answer()\n\
                    exten => 1,Dial(PJSIP/1,20)\nexten => 2,0,Answer()\nexten => 3,1(top,Answer()\n\
                    Hangup()\n[c\nexten\u{a0}=> 4,1,Answer()\n";
        check_findings(
            &Host::Dialplan,
            text,
            expect![[r#"
                error same-without-extension «same» No `exten` line comes before this one in its context, so Asterisk skips it. Start with `exten => NAME,1,`.
                error invalid-priority «n» No priority comes before this one, so Asterisk skips the line. Write `1`.
                  fix (Write `1`): exten => s,1,Answer()
                error invalid-priority «Dial» The priority is missing before `Dial`, so Asterisk skips the line. Write `1,` there.
                  fix (Write the priority): exten => 1,1,Dial(PJSIP/1,20)
                error invalid-priority «0» `0` is no priority, so Asterisk skips the line. Write a number from 1, or `n`.
                  fix (Write the priority): exten => 2,1,Answer()
                error invalid-priority «top» This label has no `)`, so Asterisk skips the line.
                  fix (Add the `)`): exten => 3,1(top),Answer()
                warning malformed-line «Hangup()» Asterisk skips this line, because it has no `=`. Start it with `same => n,` to run it, or with `;` to make it a comment.
                error syntax-error «[c» This `[` is never closed. Add a `]`. Asterisk stops reading the file here.
                error typographic-character « » This is a no-break space, which Asterisk takes for a letter. Type a plain blank.
                  fix (Use the plain characters): exten => 4,1,Answer()
            "#]],
        );
    }

    #[test]
    fn lines_out_of_view_may_supply_the_extension() {
        check_quiet(
            &Host::Dialplan,
            "same => n,Answer()\n[a](b)\nsame => n,Answer()\n[c]\n#include x\nsame => n,Answer()\n",
        );
        check_quiet(
            &Host::Dialplan,
            "[a]\nexten => 1,hint,PJSIP/1\nsame => 1(top),Answer()\nsame => top+9,Wait(1)\n[globals]\nsame=1\n",
        );
    }

    #[test]
    fn patterns_that_do_not_match() {
        let lines = |names: &[&str]| {
            names.iter().map(|it| format!("exten => {it},1,NoOp()\n")).collect::<String>()
        };
        check_findings(
            &Host::Dialplan,
            &lines(&["9NXX", "_[2-9", "_[9-2]X", "_X.#"]),
            expect![[r#"
                warning malformed-pattern «9NXX» Without `_` this is no pattern, so only the very text `9NXX` reaches it. Write `_9NXX`.
                  fix (Add the `_`): exten => _9NXX,1,NoOp()
                warning malformed-pattern «[2-9» This `[` has no `]`, so the pattern matches nothing. Close the list.
                warning malformed-pattern «[9-2]» No character fits `[9-2]`, so the pattern matches nothing. Write the lower end first.
                hint malformed-pattern «#» Asterisk reads nothing after the `.`, so `#` need not be dialled. Write `[.]` for the character itself.
            "#]],
        );
        check_quiet(
            &Host::Dialplan,
            &lines(&["_[1,2]X.", "_*9!", "MAXX", "s-BUSY", "_X./_1X.", "_${P}."]),
        );
    }
}
