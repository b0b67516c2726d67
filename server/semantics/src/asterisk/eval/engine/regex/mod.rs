//! POSIX extended regular expressions as glibc runs them: the leftmost match, and there the longest.
//!
//! No library offers that rule together with back-references and a bound on the work. The search
//! tries every path in order of greed, and never the same state twice.

mod syntax;

use rustc_hash::FxHashSet;

use self::syntax::{Assertion, Pattern, Set, is_word_character};
use crate::asterisk::eval::Halt;
use crate::eval::budget::{Budget, Exhausted};

pub(crate) struct Regex {
    pattern: Pattern,
    groups: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    NothingToRepeat,
    Invalid(&'static str),
    /// Asterisk may well accept it.
    TooLarge,
    /// glibc accepts it, and what it then matches follows no rule that we know.
    RepeatedAnchor,
}

impl Fault {
    /// Why Asterisk rejects the pattern.
    pub(crate) fn reason(self) -> Result<&'static str, Halt> {
        match self {
            Fault::NothingToRepeat => Ok("a `*`, `+`, `?` or `{` has nothing before it to repeat"),
            Fault::Invalid(reason) => Ok(reason),
            Fault::TooLarge => Err(Halt::Beyond("The pattern nests deeper than exprls allows.")),
            Fault::RepeatedAnchor => Err(Halt::Beyond(
                "exprls cannot tell what Asterisk makes of an anchor in a repeated group.",
            )),
        }
    }
}

pub(crate) struct Found<'t> {
    /// In bytes.
    pub(crate) length: usize,
    pub(crate) first_group: Option<&'t str>,
}

impl Regex {
    pub(crate) fn new(pattern: &str) -> Result<Regex, Fault> {
        let (pattern, groups) = syntax::parse(pattern)?;
        if repeats_anchor(&pattern, false) {
            return Err(Fault::RepeatedAnchor);
        }
        Ok(Regex { pattern, groups })
    }

    pub(crate) fn has_groups(&self) -> bool {
        self.groups > 0
    }

    pub(crate) fn find<'t>(
        &self,
        text: &'t str,
        is_anchored: bool,
        budget: &mut Budget,
    ) -> Result<Option<Found<'t>>, Exhausted> {
        if text.len() >= usize::from(UNSET) {
            return Err(Exhausted::Size);
        }
        let mut program = Program { instructions: Vec::new(), referenced: 0, budget };
        program.compile(&self.pattern)?;
        let mut seen = FxHashSet::default();
        let last_start = if is_anchored { 0 } else { text.len() };
        for start in (0..=last_start).filter(|&it| text.is_char_boundary(it)) {
            if let Some(best) = program.longest(text, start, &mut seen)? {
                let length = usize::from(best.offset) - start;
                return Ok(Some(Found { length, first_group: best.group(1, text) }));
            }
        }
        Ok(None)
    }

    /// A short text that is likely to match.
    pub(crate) fn example(&self) -> String {
        let mut example = String::new();
        write_example(&self.pattern, &mut example, &mut Budget::of(200));
        example
    }
}

fn repeats_anchor(pattern: &Pattern, is_repeated: bool) -> bool {
    match pattern {
        Pattern::Assertion(_) => is_repeated,
        Pattern::Character(_) | Pattern::BackReference(_) => false,
        Pattern::Group(_, body) => repeats_anchor(body, is_repeated),
        Pattern::Repeat { body, .. } => repeats_anchor(body, true),
        Pattern::Sequence(items) | Pattern::Alternatives(items) => {
            items.iter().any(|it| repeats_anchor(it, is_repeated))
        }
    }
}

fn write_example(pattern: &Pattern, example: &mut String, budget: &mut Budget) {
    match pattern {
        _ if budget.spend(1).is_err() => {}
        Pattern::Character(set) => {
            let mut candidates = set.ranges.iter().map(|it| it.1).chain("1aA -".chars());
            example.extend(candidates.find(|&it| set.contains(it)));
        }
        Pattern::Group(_, body) => write_example(body, example, budget),
        Pattern::Sequence(items) => items.iter().for_each(|it| write_example(it, example, budget)),
        Pattern::Alternatives(items) => write_example(&items[0], example, budget),
        Pattern::Repeat { body, least, most } => {
            let count = (*least).clamp(1, 30).min(most.unwrap_or(u32::MAX));
            (0..count).for_each(|_| write_example(body, example, budget));
        }
        Pattern::Assertion(_) | Pattern::BackReference(_) => {}
    }
}

const UNSET: u16 = u16::MAX;

#[derive(Clone, Copy)]
enum Instruction<'p> {
    Character(&'p Set),
    Assert(Assertion),
    Open(usize),
    /// An optional round that matches nothing leaves the group as an earlier round left it.
    Close {
        group: usize,
        is_optional: bool,
    },
    BackReference(usize),
    /// The first is tried first.
    Fork(usize, usize),
    Jump(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Thread {
    counter: usize,
    offset: u16,
    /// The start and end of groups 1 to 9.
    saved: [[u16; 2]; 9],
    /// Where the current round of each started.
    opened: [u16; 9],
}

impl Thread {
    fn group<'t>(&self, number: usize, text: &'t str) -> Option<&'t str> {
        let [start, end] = self.saved[number - 1];
        text.get(usize::from(start)..usize::from(end))
    }
}

struct Program<'p, 'b> {
    instructions: Vec<Instruction<'p>>,
    /// A bit for each group that a back-reference names.
    referenced: u16,
    budget: &'b mut Budget,
}

impl<'p> Program<'p, '_> {
    fn push(&mut self, instruction: Instruction<'p>) -> usize {
        self.instructions.push(instruction);
        self.instructions.len() - 1
    }

    fn compile(&mut self, pattern: &'p Pattern) -> Result<(), Exhausted> {
        self.budget.spend(2)?;
        match pattern {
            Pattern::Character(set) => _ = self.push(Instruction::Character(set)),
            Pattern::Assertion(assertion) => _ = self.push(Instruction::Assert(*assertion)),
            Pattern::BackReference(number) => {
                self.referenced |= 1 << number;
                self.push(Instruction::BackReference(*number));
            }
            Pattern::Group(10.., body) => self.compile(body)?,
            Pattern::Group(number, body) => {
                self.push(Instruction::Open(number - 1));
                self.compile(body)?;
                self.push(Instruction::Close { group: number - 1, is_optional: false });
            }
            Pattern::Sequence(items) => items.iter().try_for_each(|it| self.compile(it))?,
            Pattern::Alternatives(items) => self.compile_alternatives(items)?,
            Pattern::Repeat { body, least, most } => self.compile_repeat(body, *least, *most)?,
        }
        Ok(())
    }

    fn compile_alternatives(&mut self, items: &'p [Pattern]) -> Result<(), Exhausted> {
        let mut exits = Vec::new();
        for item in &items[..items.len() - 1] {
            let fork = self.push(Instruction::Jump(0));
            self.compile(item)?;
            exits.push(self.push(Instruction::Jump(0)));
            self.instructions[fork] = Instruction::Fork(fork + 1, self.instructions.len());
        }
        self.compile(&items[items.len() - 1])?;
        let end = Instruction::Jump(self.instructions.len());
        exits.into_iter().for_each(|exit| self.instructions[exit] = end);
        Ok(())
    }

    fn compile_repeat(
        &mut self,
        body: &'p Pattern,
        least: u32,
        most: Option<u32>,
    ) -> Result<(), Exhausted> {
        let (mut skips, mut last_start) = (Vec::new(), 0);
        for round in 0..most.unwrap_or(least.max(1)) {
            if round >= least {
                skips.push(self.push(Instruction::Jump(0)));
            }
            last_start = self.instructions.len();
            self.compile(body)?;
            if let (Pattern::Group(..10, _), Some(Instruction::Close { is_optional, .. })) =
                (body, self.instructions.last_mut())
            {
                *is_optional = round >= least;
            }
        }
        if most.is_none() {
            self.push(Instruction::Fork(last_start, self.instructions.len() + 1));
        }
        let end = self.instructions.len();
        skips.into_iter().for_each(|at| self.instructions[at] = Instruction::Fork(at + 1, end));
        Ok(())
    }

    /// Of the paths that get furthest from `start`, the first.
    fn longest(
        &mut self,
        text: &str,
        start: usize,
        seen: &mut FxHashSet<Thread>,
    ) -> Result<Option<Thread>, Exhausted> {
        let mut best: Option<Thread> = None;
        let mut pending = vec![Thread {
            counter: 0,
            offset: start as u16,
            saved: [[UNSET; 2]; 9],
            opened: [UNSET; 9],
        }];
        while let Some(mut thread) = pending.pop() {
            self.budget.spend(1)?;
            let Some(&instruction) = self.instructions.get(thread.counter) else {
                best = best.filter(|it| it.offset >= thread.offset).or(Some(thread));
                if usize::from(thread.offset) == text.len() {
                    break;
                }
                continue;
            };
            thread.counter += 1;
            let (before, rest) = text.split_at(thread.offset.into());
            let consumed = match instruction {
                Instruction::Character(set) => {
                    self.budget.spend(set.ranges.len() / 16)?;
                    rest.chars().next().filter(|&it| set.contains(it)).map(char::len_utf8)
                }
                Instruction::Assert(assertion) => holds(assertion, before, rest).then_some(0),
                Instruction::BackReference(number) => {
                    thread.group(number, text).filter(|it| rest.starts_with(it)).map(str::len)
                }
                Instruction::Open(group) => {
                    thread.opened[group] = thread.offset;
                    Some(0)
                }
                Instruction::Close { group, is_optional } => {
                    let start = thread.opened[group];
                    if !is_optional || start < thread.offset || thread.saved[group][0] == UNSET {
                        thread.saved[group] = [start, thread.offset];
                    }
                    Some(0)
                }
                Instruction::Jump(target) => {
                    thread.counter = target;
                    Some(0)
                }
                Instruction::Fork(first, second) => seen.insert(self.state(thread)).then(|| {
                    pending.push(Thread { counter: second, ..thread });
                    thread.counter = first;
                    0
                }),
            };
            pending
                .extend(consumed.map(|it| Thread { offset: thread.offset + it as u16, ..thread }));
        }
        Ok(best)
    }

    /// What decides the future of a thread: only the groups that are referred to count.
    fn state(&self, mut thread: Thread) -> Thread {
        for number in (1..=9).filter(|number| self.referenced & (1 << number) == 0) {
            (thread.saved[number - 1], thread.opened[number - 1]) = ([UNSET; 2], UNSET);
        }
        thread
    }
}

fn holds(assertion: Assertion, before: &str, after: &str) -> bool {
    let follows_word = before.ends_with(is_word_character);
    let precedes_word = after.starts_with(is_word_character);
    match assertion {
        Assertion::Start => before.is_empty(),
        Assertion::End => after.is_empty(),
        Assertion::WordStart => !follows_word && precedes_word,
        Assertion::WordEnd => follows_word && !precedes_word,
        Assertion::Boundary => follows_word != precedes_word,
        Assertion::NoBoundary => follows_word == precedes_word,
    }
}
