//! The shape of a file: what folds, and how a selection grows.

use exprls_semantics::Section;
use exprls_syntax::kind::{BLOCK, COMMENT};
use exprls_syntax::{TextRange, TextSize};

use crate::Document;

pub struct Fold {
    /// Without blanks at its end.
    pub range: TextRange,
    pub is_comment: bool,
}

/// Includes ranges that lie on one line, which a caller that knows lines drops.
pub fn folds(document: &Document) -> Vec<Fold> {
    let mut code = document.analysis.folds();
    let mut sections: Vec<Section> = document.analysis.outline();
    while let Some(section) = sections.pop() {
        code.push(section.range);
        sections.extend(section.children);
    }
    let fold = |range: TextRange, is_comment| Fold { range: trim_end(document, range), is_comment };
    let comments = comment_runs(document).into_iter().map(|it| fold(it, true));
    let mut folds: Vec<Fold> = code.into_iter().map(|it| fold(it, false)).chain(comments).collect();
    folds.sort_by_key(|fold| (fold.range.start(), std::cmp::Reverse(fold.range.end())));
    folds
}

/// Ever larger ranges round `offset`.
pub fn selections(document: &Document, offset: TextSize) -> Vec<TextRange> {
    let parse = document.parse();
    let token = parse.token_at(offset).or_else(|| parse.token_before(offset));
    let mut ranges: Vec<TextRange> =
        document.mentions_at(offset).take(1).map(|it| it.range).collect();
    if let Some(token) = token {
        ranges.push(token.text_range());
        ranges.extend(
            token.parent_ancestors().filter(|it| it.kind() != BLOCK).map(|it| it.text_range()),
        );
    }
    let mut sections = document.analysis.outline();
    while let Some(section) = sections.into_iter().find(|it| it.range.contains(offset)) {
        ranges.push(section.range);
        sections = section.children;
    }
    ranges.sort_by_key(|range| range.len());
    ranges.dedup_by(|next, kept| next == kept || !next.contains_range(*kept));
    if ranges.is_empty() { vec![TextRange::empty(offset)] } else { ranges }
}

/// Comments that have their lines to themselves, joined while no blank line or code parts them.
fn comment_runs(document: &Document) -> Vec<TextRange> {
    let comments = document.parse().ranges(COMMENT).into_iter().map(|it| trim_end(document, it));
    let starts_line = |range: &TextRange| {
        let before =
            document.text()[..range.start().into()].trim_end_matches([' ', '\t', '\u{feff}']);
        before.is_empty() || before.ends_with(['\n', '\r'])
    };
    let mut runs: Vec<TextRange> = comments.filter(starts_line).collect();
    runs.dedup_by(|next, run| {
        let gap = &document.text()[TextRange::new(run.end(), next.start())];
        let continues = gap.trim().is_empty() && gap.matches('\n').count() <= 1;
        *run = if continues { run.cover(*next) } else { *run };
        continues
    });
    runs
}

fn trim_end(document: &Document, range: TextRange) -> TextRange {
    TextRange::at(range.start(), TextSize::of(document.text()[range].trim_end()))
}
