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
    (END_INPUT, "END INPUT PROGRAM"),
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
    (FORMATS, "FORMATS,PRINT FORMATS,WRITE FORMATS"),
    (LEAVE, "LEAVE"),
    (TEMPORARY, "TEMPORARY"),
    (SET, "SET"),
    (INSERT, "INSERT,INCLUDE"),
    (SORT_CASES, "SORT CASES"),
    (
        PROCEDURE,
        "EXECUTE,LIST,FREQUENCIES,DESCRIPTIVES,CROSSTABS,CTABLES,CORRELATIONS,EXAMINE,EXPORT,\
         GRAPH,MEANS,NPAR TESTS,ONEWAY,RELIABILITY,ROC,SAVE,SAVE TRANSLATE,SAVE DATA COLLECTION,\
         T-TEST,FACTOR,GLM,LOGISTIC REGRESSION,QUICK CLUSTER,REGRESSION,PEARSON CORRELATIONS",
    ),
    (ADDING_PROCEDURE, "AUTORECODE,RANK"),
    (
        NEW_DATA,
        "ADD FILES,MATCH FILES,UPDATE,IMPORT,AGGREGATE,FLIP,NEW FILE,DATASET ACTIVATE,\
         DATASET CLOSE,MATRIX DATA,MCONVERT,SORT VARIABLES",
    ),
    (SAMPLE, "SAMPLE,N OF CASES,N"),
    (
        UTILITY,
        "CACHE,CD,DATASET NAME,DATASET DECLARE,DATASET COPY,DATASET DISPLAY,DISPLAY,ERASE,\
         FILE HANDLE,CLOSE FILE HANDLE,FILTER,OUTPUT,PRESERVE,RESTORE,PRINT,PRINT EJECT,SHOW,\
         SPLIT FILE,USE,VARIABLE ALIGNMENT,VARIABLE ATTRIBUTE,VARIABLE LEVEL,VARIABLE ROLE,\
         VARIABLE WIDTH,WEIGHT,WRITE,XSAVE,XEXPORT,APPLY DICTIONARY,DATAFILE ATTRIBUTE,\
         DROP DOCUMENTS,MRSETS,SYSFILE INFO,HOST,PERMISSIONS,FINISH,EXIT,QUIT,Q",
    ),
    (TITLE, "TITLE,SUBTITLE,FILE LABEL,ECHO,ADD DOCUMENT"),
    (DOCUMENT, "DOCUMENT"),
    // The commands of PSPP's testing mode.
    (EXTENSION, "DEBUG"),
    (INLINE_DATA, "BEGIN DATA"),
    (MATRIX, "MATRIX"),
    (DEFINE, "DEFINE"),
];

/// The commands that only IBM SPSS has.
const IBM_NAMES: &[(Kind, &str)] = &[
    (ALTER_TYPE, "ALTER TYPE"),
    (FILE_TYPE, "FILE TYPE"),
    (END_INPUT, "END FILE TYPE"),
    (PROGRAM, "BEGIN PROGRAM,BEGIN GPL,BEGIN EXPR"),
    (
        PROCEDURE,
        "GGRAPH,NONPAR CORR,SUMMARIZE,UNIANOVA,ACF,ADP,AIM,ALSCAL,ANACOR,ANOVA,BAYES,CASEPLOT,\
         CATPCA,CATREG,CCF,CLUSTER,CNLR,CODEBOOK,COMPARE DATASETS,CONJOINT,CORRESPONDENCE,COXREG,\
         CSCOXREG,CSDESCRIPTIVES,CSGLM,CSLOGISTIC,CSORDINAL,CSPLAN,CSTABULATE,CURVEFIT,\
         DETECTANOMALY,DISCRIMINANT,FIT,FLEISS MULTIRATER KAPPA,GENLIN,GENLINMIXED,GENLOG,\
         HILOGLINEAR,HOMALS,IGRAPH,KM,KNN,KRR,LINEAR,LOGLINEAR,MANOVA,MAPS,META,MIXED,MLP,\
         MULT RESPONSE,MULTIPLE CORRESPONDENCE,MULTIPLE IMPUTATION,MVA,NAIVEBAYES,NLR,NOMREG,\
         NPTESTS,OLAP CUBES,OPTIMAL BINNING,OVERALS,PACF,PARTIAL CORR,PLANCARDS,PLS,PLUM,POWER,\
         PPLOT,PREFSCAL,PRINCALS,PROBIT,PROPORTIONS,PROXIMITIES,PROXMAP,PROXSCAL,\
         QUANTILE REGRESSION,RATIO STATISTICS,RBF,REPORT,ROC ANALYSIS,SAVE CODEPAGE,SAVE MODEL,\
         SAVE DIMENSIONS,SELECTPRED,SIMPLAN,SIMRUN,SPATIAL,SPCHART,SPECTRA,STEMLEAF,SURVAFT,\
         SURVIVAL,SURVREG,TABLES,TCM,TREE,TSAPPLY,TSMODEL,TSPLOT,TWOSTEP CLUSTER,VALIDATEDATA,\
         VARCOMP,VERIFY,WLS,XGRAPH,2SLS",
    ),
    (
        ADDING_PROCEDURE,
        "CREATE,RMV,SHIFT VALUES,DATE,SEASON,PREDICT,CSSELECT,AREG,ARIMA,EXSMOOTH,X11ARIMA",
    ),
    (
        NEW_DATA,
        "VARSTOCASES,CASESTOVARS,GET TRANSLATE,GET SAS,GET STATA,GET CAPTURE,GET COGNOS,GET TM1,\
         STAR JOIN,ORTHOPLAN,KEYED DATA LIST,REPEATING DATA,RECORD TYPE,REFORMAT,POINT,\
         CLEAR TRANSFORMATIONS,MODEL PROGRAM,CONSTRAINED FUNCTIONS,DERIVATIVES,TIME PROGRAM,\
         CLEAR TIME PROGRAM,CLEAR MODEL PROGRAMS,SIMPREP BEGIN,SIMPREP END",
    ),
    (
        UTILITY,
        "OMS,OMSEND,OMSINFO,OMSLOG,BOOTSTRAP,EXTENSION,INFO,MODEL CLOSE,MODEL HANDLE,MODEL LIST,\
         MODEL NAME,PROCEDURE OUTPUT,READ MODEL,TDISPLAY,TSET,TSHOW,TMS,NUMBERED,UNNUMBERED,EDIT",
    ),
    (EXTENSION, "SPSSINC,STATS,SCRIPT,FUZZY,PROPOR,CWD"),
];

/// Other spellings that IBM SPSS takes, each with the command that it means.
const IBM_SPELLINGS: &[(&str, &str)] = &[
    ("RENAME VARS", "RENAME VARIABLES"),
    ("DELETE VARS", "DELETE VARIABLES"),
    ("VARIABLES LABELS", "VARIABLE LABELS"),
    ("VARIABLES LEVEL", "VARIABLE LEVEL"),
    ("VALUES LABELS", "VALUE LABELS"),
    ("SORT", "SORT CASES"),
];

/// Rare commands that we do not take abbreviated, since half of a common one would pass for them.
const ONLY_IN_FULL: &[&str] =
    &["SELECTPRED", "VARCOMP", "VALIDATEDATA", "STATS", "DATE", "TABLES", "FIT", "SORT"];

fn names_of(table: &'static [(Kind, &str)]) -> impl Iterator<Item = (Kind, &'static str)> {
    table.iter().flat_map(|&(kind, names)| names.split(',').map(move |name| (kind, name)))
}

/// Every command that we know by name, the common ones first.
pub fn command_names() -> impl Iterator<Item = (Kind, &'static str)> {
    names_of(NAMES).chain(names_of(IBM_NAMES))
}

/// The whole name of the command that `text` starts with.
pub fn full_name(text: &str) -> Option<&'static str> {
    CommandName::of(text).map(|it| it.full)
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
    pub(super) is_ibm_only: bool,
}

impl CommandName {
    /// The command whose name `text` starts with.
    pub(super) fn of(text: &str) -> Option<CommandName> {
        static BY_START: LazyLock<FxHashMap<u32, Vec<Candidate>>> = LazyLock::new(|| {
            let mut index = FxHashMap::<u32, Vec<Candidate>>::default();
            let mut add = |spelling: &'static str, kind, full, is_ibm_only| {
                let name = CommandName { kind, full, length: spelling.len(), is_ibm_only };
                let (words, is_only_in_full) =
                    (spelling.split(' ').collect(), ONLY_IN_FULL.contains(&spelling));
                let candidate = Candidate { name, words, is_only_in_full };
                index.entry(start(spelling)).or_default().push(candidate);
            };
            names_of(NAMES).for_each(|(kind, full)| add(full, kind, full, false));
            names_of(IBM_NAMES).for_each(|(kind, full)| add(full, kind, full, true));
            for (spelling, meant) in IBM_SPELLINGS {
                let named = names_of(NAMES).filter(|(_, full)| full == meant);
                named.for_each(|(kind, full)| add(spelling, kind, full, true));
            }
            for candidates in index.values_mut() {
                candidates.sort_by_key(|it| std::cmp::Reverse(it.words.len()));
            }
            index
        });
        BY_START.get(&start(text))?.iter().find_map(|Candidate { name, words, is_only_in_full }| {
            let length = spelled_length(text, words)?;
            let is_short = length < name.length;
            // `COMP data = 1` is no `COMPARE DATASETS`.
            let is_assignment = is_short
                && name.is_ibm_only
                && tokens::skip_blanks(&text[length..]).starts_with('=');
            (!(is_short && *is_only_in_full || is_assignment))
                .then_some(CommandName { length, ..*name })
        })
    }

    pub(super) fn is_in_full(&self) -> bool {
        self.length >= self.full.len()
    }
}

struct Candidate {
    name: CommandName,
    words: Vec<&'static str>,
    is_only_in_full: bool,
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
