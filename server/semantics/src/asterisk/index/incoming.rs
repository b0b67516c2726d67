//! The ways into an extension other than its first priority or a label. Values must not flow past them.

use std::ops::RangeInclusive;

use smol_str::SmolStr;

use super::{MAX_CANDIDATES, Plan};
use crate::asterisk::eval::pattern::{self, overlap};
use crate::asterisk::flow::REACH;

/// In each part, `None` stands for any.
#[derive(Clone)]
pub(crate) struct Landing {
    pub(crate) context: Option<SmolStr>,
    pub(crate) extension: Option<SmolStr>,
    pub(crate) priority: Option<u32>,
    /// The extension from which the call strays into others that match the same number.
    pub(crate) source: Option<usize>,
}

impl Landing {
    fn exact_name(&self) -> Option<&str> {
        self.extension.as_deref().filter(|it| pattern::is_exact(it))
    }
}

/// A landing in the extensions that match the same number as this one. Every label makes one, so
/// it is kept small until the index is needed.
pub(crate) struct Stray {
    pub(crate) extension: usize,
    pub(crate) priority: Option<u32>,
    /// Whether it counts for this extension itself too.
    pub(crate) is_own: bool,
}

impl Stray {
    fn landing(&self, plan: &Plan) -> Landing {
        let extension = &plan.extensions[self.extension];
        Landing {
            context: Some(plan.contexts[extension.context].name.clone()),
            extension: Some(extension.name.clone()),
            priority: self.priority,
            source: (!self.is_own).then_some(self.extension),
        }
    }
}

/// The group of a landing's context, and its priority.
type Key = (Option<usize>, Option<u32>);

/// In order of key and then of exact name.
pub(crate) struct Index(Vec<(Key, Landing)>);

impl Index {
    fn of(plan: &Plan) -> Index {
        // A context that is out of view may be the one that includes a file with no header.
        let group = |name: &SmolStr| plan.context(name).map_or(0, |it| it.group);
        let key = |it: &Landing| (it.context.as_ref().map(group), it.priority);
        let strays = plan.strays.iter().map(|it| it.landing(plan));
        let landings = plan.landings.iter().cloned().chain(strays);
        let mut index: Vec<_> = landings.map(|it| (key(&it), it)).collect();
        index.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| a.1.exact_name().cmp(&b.1.exact_name())));
        Index(index)
    }
}

impl Plan {
    /// Whether a call can reach one of `priorities` other than from the line before it.
    /// `None` stands for priorities whose numbers are not known.
    pub(crate) fn is_entered(
        &self,
        context: &str,
        extension: &str,
        priorities: Option<RangeInclusive<u32>>,
    ) -> bool {
        let Some(context) = self.context(context) else { return true };
        let own = context.extensions.get(extension).copied();
        let reaches = |index: &[(_, Landing)]| {
            let before = |wanted| index.partition_point(|it| it.1.exact_name() < Some(wanted));
            let (loose, same) = match pattern::is_exact(extension) {
                true => (&index[..before("")], &index[before(extension)..]),
                false => (index, &index[..0]),
            };
            let same = same.iter().take_while(|it| it.1.exact_name() == Some(extension));
            loose.iter().chain(same).enumerate().any(|(count, (_, landing))| {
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
