//! Changes that the user can ask for at a place, apart from a finding's own fixes.

use exprls_semantics::directive::Directive;
use exprls_semantics::{Finding, Request, Sample};
use exprls_syntax::{Edit, Fix, Operation, TextRange, TextSize};

use crate::what_if::WhatIf;
use crate::{Document, directives};

/// One fix made of the safe fixes of as many findings as can be mended at once, and how many those
/// are. Fixes that touch must wait for another round.
pub fn fix_all(findings: &[Finding]) -> Option<(Fix, usize)> {
    let safe = findings.iter().filter_map(|finding| finding.fixes.iter().find(|fix| fix.is_safe));
    let mut fixes: Vec<(TextRange, &Fix)> =
        safe.filter_map(|fix| Some((fix.span()?, fix))).collect();
    fixes.sort_by_key(|(span, _)| span.start());
    fixes.dedup_by(|(next, _), (kept, _)| next.start() <= kept.end());
    let edits = fixes.iter().flat_map(|(_, fix)| fix.edits.iter().cloned());
    (!fixes.is_empty()).then(|| (Fix::safe("Fix all that is safe to fix", edits), fixes.len()))
}

/// Directives that silence the finding's rule: for its statement, and for the file.
pub fn silence(document: &Document, finding: &Finding) -> Vec<Fix> {
    let (code, offset) = (finding.rule.code, finding.range.start());
    // Above a statement that opens the line, the directive splits no line.
    let opening = document.line_opening(offset);
    let outer = document.analysis.statement_at(opening).filter(|it| it.start() == opening);
    let place = outer.map_or(offset, |it| it.start());
    let fix = |(word, scope): (&str, &str)| {
        let edit = directives::insert(document, place, &[format!("{word} {code}")])?;
        (edit.range.start() <= finding.range.start())
            .then(|| Fix::offered(format!("Ignore {code} {scope}"), [edit]))
    };
    [("ignore", "here"), ("ignore-file", "in this file")].into_iter().filter_map(fix).collect()
}

/// Puts each operation that is an operand of another into parentheses.
pub fn make_grouping_explicit(document: &Document, range: TextRange) -> Option<Fix> {
    let grammar = document.grammar();
    let outermost =
        document.expressions_around(range).last().filter(|_| !document.is_broken(range))?;
    let mut edits = Vec::new();
    for outer in outermost.descendants().filter_map(|node| Operation::of(grammar, &node)) {
        for operand in &outer.operands {
            let Some(inner) = Operation::of(grammar, operand) else { continue };
            if document.dialect.wants_parentheses(&outer, &inner) {
                edits.extend(Edit::surround(operand.text_range(), "(", ")"));
            }
        }
    }
    (!edits.is_empty()).then(|| Fix::offered("Show the grouping with parentheses", edits))
}

/// The expression to evaluate for a selection: the smallest that holds it, or for a cursor the site,
/// which may stand anywhere on the line if it is the only one.
pub fn expression_at(document: &Document, selection: TextRange) -> Option<TextRange> {
    let text = &document.text()[selection];
    let start = selection.start() + TextSize::of(text) - TextSize::of(text.trim_start());
    let selection = TextRange::at(start, TextSize::of(text.trim()));
    let Some(site) = document.site_around(selection) else {
        if selection.is_empty()
            && let [only] = document.analysis.sites(document.line_at(start)).as_slice()
        {
            return Some(only.range);
        }
        let sites = document.analysis.sites(selection);
        return sites.into_iter().map(|it| it.range).find(|it| selection.contains_range(*it));
    };
    let inner = document.expressions_around(selection).map(|it| it.text_range()).next();
    Some(
        inner
            .filter(|it| !selection.is_empty() && site.range.contains_range(*it))
            .unwrap_or(site.range),
    )
}

/// A value to try for each unknown variable of the site at `range`.
pub fn suggest_samples(document: &Document, range: TextRange) -> Vec<Sample> {
    let Some(site) = document.site_around(range).map(|it| it.range) else { return Vec::new() };
    if !document.analysis.evaluate(&Request::plain(site)).outcome.lacks_values() {
        return Vec::new();
    }
    WhatIf::explore(document, site).map(|it| it.first_samples()).unwrap_or_default()
}

/// The samples that the site at `range` uses, and a value to try for each variable that still has none.
#[doc(hidden)]
pub fn samples_to_offer(document: &Document, range: TextRange) -> Vec<Sample> {
    let site = document.site_around(range).map_or(range, |it| it.range);
    let suggested = suggest_samples(document, range);
    let request = Request { range: site, trial: &suggested, wants_steps: false };
    let mut samples = document.analysis.evaluate(&request).samples;
    samples.retain(|used| suggested.iter().all(|it| it.name != used.name));
    samples.extend(suggested);
    samples
}

/// Changes the `let` lines that `expression` uses, and writes new ones for the other `samples`.
#[doc(hidden)]
pub fn set_samples(
    document: &Document,
    expression: TextRange,
    samples: &[Sample],
) -> Option<Vec<Edit>> {
    write_samples(document, expression.start(), samples)?;
    let (used, mut edits, mut new) =
        (samples_to_offer(document, expression), Vec::new(), Vec::new());
    for sample in samples {
        let above = document.directives.iter().take_while(|it| it.0.start() < expression.start());
        let last = above.filter_map(|(comment, directive)| match directive {
            Directive::Let(old) if old.name == sample.name => Some((*comment, old)),
            _ => None,
        });
        match last.last().filter(|it| used.contains(it.1)) {
            Some((comment, _)) => edits
                .push(Edit::replace(comment, directives::comment(document, &assignment(sample))?)),
            None => new.push(sample.clone()),
        }
    }
    if !new.is_empty() {
        edits.push(write_samples(document, expression.start(), &new)?);
    }
    Some(edits)
}

fn assignment(sample: &Sample) -> String {
    format!("let {} = {}", sample.name, sample.value)
}

/// Writes `let` lines above the statement at `offset`. `None` in a dialect without comments.
pub fn write_samples(document: &Document, offset: TextSize, samples: &[Sample]) -> Option<Edit> {
    let bodies: Vec<String> = samples.iter().map(assignment).collect();
    let edit = directives::insert(document, offset, &bodies)?;
    // A value may hold what ends a comment, and the rest would then become code.
    let written =
        Directive::all(&exprls_syntax::Parse::new(document.grammar(), edit.text.as_str()));
    let is_intact = written.len() == samples.len()
        && written.iter().zip(samples).all(|((_, it), sample)| {
            *it == Directive::Let(Sample::new(&sample.name, sample.value.trim()))
        });
    is_intact.then_some(edit)
}
