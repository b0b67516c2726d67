//! The names of commands, and their abbreviations.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::*;
use crate::Kind;

/// Of two names that an abbreviation fits, the one with more words wins, and then the earlier.
const NAMES: &[(Kind, &str)] = &[
    (COMPUTE, "COMPUTE"),
    (IF, "IF"),
    (DO_IF, "DO IF"),
    (ELSE_IF, "ELSE IF"),
    (ELSE, "ELSE"),
    (END_IF, "END IF"),
    (SELECT_IF, "SELECT IF"),
    (LOOP, "LOOP"),
    (END_LOOP, "END LOOP"),
    (BREAK, "BREAK"),
    (PRINT_SPACE, "PRINT SPACE"),
    (REREAD, "REREAD"),
    (DO_REPEAT, "DO REPEAT"),
    (END_REPEAT, "END REPEAT"),
    (RECODE, "RECODE"),
    (COUNT, "COUNT"),
    (DATA_LIST, "DATA LIST"),
    (GET, "GET"),
    (GET_DATA, "GET DATA"),
    (INPUT_PROGRAM, "INPUT PROGRAM"),
    (FILE_TYPE, "FILE TYPE"),
    (END_INPUT, "END INPUT PROGRAM,END FILE TYPE"),
    (END_CASE, "END CASE,END FILE"),
    (STRING_DECLARATION, "STRING"),
    (NUMERIC_DECLARATION, "NUMERIC"),
    (VECTOR, "VECTOR"),
    (RENAME_VARIABLES, "RENAME VARIABLES"),
    (DELETE_VARIABLES, "DELETE VARIABLES"),
    (MISSING_VALUES, "MISSING VALUES"),
    (VARIABLE_LABELS, "VARIABLE LABELS"),
    (VALUE_LABELS, "VALUE LABELS"),
    (ADD_VALUE_LABELS, "ADD VALUE LABELS"),
    (FORMATS, "FORMATS,PRINT FORMATS"),
    (ALTER_TYPE, "ALTER TYPE"),
    (LEAVE, "LEAVE"),
    (TEMPORARY, "TEMPORARY"),
    (SET, "SET"),
    (INSERT, "INSERT,INCLUDE"),
    (SORT_CASES, "SORT CASES"),
    (
        PROCEDURE,
        "EXECUTE,LIST,FREQUENCIES,DESCRIPTIVES,CROSSTABS,CTABLES,CORRELATIONS,EXAMINE,EXPORT,\
         GRAPH,GGRAPH,MEANS,NPAR TESTS,NONPAR CORR,ONEWAY,RELIABILITY,ROC,SAVE,SUMMARIZE,T-TEST,\
         FACTOR,GLM,UNIANOVA,LOGISTIC REGRESSION,QUICK CLUSTER,REGRESSION",
    ),
    (ADDING_PROCEDURE, "AUTORECODE,RANK"),
    (
        NEW_DATA,
        "ADD FILES,MATCH FILES,UPDATE,IMPORT,AGGREGATE,FLIP,VARSTOCASES,CASESTOVARS,NEW FILE,\
         DATASET ACTIVATE,DATASET CLOSE,MATRIX DATA,GET TRANSLATE,GET SAS,GET STATA",
    ),
    (SAMPLE, "SAMPLE,N OF CASES"),
    (
        UTILITY,
        "CACHE,CD,DATASET NAME,DATASET DECLARE,DATASET COPY,DISPLAY,ERASE,FILE HANDLE,FILTER,\
         OUTPUT,PRESERVE,RESTORE,PRINT,SHOW,SPLIT FILE,USE ALL,VARIABLE ALIGNMENT,\
         VARIABLE ATTRIBUTE,VARIABLE LEVEL,VARIABLE ROLE,VARIABLE WIDTH,WEIGHT,WRITE,XSAVE",
    ),
    (TITLE, "TITLE,SUBTITLE,FILE LABEL,ECHO,ADD DOCUMENT"),
    (DOCUMENT, "DOCUMENT"),
    (INLINE_DATA, "BEGIN DATA"),
    (PROGRAM, "BEGIN PROGRAM,BEGIN GPL,BEGIN EXPR"),
    (MATRIX, "MATRIX"),
    (DEFINE, "DEFINE"),
];

/// Every command that we know by name.
pub fn command_names() -> impl Iterator<Item = (Kind, &'static str)> {
    NAMES.iter().flat_map(|&(kind, names)| names.split(',').map(move |name| (kind, name)))
}

pub fn has_expression(command: Kind) -> bool {
    matches!(
        command,
        COMPUTE | IF | DO_IF | ELSE_IF | SELECT_IF | LOOP | END_LOOP | PRINT_SPACE | REREAD
    )
}

/// Keywords may be cut to three letters.
pub fn is_word(written: &str, word: &str) -> bool {
    written.len() >= word.len().min(3)
        && word.get(..written.len()).is_some_and(|it| it.eq_ignore_ascii_case(written))
}

#[derive(Clone, Copy)]
pub(super) struct CommandName {
    pub(super) kind: Kind,
    pub(super) full: &'static str,
    /// How many bytes of the text spell it.
    pub(super) length: usize,
}

impl CommandName {
    /// The command whose name `text` starts with.
    pub(super) fn of(text: &str) -> Option<CommandName> {
        static BY_START: LazyLock<FxHashMap<u32, Vec<Candidate>>> = LazyLock::new(|| {
            let mut index = FxHashMap::<u32, Vec<Candidate>>::default();
            for (kind, full) in command_names() {
                let words = full.split(' ').collect();
                index.entry(start(full)).or_default().push(Candidate { kind, full, words });
            }
            for candidates in index.values_mut() {
                candidates.sort_by_key(|it| std::cmp::Reverse(it.words.len()));
            }
            index
        });
        BY_START.get(&start(text))?.iter().find_map(|&Candidate { kind, full, ref words }| {
            spelled_length(text, words).map(|length| CommandName { kind, full, length })
        })
    }

    pub(super) fn is_in_full(&self) -> bool {
        self.length >= self.full.len()
    }
}

struct Candidate {
    kind: Kind,
    full: &'static str,
    words: Vec<&'static str>,
}

/// Up to three letters that `text` starts with, in upper case.
fn start(text: &str) -> u32 {
    let letters = text.bytes().take(3).take_while(u8::is_ascii_alphabetic);
    letters.fold(0, |start, it| start << 8 | u32::from(it.to_ascii_uppercase()))
}

fn spelled_length(text: &str, words: &[&str]) -> Option<usize> {
    let mut rest = text;
    for word in words {
        rest = tokens::skip_blanks(rest);
        let is_shared = |&(written, full): &(u8, u8)| written.to_ascii_uppercase() == full;
        let shared = rest.bytes().zip(word.bytes()).take_while(is_shared).count();
        rest = &rest[shared..];
        if shared < word.len().min(3) || tokens::name_length(rest) > 0 {
            return None;
        }
    }
    Some(text.len() - rest.len())
}
