//! What hover says about a variable, a macro or a joined string where it stands.

use exprls_syntax::kind::LITERAL;
use exprls_syntax::pspp::PLUS;
use exprls_syntax::{TextRange, TextSize};

use super::mentions::{VECTOR_SCOPE, mentions};
use crate::markdown::{code, plain, table};
use crate::pspp::analysis::File;
use crate::pspp::eval::value::{Storage, Style};
use crate::pspp::flow::{Binding, Replacements, Variable, Vector, World};
use crate::pspp::lower::expression::Key;
use crate::pspp::lower::subcommands::Action;
use crate::pspp::program::Placed;
use crate::pspp::run::views;
use crate::{Note, Role, SymbolKind, Target};

const MOST_LISTED: usize = 12;

pub(crate) fn note_at(analysis: &File, offset: TextSize) -> Option<Note> {
    let token = analysis.parse.token_at(offset);
    if let Some(plus) =
        token.filter(|it| it.kind() == PLUS && it.parent().is_some_and(|it| it.kind() == LITERAL))
    {
        let markdown = "Between two quoted strings, `+` makes them one literal. Other strings are joined with `CONCAT`.".into();
        return Some(Note { range: plus.text_range(), markdown });
    }
    let mention = mentions(analysis, TextRange::empty(offset)).pop()?;
    let Target::Own(symbol, role) = mention.target else { return None };
    let placed = analysis.touching(mention.range).next()?;
    let name = code(&analysis.parse.text()[mention.range]);
    let at = if role == Role::Read { placed.range().start() } else { placed.range().end() };
    let markdown = if symbol.kind == SymbolKind::Macro {
        super::macros::note(analysis, &symbol.name, placed)?
    } else if symbol.scope == VECTOR_SCOPE {
        vector_note(&name, &*analysis.with_flow_at(at, |flow| flow.binder.vector(&symbol.name))??)
    } else {
        let binding = bound(placed, mention.range).filter(|_| role == Role::Read);
        let binding =
            binding.or_else(|| analysis.with_flow_at(at, |flow| flow.binding(&symbol.name)))?;
        let distribution = views::distribution(analysis, placed, &symbol.name, role != Role::Read);
        let mut paragraphs = variable_note(&name, &binding, distribution)?;
        paragraphs
            .extend(last_setting(analysis, &symbol.name, placed).filter(|_| role == Role::Read));
        paragraphs.join("\n\n")
    };
    Some(Note { range: mention.range, markdown })
}

/// The binding of a variable in an expression, which needs no walk.
fn bound(placed: Placed, range: TextRange) -> Option<Binding> {
    let part = placed.statement.all_expressions().find_map(|it| it.find(range - placed.start))?;
    Some(placed.scope.binding(part.as_variable()?).clone())
}

pub(super) fn type_of(variable: &Variable) -> String {
    let kind = match variable.storage {
        Storage::Number => "number".into(),
        Storage::Text(Some(width)) => format!("string of {width} bytes"),
        Storage::Text(None) => "string".into(),
        Storage::Unknown => "variable".into(),
    };
    match variable.format.filter(|_| variable.storage == Storage::Number) {
        Some(format) => format!("{kind} in the format {format}"),
        None => kind,
    }
}

fn variable_note(
    name: &str,
    binding: &Binding,
    distribution: Option<String>,
) -> Option<Vec<String>> {
    let variable = match binding {
        Binding::Variable(variable, _) => variable,
        Binding::Free => {
            return Some(vec![format!(
                "{name}: a variable of the data, whose type is not known here."
            )]);
        }
        Binding::StandIn(replacements) => {
            let items = match &**replacements {
                Replacements::Variables(names) => listed(names.iter().map(|it| code(it))),
                Replacements::Constants(values) => {
                    listed(values.iter().map(|it| code(&it.literal())))
                }
                Replacements::Unknown => "each item of its list".into(),
            };
            return Some(vec![format!("{name} stands in turn for {items}.")]);
        }
        _ => return None,
    };
    let mut paragraphs = vec![format!("{name}: {}", type_of(variable))];
    paragraphs.extend(variable.label.as_deref().map(plain));
    if let Some(known) = binding.known(World::Assumed) {
        let samples = known.samples.as_ref().map(|all| {
            format!(
                " with {}",
                listed(all.iter().map(|it| code(&format!("{}={}", it.name, it.value))))
            )
        });
        let value = known.value.display(variable.format.map_or(Style::Plain, |it| it.style()));
        paragraphs.push(format!("Here it is {}{}.", code(&value), samples.unwrap_or_default()));
    }
    if variable.spelling.starts_with('#') {
        paragraphs.push("A scratch variable: it keeps its value from case to case, and ends at the next procedure.".into());
    }
    if let Some(missing) = variable.missing.as_ref().filter(|it| !it.is_empty()) {
        paragraphs.push(format!(
            "Missing values: {}.",
            listed(missing.iter().map(|it| code(&it.to_string())))
        ));
    }
    let labels = variable.labels();
    // The distribution shows the labels too.
    if let Some(distribution) = distribution {
        paragraphs.push(distribution);
    } else if !labels.is_empty() {
        let rows = labels
            .iter()
            .take(MOST_LISTED)
            .map(|(value, label)| vec![code(&value.literal()), plain(label)]);
        let more = (labels.len() > MOST_LISTED)
            .then(|| vec!["...".into(), format!("{} more", labels.len() - MOST_LISTED)]);
        paragraphs.push(table(
            &[vec!["value".into(), "label".into()]]
                .into_iter()
                .chain(rows)
                .chain(more)
                .collect::<Vec<_>>(),
        ));
    }
    Some(paragraphs)
}

fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = if items.len() > MOST_LISTED {
        format!(" and {} more", items.len() - MOST_LISTED)
    } else {
        String::new()
    };
    items.take(MOST_LISTED).collect::<Vec<_>>().join(", ") + &more
}

fn vector_note(name: &str, vector: &Vector) -> String {
    let members = vector
        .members
        .as_ref()
        .map_or("variables of the data".into(), |it| listed(it.iter().map(|it| code(it))));
    format!("{name}: a vector of {members}. It counts from 1, and ends at the next procedure.")
}

/// The nearest command above that declares or sets the variable.
fn last_setting(analysis: &File, key: &Key, here: Placed) -> Option<String> {
    const REACH: usize = 3_000;
    let sets = |placed: &Placed| {
        let mut found = placed.statement.declarations().any(|it| it.key == *key);
        placed.statement.names(&mut |it, _, role| found |= role != Role::Read && it == key);
        found
    };
    let above = analysis.job.before(here).take(REACH);
    let placed = above.take_while(|it| it.statement.action() != Some(Action::Get)).find(sets)?;
    let place = analysis.job.program.place(placed.file, placed.range().start(), Some(analysis.id));
    let source = placed
        .source(placed.statement.range)
        .split_whitespace()
        .take(40)
        .collect::<Vec<_>>()
        .join(" ");
    Some(format!("Last set on {place}: {}", code(&source)))
}
