//! The names of a file, also in commands whose grammar we do not know.

use exprls_syntax::kind::{COMMENT, END, L_PAREN, NAME, R_PAREN};
use exprls_syntax::pspp::*;
use exprls_syntax::{Kind, SyntaxNode, TextRange};
use rustc_hash::FxHashSet;

use crate::pspp::analysis::File;
use crate::pspp::catalog::commands;
use crate::pspp::eval::format::Format;
use crate::pspp::flow::Binding;
use crate::pspp::lower::expression::{Form, Key, Name, key_of};
use crate::pspp::lower::statement::{Command, Statement};
use crate::pspp::lower::subcommands::Action;
use crate::pspp::program::Placed;
use crate::pspp::rules::types::is_substring;
use crate::{Mention, Role, Symbol, SymbolKind, Target};

pub(crate) fn mentions(analysis: &File, range: TextRange) -> Vec<Mention> {
    let mut mentions = Vec::new();
    // Merging the names of all blocks pays off only for a large range.
    let is_large = range.len() > 20_000.into();
    for placed in analysis.touching(range).filter(|it| it.statement.kind != COMMENT) {
        let first = mentions.len();
        let mut add = |range: TextRange, target| {
            mentions.push(Mention { range: range + placed.start, target })
        };
        lowered(placed, &mut add);
        if has_loose_names(placed.statement)
            || placed.record.is_opaque
            || matches!(
                placed.statement.command,
                Command::Declare(_) | Command::Read(_) | Command::Describe(_)
            )
        {
            let taken: FxHashSet<TextRange> = mentions[first..].iter().map(|it| it.range).collect();
            let words = words(analysis, placed)
                .into_iter()
                .filter(|it| !taken.contains(&it.range) && it.range.intersect(range).is_some());
            mentions.extend(words.filter_map(|word| {
                Some(Mention {
                    range: word.range,
                    target: loose(analysis, placed, &word, is_large)?,
                })
            }));
        }
        mentions[first..].sort_by_key(|it| it.range.start());
    }
    mentions.retain(|it| it.range.intersect(range).is_some());
    mentions
}

fn own(kind: SymbolKind, name: Key, scope: &str, role: Role) -> Target {
    Target::Own(Symbol { kind, name, scope: scope.into() }, role)
}

/// Vectors have names of their own, so a variable may be called the same.
pub(super) const VECTOR_SCOPE: &str = "vector";

fn lowered(placed: Placed, add: &mut impl FnMut(TextRange, Target)) {
    let statement = placed.statement;
    if let Some((_, entry)) = commands::ENTRIES.iter().find(|(kind, _)| *kind == statement.kind) {
        add(statement.name_range, Target::BuiltIn(entry));
    }
    if placed.record.is_opaque {
        return;
    }
    let vectors: Vec<TextRange> = match &statement.command {
        Command::Vectors(all) => all.iter().map(|it| it.name.range).collect(),
        _ => Vec::new(),
    };
    statement.names(&mut |key, range, role| {
        let kind = if placed.scope.overview.macros.contains(key) {
            SymbolKind::Macro
        } else {
            SymbolKind::Variable
        };
        add(
            range,
            own(kind, key.clone(), if vectors.contains(&range) { VECTOR_SCOPE } else { "" }, role),
        );
    });
    let called = |name: &Name, role| {
        let is_stand_in = matches!(placed.scope.binding(name), Binding::StandIn(_));
        own(
            SymbolKind::Variable,
            name.key.clone(),
            if is_stand_in { "" } else { VECTOR_SCOPE },
            role,
        )
    };
    match &statement.command {
        Command::Define(name, _) => {
            add(name.range, own(SymbolKind::Macro, name.key.clone(), "", Role::Declaration))
        }
        Command::Assign(it)
            if !it.arguments.is_empty()
                && (placed.scope.hides_function(&it.target) || !is_substring(&it.target)) =>
        {
            add(it.target.range, called(&it.target, Role::Write));
        }
        _ => {}
    }
    for expression in statement.all_expressions() {
        expression.walk(&mut |part| match &part.form {
            Form::Call(call) => {
                match call.callee.filter(|_| !placed.scope.hides_function(&call.name)) {
                    Some(callee) => add(call.name.range, Target::BuiltIn(&callee.function.entry)),
                    None => add(call.name.range, called(&call.name, Role::Read)),
                }
            }
            Form::System(Some(function)) => add(part.range, Target::BuiltIn(&function.entry)),
            Form::Format(format) => add(part.range, Target::BuiltIn(format.entry())),
            _ => {}
        });
    }
}

/// Whether the command may name variables in places that we have not read.
pub(super) fn has_loose_names(statement: &Statement) -> bool {
    let is_loose = match statement.command {
        Command::Unknown(_) => !matches!(statement.kind, COMMENT | PROGRAM),
        Command::Act(action, _) => action != Action::Get,
        Command::Utility | Command::Sort(None) | Command::FileType | Command::Define(..) => true,
        _ => false,
    };
    is_loose || statement.is_broken && statement.kind != COMMENT
}

pub(super) struct Word {
    pub(super) key: Key,
    /// In the file.
    pub(super) range: TextRange,
    /// It stands where the name of a command, a subcommand or an option does.
    may_be_keyword: bool,
    is_in_parentheses: bool,
}

/// The names and macro names among the tokens of a command.
pub(super) fn words(analysis: &File, placed: Placed) -> Vec<Word> {
    let parse = &analysis.job.program.files[placed.file].parse;
    let node = parse.covering_node(placed.range());
    let tokens: Vec<(Kind, TextRange)> =
        tokens(&node).filter(|(_, it)| placed.range().contains_range(*it)).collect();
    let kind_at = |at: Option<usize>| at.and_then(|it| tokens.get(it)).map_or(END, |it| it.0);
    let names =
        tokens.iter().enumerate().filter(|(_, (kind, _))| matches!(*kind, NAME | MACRO_NAME));
    let word = |(at, &(_, range)): (usize, &(Kind, TextRange))| {
        let (before, after) = (kind_at(at.checked_sub(1)), kind_at(Some(at + 1)));
        let is_assigned = after == EQ
            && !has_expression(placed.statement.kind)
            && placed.statement.kind != DEFINE;
        let is_subcommand = before == SLASH && !has_expression(placed.statement.kind);
        let is_in_parentheses = before == L_PAREN && after == R_PAREN;
        Word {
            key: key_of(&parse.text()[range]),
            range,
            may_be_keyword: before == END || is_assigned || is_subcommand,
            is_in_parentheses,
        }
    };
    names.map(word).collect()
}

fn tokens(node: &SyntaxNode) -> impl Iterator<Item = (Kind, TextRange)> {
    let tokens = node.descendants_with_tokens().filter_map(|it| it.into_token());
    tokens.filter(|it| !it.kind().is_trivia()).map(|it| (it.kind(), it.text_range()))
}

fn loose(analysis: &File, placed: Placed, word: &Word, is_large: bool) -> Option<Target> {
    let (key, statement) = (&word.key, placed.statement);
    if key.starts_with('!') || analysis.overview.macros.contains(key) {
        return (!is_macro_keyword(key))
            .then(|| own(SymbolKind::Macro, key.clone(), "", Role::Read));
    }
    if !has_loose_names(statement) && !placed.record.is_opaque {
        return Format::parse(key)
            .filter(|it| word.is_in_parentheses || it.width > 0)
            .map(|it| Target::BuiltIn(it.entry()));
    }
    let is_variable = statement.kind != MATRIX
        && !(word.may_be_keyword && is_keyword(key))
        && names_variable(analysis, key, is_large);
    is_variable.then(|| own(SymbolKind::Variable, key.clone(), "", Role::Read))
}

/// Whether the job, or a data file that it reads, has `key` as a variable.
pub(super) fn names_variable(analysis: &File, key: &Key, is_one_of_many: bool) -> bool {
    let job = &analysis.job;
    let is_named = match job.keys.get() {
        None if !is_one_of_many => job.all_lowered_blocks().any(|it| it.keys().contains(key)),
        _ => job
            .keys
            .get_or_init(|| job.all_lowered_blocks().flat_map(|it| it.keys()).cloned().collect())
            .contains(key),
    };
    is_named || analysis.overview.data_keys.contains(key)
}

fn is_macro_keyword(key: &str) -> bool {
    const WORDS: &str = "AND BLANKS BREAK BY CHAREND CMDEND CONCAT DEFAULT DO DOEND ELSE ENCLOSE ENDDEFINE EQ EVAL GE GT HEAD IF IFEND \
        IN INDEX LE LENGTH LET LT NE NOEXPAND NOT NULL OFFEXPAND ONEXPAND OR POS POSITIONAL QUOTE SUBSTR TAIL THEN TO TOKENS UNQUOTE UPCASE";
    key.strip_prefix('!').is_some_and(|it| {
        it.starts_with(|it: char| it.is_ascii_digit()) || WORDS.split(' ').any(|word| word == it)
    })
}

/// Whether commands that we do not parse are known to use the word, or a longer form of it, themselves.
pub(super) fn is_keyword(key: &str) -> bool {
    const WORDS: &str = "ADDVARIABLES ANOVA ASCENDING AVALUE BAR BARCHART BREAK CASES CATEGORIES CELLS CHISQ COLUMN COMPRESSED \
        CONTRAST CORRELATION COUNT CRITERIA DEFAULT DEPENDENT DESCENDING DESCRIPTIVES DESIGN DISPLAY DROP EMPTY ENTER EXCLUDE \
        EXPECTED FILE FIRST FORMAT FREQ FROM GROUPBY GROUPS HISTOGRAM ID IN INCLUDE INDEX INTO KEEP KEY KURTOSIS LABEL LAST LINE \
        LISTWISE MAKE MAP MATRIX MAXIMUM MEAN MEDIAN METHOD MINIMUM MISSING MODE MODEL N NAME NO NOMINAL NONE NORMAL NTILES NULL \
        OFF ORDER ORDINAL OUTFILE PAIRS PERCENT PERCENTILES PIE PLOT PRINT RANGE RANK RENAME RESIDUALS ROW SAVE SCALE SCATTERPLOT \
        SD SHEET SKEWNESS SORT SOURCE STATISTICS STDDEV SUM SUMMARY TABLE TABLES TITLE TOTAL TYPE VALUE VARIABLES VARIANCE WINDOW YES";
    WORDS.split(' ').any(|word| word == key || key.len() >= 3 && word.starts_with(key))
}
