//! What a dialplan line or an AEL statement does, in terms that both hosts share.

use exprls_syntax::asterisk::Line;
use exprls_syntax::{SyntaxNode, TextRange};

use super::span::{PieceKind, Reference, Span};
use crate::asterisk::Host;
use crate::asterisk::catalog::{self, Application, Behaviour, Effect};

/// How deep `ExecIf` and its kin are followed into each other.
const MAX_NESTING: u32 = 8;

pub(crate) struct Statement<'t> {
    pub(crate) host: Host,
    /// The text that the offsets count from.
    pub(crate) source: &'t str,
    pub(crate) node: SyntaxNode,
    pub(crate) text: Span<'t>,
    /// The parts of an `exten` or `same` line.
    pub(crate) line: Option<&'t Line>,
    /// Text that is substituted but is no expression.
    pub(crate) arguments: Option<Span<'t>>,
    /// Every `${ }`, outer before inner.
    pub(crate) references: Vec<Reference<'t>>,
    pub(crate) actions: Vec<Action<'t>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Action<'t> {
    Run(Span<'t>, Option<&'static Application>),
    Test(Test<'t>),
    Assign(Assignment<'t>),
    /// `Set(NAME(arguments)=value)`.
    WriteFunction(Reference<'t>),
    Jump(Jump<'t>),
    CallMacro(Span<'t>),
    /// An argument of a subroutine has quotes, which it keeps.
    PassQuotes,
    /// The statement can be reached from elsewhere, as the head of a loop can.
    Join,
    Change(&'static [&'static str]),
    ChangeAnything,
    /// The call never goes on to the next statement.
    Stop,
}

#[derive(Clone, Copy)]
pub(crate) struct Test<'t> {
    pub(crate) condition: Span<'t>,
    pub(crate) decision: Decision,
    /// For true and for false. `None` if no `?` follows the condition.
    pub(crate) branches: Option<[Option<Span<'t>>; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Decision {
    Goto,
    Gosub,
    Exec,
    /// The function `IF`.
    Choose,
    Loop,
    Block,
}

#[derive(Clone, Copy)]
pub(crate) struct Assignment<'t> {
    /// Without the underscores that make it inherited.
    pub(crate) name: Span<'t>,
    pub(crate) value: Option<Span<'t>>,
    pub(crate) storing: Storing,
    /// Whether the next statement is sure to read this value.
    pub(crate) is_certain: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storing {
    Verbatim,
    /// By `MSet`, which drops quotes.
    Unquoted,
    /// In AEL the value is an expression, and its result goes to `MSet`.
    Evaluated,
    /// The value is stored when the dialplan loads.
    Global,
}

/// A part that is left out means the place of the jump itself; for the priority, the first.
#[derive(Clone, Copy)]
pub(crate) struct Jump<'t> {
    pub(crate) context: Option<Span<'t>>,
    pub(crate) extension: Option<Span<'t>>,
    pub(crate) priority: Option<Span<'t>>,
}

impl<'t> Jump<'t> {
    /// Old dialplans, and AEL, may separate the parts with `|`.
    pub(crate) fn to(target: Span<'t>) -> Jump<'t> {
        let separator = if target.cut(b',').1.is_some() { b',' } else { b'|' };
        let (first, rest) = target.cut(separator);
        let (context, extension, priority) = match rest.map(|it| it.cut(separator)) {
            None => (None, None, first),
            Some((second, None)) => (None, Some(first), second),
            Some((second, Some(third))) => (Some(first), Some(second), third.cut(separator).0),
        };
        let part = |part: Option<Span<'t>>| part?.trim().non_empty();
        Jump { context: part(context), extension: part(extension), priority: part(Some(priority)) }
    }
}

impl<'t> Test<'t> {
    pub(crate) fn whole(condition: Span<'t>, decision: Decision) -> Test<'t> {
        Test { condition, decision, branches: None }
    }

    /// Reads `condition?a:b`.
    pub(crate) fn with_branches(text: Span<'t>, decision: Decision) -> Test<'t> {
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

impl<'t> Statement<'t> {
    pub(crate) fn new(host: Host, source: &'t str, node: SyntaxNode) -> Statement<'t> {
        let (text, mut references) = (Span::at(source, node.text_range()), Vec::new());
        Reference::each(text, &mut |it| references.push(it));
        let actions = Vec::new();
        Statement { host, source, node, text, line: None, arguments: None, references, actions }
    }

    pub(crate) fn span(&self, range: TextRange) -> Span<'t> {
        Span::at(self.source, range)
    }

    /// Asterisk removes a block comment before it reads the line, which [`Span`] cannot do.
    pub(crate) fn is_interrupted(&self) -> bool {
        let text = self.arguments.filter(|_| self.host == Host::Dialplan).map_or("", |it| it.text);
        memchr::memchr_iter(b';', text.as_bytes()).any(|at| text[at..].starts_with(";--"))
    }

    pub(crate) fn application(&self) -> Option<&'static Application> {
        match self.actions.first() {
            Some(Action::Run(_, application)) => *application,
            _ => None,
        }
    }

    /// The conditions of its applications, and of each `IF` function.
    pub(crate) fn tests(&self) -> impl Iterator<Item = Test<'t>> {
        let own = self.actions.iter().filter_map(|action| match action {
            Action::Test(test) => Some(*test),
            _ => None,
        });
        let choices = self.references.iter().filter(|it| it.name.text == "IF");
        own.chain(
            choices.filter_map(|it| Some(Test::with_branches(it.arguments?, Decision::Choose))),
        )
    }

    /// The test whose whole condition is at `range`.
    pub(crate) fn test_of(&self, range: TextRange) -> Option<Test<'t>> {
        self.tests().find(|test| test.condition.trim().range() == range)
    }

    pub(crate) fn assignments(&self) -> impl Iterator<Item = &Assignment<'t>> {
        self.actions.iter().filter_map(|action| match action {
            Action::Assign(assignment) => Some(assignment),
            _ => None,
        })
    }

    pub(crate) fn add_call(&mut self, name: Span<'t>, arguments: Option<Span<'t>>) {
        self.arguments = arguments;
        if self.is_interrupted() {
            return self.actions.extend([Action::Join, Action::ChangeAnything]);
        }
        self.call(name, arguments.unwrap_or(name.from(name.text.len())), true, 0);
    }

    fn call(&mut self, name: Span<'t>, arguments: Span<'t>, is_certain: bool, depth: u32) {
        let application = catalog::application(name.text).filter(|_| depth < MAX_NESTING);
        self.actions.push(Action::Run(name, application));
        let nested = |this: &mut Self, call: Span<'t>, is_certain| {
            let (name, arguments) = call.call();
            let arguments = arguments.unwrap_or(name.from(name.text.len()));
            this.call(name.trim(), arguments, is_certain, depth + 1);
        };
        let stop = is_certain.then_some(Action::Stop);
        match application.map_or(Behaviour::Anything, |it| it.behaviour) {
            Behaviour::Logs => {}
            Behaviour::Sets(names) => self.actions.push(Action::Change(names)),
            Behaviour::Anything | Behaviour::Joins => self.actions.push(Action::ChangeAnything),
            Behaviour::Ends => self.actions.extend(stop),
            Behaviour::Set => self.pair(arguments, Storing::Verbatim, is_certain),
            Behaviour::MSet => {
                arguments
                    .arguments(b',')
                    .for_each(|it| self.pair(it, Storing::Unquoted, is_certain));
            }
            Behaviour::Fills(_) if arguments.text.contains('|') => {
                self.actions.push(Action::ChangeAnything);
            }
            Behaviour::Fills(status) => {
                self.assign(arguments.cut_argument(b',').0, None, Storing::Unquoted, false);
                self.actions.push(Action::Change(status));
            }
            Behaviour::Goto => {
                self.actions.push(Action::Jump(Jump::to(arguments)));
                self.actions.extend(stop);
            }
            behaviour @ (Behaviour::GotoIf | Behaviour::GotoIfTime) => {
                let test = Test::with_branches(arguments, Decision::Goto);
                self.actions.extend((behaviour == Behaviour::GotoIf).then_some(Action::Test(test)));
                self.actions.extend(test.taken().map(|it| Action::Jump(Jump::to(it))));
                let is_filled = |it: &Span| it.pieces().any(|it| it.kind == PieceKind::Literal);
                self.actions.extend(stop.filter(|_| test.taken().filter(is_filled).count() == 2));
            }
            Behaviour::Gosub => self.subroutine(arguments),
            Behaviour::GosubIf => {
                let test = Test::with_branches(arguments, Decision::Gosub);
                self.actions.extend([Action::Test(test), Action::ChangeAnything]);
                test.taken().for_each(|it| self.subroutine(it));
            }
            Behaviour::Exec => nested(self, arguments, is_certain),
            Behaviour::TryExec => {
                nested(self, arguments, false);
                self.actions.push(Action::ChangeAnything);
            }
            Behaviour::ExecIf => {
                let test = Test::with_branches(arguments, Decision::Exec);
                let (condition, old_form) = test.condition.cut(b',');
                if old_form.is_some() || test.branches.is_none() {
                    let test = Test::whole(condition.cut(b'|').0, Decision::Block);
                    return self.actions.extend([Action::Test(test), Action::ChangeAnything]);
                }
                self.actions.push(Action::Test(test));
                test.taken().for_each(|it| nested(self, it, false));
            }
            Behaviour::ExecIfTime => match arguments.cut(b'?').1 {
                Some(call) => nested(self, call, false),
                None => self.actions.push(Action::ChangeAnything),
            },
            Behaviour::Macro => {
                let name = arguments.cut(b',').0.cut(b'|').0;
                self.actions.extend([Action::CallMacro(name), Action::ChangeAnything]);
            }
            Behaviour::MacroIf => {
                let test = Test::with_branches(arguments, Decision::Gosub);
                self.actions.extend([Action::Test(test), Action::ChangeAnything]);
            }
            Behaviour::If => {
                self.actions.push(Action::Test(Test::whole(arguments, Decision::Block)))
            }
            behaviour @ (Behaviour::While | Behaviour::ElseIf) => {
                let decision =
                    if behaviour == Behaviour::While { Decision::Loop } else { Decision::Block };
                self.actions.extend([Action::Join, Action::Test(Test::whole(arguments, decision))]);
            }
        }
    }

    fn subroutine(&mut self, target: Span<'t>) {
        let (target, arguments) = target.call();
        self.actions.extend([Action::Jump(Jump::to(target)), Action::ChangeAnything]);
        self.actions
            .extend(arguments.filter(|it| it.text.contains('"')).map(|_| Action::PassQuotes));
    }

    fn pair(&mut self, pair: Span<'t>, storing: Storing, is_certain: bool) {
        let (name, value) = pair.cut(b'=');
        self.assign(name, value, storing, is_certain);
    }

    pub(crate) fn assign(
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
            return self.actions.push(variable(name, value, is_certain));
        };
        let reference =
            Reference { subject: name, name: function, arguments: Some(arguments), slice: None };
        self.actions.push(Action::WriteFunction(reference));
        match function.text {
            "LOCAL" => self.actions.push(variable(arguments, value, is_certain)),
            // Another call may change a global at any time.
            "GLOBAL" => self.actions.push(variable(arguments, value, false)),
            "ARRAY" if !arguments.text.contains("ARRAY(") => {
                arguments.arguments(b',').for_each(|it| self.assign(it, None, storing, false));
            }
            other => self.actions.push(match catalog::function(other).map(|it| it.effect) {
                Some(Effect::Sets(names)) => Action::Change(names),
                Some(Effect::ChangesNamed) => variable(arguments.cut(b',').0, None, false),
                _ => Action::ChangeAnything,
            }),
        }
    }
}
