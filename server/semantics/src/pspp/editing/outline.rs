//! The outline of a file, and what can be folded.

use exprls_syntax::pspp::*;
use exprls_syntax::{TextRange, TextSize};
use rustc_hash::FxHashSet;

use crate::markdown::one_line;
use crate::pspp::analysis::File;
use crate::pspp::lower::statement::Command;
use crate::{Role, Section, SymbolKind};

/// Each dataset, with the variables that are first set in it and the macros.
pub(crate) fn outline(analysis: &File) -> Vec<Section> {
    let (mut sections, mut seen) = (Vec::<Section>::new(), FxHashSet::default());
    let mut is_in_dataset = false;
    for placed in analysis.onwards(0.into()) {
        let (statement, range) = (placed.statement, placed.range());
        let section = |name: &str, kind, name_range: TextRange| Section {
            name: one_line(name, 60),
            kind,
            range,
            name_range: name_range + placed.start,
            children: Vec::new(),
        };
        if matches!(statement.kind, GET | GET_DATA | DATA_LIST | INPUT_PROGRAM) {
            let command = placed.source(statement.name_range).to_uppercase();
            let file = match &statement.command {
                Command::Act(_, subcommands) => subcommands.file(),
                Command::Read(layout) => layout.file.as_ref(),
                _ => None,
            };
            let path = file.map_or("", |it| &it.text);
            let name = format!("{command} {}", path.rsplit(['/', '\\']).next().unwrap_or_default());
            sections.push(section(name.trim_end(), SymbolKind::Namespace, statement.name_range));
            seen = FxHashSet::default();
            is_in_dataset = true;
        }
        let mut items = Vec::new();
        if let Command::Define(name, _) = &statement.command {
            items.push(section(placed.source(name.range), SymbolKind::Macro, name.range));
        }
        statement.names(&mut |key, name_range, role| {
            if role != Role::Read && statement.kind != DO_REPEAT && seen.insert(key) {
                items.push(section(placed.source(name_range), SymbolKind::Variable, name_range));
            }
        });
        match sections.last_mut().filter(|_| is_in_dataset) {
            Some(dataset) => {
                dataset.range = dataset.range.cover(range);
                dataset.children.extend(items);
            }
            None => sections.extend(items),
        }
    }
    sections
}

/// Blocks, their branches, and commands of several lines.
pub(crate) fn folds(analysis: &File) -> Vec<TextRange> {
    let (mut folds, mut open, mut last_end) = (Vec::new(), Vec::new(), TextSize::default());
    for placed in analysis.onwards(0.into()) {
        let (kind, range) = (placed.statement.kind, placed.range());
        match kind {
            ELSE_IF | ELSE => folds.extend(open.pop().map(|start| TextRange::new(start, last_end))),
            END_IF | END_LOOP | END_REPEAT | END_INPUT => {
                folds.extend(open.pop().map(|start| TextRange::new(start, range.end())))
            }
            _ => {}
        }
        match kind {
            DO_IF | ELSE_IF | ELSE | LOOP | DO_REPEAT | INPUT_PROGRAM | FILE_TYPE => {
                open.push(range.start())
            }
            _ if placed.source(placed.statement.range).contains(['\n', '\r']) => folds.push(range),
            _ => {}
        }
        last_end = range.end();
    }
    folds
}
