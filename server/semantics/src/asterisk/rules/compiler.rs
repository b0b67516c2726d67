//! What the compiler of AEL rejects. After one such fault it loads nothing, from any file.

use exprls_syntax::asterisk::LOADS_NO_AEL;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::jumps::{DUPLICATE_LABEL, UNKNOWN_JUMP_TARGET};
use super::loading::MAX_SEARCHED;
use super::problem::{Focus, Problem, advice};
use super::spelling::SYNTAX_ERROR;
use crate::asterisk::index::ItemId;
use crate::asterisk::index::item::{Destination, Need, Part, Scope, Surroundings};
use crate::asterisk::index::objects::{Extension, Object, Objects, Place};
use crate::asterisk::lower::ael::ObjectKind;
use crate::asterisk::lower::step::{Action, JumpKind, Placed};
use crate::markdown::code;
use crate::spelling::nearest;
use crate::{Finding, Rule, Severity};

pub(super) static MISPLACED_STATEMENT: Rule = Rule {
    code: "misplaced-statement",
    severity: Severity::Error,
    summary: "A statement of AEL stands where it may not.",
    why: "Asterisk then loads no AEL at all. `break` needs a loop or a `switch`, and `continue` a loop. Calls \
          and jumps belong in an extension or a macro, an extension belongs in a context, and `catch` in a \
          macro. The statements of an included file count as standing where it is included.",
    flagged: "context office {\n  100 => { Answer(); break; }\n}\n",
    accepted: "context office {\n  100 => { Answer(); return; }\n}\n",
};

pub(super) static WRONG_MACRO_CALL: Rule = Rule {
    code: "wrong-macro-call",
    severity: Severity::Error,
    summary: "The call of an AEL macro does not fit the macro.",
    why: "Asterisk then loads no AEL at all. A call starts with `&`, and has one argument for each parameter, \
          though an argument may be empty. The compiler counts a comma even inside quotes. If the macro is \
          found only in a sibling of a fragment, this is a warning.",
    flagged: "macro ring(device, seconds) { Dial(${device},${seconds}); return; }\ncontext office { 100 => &ring(PJSIP/100); }\n",
    accepted: "macro ring(device, seconds) { Dial(${device},${seconds}); return; }\ncontext office { 100 => &ring(PJSIP/100,20); }\n",
};

pub(crate) fn misplaced(need: Need, surroundings: Surroundings) -> Problem {
    let fault = match (need, surroundings.scope) {
        (Need::Break, _) => "No loop or `switch` holds this `break`",
        (Need::Continue, _) => "No loop holds this `continue`",
        (Need::Object, _) => {
            "This file is included inside a block, where no context or macro can start"
        }
        (Need::Element, _) => "This belongs directly in a context",
        (Need::Includes, _) => "`includes` belongs directly in a context or a macro",
        (Need::Catch, _) => "`catch` belongs directly in a macro",
        (Need::Case, _) => "This belongs directly in a `switch`",
        (_, Some(Scope::Switch)) => "No `case` comes before this in its `switch`",
        (_, Some(Scope::Globals)) => "`globals` can hold only assignments",
        _ => "This stands outside any extension or macro",
    };
    Problem::new(&MISPLACED_STATEMENT, format!("{fault}, {LOADS_NO_AEL}"))
}

pub(crate) fn duplicate_label(name: &str, first: ItemId) -> Problem {
    let message =
        format!("There is a label {} already, {LOADS_NO_AEL} Rename this one.", code(name));
    Problem::new(&DUPLICATE_LABEL, message).after(first)
}

/// A `goto` with more parts than a context, an extension and a label.
pub(super) fn long_target(step: Placed) -> Option<Finding> {
    let is_goto = step
        .step
        .actions
        .iter()
        .any(|it| matches!(it, Action::Jump(it) if it.kind == JumpKind::Ael));
    let target = step.arguments().filter(|_| is_goto)?;
    let (at, _) = target.literal_bytes().filter(|it| b",|".contains(&it.1)).nth(2)?;
    let message = format!("A target has at most three parts, {LOADS_NO_AEL}");
    Some(Finding::new(&SYNTAX_ERROR, target.from(at).range(), message))
}

/// `arguments` is `None` for the call of an application.
pub(crate) fn check_call(
    objects: &Objects,
    root: usize,
    name: &str,
    arguments: Option<u32>,
) -> Option<Problem> {
    let shown = || code(name);
    let fault = |object: &Object| match (object.declared.kind, arguments) {
        _ if object.declared.is_broken => None,
        (ObjectKind::Macro, None) => {
            Some(format!("{} is a macro, and its call has no `&`", shown()))
        }
        (ObjectKind::Macro, Some(given)) => {
            let parameters = &object.declared.parameters;
            (given as usize != parameters.len()).then(|| {
                let signature = code(&format!("{name}({})", parameters.join(", ")));
                format!(
                    "{signature} is given {given} argument{}",
                    if given == 1 { "" } else { "s" }
                )
            })
        }
        (_, Some(_)) => Some(format!("{} is a context, not a macro", shown())),
        (_, None) => None,
    };
    let mut named = objects.named(name);
    let (fault, severity) = match named.clone().find(|it| it.root == root) {
        Some(first) => (fault(first)?, Severity::Error),
        // The siblings of a fragment may be alternatives to each other, or have nothing to do with it.
        None => {
            let first = named
                .next()
                .filter(|it| it.declared.kind == ObjectKind::Macro && arguments.is_some());
            (fault(first?).filter(|_| named.all(|it| fault(it).is_some()))?, Severity::Warning)
        }
    };
    let problem =
        Problem::new(&WRONG_MACRO_CALL, format!("{fault}, {LOADS_NO_AEL}")).at_most(severity);
    Some(problem.meaning(arguments.is_none().then(|| format!("&{name}")).as_deref()))
}

/// Looks for the targets of `goto` and `jump` as the compiler does, which is not as a call would.
pub(crate) struct Gotos<'o, 'a> {
    objects: &'o Objects<'a>,
    included: FxHashSet<&'a str>,
    /// By the address of each object that has been searched, its extensions by name, and its patterns.
    tables: FxHashMap<*const Object<'a>, Table<'o, 'a>>,
}

#[derive(Default)]
struct Table<'o, 'a> {
    by_name: FxHashMap<&'a str, Vec<&'o Extension<'a>>>,
    patterns: Vec<&'o Extension<'a>>,
}

/// What a search for an extension and a label has come across.
#[derive(Default)]
struct Search<'a> {
    is_found: bool,
    /// Something that was searched is out of view.
    is_unsure: bool,
    has_extension: bool,
    labels: Vec<&'a str>,
}

impl<'o, 'a> Gotos<'o, 'a> {
    pub(crate) fn new(objects: &'o Objects<'a>, included: FxHashSet<&'a str>) -> Self {
        Gotos { objects, included, tables: FxHashMap::default() }
    }

    pub(crate) fn check(&mut self, place: Place, destination: &Destination) -> Option<Problem> {
        let (objects, position) = (self.objects, place.object?);
        let object = &objects.all[position];
        // An abstract context is checked only through a context that includes it.
        let name = object.declared.name.as_str();
        let is_first = objects.named(name).next().is_some_and(|it| std::ptr::eq(it, object));
        if object.is_unsure
            || object.declared.kind == ObjectKind::Partial
                && !(is_first && self.included.contains(name))
        {
            return None;
        }
        let label = match &destination.priority {
            Part::Named(label) => label.clone(),
            Part::Omitted => "1".into(),
            Part::Computed => return None,
        };
        let is_whole = objects.whole_roots.contains(&object.root);
        let mut search = Search::default();
        let (owner, extension) = match (&destination.context, &destination.extension) {
            (Part::Omitted, Part::Omitted) => return own_label(objects, place, &label),
            (Part::Omitted, Part::Named(extension)) => {
                // A macro has no extensions, and its `includes` are not searched.
                if object.declared.kind != ObjectKind::Macro {
                    self.search_with_includes(object, extension, &label, is_whole, &mut search);
                }
                (&object.declared.name, extension)
            }
            (Part::Named(context), Part::Named(extension)) if is_whole => {
                let all = objects.named(context).filter(|it| it.root == object.root);
                all.clone()
                    .take(MAX_SEARCHED)
                    .for_each(|it| self.search(it, extension, &label, &mut search));
                self.search_with_includes(
                    all.clone().next()?,
                    extension,
                    &label,
                    is_whole,
                    &mut search,
                );
                (context, extension)
            }
            _ => return None,
        };
        (!search.is_found && !search.is_unsure).then(|| match search.has_extension {
            true => missing_label(&code(extension), &label, search.labels),
            false => {
                let message = format!(
                    "{} has no extension {}, {LOADS_NO_AEL} Add it, or jump elsewhere.",
                    code(owner),
                    code(extension)
                );
                Problem::new(&UNKNOWN_JUMP_TARGET, message).at(Focus::Part(extension.clone()))
            }
        })
    }

    fn search_with_includes(
        &mut self,
        start: &'o Object<'a>,
        extension: &str,
        label: &str,
        is_whole: bool,
        search: &mut Search<'a>,
    ) {
        let (mut pending, mut next) = (vec![start], 0);
        while let Some(&object) =
            pending.get(next).filter(|_| !search.is_found && !search.is_unsure)
        {
            next += 1;
            self.search(object, extension, label, search);
            search.is_unsure |= pending.len().max(object.includes.len()) > MAX_SEARCHED / 8;
            for name in object
                .includes
                .iter()
                .filter(|_| object.declared.kind != ObjectKind::Macro)
                .take(MAX_SEARCHED / 8)
            {
                let included = self.objects.named(name).find(|it| it.root == start.root);
                search.is_unsure |= included.is_none() && !is_whole;
                pending.extend(
                    included.filter(|it| !pending.iter().any(|seen| std::ptr::eq(*seen, *it))),
                );
            }
        }
    }

    fn search(
        &mut self,
        object: &'o Object<'a>,
        extension: &str,
        label: &str,
        search: &mut Search<'a>,
    ) {
        let table = self.tables.entry(object).or_insert_with(|| {
            let mut table = Table::default();
            for extension in &object.extensions {
                table.by_name.entry(extension.name).or_default().push(extension);
                table.patterns.extend(extension.name.starts_with('_').then_some(extension));
            }
            table
        });
        let is_macro = object.declared.kind == ObjectKind::Macro;
        search.is_unsure |= object.is_unsure || table.patterns.len() > MAX_SEARCHED / 8;
        let exact = table.by_name.get(if is_macro { "" } else { extension }).into_iter().flatten();
        let patterns =
            table.patterns.iter().take(MAX_SEARCHED / 8).filter(|it| matches(it.name, extension));
        for candidate in exact.take(MAX_SEARCHED).chain(patterns) {
            search.has_extension = true;
            search.is_found |= candidate.labels.contains_key(label) || (label == "1" && !is_macro);
            if !search.is_found {
                search
                    .labels
                    .extend(candidate.labels.keys().take(MAX_SEARCHED - search.labels.len()));
            }
        }
    }
}

/// The compiler looks for a lone label in what follows the extension or macro too. A call then fails to
/// find it, which is for [`super::jumps`] to report.
fn own_label(objects: &Objects, place: Place, label: &SmolStr) -> Option<Problem> {
    let (object, own) = (&objects.all[place.object?], place.extension?);
    let is_macro = object.declared.kind == ObjectKind::Macro;
    let is_found = match is_macro {
        true => objects.last_with_label.get(label.as_str()).copied() >= place.object,
        false => object.last_with_label.get(label.as_str()).is_some_and(|it| *it >= own),
    };
    let labels = object.extensions[own].labels.keys().copied().take(MAX_SEARCHED);
    let owner = if is_macro { "This macro" } else { "This extension" };
    (!is_found && label != "1").then(|| missing_label(owner, label, labels.collect()))
}

fn missing_label(owner: &str, label: &SmolStr, mut others: Vec<&str>) -> Problem {
    others.sort_unstable();
    let meant = nearest(label, others);
    let otherwise = match label.parse::<u32>() {
        Ok(_) => {
            "Its compiler knows no numbered priority but an extension's first, so jump to a label."
        }
        Err(_) => "Add it, or jump elsewhere.",
    };
    let message = format!(
        "{owner} has no label {}, {LOADS_NO_AEL} {}",
        code(label),
        advice(meant, otherwise)
    );
    Problem::new(&UNKNOWN_JUMP_TARGET, message).at(Focus::Part(label.clone())).meaning(meant)
}

/// The compiler's patterns are not those of a call: only capitals are wildcards, each of them matches
/// itself too, `.` may match nothing, and a dash counts.
fn matches(pattern: &str, name: &str) -> bool {
    let name = name.strip_prefix('_').unwrap_or(name).as_bytes();
    // Where in the name the parts of the pattern so far can end.
    let (mut ends, mut rest) = (vec![0], &pattern.as_bytes()[1..]);
    while let Some((&first, after)) = rest.split_first().filter(|_| !ends.is_empty()) {
        let length = if first == b'[' {
            after.iter().position(|it| *it == b']').map_or(after.len(), |it| it + 1)
        } else {
            0
        };
        let set;
        (set, rest) = after.split_at(length);
        let fits = |byte: u8| match first {
            b'X' => byte.is_ascii_digit() || byte == first,
            b'Z' => (b'1'..=b'9').contains(&byte) || byte == first,
            b'N' => (b'2'..=b'9').contains(&byte) || byte == first,
            b'[' => {
                set.contains(&byte)
                    || set.windows(3).any(|it| it[1] == b'-' && (it[0]..=it[2]).contains(&byte))
            }
            _ => byte == first,
        };
        ends = match first {
            b'.' | b'!' => (ends[0]..=name.len()).collect(),
            _ => ends
                .into_iter()
                .filter(|at| name.get(*at).is_some_and(|it| fits(*it)))
                .map(|at| at + 1)
                .collect(),
        };
    }
    ends.contains(&name.len())
}
