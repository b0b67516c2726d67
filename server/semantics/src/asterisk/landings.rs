//! The ways into an extension other than its first priority or a label. Values must not flow past them.

use std::ops::RangeInclusive;

use smol_str::SmolStr;

use super::flow::REACH;
use super::pattern::{self, overlap};
use super::plan::{MAX_CANDIDATES, Plan};

/// In each part, `None` stands for any.
pub(super) struct Landing {
    pub(super) context: Option<SmolStr>,
    pub(super) extension: Option<SmolStr>,
    pub(super) priority: Option<u32>,
    /// The extension from which the call strays into others that match the same number.
    pub(super) source: Option<usize>,
}

impl Landing {
    fn exact_name(&self) -> Option<&str> {
        self.extension.as_deref().filter(|it| pattern::is_exact(it))
    }
}

/// The group of a landing's context, and its priority.
type Key = (Option<usize>, Option<u32>);

/// Positions in [`Plan::landings`], in order of key and then of exact name.
pub(super) struct Index(Vec<(Key, usize)>);

impl Index {
    fn of(plan: &Plan) -> Index {
        // A context that is out of view may be the one that includes a file with no header.
        let group = |name: &SmolStr| plan.context(name).map_or(0, |it| it.group);
        let key = |it: &Landing| (it.context.as_ref().map(group), it.priority);
        let mut index: Vec<_> = plan.landings.iter().map(key).zip(0..).collect();
        let name = |position: usize| plan.landings[position].exact_name();
        index.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| name(a.1).cmp(&name(b.1))));
        Index(index)
    }
}

impl Plan {
    /// Whether a call can reach one of `priorities` other than from the line before it.
    /// `None` stands for priorities whose numbers are not known.
    pub(super) fn is_entered(
        &self,
        context: &str,
        extension: &str,
        priorities: Option<RangeInclusive<u32>>,
    ) -> bool {
        let Some(context) = self.context(context) else { return true };
        let own = context.extensions.get(extension).copied();
        let reaches = |index: &[(_, usize)]| {
            let name = |it: &(_, usize)| self.landings[it.1].exact_name();
            let before = |wanted| index.partition_point(|it| name(it) < Some(wanted));
            let (loose, same) = match pattern::is_exact(extension) {
                true => (&index[..before("")], &index[before(extension)..]),
                false => (index, &index[..0]),
            };
            let same = same.iter().take_while(|it| name(it) == Some(extension));
            let landings = loose.iter().chain(same).map(|it| &self.landings[it.1]);
            landings.enumerate().any(|(count, landing)| {
                count == MAX_CANDIDATES
                    || ((landing.source.is_none() || landing.source != own)
                        && landing.extension.as_ref().is_none_or(|it| overlap(it, extension)))
            })
        };
        let Index(index) = self.landing_index.get_or_init(|| Index::of(self));
        let (first, last) = priorities.unwrap_or(2..=REACH).into_inner();
        let lands = |group: Option<usize>, first: Option<u32>, last: Option<u32>| {
            let mut rest = &index[index.partition_point(|it| it.0 < (group, first))..];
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
            .any(|group| lands(group, None, None) || lands(group, Some(first), Some(last)))
    }
}
