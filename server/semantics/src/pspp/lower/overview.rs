//! The first walk over a file: it lowers each block, and gathers what holds for the job as a whole.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use exprls_syntax::kind::COMMENT;
use exprls_syntax::pspp::*;
use exprls_syntax::{Block, Element, Parse};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::expression::{Form, Key, key_of};
use super::statement::{
    Allowance, Assumption, Command, Description, Item, Obstacle, Property, Reshape, Statement,
};
use super::subcommands::Action;
use crate::data::{DataRequest, Dataset, Found};
use crate::incremental::names::Names;
use crate::incremental::pass::Pass;
use crate::program::{FileId, Program};
use crate::pspp::catalog::functions::Reason;
use crate::pspp::eval::format::Conventions;
use crate::pspp::eval::value::{Pattern, Reading, Value};
use crate::pspp::lower;

/// The names are those that the commands which have not run yet read.
pub(crate) type Lowering = Pass<Pending, (), Arc<Lowered>>;

pub(crate) fn lower(parse: &Parse, is_root: bool, previous: Option<&Lowering>) -> Lowering {
    let start = Pending { reads_any: !is_root, has_aliases: !is_root, ..Pending::default() };
    Pass::run(
        parse.blocks(),
        start,
        previous,
        |block: &Block, pending: &mut Pending, read: &mut _| {
            Arc::new(Lowered::of(block, &parse.text()[block.range()], pending, read))
        },
    )
}

/// IBM SPSS in Unicode mode wrote the first line.
pub(crate) fn is_ibm_unicode(text: &str) -> bool {
    text.trim_start_matches('\u{feff}').starts_with("* Encoding: UTF-8")
}

pub(crate) struct Lowered {
    pub(crate) statements: Vec<Statement>,
    pub(crate) slots: usize,
    /// How many of the statements end with a full stop, and how many could.
    pub(crate) full_stops: [usize; 2],
    /// How many comments of one line end with a full stop, and how many take in a command.
    pub(crate) comments: [usize; 2],
    /// The positions of the statements that bear on which text runs: macros, `SET`, `INSERT` and paths.
    pub(crate) steering: Vec<usize>,
    survey: Survey,
    keys: OnceLock<FxHashSet<Key>>,
}

impl Lowered {
    fn of(block: &Block, text: &str, pending: &mut Pending, read: &mut Names<()>) -> Lowered {
        let (statements, slots) = lower::block(block, text, &mut pending.allowance);
        let (mut survey, mut full_stops) = (Survey::default(), [0; 2]);
        for statement in &statements {
            survey.add(statement, pending, read);
            pending.pass(statement, read);
            if statement.kind != COMMENT || statement.is_broken {
                full_stops[0] += usize::from(text[statement.range].trim_end().ends_with('.'));
                full_stops[1] += 1;
            }
        }
        let swallowing = statements.iter().filter(|it| it.kind == COMMENT && it.is_broken);
        // The dot that ends a longer comment may belong to a command that it has taken in.
        let is_ended = |it: &Element| {
            let source = &text.as_bytes()[std::ops::Range::<usize>::from(it.range)];
            source.ends_with(b".") && memchr::memchr2(b'\n', b'\r', source).is_none()
        };
        let root = block.syntax();
        let ended = Element::of(&root).children().filter(|it| it.kind == COMMENT).filter(is_ended);
        let comments = [ended.count(), swallowing.count()];
        let steers = |it: &Statement| {
            matches!(
                it.command,
                Command::Insert(_)
                    | Command::Define(..)
                    | Command::Set(_)
                    | Command::Unknown(Obstacle::Macro)
            ) || matches!(it.action(), Some(Action::ChangeFolder | Action::FileHandle))
        };
        let steering = (0..statements.len()).filter(|it| steers(&statements[*it])).collect();
        Lowered { statements, slots, full_stops, comments, steering, survey, keys: OnceLock::new() }
    }

    /// The variables, vectors and stand-ins that the block names or declares.
    pub(crate) fn keys(&self) -> &FxHashSet<Key> {
        self.keys.get_or_init(|| {
            let mut keys = FxHashSet::default();
            for statement in &self.statements {
                statement.names(&mut |key, _, _| _ = keys.insert(key.clone()));
                keys.extend(statement.declarations().map(|it| it.key.clone()));
            }
            keys
        })
    }
}

/// What the commands that have not run yet may read. `MISSING VALUES` acts on them too.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Pending {
    reads_some: bool,
    /// They may read variables that they do not name.
    reads_any: bool,
    /// A name may now stand for a variable that was read under another.
    has_aliases: bool,
    repeat_depth: usize,
    allowance: Allowance,
}

impl Pending {
    fn pass(&mut self, statement: &Statement, read: &mut Names<()>) {
        match &statement.command {
            _ if statement.reads_cases() || statement.action() == Some(Action::Get) => {
                (self.reads_some, self.reads_any, self.has_aliases) = (false, false, false);
                read.clear();
            }
            Command::Reshape(Reshape::Rename(..)) => self.has_aliases = true,
            Command::Insert(_) | Command::Unknown(Obstacle::Macro) => {
                (self.reads_any, self.has_aliases) = (true, true)
            }
            Command::EndRepeat => self.repeat_depth = self.repeat_depth.saturating_sub(1),
            _ if statement.kind == DO_REPEAT => {
                (self.repeat_depth, self.reads_any) = (self.repeat_depth + 1, true)
            }
            _ if self.reads_any || matches!(statement.kind, RECODE | COUNT | VECTOR) => {
                self.reads_any = true
            }
            _ => statement.all_expressions().for_each(|expression| {
                expression.walk(&mut |part| match &part.form {
                    Form::Variable(name) => {
                        self.reads_some = true;
                        read.set(name.key.clone(), ());
                    }
                    Form::Range(_) => self.reads_any = true,
                    _ => {}
                });
            }),
        }
    }

    fn may_read(&self, key: Option<&Key>, read: &mut Names<()>) -> bool {
        self.reads_any || key.map_or(self.reads_some, |it| read.get(it).is_some())
    }
}

/// What any part of a job may depend on, wherever it is said. It holds no offsets.
#[derive(Default, PartialEq)]
struct Survey {
    missing: Vec<Arc<Declared>>,
    macros: Vec<SmolStr>,
    parameters: Vec<SmolStr>,
    first_source: Option<SmolStr>,
    keeps_values: bool,
    /// Whether `SET` changes `EPOCH`, `DECIMAL` and `FUZZBITS`.
    settings: [bool; 3],
}

/// The user-missing values that one command gives to one variable, or to variables that we cannot name.
#[derive(PartialEq)]
struct Declared {
    key: Option<Key>,
    patterns: Arc<[Pattern]>,
    /// It also acts on commands above it.
    is_late: bool,
}

impl Survey {
    fn add(&mut self, statement: &Statement, pending: &Pending, read: &mut Names<()>) {
        self.keeps_values |= matches!(statement.kind, LEAVE | INPUT_PROGRAM | FILE_TYPE);
        if self.first_source.is_none() {
            self.first_source = source_of(statement);
        }
        match &statement.command {
            Command::Define(_, Some(definition)) => {
                self.macros.push(definition.name().into());
                self.parameters
                    .extend(definition.parameters.iter().map(|it| it.name.as_str().into()));
            }
            Command::Set(words) => {
                for (is_set, start) in self.settings.iter_mut().zip(["EPO", "DEC", "FUZ"]) {
                    let is_default =
                        |index: usize| words.get(index + 1).is_some_and(|(it, _)| it == "DOT");
                    *is_set |= words
                        .iter()
                        .enumerate()
                        .any(|(at, (it, _))| it.starts_with(start) && !is_default(at));
                }
            }
            Command::Describe(descriptions) => {
                for Description { variables: list, property, .. } in descriptions {
                    let Property::Missing(patterns) = property else { continue };
                    self.missing.extend(list.iter().map(|item| {
                        let is_direct = !pending.has_aliases && pending.repeat_depth == 0;
                        let key = if let (Item::One(name), true) = (item, is_direct) {
                            Some(&name.key)
                        } else {
                            None
                        };
                        Arc::new(Declared {
                            key: key.cloned(),
                            patterns: patterns.clone(),
                            is_late: pending.may_read(key, read),
                        })
                    }));
                }
            }
            _ => {}
        }
    }

    fn merge(&mut self, block: &Survey) {
        self.missing.extend(block.missing.iter().cloned());
        self.macros.extend(block.macros.iter().cloned());
        self.parameters.extend(block.parameters.iter().cloned());
        self.first_source = self.first_source.take().or_else(|| block.first_source.clone());
        self.keeps_values |= block.keeps_values;
        self.settings = [0, 1, 2].map(|it| self.settings[it] || block.settings[it]);
    }
}

/// What tells apart the files that commands take their cases from.
fn source_of(statement: &Statement) -> Option<SmolStr> {
    match (&statement.command, statement.kind) {
        (Command::Act(Action::Get, it), _) => it.file().map(|it| it.text.clone()),
        (Command::Read(layout), _) if let Some(file) = &layout.file => Some(file.text.clone()),
        (_, GET_DATA) => Some(SmolStr::default()),
        _ => None,
    }
}

/// All that the check of a block depends on, apart from the blocks above it.
pub(crate) struct Overview {
    survey: Survey,
    missing_by_key: FxHashMap<Option<Key>, Vec<Arc<Declared>>>,
    /// Those whose names do not start with `!`.
    pub(crate) macros: FxHashSet<Key>,
    /// The data files that have been read, by the file of the job that names each.
    data: BTreeMap<(FileId, DataRequest), Arc<Dataset>>,
    pub(crate) chosen_data: Option<Arc<Dataset>>,
    /// The variables of all those.
    pub(crate) data_keys: FxHashSet<Key>,
    pub(crate) samples: FxHashMap<Key, Assumption>,
    pub(crate) conventions: Conventions,
    pub(crate) is_for_pspp: bool,
    pub(crate) is_ibm_unicode: bool,
    /// A data file holds its strings in another encoding than UTF-8, so their widths are counted otherwise.
    pub(crate) has_code_page: bool,
}

impl Overview {
    /// With more than this many sets of missing values for one name, we trust none.
    const MOST_DECLARED: usize = 24;

    /// Gives `previous` itself if nothing has changed. It must be of a program with the same includes.
    pub(crate) fn of<'a>(
        program: &Program,
        blocks: impl Iterator<Item = &'a Lowered>,
        previous: Option<&Arc<Overview>>,
    ) -> Arc<Overview> {
        let mut survey = Survey::default();
        blocks.for_each(|it| survey.merge(&it.survey));
        let is_ibm_unicode = is_ibm_unicode(program.files[0].parse.text());
        let read = program
            .data
            .iter()
            .filter_map(|(key, it)| if let Found::Data(it) = it { Some((key, it)) } else { None });
        let has_same_data = |it: &Overview| {
            it.data
                .iter()
                .map(|(key, it)| (key, Arc::as_ptr(it)))
                .eq(read.clone().map(|(key, it)| (key, Arc::as_ptr(it))))
        };
        if let Some(same) = previous.filter(|it| {
            it.survey == survey && it.is_ibm_unicode == is_ibm_unicode && has_same_data(it)
        }) {
            return same.clone();
        }
        let mut missing_by_key: FxHashMap<_, Vec<Arc<Declared>>> = FxHashMap::default();
        for declared in &survey.missing {
            let all = missing_by_key.entry(declared.key.clone()).or_default();
            if all.len() <= Overview::MOST_DECLARED && !all.contains(declared) {
                all.push(declared.clone());
            }
        }
        let [sets_epoch, may_use_decimal_comma, may_change_fuzz] = survey.settings;
        let epoch = Conventions::default().epoch.filter(|_| !sets_epoch);
        let samples = program.options.samples.iter().filter_map(|it| Assumption::of(it).ok());
        let datasets = read.clone().map(|(_, it)| it).chain(&program.chosen_data);
        Arc::new(Overview {
            missing_by_key,
            macros: survey
                .macros
                .iter()
                .filter(|it| !it.starts_with('!'))
                .map(|it| key_of(it))
                .collect(),
            data: read.clone().map(|(key, it)| (key.clone(), it.clone())).collect(),
            has_code_page: datasets.clone().any(|it| it.encoding != encoding_rs::UTF_8),
            chosen_data: program.chosen_data.clone(),
            data_keys: datasets.flat_map(|it| &it.variables).map(|it| key_of(&it.name)).collect(),
            samples: samples.map(|it| (it.key.clone(), it)).collect(),
            conventions: Conventions { epoch, may_use_decimal_comma, may_change_fuzz },
            is_for_pspp: program.options.is("target", "pspp"),
            is_ibm_unicode,
            survey,
        })
    }

    /// Whether a new variable may start a case with what the case before left in it.
    pub(crate) fn keeps_values(&self) -> bool {
        self.survey.keeps_values
    }

    /// Those about the types that have been guessed for the data files.
    pub(crate) fn doubts(&self) -> impl Iterator<Item = &String> {
        self.chosen_data
            .iter()
            .chain(self.data.values().filter(|it| !it.is_text))
            .flat_map(|it| &it.doubts)
    }

    /// The data file that a command of `file` asks for, if it has been read.
    pub(crate) fn data(&self, file: FileId, request: &DataRequest) -> Option<&Arc<Dataset>> {
        self.data.get(&(file, request.clone()))
    }

    /// The data that the user has chosen, if the command reads the first data file of the job.
    pub(crate) fn chosen_for(&self, statement: &Statement) -> Option<&Arc<Dataset>> {
        let is_first =
            || source_of(statement).is_some_and(|it| self.survey.first_source == Some(it));
        self.chosen_data.as_ref().filter(|_| is_first())
    }

    /// How many bytes a text of the job takes in the data, at the least.
    pub(crate) fn least_width(&self, text: &[u8]) -> usize {
        if self.has_code_page { String::from_utf8_lossy(text).chars().count() } else { text.len() }
    }

    /// About how many bytes its data files hold. `None` if it has none.
    pub(crate) fn data_size(&self) -> Option<usize> {
        self.data.values().chain(&self.chosen_data).map(|it| it.size).reduce(usize::saturating_add)
    }

    /// Whether the same commands run alike under both.
    pub(crate) fn has_same_inputs(&self, other: &Overview) -> bool {
        let data = |it: &Overview| {
            it.data.values().chain(&it.chosen_data).map(Arc::as_ptr).collect::<Vec<_>>()
        };
        (self.conventions, self.is_for_pspp, &self.survey.first_source)
            == (other.conventions, other.is_for_pspp, &other.survey.first_source)
            && self.data.keys().eq(other.data.keys())
            && data(self) == data(other)
    }

    /// As they are spelt.
    pub(crate) fn macro_names(&self) -> impl Iterator<Item = &str> {
        self.survey.macros.iter().map(|it| it.as_str())
    }

    /// Those of all the macros, each with its `!`.
    pub(crate) fn parameter_names(&self) -> impl Iterator<Item = &str> {
        self.survey.parameters.iter().map(|it| it.as_str())
    }

    /// How a variable with `value` reads, given the missing values that we know it to have so far.
    pub(crate) fn reading(
        &self,
        key: &Key,
        value: Value,
        missing: Option<&[Pattern]>,
    ) -> Result<Reading, Reason> {
        let reading = Reading::new(value, missing.unwrap_or_default());
        if self.missing_by_key.is_empty() || reading.value == Value::Missing {
            return Ok(reading);
        }
        let disagrees = |it: &Arc<Declared>| {
            (it.is_late || missing.is_none())
                && Reading::new(reading.value.clone(), &it.patterns).is_user_missing
                    != reading.is_user_missing
        };
        let mut lists =
            [Some(key.clone()), None].into_iter().filter_map(|it| self.missing_by_key.get(&it));
        match lists.any(|all| all.len() > Overview::MOST_DECLARED || all.iter().any(disagrees)) {
            true => Err("may count as missing, by a `MISSING VALUES` elsewhere in the job"),
            false => Ok(reading),
        }
    }
}
