//! Finds the roots of the programs that a file belongs to.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use exprls_semantics::Dialect;
use exprls_semantics::program::ProgramRules;

use super::Sources;
use super::search::{Includer, Root};
use crate::files::identity::Identity;
use crate::files::paths;

/// A file that more programs share is checked on its own, so that what is said of it holds for them all.
const MAX_PROGRAMS: usize = 16;

/// The files that one program starts from, as one of its files finds them.
#[derive(Clone)]
pub(crate) struct Roots {
    /// Empty for a text that is no file.
    pub(super) files: Vec<Root>,
    /// The dialect in which the program reads that file.
    pub(crate) dialect: &'static dyn Dialect,
    /// Too many programs include that file, so it stands in for them as a root.
    pub(super) is_stand_in: bool,
}

impl Roots {
    pub(super) fn alone(path: Option<&Path>, dialect: &'static dyn Dialect) -> Roots {
        Roots {
            files: path.iter().map(|it| Root { path: it.into(), dialect }).collect(),
            dialect,
            is_stand_in: false,
        }
    }

    /// Equal for the files of one program.
    pub(crate) fn key(&self) -> Vec<(PathBuf, &'static str)> {
        self.files.iter().map(|it| (it.path.clone(), it.dialect.info().name)).collect()
    }
}

/// A file whose dialect was not `detected` takes that of its includer. Empty if it belongs to no program.
pub(crate) fn roots_of(
    sources: &Sources,
    path: &Path,
    detected: Option<&'static dyn Dialect>,
) -> Vec<Roots> {
    if detected.is_some_and(|it| it.program_rules().is_none()) {
        return Vec::new();
    }
    let own = detected.map(|dialect| Root { path: path.into(), dialect });
    let mut tops = outermost_includers(sources, path, own.as_ref());
    if tops.iter().any(Root::is_main) {
        tops.retain(Root::is_main);
    }
    let is_stand_in = tops.len() > MAX_PROGRAMS;
    if tops.is_empty() || is_stand_in {
        let dialect = detected.or(tops.first().map(|it| it.dialect));
        tops = dialect.map(|dialect| Root { path: path.into(), dialect }).into_iter().collect();
    }
    let mut seen = HashSet::new();
    let all = tops.iter().map(|top| Roots {
        files: with_companions(sources, top),
        dialect: top.dialect,
        is_stand_in,
    });
    all.filter(|it| seen.insert(it.key())).collect()
}

/// The files that include the one at `path`, directly or not, and that nothing includes in turn.
fn outermost_includers(sources: &Sources, path: &Path, own: Option<&Root>) -> Vec<Root> {
    let identity = Identity::of(path);
    let is_related = |it: &Includer| {
        own.is_none_or(|own| own.dialect.info().family == it.root.dialect.info().family)
    };
    let mut seen = HashSet::new();
    let includers: Vec<Arc<Includer>> = (sources
        .search
        .includers_near(sources, path, own.map(|it| it.dialect))
        .into_iter())
    .filter(|it| is_related(it) && (it.identity == identity || it.members.contains(&identity)))
    .filter(|it| seen.insert((it.identity.clone(), it.root.is_main())))
    .collect();
    // Of two files that include each other, a main file is the outer one.
    let is_inside = |inner: &Includer, outer: &Includer| {
        outer.members.contains(&inner.identity)
            && (!inner.members.contains(&outer.identity)
                || (outer.root.is_main() && !inner.root.is_main()))
    };
    let mut tops: Vec<&Arc<Includer>> = includers
        .iter()
        .filter(|inner| !includers.iter().any(|outer| is_inside(inner, outer)))
        .collect();
    if tops.iter().any(|it| it.identity == identity) {
        // It is a root itself. Under another name it may be a main file.
        tops.retain(|it| {
            it.identity == identity && it.root.is_main() && !own.is_some_and(Root::is_main)
        });
    }
    let mut tops: Vec<Root> = tops.into_iter().map(|it| it.root.clone()).collect();
    tops.sort_by(|a, b| a.path.cmp(&b.path));
    tops
}

/// The real system reads the main files of a folder together. A fragment is read with its siblings.
fn with_companions(sources: &Sources, top: &Root) -> Vec<Root> {
    let name = paths::file_name(&top.path);
    let main_files = top.dialect.program_rules().map_or(&[][..], |it: &ProgramRules| it.main_files);
    let companions = if main_files.contains(&name.as_str()) {
        let others =
            main_files.iter().filter(|it| **it != name).map(|it| top.path.with_file_name(it));
        others.filter_map(|it| sources.search.root_at(sources, &it)).collect()
    } else if main_files.is_empty() || top.is_main() || exprls_ide::detect::is_backup(&name) {
        Vec::new()
    } else {
        let is_loose = |it: &Root| {
            !it.is_main() && outermost_includers(sources, &it.path, Some(it)).is_empty()
        };
        sources.search.siblings(sources, top, is_loose)
    };
    let is_related =
        |it: &Root| it.path != top.path && it.dialect.info().family == top.dialect.info().family;
    let mut roots: Vec<Root> =
        companions.into_iter().filter(is_related).chain([top.clone()]).collect();
    let rank = |it: &Root| main_files.iter().position(|main| it.path.ends_with(main));
    roots.sort_by(|a, b| (rank(a), &a.path).cmp(&(rank(b), &b.path)));
    roots
}
