//! Commands in the compact form that the flow, the rules and the run on real cases share.

use std::sync::Arc;

use exprls_syntax::{Kind, TextRange};
use smol_str::SmolStr;

use super::expression::{Expression, Form, Key, Name};
use super::format::{self, Format};
use super::value::{Pattern, Reading, Value};
use crate::{Role, Sample};

pub(super) struct Statement {
    /// That of its node, or `COMMENT`.
    pub(super) kind: Kind,
    pub(super) range: TextRange,
    pub(super) name_range: TextRange,
    pub(super) action: Action,
    /// A syntax error keeps it from running as written.
    pub(super) is_broken: bool,
    /// One of its lists is longer than the [`Allowance`].
    pub(super) is_cut_short: bool,
}

pub(super) enum Action {
    /// `COMPUTE` and `IF`.
    Assign(Box<Assignment>),
    /// The one expression of `DO IF`, `SELECT IF` and their like.
    Test(Expression),
    Loop(Box<Loop>),
    Repeat(Vec<StandIn>),
    /// `RECODE`.
    Recode(Vec<Recoding>),
    Count(Vec<Counting>),
    /// `STRING` and `NUMERIC`.
    Declare(Vec<Declaration>),
    /// `DATA LIST`, and `GET DATA` of a text file.
    Read(Box<Layout>),
    /// `GET FILE`.
    Get(SmolStr, Vec<Reshape>),
    Vectors(Vec<VectorDefinition>),
    Reshape(Vec<Reshape>),
    Describe(Vec<(List, Property)>),
    /// The variables of `LEAVE` and `ALTER TYPE`.
    List(List),
    /// Each key with whether it is descending.
    Sort(Vec<(List, bool)>),
    Set(Vec<(Key, Option<f64>)>),
    Include(SmolStr),
    Define(Name),
    /// The lines of `BEGIN DATA`.
    Lines(TextRange),
    Let(Box<Assumption>),
    /// Its kind says all that we know.
    Plain,
    /// It calls a macro or cannot be read, so it may do anything.
    Opaque,
}

pub(super) struct Assignment {
    pub(super) condition: Option<Expression>,
    pub(super) target: Name,
    /// The index of a vector, or the arguments of `SUBSTR`.
    pub(super) arguments: Vec<Expression>,
    pub(super) value: Expression,
}

pub(super) struct Loop {
    pub(super) index: Option<Name>,
    pub(super) from: Option<Expression>,
    pub(super) to: Option<Expression>,
    pub(super) by: Option<Expression>,
    pub(super) condition: Option<Expression>,
}

pub(super) type List = Vec<Item>;

pub(super) enum Item {
    One(Name),
    Range(Box<[Name; 2]>),
    All,
}

pub(super) struct StandIn {
    pub(super) name: Name,
    /// One of the two is empty.
    pub(super) variables: List,
    pub(super) constants: Vec<Value>,
}

pub(super) struct Recoding {
    pub(super) sources: List,
    /// `None` is `COPY`.
    pub(super) mappings: Vec<(Pattern, Option<Value>)>,
    pub(super) targets: Option<List>,
}

impl Recoding {
    /// `None` if nothing matches, which leaves the target as it is.
    pub(super) fn apply(&self, source: &Reading) -> Option<Value> {
        match self.mappings.iter().find(|(pattern, _)| pattern.matches(source)) {
            Some((Pattern::Numeral, _)) => format::convert(&source.value),
            Some((_, result)) => Some(result.as_ref().unwrap_or(&source.value).clone()),
            // A string that is recoded to numbers gives missing where no rule fits it.
            None => {
                let gives_numbers =
                    self.mappings.iter().flat_map(|it| &it.1).any(|it| !it.is_text());
                (source.value.is_text() && gives_numbers).then_some(Value::Missing)
            }
        }
    }

    pub(super) fn gives_text(&self) -> bool {
        self.mappings.iter().any(|(_, result)| result.as_ref().is_some_and(Value::is_text))
    }
}

pub(super) struct Counting {
    pub(super) target: Name,
    pub(super) criteria: Vec<(List, Vec<Pattern>)>,
}

pub(super) struct Declaration {
    pub(super) spelling: SmolStr,
    pub(super) key: Key,
    /// `None` for a name that is only implied, as within `x1 TO x9`.
    pub(super) range: Option<TextRange>,
    /// `TO` or `VECTOR` makes its name from a stem and a number.
    pub(super) is_numbered: bool,
    pub(super) format: Option<Format>,
    /// PSPP gives it the format of a later name, and IBM SPSS may not.
    pub(super) is_format_borrowed: bool,
    /// In fixed columns, the line of its case and its first column, both from 0.
    pub(super) place: (usize, usize),
}

#[derive(Default)]
pub(super) struct Layout {
    pub(super) fields: Vec<Declaration>,
    pub(super) arrangement: Arrangement,
    /// The file that holds the cases, if `BEGIN DATA` does not.
    pub(super) file: Option<SmolStr>,
    /// Empty for blanks and commas.
    pub(super) delimiters: String,
    pub(super) skipped_lines: usize,
    pub(super) lines_per_case: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Arrangement {
    #[default]
    Fixed,
    /// A case a line.
    List,
    Free,
}

pub(super) enum Reshape {
    Keep(List),
    Drop(List),
    /// All at once, so that names can swap.
    Rename(List, List),
}

pub(super) struct VectorDefinition {
    pub(super) name: Name,
    /// One of the two is empty.
    pub(super) existing: List,
    pub(super) created: Vec<Declaration>,
}

pub(super) type ValueLabels = Arc<[(Value, SmolStr)]>;

pub(super) enum Property {
    Missing(Arc<[Pattern]>),
    Label(SmolStr),
    ValueLabels(ValueLabels),
    MoreValueLabels(ValueLabels),
    Format(Format),
}

/// A sample whose value has been read.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Assumption {
    pub(super) sample: Sample,
    pub(super) key: Key,
    pub(super) value: Value,
}

impl Statement {
    /// Its outermost expressions, in the order of the text.
    pub(super) fn expressions(&self) -> impl Iterator<Item = &Expression> + Clone {
        let mut all = match &self.action {
            Action::Assign(it) => [it.condition.as_ref(), Some(&it.value), None, None],
            Action::Test(it) => [Some(it), None, None, None],
            Action::Loop(it) => [&it.from, &it.to, &it.by, &it.condition].map(Option::as_ref),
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
    pub(super) fn all_expressions(&self) -> impl Iterator<Item = &Expression> {
        let arguments = match &self.action {
            Action::Assign(assignment) => &assignment.arguments[..],
            _ => &[],
        };
        self.expressions().chain(arguments)
    }

    /// The expression that decides whether something happens.
    pub(super) fn condition(&self) -> Option<&Expression> {
        use exprls_syntax::pspp::{DO_IF, ELSE_IF, END_LOOP, SELECT_IF};
        match &self.action {
            Action::Assign(it) => it.condition.as_ref(),
            Action::Test(it) if matches!(self.kind, DO_IF | ELSE_IF | SELECT_IF | END_LOOP) => {
                Some(it)
            }
            Action::Loop(it) => it.condition.as_ref(),
            _ => None,
        }
    }

    /// The variables that it creates by declaring them.
    pub(super) fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        let (own, vectors) = match &self.action {
            Action::Declare(declarations) => (&declarations[..], &[][..]),
            Action::Read(layout) => (&layout.fields[..], &[][..]),
            Action::Vectors(vectors) => (&[][..], &vectors[..]),
            _ => (&[][..], &[][..]),
        };
        own.iter().chain(vectors.iter().flat_map(|it| &it.created))
    }

    /// Its lists of variables, each with what it does to them.
    pub(super) fn lists<'a>(&'a self, visit: &mut impl FnMut(&'a List, Role)) {
        match &self.action {
            Action::Repeat(all) => all.iter().for_each(|it| visit(&it.variables, Role::Write)),
            Action::Recode(all) => all.iter().for_each(|it| {
                visit(&it.sources, if it.targets.is_some() { Role::Read } else { Role::Write });
                it.targets.iter().for_each(|it| visit(it, Role::Write));
            }),
            Action::Count(all) => {
                all.iter().flat_map(|it| &it.criteria).for_each(|(it, _)| visit(it, Role::Read));
            }
            Action::Get(_, all) | Action::Reshape(all) => all.iter().for_each(|it| match it {
                Reshape::Keep(list) | Reshape::Drop(list) => visit(list, Role::Read),
                Reshape::Rename(old, new) => {
                    visit(old, Role::Read);
                    visit(new, Role::Declaration);
                }
            }),
            Action::Vectors(all) => all.iter().for_each(|it| visit(&it.existing, Role::Read)),
            Action::Describe(all) => all.iter().for_each(|(it, _)| visit(it, Role::Read)),
            Action::Sort(all) => all.iter().for_each(|(it, _)| visit(it, Role::Read)),
            Action::List(list) => visit(list, Role::Read),
            _ => {}
        }
    }

    /// Each variable, vector or stand-in that is written out in it, apart from vectors that are called.
    pub(super) fn names<'a>(&'a self, visit: &mut impl FnMut(&'a Key, TextRange, Role)) {
        for declaration in self.declarations() {
            declaration
                .range
                .into_iter()
                .for_each(|it| visit(&declaration.key, it, Role::Declaration));
        }
        let mut name = |name: &'a Name, role| visit(&name.key, name.range, role);
        match &self.action {
            Action::Assign(it) if it.arguments.is_empty() => name(&it.target, Role::Write),
            Action::Loop(it) => it.index.iter().for_each(|it| name(it, Role::Write)),
            Action::Count(all) => all.iter().for_each(|it| name(&it.target, Role::Write)),
            Action::Repeat(all) => all.iter().for_each(|it| name(&it.name, Role::Declaration)),
            Action::Vectors(all) => all.iter().for_each(|it| name(&it.name, Role::Declaration)),
            _ => {}
        }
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

impl Item {
    pub(super) fn names(&self) -> &[Name] {
        match self {
            Item::One(name) => std::slice::from_ref(name),
            Item::Range(ends) => &ends[..],
            Item::All => &[],
        }
    }
}

/// In bytes.
pub(super) const LONGEST_NAME: usize = 64;

/// A stem, a number and how many digits it is written with.
pub(super) fn split_numbered(name: &str) -> Option<(&str, u32, usize)> {
    let stem = name.trim_end_matches(|it: char| it.is_ascii_digit());
    Some((stem, name[stem.len()..].parse().ok()?, name.len() - stem.len()))
}

/// The new names that `x08 TO x10` stands for.
pub(super) fn numbered_names(
    first: &str,
    last: &str,
    allowance: &mut Allowance,
) -> Option<Vec<SmolStr>> {
    let ((stem, from, digits), (last_stem, to, _)) =
        (split_numbered(first)?, split_numbered(last)?);
    (first.len() <= LONGEST_NAME && stem.to_uppercase() == last_stem.to_uppercase())
        .then_some(())?;
    allowance.spend(to.checked_sub(from)? as usize + 1)?;
    Some((from..=to).map(|it| smol_str::format_smolstr!("{stem}{it:0digits$}")).collect())
}

/// Bounds the variables that a file's `TO` lists and data files make us handle one by one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Allowance {
    spent: usize,
    has_refused: bool,
}

impl Allowance {
    /// Short lists are free, so that an edit to one changes nothing for the rest of the file.
    const FREE: usize = 128;
    const TOTAL: usize = 500_000;

    pub(super) fn spend(&mut self, count: usize) -> Option<()> {
        if count > Allowance::FREE {
            let spent = Some(self.spent.saturating_add(count)).filter(|it| *it <= Allowance::TOTAL);
            self.has_refused |= spent.is_none();
            self.spent = spent?;
        }
        Some(())
    }

    /// Whether a list has been refused since this was last asked.
    pub(super) fn take_refusal(&mut self) -> bool {
        std::mem::take(&mut self.has_refused)
    }

    /// How many a list may have.
    pub(super) fn left(self) -> usize {
        (Allowance::TOTAL - self.spent).max(Allowance::FREE)
    }
}
