//! Typed views of the nodes of the commands without expressions. An absent part is `None`.

use std::borrow::Cow;

use rowan::TextRange;

use super::*;
use crate::kind::{ERROR, NAME, NUMBER, STRING, TEXT};
use crate::{Element, Kind};

/// Declares a view of each kind of node, with accessors for its first or for all children of a view.
macro_rules! views {
    ($($(#[$doc:meta])* $view:ident $(= $kind:ident)? { $($part:ident: $how:tt $child:ident,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $view<'a>(pub Element<'a>);

        impl<'a> $view<'a> {
            $(const KIND: Kind = $kind;)?
            $(views!(@$how $part $child);)*
        }
    )*};
    (@all $part:ident $child:ident) => {
        pub fn $part(self) -> impl Iterator<Item = $child<'a>> {
            self.0.children_of($child::KIND).map($child)
        }
    };
    (@$nth:tt $part:ident $child:ident) => {
        pub fn $part(self) -> Option<$child<'a>> {
            self.0.children_of($child::KIND).nth($nth).map($child)
        }
    };
}

views! {
    /// Any command. Each has only a few kinds of part.
    Command {
        stand_ins: all StandIn,
        recodings: all Recoding,
        countings: all Counting,
        specifications: all Specification,
        vectors: all VectorDefinition,
        renamings: all Renaming,
        subcommands: all Subcommand,
        variables: 0 VariableList,

    }
    VariableList = VARIABLE_LIST {}
    Constant = CONSTANT {}
    ValueList = VALUE_LIST {}
    Format = FORMAT {}
    StandIn = STAND_IN { variables: 0 VariableList, values: 0 ValueList, }
    Recoding = RECODING { sources: 0 VariableList, mappings: all Mapping, targets: 1 VariableList, }
    Mapping = MAPPING { old: 0 ValueList, new_value: 0 Constant, }
    Counting = COUNTING { criteria: all Specification, }
    Specification = SPECIFICATION {
        variables: 0 VariableList,
        values: 0 ValueList,
        format: 0 Format,
        constant: 0 Constant,
        value_labels: all ValueLabel,
        columns: 0 Columns,
        field_formats: all FieldFormat,
    }
    ValueLabel = VALUE_LABEL { value: 0 Constant, label: 1 Constant, }
    VectorDefinition = VECTOR_DEFINITION { variables: 0 VariableList, length: 0 Constant, format: 0 Format, }
    Renaming = RENAMING { old: 0 VariableList, new_names: 1 VariableList, }
    FileName = FILE_NAME {
        path: 0 Constant,
    }
    Subcommand = SUBCOMMAND {
        constants: all Constant,
        file: 0 FileName,
    }
    Columns = COLUMNS { first: 0 Constant, last: 1 Constant, }
    /// Without a format it is a `/`, which moves to the next line.
    FieldFormat = FIELD_FORMAT { count: 0 Constant, format: 0 Format, }
    Record { number: 0 Constant, }
}

pub enum ListItem {
    One(TextRange),
    Range([TextRange; 2]),
    All,
}

pub enum Literal<'t> {
    Number(f64),
    Text(Cow<'t, [u8]>),
    /// As it is written.
    Keyword(&'t str),
    /// A stand-in of `DO REPEAT`, or a mistake.
    Name,
}

pub enum Field<'a> {
    Record(Record<'a>),
    Variables(Specification<'a>),
}

impl<'a> Command<'a> {
    /// Whether the grammar has read all of it, apart from faulty rules of `RECODE`.
    pub fn is_whole(self) -> bool {
        !self.0.children().any(|it| matches!(it.kind, ERROR | UNPARSED))
    }

    /// Those of `DATA LIST`, or of the `VARIABLES` of `GET DATA`.
    pub fn fields(self) -> impl Iterator<Item = Field<'a>> {
        self.0.children().filter_map(|it| match it.kind {
            RECORD => Some(Field::Record(Record(it))),
            SPECIFICATION => Some(Field::Variables(Specification(it))),
            _ => None,
        })
    }
}

impl<'a> Specification<'a> {
    pub fn formats(self) -> impl Iterator<Item = Format<'a>> {
        self.0.children_of(FORMAT).map(Format)
    }
}

impl VariableList<'_> {
    pub fn items(self) -> impl Iterator<Item = ListItem> {
        self.0.children().filter_map(|it| match it.kind {
            NAME => Some(ListItem::One(it.range)),
            VARIABLE_RANGE => {
                Some(ListItem::Range([it.first_child().range, it.children().last()?.range]))
            }
            ALL => Some(ListItem::All),
            _ => None,
        })
    }
}

impl<'a> ValueList<'a> {
    /// Each value, with the end of its range if it starts one.
    pub fn items(self) -> impl Iterator<Item = (Constant<'a>, Option<Constant<'a>>)> {
        self.0.child_nodes().map(|it| match it.kind {
            VALUE_RANGE => (Constant(it.first_child()), it.child_nodes().nth(1).map(Constant)),
            _ => (Constant(it), None),
        })
    }
}

impl Constant<'_> {
    /// `text` is that of the block. A malformed string has no value.
    pub fn literal(self, text: &str) -> Option<Literal<'_>> {
        let first = self.0.first_child();
        Some(match first.kind {
            KEYWORD => Literal::Keyword(&text[first.range]),
            NAME => Literal::Name,
            STRING => {
                let mut bytes = string_value(&text[first.range]).ok()?;
                for piece in self.0.children_of(STRING).skip(1) {
                    bytes.to_mut().extend_from_slice(&string_value(&text[piece.range]).ok()?);
                }
                Literal::Text(bytes)
            }
            sign => {
                let size: f64 = text[self.0.child(NUMBER)?.range].parse().ok()?;
                Literal::Number(if sign == MINUS { -size } else { size })
            }
        })
    }
}

impl Recoding<'_> {
    pub fn has_faulty_rule(self) -> bool {
        self.0.child(ERROR).is_some()
    }
}

impl StandIn<'_> {
    pub fn name(self) -> TextRange {
        self.0.first_child().range
    }
}

impl Counting<'_> {
    pub fn target(self) -> TextRange {
        self.0.first_child().range
    }
}

impl VectorDefinition<'_> {
    pub fn names(self) -> impl Iterator<Item = TextRange> {
        self.0.children_of(NAME).map(|it| it.range)
    }
}

impl Subcommand<'_> {
    pub fn name(self, text: &str) -> &str {
        self.0.child(KEYWORD).map_or("", |it| &text[it.range])
    }
}

impl FileName<'_> {
    /// The name of a dataset, or of a file that `FILE HANDLE` has defined.
    pub fn handle(self) -> Option<TextRange> {
        self.0.child(TEXT).map(|it| it.range)
    }
}
