//! Typed views of the nodes. An absent part is `None`.

use rowan::TextRange;

use super::*;
use crate::kind::ARGUMENTS;
use crate::{Element, SyntaxNode};

/// The parts of a line of a dialplan.
#[derive(Default)]
pub struct Line {
    /// `exten`, `#include`, the key of a setting, or the name of a section.
    pub key: Option<TextRange>,
    pub extension: Option<TextRange>,
    pub priority: Option<TextRange>,
    pub label: Option<TextRange>,
    pub application: Option<TextRange>,
    pub open: Option<TextRange>,
    /// Also the value of a setting, the devices of a hint, and the path of an include.
    pub arguments: Option<TextRange>,
    pub close: Option<TextRange>,
    pub trailer: Option<TextRange>,
}

impl Line {
    pub fn of(node: &SyntaxNode) -> Line {
        Line::of_element(Element::of(node))
    }

    #[doc(hidden)]
    pub fn of_element(node: Element) -> Line {
        let mut line = Line::default();
        for Element { kind, range, .. } in node.children() {
            let part = match kind {
                KEYWORD | HASH_WORD | KEY | SECTION_NAME => &mut line.key,
                EXTENSION_NAME => &mut line.extension,
                PRIORITY => &mut line.priority,
                LABEL => &mut line.label,
                APPLICATION => &mut line.application,
                ARGUMENTS_OPEN => &mut line.open,
                ARGUMENTS | PATH => &mut line.arguments,
                ARGUMENTS_CLOSE => &mut line.close,
                TRAILER => &mut line.trailer,
                _ => continue,
            };
            part.get_or_insert(range);
        }
        line
    }
}

/// The parts of `${name(arguments):offset:length}`.
pub struct Variable {
    pub name: TextRange,
    /// What stands between the parentheses. `None` for a variable, which has none.
    pub arguments: Option<TextRange>,
    /// All before the slice: the name of a variable, or a whole call.
    pub subject: TextRange,
    /// `offset:length`, without the first colon.
    pub slice: Option<TextRange>,
    /// All between `${` and `}`. It ends with the node if the `}` is missing.
    pub body: TextRange,
}

impl Variable {
    /// `node` is a `VARIABLE`.
    pub fn of(node: Element) -> Variable {
        let mut children = node.children();
        let start = children.next().map_or(node.range.start(), |it| it.range.end());
        let (mut open, mut close, mut slice, mut end) = (None, None, None, node.range.end());
        for Element { kind, range, .. } in children {
            match kind {
                FUNCTION_OPEN => open = Some(range),
                FUNCTION_CLOSE => close = Some(range.start()),
                SLICE => slice = Some(range),
                VARIABLE_CLOSE => end = range.start(),
                _ => {}
            }
        }
        let subject = TextRange::new(start, slice.map_or(end, |it| it.start()));
        Variable {
            name: TextRange::new(start, open.map_or(subject.end(), |it| it.start())),
            arguments: open.map(|it| TextRange::new(it.end(), close.unwrap_or(subject.end()))),
            subject,
            slice: slice.map(|it| TextRange::new(it.start() + rowan::TextSize::of(':'), end)),
            body: TextRange::new(start, end),
        }
    }
}

/// What stands between the `$[` and the `]` of an `EXPRESSION`. It ends with the node if the `]` is missing.
pub fn expression_body(node: Element) -> TextRange {
    let close = node.children().last().filter(|it| it.kind == EXPRESSION_CLOSE);
    TextRange::new(
        node.first_child().range.end(),
        close.map_or(node.range.end(), |it| it.range.start()),
    )
}

/// The options in the parentheses of a `SECTION`. Two commas in a row have an empty one between them.
pub fn section_options(node: Element) -> Vec<TextRange> {
    let mut options = Vec::new();
    for child in node.children() {
        match (child.kind, options.last_mut()) {
            (ARGUMENTS_OPEN | crate::kind::COMMA, _) => {
                options.push(TextRange::empty(child.range.end()))
            }
            (SECTION_OPTION, Some(option)) => *option = child.range.cover(*option),
            _ => {}
        }
    }
    options
}
