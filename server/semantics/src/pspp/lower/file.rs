//! The first walk over a file: it lowers each block, and gathers what holds for the file as a whole.

use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use exprls_syntax::kind::COMMENT;
use exprls_syntax::pspp::*;
use exprls_syntax::{Block, Element, Parse};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::expression::{Form, Key, key_of};
use super::statement::{Action, Allowance, Assumption, Item, Property, Statement};
use crate::data::Dataset;
use crate::incremental::pass::Pass;
use crate::pspp::analysis::PsppAnalysis;
use crate::pspp::catalog::functions::Reason;
use crate::pspp::eval::format::Conventions;
use crate::pspp::eval::value::{Pattern, Reading, Value};
use crate::pspp::lower;
use crate::{Input, Linked};

pub(crate) type Lowering = Pass<Pending, (), Lowered>;

pub(crate) fn lower(parse: &Parse, previous: Option<&Lowering>) -> Lowering {
    Pass::run(parse, Pending::default(), previous, {
        |block: &Block, pending: &mut Pending, _: &mut _| {
            Lowered::of(block, &parse.text()[block.range()], pending)
        }
    })
}

pub(crate) struct Lowered {
    pub(crate) statements: Vec<Statement>,
    pub(crate) slots: usize,
    /// How many of the statements end with a full stop, and how many could.
    pub(crate) full_stops: [usize; 2],
    /// How many comments of one line end with a full stop, and how many take in a command.
    pub(crate) comments: [usize; 2],
    survey: Survey,
    keys: OnceLock<FxHashSet<Key>>,
}

impl Lowered {
    fn of(block: &Block, text: &str, pending: &mut Pending) -> Lowered {
        let (statements, slots) = lower::block(block, text, &mut pending.allowance);
        let (mut survey, mut full_stops) = (Survey::default(), [0; 2]);
        for statement in &statements {
            survey.add(statement, pending);
            pending.pass(statement);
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
        Lowered { statements, slots, full_stops, comments, survey, keys: OnceLock::new() }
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
    /// A Bloom filter of names.
    read: [u64; 4],
    /// A name may now stand for a variable that was read under another.
    has_aliases: bool,
    repeat_depth: usize,
    allowance: Allowance,
}

impl Pending {
    fn pass(&mut self, statement: &Statement) {
        match statement.kind {
            PROCEDURE | ADDING_PROCEDURE | SORT_CASES | INLINE_DATA | GET => {
                (self.read, self.has_aliases) = ([0; 4], false);
            }
            RENAME_VARIABLES => self.has_aliases = true,
            END_REPEAT => self.repeat_depth = self.repeat_depth.saturating_sub(1),
            DO_REPEAT => (self.repeat_depth, self.read) = (self.repeat_depth + 1, [!0; 4]),
            RECODE | COUNT | VECTOR => self.read = [!0; 4],
            _ if self.read == [!0; 4] => {}
            _ => statement.all_expressions().for_each(|expression| {
                expression.walk(&mut |part| match &part.form {
                    Form::Variable(name) => {
                        let (word, bit) = Pending::place(&name.key);
                        self.read[word] |= bit;
                    }
                    Form::Range(_) => self.read = [!0; 4],
                    _ => {}
                });
            }),
        }
    }

    fn may_read(&self, key: Option<&Key>) -> bool {
        match key.map(Pending::place) {
            Some((word, bit)) => self.read[word] & bit != 0,
            None => self.read != [0; 4],
        }
    }

    fn place(key: &Key) -> (usize, u64) {
        let hash = FxBuildHasher.hash_one(key);
        ((hash >> 6) as usize % 4, 1 << (hash % 64))
    }
}

/// What any part of a file may depend on, wherever it is said. It holds no offsets.
#[derive(Default, PartialEq)]
struct Survey {
    missing: Vec<Arc<Declared>>,
    /// Those whose names do not start with `!`.
    macros: Vec<Key>,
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
    fn add(&mut self, statement: &Statement, pending: &Pending) {
        self.keeps_values |= matches!(statement.kind, LEAVE | INPUT_PROGRAM | FILE_TYPE);
        if self.first_source.is_none() {
            self.first_source = source_of(statement);
        }
        match &statement.action {
            Action::Define(name) if !name.key.starts_with('!') => {
                self.macros.push(name.key.clone())
            }
            Action::Set(words) => {
                for (is_set, start) in self.settings.iter_mut().zip(["EPO", "DEC", "FUZ"]) {
                    let is_default =
                        |index: usize| words.get(index + 1).is_some_and(|(it, _)| it == "DOT");
                    *is_set |= words
                        .iter()
                        .enumerate()
                        .any(|(at, (it, _))| it.starts_with(start) && !is_default(at));
                }
            }
            Action::Describe(descriptions) => {
                for (list, property) in descriptions {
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
                            is_late: pending.may_read(key),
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
        self.first_source = self.first_source.take().or_else(|| block.first_source.clone());
        self.keeps_values |= block.keeps_values;
        self.settings = [0, 1, 2].map(|it| self.settings[it] || block.settings[it]);
    }
}

/// What tells apart the files that commands take their cases from.
fn source_of(statement: &Statement) -> Option<SmolStr> {
    match (&statement.action, statement.kind) {
        (Action::Get(path, _), _) => Some(path.clone()),
        (Action::Read(layout), _) => layout.file.clone(),
        (_, GET_DATA) => Some(SmolStr::default()),
        _ => None,
    }
}

/// All that the check of a block depends on, apart from the blocks above it.
pub(crate) struct File {
    survey: Survey,
    missing_by_key: FxHashMap<Option<Key>, Vec<Arc<Declared>>>,
    pub(crate) macros: FxHashSet<Key>,
    /// A bit for the length of each, which spares most words a look-up.
    macro_lengths: u64,
    /// The variables of all the data files that it reads.
    pub(crate) data_keys: FxHashSet<Key>,
    pub(crate) samples: FxHashMap<Key, Assumption>,
    pub(crate) linked: Arc<Linked>,
    pub(crate) conventions: Conventions,
    pub(crate) is_for_pspp: bool,
    /// IBM SPSS in Unicode mode wrote the first line.
    pub(crate) is_ibm_unicode: bool,
}

impl File {
    /// With more than this many sets of missing values for one name, we trust none.
    const MOST_DECLARED: usize = 24;

    /// Gives `previous` itself if nothing has changed.
    pub(crate) fn of(
        input: &Input,
        lowering: &Lowering,
        previous: Option<&Arc<File>>,
    ) -> Arc<File> {
        let mut survey = Survey::default();
        lowering.outputs().for_each(|it| survey.merge(&it.survey));
        let is_ibm_unicode =
            input.parse.text().trim_start_matches('\u{feff}').starts_with("* Encoding: UTF-8");
        if let Some(same) =
            previous.filter(|it| it.survey == survey && it.is_ibm_unicode == is_ibm_unicode)
        {
            return same.clone();
        }
        let included = || PsppAnalysis::included(&input.linked);
        let mut missing_by_key: FxHashMap<_, Vec<Arc<Declared>>> = FxHashMap::default();
        for declared in
            survey.missing.iter().chain(included().flat_map(|it| &it.file.survey.missing))
        {
            let all = missing_by_key.entry(declared.key.clone()).or_default();
            if all.len() <= File::MOST_DECLARED && !all.contains(declared) {
                all.push(declared.clone());
            }
        }
        let default = Conventions::default();
        let all_conventions = || included().map(|it| it.file.conventions);
        let [sets_epoch, sets_decimal, sets_fuzz] = survey.settings;
        let samples = input.options.samples.iter().filter_map(|it| Assumption::of(it).ok());
        let datasets = input.linked.data.values().chain(&input.linked.chosen_data);
        let macros = survey.macros.iter().chain(included().flat_map(|it| &it.file.macros));
        let macros: FxHashSet<Key> = macros.cloned().collect();
        Arc::new(File {
            missing_by_key,
            macro_lengths: macros.iter().fold(0, |bits, it| bits | length_bit(it)),
            macros,
            data_keys: datasets.flat_map(|it| &it.variables).map(|it| key_of(&it.name)).collect(),
            samples: samples.map(|it| (it.key.clone(), it)).collect(),
            linked: input.linked.clone(),
            conventions: Conventions {
                epoch: default
                    .epoch
                    .filter(|_| !sets_epoch && all_conventions().all(|it| it.epoch.is_some())),
                may_use_decimal_comma: sets_decimal
                    || all_conventions().any(|it| it.may_use_decimal_comma),
                may_change_fuzz: sets_fuzz || all_conventions().any(|it| it.may_change_fuzz),
            },
            is_for_pspp: input.options.is("target", "pspp"),
            is_ibm_unicode,
            survey,
        })
    }

    /// Whether a new variable may start a case with what the case before left in it.
    pub(crate) fn keeps_values(&self) -> bool {
        self.survey.keeps_values
    }

    /// The data that a command reads, if we have them.
    pub(crate) fn data_of(&self, statement: &Statement) -> Option<&Arc<Dataset>> {
        let source = source_of(statement)?;
        let chosen = self
            .linked
            .chosen_data
            .as_ref()
            .filter(|_| self.survey.first_source.as_ref() == Some(&source));
        chosen.or_else(|| self.linked.data.get(source.as_str()).filter(|_| statement.kind == GET))
    }

    /// Whether the statement has a word that names a macro without a `!`.
    pub(crate) fn calls_macro(&self, statement: &Statement, text: &str) -> bool {
        let is_macro = |word: &str| {
            // Outside ASCII, upper case may have another length.
            (self.macro_lengths & length_bit(word) != 0 || !word.is_ascii())
                && self.macros.contains(&key_of(word))
        };
        !self.macros.is_empty()
            && !matches!(statement.kind, DEFINE | COMMENT | INLINE_DATA | DOCUMENT)
            && (text[statement.range].split(|it| !is_name_part(it)))
                .any(|it| !it.is_empty() && is_macro(it.trim_end_matches('.')))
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
        match lists.any(|all| all.len() > File::MOST_DECLARED || all.iter().any(disagrees)) {
            true => Err("may count as missing, by a `MISSING VALUES` elsewhere in the file"),
            false => Ok(reading),
        }
    }
}

fn length_bit(word: &str) -> u64 {
    1 << (word.len() % 64)
}
