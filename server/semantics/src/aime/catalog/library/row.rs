//! The rows of the library's tables, and the functions that each stands for.

use std::sync::{Arc, OnceLock};

use super::Function;
use crate::aime::eval::types::{Parameter, Signature, Type};
use crate::aime::eval::value::{Computed, Value};
use crate::aime::run::Invocation;

/// Makes a table of rows, each written as
/// `RESULT "names" of "prefixes" each TYPES (TYPE name, ...) "summary" => action;`.
macro_rules! rows {
    ($($result:ident $names:literal $(of $prefixes:literal)? $(each $elements:ident)?
       ($($slot:ident $parameter:ident),*) $summary:literal => $action:expr;)*) => {
        &[$(Row {
            names: $names,
            prefixes: concat!($($prefixes)?),
            elements: [$($elements,)? &[]][0],
            result: $result,
            parameters: &[$(($slot, stringify!($parameter))),*],
            summary: $summary,
            action: $action,
        }),*]
    };
}
pub(super) use rows;

pub(super) struct Row {
    /// One or more, with blanks between. `#` stands for each of the prefixes, and `*` for each of the elements.
    pub(super) names: &'static str,
    pub(super) prefixes: &'static str,
    pub(super) elements: &'static [Type],
    pub(super) result: Slot,
    pub(super) parameters: &'static [(Slot, &'static str)],
    /// `{owner}`, `{type}` and `{place}` are filled in.
    pub(super) summary: &'static str,
    pub(super) action: Action,
}

/// What a function does. It gets arguments of the types of its signature.
pub(crate) enum Action {
    Pure(fn(&[Value]) -> Computed),
    Run(fn(&mut Invocation) -> Computed),
    /// It reaches the arguments of the function that calls it.
    Positional(fn(&mut Invocation) -> Computed),
    /// It makes bytes for its owner, which it does not get as an argument.
    Print(fn(&mut Invocation) -> Computed<Vec<u8>>),
    /// exprls does not run it. This ends a sentence about the call that says why.
    Outside(&'static str),
}

/// A parameter or a result.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Slot {
    kind: Kind,
    is_reference: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Fixed(Type),
    /// What the prefix names. As a parameter it is left out where that is `void`.
    Owner,
    /// A position in the owner. It is left out where the prefix names an end.
    Key,
    Element,
    Rest,
}

macro_rules! slots {
    ($($name:ident $(and $reference:ident)? = $kind:expr;)*) => {$(
        pub(super) const $name: Slot = Slot { kind: $kind, is_reference: false };
        $(pub(super) const $reference: Slot = Slot { kind: $kind, is_reference: true };)?
    )*};
}

slots! {
    INTEGER and INTEGER_REF = Kind::Fixed(Type::Integer);
    CARDINAL and CARDINAL_REF = Kind::Fixed(Type::Cardinal);
    REAL and REAL_REF = Kind::Fixed(Type::Real);
    TEXT and TEXT_REF = Kind::Fixed(Type::Text);
    ANY and ANY_REF = Kind::Fixed(Type::Any);
    VOID = Kind::Fixed(Type::Void);
    OBJECT = Kind::Fixed(Type::Object);
    FUNCTION = Kind::Fixed(Type::Function);
    LIST = Kind::Fixed(Type::List);
    RECORD = Kind::Fixed(Type::Record);
    INDEX = Kind::Fixed(Type::Index);
    DATA = Kind::Fixed(Type::Data);
    DECQ = Kind::Fixed(Type::Decq);
    MINT = Kind::Fixed(Type::Mint);
    FILE = Kind::Fixed(Type::File);
    DATE = Kind::Fixed(Type::Date);
    TIME = Kind::Fixed(Type::Time);
    SSHELL = Kind::Fixed(Type::Sshell);
    XSHELL = Kind::Fixed(Type::Xshell);
    DISPATCH = Kind::Fixed(Type::Dispatch);
    OWNER and OWNER_REF = Kind::Owner;
    KEY and KEY_REF = Kind::Key;
    ELEMENT and ELEMENT_REF = Kind::Element;
    REST and REST_REF = Kind::Rest;
}

const TYPES: [Type; 16] = {
    use Type::*;
    [
        List, Record, Index, Data, Decq, Mint, Date, Time, Text, Integer, Cardinal, Real, File,
        Sshell, Xshell, Dispatch,
    ]
};
pub(super) const COLLECTIONS: &[Type] = TYPES.split_at(6).0;
pub(super) const SHARED: &[Type] = TYPES.split_at(8).0;
pub(super) const ELEMENTS: &[Type] = TYPES.split_at(12).0;
pub(super) const ALL: &[Type] = &TYPES;
pub(super) const NUMBERS: &[Type] = &[Type::Integer, Type::Cardinal, Type::Real];
pub(super) const WHOLE: &[Type] = &[Type::Integer, Type::Cardinal];

/// What the prefix of a name says.
#[derive(Clone, Copy)]
pub(super) struct Owner {
    pub(super) prefix: &'static str,
    pub(super) kind: Type,
    pub(super) end: Option<End>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Front,
    Back,
}

impl Owner {
    /// `lf` and `lb` are the front and the back of a list.
    fn of(prefix: &'static str) -> Owner {
        let (stem, end) = match prefix.split_at_checked(1) {
            Some((stem, "f")) => (stem, Some(End::Front)),
            Some((stem, "b")) => (stem, Some(End::Back)),
            _ => (prefix, None),
        };
        let has_stem =
            |kind: &&Type| kind.prefix().and_then(|it| it.strip_suffix('_')) == Some(stem);
        Owner { prefix, kind: TYPES.iter().find(has_stem).copied().unwrap_or(Type::Void), end }
    }
}

impl Slot {
    fn resolve(self, owner: Owner, element: Option<Type>) -> Option<Parameter> {
        let kind = match self.kind {
            Kind::Fixed(kind) => kind,
            Kind::Owner => Some(owner.kind).filter(|it| *it != Type::Void)?,
            Kind::Key if owner.end.is_some() => return None,
            Kind::Key if owner.kind == Type::Record => Type::Text,
            Kind::Key => Type::Integer,
            Kind::Element => element.unwrap_or(Type::Unknown),
            Kind::Rest => Type::Any,
        };
        Some(Parameter { kind, is_reference: self.is_reference })
    }
}

impl Row {
    pub(super) fn functions(&'static self) -> Vec<Function> {
        let mut functions = Vec::new();
        for owner in self.prefixes.split(' ').map(Owner::of) {
            for position in 0..self.elements.len().max(1) {
                let element = self.elements.get(position).copied();
                let signature = Arc::new(self.signature(owner, element));
                functions.extend(self.names.split(' ').map(|pattern| {
                    let (prefix, rest) =
                        pattern.strip_prefix('#').map_or(("", pattern), |it| (owner.prefix, it));
                    let parts =
                        [prefix, rest.trim_end_matches('*'), element.map_or("", Type::name)];
                    let (name, signature) = (parts.into_iter().collect(), signature.clone());
                    Function { name, signature, row: self, owner, element, entry: OnceLock::new() }
                }));
            }
        }
        functions
    }

    fn signature(&self, owner: Owner, element: Option<Type>) -> Signature {
        let resolve = |(slot, _): &(Slot, _)| slot.resolve(owner, element);
        let (fixed, rest) =
            self.parameters.split_at(self.parameters.partition_point(|it| it.0.kind != Kind::Rest));
        Signature {
            result: self.result.resolve(owner, element).map_or(Type::Void, |it| it.kind),
            parameters: fixed.iter().filter_map(resolve).collect(),
            rest: rest.first().and_then(resolve),
        }
    }

    /// The signature as aime would have it written. With no `element`, `T` stands for its type.
    pub(super) fn spell(&self, name: &str, owner: Owner, element: Option<Type>) -> String {
        let type_name = |kind: Type| if kind == Type::Unknown { "T" } else { kind.name() };
        let spell = |(slot, name): &(Slot, &str)| {
            let Parameter { kind, is_reference } = slot.resolve(owner, element)?;
            let name = match slot.kind {
                Kind::Rest => "...",
                Kind::Owner if *name == "x" => &owner.prefix[..1],
                Kind::Key if *name == "key" && owner.kind == Type::List => "position",
                _ => name,
            };
            let sign = if is_reference { "&" } else { "" };
            Some(if kind == Type::Any {
                format!("{sign}{name}")
            } else {
                format!("{} {sign}{name}", type_name(kind))
            })
        };
        let list = self.parameters.iter().filter_map(spell).collect::<Vec<_>>().join(", ");
        let result = type_name(self.signature(owner, element).result);
        format!("{result} {name}({})", if list.is_empty() { "void" } else { &list })
    }

    pub(super) fn summarize(&self, owner: Owner, element: Option<Type>) -> String {
        let place = match (owner.end, owner.kind) {
            (Some(End::Front), _) => "at the front",
            (Some(End::Back), _) => "at the back",
            (_, Type::List) => "at a position",
            _ => "at a key",
        };
        let summary = self.summary.replace("{place}", place).replace("{owner}", owner.kind.name());
        summary.replace("{type}", element.map_or("`T`", Type::name))
    }

    /// The first function that the row stands for, the others, and the summary.
    pub(super) fn table_row(&self) -> Vec<String> {
        let mut prefixes = self.prefixes.split(' ');
        let owner = Owner::of(prefixes.next().unwrap_or_default());
        let mut names =
            self.names.split(' ').map(|it| it.replace('#', owner.prefix).replace('*', "T"));
        let signature = self.spell(&names.next().unwrap_or_default(), owner, None);
        let others = names.map(|it| format!("`{it}`")).chain(prefixes.map(|it| format!("`{it}…`")));
        let types = match self.elements {
            [] => "",
            it if it == WHOLE => " `T` is `integer` or `cardinal`.",
            it if it == NUMBERS => " `T` is a type of number.",
            it if it == COLLECTIONS => " `T` is a collection.",
            it if it == SHARED => " `T` is a collection, `date` or `time`.",
            _ => "",
        };
        vec![
            format!("`{signature}`"),
            others.collect::<Vec<_>>().join(" "),
            self.summarize(owner, None) + types,
        ]
    }

    /// Which argument is the owner.
    pub(super) fn owner_position(&self) -> usize {
        self.parameters.iter().position(|it| it.0.kind == Kind::Owner).unwrap_or(0)
    }
}

/// Reads arguments whose types the signature vouches for.
pub(crate) trait Arguments {
    fn int(&self, position: usize) -> i64;
    /// An integer or a cardinal.
    fn whole(&self, position: usize) -> i128;
    fn real(&self, position: usize) -> f64;
    fn text(&self, position: usize) -> &[u8];
}

impl Arguments for [Value] {
    fn int(&self, position: usize) -> i64 {
        self.whole(position) as i64
    }

    fn whole(&self, position: usize) -> i128 {
        match self[position] {
            Value::Integer(value) => value.into(),
            Value::Cardinal(value) => value.into(),
            _ => 0,
        }
    }

    fn real(&self, position: usize) -> f64 {
        self[position].as_real().unwrap_or_default()
    }

    fn text(&self, position: usize) -> &[u8] {
        self[position].as_text().unwrap_or_default()
    }
}

pub(super) const NOT_CALLABLE: Action =
    Action::Outside("is in aime's library, but version 8.20221206 rejects a call of it.");
