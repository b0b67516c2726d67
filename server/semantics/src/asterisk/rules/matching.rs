//! Patterns that take calls which were not meant for them, or miss those that were.

use exprls_syntax::Fix;

use super::problem::Problem;
use crate::asterisk::eval::pattern::{self, ElementKind};
use crate::asterisk::index::item::LastStep;
use crate::asterisk::index::{Context, Extension, Index, ItemId, MAX_CANDIDATES, Sequence};
use crate::asterisk::lower::text::Span;
use crate::markdown::code;
use crate::{Finding, Rule, Severity};

pub(super) static HIDDEN_EXTENSION: Rule = Rule {
    code: "hidden-extension",
    severity: Severity::Warning,
    summary: "A pattern takes every call that a narrower extension in an included context was meant to get.",
    why: "Asterisk picks the best match within one context only. It looks into an included context when its own has \
          no match at all, and into the included ones in their order. Put the wide pattern into a context of its \
          own, and include that last. A pattern that only prepares the call and jumps on is not reported.",
    flagged: "[office]\ninclude => desks\nexten => _X.,1,Dial(PJSIP/${EXTEN}@trunk)\n[desks]\nexten => 200,1,Dial(PJSIP/200)\n",
    accepted: "[office]\ninclude => desks\ninclude => out\n[out]\nexten => _X.,1,Dial(PJSIP/${EXTEN}@trunk)\n[desks]\nexten => 200,1,Dial(PJSIP/200)\n",
};

pub(super) static MATCHES_ANYTHING: Rule = Rule {
    code: "matches-anything",
    severity: Severity::Warning,
    summary: "The pattern `_.` or `_!` also matches `h`, `i` and `t`.",
    why: "Its lines run once more when the call has ended, and Asterisk logs a warning as it loads them. In a context \
          that has an `h` of its own, or that other lines jump to, this is a hint. So it is if they jump on.",
    flagged: "[office]\nexten => _.,1,Dial(PJSIP/${EXTEN})\n",
    accepted: "[office]\nexten => _X.,1,Dial(PJSIP/${EXTEN})\n",
};

pub(super) static WILDCARD_LETTER: Rule = Rule {
    code: "wildcard-letter",
    severity: Severity::Warning,
    summary: "A word in a pattern has an `n`, `x` or `z`, which stands for a digit.",
    why: "Case does not matter for these three, so the pattern never matches the word. Put the letter in `[ ]`.",
    flagged: "[office]\nexten => _conf-XXX,1,ConfBridge(${EXTEN:5})\n",
    accepted: "[office]\nexten => _co[n]f-XXX,1,ConfBridge(${EXTEN:5})\n",
};

pub(super) static RUNS_INTO_PATTERN: Rule = Rule {
    code: "runs-into-pattern",
    severity: Severity::Warning,
    summary: "After the last line of an extension, the call goes on in a wider pattern.",
    why: "Asterisk looks for each priority anew, among all the extensions that match. End the extension with \
          `Hangup()`. One that ends with `Set`, `NoOp` or the like is taken to run on by design.",
    flagged: "[office]\nexten => 200,1,Dial(PJSIP/200)\nexten => _X.,1,NoOp()\n same => n,Dial(PJSIP/${EXTEN}@trunk)\n",
    accepted: "[office]\nexten => 200,1,Dial(PJSIP/200)\n same => n,Hangup()\nexten => _X.,1,NoOp()\n same => n,Dial(PJSIP/${EXTEN}@trunk)\n",
};

/// How many pairs of extensions are compared in one dialplan.
const MAX_COMPARISONS: usize = 400_000;

pub(super) fn wildcard_letter(name: Span) -> Option<Finding> {
    let text = Some(name.text).filter(|it| pattern::is_pattern(it) && !it.contains('$'))?;
    let is_wild = |it: u8| b"NXZnxz".contains(&it);
    let is_plain_letter =
        |it: Option<&u8>| it.is_some_and(|it| it.is_ascii_alphabetic() && !is_wild(*it));
    let bytes = text.as_bytes();
    let wild = pattern::elements(text)
        .filter(|it| it.range.len() == 1 && matches!(it.kind, ElementKind::One(_)));
    let at = wild.map(|it| it.range.start).find(|&at| {
        let (letter, before, after) = (bytes[at], bytes.get(at - 1), bytes.get(at + 1));
        // A letter has the case of its word.
        let is_of_word = |it: Option<&u8>| {
            is_plain_letter(it)
                && it.is_some_and(|it| it.is_ascii_lowercase() == letter.is_ascii_lowercase())
        };
        let ends_word = is_of_word(before)
            && after != Some(&letter)
            && (letter.is_ascii_lowercase()
                || letter == b'N' && !after.is_some_and(|it| is_wild(*it)));
        is_wild(letter) && before != Some(&letter) && (is_of_word(after) || ends_word)
    })?;
    let (letter, meant) = (name.from(at).to(1), format!("[{}]", &text[at..=at]));
    let message = format!(
        "In a pattern `{}` stands for a digit, so this never matches the letter. Write `{meant}`.",
        letter.text
    );
    Some(
        Finding::new(&WILDCARD_LETTER, letter.range(), message)
            .with_fix(Fix::write(letter.range(), &meant)),
    )
}

pub(crate) fn check(index: &Index) -> Vec<(ItemId, Problem)> {
    let mut search = Search { index, comparisons: 0, problems: Vec::new() };
    for context in &index.contexts {
        let searched = searched_from(index, context);
        if searched.iter().any(|it| !it.loose.is_empty()) {
            search.context(&searched);
        }
    }
    search.problems
}

/// The context and those that it always includes, in the order in which Asterisk tries them.
fn searched_from<'i>(index: &'i Index, context: &'i Context) -> Vec<&'i Context> {
    let (mut found, mut pending): (Vec<&Context>, _) = (Vec::new(), vec![context]);
    while let Some(next) = pending.pop().filter(|_| found.len() < MAX_CANDIDATES / 4) {
        if !found.iter().any(|it| std::ptr::eq(*it, next)) {
            found.push(next);
            let always =
                next.includes.iter().take(MAX_CANDIDATES).rev().filter(|it| it.times.is_empty());
            pending.extend(always.filter_map(|it| index.context(&it.name)));
        }
    }
    found
}

fn has_priority(extension: &Extension, priority: u32) -> bool {
    extension
        .sequences
        .iter()
        .take(MAX_CANDIDATES)
        .any(|it| it.priorities.as_ref().is_some_and(|it| it.contains(&priority)))
}

/// It has numbered lines from priority 1, for any caller.
fn takes_calls(extension: &&Extension) -> bool {
    !extension.name.contains(['/', '$']) && has_priority(extension, 1)
}

struct Search<'i> {
    index: &'i Index,
    comparisons: usize,
    problems: Vec<(ItemId, Problem)>,
}

impl<'i> Search<'i> {
    fn patterns(&self, context: &'i Context) -> impl Iterator<Item = &'i Extension> + use<'i> {
        let index = self.index;
        context
            .loose
            .iter()
            .map(|it| &index.extensions[*it])
            .filter(|it| pattern::is_pattern(&it.name))
            .filter(takes_calls)
    }

    /// In the order of the text.
    fn extensions(&mut self, context: &'i Context, cost: usize) -> Vec<&'i Extension> {
        self.comparisons += cost * context.extensions.len();
        let mut positions: Vec<usize> = context
            .extensions
            .values()
            .copied()
            .take_while(|_| self.comparisons < MAX_COMPARISONS)
            .collect();
        positions.sort_unstable();
        positions.into_iter().map(|it| &self.index.extensions[it]).filter(takes_calls).collect()
    }

    fn context(&mut self, searched: &[&'i Context]) {
        let (own, mut earlier) = (searched[0], Vec::<&Extension>::new());
        self.problems.extend(self.patterns(own).filter_map(|it| matches_anything(own, it)));
        for context in
            searched.iter().take_while(|_| self.comparisons < MAX_COMPARISONS).collect::<Vec<_>>()
        {
            if !earlier.is_empty() && !context.is_jumped_to {
                for narrow in self.extensions(context, earlier.len()) {
                    let hides = |wide: &&&Extension| {
                        pattern::covers(&wide.name, &narrow.name)
                            && !pattern::covers(&narrow.name, &wide.name)
                    };
                    let is_number = !narrow.name.starts_with(char::is_alphabetic);
                    let wide = earlier.iter().find(hides).filter(|it| is_number && !it.may_leave);
                    self.problems.extend(wide.and_then(|it| hidden(own, it, narrow, context)));
                }
            }
            self.comparisons += context.loose.len();
            earlier.extend(self.patterns(context));
        }
        for extension in self.extensions(own, earlier.len()) {
            self.problems.extend(runs_on(extension, &earlier));
        }
    }
}

fn matches_anything(context: &Context, extension: &Extension) -> Option<(ItemId, Problem)> {
    matches!(extension.name.as_str(), "_." | "_!").then_some(())?;
    let is_harmless = context.extensions.contains_key("h")
        || context.is_jumped_to
        || !context.parents.is_empty()
        || extension.may_leave;
    let message = format!(
        "`{}` also matches `h`, `i` and `t`, so these lines may run again after the call has ended. For numbers write `_X{}`.",
        extension.name,
        &extension.name[1..]
    );
    let problem = Problem::new(&MATCHES_ANYTHING, message)
        .meaning(Some(&format!("_X{}", &extension.name[1..])));
    Some((
        extension.item?,
        problem.at_most(if is_harmless { Severity::Hint } else { Severity::Warning }),
    ))
}

fn hidden(
    context: &Context,
    wide: &Extension,
    narrow: &Extension,
    home: &Context,
) -> Option<(ItemId, Problem)> {
    // A short pattern lets the call run on into the later priorities of the other.
    wide.sequences
        .iter()
        .any(|it| it.last_step != LastStep::Unnoticed || !it.falls_through)
        .then_some(())?;
    let message = format!(
        "In {}, this pattern takes every call to {}, because Asterisk finds it before it looks into {}. Include a context with this pattern after that one.",
        code(&context.name),
        code(&narrow.name),
        code(&home.name)
    );
    Some((wide.item?, Problem::new(&HIDDEN_EXTENSION, message)))
}

fn runs_on(extension: &Extension, patterns: &[&Extension]) -> Option<(ItemId, Problem)> {
    let last = extension
        .sequences
        .iter()
        .take(MAX_CANDIDATES)
        .max_by_key(|it| it.priorities.as_ref().map(|it| *it.end()))?;
    let next = last
        .priorities
        .as_ref()
        .filter(|_| last.falls_through && last.last_step != LastStep::Unnoticed)?
        .end()
        .checked_add(1)?;
    let goes_on = |it: &&&Extension| {
        !std::ptr::eq(**it, extension)
            && has_priority(it, next)
            && pattern::covers(&it.name, &extension.name)
    };
    let wide = patterns
        .iter()
        .filter(goes_on)
        .min_by_key(|it| (it.context != extension.context, pattern::rank(&it.name)))?;
    // Its last line, which is most likely a `Hangup`, does no harm.
    let is_last = |it: &Sequence| {
        !it.falls_through && it.priorities.as_ref().is_some_and(|it| *it.end() == next)
    };
    (!wide.sequences.iter().any(is_last)).then_some(())?;
    let message = format!(
        "After its last line, a call to {} goes on at priority {next} of {}. End it with `Hangup()`.",
        code(&extension.name),
        code(&wide.name)
    );
    Some((last.item, Problem::new(&RUNS_INTO_PATTERN, message)))
}
