//! Findings with their source, for people.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use exprls_semantics::markdown::one_line;
use exprls_semantics::{Finding, Severity};
use exprls_syntax::{Edit, Fix, TextRange, TextSize};

use super::{Place, Report, concise, harmless};

const WIDTH: usize = 160;
/// Beyond these, source would only bury the messages.
const MAX_EXCERPT_BYTES: u32 = 8 << 10;
const MAX_EXCERPTS_PER_FILE: usize = 2_000;

pub(super) fn render(reports: &[&Report]) -> String {
    let is_plain = anstream::AutoStream::choice(&std::io::stdout()) == anstream::ColorChoice::Never;
    let renderer = if is_plain { Renderer::plain() } else { Renderer::styled() }.term_width(WIDTH);
    let mut output = String::new();
    for report in reports {
        for (position, finding) in report.findings.iter().enumerate() {
            let excerpt =
                (position < MAX_EXCERPTS_PER_FILE).then(|| excerpt(&renderer, report, finding));
            output += &excerpt.flatten().unwrap_or_else(|| concise(report, finding));
        }
    }
    output
}

fn excerpt(renderer: &Renderer, report: &Report, finding: &Finding) -> Option<String> {
    let lines = lines_of(report, finding.range)?;
    let shown = |range: TextRange| harmless(&report.text.content()[range]);
    let offset =
        |offset: TextSize| shown(TextRange::new(lines.start(), offset.min(lines.end()))).len();
    let snippet = Snippet::source(shown(lines))
        .line_start(Place::of(&report.text, lines).line as usize)
        .path(one_line(&report.file, usize::MAX))
        .annotation(
            AnnotationKind::Primary
                .span(offset(finding.range.start())..offset(finding.range.end())),
        );
    let level = match finding.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Hint => Level::NOTE.with_name("hint"),
    };
    let helps = finding.fixes.iter().map(|fix| Level::HELP.message(help(report, fix)));
    let title = level.primary_title(one_line(&finding.message, usize::MAX)).id(finding.rule.code);
    Some(renderer.render(&[title.element(snippet).elements(helps)]) + "\n\n")
}

/// The fix's title and, if it changes one line, that line.
fn help(report: &Report, fix: &Fix) -> String {
    let span = fix.span();
    let fixed = span
        .and_then(|span| lines_of(report, span).filter(|it| it.contains_range(span)))
        .map(|lines| {
            let edits: Vec<Edit> = fix
                .edits
                .iter()
                .map(|it| Edit::replace(it.range - lines.start(), &it.text))
                .collect();
            Edit::apply(&report.text.content()[lines], &edits)
        });
    let title = one_line(&fix.title, WIDTH);
    match fixed.as_deref().map(str::trim) {
        Some(line) if (1..=WIDTH).contains(&line.len()) && !line.contains(['\n', '\r']) => {
            format!("{title}: {}", harmless(line))
        }
        _ => title,
    }
}

/// The whole lines that `range` touches, unless they are too long to show.
fn lines_of(report: &Report, range: TextRange) -> Option<TextRange> {
    let place = Place::of(&report.text, range);
    let lines = report.text.line(place.line - 1)?.cover(report.text.line(place.end_line - 1)?);
    (lines.len() <= MAX_EXCERPT_BYTES.into()).then_some(lines)
}
