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
        type Index = FxHashMap<[u8; 3], Vec<(Kind, &'static str)>>;
        static BY_START: LazyLock<Index> = LazyLock::new(|| {
            let mut index = Index::default();
            for (kind, name) in command_names() {
                index.entry(start(name)).or_default().push((kind, name));
            }
            for names in index.values_mut() {
                names.sort_by_key(|(_, name)| std::cmp::Reverse(name.matches(' ').count()));
            }
            index
        });
        let candidates = BY_START.get(&start(text))?;
        candidates.iter().find_map(|&(kind, full)| {
            spelled_length(text, full).map(|length| CommandName { kind, full, length })
        })
    }

    pub(super) fn is_in_full(&self) -> bool {
        self.length >= self.full.len()
    }
}

fn start(text: &str) -> [u8; 3] {
    let mut letters = text.bytes().take_while(u8::is_ascii_alphabetic).fuse();
    [(); 3].map(|()| letters.next().map_or(0, |it| it.to_ascii_uppercase()))
}

fn spelled_length(text: &str, name: &str) -> Option<usize> {
    let mut rest = text;
    for word in name.split(' ') {
        rest = rest.trim_start_matches(tokens::is_blank);
        let is_shared = |(a, b): &(u8, u8)| a.eq_ignore_ascii_case(b);
        let shared = rest.bytes().zip(word.bytes()).take_while(is_shared).count();
        rest = &rest[shared..];
        if shared < word.len().min(3) || tokens::name_length(rest) > 0 {
            return None;
        }
    }
    Some(text.len() - rest.len())
}
