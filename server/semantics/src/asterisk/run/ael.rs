//! Turns an extension or a macro of AEL into instructions, with the priorities that Asterisk gives them.
//! The numbers matter, because a call that runs past the last one goes on in any other pattern that matches.

use exprls_syntax::{TextRange, TextSize};

use super::routine::{Instruction, Operation, Routine};
use crate::asterisk::index::ItemId;
use crate::asterisk::lower::Lowered;
use crate::asterisk::lower::ael::{Branch, Form, Loop, MACRO_BODY, Object, ObjectKind, Statement};
use crate::asterisk::lower::include::IncludeKind;
use crate::asterisk::lower::step::{Action, Step};
use crate::asterisk::lower::text::Span;
use crate::asterisk::program::Dialplan;
use crate::program::FileId;
use crate::run::trace::StepKind;

/// Asterisk makes an extension of each case. We give cases priorities above all real ones instead.
pub(super) const FIRST_CASE: u64 = 1 << 40;
const CASES_OF_ONE_EXTENSION: u64 = 1 << 24;
/// Bounds an extension whose files include each other many times over.
const MAX_INSTRUCTIONS: usize = 1_000_000;

/// A statement's block.
#[derive(Clone, Copy)]
struct Source<'a> {
    file: FileId,
    text: &'a str,
    start: TextSize,
}

/// The jumps that wait to learn where a loop or a `switch` ends.
#[derive(Default)]
struct Exits {
    breaks: Vec<u64>,
    continues: Vec<u64>,
}

struct Compiler<'a> {
    dialplan: &'a Dialplan,
    routine: Routine,
    next: u64,
    /// Where the cases of the next `switch` go.
    next_case: u64,
    exits: Exits,
    cases: Vec<(Option<String>, u64)>,
    has_switch: bool,
}

/// `item` declares the extension, which has this position in the index.
pub(super) fn compile(dialplan: &Dialplan, position: usize, item: ItemId) -> Routine {
    let checked = &dialplan.files[item.file];
    let whole = checked.ranges(item.position).whole;
    let Some((objects, source)) =
        block(dialplan, item.file, checked.parse.block_index(whole.start()))
    else {
        return Routine::default();
    };
    let Some(statement) = find(objects, whole - source.start) else { return Routine::default() };
    let compile = |has_switch| {
        let (routine, exits, cases) = Default::default();
        let next_case = FIRST_CASE + position as u64 * CASES_OF_ONE_EXTENSION;
        let mut compiler =
            Compiler { dialplan, routine, next: 1, next_case, exits, cases, has_switch };
        compiler.extension(statement, source);
        compiler
    };
    // A `switch` anywhere changes what stands before it too.
    let first = compile(false);
    if first.has_switch { compile(true).routine } else { first.routine }
}

fn block(dialplan: &Dialplan, file: FileId, position: usize) -> Option<(&[Statement], Source<'_>)> {
    let checked = &dialplan.files[file];
    let (Lowered::Ael(objects), text) = checked.lowered(position)? else { return None };
    Some((objects, Source { file, text, start: checked.parse.blocks()[position].range().start() }))
}

/// The macro, extension or `catch` at `range`.
fn find(statements: &[Statement], range: TextRange) -> Option<&Statement> {
    let statement =
        statements.get(statements.partition_point(|it| it.range.end() < range.end()))?;
    match &statement.form {
        Form::Object(object) if object.kind != ObjectKind::Macro || statement.range != range => {
            find(&object.body, range)
        }
        _ => (statement.range == range).then_some(statement),
    }
}

impl<'a> Compiler<'a> {
    fn extension(&mut self, statement: &'a Statement, source: Source<'a>) {
        let generate = |this: &mut Self, application: &str, arguments: String| {
            this.add(
                source,
                statement.word,
                application,
                &arguments,
                Operation::Application(StepKind::Generated),
            );
        };
        match &statement.form {
            Form::Object(object) => {
                let Object { parameters, body, .. } = &**object;
                for (name, number) in parameters.iter().zip(1..) {
                    generate(
                        self,
                        "MSet",
                        format!("LOCAL({})=${{ARG{number}}}", &source.text[*name]),
                    );
                }
                if self.has_switch {
                    generate(self, "MSet", "LOCAL(~~EXTEN~~)=${EXTEN}".into());
                    generate(self, "MSet", "LOCAL(~~EXTEN~~)=${~~EXTEN~~}".into());
                }
                self.statements(body, source);
                if body.last().is_none_or(|it| &source.text[it.word] != "return") {
                    generate(self, "Return", String::new());
                }
            }
            Form::Extension(name, body) | Form::Catch(name, body) => {
                self.next += u64::from(
                    source.text[TextRange::new(statement.range.start(), name.start())]
                        .contains("regexten"),
                );
                if self.has_switch {
                    generate(self, "MSet", "~~EXTEN~~=${EXTEN}".into());
                }
                self.statements(body, source);
                if self.routine.labels.values().any(|it| *it == self.next) {
                    self.add(source, statement.word, "", "", Operation::Pass);
                }
            }
            _ => {}
        }
    }

    /// Returns the priority of the instruction.
    fn add(
        &mut self,
        source: Source,
        range: TextRange,
        application: &str,
        arguments: &str,
        operation: Operation,
    ) -> u64 {
        let arguments = match self.has_switch
            && !matches!(operation, Operation::Application(StepKind::Generated))
        {
            true => {
                arguments.replace("${EXTEN}", "${~~EXTEN~~}").replace("${EXTEN:", "${~~EXTEN~~:")
            }
            false => arguments.into(),
        };
        let range = range + source.start;
        let place = self.dialplan.place_at(source.file, range.start());
        let instruction =
            Instruction { place, range, application: application.into(), arguments, operation };
        self.routine.instructions.insert(self.next, instruction);
        self.next += 1;
        self.next - 1
    }

    fn skip(&mut self, source: Source, range: TextRange) -> u64 {
        self.add(source, range, "", "", Operation::Skip { to: 0 })
    }

    /// Makes the jumps at `priorities` lead to the next instruction.
    fn land(&mut self, priorities: impl IntoIterator<Item = u64>) {
        priorities.into_iter().for_each(|it| self.aim(it, self.next));
    }

    fn aim(&mut self, priority: u64, target: u64) {
        use Operation::*;
        if let Some(Test { otherwise: to } | Skip { to }) =
            self.routine.instructions.get_mut(&priority).map(|it| &mut it.operation)
        {
            *to = target;
        }
    }

    fn statements(&mut self, statements: &'a [Statement], source: Source<'a>) {
        for statement in statements {
            if self.routine.instructions.len() >= MAX_INSTRUCTIONS {
                return self.give_up(
                    source,
                    statement,
                    "The extension is longer than exprls allows.",
                );
            }
            self.statement(statement, source);
        }
    }

    fn give_up(&mut self, source: Source, statement: &Statement, reason: &'static str) {
        self.add(source, statement.range, "", "", Operation::Unreadable(reason));
    }

    fn statement(&mut self, statement: &'a Statement, source: Source<'a>) {
        let range = statement.range;
        match &statement.form {
            Form::Object(object) => self.statements(&object.body, source),
            Form::Block(body) => self.statements(body, source),
            Form::Assignment(step) => {
                let text = Span::new(source.text, range, &step.substitutions);
                let (name, value) = text.cut_argument(b'=');
                let value = value.map_or("", |it| it.text.strip_suffix(';').unwrap_or(it.text));
                let arguments = match name
                    .text
                    .trim()
                    .strip_prefix("local")
                    .filter(|it| it.starts_with(char::is_whitespace))
                {
                    Some(name) => format!("LOCAL({})=$[{value}]", name.trim()),
                    None => format!("{}=$[{value}]", name.text.trim()),
                };
                self.add(
                    source,
                    range,
                    "MSet",
                    &arguments,
                    Operation::Application(StepKind::Written),
                );
            }
            Form::Call(step) | Form::Jump(step) => self.call(step, source),
            Form::Break(_) => {
                let jump = self.skip(source, range);
                self.exits.breaks.push(jump);
            }
            Form::Continue(_) => {
                let jump = self.skip(source, range);
                self.exits.continues.push(jump);
            }
            Form::Label(name) => {
                _ = self.routine.labels.entry(source.text[*name].into()).or_insert(self.next)
            }
            Form::Case(value) => {
                let mark = if &source.text[statement.word] == "pattern" { "_" } else { "" };
                self.cases.push((value.map(|it| format!("{mark}{}", &source.text[it])), self.next));
            }
            Form::Choice(branches) => self.choice(branches, source, range),
            Form::Loop(repetition) => self.repeat(repetition, source, statement),
            Form::Switch(head, body) => self.switch(head.as_ref(), body, source, range),
            Form::Include(include) => {
                let files = &self.dialplan.program.files[source.file].includes;
                let included = match &include.kind {
                    IncludeKind::File { path, .. } => {
                        files.get(path.as_str()).filter(|it| it.gap.is_none())
                    }
                    _ => None,
                };
                let Some(included) = included else {
                    return self.give_up(source, statement, "The included file is not here.");
                };
                let dialplan = self.dialplan;
                for &file in &included.files {
                    (0..)
                        .map_while(|it| block(dialplan, file, it))
                        .for_each(|(all, source)| self.statements(all, source));
                }
            }
            Form::Broken | Form::Unread => {
                self.give_up(source, statement, "exprls cannot read this statement.")
            }
            Form::Extension(..)
            | Form::Catch(..)
            | Form::Includes(_)
            | Form::Switches
            | Form::IgnorePattern => {}
        }
    }

    fn call(&mut self, step: &Step, source: Source) {
        let text = |range: TextRange| &source.text[range];
        let arguments = step.arguments.map_or("", text);
        let (application, arguments, kind) = match step.actions.first() {
            Some(Action::Application(name, _)) => {
                (text(*name), arguments.into(), StepKind::Written)
            }
            Some(Action::CallAelMacro(name, 0)) => {
                ("Gosub", format!("{},{MACRO_BODY},1", text(*name)), StepKind::Written)
            }
            Some(Action::CallAelMacro(name, _)) => {
                ("Gosub", format!("{},{MACRO_BODY},1({arguments})", text(*name)), StepKind::Written)
            }
            Some(Action::Jump(jump)) => {
                let parts = [
                    jump.context.map(text),
                    jump.extension.map(text),
                    Some(jump.priority.map_or("1", text)),
                ];
                (
                    "Goto",
                    parts.into_iter().flatten().collect::<Vec<_>>().join(","),
                    StepKind::Control,
                )
            }
            _ => ("Return", String::new(), StepKind::Written),
        };
        self.add(source, step.range, application, &arguments, Operation::Application(kind));
    }

    /// Returns the priority of the jump that is taken if the test fails.
    fn test(&mut self, head: &Step, source: Source) -> u64 {
        let (word, inside) = Span::new(source.text, head.range, &head.substitutions).call();
        let (word, inside) = (word.text.trim(), inside.map_or("", |it| it.text));
        if word == "ifTime" {
            self.add(source, head.range, word, inside, Operation::TimeTest);
            return self.skip(source, head.range);
        }
        let condition = match word {
            "random" => format!("$[${{RAND(0,99)}} < ({inside})]"),
            _ => format!("$[{inside}]"),
        };
        self.add(source, head.range, word, &condition, Operation::Test { otherwise: 0 })
    }

    fn choice(&mut self, branches: &'a [Branch], source: Source<'a>, range: TextRange) {
        let mut exits = Vec::new();
        for (position, branch) in branches.iter().enumerate() {
            let test = branch.test.as_ref().map(|it| self.test(it, source));
            self.statements(&branch.body, source);
            if test.is_some() {
                exits.push((position + 1 < branches.len()).then(|| self.skip(source, range)));
            }
            self.land(test);
        }
        for exit in exits.into_iter().rev() {
            self.land(exit);
            self.add(source, range, "", "", Operation::Pass);
        }
    }

    fn repeat(&mut self, repetition: &'a Loop, source: Source<'a>, statement: &Statement) {
        self.statements(&repetition.first, source);
        let range = repetition.test.as_ref().map_or(statement.word, |it| it.range);
        let condition =
            format!("$[{}]", repetition.test.as_ref().map_or("", |it| &source.text[it.range]));
        let test = self.add(
            source,
            range,
            &source.text[statement.word],
            &condition,
            Operation::Test { otherwise: 0 },
        );
        let outer = std::mem::take(&mut self.exits);
        self.statements(&repetition.body, source);
        let Exits { breaks, continues } = std::mem::replace(&mut self.exits, outer);
        self.land(continues);
        self.statements(&repetition.next, source);
        self.add(source, range, "", "", Operation::Skip { to: test });
        self.land(breaks.into_iter().chain([test]));
        self.add(source, range, "", "", Operation::Pass);
    }

    fn switch(
        &mut self,
        head: Option<&Step>,
        body: &'a [Statement],
        source: Source<'a>,
        range: TextRange,
    ) {
        self.has_switch = true;
        let value = head.and_then(|it| it.arguments).map_or("", |it| &source.text[it]);
        let start =
            self.add(source, head.map_or(range, |it| it.range), "switch", value, Operation::Pass);
        // The cases of a `switch` within a case simply follow it.
        let is_outermost = start < FIRST_CASE;
        if is_outermost {
            self.next = self.next_case;
        }
        let outer = (std::mem::take(&mut self.exits.breaks), std::mem::take(&mut self.cases));
        self.statements(body, source);
        let last = self.skip(source, range);
        let (breaks, all) = (
            std::mem::replace(&mut self.exits.breaks, outer.0),
            std::mem::replace(&mut self.cases, outer.1),
        );
        if is_outermost {
            (self.next_case, self.next) = (self.next, start + 1);
        }
        let otherwise = all.iter().find(|it| it.0.is_none()).map_or(last, |it| it.1);
        let cases =
            all.into_iter().filter_map(|(name, priority)| Some((name?, priority))).collect();
        self.routine
            .instructions
            .entry(start)
            .and_modify(|it| it.operation = Operation::Switch { cases, otherwise });
        self.land(breaks.into_iter().chain([last]));
        self.add(source, range, "", "", Operation::Pass);
    }
}
