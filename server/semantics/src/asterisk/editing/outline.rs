//! The outline of a file, and what else can be folded.

use exprls_syntax::TextRange;
use exprls_syntax::asterisk::{APPLICATION, COMPOUND};

use crate::asterisk::Host;
use crate::asterisk::analysis::File;
use crate::asterisk::index::item::Item;
use crate::asterisk::lower::ael::ObjectKind;
use crate::asterisk::program::ItemRanges;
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
    for (item, ItemRanges { name: name_range, whole: range }) in file.checked().placed_items() {
        let (level, kind, name) = match item {
            Item::Header(header) => (0, SymbolKind::Namespace, &header.name),
            Item::Object(object) if object.kind == ObjectKind::Macro => {
                (0, SymbolKind::Macro, &object.name)
            }
            Item::Object(object) => (0, SymbolKind::Namespace, &object.name),
            Item::Setting(setting) if setting.may_be_global => {
                (1, SymbolKind::Variable, &setting.key)
            }
            Item::Sequence { extension: Some(name), .. } if file.text()[name_range] == *name => {
                (1, SymbolKind::EntryPoint, name)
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
    close(&mut open, 0, TextRange::empty(file.parse().range().end()));
    finished.sort_by_key(|it| it.range.start());
    finished
}

pub(crate) fn folds(file: &File) -> Vec<TextRange> {
    let parse = file.parse();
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
