//! Puts a text through every feature. The property tests and the fuzzers share this.

use exprls_ide::{
    Document, actions, calls, completion, diagnostics, highlight, hover, inlay, lens, navigation,
    steps, structure,
};
use exprls_semantics::{Dialect, Request};
use exprls_syntax::{Edit, TextRange, TextSize};

/// How many places of one text are tried.
const PLACES: usize = 12;

/// Panics if the tree loses text, or a feature panics or gives a range that is not in the text.
pub(crate) fn exercise(dialect: &'static dyn Dialect, text: &str) {
    let bare = Document::bare(dialect, text, Default::default());
    assert_eq!(bare.parse().syntax().to_string(), text);
    bare.analysis().evaluate(&Request { range: bare.range(), trial: &[], wants_steps: true });

    let document = Document::standalone(dialect, text);
    assert_eq!(document.parse().syntax().to_string(), text);
    let inside = |range: TextRange| {
        assert!(text.get(range.start().into()..range.end().into()).is_some(), "{range:?}")
    };
    for finding in diagnostics::diagnostics(&document, &Default::default(), &[]).iter().take(PLACES)
    {
        inside(finding.range);
        for fix in finding.fixes.iter().chain(&actions::silence(&document, finding)) {
            Edit::apply(text, &fix.edits);
        }
    }
    for place in lens::places(&document, document.range()).into_iter().take(PLACES) {
        inside(place);
        assert!(!lens::lens(&document, place).title.is_empty());
        steps::walk_through(&document, place);
    }
    let now = Default::default();
    for entrance in document.analysis().entrances(document.range()).into_iter().take(PLACES) {
        if let Ok(run) =
            calls::place(&document, &format!("{} --keys 1,22#", entrance.example), &now)
        {
            calls::trace::text(&run, |it| it.file.to_string());
            let hints = calls::trace_of(&run)
                .map(|it| calls::values::hints(&document, it, document.range()));
            hints.into_iter().flatten().for_each(|it| inside(TextRange::empty(it.offset)));
        }
    }
    highlight::highlights(&document, document.range()).iter().for_each(|it| inside(it.range));
    structure::folds(&document).iter().for_each(|it| inside(it.range));
    inlay::grouping(&document, document.range());
    for section in document.analysis().outline() {
        assert!(
            section.range.contains_range(section.name_range) && !section.name.trim().is_empty(),
            "{section:?}"
        );
    }

    let offsets = (0..=PLACES)
        .map(|step| TextSize::new(text.floor_char_boundary(text.len() * step / PLACES) as u32));
    for offset in offsets {
        hover::hover(&document, offset).into_iter().for_each(|it| inside(it.range));
        completion::completions(&document, offset).into_iter().for_each(|it| inside(it.range));
        document
            .analysis()
            .call_at(offset)
            .map(|it| completion::parameters(&it.signature, it.argument));
        structure::selections(&document, offset).into_iter().for_each(inside);
        document.analysis().rewrite_at(offset);
        actions::make_grouping_explicit(&document, TextRange::empty(offset));
        if let Some((_, symbol)) = navigation::symbol_at(&document, offset) {
            navigation::rename(&document, &symbol, "renamed")
                .into_iter()
                .flatten()
                .for_each(inside);
        }
    }
}
