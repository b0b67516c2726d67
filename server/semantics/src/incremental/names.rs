//! What is known of each name at a point of a [`super::pass::Pass`], with a record of who relied on it.

use std::hash::BuildHasher;
use std::sync::Arc;

use indexmap::IndexMap;
use indexmap::map::RawEntryApiV1;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smol_str::SmolStr;

type Facts<F> = IndexMap<SmolStr, F, FxBuildHasher>;

/// How many layers can be passed over in the time that merging one name takes.
const SEARCHES_PER_MERGED_NAME: usize = 16;

/// How many names the commands of a block may well hold.
const USUAL_NAMES: usize = 256;

/// A map that flows down a file. A block is visited again only if a name that it read has changed.
#[derive(Clone)]
pub(crate) struct Names<F> {
    /// The writes of earlier blocks: first those that are merged, then those that are not yet.
    merged: Facts<F>,
    layers: Vec<Arc<Usage<F>>>,
    /// Merging costs as much as the layers hold, so it waits until searching them has cost as much.
    unmerged_size: usize,
    search_cost: usize,
    usage: Usage<F>,
}

impl<F: Clone> Names<F> {
    pub(crate) fn get(&mut self, name: &str) -> Option<&F> {
        let hash = hash_of(name);
        let is_own = find(&self.usage.writes, hash, name).is_some();
        if is_own || self.usage.has_cleared {
            return find(&self.usage.writes, hash, name);
        }
        self.usage.reads.insert(hash);
        self.search_cost += self.layers.len();
        if self.search_cost > SEARCHES_PER_MERGED_NAME * self.unmerged_size {
            self.merge();
        }
        let in_layers = self.layers.iter().rev().find_map(|layer| find(&layer.writes, hash, name));
        in_layers.or_else(|| find(&self.merged, hash, name))
    }

    pub(crate) fn set(&mut self, name: SmolStr, fact: F) {
        self.usage.writes.insert(name, fact);
    }

    pub(crate) fn clear(&mut self) {
        self.usage.writes.clear();
        self.usage.has_cleared = true;
        self.forget_earlier_blocks();
    }

    /// Every name, in the order in which each was first set. The block then depends on them all.
    pub(crate) fn all(&mut self) -> &Facts<F> {
        self.usage.has_read_all |= !self.usage.has_cleared;
        self.merge();
        // The block's own writes hide these copies until it ends, and then overwrite them.
        self.merged
            .extend(self.usage.writes.iter().map(|(name, fact)| (name.clone(), fact.clone())));
        &self.merged
    }

    /// The wanted names, those that were set last first. It merges nothing and records no reliance,
    /// so it is for a request and not for a visit.
    pub(crate) fn newest_first(
        &self,
        is_wanted: impl Fn(&str) -> bool,
    ) -> impl Iterator<Item = &F> {
        let layers = self.layers.iter().rev().map(|layer| &layer.writes);
        let maps = [&self.usage.writes].into_iter().chain(layers).chain([&self.merged]);
        let mut seen = FxHashSet::default();
        let facts = maps.flat_map(|map| map.iter().rev());
        facts.filter(move |(name, _)| is_wanted(name) && seen.insert(*name)).map(|(_, fact)| fact)
    }

    /// Ends a block that was visited.
    pub(crate) fn finish_block(&mut self) -> Arc<Usage<F>> {
        let usage = Arc::new(std::mem::take(&mut self.usage));
        // The next block is likely to need as much room, and growing would hash every name again.
        self.usage.reads.reserve(usage.reads.len().min(USUAL_NAMES));
        self.usage.writes.reserve(usage.writes.len().min(USUAL_NAMES));
        self.pass_over(&usage);
        usage
    }

    /// Takes on the writes of a block that need not be visited.
    pub(crate) fn pass_over(&mut self, usage: &Arc<Usage<F>>) {
        if usage.has_cleared {
            self.forget_earlier_blocks();
        }
        if !usage.writes.is_empty() {
            self.unmerged_size += usage.writes.len();
            self.layers.push(usage.clone());
        }
    }

    fn merge(&mut self) {
        for layer in self.layers.drain(..) {
            self.merged
                .extend(layer.writes.iter().map(|(name, fact)| (name.clone(), fact.clone())));
        }
        (self.unmerged_size, self.search_cost) = (0, 0);
    }

    fn forget_earlier_blocks(&mut self) {
        self.merged = Facts::default();
        self.layers.clear();
        (self.unmerged_size, self.search_cost) = (0, 0);
    }
}

fn hash_of(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

/// Spares hashing the name anew for each map.
fn find<'a, F>(facts: &'a Facts<F>, hash: u64, name: &str) -> Option<&'a F> {
    facts.raw_entry_v1().from_key_hashed_nocheck(hash, name).map(|(_, fact)| fact)
}

impl<F> Default for Names<F> {
    fn default() -> Names<F> {
        let (merged, usage) = Default::default();
        Names { merged, layers: Vec::new(), unmerged_size: 0, search_cost: 0, usage }
    }
}

/// What one block read from earlier blocks, and what it left for later ones.
#[derive(Clone)]
pub(crate) struct Usage<F> {
    /// The hashes of the names. Two that collide cost a needless visit at worst.
    reads: FxHashSet<u64>,
    has_read_all: bool,
    has_cleared: bool,
    writes: Facts<F>,
}

impl<F> Default for Usage<F> {
    fn default() -> Usage<F> {
        let (reads, writes) = Default::default();
        Usage { reads, has_read_all: false, has_cleared: false, writes }
    }
}

/// How the names at a point of a file may differ from those at the same point before an edit.
#[derive(Default)]
pub(crate) struct Changes {
    names: Facts<()>,
    order: bool,
    everything: bool,
}

impl Changes {
    pub(crate) fn affect<F>(&self, usage: &Usage<F>) -> bool {
        if usage.has_read_all {
            return self.everything || self.order || !self.names.is_empty();
        }
        if self.everything || self.names.len() > usage.reads.len() {
            let is_changed = |hash: u64| {
                self.names.raw_entry_v1().from_hash(hash, |name| hash_of(name) == hash).is_some()
            };
            return usage.reads.iter().any(|hash| self.everything || is_changed(*hash));
        }
        self.names.keys().any(|name| usage.reads.contains(&hash_of(name)))
    }

    /// Moves past a block that did the same as before.
    pub(crate) fn pass_over<F>(&mut self, usage: &Usage<F>) {
        if usage.has_cleared {
            *self = Changes::default();
        } else if self.names.len() > usage.writes.len() {
            usage.writes.keys().for_each(|name| _ = self.names.swap_remove(name));
        } else {
            self.names.retain(|name, ()| !usage.writes.contains_key(name));
        }
    }

    /// Moves past a part of the file in which the blocks `old` have become `new`.
    pub(crate) fn replace<F: PartialEq>(&mut self, old: &[&Usage<F>], new: &[&Usage<F>]) {
        let ((old_cleared, old), (new_cleared, new)) = (net_effect(old), net_effect(new));
        if old_cleared && new_cleared {
            *self = Changes::default();
        }
        self.everything |= old_cleared != new_cleared;
        self.order |= !old.keys().eq(new.keys());
        for name in old.keys().chain(new.keys()) {
            if old.get(name) == new.get(name) {
                self.names.swap_remove(*name);
            } else {
                self.names.insert((*name).clone(), ());
            }
        }
    }
}

/// Whether the blocks clear the names, and what they write after that.
fn net_effect<'a, F>(
    blocks: &[&'a Usage<F>],
) -> (bool, IndexMap<&'a SmolStr, &'a F, FxBuildHasher>) {
    let last_clear = blocks.iter().rposition(|usage| usage.has_cleared);
    let writes = blocks[last_clear.unwrap_or(0)..].iter().flat_map(|usage| &usage.writes);
    (last_clear.is_some(), writes.collect())
}
