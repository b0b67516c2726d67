//! The visitor that checks the steps of one block, and lists what they declare.

use exprls_syntax::asterisk::MALFORMED_LINE;
use exprls_syntax::{Block, SyntaxError, SyntaxNode, TextRange};

use super::{Check, NearMisses, OnlyIf, Pending, RULES, lines, versions};
use crate::Finding;
use crate::asterisk::Host;
use crate::asterisk::catalog::{self, Behaviour};
use crate::asterisk::flow::walk::Visitor;
use crate::asterisk::flow::{Flow, Mark, Place, Section};
use crate::asterisk::index::item::{Destination, Item, Setting};
use crate::asterisk::lower::dialplan::Statement;
use crate::asterisk::lower::step::{Action, Assignment, Placed, Storing};
use crate::asterisk::lower::text::Span;
use crate::asterisk::program::{ItemRanges, Output};

pub(crate) struct Checker<'a> {
    block: SyntaxNode,
    source: &'a str,
    /// In order, each with whether a step has dealt with it.
    errors: Vec<(&'a SyntaxError, bool)>,
    near_misses: &'a mut NearMisses,
    output: Output,
    /// The line has been found faulty as a whole.
    is_line_faulty: bool,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(
        block: &'a Block,
        source: &'a str,
        near_misses: &'a mut NearMisses,
    ) -> Checker<'a> {
        let mut errors: Vec<_> = block.errors().iter().map(|it| (it, false)).collect();
        errors.sort_by_key(|it| it.0.range.start());
        Checker {
            block: block.syntax(),
            source,
            errors,
            near_misses,
            output: Output::default(),
            is_line_faulty: false,
        }
    }

    pub(crate) fn finish(mut self) -> Output {
        for (error, _) in self.errors.iter().filter(|it| !it.1) {
            let finding = Finding::from_syntax((*error).clone(), RULES);
            let only_if =
                if error.code == MALFORMED_LINE { OnlyIf::NoTemplate } else { OnlyIf::Always };
            self.output.findings.push(Pending { finding, only_if });
        }
        self.output.items.shrink_to_fit();
        self.output.ranges.shrink_to_fit();
        self.output
    }

    fn report(&mut self, finding: Option<Finding>, only_if: OnlyIf) {
        self.output.findings.extend(finding.map(|finding| Pending { finding, only_if }));
    }

    fn push(&mut self, item: Item, name: TextRange, whole: TextRange) {
        self.output.items.push(item);
        self.output.ranges.push(ItemRanges { name, whole });
    }

    fn declare_actions(&mut self, step: Placed, is_readable: bool) {
        let (whole, is_line) = (step.step.range, step.line.is_some());
        for (position, action) in step.actions().enumerate() {
            match action {
                Action::Jump(jump) => {
                    let parts = [jump.context, jump.extension, jump.priority].into_iter().flatten();
                    if let Some(range) = parts.map(Span::range).reduce(TextRange::cover) {
                        let destination = Destination {
                            is_doubtful: !is_readable,
                            arguments: given_arguments(step),
                            ..Destination::of(&jump)
                        };
                        self.push(Item::Jump(Box::new(destination)), range, whole);
                    }
                }
                Action::Application(name, _) if step.host == Host::Ael && position == 0 => {
                    self.push(
                        Item::Call { name: name.text.into(), arguments: None },
                        name.range(),
                        whole,
                    );
                }
                Action::CallAelMacro(name, count) if is_readable => {
                    self.push(
                        Item::Call { name: name.text.into(), arguments: Some(count as u32) },
                        name.range(),
                        whole,
                    );
                }
                Action::Application(name, Some(it)) if is_line && it.entry.name == "While" => {
                    self.push(Item::While, name.range(), whole)
                }
                Action::Application(name, Some(it)) if is_line && it.entry.name == "EndWhile" => {
                    self.push(Item::EndWhile, name.range(), whole)
                }
                Action::PassQuotes => {
                    self.push(
                        Item::Write { name: "ARG1".into(), is_quoted: true, is_update: false },
                        whole,
                        whole,
                    );
                }
                Action::Assign(assignment) => self.declare_assignment(step, assignment),
                Action::Application(_, it)
                    if it.is_none_or(|it| {
                        matches!(it.entry.name, "Return" | "AGI" | "WaitExten" | "BackGround")
                    }) =>
                {
                    self.push(Item::MayLeave, whole, whole)
                }
                _ => {}
            }
        }
        versions::uses(step, |name, versions, place| {
            self.push(Item::NotInAll(name, versions), place.range(), whole)
        });
        let read =
            step.references().map(|it| read_argument(it.subject)).fold(0, |all, it| all | it);
        if read != 0 {
            self.push(Item::ReadsArguments(read), whole, whole);
        }
    }

    fn declare_assignment(&mut self, step: Placed, assignment: Assignment<Span>) {
        let Some(name) = assignment.name.literal() else { return };
        let (value, range) = (assignment.value.map_or("", |it| it.text), assignment.name.range());
        let keeps_quotes = matches!(assignment.storing, Storing::Verbatim | Storing::Global);
        let is_quoted = keeps_quotes && (value.starts_with('"') || value.contains("?\""));
        let is_update =
            step.references().any(|it| it.variable() == Some(name)) && !value.contains("IF(");
        self.push(Item::Write { name: name.into(), is_quoted, is_update }, range, step.step.range);
        if assignment.storing == Storing::Global && step.host == Host::Ael {
            let global = Setting {
                key: name.into(),
                value: value.into(),
                is_append: false,
                may_be_global: true,
            };
            self.push(Item::Setting(Box::new(global)), range, step.step.range);
        }
    }
}

/// A bit for each argument of a `Gosub` that is not empty.
fn given_arguments(step: Placed) -> u32 {
    let is_gosub = step.application().is_some_and(|it| it.behaviour == Behaviour::Gosub);
    let list = step.arguments().filter(|_| is_gosub).and_then(|it| it.call().1);
    let all = list.into_iter().flat_map(|it| it.arguments(b',')).zip(0..u32::BITS);
    all.fold(0, |bits, (argument, position)| {
        bits | u32::from(!argument.text.is_empty()) << position
    })
}

/// The bit of the argument that `${subject}` reads. All of them, if it may read one that it does not name outright.
fn read_argument(subject: Span) -> u32 {
    let number =
        subject.text.strip_prefix("ARG").and_then(|it| it.parse::<u32>().ok()?.checked_sub(1));
    number.and_then(|it| 1u32.checked_shl(it)).unwrap_or_else(|| {
        if subject.text.starts_with("ARG") || subject.text.contains("(ARG") { !0 } else { 0 }
    })
}

impl Visitor for Checker<'_> {
    fn declare(&mut self, item: Item, ranges: ItemRanges, _: &Place) {
        self.push(item, ranges.name, ranges.whole);
    }

    fn line(&mut self, line: &Statement, before: &Place) {
        self.is_line_faulty = false;
        match line {
            Statement::Priority(_)
                if matches!(before.section, Section::General | Section::Globals) => {}
            Statement::Priority(line) => {
                let finding = lines::check_step(self.source, line);
                self.is_line_faulty = finding.is_some();
                self.report(finding, OnlyIf::Always);
            }
            Statement::Header(header) => {
                self.report(lines::check_header(self.source, header), OnlyIf::Always)
            }
            Statement::Include(include) => {
                self.report(lines::check_hash_line(self.source, include), OnlyIf::NoTemplate)
            }
            _ => {}
        }
    }

    fn extension(&mut self, name: Span) {
        self.report(lines::check_pattern(name), OnlyIf::Always);
    }

    fn parameter(&mut self, name: Span) {
        self.push(
            Item::Write { name: name.text.into(), is_quoted: false, is_update: false },
            name.range(),
            name.range(),
        );
    }

    fn step(&mut self, step: Placed, flow: &mut Flow) {
        self.output.steps += 1;
        let range = step.step.range;
        let position = |offset| self.errors.partition_point(|it| it.0.range.start() < offset);
        let (first, last) = (position(range.start()), position(range.end()));
        let errors: Vec<&SyntaxError> = self.errors[first..last].iter().map(|it| it.0).collect();
        self.errors[first..last].iter_mut().for_each(|it| it.1 = true);

        let (findings, near_misses) = (&mut self.output.findings, &mut *self.near_misses);
        let mut check = Check { step, block: &self.block, flow, findings, near_misses };
        let is_readable = !self.is_line_faulty && check.step(&errors);
        self.declare_actions(step, is_readable);
        let is_unset =
            |name: &str| flow.mark(name) != Some(Mark::Filled) && !catalog::is_supplied(name);
        let reads =
            step.references().filter(|it| is_readable && it.variable().is_some_and(is_unset));
        self.output.reads.extend(reads.map(|it| it.name.range()));
        flow.run(step, &|_| None);
    }
}
