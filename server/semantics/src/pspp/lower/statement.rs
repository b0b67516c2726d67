//! Commands in the compact form that the flow, the rules and the run on real cases share.

use std::sync::Arc;

use exprls_syntax::pspp::macros::Macro;
use exprls_syntax::{Kind, TextRange};
use smol_str::SmolStr;

use super::expression::{Expression, Form, Key, Name};
use super::recoding::{Counting, Mapping, Recoding};
use super::subcommands::{Action, FileName, Part, Subcommands};
use crate::data::Form as DataForm;
use crate::pspp::eval::format::Format;
use crate::pspp::eval::value::{Pattern, Value};
use crate::{Finding, Role, Sample};

pub(crate) struct Statement {
    /// That of its node, or `COMMENT`. It says how the command is written, and `command` what it does.
    pub(crate) kind: Kind,
    pub(crate) range: TextRange,
    pub(crate) name_range: TextRange,
    pub(crate) command: Command,
    /// A syntax error keeps it from running as written.
    pub(crate) is_broken: bool,
    /// One of its lists is longer than the [`Allowance`].
    pub(crate) is_cut_short: bool,
    /// Why a name or a format in it has no meaning, which breaks it too.
    pub(crate) fault: Option<Box<Finding>>,
}

/// What a command does. An expression is `None` where it may be left out, or has been by mistake.
pub(crate) enum Command {
    /// `COMPUTE` and `IF`.
    Assign(Box<Assignment>),
    /// One of those that lacks its target, with its condition.
    AssignNothing(Option<Expression>),
    DoIf(Option<Expression>),
    ElseIf(Option<Expression>),
    Else,
    EndIf,
    SelectIf(Option<Expression>),
    Loop(Box<Loop>),
    EndLoop(Option<Expression>),
    Break,
    DoRepeat(Vec<StandIn>),
    EndRepeat,
    Recode(Vec<Recoding>),
    Count(Vec<Counting>),
    PrintSpace(Option<Expression>),
    Reread(Option<Expression>),

    /// `STRING` and `NUMERIC`.
    Declare(Vec<Declaration>),
    Vectors(Vec<VectorDefinition>),
    /// `RENAME VARIABLES` and `DELETE VARIABLES`.
    Reshape(Reshape),
    /// Missing values, labels and formats.
    Describe(Vec<Description>),
    Leave(List),
    AlterType(Vec<Conversion>),

    /// `DATA LIST` and `GET DATA`.
    Read(Box<Layout>),
    /// A command that is made of subcommands.
    Act(Action, Box<Subcommands>),
    /// The lines of `BEGIN DATA`.
    InlineData(TextRange),
    InputProgram,
    FileType,
    EndCase,
    EndFile,
    EndInput,
    Temporary,
    /// Each key with whether it is descending, if we can read them.
    Sort(Option<Vec<(List, bool)>>),

    Set(Vec<(Key, Option<f64>)>),
    Insert(FileName),
    /// The macro is `None` if its definition has an error.
    Define(Name, Option<Arc<Macro>>),
    /// It leaves variables and cases as they are.
    Utility,
    /// A title or a document.
    Prose,
    /// A `let` directive.
    Let(Box<Assumption>),
    /// What `exprls eval` was given.
    Bare(Expression),
    /// It may do anything.
    Unknown(Obstacle),
}

/// Why we cannot tell what a command does to the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Macro,
    UnknownDataset,
    UnnamedVariables,
    Chance,
    UnknownCommand,
    UnknownForm,
    Fault,
    OtherLanguage,
    /// Whether a command that a comment takes in runs after all depends on the mode.
    InComment,
    Size,
    UnreadFile,
    UnknownVariables,
    NotRun,
}

impl Obstacle {
    /// What follows the name of the command in a sentence.
    pub(crate) fn words(self) -> &'static str {
        match self {
            Obstacle::Macro => "calls a macro that exprls cannot expand",
            Obstacle::UnknownDataset => "takes a dataset whose variables exprls does not know",
            Obstacle::UnnamedVariables => "makes variables that exprls cannot name",
            Obstacle::Chance => "chooses cases by chance",
            Obstacle::UnknownCommand => "is a command that exprls does not know",
            Obstacle::UnknownForm => "has a form that exprls does not know",
            Obstacle::Fault => "has an error",
            Obstacle::OtherLanguage => "is in another language",
            Obstacle::InComment => "takes in a command",
            Obstacle::Size => "is larger than exprls follows",
            Obstacle::UnreadFile => "reads a file that exprls has not read",
            Obstacle::UnknownVariables => "works on variables that exprls cannot name",
            Obstacle::NotRun => "changes the data in a way that exprls does not follow",
        }
    }
}

pub(crate) struct Assignment {
    pub(crate) condition: Option<Expression>,
    pub(crate) target: Name,
    /// The index of a vector, or the arguments of `SUBSTR`.
    pub(crate) arguments: Vec<Expression>,
    pub(crate) value: Expression,
}

pub(crate) struct Loop {
    pub(crate) index: Option<Name>,
    pub(crate) from: Option<Expression>,
    pub(crate) to: Option<Expression>,
    pub(crate) by: Option<Expression>,
    pub(crate) condition: Option<Expression>,
}

pub(crate) type List = Vec<Item>;

pub(crate) enum Item {
    One(Name),
    Range(Box<[Name; 2]>),
    All,
}

pub(crate) struct StandIn {
    pub(crate) name: Name,
    /// One of the two is empty.
    pub(crate) variables: List,
    pub(crate) constants: Vec<Value>,
}

/// What a command says about some variables.
pub(crate) struct Description {
    pub(crate) variables: List,
    pub(crate) property: Property,
    /// Where the format is written, or each value.
    pub(crate) ranges: Vec<TextRange>,
}

/// A part of `ALTER TYPE`.
pub(crate) struct Conversion {
    pub(crate) variables: List,
    /// Only variables of this format are converted. Its width may be 0, for any.
    pub(crate) from: Option<Format>,
    /// `None` for `AMIN`, the least width that holds every value.
    pub(crate) to: Option<Format>,
}

pub(crate) struct Declaration {
    pub(crate) spelling: SmolStr,
    pub(crate) key: Key,
    /// `None` for a name that is only implied, as within `x1 TO x9`.
    pub(crate) range: Option<TextRange>,
    /// `TO` or `VECTOR` makes its name from a stem and a number.
    pub(crate) is_numbered: bool,
    pub(crate) format: Option<Format>,
    /// PSPP gives it the format of a later name, and IBM SPSS may not.
    pub(crate) is_format_borrowed: bool,
    /// In fixed columns, the line of its case and its first column, both from 0.
    pub(crate) place: (usize, usize),
}

#[derive(Default)]
pub(crate) struct Layout {
    /// Empty if the file names them itself, as a workbook does.
    pub(crate) fields: Vec<Declaration>,
    pub(crate) arrangement: Arrangement,
    /// The file that holds the cases, if `BEGIN DATA` does not.
    pub(crate) file: Option<FileName>,
    /// `None` for a database.
    pub(crate) form: Option<DataForm>,
    pub(crate) encoding: Option<String>,
    /// Empty for blanks and commas.
    pub(crate) delimiters: String,
    /// Those that may enclose a value.
    pub(crate) quotes: String,
    /// It is `GET DATA`, which skips empty lines, and for which digits never imply decimals.
    pub(crate) is_import: bool,
    pub(crate) skipped_lines: usize,
    pub(crate) lines_per_case: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Arrangement {
    #[default]
    Fixed,
    /// A case a line.
    List,
    Free,
}

pub(crate) enum Reshape {
    Keep(List),
    Drop(List),
    /// All at once, so that names can swap.
    Rename(List, List),
}

pub(crate) struct VectorDefinition {
    pub(crate) name: Name,
    /// One of the two is empty.
    pub(crate) existing: List,
    pub(crate) created: Vec<Declaration>,
}

pub(crate) type ValueLabels = Arc<[(Value, SmolStr)]>;

pub(crate) enum Property {
    Missing(Arc<[Pattern]>),
    Label(SmolStr),
    ValueLabels(ValueLabels),
    MoreValueLabels(ValueLabels),
    Format(Format),
    /// Missing values, of which one is written as this name.
    MissingByName(Name),
}

/// A sample whose value has been read.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Assumption {
    pub(crate) sample: Sample,
    pub(crate) key: Key,
    pub(crate) value: Value,
}

impl Statement {
    pub(crate) fn action(&self) -> Option<Action> {
        if let Command::Act(action, _) = self.command { Some(action) } else { None }
    }

    /// Whether it runs the transformations that wait above it.
    pub(crate) fn reads_cases(&self) -> bool {
        self.action().is_some_and(Action::reads_cases)
            || matches!(
                self.command,
                Command::Sort(_) | Command::InlineData(_) | Command::AlterType(_)
            )
    }

    /// Whether it puts other data in the place of the active dataset.
    pub(crate) fn replaces_data(&self) -> bool {
        matches!(self.command, Command::Read(_) | Command::InputProgram | Command::FileType)
            || matches!(
                self.action(),
                Some(Action::Get | Action::NewData | Action::NewFile | Action::ActivateDataset)
            )
    }

    /// The values that `RECODE` or `COUNT` looks for.
    pub(crate) fn mappings(&self) -> impl Iterator<Item = &Mapping> {
        let (recodings, countings) = match &self.command {
            Command::Recode(all) => (&all[..], &[][..]),
            Command::Count(all) => (&[][..], &all[..]),
            _ => (&[][..], &[][..]),
        };
        let criteria = countings.iter().flat_map(|it| &it.criteria).flat_map(|(_, it)| it);
        recodings.iter().flat_map(|it| &it.mappings).chain(criteria)
    }

    /// Its outermost expressions, in the order of the text.
    pub(crate) fn expressions(&self) -> impl Iterator<Item = &Expression> + Clone {
        let mut all = match &self.command {
            Command::Assign(it) => [it.condition.as_ref(), Some(&it.value), None, None],
            Command::Bare(it) => [Some(it), None, None, None],
            Command::AssignNothing(it)
            | Command::DoIf(it)
            | Command::ElseIf(it)
            | Command::SelectIf(it)
            | Command::EndLoop(it)
            | Command::PrintSpace(it)
            | Command::Reread(it) => [it.as_ref(), None, None, None],
            Command::Loop(it) => [&it.from, &it.to, &it.by, &it.condition].map(Option::as_ref),
            _ => [None; 4],
        };
        if let [_, Some(to), Some(by), _] = all
            && by.range.start() < to.range.start()
        {
            all.swap(1, 2);
        }
        all.into_iter().flatten()
    }

    /// Those, and the arguments of its target.
    pub(crate) fn all_expressions(&self) -> impl Iterator<Item = &Expression> {
        let arguments = match &self.command {
            Command::Assign(assignment) => &assignment.arguments[..],
            _ => &[],
        };
        self.expressions().chain(arguments)
    }

    /// The expression that decides whether something happens.
    pub(crate) fn condition(&self) -> Option<&Expression> {
        match &self.command {
            Command::Assign(it) => it.condition.as_ref(),
            Command::DoIf(it)
            | Command::ElseIf(it)
            | Command::SelectIf(it)
            | Command::EndLoop(it) => it.as_ref(),
            Command::Loop(it) => it.condition.as_ref(),
            _ => None,
        }
    }

    /// The variables that it creates by declaring them.
    pub(crate) fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        let (own, vectors) = match &self.command {
            Command::Declare(declarations) => (&declarations[..], &[][..]),
            Command::Read(layout) => (&layout.fields[..], &[][..]),
            Command::Vectors(vectors) => (&[][..], &vectors[..]),
            _ => (&[][..], &[][..]),
        };
        own.iter().chain(vectors.iter().flat_map(|it| &it.created))
    }

    /// Its lists of variables, each with what it does to them.
    pub(crate) fn lists<'a>(&'a self, visit: &mut impl FnMut(&'a List, Role)) {
        match &self.command {
            Command::DoRepeat(all) => all.iter().for_each(|it| visit(&it.variables, Role::Write)),
            Command::Recode(all) => all.iter().for_each(|it| {
                visit(&it.sources, if it.targets.is_some() { Role::Read } else { Role::Write });
                it.targets.iter().for_each(|it| visit(it, Role::Write));
            }),
            Command::Count(all) => {
                all.iter().flat_map(|it| &it.criteria).for_each(|(it, _)| visit(it, Role::Read));
            }
            Command::Act(_, subcommands) => {
                for part in subcommands.all.iter().flat_map(|it| &it.parts) {
                    match part {
                        Part::Variables(list) => visit(list, Role::Read),
                        Part::NewNames(list) => visit(list, Role::Declaration),
                        Part::Reshape(reshape) => reshape.lists(visit),
                        _ => {}
                    }
                }
            }
            Command::AlterType(all) => all.iter().for_each(|it| visit(&it.variables, Role::Read)),
            Command::Reshape(it) => it.lists(visit),
            Command::Vectors(all) => all.iter().for_each(|it| visit(&it.existing, Role::Read)),
            Command::Describe(all) => all.iter().for_each(|it| visit(&it.variables, Role::Read)),
            Command::Sort(Some(all)) => all.iter().for_each(|(it, _)| visit(it, Role::Read)),
            Command::Leave(list) => visit(list, Role::Read),
            _ => {}
        }
    }

    /// Each variable, vector or stand-in that is written out in it, apart from vectors that are called.
    pub(crate) fn names<'a>(&'a self, visit: &mut impl FnMut(&'a Key, TextRange, Role)) {
        for declaration in self.declarations() {
            declaration
                .range
                .into_iter()
                .for_each(|it| visit(&declaration.key, it, Role::Declaration));
        }
        let mut name = |name: &'a Name, role| visit(&name.key, name.range, role);
        match &self.command {
            Command::Assign(it) if it.arguments.is_empty() => name(&it.target, Role::Write),
            Command::Loop(it) => it.index.iter().for_each(|it| name(it, Role::Write)),
            Command::Count(all) => all.iter().for_each(|it| name(&it.target, Role::Write)),
            Command::DoRepeat(all) => all.iter().for_each(|it| name(&it.name, Role::Declaration)),
            Command::Vectors(all) => all.iter().for_each(|it| name(&it.name, Role::Declaration)),
            _ => {}
        }
        self.mappings().flat_map(|it| &it.stand_ins).for_each(|(_, it)| name(it, Role::Read));
        self.lists(&mut |list, role| {
            list.iter().flat_map(Item::names).for_each(|it| name(it, role))
        });
        for expression in self.all_expressions() {
            expression.walk(&mut |it| match &it.form {
                Form::Variable(variable) => name(variable, Role::Read),
                Form::Range(ends) => ends.iter().for_each(|it| name(it, Role::Read)),
                _ => {}
            });
        }
    }
}

impl Reshape {
    fn lists<'a>(&'a self, visit: &mut impl FnMut(&'a List, Role)) {
        let (Reshape::Keep(list) | Reshape::Drop(list) | Reshape::Rename(list, _)) = self;
        visit(list, Role::Read);
        if let Reshape::Rename(_, new) = self {
            visit(new, Role::Declaration);
        }
    }
}

impl Item {
    pub(crate) fn range(&self) -> Option<TextRange> {
        self.names().iter().map(|it| it.range).reduce(TextRange::cover)
    }

    pub(crate) fn names(&self) -> &[Name] {
        match self {
            Item::One(name) => std::slice::from_ref(name),
            Item::Range(ends) => &ends[..],
            Item::All => &[],
        }
    }
}

/// In bytes.
pub(crate) const LONGEST_NAME: usize = 64;

/// A stem, a number and how many digits it is written with.
pub(crate) fn split_numbered(name: &str) -> Option<(&str, u32, usize)> {
    let stem = name.trim_end_matches(|it: char| it.is_ascii_digit());
    Some((stem, name[stem.len()..].parse().ok()?, name.len() - stem.len()))
}

pub(crate) const NOT_NUMBERED: &str = "New names with `TO` need the same stem and a rising number, as in `x1 TO x5`, so the command is rejected.";

pub(crate) fn is_numbered_run(first: &str, last: &str) -> bool {
    let ends = split_numbered(first).zip(split_numbered(last));
    ends.is_some_and(|(a, b)| a.0.to_uppercase() == b.0.to_uppercase() && a.1 <= b.1)
}

/// The new names that `x08 TO x10` stands for.
pub(crate) fn numbered_names(
    first: &str,
    last: &str,
    allowance: &mut Allowance,
) -> Option<Vec<SmolStr>> {
    let ((stem, from, digits), (_, to, _)) = (split_numbered(first)?, split_numbered(last)?);
    (first.len() <= LONGEST_NAME && is_numbered_run(first, last)).then_some(())?;
    allowance.spend(to.checked_sub(from)? as usize + 1)?;
    Some((from..=to).map(|it| smol_str::format_smolstr!("{stem}{it:0digits$}")).collect())
}

/// Bounds the variables that a file's `TO` lists and data files make us handle one by one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Allowance {
    spent: usize,
    has_refused: bool,
}

impl Allowance {
    /// Short lists are free, so that an edit to one changes nothing for the rest of the file.
    const FREE: usize = 128;
    const TOTAL: usize = 500_000;

    pub(crate) fn spend(&mut self, count: usize) -> Option<()> {
        if count > Allowance::FREE {
            let spent = Some(self.spent.saturating_add(count)).filter(|it| *it <= Allowance::TOTAL);
            self.has_refused |= spent.is_none();
            self.spent = spent?;
        }
        Some(())
    }

    /// Whether a list has been refused since this was last asked.
    pub(crate) fn take_refusal(&mut self) -> bool {
        std::mem::take(&mut self.has_refused)
    }

    /// How many a list may have.
    pub(crate) fn left(self) -> usize {
        (Allowance::TOTAL - self.spent).max(Allowance::FREE)
    }
}
