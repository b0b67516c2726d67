//! What a dialplan line or an AEL statement does, in terms that both hosts share.
//!
//! A step holds each `Part` of its text as a range. A [`Placed`] step gives them as [`Span`]s.

use exprls_syntax::asterisk::{EXPRESSION, IMPLICIT, Line, VARIABLE};
use exprls_syntax::kind::{CALL, COMMENT};
use exprls_syntax::{Element, TextRange};

use super::calls::StepBuilder;
use super::text::{Reference, Span, Substitution};
use crate::asterisk::Host;
use crate::asterisk::catalog::Application;

pub(crate) struct Step {
    pub(crate) range: TextRange,
    /// Text that is substituted but is no expression.
    pub(crate) arguments: Option<TextRange>,
    pub(crate) actions: Vec<Action<TextRange>>,
    /// Outer before inner.
    pub(crate) substitutions: Vec<Substitution>,
    /// The calls inside its expressions that have no `${ }`, such as `FLOOR(2.5)`.
    pub(crate) expression_calls: Vec<TextRange>,
    /// A block comment stands inside it. Asterisk removes that first, so the parts are not as they seem.
    pub(crate) is_interrupted: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Action<Part> {
    Application(Part, Option<&'static Application>),
    Test(Test<Part>),
    Assign(Assignment<Part>),
    /// `Set(NAME(arguments)=value)`.
    WriteFunction(Reference<Part>),
    Jump(Jump<Part>),
    /// The name that the application `Macro` is given.
    CallMacro(Part),
    /// `&name(arguments)` in AEL, with how many arguments there are.
    CallAelMacro(Part, usize),
    /// An argument of a subroutine has quotes, which it keeps.
    PassQuotes,
    /// The step can be reached from elsewhere, as the head of a loop can.
    Join,
    Change(&'static [&'static str]),
    ChangeAnything,
    /// The call never goes on to the next step.
    Stop,
}

#[derive(Clone, Copy)]
pub(crate) struct Test<Part> {
    pub(crate) condition: Part,
    pub(crate) decision: Decision,
    /// For true and for false. `None` if no `?` follows the condition.
    pub(crate) branches: Option<[Option<Part>; 2]>,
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
pub(crate) struct Assignment<Part> {
    /// Without the underscores that make it inherited.
    pub(crate) name: Part,
    pub(crate) value: Option<Part>,
    pub(crate) storing: Storing,
    /// Whether the next step is sure to read this value.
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
pub(crate) struct Jump<Part> {
    pub(crate) kind: JumpKind,
    pub(crate) context: Option<Part>,
    pub(crate) extension: Option<Part>,
    pub(crate) priority: Option<Part>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum JumpKind {
    Goto,
    Gosub,
    /// `goto` or `jump`, whose target the compiler of AEL looks for.
    Ael,
    /// Another channel goes there, or this one does later.
    Later,
    /// A `Local` channel starts there.
    Local,
    /// A routine that Asterisk runs on this channel: a hangup handler, or the option `B` of `Dial`.
    Handler,
    /// The routine of the option `b`, which runs on the called channel.
    OnNewChannel,
    /// The routine of the option `U`, which runs on the called channel. It is extension `s` of its context.
    AfterAnswer,
    /// The application `Macro`.
    Macro,
    /// The option `G` of `Dial`, which also sends a channel to the priority after the target.
    Both,
}

impl JumpKind {
    /// The call itself does not go there, so it goes on if the target is missing.
    pub(crate) fn is_aside(self) -> bool {
        !matches!(self, JumpKind::Goto | JumpKind::Gosub | JumpKind::Ael)
    }

    /// `Return` leads back from the target.
    pub(crate) fn calls(self) -> bool {
        matches!(
            self,
            JumpKind::Gosub | JumpKind::Handler | JumpKind::OnNewChannel | JumpKind::AfterAnswer
        )
    }

    /// The target sees only the variables that are inherited.
    pub(crate) fn changes_channel(self) -> bool {
        matches!(self, JumpKind::Local | JumpKind::OnNewChannel | JumpKind::AfterAnswer)
    }
}

impl<Part> Action<Part> {
    pub(super) fn map<T>(self, change: impl Fn(Part) -> T) -> Action<T> {
        match self {
            Action::Application(name, application) => {
                Action::Application(change(name), application)
            }
            Action::Test(test) => Action::Test(test.map(change)),
            Action::Assign(assignment) => Action::Assign(assignment.map(change)),
            Action::WriteFunction(reference) => Action::WriteFunction(reference.map(change)),
            Action::Jump(Jump { kind, context, extension, priority }) => {
                let [context, extension, priority] =
                    [context, extension, priority].map(|it| it.map(&change));
                Action::Jump(Jump { kind, context, extension, priority })
            }
            Action::CallMacro(name) => Action::CallMacro(change(name)),
            Action::CallAelMacro(name, count) => Action::CallAelMacro(change(name), count),
            Action::PassQuotes => Action::PassQuotes,
            Action::Join => Action::Join,
            Action::Change(names) => Action::Change(names),
            Action::ChangeAnything => Action::ChangeAnything,
            Action::Stop => Action::Stop,
        }
    }
}

impl<Part> Test<Part> {
    fn map<T>(self, change: impl Fn(Part) -> T) -> Test<T> {
        let branches = self.branches.map(|both| both.map(|it| it.map(&change)));
        Test { condition: change(self.condition), decision: self.decision, branches }
    }
}

impl<Part> Assignment<Part> {
    fn map<T>(self, change: impl Fn(Part) -> T) -> Assignment<T> {
        let Assignment { name, value, storing, is_certain } = self;
        Assignment { name: change(name), value: value.map(&change), storing, is_certain }
    }
}

impl Step {
    /// `add_actions` says what the node does.
    pub(super) fn of(
        node: Element,
        source: &str,
        add_actions: impl FnOnce(&mut StepBuilder),
    ) -> Step {
        let (substitutions, mut expression_calls) = (Substitution::within(node), Vec::new());
        let text = Span::new(source, node.range, &substitutions);
        if text.has_expression() || node.kind == IMPLICIT || node.child(IMPLICIT).is_some() {
            collect_calls(node, &mut expression_calls);
        }
        let is_interrupted = text.text.contains(';') && has_inner_comment(node);
        let mut builder =
            StepBuilder { text, is_interrupted, arguments: None, actions: Vec::new() };
        add_actions(&mut builder);
        builder.add_choices();
        let StepBuilder { arguments, actions, .. } = builder;
        Step {
            range: node.range,
            arguments,
            actions,
            substitutions,
            expression_calls,
            is_interrupted,
        }
    }
}

fn collect_calls(node: Element, found: &mut Vec<TextRange>) {
    found.extend((node.kind == CALL).then_some(node.range));
    node.child_nodes().for_each(|it| collect_calls(it, found));
}

/// Whether a comment of the dialplan stands in the arguments, or touches them.
fn has_inner_comment(node: Element) -> bool {
    fn has_comment(node: Element) -> bool {
        node.children().any(|it| it.kind == COMMENT || has_comment(it))
    }
    let holds_text =
        |it: &Element| matches!(it.kind, exprls_syntax::kind::ARGUMENTS | VARIABLE | EXPRESSION);
    node.child_nodes().filter(holds_text).any(has_comment)
}

/// A step with the text of its block.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'t> {
    pub(crate) host: Host,
    pub(crate) source: &'t str,
    pub(crate) step: &'t Step,
    /// The parts of its line, if that is an `exten` or a `same` line.
    pub(crate) line: Option<&'t Line>,
}

impl<'t> Placed<'t> {
    pub(crate) fn span(self, range: TextRange) -> Span<'t> {
        Span::new(self.source, range, &self.step.substitutions)
    }

    pub(crate) fn text(self) -> Span<'t> {
        self.span(self.step.range)
    }

    pub(crate) fn arguments(self) -> Option<Span<'t>> {
        self.step.arguments.map(|it| self.span(it))
    }

    pub(crate) fn actions(self) -> impl Iterator<Item = Action<Span<'t>>> {
        self.step.actions.iter().map(move |action| action.map(|it| self.span(it)))
    }

    /// Every `${ }`, outer before inner.
    pub(crate) fn references(self) -> impl Iterator<Item = Reference<Span<'t>>> + Clone {
        self.step
            .substitutions
            .iter()
            .filter_map(move |it| Some(it.reference?.map(|it| self.span(it))))
    }

    pub(crate) fn application(self) -> Option<&'static Application> {
        match self.step.actions.first() {
            Some(Action::Application(_, application)) => *application,
            _ => None,
        }
    }

    /// The conditions of its applications, and of each `IF` function.
    pub(crate) fn tests(self) -> impl Iterator<Item = Test<Span<'t>>> {
        self.step.actions.iter().filter_map(move |action| match action {
            Action::Test(test) => Some(test.map(|it| self.span(it))),
            _ => None,
        })
    }

    /// The test whose whole condition is at `range`.
    pub(crate) fn test_of(self, range: TextRange) -> Option<Test<Span<'t>>> {
        self.tests().find(|test| test.condition.trim().range() == range)
    }

    pub(crate) fn assignments(self) -> impl Iterator<Item = Assignment<Span<'t>>> {
        self.step.actions.iter().filter_map(move |action| match action {
            Action::Assign(assignment) => Some(assignment.map(|it| self.span(it))),
            _ => None,
        })
    }
}
