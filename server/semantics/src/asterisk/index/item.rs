//! What a file adds to the dialplan, in the order of its text. Items hold no offsets, so that most edits
//! leave them equal.

use smol_str::SmolStr;

use crate::asterisk::catalog::traits::{Block, Edge};
use crate::asterisk::catalog::versions::Versions;
use crate::asterisk::eval::engine::number::leading_integer;
use crate::asterisk::lower::ael::ObjectKind;
use crate::asterisk::lower::dialplan::Priority;
use crate::asterisk::lower::include::IncludeKind;
use crate::asterisk::lower::step::{Jump, JumpKind};
use crate::asterisk::lower::text::Span;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Item {
    Header(Box<Header>),
    Object(Box<Object>),
    /// Starts lines with consecutive priorities, or the body of an extension or macro of AEL.
    Sequence {
        /// `None` for `same`.
        extension: Option<SmolStr>,
        first: Priority,
    },
    SequenceEnd {
        length: u32,
        falls_through: bool,
        last_step: LastStep,
    },
    Label {
        name: SmolStr,
        /// How many steps of its sequence come before it.
        offset: u32,
    },
    Jump(Box<Destination>),
    /// A call in AEL. Only that of a macro, with `&`, has a count of arguments.
    Call {
        name: SmolStr,
        arguments: Option<u32>,
    },
    Write {
        name: SmolStr,
        facts: Written,
    },
    /// A name that not every version has.
    NotInAll(&'static str, &'static Versions),
    /// Each has a bit for each of `ARG1`, `ARG2` and so on.
    ReadsArguments {
        read: u32,
        /// Those read inside an expression or a call, which may allow for an empty value.
        tested: u32,
    },
    Return,
    /// The step may set any variable, as `AGI` may.
    RunsScript,
    /// The step may return, or send the call elsewhere.
    MayLeave,
    Block(Block, Edge),
    Setting(Box<Setting>),
    /// `include => context`, with the times at which it holds.
    Includes(Box<IncludedContext>),
    /// The context has extensions from elsewhere, by a `switch`.
    Switch,
    /// `autofallthrough = no`.
    WaitsAtEnd,
    /// Any other line that needs a section.
    OtherLine,
    File(Box<(IncludeKind, Surroundings)>),
    /// A statement of AEL that may not stand where it does.
    Needs(Need, Surroundings),
    /// Text that we cannot read may add anything.
    Unread,
    /// A line that a template engine will rewrite.
    Placeholder,
}

impl Item {
    /// Whether the text after it is in another context or extension than the text before.
    pub(crate) fn opens_place(&self) -> bool {
        matches!(self, Item::Header(_) | Item::Object(_) | Item::Sequence { .. })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum LastStep {
    #[default]
    Unnoticed,
    /// It rings, plays or ends.
    Notable,
    /// It waits for the caller to dial an extension.
    Menu,
}

/// What one or more assignments to a variable have done.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Written {
    /// The value is not made from the old one, as that of a counter is.
    pub(crate) is_fresh: bool,
    pub(crate) is_quoted: bool,
    /// Other channels see it: it is inherited or global.
    pub(crate) is_shared: bool,
    pub(crate) may_be_number: bool,
    /// The value is a word such as `no` or `FALSE`.
    pub(crate) is_denial: bool,
}

impl Written {
    /// By something whose value we do not see.
    pub(crate) const ANYHOW: Written = Written {
        is_fresh: true,
        is_quoted: false,
        is_shared: true,
        may_be_number: true,
        is_denial: false,
    };

    pub(crate) fn add(&mut self, other: Written) {
        self.is_fresh |= other.is_fresh;
        self.is_quoted |= other.is_quoted;
        self.is_shared |= other.is_shared;
        self.may_be_number |= other.may_be_number;
        self.is_denial |= other.is_denial;
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Header {
    pub(crate) name: SmolStr,
    pub(crate) options: Vec<SmolStr>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct IncludedContext {
    pub(crate) name: SmolStr,
    /// Empty if it always holds.
    pub(crate) times: SmolStr,
}

impl IncludedContext {
    /// `rest` is what follows the name in its entry.
    pub(crate) fn item(name: &str, rest: &str) -> Item {
        let times = rest.trim_start().strip_prefix([',', '|']).unwrap_or_default().trim().into();
        Item::Includes(Box::new(IncludedContext { name: name.into(), times }))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Object {
    pub(crate) name: SmolStr,
    pub(crate) kind: ObjectKind,
    pub(crate) parameters: Vec<SmolStr>,
    pub(crate) is_broken: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Setting {
    pub(crate) key: SmolStr,
    pub(crate) value: SmolStr,
    pub(crate) is_append: bool,
    /// As far as its own file tells.
    pub(crate) may_be_global: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Destination {
    pub(crate) kind: JumpKind,
    pub(crate) context: Part,
    pub(crate) extension: Part,
    pub(crate) priority: Part,
    /// The text with which a computed extension starts.
    pub(crate) prefix: SmolStr,
    /// If the rest of that extension is `${DIALSTATUS}`, the values that it is likely to have.
    pub(crate) statuses: &'static [&'static str],
    /// A bit for each argument that is not empty. `None` if we do not count them.
    pub(crate) arguments: Option<u32>,
    /// The step is broken, so this may not be the target that its author meant.
    pub(crate) is_doubtful: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Part {
    Omitted,
    Named(SmolStr),
    Computed,
}

/// The statuses with which `Dial` lets a call go on. A `Local` channel seldom has the last two.
const DIAL_FAILURES: [&str; 4] = ["BUSY", "NOANSWER", "CHANUNAVAIL", "CONGESTION"];

impl Destination {
    pub(crate) fn of(jump: &Jump<Span>) -> Destination {
        let part = |part: Option<Span>| match part.map(Span::literal) {
            None => Part::Omitted,
            Some(Some(name)) => Part::Named(name.into()),
            Some(None) => Part::Computed,
        };
        let priority = match part(jump.priority) {
            Part::Named(name) if name.starts_with(['+', '-']) => Part::Computed,
            priority => priority,
        };
        let extension = if jump.kind == JumpKind::AfterAnswer {
            Part::Named("s".into())
        } else {
            part(jump.extension)
        };
        let context = part(jump.context);
        let computed = jump.extension.filter(|_| extension == Part::Computed);
        let prefix = computed.and_then(|it| it.text.split('$').next()).unwrap_or_default();
        let is_by_dial_status =
            computed.is_some_and(|it| it.text[prefix.len()..] == *"${DIALSTATUS}");
        let prefix = prefix.into();
        Destination {
            kind: jump.kind,
            context,
            extension,
            priority,
            prefix,
            statuses: if is_by_dial_status { &DIAL_FAILURES } else { &[] },
            arguments: None,
            is_doubtful: false,
        }
    }

    pub(crate) fn of_macro(name: &str) -> Destination {
        let jump = Jump { kind: JumpKind::Macro, context: None, extension: None, priority: None };
        Destination {
            context: Part::Named(format!("macro-{name}").into()),
            extension: Part::Named("s".into()),
            ..Destination::of(&jump)
        }
    }

    pub(crate) fn label(&self) -> Option<&SmolStr> {
        match &self.priority {
            Part::Named(name) if leading_integer(name).is_none() => Some(name),
            _ => None,
        }
    }

    pub(crate) fn number(&self) -> Option<u32> {
        match &self.priority {
            Part::Named(name) => leading_integer(name).map(|it| it as u32),
            Part::Omitted => Some(1),
            Part::Computed => None,
        }
    }
}

/// What holds a statement of AEL directly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Top,
    Globals,
    Context,
    Macro,
    Body,
    /// A `switch`, before its first `case`.
    Switch,
    Case,
}

/// Where a statement of AEL stands. `None` means: as the place where its file is included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Surroundings {
    pub(crate) scope: Option<Scope>,
    pub(crate) is_in_loop: Option<bool>,
    pub(crate) is_in_switch: Option<bool>,
}

/// The kinds of statement that differ in where they may stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    Object,
    /// An extension, `switches` or `ignorepat`.
    Element,
    Includes,
    Catch,
    Case,
    Assignment,
    Statement,
    Break,
    Continue,
}

impl Surroundings {
    pub(crate) fn fresh(scope: Scope) -> Surroundings {
        Surroundings { scope: Some(scope), is_in_loop: Some(false), is_in_switch: Some(false) }
    }

    pub(crate) fn within(self, outer: Surroundings) -> Surroundings {
        Surroundings {
            scope: self.scope.or(outer.scope),
            is_in_loop: self.is_in_loop.or(outer.is_in_loop),
            is_in_switch: self.is_in_switch.or(outer.is_in_switch),
        }
    }

    /// `None` if that depends on where the file is included.
    pub(crate) fn allow(self, need: Need) -> Option<bool> {
        use Scope::*;
        match need {
            Need::Object => self.scope.map(|it| it == Top),
            Need::Element => self.scope.map(|it| it == Context),
            Need::Includes => self.scope.map(|it| matches!(it, Context | Macro)),
            Need::Catch => self.scope.map(|it| it == Macro),
            Need::Case => self.scope.map(|it| matches!(it, Switch | Case)),
            Need::Assignment => self.scope.map(|it| !matches!(it, Top | Switch)),
            Need::Statement => self.scope.map(|it| matches!(it, Macro | Body | Case)),
            Need::Break if self.is_in_loop == Some(true) => Some(true),
            Need::Break => self.is_in_switch.filter(|it| *it || self.is_in_loop.is_some()),
            Need::Continue => self.is_in_loop,
        }
    }
}
