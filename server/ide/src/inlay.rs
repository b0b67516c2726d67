//! Text that the editor shows between the user's own.

use exprls_syntax::kind::{BINARY, CONDITIONAL, PREFIX};
use exprls_syntax::{Operation, TextRange, TextSize};

use crate::{Document, lens};

/// Some clients ask for a whole file, and each result costs an evaluation or many.
const MAX_RESULTS: usize = 500;

pub struct Hint {
    pub offset: TextSize,
    pub label: String,
    pub is_result: bool,
}

/// Parentheses round the operations whose grouping may surprise.
pub fn grouping(document: &Document, range: TextRange) -> Vec<Hint> {
    let grammar = document.grammar();
    let nodes = document.parse().block_nodes(range).flat_map(|block| block.descendants());
    let nodes = nodes.filter(|it| matches!(it.kind(), BINARY | PREFIX | CONDITIONAL));
    let mut hints = Vec::new();
    for outer in nodes.filter(|it| it.text_range().intersect(range).is_some()) {
        let Some(outer) = Operation::of(grammar, &outer) else { continue };
        for operand in &outer.operands {
            if Operation::of(grammar, operand)
                .is_some_and(|inner| document.dialect.is_surprising(&outer, &inner))
                && !document.is_broken(operand.text_range())
            {
                let ends = [(operand.text_range().start(), "("), (operand.text_range().end(), ")")];
                hints.extend(ends.map(|(offset, label)| Hint {
                    offset,
                    label: label.into(),
                    is_result: false,
                }));
            }
        }
    }
    hints.sort_by_key(|hint| hint.offset);
    hints
}

/// What the lenses say, for a client that has none.
pub fn results(document: &Document, range: TextRange) -> Vec<Hint> {
    let hint = |place: TextRange| {
        let lens = lens::lens(document, place);
        lens.has_result.then(|| Hint { offset: place.end(), label: lens.title, is_result: true })
    };
    lens::places(document, range).into_iter().take(MAX_RESULTS).filter_map(hint).collect()
}
