//! Brackets that do not pair up, outside the grammar of expressions.

use exprls_syntax::asterisk::substitution_end;
use exprls_syntax::{Edit, Fix, TextRange};

use super::{characters, steps};
use crate::asterisk::Host;
use crate::asterisk::catalog::Behaviour;
use crate::asterisk::lower::step::{Decision, Placed};
use crate::asterisk::lower::text::{Piece, PieceKind, Span};
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static COMMENT_CUTS_LINE: Rule = Rule {
    code: "comment-cuts-line",
    severity: Severity::Error,
    summary: "A `;` in the arguments starts a comment, and cuts the line short.",
    why: "Asterisk removes comments before it looks at quotes or brackets. Write `\\;` for a \
          semicolon that is part of the text. In the arguments of AEL it needs no backslash.",
    flagged: steps!("Set(OK=$[\"${TAG}\" = \"a;b\"])"),
    accepted: steps!("Set(OK=$[\"${TAG}\" = \"a\\;b\"])"),
};

pub(super) static UNCLOSED_APPLICATION: Rule = Rule {
    code: "unclosed-application",
    severity: Severity::Warning,
    summary: "The `(` of an application has no `)`.",
    why: "The arguments end at the last `)` of the line, whichever `(` it was meant for, and what \
          follows is thrown away. With no `)` at all, Asterisk warns on every load.",
    flagged: steps!("Set(CALLERID(num)=200"),
    accepted: steps!("Set(CALLERID(num)=200)"),
};

pub(super) static UNCLOSED_SUBSTITUTION: Rule = Rule {
    code: "unclosed-substitution",
    severity: Severity::Error,
    summary: "A `${` has no `}`, or a `$[` has no `]`.",
    why: "Asterisk logs a warning, and takes the rest of the arguments as the name or the \
          expression. It counts brackets inside quotes too.",
    flagged: steps!("Set(NEXT=$[${EXTEN} + 1)"),
    accepted: steps!("Set(NEXT=$[${EXTEN} + 1])"),
};

pub(super) static STRAY_BRACKET: Rule = Rule {
    code: "stray-bracket",
    severity: Severity::Warning,
    summary: "A bracket pairs with nothing.",
    why: "Inside `$[ ]` Asterisk drops braces and square brackets without a word, so the line may \
          work by luck. Elsewhere the bracket becomes part of a value, a name or a target. \
          Brackets in quoted text inside an expression, and in the text of `NoOp`, are left \
          alone.",
    flagged: steps!("Set(OK=$[${EXTEN} = 100}])"),
    accepted: steps!("Set(OK=$[${EXTEN} = 100])"),
};

pub(super) static DISCARDED_TEXT: Rule = Rule {
    code: "discarded-text",
    severity: Severity::Warning,
    summary: "Text follows the last `)` of a line.",
    why: "Asterisk throws it away. Move it inside the parentheses, or start it with `;` if it is \
          a comment.",
    flagged: steps!("Dial(PJSIP/${EXTEN}),20"),
    accepted: steps!("Dial(PJSIP/${EXTEN},20)"),
};

pub(super) fn check(step: Placed) -> Option<Finding> {
    if step.host == Host::Bare {
        return unclosed_substitution(step.text());
    }
    let line = step.line;
    let is_closed =
        line.is_none_or(|it| it.open.is_some() == it.close.is_some() && it.trailer.is_none());
    let text = step.arguments().map_or("", |it| it.text);
    if is_closed && is_well_nested(text) {
        return None;
    }
    comment_cut(step)
        .or_else(|| unclosed_application(step))
        .or_else(|| unclosed_substitution(step.arguments()?))
        .or_else(|| stray_in_call(step))
        .or_else(|| stray_in_arguments(step))
        .or_else(|| discarded_text(step))
}

fn is_well_nested(text: &str) -> bool {
    // Two bits for each open bracket. What nests deeper just takes the slow path.
    let mut open = 1u128;
    for byte in text.bytes() {
        let (shape, opens) = match byte {
            b'(' | b')' => (1, byte == b'('),
            b'[' | b']' => (2, byte == b'['),
            b'{' | b'}' => (3, byte == b'{'),
            _ => continue,
        };
        if (opens && open >> 120 != 0) || (!opens && (open == 1 || open & 3 != shape)) {
            return false;
        }
        open = if opens { open << 2 | shape } else { open >> 2 };
    }
    open == 1
}

/// How many more `(` than `)` there are.
fn surplus(bytes: impl Iterator<Item = (usize, u8)>) -> isize {
    bytes.map(|(_, it)| isize::from(it == b'(') - isize::from(it == b')')).sum()
}

/// The parentheses that are neither quoted nor escaped, with their offsets.
fn plain_parentheses(
    bytes: impl Iterator<Item = (usize, u8)>,
) -> impl Iterator<Item = (usize, u8)> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    bytes.filter(move |&(_, byte)| {
        let is_plain = !std::mem::take(&mut is_escaped);
        is_escaped = is_plain && byte == b'\\';
        is_quoted ^= is_plain && byte == b'"';
        is_plain && !is_quoted && matches!(byte, b'(' | b')')
    })
}

fn is_free_text(step: Placed) -> bool {
    step.application()
        .is_some_and(|it| it.behaviour == Behaviour::Logs && it.entry.name != "UserEvent")
}

fn comment_cut(step: Placed) -> Option<Finding> {
    let start = step.line.map_or(step.arguments().map(Span::range), |it| it.open)?.start();
    let rest = Span::pasted(step.source).from(start.into());
    let line = rest.to(rest.text.find(['\r', '\n']).unwrap_or(rest.text.len()));
    let live = usize::from(step.text().end() - start);
    let comment = line
        .text
        .get(live..)
        .filter(|it| step.host == Host::Dialplan && it.trim_start().starts_with(';'))?;
    let mut closers = comment.match_indices([')', ']', '}']).take(64).map(|(at, _)| live + at + 1);
    let end = closers
        .find(|&end| is_well_nested(&line.text[..end]))
        .filter(|_| !is_well_nested(&line.text[..live]))?;
    let semicolons = line.text[..end]
        .match_indices(';')
        .filter(|(at, _)| *at >= live && !line.text[..*at].ends_with('\\'));
    let semicolons: Vec<TextRange> =
        semicolons.map(|(at, _)| line.from(at).to(1).range()).collect();
    let message = "This `;` starts a comment, even inside quotes or brackets, so Asterisk never \
                   sees the rest of the line. Write `\\;`.";
    let fix = Fix::offered(
        "Escape the semicolon",
        semicolons.iter().map(|it| Edit::insert(it.start(), "\\")),
    );
    let breaks_substitution = step.arguments().and_then(innermost_unclosed).is_some();
    let finding = Finding::new(&COMMENT_CUTS_LINE, *semicolons.first()?, message).with_fix(fix);
    Some(if breaks_substitution { finding } else { finding.at_most(Severity::Warning) })
}

fn unclosed_application(step: Placed) -> Option<Finding> {
    let line = step.line?;
    let (name, open) = (line.application?, line.open?);
    let text = step.span(TextRange::new(open.start(), step.text().end()));
    // Each way of counting is fooled by something: quotes, an unclosed `${`, a `(` as a delimiter.
    let all = || text.text.bytes().enumerate();
    let counts = [surplus(all()), surplus(plain_parentheses(all())), surplus(unpasted(text.text))];
    let missing = if line.close.is_none() { counts[0] } else { counts.into_iter().min()? };
    let is_harmless = is_free_text(step) && line.close.is_some() && line.trailer.is_none();
    if missing <= 0 || is_harmless {
        return None;
    }
    let effect = match (line.close, line.trailer) {
        (None, _) => "Asterisk warns about it on every load".into(),
        (_, None) => "Asterisk takes the last `)` of the line for it".into(),
        (_, Some(trailer)) => {
            format!(
                "Asterisk stops at the last `)`, and throws {} away",
                code(step.span(trailer).text)
            )
        }
    };
    let range = name.cover(open);
    let message =
        format!("{} is never closed. {effect}. Add a `)` at the end.", code(step.span(range).text));
    let edit = Edit::insert(step.text().end(), ")".repeat(missing as usize));
    let fix = if line.close.is_none() && missing == 1 { Fix::safe } else { Fix::offered };
    // The application inside `ExecIf` does without its own `)`.
    let is_inner = missing == 1
        && line.close.is_some()
        && line.trailer.is_none()
        && step.tests().any(|it| it.decision == Decision::Exec);
    let finding =
        Finding::new(&UNCLOSED_APPLICATION, range, message).with_fix(fix("Add the `)`", [edit]));
    Some(finding.at_most(if is_inner { Severity::Hint } else { Severity::Error }))
}

/// The bytes outside `${ }` and `$[ ]`. The tree ends those at the last `)`, which is what is in doubt here.
fn unpasted(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let mut resume = 0;
    text.bytes().enumerate().filter(move |&(at, _)| {
        if at >= resume && matches!(text.as_bytes()[at..], [b'$', b'{' | b'[', ..]) {
            resume = substitution_end(&text[at..]).map_or(text.len(), |it| at + it);
        }
        at >= resume
    })
}

fn innermost_unclosed(text: Span) -> Option<Piece> {
    fn search(text: Span, depth: u32) -> Option<Piece> {
        text.pieces().filter(|it| it.kind != PieceKind::Literal && depth < 16).find_map(|piece| {
            search(piece.body, depth + 1)
                .or((piece.body.end() == piece.whole.end()).then_some(piece))
        })
    }
    search(text, 0)
}

fn unclosed_substitution(text: Span) -> Option<Finding> {
    let piece = innermost_unclosed(text)?;
    let (body, is_variable) = (piece.body, piece.kind == PieceKind::Variable);
    let (closer, what) = if is_variable { ("}", "name") } else { ("]", "expression") };
    // The closer belongs where the name ends, or before the `?` of a condition.
    let mut depth = 0;
    let end = body.literal_bytes().find(|&(_, byte)| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        let is_name = byte.is_ascii_alphanumeric() || b"_:-()".contains(&byte) || !byte.is_ascii();
        depth < 0 || (depth == 0 && if is_variable { !is_name } else { b"?}".contains(&byte) })
    });
    let (at, found) = end.unwrap_or((body.text.len(), b' '));
    let (inside, is_wrong_bracket) = (body.to(at).trim(), b")]}".contains(&found));
    let edit = match is_wrong_bracket {
        true => Edit::replace(body.from(at).to(1).range(), closer),
        false => Edit::insert(inside.end(), closer),
    };
    let opener = piece.whole.to(2);
    let message = format!(
        "This `{}` has no `{closer}`, so Asterisk takes all that follows as part of the {what}. \
         Close it after {}.",
        opener.text,
        code(inside.text),
    );
    let finding =
        Finding::new(&UNCLOSED_SUBSTITUTION, opener.range().cover(inside.range()), message);
    Some(finding.with_fix(Fix::offered(format!("Close it with `{closer}`"), [edit])))
}

pub(super) fn unpaired(bracket: Span, effect: &str, fix: Fix) -> Finding {
    let message = format!("This `{}` pairs with nothing. {effect}", bracket.text);
    Finding::new(&STRAY_BRACKET, bracket.range(), message).with_fix(fix)
}

fn removal(bracket: Span) -> Fix {
    Fix::offered(format!("Remove the `{}`", bracket.text), [Edit::delete(bracket.range())])
}

fn stray_in_call(step: Placed) -> Option<Finding> {
    step.references().find_map(|reference| {
        let subject = reference.subject;
        let Some(arguments) = reference.arguments else {
            let (at, _) = subject.literal_bytes().find(|it| b")]".contains(&it.1))?;
            let effect = "Asterisk takes it as part of the name of a variable, which is then \
                          empty. Remove it, or add the function that is missing.";
            return Some(unpaired(subject.from(at).to(1), effect, removal(subject.from(at).to(1))));
        };
        if arguments.end() == subject.end() && !arguments.literal_bytes().any(|it| it.1 == b')') {
            let fix = Fix::offered("Add the `)`", [Edit::insert(subject.end(), ")")]);
            let effect = "Asterisk logs a warning on every call. Add a `)` before the `}`.";
            return Some(unpaired(subject.from(reference.name.text.len()).to(1), effect, fix));
        }
        let bracket = unmatched_parenthesis(arguments).filter(|it| it.end() == arguments.end())?;
        let is_delimiter = reference.name.text == "REGEX" || arguments.text.ends_with(",)");
        (!is_delimiter).then(|| {
            unpaired(bracket, "It becomes part of the last argument. Remove it.", removal(bracket))
        })
    })
}

fn unmatched_parenthesis(text: Span) -> Option<Span> {
    let mut depth = 0;
    let (at, _) = plain_parentheses(text.literal_bytes()).find(|it| {
        depth += if it.1 == b'(' { 1 } else { -1 };
        depth < 0
    })?;
    Some(text.from(at).to(1))
}

fn stray_in_arguments(step: Placed) -> Option<Finding> {
    let arguments = step.arguments().filter(|_| step.line.is_some())?;
    if let Some(finding) = arguments.pieces().find_map(characters::bracket_in_quotes) {
        return Some(finding);
    }
    let mut depth = 0;
    let closer = arguments.literal_bytes().find(|&(_, byte)| {
        depth += i32::from(b"[{".contains(&byte)) - i32::from(b"]}".contains(&byte));
        depth < 0
    });
    let bracket = closer
        .map(|(at, _)| arguments.from(at).to(1))
        .or_else(|| unmatched_parenthesis(arguments))?;
    // Text such as JSON is often built up over several lines.
    let appends = step.assignments().any(|it| {
        it.value
            .and_then(|it| it.pieces().next())
            .is_some_and(|first| first.body.text == it.name.text)
    });
    let is_in_bare_condition = step.tests().any(|it| {
        it.condition.range().contains(bracket.start)
            && super::conditions::is_unevaluated(it.condition)
    });
    let effect =
        "Asterisk passes it on as part of the arguments. Remove it, or add its opening one.";
    (!is_free_text(step) && !appends && !is_in_bare_condition)
        .then(|| unpaired(bracket, effect, removal(bracket)))
}

fn discarded_text(step: Placed) -> Option<Finding> {
    let line = step.line?;
    let (close, trailer) = (line.close?, step.span(line.trailer?));
    let message = format!(
        "Asterisk throws {} away, because it follows the last `)`. Move it inside, or make it a \
         comment with `;`.",
        code(trailer.text)
    );
    let inside = Fix::offered(
        "Move it inside the parentheses",
        [Edit::delete(close), Edit::insert(trailer.end(), ")")],
    );
    let comment = Fix::offered("Make it a comment", [Edit::insert(trailer.start, "; ")]);
    Some(Finding::new(&DISCARDED_TEXT, trailer.range(), message).with_fix(inside).with_fix(comment))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{check, quiet};

    #[test]
    fn a_semicolon_cuts_the_line() {
        check(
            r#"GotoIf($["${X}" = "a;b;c"]?done)
               Set(URI=<sip:a@b;user=phone>) ; real comment"#,
            expect![[r#"
                error comment-cuts-line «;» This `;` starts a comment, even inside quotes or brackets, so Asterisk never sees the rest of the line. Write `\;`.
                  fix (Escape the semicolon):  same => n,GotoIf($["${X}" = "a\;b\;c"]?done)
                warning comment-cuts-line «;» This `;` starts a comment, even inside quotes or brackets, so Asterisk never sees the rest of the line. Write `\;`.
                  fix (Escape the semicolon):  same => n,Set(URI=<sip:a@b\;user=phone>) ; real comment
            "#]],
        );
        quiet(r#"GotoIf($["${X}" = "a\;b"]?done) ; a comment (with brackets)"#);
    }

    #[test]
    fn unclosed_brackets() {
        check(
            r#"Dial(PJSIP/200 ; the desk (upstairs)
               ExecIf($["${A}" = "1"]?UserEvent(Test,pass)
               GotoIf($[${LEN(${A})} > 1]?done
               GotoIf($["${A}" = "1"?yes:no)
               Set(account=${ARGV1])
               Dial(Local/${DID)@outside)
               GotoIf($[${A = 1]?done)
               Set(N=${CALLERID(num})"#,
            expect![[r#"
                warning unclosed-application «Dial(» `Dial(` is never closed. Asterisk warns about it on every load. Add a `)` at the end.
                  safe fix (Add the `)`):  same => n,Dial(PJSIP/200) ; the desk (upstairs)
                hint unclosed-application «ExecIf(» `ExecIf(` is never closed. Asterisk takes the last `)` of the line for it. Add a `)` at the end.
                  fix (Add the `)`):  same => n,ExecIf($["${A}" = "1"]?UserEvent(Test,pass))
                warning unclosed-application «GotoIf(» `GotoIf(` is never closed. Asterisk stops at the last `)`, and throws `} > 1]?done` away. Add a `)` at the end.
                  fix (Add the `)`):  same => n,GotoIf($[${LEN(${A})} > 1]?done)
                error unclosed-substitution «$["${A}" = "1"» This `$[` has no `]`, so Asterisk takes all that follows as part of the expression. Close it after `"${A}" = "1"`.
                  fix (Close it with `]`):  same => n,GotoIf($["${A}" = "1"]?yes:no)
                error unclosed-substitution «${ARGV1» This `${` has no `}`, so Asterisk takes all that follows as part of the name. Close it after `ARGV1`.
                  fix (Close it with `}`):  same => n,Set(account=${ARGV1})
                error unclosed-substitution «${DID» This `${` has no `}`, so Asterisk takes all that follows as part of the name. Close it after `DID`.
                  fix (Close it with `}`):  same => n,Dial(Local/${DID}@outside)
                error unclosed-substitution «${A» This `${` has no `}`, so Asterisk takes all that follows as part of the name. Close it after `A`.
                  fix (Close it with `}`):  same => n,GotoIf($[${A} = 1]?done)
                warning stray-bracket «(» This `(` pairs with nothing. Asterisk logs a warning on every call. Add a `)` before the `}`.
                  fix (Add the `)`):  same => n,Set(N=${CALLERID(num)})
            "#]],
        );
    }

    #[test]
    fn stray_brackets() {
        check(
            r#"GotoIf($["${A}" = "1"]]?done)
               Goto(outside,${EXTEN},1))
               Set(NAME=${CUT(PAI,<,1))})
               Set(N=${LEN(${0-9,${A})})})
               GotoIf($["${A}" = "a]b"]?done)
               Wait(1) then go on"#,
            expect![[r#"
                warning stray-bracket «]» This `]` pairs with nothing. Asterisk passes it on as part of the arguments. Remove it, or add its opening one.
                  fix (Remove the `]`):  same => n,GotoIf($["${A}" = "1"]?done)
                warning stray-bracket «)» This `)` pairs with nothing. Asterisk passes it on as part of the arguments. Remove it, or add its opening one.
                  fix (Remove the `)`):  same => n,Goto(outside,${EXTEN},1)
                warning stray-bracket «)» This `)` pairs with nothing. It becomes part of the last argument. Remove it.
                  fix (Remove the `)`):  same => n,Set(NAME=${CUT(PAI,<,1)})
                warning stray-bracket «)» This `)` pairs with nothing. Asterisk takes it as part of the name of a variable, which is then empty. Remove it, or add the function that is missing.
                  fix (Remove the `)`):  same => n,Set(N=${LEN(${0-9,${A}})})
                warning stray-bracket «]» This `]` ends the expression, although it stands inside quotes. Put the text in a variable first, and use that here.
                warning discarded-text «then go on» Asterisk throws `then go on` away, because it follows the last `)`. Move it inside, or make it a comment with `;`.
                  fix (Move it inside the parentheses):  same => n,Wait(1 then go on)
                  fix (Make it a comment):  same => n,Wait(1) ; then go on
            "#]],
        );
        quiet(
            r#"NoOp(1) first :-] (smile)
               Set(JSON=${JSON}]})
               Set(A=${CUT(B,\),1)}${CUT(B,\(,1)}${REGEX("[(]" ${B})})
               GotoIf($["${A}" : "[0-9]{3}"]?done)"#,
        );
    }
}
