//! The commands that are made of subcommands, as a table. `pattern.rs` explains the notation.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::expression::report;
use super::parts::*;
use super::pattern::{Pattern, one_of};
use super::*;
use crate::kind::{END, NAME};
use crate::parser::Parser;

struct Row {
    commands: &'static str,
    /// What may follow the name of the command, before any subcommand.
    head: &'static str,
    /// `NAME OTHER: pattern`, with `;` between them. A `!` marks one that the command needs.
    subcommands: &'static str,
    /// What may stand in the place of a subcommand. With `any`, no name of one is a fault.
    unnamed: &'static str,
}

const fn row(
    commands: &'static str,
    head: &'static str,
    subcommands: &'static str,
    unnamed: &'static str,
) -> Row {
    Row { commands, head, subcommands, unnamed }
}

macro_rules! reshaping {
    ($rest:literal) => {
        concat!($rest, "; KEEP DROP: vars; RENAME: renames; MAP:")
    };
}

#[rustfmt::skip]
const ROWS: &[Row] = &[
    row("GET", "file", reshaping!("!FILE: file; ENCODING PASSWORD: any"), ""),
    row("GET DATA", "",
        "!TYPE: word; FILE: file; VARIABLES: fields; ENCODING DELIMITERS QUALIFIER: < string | word >;
         ARRANGEMENT: < FIXED | DELIMITED >; FIRSTCASE FIXCASE: count; DELCASE: < LINE | VARIABLES [ = ] count >;
         IMPORTCASE IMPORTCASES: < ALL | word number >; SHEET: < NAME string | INDEX count >;
         CELLRANGE: < FULL | RANGE string >; READNAMES: < ON | OFF >;
         ASSUMEDSTRWIDTH ASSUMEDVARWIDTH CONNECT SQL UNENCRYPTED DATATYPEMIN HIDDEN LEADINGSPACES
         TRAILINGSPACES MULTIPLESPACES MAP BSIZE PASSWORD: any", ""),
    row("INSERT,INCLUDE", "file",
        "!FILE: file; ERROR: < CONTINUE | STOP | IGNORE >; SYNTAX: < INTERACTIVE | BATCH | AUTO >; CD: < YES | NO >;
         ENCODING PASSWORD: < string | word >", ""),
    row("SAVE,XSAVE", "file", reshaping!(
        "!OUTFILE: file; UNSELECTED: < RETAIN | DELETE >; COMPRESSED UNCOMPRESSED ZCOMPRESSED NAMES:;
         PERMISSIONS: < READONLY | WRITEABLE >; VERSION: number; PASSPROTECT METADATA: any"), ""),
    row("SAVE TRANSLATE", "", reshaping!(
        "OUTFILE: file; !TYPE: word; UNSELECTED: < RETAIN | DELETE >; MISSING: < IGNORE | RECODE >;
         CELLS: < VALUES | LABELS >; FIELDNAMES: any; REPLACE APPEND UNENCRYPTED:;
         TEXTOPTIONS: { < DELIMITER [ = ] string | QUALIFIER [ = ] string | DECIMAL [ = ] < DOT | COMMA > | FORMAT [ = ] word > };
         VERSION ENCODING EDITION PLATFORM VALFILE CONNECT TABLE SQL ENCRYPTED EXCELOPTIONS BULKLOADING BOM: any"), ""),
    row("EXPORT,XEXPORT", "file", reshaping!("!OUTFILE: file; TYPE DIGITS UNSELECTED: any"), ""),
    row("MATCH FILES", "", reshaping!("!FILE TABLE: file; BY: { vars [ ( word ) ] }; IN FIRST LAST: target; SORT:"), ""),
    row("ADD FILES", "", reshaping!("!FILE: file; BY: { vars [ ( word ) ] }; IN FIRST LAST: target; SORT:"), ""),
    row("UPDATE", "", reshaping!("!FILE: file; !BY: { vars [ ( word ) ] }; IN: target; SORT:"), ""),
    row("AGGREGATE", "",
        "OUTFILE: file; MODE: < REPLACE | ADDVARIABLES >; OVERWRITE OVERWRITEVARS: < YES | NO >;
         MISSING: COLUMNWISE; DOCUMENT PRESORTED:; BREAK: { vars [ ( word ) ] }",
        "new [ string ] { new [ string ] } = word [ ( { < vars | number | string > } ) ]"),
    row("RANK", "vars [ ( word ) ] { vars [ ( word ) ] } [ BY vars ]",
        "VARIABLES: vars [ ( word ) ] { vars [ ( word ) ] } [ BY vars ];
         TIES: < MEAN | LOW | HIGH | CONDENSE >; FRACTION: < BLOM | TUKEY | VW | RANKIT >; PRINT: < YES | NO >;
         MISSING: < EXCLUDE | INCLUDE >; NTILES: ( count ) [ INTO new ];
         RANK NORMAL PERCENT RFRACTION PROPORTION N SAVAGE: [ INTO new ]", ""),
    row("AUTORECODE", "vars",
        "VARIABLES: vars; !INTO: new; DESCENDING PRINT GROUP:; BLANK: < VALID | MISSING >; APPLY SAVE: any", ""),
    row("WEIGHT,FILTER", "< OFF | BY var | var >", "", ""),
    row("SPLIT FILE", "< OFF | LAYERED [ BY ] vars | SEPARATE [ BY ] vars | [ BY ] vars >", "", ""),
    row("N OF CASES,N", "count [ ESTIMATED ]", "", ""),
    row("SAMPLE", "number [ FROM count ]", "", ""),
    row("EXECUTE,NEW FILE", "", "", ""),
    row("DATASET NAME,DATASET ACTIVATE", "name [ WINDOW [ = ] < ASIS | FRONT > ]", "", ""),
    row("DATASET COPY,DATASET DECLARE", "name [ WINDOW [ = ] < MINIMIZED | FRONT | HIDDEN > ]", "", ""),
    row("DATASET CLOSE", "< ALL | file >", "", ""),
    row("CD", "file", "", ""),
    row("FILE HANDLE", "name", "NAME: file; MODE RECFORM LRECL TABWIDTH ENDS ENCODING: any", ""),
    row("CLOSE FILE HANDLE", "name", "", ""),
    row("SORT VARIABLES", "[ BY ] < ATTRIBUTE word | word > [ ( < A | D | UP | DOWN > ) ]", "", ""),
    row("VARIABLE LEVEL", "", "", "vars ( < SCALE | ORDINAL | NOMINAL > ) { vars ( < SCALE | ORDINAL | NOMINAL > ) }"),
    row("VARIABLE ALIGNMENT", "", "", "vars ( < LEFT | RIGHT | CENTER > ) { vars ( < LEFT | RIGHT | CENTER > ) }"),
    row("VARIABLE WIDTH", "", "", "vars ( count ) { vars ( count ) }"),
    row("VARIABLE ROLE", "", "INPUT TARGET BOTH NONE PARTITION SPLIT: vars", ""),
    row("VARSTOCASES", "",
        "MAKE: target [ string ] [ FROM ] vars; INDEX: { new [ string ] [ ( < count | word > ) ] }; ID COUNT: target [ string ];
         NULL: < KEEP | DROP >; KEEP DROP: [ vars ]", ""),
    row("CASESTOVARS", "",
        "ID INDEX FIXED DROP: vars; COUNT: target [ string ]; SEPARATOR: string; GROUPBY: < VARIABLE | INDEX >;
         AUTOFIX: < YES | NO >; RENAME: renames; VIND: any", ""),
    row("FLIP", "[ VARIABLES= ] vars", "VARIABLES: vars; NEWNAMES: var", ""),
    row("SHIFT VALUES", "", "", "{ < VARIABLE= var | RESULT= target | word = number > }"),
    // Procedures. Only their variables and the names of their subcommands are checked.
    row("DESCRIPTIVES", "{ vars [ ( new ) ] }",
        "VARIABLES: vars [ ( new ) ] { vars [ ( new ) ] }; SAVE:; MISSING: { < VARIABLE | LISTWISE | INCLUDE > }; STATISTICS SORT FORMAT: any", ""),
    row("FREQUENCIES", "lists",
        "VARIABLES: lists; FORMAT MISSING BARCHART PIECHART HISTOGRAM HBAR GROUPED NTILES PERCENTILES STATISTICS ORDER: any", ""),
    row("LIST", "vars", "VARIABLES: vars; FORMAT: any; CASES: { < FROM count | TO count | BY count | count > }", ""),
    row("CROSSTABS", "lists",
        "TABLES VARIABLES: lists; MISSING FORMAT COUNT CELLS STATISTICS METHOD WRITE BARCHART HIDESMALLCOUNTS SHOWDIM: any", "lists"),
    row("MEANS,SUMMARIZE", "lists", "TABLES: lists; CELLS MISSING STATISTICS FORMAT TITLE FOOTNOTE: any", "lists"),
    row("CORRELATIONS,PEARSON CORRELATIONS,NONPAR CORR,PARTIAL CORR", "lists",
        "VARIABLES: lists; MISSING PRINT STATISTICS MATRIX SAMPLE SIGNIFICANCE FORMAT CI: any", "lists"),
    row("T-TEST", "", "GROUPS VARIABLES PAIRS: lists; TESTVAL: number; MISSING CRITERIA FORMAT ES: any", ""),
    row("EXAMINE", "lists", "VARIABLES: lists; ID: var", "any"),
    row("ONEWAY,ROC,QUICK CLUSTER", "[ VARIABLES= ] lists", "", "any"),
    row("GLM,UNIANOVA,ANOVA,MIXED", "[ VARIABLES= ] lists", "", "any"),
    row("LOGISTIC REGRESSION", "[ VARIABLES [ = ] ] lists", "", "any"),
    row("REGRESSION", "", "VARIABLES: < lists | any >; DEPENDENT: vars; METHOD: word [ = ] [ vars ] any", "any"),
    row("RELIABILITY,FACTOR", "", "VARIABLES: vars", "any"),
    row("NPAR TESTS", "", "CHISQUARE WILCOXON SIGN MCNEMAR FRIEDMAN KENDALL COCHRAN: [ lists ] any", "any"),
];

/// What one command takes.
pub(super) struct Syntax {
    head: Option<Pattern>,
    subcommands: Vec<Subcommand>,
    unnamed: Option<Pattern>,
    /// The sentence that lists the subcommands.
    wanted: &'static str,
}

struct Subcommand {
    names: Vec<&'static str>,
    pattern: Pattern,
    is_needed: bool,
}

pub(super) fn of(command: &str) -> Option<&'static Syntax> {
    static ALL: LazyLock<FxHashMap<&str, (&Row, std::sync::OnceLock<Syntax>)>> =
        LazyLock::new(|| {
            let named = |row: &'static Row| {
                row.commands.split(',').map(move |it| (it, (row, Default::default())))
            };
            ROWS.iter().flat_map(named).collect()
        });
    ALL.get(command).map(|(row, syntax)| syntax.get_or_init(|| Syntax::of(row)))
}

/// Those of the command with that whole name.
pub fn subcommand_names(command: &str) -> impl Iterator<Item = &'static str> {
    of(command).into_iter().flat_map(|it| &it.subcommands).flat_map(|it| it.names.iter().copied())
}

impl Syntax {
    fn of(row: &Row) -> Syntax {
        let subcommand = |(names, pattern): (&'static str, &'static str)| Subcommand {
            names: names.split_whitespace().map(|it| it.trim_start_matches('!')).collect(),
            pattern: Pattern::of(pattern),
            is_needed: names.contains('!'),
        };
        let subcommands: Vec<_> = row
            .subcommands
            .split(';')
            .filter_map(|it| it.split_once(':'))
            .map(subcommand)
            .collect();
        let wanted = match subcommands.is_empty() {
            true => "The command should end here.",
            false => {
                one_of(subcommands.iter().flat_map(|it| &it.names).map(|it| format!("`/{it}`")))
            }
        };
        let [head, unnamed] =
            [row.head, row.unnamed].map(|it| (!it.is_empty()).then(|| Pattern::of(it)));
        Syntax { head, subcommands, unnamed, wanted }
    }

    pub(super) fn parse(&self, parser: &mut Parser) -> Parsed {
        let (name, mut seen) = (parser.previous_range(), 0u64);
        let at_subcommand = |parser: &Parser| {
            // Without a `=`, a word such as `order` is a variable.
            let is_plain =
                |word: &str| word.ends_with("FILE") || matches!(word, "VARIABLES" | "TABLES");
            let named = self.named(parser);
            parser.at(SLASH)
                || named.is_some_and(|(_, word)| {
                    parser.nth(1) == EQ
                        || is_plain(word) && !matches!(parser.nth(1), SLASH | FULL_STOP | END | BY)
                })
        };
        if let Some(head) = &self.head
            && (self.subcommands.is_empty() && self.unnamed.is_none()
                || !at_end(parser) && !at_subcommand(parser))
        {
            node(parser, ARGUMENT_LIST, |it| head.parse(it))?;
            // A path on its own stands for `FILE` or `OUTFILE`.
            seen |=
                u64::from(self.subcommands.first().is_some_and(|it| it.names[0].ends_with("FILE")));
        }
        let mut has_break = false;
        loop {
            let is_first = parser.previous_range() == name;
            let mut is_divided = is_first;
            while parser.eat(SLASH) {
                is_divided = true;
            }
            if at_end(parser) {
                break;
            }
            // After `BREAK`, a name is that of a new variable, even if it is `mode` or `missing`.
            let named = self.named(parser).filter(|(_, word)| {
                !has_break
                    || matches!(*word, "PRESORTED" | "DOCUMENT") && parser.nth(1) != EQ
                    || parser.ahead().nth(2).is_some_and(|(_, it)| is_word(it, "COLUMNWISE"))
            });
            match (named, &self.unnamed) {
                (Some((index, word)), _) => {
                    (seen, has_break) = (seen | 1 << index, has_break || word == "BREAK");
                    node(parser, SUBCOMMAND, |parser| {
                        parser.bump_as(KEYWORD);
                        parser.eat(EQ);
                        self.subcommands[index].pattern.parse(parser)
                    })?
                }
                // PSPP takes a slash before the variables of a procedure.
                (None, _)
                    if let Some(head) = self
                        .head
                        .as_ref()
                        .filter(|it| is_first && it.starts(parser) && parser.nth(1) != EQ) =>
                {
                    node(parser, ARGUMENT_LIST, |it| head.parse(it))?
                }
                (None, Some(unnamed)) if is_divided || unnamed.starts(parser) => {
                    node(parser, ARGUMENT_LIST, |it| unnamed.parse(it))?
                }
                _ if parser.at(NAME) => return Err(undocumented(stop(parser, self.wanted))),
                _ if is_divided || self.subcommands.is_empty() => {
                    return Err(stop(parser, self.wanted));
                }
                _ => {
                    return Err(stop(
                        parser,
                        "A `/` and a subcommand must come next, or the full stop.",
                    ));
                }
            }
        }
        let mut all = self.subcommands.iter().enumerate();
        if let Some((_, lacking)) = all.find(|(index, it)| it.is_needed && seen & 1 << index == 0) {
            let message =
                format!("This command needs `/{}`, and is rejected without it.", lacking.names[0]);
            report(parser, code::SYNTAX_ERROR, name, message, None);
        }
        Ok(())
    }

    /// The position and the name of the subcommand that starts here.
    fn named(&self, parser: &Parser) -> Option<(usize, &'static str)> {
        matches!(parser.current(), NAME | BY).then_some(())?;
        self.subcommands.iter().enumerate().find_map(|(index, it)| {
            Some((index, *it.names.iter().find(|it| is_word(parser.text(), it))?))
        })
    }
}
