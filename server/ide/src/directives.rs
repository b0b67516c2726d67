//! Checks directives, applies `ignore`, and writes new directives.

use exprls_semantics::directive::{Directive, MARKER};
use exprls_semantics::markdown::code;
use exprls_semantics::spelling::nearest;
use exprls_semantics::{Finding, Rule, Severity};
use exprls_syntax::{Edit, TextRange, TextSize};
use rustc_hash::FxHashMap;

use crate::Document;
use crate::diagnostics::rules_of;

pub(crate) static BAD_DIRECTIVE: Rule = Rule {
    code: "bad-directive",
    severity: Severity::Warning,
    summary: "A comment that starts with `exprls:` is no directive that exprls can follow.",
    why: "The directives are `let NAME = VALUE`, `expect VALUE`, `ignore CODE, ...` and \
          `ignore-file CODE, ...`. A dialplan also has `call`, `runs` and `never`. A sample that is no value of the dialect is a hint.",
    flagged: "",
    accepted: "",
};

/// The word of each directive, its form, and what it does.
const FORMS: [(&str, &str, &str); 4] = [
    (
        "let",
        "let NAME = VALUE",
        "Gives a sample value, from here to the end of the context, function or file.",
    ),
    ("expect", "expect VALUE", "Reports an error unless the next expression comes to this value."),
    (
        "ignore",
        "ignore CODE, ...",
        "Silences these rules for the next statement and the rest of its line, or for the line that it trails.",
    ),
    ("ignore-file", "ignore-file CODE, ...", "Silences these rules for the whole file."),
];

const CALL_FORMS: [(&str, &str, &str); 3] = [
    ("call", "call EXTEN@CONTEXT [FLAG]...", "Follows a call, with the flags of `exprls run`."),
    (
        "runs",
        "runs APPLICATION(ARGUMENTS)",
        "Reports an error unless the call above runs this. `*` matches any text.",
    ),
    (
        "never",
        "never APPLICATION(ARGUMENTS)",
        "Reports an error if the call above runs this. `*` matches any text.",
    ),
];

/// Those that the document's dialect has.
pub(crate) fn forms(
    document: &Document,
) -> impl Iterator<Item = (&'static str, &'static str, &'static str)> + use<> {
    let has_calls = document.dialect.has_calls();
    FORMS.into_iter().chain(CALL_FORMS.into_iter().filter(move |_| has_calls))
}

pub(crate) fn check(document: &Document) -> impl Iterator<Item = Finding> {
    document.directives.iter().filter_map(|(range, directive)| {
        let finding = |message: String| Finding::new(&BAD_DIRECTIVE, *range, message);
        match directive {
            Directive::Let(sample) => {
                let reason = document.dialect.check_sample(&sample.value).err()?;
                Some(finding(format!("This sample is not used. {reason}")).at_most(Severity::Hint))
            }
            Directive::Expect(_) => None,
            Directive::Ignore(codes) | Directive::IgnoreFile(codes) => {
                let known = || rules_of(document.dialect).map(|rule| rule.code);
                let unknown = codes.iter().find(|it| !known().any(|code| code == *it))?;
                let advice = nearest(unknown, known()).map(|it| format!(" Did you mean `{it}`?"));
                Some(finding(format!(
                    "No rule has the code {}.{}",
                    code(unknown),
                    advice.unwrap_or_default()
                )))
            }
            Directive::Malformed(body) => {
                let word = nearest(
                    body.split_whitespace().next().unwrap_or(""),
                    forms(document).map(|it| it.0),
                );
                let forms = forms(document).filter(|it| word.is_none_or(|word| word == it.0));
                let forms: Vec<String> = forms.map(|it| format!("`{}`", it.1)).collect();
                Some(finding(format!(
                    "This directive has no effect. Write {}.",
                    forms.join(" or ")
                )))
            }
        }
    })
}

/// For each code, where it is silenced: ranges in order that do not overlap.
pub(crate) struct Ignores<'a>(FxHashMap<&'a str, Vec<TextRange>>);

impl<'a> Ignores<'a> {
    pub(crate) fn of(document: &'a Document) -> Ignores<'a> {
        let mut ranges: FxHashMap<&str, Vec<TextRange>> = FxHashMap::default();
        let mut following = Following::default();
        for (comment, directive) in &document.directives {
            let (codes, range) = match directive {
                Directive::IgnoreFile(codes) => (codes, Some(document.range())),
                Directive::Ignore(codes)
                    if document.line_before(comment.start()).trim().is_empty() =>
                {
                    // With no statement below, it covers the comments that are left.
                    let statement = following
                        .statement(document, *comment)
                        .map(|it| it.cover(document.line_at(it.start())));
                    let end = statement.unwrap_or(TextRange::empty(document.range().end()));
                    (codes, Some(end.cover(*comment)))
                }
                Directive::Ignore(codes) => (codes, Some(document.line_at(comment.start()))),
                _ => continue,
            };
            codes.iter().for_each(|code| ranges.entry(code).or_default().extend(range));
        }
        for ranges in ranges.values_mut() {
            ranges.sort_by_key(|range| range.start());
            ranges.dedup_by(|next, kept| {
                let overlaps = next.start() <= kept.end();
                *kept = if overlaps { kept.cover(*next) } else { *kept };
                overlaps
            });
        }
        Ignores(ranges)
    }

    pub(crate) fn cover(&self, finding: &Finding) -> bool {
        let offset = finding.range.start();
        self.0.get(finding.rule.code).is_some_and(|ranges| {
            let candidate = ranges.get(ranges.partition_point(|range| range.end() < offset));
            candidate.is_some_and(|it| {
                it.contains(offset) || (it.end() == offset && finding.range.is_empty())
            })
        })
    }
}

/// Finds the statement after each of a file's comments, taken in order. A run of comments is crossed once.
#[derive(Default)]
pub(crate) struct Following {
    code_start: TextSize,
}

impl Following {
    pub(crate) fn statement(
        &mut self,
        document: &Document,
        comment: TextRange,
    ) -> Option<TextRange> {
        self.code_start = self.code_start.max(comment.end());
        loop {
            let token = document.parse().token_at(self.code_start)?;
            if !token.kind().is_trivia() && !token.text().trim().is_empty() {
                return document.analysis.statement_at(self.code_start);
            }
            self.code_start = token.text_range().end();
        }
    }
}

/// Writes a directive for each of `bodies` above the statement at `offset`, if the dialect has comments.
pub(crate) fn insert(document: &Document, offset: TextSize, bodies: &[String]) -> Option<Edit> {
    let statement = document.analysis.statement_at(offset)?;
    // What only leads into the statement, as a `+` does in SPSS, must stay with it.
    let opening = document.line_opening(statement.start());
    let has_prefix = matches!(document.line_before(statement.start()).trim(), "+" | "-" | ".")
        && document.analysis.statement_at(opening) == Some(statement);
    let start = if has_prefix { opening } else { statement.start() };
    let before = document.line_before(start);
    let code = before.trim_start();
    let line_end = if document.text().split('\n').next()?.ends_with('\r') { "\r\n" } else { "\n" };
    let new_line = format!("{line_end}{}", &before[..before.len() - code.len()]);

    let comments = bodies.iter().map(|body| Some(comment(document, body)? + &new_line));
    let lead = if code.is_empty() { "" } else { &new_line };
    Some(Edit::insert(start, format!("{lead}{}", comments.collect::<Option<String>>()?)))
}

/// The comment that holds a directive, if the dialect has comments.
pub(crate) fn comment(document: &Document, body: &str) -> Option<String> {
    let style = document.grammar().comments.first()?;
    Some(format!("{} {MARKER} {body}{}", style.open, style.close))
}
