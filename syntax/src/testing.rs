//! Checks that the tests of every grammar share.

use expect_test::Expect;

use crate::kind::{BINARY, CONDITIONAL, PREFIX};
use crate::{Grammar, Parse, WalkEvent};

pub(crate) fn check_tree(grammar: &'static Grammar, text: &str, expected: Expect) {
    expected.assert_eq(&parse(grammar, text).dump());
}

/// Shows `text` with each operation in `⟨ ⟩`.
pub(crate) fn grouping(grammar: &'static Grammar, text: &str) -> String {
    let is_operation = |kind| matches!(kind, PREFIX | BINARY | CONDITIONAL);
    let mut shown = String::new();
    for event in parse(grammar, text).syntax().preorder_with_tokens() {
        match event {
            WalkEvent::Enter(it) if is_operation(it.kind()) => shown.push('⟨'),
            WalkEvent::Leave(it) if is_operation(it.kind()) => shown.push('⟩'),
            WalkEvent::Enter(it) => shown.push_str(it.as_token().map_or("", |token| token.text())),
            WalkEvent::Leave(_) => {}
        }
    }
    shown
}

fn parse(grammar: &'static Grammar, text: &str) -> Parse {
    let parse = Parse::new(grammar, text);
    assert_eq!(parse.syntax().to_string(), text);
    parse
}
