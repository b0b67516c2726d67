//! `CREGEX`. The manual names POSIX and an ungreedy option, which POSIX lacks. So a result is given
//! only where the longest match is also the first, and the pattern means the same in both schools.

use std::sync::Arc;

use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input, MatchKind, Span};
use regex_syntax::ast::{self, AssertionKind, Ast, ClassSet, ClassSetItem, ErrorKind, GroupKind};

use super::{Behaviour, Function};
use crate::aster::eval::list::List;
use crate::aster::eval::operators::Pay;
use crate::aster::eval::value::{Attempt, Halt, Value};
use crate::{Entry, Example};

pub(crate) const CREGEX: &str = "CREGEX";

const LONGEST_PATTERN: usize = 1_000;
const MAX_NESTING: u32 = 32;
const MAX_COMPILED_SIZE: usize = 1 << 16;
/// Compiling a pattern takes about as long as scanning this many bytes.
const COMPILE_SIZE: usize = 20_000;

const UNCLEAR_PATTERN: Halt =
    Halt::unknown("exprls cannot tell how ASTER reads this pattern on this text.");

pub(super) static FUNCTIONS: &[Function] = &[Function {
    arity: 2..=3,
    behaviour: Behaviour::Pure(matches),
    entry: Entry {
        name: CREGEX,
        signature: "CREGEX(pattern, text, options)",
        summary: "Lists the matches of a POSIX regular expression, each with the keys `OFF` (from 0), \
                  `LEN`, `STR` and `SUB`.",
        details: "Among the options are `G`, and `U` for ungreedy. There is no value for another \
                  option, for an empty match, for a group that takes no part, or where POSIX and Perl \
                  would find different matches.",
        examples: &[
            Example(r#"CREGEX("[0-9]+", "SO-47, SO-815", "G")\2\"STR""#, "\"815\""),
            Example(r#"CREGEX("<.+>", "<a><b>", "U")\1\"LEN""#, "3"),
        ],
        trap: "Write the braces of a pattern as `\\{` and `\\}`, and a backslash twice.",
        assumed: "That the options may be left out, that `G` gives all matches in place of the first, \
                  that no match gives an empty list, and that `SUB` lists the groups, each with \
                  `OFF`, `LEN` and `STR`.",
        ..Entry::FUNCTION
    },
}];

fn parse(pattern: &str) -> Option<Result<Ast, Box<ast::Error>>> {
    let mut parser = ast::parse::ParserBuilder::new().nest_limit(MAX_NESTING).build();
    (pattern.len() <= LONGEST_PATTERN).then(|| parser.parse(pattern).map_err(Box::new))
}

/// Why ASTER rejects `pattern`, if both POSIX and Perl do.
pub(crate) fn fault(pattern: &str) -> Option<String> {
    let error = parse(pattern)?.err()?;
    let rest = &pattern[error.span().start.offset..];
    // Within brackets, the parser reads these otherwise than POSIX does.
    let has_odd_set = pattern.contains("\\]") || has_bracket_in_set(pattern);
    let reason = match error.kind() {
        _ if has_odd_set || pattern.contains("(?") || pattern.contains("(*") => return None,
        ErrorKind::GroupUnclosed => "a `(` is never closed",
        ErrorKind::GroupUnopened => "a `)` closes nothing",
        ErrorKind::ClassUnclosed => "a `[` is never closed",
        ErrorKind::ClassRangeInvalid => "a range ends before it starts",
        ErrorKind::RepetitionCountInvalid => "a count's least is above its most",
        ErrorKind::RepetitionMissing if !rest.starts_with('{') => {
            "a `*`, `+` or `?` has nothing before it to repeat"
        }
        ErrorKind::EscapeUnexpectedEof if rest == "\\" => "it ends in a lone backslash",
        _ => return None,
    };
    Some(format!(
        "The pattern is invalid: {reason}. ASTER ends the script with `lcx_invalid_regex`."
    ))
}

fn has_bracket_in_set(pattern: &str) -> bool {
    let is_open = |part: &str| !part.contains(']');
    let parts: Vec<&str> = pattern.split('[').skip(1).collect();
    parts.windows(2).any(|it| is_open(it[0]) && !it[1].starts_with(':'))
}

/// Whether every engine reads `ast` alike on `text`.
fn is_plain(ast: &Ast, text: &Traits) -> bool {
    match ast {
        Ast::Empty(_) => true,
        Ast::Literal(it) => is_plain_literal(it),
        Ast::Dot(_) => text.is_one_line,
        Ast::ClassPerl(_) => text.is_ascii,
        Ast::Assertion(it) => match it.kind {
            AssertionKind::StartLine | AssertionKind::EndLine => text.is_one_line,
            AssertionKind::WordBoundary | AssertionKind::NotWordBoundary => text.is_ascii,
            _ => false,
        },
        Ast::ClassBracketed(it) => {
            matches!(&it.kind, ClassSet::Item(it) if is_plain_item(it, text))
        }
        Ast::Repetition(it) => {
            it.greedy && !matches!(*it.ast, Ast::Repetition(_)) && is_plain(&it.ast, text)
        }
        Ast::Group(it) => {
            let is_usual = matches!(it.kind, GroupKind::CaptureIndex(_))
                || it.flags().is_some_and(|it| it.items.is_empty());
            is_usual && is_plain(&it.ast, text)
        }
        Ast::Alternation(it) => it.asts.iter().all(|it| is_plain(it, text)),
        Ast::Concat(it) => it.asts.iter().all(|it| is_plain(it, text)),
        Ast::Flags(_) | Ast::ClassUnicode(_) => false,
    }
}

fn is_plain_item(item: &ClassSetItem, text: &Traits) -> bool {
    match item {
        ClassSetItem::Literal(it) => is_plain_literal(it),
        ClassSetItem::Range(it) => is_plain_literal(&it.start) && is_plain_literal(&it.end),
        ClassSetItem::Ascii(_) | ClassSetItem::Perl(_) => text.is_ascii,
        ClassSetItem::Union(it) => it.items.iter().all(|it| is_plain_item(it, text)),
        _ => false,
    }
}

fn is_plain_literal(literal: &ast::Literal) -> bool {
    !matches!(literal.kind, ast::LiteralKind::HexFixed(_) | ast::LiteralKind::HexBrace(_))
}

struct Traits {
    is_ascii: bool,
    is_one_line: bool,
}

fn matches(arguments: &[Value], pay: Pay) -> Attempt<Value> {
    let (pattern, text) = (arguments[0].text()?, arguments[1].text()?);
    let options = arguments.get(2).map(Value::text).transpose()?.unwrap_or_default();
    pay(COMPILE_SIZE + text.len())?;
    if let Some(message) = fault(&pattern) {
        return Err(Halt::Fails("invalid pattern", message));
    }
    if options.contains(|it| !matches!(it, 'G' | 'U')) {
        return Err(Halt::unknown("Of the options of `CREGEX`, exprls knows only `G` and `U`."));
    }
    let is_ascii = text.is_ascii() && pattern.is_ascii();
    let traits = Traits { is_ascii, is_one_line: !text.contains(['\n', '\r']) };
    // ABAP counts a character beyond the first plane twice.
    if !matches!(parse(&pattern), Some(Ok(ast)) if is_plain(&ast, &traits))
        || text.chars().any(|it| it.len_utf16() > 1)
    {
        return Err(UNCLEAR_PATTERN);
    }
    let is_greedy = !options.contains('U');
    let compile = |kind| {
        PikeVM::builder()
            .configure(PikeVM::config().match_kind(kind))
            .syntax(syntax::Config::new().unicode(!is_ascii).utf8(!is_ascii).swap_greed(!is_greedy))
            .thompson(thompson::Config::new().nfa_size_limit(Some(MAX_COMPILED_SIZE)))
            .build(&pattern)
            .map_err(|_| UNCLEAR_PATTERN)
    };
    let (first, longest) = (compile(MatchKind::LeftmostFirst)?, compile(MatchKind::All)?);
    let (mut first_cache, mut longest_cache) = (first.create_cache(), longest.create_cache());
    let (mut groups, mut found, mut start) = (first.create_captures(), Vec::new(), 0);
    while found.is_empty() || options.contains('G') {
        pay((text.len() - start + 1) * first.get_nfa().states().len())?;
        first.captures(&mut first_cache, Input::new(&*text).range(start..), &mut groups);
        let Some(whole) = groups.get_group(0) else { break };
        let from_there = Input::new(&*text).range(whole.start..).anchored(Anchored::Yes);
        let furthest = longest.find(&mut longest_cache, from_there).map(|it| it.end());
        if whole.is_empty() || (is_greedy && furthest != Some(whole.end)) {
            return Err(UNCLEAR_PATTERN);
        }
        let group = |span: Option<Span>| Ok(Value::List(Arc::new(part(&text, span)?)));
        let parts: Vec<Value> = groups.iter().skip(1).map(group).collect::<Attempt<_>>()?;
        let mut entry = part(&text, Some(whole))?;
        entry.insert("SUB".into(), List::of(parts)?)?;
        found.push(Value::List(Arc::new(entry)));
        start = whole.end;
    }
    List::of(found)
}

fn part(text: &str, span: Option<Span>) -> Attempt<List> {
    let (span, mut part) = (span.ok_or(UNCLEAR_PATTERN)?, List::default());
    part.insert("OFF".into(), text[..span.start].chars().count().into())?;
    part.insert("LEN".into(), text[span].chars().count().into())?;
    part.insert("STR".into(), text[span].into())?;
    Ok(part)
}
