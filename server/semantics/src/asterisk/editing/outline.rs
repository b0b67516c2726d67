//! The outline of a file, and what else can be folded.

use exprls_syntax::TextRange;
use exprls_syntax::asterisk::{APPLICATION, COMPOUND};

use crate::asterisk::Host;
use crate::asterisk::file::File;
use crate::asterisk::index::Item;
use crate::{Section, SymbolKind};

pub(crate) fn outline(file: &File) -> Vec<Section> {
    // The sections that are still open, outermost first, each with its level.
    let (mut finished, mut open) = (Vec::new(), Vec::<(u8, Section)>::new());
    let mut close = |open: &mut Vec<(u8, Section)>, level: u8, next: TextRange| {
        while let Some((_, mut section)) = open.pop_if(|it| it.0 >= level) {
            if file.host == Host::Dialplan && section.kind != SymbolKind::Variable {
                section.range = section.range.cover_offset(file.trivia_start(next.start()));
            }
            match open.last_mut().filter(|it| {
                file.host == Host::Dialplan || it.1.range.contains_range(section.range)
            }) {
                Some((_, parent)) => parent.children.push(section),
                None => finished.push(section),
            }
        }
    };
    for (item, name_range, range) in file.items() {
        let (level, kind, name) = match item {
            Item::Context(name) => (0, SymbolKind::Namespace, name),
            Item::Macro(name) => (0, SymbolKind::Macro, name),
            Item::Global(global) => (1, SymbolKind::Variable, &global.0),
            Item::Run { extension, .. } if file.text()[name_range] == *extension => {
                (1, SymbolKind::EntryPoint, extension)
            }
            Item::Label { name, .. } => (2, SymbolKind::Label, name),
            _ => continue,
        };
        let goes_on = level == 1
            && file.host == Host::Dialplan
            && open.iter().any(|it| it.0 == 1 && it.1.name == *name);
        if !goes_on {
            close(&mut open, level, range);
            if !name.trim().is_empty() {
                open.push((
                    level,
                    Section { name: name.to_string(), kind, range, name_range, children: vec![] },
                ));
            }
        }
    }
    close(&mut open, 0, TextRange::empty(file.input.parse.range().end()));
    finished.sort_by_key(|it| it.range.start());
    finished
}

pub(crate) fn folds(file: &File) -> Vec<TextRange> {
    let parse = &file.input.parse;
    let (mut folds, mut open) = (parse.ranges(COMPOUND), Vec::new());
    for name in parse.ranges(APPLICATION) {
        let is =
            |words: [&str; 2]| words.iter().any(|it| it.eq_ignore_ascii_case(&file.text()[name]));
        if is(["While", "If"]) {
            open.push(name);
        } else if is(["EndWhile", "EndIf"]) {
            folds.extend(open.pop().map(|it| it.cover(name)));
        }
    }
    folds
}
