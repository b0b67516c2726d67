//! The visitor that checks the steps of one block, and lists what they declare.

use exprls_syntax::asterisk::MALFORMED_LINE;
use exprls_syntax::{Block, SyntaxError, SyntaxNode, TextRange};

use super::{Check, NearMisses, OnlyIf, Pending, RULES, lines, versions};
use crate::Finding;
use crate::asterisk::Host;
use crate::asterisk::catalog::{self, Application, Behaviour};
use crate::asterisk::flow::walk::Visitor;
use crate::asterisk::flow::{Flow, Mark, Place, Section};
use crate::asterisk::index::item::{Destination, Item, Setting, Written};
use crate::asterisk::lower::dialplan::Statement;
use crate::asterisk::lower::step::{Action, Assignment, Placed, Storing};
use crate::asterisk::lower::text::{Span, Substitution};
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

    fn declare_actions(&mut self, step: Placed, flow: &Flow, is_readable: bool) {
        let whole = step.step.range;
        for (position, action) in step.actions().enumerate() {
            if let Action::Application(name, application) = action {
                self.declare_application(step, name, application);
            }
            match action {
                Action::Jump(jump) => {
                    let parts = [jump.context, jump.extension, jump.priority].into_iter().flatten();
                    if let Some(range) = parts.map(Span::range).reduce(TextRange::cover) {
                        let mut destination = Destination {
                            is_doubtful: !is_readable,
                            arguments: given_arguments(step),
                            ..Destination::of(&jump)
                        };
                        if flow.has_dialled_locally {
                            destination.statuses =
                                destination.statuses.get(..2).unwrap_or_default();
                        }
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
                Action::CallMacro(name)
                    if is_readable && name.literal().is_some_and(|it| !it.is_empty()) =>
                {
                    self.push(
                        Item::Jump(Box::new(Destination::of_macro(name.text))),
                        name.range(),
                        whole,
                    )
                }
                Action::PassQuotes => {
                    let facts = Written { is_quoted: true, ..Written::ANYHOW };
                    self.push(Item::Write { name: "ARG1".into(), facts }, whole, whole);
                }
                Action::Assign(assignment) => self.declare_assignment(step, assignment),
                _ => {}
            }
        }
        versions::uses(step, |name, versions, place| {
            self.push(Item::NotInAll(name, versions), place.range(), whole)
        });
        let (mut read, mut tested) = (0, 0);
        for reference in step.references() {
            let bits = read_argument(reference.subject);
            let is_around = |it: &Substitution| {
                it.range.contains_range(reference.subject.range())
                    && it.reference.is_none_or(|it| it.arguments.is_some())
            };
            let is_tested = || {
                step.step.substitutions.iter().any(is_around)
                    || step.tests().any(|it| it.condition.range().contains(reference.name.start))
                    || step.assignments().next().is_some()
                    || step.application().is_none_or(|it| {
                        matches!(
                            it.behaviour,
                            Behaviour::Logs
                                | Behaviour::Gosub
                                | Behaviour::GosubIf
                                | Behaviour::Macro
                                | Behaviour::ExecIf
                        )
                    })
            };
            (read, tested) =
                (read | bits, if bits != 0 && is_tested() { tested | bits } else { tested });
        }
        if read != 0 {
            self.push(Item::ReadsArguments { read, tested }, whole, whole);
        }
    }

    fn declare_application(&mut self, step: Placed, name: Span, application: Option<&Application>) {
        let block = application.and_then(Application::block).filter(|_| step.line.is_some());
        let is_script = application
            .is_none_or(|it| matches!(it.behaviour, Behaviour::Anything | Behaviour::TakesOver));
        let items = [
            block.map(|it| Item::Block(it.0, it.1)),
            application.is_none_or(Application::may_leave).then_some(Item::MayLeave),
            application.filter(|it| it.entry.name == "Return").map(|_| Item::Return),
            is_script.then_some(Item::RunsScript),
        ];
        items.into_iter().flatten().for_each(|it| self.push(it, name.range(), step.step.range));
    }

    fn declare_assignment(&mut self, step: Placed, assignment: Assignment<Span>) {
        let Some(name) = assignment.name.literal() else { return };
        let (value, range) = (assignment.value.map_or("", |it| it.text), assignment.name.range());
        let keeps_quotes = matches!(assignment.storing, Storing::Verbatim | Storing::Global);
        let is_quoted = keeps_quotes && (value.starts_with('"') || value.contains("?\""));
        let is_update =
            step.references().any(|it| it.variable() == Some(name)) && !value.contains("IF(");
        let before = &step.source[..range.start().into()];
        let facts = Written {
            is_fresh: !is_update,
            is_quoted,
            is_shared: assignment.storing == Storing::Global
                || before.ends_with('_')
                || before.ends_with("GLOBAL("),
            may_be_number: assignment.value.is_none_or(may_be_number)
                || assignment.storing == Storing::Evaluated,
            is_denial: ["no", "false", "off", "n"]
                .iter()
                .any(|it| it.eq_ignore_ascii_case(value.trim())),
        };
        self.push(Item::Write { name: name.into(), facts }, range, step.step.range);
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

/// Whether the value is a number, or comes from an expression, a function or a caller.
fn may_be_number(value: Span) -> bool {
    let is_computed = value.has_expression()
        || value.references().any(|it| it.arguments.is_some() || it.name.text.starts_with("ARG"));
    is_computed
        || value.text.is_empty()
        || value.text.trim_start_matches([' ', '-']).starts_with(|it: char| it.is_ascii_digit())
}

/// A bit for each argument of a `Gosub` that is not empty.
fn given_arguments(step: Placed) -> Option<u32> {
    step.application().filter(|it| it.behaviour == Behaviour::Gosub)?;
    let list = step.arguments()?.call().1;
    let all = list.into_iter().flat_map(|it| it.arguments(b',')).zip(0..u32::BITS);
    Some(all.fold(0, |bits, (argument, position)| {
        bits | u32::from(!argument.text.is_empty()) << position
    }))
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
        self.report(
            lines::check_pattern(name).or_else(|| super::matching::wildcard_letter(name)),
            OnlyIf::Always,
        );
    }

    fn parameter(&mut self, name: Span) {
        self.push(
            Item::Write { name: name.text.into(), facts: Written::ANYHOW },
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
        self.declare_actions(step, flow, is_readable);
        let is_unset = |name: &str| {
            flow.mark(name) != Some(Mark::Filled) && !catalog::is_set_by_asterisk(name)
        };
        let reads =
            step.references().filter(|it| is_readable && it.variable().is_some_and(is_unset));
        self.output.reads.extend(reads.map(|it| it.name.range()));
        flow.run(step, &|_| None);
    }
}
