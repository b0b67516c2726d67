//! Why a rename could change what a job does.

use exprls_syntax::TextSize;
use exprls_syntax::kind::COMMENT;
use exprls_syntax::pspp::*;

use super::mentions::{VECTOR_SCOPE, has_loose_names, is_keyword, names_variable, words};
use crate::directive::Directive;
use crate::markdown::code;
use crate::pspp::analysis::File;
use crate::pspp::catalog::functions::Callee;
use crate::pspp::lower::expression::{Expression, Form, Key, key_of};
use crate::pspp::lower::statement::{Command, Item, LONGEST_NAME, Obstacle, split_numbered};
use crate::pspp::lower::subcommands::Action;
use crate::pspp::program::Placed;
use crate::{Role, Symbol, SymbolKind};

pub(crate) fn check_rename(analysis: &File, symbol: &Symbol, new_name: &str) -> Result<(), String> {
    let (old, new, job) = (&symbol.name, key_of(new_name), &analysis.job);
    check_spelling(symbol, new_name)?;
    if new == *old {
        return Ok(());
    }
    let (old_shown, new_shown) = (code(&old.to_lowercase()), code(new_name));
    if names_variable(analysis, &new, true) || analysis.definitions().any(|(it, _)| it.key == new) {
        return Err(format!("{new_shown} is already in use."));
    }
    if symbol.scope == VECTOR_SCOPE && [old, &new].iter().any(|it| Callee::named(it).is_some()) {
        return Err(
            "A vector hides the function of its name, so calls could change their meaning.".into(),
        );
    }
    if analysis.overview.data_keys.contains(old) {
        return Err(format!(
            "{old_shown} comes from the data file, where it would keep its name. Use `RENAME VARIABLES`."
        ));
    }
    let mut directives = job.program.files.iter().flat_map(|it| Directive::all(&it.parse));
    if directives.any(|(_, it)| matches!(it, Directive::Let(it) if key_of(&it.name) == *old)) {
        return Err(format!("A `let` directive names {old_shown}, and would be left behind."));
    }
    if symbol.kind == SymbolKind::Macro && !analysis.definitions().any(|(it, _)| it.key == *old) {
        return Err(format!(
            "{old_shown} is not defined in this job, so its definition would keep the old name."
        ));
    }
    if let Some(place) = in_comment(analysis, old) {
        return Err(format!(
            "The comment above {place} has no full stop, so {old_shown} may be in use there. End the comment with `.`."
        ));
    }
    let mut origin = Origin::default();
    // What a call expands to is not rewritten, so the call and the macro stand for it.
    for placed in job.statements().filter(|it| it.call.is_none()) {
        let reason = obstacle(analysis, placed, symbol, &new).map(String::from);
        let reason = reason.or_else(|| origin.pass(analysis, placed, symbol, &new));
        if let Some(reason) = reason {
            return Err(format!(
                "At {}, {reason}, so {old_shown} cannot be renamed safely.",
                job.describe(placed, analysis.id)
            ));
        }
    }
    Ok(())
}

/// Follows whether the job itself has made a variable, or data that we have not read may bring it.
#[derive(Default)]
struct Origin {
    has_unread_data: bool,
    is_made: bool,
    was_named: bool,
}

impl Origin {
    /// Moves past a command, and says how it may let the name come from elsewhere.
    fn pass(
        &mut self,
        analysis: &File,
        placed: Placed,
        symbol: &Symbol,
        new: &Key,
    ) -> Option<String> {
        let (statement, old) = (placed.statement, &symbol.name);
        if symbol.kind == SymbolKind::Macro || symbol.scope == VECTOR_SCOPE || old.starts_with('#')
        {
            return None;
        }
        let (mut is_read, mut is_set) = (false, false);
        statement.names(&mut |key, _, role| {
            is_read |= key == old && role == Role::Read;
            is_set |= key == old && role != Role::Read;
        });
        let is_loose = has_loose_names(statement) && statement.kind != DEFINE;
        is_read |= is_loose && words(analysis, placed).iter().any(|it| it.key == *old);
        let sets_every_case = placed.record.depth == 0
            && match &statement.command {
                Command::Assign(it) => it.condition.is_none(),
                Command::Recode(_) => false,
                _ => true,
            };
        let is_in_place = matches!(&statement.command, Command::Recode(all) if all.iter().all(|it| it.targets.is_none()));
        let is_declared = statement.declarations().any(|it| it.key == *old)
            || matches!(&statement.command, Command::DoRepeat(all) if all.iter().any(|it| it.name.key == *old));
        if !self.is_made && !is_declared && (is_read || is_set) {
            if is_read || is_in_place {
                return Some(
                    "the variable must come from the data, where it would keep its name".into(),
                );
            }
            if self.has_unread_data && !sets_every_case {
                return Some(
                    "some cases may keep a value from a data file that exprls has not read".into(),
                );
            }
        }
        let command = key_of(placed.source(statement.name_range));
        let is_merging = statement.kind == NEW_DATA
            && ["ADD", "MAT", "UPD"].iter().any(|it| command.starts_with(it));
        if is_merging && self.was_named {
            return Some("another data file may have a variable of that name".into());
        }
        if matches!(statement.kind, GET | GET_DATA | DATA_LIST | INPUT_PROGRAM)
            || is_merging
            || statement.kind == NEW_DATA && !command.starts_with("AGG")
        {
            let is_known = analysis.job.has_read_data_of(placed)
                || matches!(&statement.command, Command::Read(it) if !it.fields.is_empty())
                || statement.kind == INPUT_PROGRAM;
            (self.has_unread_data, self.is_made) = (!is_known, false);
        }
        self.is_made |= is_set || is_declared;
        self.was_named |= is_set || is_read;
        derived_name(analysis, placed, old, new)
    }
}

/// `DESCRIPTIVES /SAVE` names its scores `Zbmi`, `RANK` makes `Rx`, and reshaping makes `x.1` or `x_1`.
fn derived_name(analysis: &File, placed: Placed, old: &Key, new: &Key) -> Option<String> {
    let statement = placed.statement;
    let command = key_of(placed.source(statement.name_range));
    let derives = statement.kind == NEW_DATA
        || matches!(
            statement.action(),
            Some(Action::AddingProcedure | Action::NewData | Action::Rank | Action::Autorecode)
        )
        || matches!(&statement.command, Command::Act(Action::Descriptives, it) if it.named("SAVE").is_some())
        || matches!(
            statement.command,
            Command::Unknown(Obstacle::UnknownCommand | Obstacle::Macro)
        );
    let is_reshaping = command.starts_with("CAS") || command.starts_with("FLI");
    let takes_it = |it: &super::mentions::Word| it.key == *old;
    let takes_any = || {
        placed
            .source(statement.range)
            .split(|it| !is_name_part(it))
            .any(|it| matches!(&*key_of(it.trim_end_matches('.')), "ALL" | "TO"))
    };
    (derives && (is_reshaping || takes_any() || words(analysis, placed).iter().any(takes_it)))
        .then_some(())?;
    let is_derived = |word: &str, from: &Key| {
        let has_prefix = word
            .strip_suffix(from.as_str())
            .is_some_and(|it| matches!(it, "Z" | "R" | "N" | "P" | "S"));
        has_prefix
            || word
                .strip_prefix(from.as_str())
                .is_some_and(|it| it.len() > 1 && it.starts_with(['_', '.']))
    };
    analysis.job.after(placed).filter(|it| it.statement.kind != COMMENT).find_map(|later| {
        let mut all = loose_words(later.source(later.statement.range));
        let found = all.find(|it| [old, new].iter().any(|from| is_derived(&key_of(it), from)))?;
        Some(format!(
            "a name may be made from it, which {} uses as {}",
            analysis.job.describe(later, analysis.id),
            code(found)
        ))
    })
}

/// The words of a text, wherever they stand.
fn loose_words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it| !is_name_part(it) && it != '!')
        .map(|it| it.trim_end_matches('.'))
        .filter(|it| !it.is_empty())
}

fn check_spelling(symbol: &Symbol, new_name: &str) -> Result<(), String> {
    let plain =
        new_name.strip_prefix('!').filter(|_| symbol.kind == SymbolKind::Macro).unwrap_or(new_name);
    if !is_valid_name(plain) || plain.starts_with('$') || plain.len() > LONGEST_NAME {
        Err(format!(
            "{} cannot be a name: that starts with a letter, has at most 64 bytes, and is not a word such as `TO` or `AND`.",
            code(new_name)
        ))
    } else if plain.starts_with('#') != symbol.name.starts_with('#') {
        Err("A name with `#` is a scratch variable, which behaves differently.".into())
    } else if new_name.starts_with('!') != symbol.name.starts_with('!') {
        Err("A macro's name must keep its `!`, or stay without one.".into())
    } else if ["INTO", "THRU", "THEN", "IF", "SYSMIS", "COMPUTE"].contains(&key_of(plain).as_str())
    {
        Err(format!("{} would be read as a keyword.", code(new_name)))
    } else {
        Ok(())
    }
}

/// The end of a sentence on what in one command stands in the way.
fn obstacle(analysis: &File, placed: Placed, symbol: &Symbol, new: &Key) -> Option<&'static str> {
    let (statement, old) = (placed.statement, &symbol.name);
    let is_vector = symbol.scope == VECTOR_SCOPE;
    let is_call = placed.record.is_expanded || placed.record.obstacle == Some(Obstacle::Macro);
    let is_in_run = |first: &Key, last: &Key| {
        let numbers = split_numbered(first).zip(split_numbered(last)).filter(|(a, b)| a.0 == b.0);
        numbers.is_some_and(|(a, b)| {
            [old, new]
                .iter()
                .filter_map(|it| split_numbered(it))
                .any(|it| it.0 == a.0 && (a.1..=b.1).contains(&it.1))
        })
    };
    let mut is_numbered = statement.declarations().any(|it| it.is_numbered && it.key == *old);
    statement.lists(&mut |list, role| {
        is_numbered |= role != Role::Read
            && list
                .iter()
                .any(|it| matches!(it, Item::Range(ends) if is_in_run(&ends[0].key, &ends[1].key)));
    });
    if is_numbered
        || is_vector
            && matches!(&statement.command, Command::Vectors(all) if all.iter().any(|it| it.name.key == *old && !it.created.is_empty()))
    {
        return Some("names are made from a stem and a number");
    }
    let source = placed.source(statement.range);
    let is_in = |text: &str| loose_words(text).any(|it| key_of(it) == *old);
    if matches!(statement.kind, PROGRAM | MATRIX) && is_in(source) {
        return Some("another language uses the name");
    }
    if statement.kind == INSERT && placed.record.is_opaque {
        return Some("a file that exprls has not read may use the name");
    }
    if statement.kind == COMMENT {
        return None;
    }
    let is_format = |it: &Expression| {
        matches!(it.form, Form::Format(_)) && key_of(placed.source(it.range)) == *new
    };
    if statement.expressions().any(|it| it.any(&is_format)) {
        return Some("the new name would hide a format");
    }
    if !has_loose_names(statement) && !placed.record.is_opaque {
        return None;
    }
    let words = words(analysis, placed);
    let has = |key: &Key| words.iter().any(|it| it.key == *key);
    if has(new) {
        return Some("the new name already stands for something");
    }
    if symbol.kind == SymbolKind::Macro {
        return None;
    }
    // The name may be an argument of the macro, or a piece of what it builds.
    if statement.kind == DEFINE && is_in(source) {
        return Some("a macro holds the name, and exprls cannot tell what it stands for there");
    }
    if is_call && is_in(source) {
        return Some("a macro is called, which may make other names from this one");
    }
    if has(old) && (is_vector || !names_variable(analysis, old, true)) {
        return Some("exprls cannot tell what the name stands for");
    }
    if has(old) && (is_keyword(old) || is_keyword(new)) {
        return Some("the old or the new name may be read as a keyword");
    }
    let is_piece =
        |piece: &str| piece.len() < old.len() && (old.starts_with(piece) || old.ends_with(piece));
    let is_builder = |it: &Placed| it.source(it.statement.range).to_uppercase().contains("!CON");
    let may_build = match statement.kind {
        DEFINE => is_builder(&placed),
        _ => is_call && analysis.definitions().any(|(_, it)| is_builder(&it)),
    };
    (may_build && loose_words(source).any(|it| is_piece(&key_of(it))))
        .then_some("a macro may build the name from pieces")
}

/// The first comment with the name on a later line. Without a full stop above it, PSPP may run that line.
fn in_comment(analysis: &File, old: &Key) -> Option<String> {
    analysis.job.program.files.iter().enumerate().find_map(|(id, file)| {
        let mut comments = file.parse.elements(COMMENT).map(|it| it.text_range());
        comments.find_map(|range| {
            let (text, mut start) = (&file.parse.text()[range], range.start());
            text.split_inclusive(['\n', '\r']).find_map(|line| {
                let at = start;
                start += TextSize::of(line);
                let first =
                    loose_words(line).next().filter(|_| !line.trim_start().starts_with('*'));
                let may_run = at > range.start() && first.is_some_and(starts_command);
                (may_run && loose_words(line).any(|it| key_of(it) == *old))
                    .then(|| analysis.job.program.place(id, at, Some(analysis.id)))
            })
        })
    })
}

fn starts_command(word: &str) -> bool {
    word.starts_with('!')
        || command_names()
            .any(|(_, name)| name.split(' ').next().is_some_and(|it| is_word(word, it)))
}
