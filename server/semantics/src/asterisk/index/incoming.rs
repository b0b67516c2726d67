//! The ways into an extension other than its first priority or a label. Values must not flow past them.

use std::ops::RangeInclusive;

use smol_str::SmolStr;

use super::{Index, MAX_CANDIDATES, Origin};
use crate::asterisk::eval::pattern::{self, overlap};
use crate::asterisk::flow::REACH;

/// A jump to a numbered or computed priority. In each part, `None` stands for any.
#[derive(Clone)]
pub(super) struct Incoming {
    pub(super) context: Option<SmolStr>,
    pub(super) extension: Option<SmolStr>,
    pub(super) priority: Option<u32>,
    /// The extension from which the call crosses into others that match the same number.
    pub(super) source: Option<usize>,
}

impl Incoming {
    fn exact_name(&self) -> Option<&str> {
        self.extension.as_deref().filter(|it| pattern::is_exact(it))
    }
}

/// A way into the other extensions that match the same number as this one. Every label makes one, so
/// it is kept small until the table is needed.
pub(super) struct Crossing {
    pub(super) extension: usize,
    pub(super) priority: Option<u32>,
    /// Whether it counts for this extension itself too.
    pub(super) is_own: bool,
}

impl Crossing {
    fn incoming(&self, index: &Index) -> Incoming {
        let extension = &index.extensions[self.extension];
        Incoming {
            context: Some(index.contexts[extension.context].name.clone()),
            extension: Some(extension.name.clone()),
            priority: self.priority,
            source: (!self.is_own).then_some(self.extension),
        }
    }
}

/// The group of a way's context, and its priority.
type Key = (Option<usize>, Option<u32>);

/// In order of key and then of exact name.
pub(super) struct IncomingTable(Vec<(Key, Incoming)>);

impl IncomingTable {
    fn of(index: &Index) -> IncomingTable {
        // A context that is out of view may be the one that includes a file with no header.
        let group = |name: &SmolStr| index.context(name).map_or(0, |it| it.group);
        let key = |it: &Incoming| (it.context.as_ref().map(group), it.priority);
        let crossings = index.crossings.iter().map(|it| it.incoming(index));
        let ways = index.incoming.iter().cloned().chain(crossings);
        let mut table: Vec<_> = ways.map(|it| (key(&it), it)).collect();
        table.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| a.1.exact_name().cmp(&b.1.exact_name())));
        IncomingTable(table)
    }
}

impl Index {
    /// Whether a call can reach one of some steps other than from the step before it. `positions` count
    /// within the sequence at `origin`, from 1.
    pub(crate) fn is_entered(&self, origin: Origin, positions: RangeInclusive<u32>) -> bool {
        let (context, own) = (&self.contexts[origin.context], origin.extension);
        let Some(extension) = own.map(|it| self.extensions[it].name.as_str()) else { return true };
        let priority = |position: &u32| Some(origin.first?.saturating_add(*position) - 1);
        let priorities = priority(positions.start()).zip(priority(positions.end()));
        let reaches = |table: &[(_, Incoming)]| {
            let before = |wanted| table.partition_point(|it| it.1.exact_name() < Some(wanted));
            let (loose, same) = match pattern::is_exact(extension) {
                true => (&table[..before("")], &table[before(extension)..]),
                false => (table, &table[..0]),
            };
            let same = same.iter().take_while(|it| it.1.exact_name() == Some(extension));
            loose.iter().chain(same).enumerate().any(|(count, (_, way))| {
                count == MAX_CANDIDATES
                    || ((way.source.is_none() || way.source != own)
                        && way.extension.as_ref().is_none_or(|it| overlap(it, extension)))
            })
        };
        let IncomingTable(table) = self.incoming_table.get_or_init(|| IncomingTable::of(self));
        let (first, last) = priorities.unwrap_or((2, REACH));
        let enters = |group: Option<usize>, first: Option<u32>, last: Option<u32>| {
            let mut rest = &table[table.partition_point(|it| it.0 < (group, first))..];
            while let Some(&(key, _)) = rest.first().filter(|it| it.0 <= (group, last)) {
                let same;
                (same, rest) = rest.split_at(rest.partition_point(|it| it.0 == key));
                if reaches(same) {
                    return true;
                }
            }
            false
        };
        [Some(context.group), None]
            .into_iter()
            .any(|group| enters(group, None, None) || enters(group, Some(first), Some(last)))
    }
}
