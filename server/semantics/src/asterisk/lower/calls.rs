//! Works out what the call of an application does, from its arguments and the catalogue.

use exprls_syntax::TextRange;

use super::step::{Action, Assignment, Decision, Jump, JumpKind, Storing, Test};
use super::text::{PieceKind, Reference, Span};
use crate::asterisk::catalog::{self, Application, Behaviour, Effect};

/// How deep `ExecIf` and its kin are followed into each other.
const MAX_NESTING: u32 = 8;

pub(super) struct StepBuilder<'t> {
    /// The whole step.
    pub(super) text: Span<'t>,
    pub(super) is_interrupted: bool,
    pub(super) arguments: Option<TextRange>,
    pub(super) actions: Vec<Action<TextRange>>,
}

impl<'t> Jump<Span<'t>> {
    /// Old dialplans, and AEL, may separate the parts with `|`.
    pub(crate) fn to(kind: JumpKind, target: Span<'t>) -> Self {
        Jump::split(kind, target, if target.cut(b',').1.is_some() { b',' } else { b'|' })
    }

    fn split(kind: JumpKind, target: Span<'t>, separator: u8) -> Self {
        let (first, rest) = target.cut(separator);
        let (context, extension, priority) = match rest.map(|it| it.cut(separator)) {
            None => (None, None, first),
            Some((second, None)) => (None, Some(first), second),
            Some((second, Some(third))) => (Some(first), Some(second), third.cut(separator).0),
        };
        let part = |part: Option<Span<'t>>| part?.trim().non_empty();
        Jump {
            kind,
            context: part(context),
            extension: part(extension),
            priority: part(Some(priority)),
        }
    }
}

impl<'t> Test<Span<'t>> {
    pub(super) fn whole(condition: Span<'t>, decision: Decision) -> Self {
        Test { condition, decision, branches: None }
    }

    /// Reads `condition?a:b`.
    pub(crate) fn with_branches(text: Span<'t>, decision: Decision) -> Self {
        let cut = if decision == Decision::Goto { Span::cut } else { Span::cut_argument };
        let (condition, rest) = cut(text, b'?');
        let branches = rest.map(|it| cut(it, b':')).map(|(yes, no)| [Some(yes), no]);
        let branches = branches.map(|it| it.map(|branch| branch?.trim().non_empty()));
        Test { condition, decision, branches }
    }

    fn taken(&self) -> impl Iterator<Item = Span<'t>> + use<'t> {
        self.branches.into_iter().flatten().flatten()
    }
}

impl<'t> StepBuilder<'t> {
    pub(super) fn span(&self, range: TextRange) -> Span<'t> {
        let relative = range - self.text.start;
        self.text.to(relative.end().into()).from(relative.start().into())
    }

    pub(super) fn add(&mut self, action: Action<Span>) {
        self.actions.push(action.map(Span::range));
    }

    pub(super) fn add_call(&mut self, name: TextRange, arguments: Option<TextRange>) {
        self.arguments = arguments;
        if self.is_interrupted {
            return self.actions.extend([Action::Join, Action::ChangeAnything]);
        }
        let arguments = self.span(arguments.unwrap_or(TextRange::empty(name.end())));
        self.call(self.span(name), arguments, true, 0);
    }

    /// Adds the test of each `IF` function.
    pub(super) fn add_choices(&mut self) {
        for arguments in
            self.text.references().filter(|it| it.name.text == "IF").filter_map(|it| it.arguments)
        {
            self.add(Action::Test(Test::with_branches(arguments, Decision::Choose)));
        }
    }

    fn call(&mut self, name: Span<'t>, arguments: Span<'t>, is_certain: bool, depth: u32) {
        let application = catalog::application(name.text).filter(|_| depth < MAX_NESTING);
        self.add(Action::Application(name, application));
        let nested = |this: &mut Self, call: Span<'t>, is_certain| {
            let (name, arguments) = call.call();
            let arguments = arguments.unwrap_or(name.from(name.text.len()));
            this.call(name.trim(), arguments, is_certain, depth + 1);
        };
        let stop = is_certain.then_some(Action::Stop);
        match application.map_or(Behaviour::Anything, |it| it.behaviour) {
            Behaviour::Logs => {}
            // A routine or a script may run, or an option name a variable.
            Behaviour::Sets(_) if application.is_some_and(|it| may_run_more(it, arguments)) => {
                self.routines(
                    arguments
                        .arguments(b',')
                        .nth(1)
                        .filter(|_| !name.text.eq_ignore_ascii_case("MixMonitor")),
                );
                self.add(Action::ChangeAnything)
            }
            Behaviour::Sets(names) => self.add(Action::Change(names)),
            Behaviour::Anything | Behaviour::TakesOver | Behaviour::Joins => {
                self.add(Action::ChangeAnything)
            }
            Behaviour::Ends => self.actions.extend(stop),
            Behaviour::Set => self.pair(arguments, Storing::Verbatim, is_certain),
            Behaviour::MSet => {
                arguments
                    .arguments(b',')
                    .for_each(|it| self.pair(it, Storing::Unquoted, is_certain));
            }
            Behaviour::Fills(_) if arguments.text.contains('|') => self.add(Action::ChangeAnything),
            Behaviour::Fills(status) => {
                self.assign(arguments.cut_argument(b',').0, None, Storing::Unquoted, false);
                self.add(Action::Change(status));
            }
            Behaviour::Goto => {
                self.add(Action::Jump(Jump::to(JumpKind::Goto, arguments)));
                self.actions.extend(stop);
            }
            behaviour @ (Behaviour::GotoIf | Behaviour::GotoIfTime) => {
                let test = Test::with_branches(arguments, Decision::Goto);
                if behaviour == Behaviour::GotoIf {
                    self.add(Action::Test(test));
                }
                test.taken().for_each(|it| self.add(Action::Jump(Jump::to(JumpKind::Goto, it))));
                let is_filled = |it: &Span| it.pieces().any(|it| it.kind == PieceKind::Literal);
                self.actions.extend(stop.filter(|_| test.taken().filter(is_filled).count() == 2));
            }
            Behaviour::Gosub => self.subroutine(arguments),
            Behaviour::GosubIf => {
                let test = Test::with_branches(arguments, Decision::Gosub);
                self.test_and_change(test);
                test.taken().for_each(|it| self.subroutine(it));
            }
            // It substitutes its arguments a second time.
            Behaviour::Exec => nested(self, arguments, is_certain && !arguments.text.contains('$')),
            Behaviour::TryExec => {
                nested(self, arguments, false);
                self.add(Action::ChangeAnything);
            }
            Behaviour::ExecIf => {
                let test = Test::with_branches(arguments, Decision::Exec);
                let (condition, old_form) = test.condition.cut(b',');
                if old_form.is_some() || test.branches.is_none() {
                    return self
                        .test_and_change(Test::whole(condition.cut(b'|').0, Decision::Block));
                }
                self.add(Action::Test(test));
                test.taken().for_each(|it| nested(self, it, false));
            }
            Behaviour::ExecIfTime => match arguments.cut(b'?').1 {
                Some(call) => nested(self, call, false),
                None => self.add(Action::ChangeAnything),
            },
            Behaviour::Macro => {
                self.add(Action::CallMacro(arguments.cut(b',').0.cut(b'|').0));
                self.add(Action::ChangeAnything);
            }
            Behaviour::MacroIf => {
                self.test_and_change(Test::with_branches(arguments, Decision::Gosub))
            }
            Behaviour::If => self.add(Action::Test(Test::whole(arguments, Decision::Block))),
            behaviour @ (Behaviour::While | Behaviour::ElseIf) => {
                let decision =
                    if behaviour == Behaviour::While { Decision::Loop } else { Decision::Block };
                self.add(Action::Join);
                self.add(Action::Test(Test::whole(arguments, decision)));
            }
            Behaviour::Dial => self.dial(arguments),
            Behaviour::Redirect => {
                // A part that is left out means the place of the other channel, which we cannot know.
                let jump = arguments.cut(b',').1.map(|it| Jump::to(JumpKind::Later, it));
                jump.filter(|it| it.context.is_some())
                    .into_iter()
                    .for_each(|it| self.add(Action::Jump(it)));
                self.add(Action::ChangeAnything);
            }
        }
    }

    fn test_and_change(&mut self, test: Test<Span>) {
        self.add(Action::Test(test));
        self.add(Action::ChangeAnything);
    }

    fn dial(&mut self, arguments: Span<'t>) {
        let devices_text = arguments.cut_argument(b',').0;
        let devices = arguments.text.contains('@').then(|| devices_text.arguments(b'&'));
        for device in devices.into_iter().flatten() {
            if let (technology, Some(resource)) = device.cut(b'/')
                && technology.text.eq_ignore_ascii_case("Local")
                && let (extension, context @ Some(_)) = resource.cut(b'/').0.cut(b'|').0.cut(b'@')
            {
                self.add(Action::Jump(Jump {
                    kind: JumpKind::Local,
                    context,
                    extension: Some(extension),
                    priority: None,
                }));
            }
        }
        let options = arguments.arguments(b',').nth(2);
        self.routines(options);
        let may_run_routine = options.is_some_and(|it| it.text.contains(['(', '$']));
        // A `Local` channel can set our variables through `MASTER_CHANNEL`.
        let may_be_local = devices_text.text.starts_with('$')
            || devices_text.text.to_ascii_lowercase().contains("local/")
            || devices_text.text.contains("&$");
        self.add(if may_run_routine || may_be_local {
            Action::ChangeAnything
        } else {
            Action::Change(catalog::SET_BY_DIAL)
        });
    }

    /// Adds the targets among the options of `Dial` and its kin.
    fn routines(&mut self, options: Option<Span<'t>>) {
        for (letter, argument) in
            options.filter(|it| it.text.contains('(')).map(Span::options).unwrap_or_default()
        {
            let (kind, target) = match (letter, argument) {
                (b'b', Some(target)) => (JumpKind::OnNewChannel, target),
                (b'B', Some(target)) => (JumpKind::Handler, target),
                (b'F', Some(target)) => (JumpKind::Later, target),
                (b'G', Some(target)) => (JumpKind::Both, target),
                (b'U', Some(target)) => {
                    let context = target.cut(b'^').0.non_empty();
                    self.add(Action::Jump(Jump {
                        kind: JumpKind::AfterAnswer,
                        context,
                        extension: None,
                        priority: None,
                    }));
                    continue;
                }
                _ => continue,
            };
            let target = target.call().0;
            let separator = if target.cut(b',').1.is_some() { b',' } else { b'^' };
            self.add(Action::Jump(Jump::split(kind, target, separator)));
        }
    }

    fn subroutine(&mut self, target: Span<'t>) {
        let (target, arguments) = target.call();
        self.add(Action::Jump(Jump::to(JumpKind::Gosub, target)));
        self.add(Action::ChangeAnything);
        self.actions
            .extend(arguments.filter(|it| it.text.contains('"')).map(|_| Action::PassQuotes));
    }

    fn pair(&mut self, pair: Span<'t>, storing: Storing, is_certain: bool) {
        let (name, value) = pair.cut(b'=');
        self.assign(name, value, storing, is_certain);
    }

    pub(super) fn assign(
        &mut self,
        name: Span<'t>,
        value: Option<Span<'t>>,
        storing: Storing,
        is_certain: bool,
    ) {
        let variable = |name: Span<'t>, value, is_certain| {
            let underscores = name.text.bytes().take(2).take_while(|&it| it == b'_').count();
            Action::Assign(Assignment { name: name.from(underscores), value, storing, is_certain })
        };
        let (function, Some(arguments)) = name.call() else {
            return self.add(variable(name, value, is_certain));
        };
        self.add(Action::WriteFunction(Reference {
            subject: name,
            name: function,
            arguments: Some(arguments),
            slice: None,
        }));
        match (function.text, value) {
            ("LOCAL", _) => self.add(variable(arguments, value, is_certain)),
            // Another call may change a global at any time.
            ("GLOBAL", _) => self.add(variable(arguments, value, false)),
            ("ARRAY", _) if !arguments.text.contains("ARRAY(") => {
                arguments.arguments(b',').for_each(|it| self.assign(it, None, storing, false));
            }
            ("CHANNEL", Some(target))
                if is_hangup_handler(arguments.text) && storing == Storing::Verbatim =>
            {
                let target = target.call().0.non_empty();
                target
                    .into_iter()
                    .for_each(|it| self.add(Action::Jump(Jump::to(JumpKind::Handler, it))));
            }
            (other, _) => self.add(match catalog::function(other).map(|it| it.effect) {
                Some(Effect::Sets(names)) => Action::Change(names),
                Some(Effect::ChangesNamed) => variable(arguments.cut(b',').0, None, false),
                _ => Action::ChangeAnything,
            }),
        }
    }
}

fn is_hangup_handler(item: &str) -> bool {
    ["push", "pop", "wipe"].iter().any(|it| {
        item.rsplit_once('_').is_some_and(|(start, end)| {
            start.eq_ignore_ascii_case("hangup_handler") && end.eq_ignore_ascii_case(it)
        })
    })
}

fn may_run_more(application: &Application, arguments: Span) -> bool {
    let options =
        || arguments.arguments(b',').nth(1).is_some_and(|it| it.text.contains(['(', '$']));
    match application.entry.name {
        "Queue" => options() || arguments.arguments(b',').count() > 5,
        "Page" | "MixMonitor" => options(),
        _ => false,
    }
}
