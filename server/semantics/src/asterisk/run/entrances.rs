//! The extensions of a file, each with a call that reaches it.

use exprls_syntax::TextRange;

use crate::asterisk::analysis::File;
use crate::asterisk::eval::pattern;
use crate::asterisk::index::UNKNOWN_CONTEXT;
use crate::asterisk::index::item::Item;
use crate::asterisk::lower::ael::MACRO_BODY;
use crate::asterisk::lower::dialplan::Priority;
use crate::run::call::{Entrance, quoted};

pub(crate) fn entrances(file: &File, range: TextRange) -> Vec<Entrance> {
    let index = file.index();
    let items = file
        .checked()
        .placed_items()
        .enumerate()
        .filter(|(_, it)| range.contains_inclusive(it.1.name.start()));
    let entrance =
        |(position, (item, ranges)): (usize, (&Item, crate::asterisk::program::ItemRanges))| {
            let Item::Sequence { first: Priority::Number(1) | Priority::Compiled, .. } = item
            else {
                return None;
            };
            let extension = &index.extensions
                [index.origins(file.id, position + 1).find_map(|it| it.extension)?];
            let (name, context) = (&extension.name, &index.contexts[extension.context].name);
            if extension.context == UNKNOWN_CONTEXT
                || name == MACRO_BODY
                || name.contains('$')
                || extension.sequences.is_empty()
            {
                return None;
            }
            let number = |it: &str| {
                if pattern::is_pattern(it) {
                    pattern::example(it, 0)
                } else {
                    pattern::number(it).into()
                }
            };
            let caller =
                name.split_once('/').map(|it| format!(" --callerid {}", quoted(&number(it.1))));
            let example =
                quoted(&format!("{}@{context}", number(name))) + &caller.unwrap_or_default();
            let is_routine =
                extension.returns || extension.read_arguments != 0 || context.starts_with("macro-");
            let has_keys =
                number(name).contains(|it: char| it.is_ascii_digit() || "*#".contains(it));
            let is_dialled = !is_routine
                && (name == "s" || has_keys && !number(name).contains(char::is_alphabetic));
            Some(Entrance { range: ranges.name, example, is_dialled })
        };
    items.filter_map(entrance).collect()
}
