//! The library's constants, which are all integers. Signals have the numbers of Linux.

use std::sync::LazyLock;

use crate::aime::eval::types::Type;
use crate::aime::eval::value::{Computed, Stop};
use crate::{Entry, Subject, markdown};

#[rustfmt::skip]
static GROUPS: &[(&str, &[(&str, i64)])] = &[
    ("The number of a type, as `__id` gives it.", &[
        ("CARDINAL", 0), ("DATA", 8194), ("DATE", 8195), ("DECQ", 8197), ("DISPATCH", 8201),
        ("FILE", 8198), ("INDEX", 8193), ("INTEGER", 1), ("LIST", 8200), ("MINT", 8204),
        ("REAL", 2), ("RECORD", 8199), ("SSHELL", 8202), ("TEXT", 3), ("TIME", 8196),
        ("VOID", 4096), ("XSHELL", 8203),
    ]),
    ("A flag for `f_open`.", &[
        ("OPEN_APPEND", 1), ("OPEN_CREATE", 2), ("OPEN_NONBLOCKING", 4), ("OPEN_READ", 8),
        ("OPEN_READONLY", 8), ("OPEN_TRUNCATE", 32), ("OPEN_WRITE", 64), ("OPEN_WRITEONLY", 64),
    ]),
    ("Where `f_seek` counts from.", &[
        ("SEEK_CURRENT", 1), ("SEEK_END", 2), ("SEEK_SET", 0),
    ]),
    ("A flag for `f_news`.", &[
        ("NEWS_COPY", 1), ("NEWS_SIGN", 2), ("NEWS_TAIL", 4), ("NEWS_ZERO", 8),
    ]),
    ("The size of the buffer of a file.", &[
        ("READ_BUFFER", 2048),
    ]),
    ("What `access` tests.", &[
        ("F_OK", 0), ("R_OK", 4), ("W_OK", 2), ("X_OK", 1),
    ]),
    ("A field for `stat`.", &[
        ("ST_ATIME", 2), ("ST_CTIME", 3), ("ST_GID", 4), ("ST_MODE", 5), ("ST_MTIME", 6),
        ("ST_NLINK", 7), ("ST_SIZE", 8), ("ST_UID", 9), ("SU_ATIME", 10), ("SU_CTIME", 11),
        ("SU_MTIME", 12),
    ]),
    ("A kind of file, or their mask, in the mode that `stat` gives.", &[
        ("S_IFBLK", 24576), ("S_IFCHR", 8192), ("S_IFDIR", 16384), ("S_IFIFO", 4096),
        ("S_IFLNK", 40960), ("S_IFMT", 61440), ("S_IFREG", 32768), ("S_IFSOCK", 49152),
    ]),
    ("A signal.", &[
        ("SIGABRT", 6), ("SIGALRM", 14), ("SIGCHLD", 17), ("SIGCONT", 18), ("SIGFPE", 8),
        ("SIGHUP", 1), ("SIGILL", 4), ("SIGINT", 2), ("SIGKILL", 9), ("SIGPIPE", 13),
        ("SIGQUIT", 3), ("SIGSEGV", 11), ("SIGSTOP", 19), ("SIGTERM", 15), ("SIGTSTP", 20),
        ("SIGTTIN", 21), ("SIGTTOU", 22), ("SIGUSR1", 10), ("SIGUSR2", 12),
    ]),
    ("A flag for a command.", &[
        ("SSHELL_CLOSED_ERROR", 1), ("XSHELL_CLOSED_ERROR", 1), ("XSHELL_NONBLOCKING_INPUT", 4),
        ("XSHELL_NONBLOCKING_OUTPUT", 2),
    ]),
    ("A flag for a pipe or a socket.", &[
        ("NONBLOCKING_INPUT", 1), ("NONBLOCKING_OUTPUT", 2), ("REUSE_ADDRESS", 4),
        ("TCP_NODELAY", 8),
    ]),
];

pub(crate) fn constants() -> &'static [(Entry, i64)] {
    static CONSTANTS: LazyLock<Vec<(Entry, i64)>> = LazyLock::new(|| {
        let all =
            GROUPS.iter().flat_map(|(summary, group)| group.iter().map(move |it| (*summary, *it)));
        let entry =
            |name, summary| Entry { subject: Subject::Variable, name, summary, ..Entry::FUNCTION };
        all.map(|(summary, (name, value))| (entry(name, summary), value)).collect()
    });
    &CONSTANTS
}

pub(crate) fn constant(name: &str) -> Option<&'static (Entry, i64)> {
    constants().iter().find(|(entry, _)| entry.name == name)
}

/// The entry that lists them all.
pub(super) fn summary() -> &'static Entry {
    static SUMMARY: LazyLock<Entry> = LazyLock::new(|| {
        let row = |(summary, group): &(&str, &[(&str, i64)])| {
            vec![
                group.iter().map(|it| format!("`{}`", it.0)).collect::<Vec<_>>().join(" "),
                summary.to_string(),
            ]
        };
        let head = vec!["constants".into(), "what each is".into()];
        let details = markdown::table(
            &std::iter::once(head).chain(GROUPS.iter().map(row)).collect::<Vec<_>>(),
        )
        .leak();
        let summary = "Integers that the library names. They cannot be assigned to.";
        Entry { subject: Subject::Variable, name: "constants", summary, details, ..Entry::FUNCTION }
    });
    &SUMMARY
}

/// aime numbers the types of functions as it meets them, which we do not follow.
pub(super) fn type_number(kind: Type) -> Computed {
    constant(&kind.name().to_uppercase()).map(|(_, number)| (*number).into()).ok_or(Stop::UNSURE)
}
