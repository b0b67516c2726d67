//! The values that stand in for variables: `let` directives, the settings, and globals.

use exprls_syntax::asterisk::{CONTEXT, MACRO};
use exprls_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::Section;
use crate::Sample;
use crate::asterisk::Host;
use crate::asterisk::analysis::File;
use crate::asterisk::eval::Known;
use crate::asterisk::index::item::Item;
use crate::asterisk::program::ItemRanges;
use crate::directive::Directive;

pub(crate) struct Let {
    pub(crate) comment: TextRange,
    pub(crate) sample: Sample,
    /// The end of its context, or `None` if it stands outside all and so lasts for the file.
    end: Option<TextSize>,
}

#[derive(Default)]
pub(crate) struct Lets {
    all: Vec<Let>,
    /// Positions in `all`, by name and by whether they last for the file.
    by_name: FxHashMap<(SmolStr, bool), Vec<usize>>,
}

impl Lets {
    /// Those whose comment starts within `range`.
    pub(crate) fn within(&self, range: TextRange) -> &[Let] {
        let position = |offset| self.all.partition_point(|it| it.comment.start() < offset);
        &self.all[position(range.start())..position(range.end())]
    }

    fn in_force(&self, name: &str, offset: TextSize) -> Option<&Sample> {
        let latest = |lasts_for_file| {
            let positions = self.by_name.get(&(name.into(), lasts_for_file))?;
            let before = positions.partition_point(|&it| self.all[it].comment.start() < offset);
            let position = *positions[..before].last()?;
            self.all[position].end.is_none_or(|end| offset < end).then_some(position)
        };
        latest(true).max(latest(false)).map(|it| &self.all[it].sample)
    }
}

/// `_X` and `__X` are both read as `X`.
pub(crate) fn plain_name(name: &str) -> &str {
    name.strip_prefix("__").or_else(|| name.strip_prefix('_')).unwrap_or(name)
}

impl File {
    pub(crate) fn lets(&self) -> &Lets {
        self.lets.get_or_init(|| {
            let (mut lets, mut sections) = (Lets::default(), None);
            for (comment, directive) in Directive::all(self.parse()) {
                let Directive::Let(sample) = directive else { continue };
                let sample = Sample::new(plain_name(&sample.name), &sample.value);
                let end = self
                    .context_end(comment.start(), sections.get_or_insert_with(|| self.sections()));
                lets.by_name
                    .entry((sample.name.clone(), end.is_none()))
                    .or_default()
                    .push(lets.all.len());
                lets.all.push(Let { comment, sample, end });
            }
            lets
        })
    }

    /// The sample for a variable that has no known value at `offset`.
    pub(crate) fn stand_in(&self, name: &str, offset: TextSize) -> Option<Known> {
        let given = || {
            self.dialplan
                .program
                .options
                .samples
                .iter()
                .rev()
                .find(|it| plain_name(&it.name) == name)
        };
        let value = self.lets().in_force(name, offset).or_else(given).map(|it| &it.value);
        value.or_else(|| self.index().global(self.id, name)).map(|it| Known::sample(name, it))
    }

    /// Where each section starts, and whether it is a context.
    fn sections(&self) -> Vec<(TextSize, bool)> {
        let section = |(item, ranges): (&Item, ItemRanges)| {
            let Item::Header(header) = item else { return None };
            Some((ranges.whole.start(), Section::of(&header.name) == Section::Context))
        };
        self.checked().placed_items().filter_map(section).collect()
    }

    fn context_end(&self, offset: TextSize, sections: &[(TextSize, bool)]) -> Option<TextSize> {
        let parse = self.parse();
        if self.host == Host::Ael {
            let mut around = parse.token_at(offset)?.parent_ancestors();
            return around
                .find(|it| matches!(it.kind(), CONTEXT | MACRO))
                .map(|it| it.text_range().end());
        }
        let next = sections.partition_point(|it| it.0 <= offset);
        let end = sections.get(next).map_or(parse.range().end(), |it| it.0);
        sections[..next].last().filter(|it| it.1).map(|_| end)
    }
}
