//! The colour of each part of the text.

use exprls_semantics::{Mention, Role, Subject, SymbolKind, Target};
use exprls_syntax::{Class, TextRange};

use crate::Document;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Comment,
    Number,
    String,
    Keyword,
    Type,
    Operator,
    Variable,
    Function,
    Macro,
    Label,
    Namespace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Highlight {
    pub range: TextRange,
    pub colour: Colour,
    pub is_built_in: bool,
    pub is_declaration: bool,
}

/// In order, and without overlaps. A name within a string cuts the string in two.
pub fn highlights(document: &Document, range: TextRange) -> Vec<Highlight> {
    let mut names: Vec<Highlight> =
        document.analysis.mentions(range).iter().filter_map(of_mention).collect();
    names.sort_by_key(|it| it.range.start());
    names.dedup_by(|next, kept| next.range.start() < kept.range.end());

    let mut highlights = names.clone();
    let elements =
        document.parse().block_nodes(range).flat_map(|block| block.descendants_with_tokens());
    for token in elements.filter_map(|it| it.into_token()) {
        let (whole, colour) =
            (token.text_range(), of_class(document.grammar().class(token.kind())));
        let Some(colour) = colour.filter(|_| whole.intersect(range).is_some()) else { continue };
        let within = &names[names.partition_point(|it| it.range.end() <= whole.start())..];
        let holes = within.iter().map(|it| it.range).take_while(|it| it.start() < whole.end());
        let mut start = whole.start();
        for hole in holes.chain([TextRange::empty(whole.end())]) {
            if start < hole.start() {
                let range = TextRange::new(start, hole.start());
                highlights.push(Highlight {
                    range,
                    colour,
                    is_built_in: false,
                    is_declaration: false,
                });
            }
            start = hole.end();
        }
    }
    highlights.sort_by_key(|it| it.range.start());
    highlights
}

fn of_class(class: Class) -> Option<Colour> {
    match class {
        Class::Comment => Some(Colour::Comment),
        Class::Number => Some(Colour::Number),
        Class::String => Some(Colour::String),
        Class::Keyword => Some(Colour::Keyword),
        Class::Type => Some(Colour::Type),
        Class::Operator => Some(Colour::Operator),
        Class::Plain | Class::Expression | Class::Node => None,
    }
}

fn of_mention(Mention { range, target }: &Mention) -> Option<Highlight> {
    let colour = match target {
        Target::BuiltIn(entry) => match entry.subject {
            Subject::Function => Colour::Function,
            Subject::Statement => Colour::Keyword,
            Subject::Variable => Colour::Variable,
            Subject::Type => Colour::Type,
            Subject::Infix(_) | Subject::Prefix(_) | Subject::Form => return None,
        },
        Target::Own(symbol, _) => match symbol.kind {
            SymbolKind::Variable => Colour::Variable,
            SymbolKind::Function | SymbolKind::EntryPoint => Colour::Function,
            SymbolKind::Macro => Colour::Macro,
            SymbolKind::Label => Colour::Label,
            SymbolKind::Namespace => Colour::Namespace,
            SymbolKind::Keyword => Colour::Keyword,
        },
    };
    let is_built_in = matches!(target, Target::BuiltIn(_));
    let is_declaration = matches!(target, Target::Own(_, Role::Declaration));
    (!range.is_empty()).then_some(Highlight { range: *range, colour, is_built_in, is_declaration })
}
