//! The contexts, macros and statements of AEL.

use exprls_syntax::asterisk::*;
use exprls_syntax::kind::{ARGUMENTS, ERROR, OVERFLOW};
use exprls_syntax::{Element, SyntaxError, TextRange};

use super::calls::StepBuilder;
use super::include::Include;
use super::step::{Action, Decision, Jump, JumpKind, Step, Storing, Test};
use super::text::Span;

/// The extension in which the compiler puts the body of a macro.
pub(crate) const MACRO_BODY: &str = "~~s~~";

pub(crate) struct Statement {
    pub(crate) range: TextRange,
    /// Its first word.
    pub(crate) word: TextRange,
    pub(crate) form: Form,
}

pub(crate) enum Form {
    Object(Box<Object>),
    Extension(TextRange, Vec<Statement>),
    Catch(TextRange, Vec<Statement>),
    /// `includes`, with the names of the contexts.
    Includes(Vec<TextRange>),
    /// `switches` or `eswitches`.
    Switches,
    IgnorePattern,
    Include(Include),
    Block(Vec<Statement>),
    Assignment(Step),
    /// The call of an application or a macro.
    Call(Step),
    /// `goto`, `jump` or `return`.
    Jump(Step),
    Break(Step),
    Continue(Step),
    Label(TextRange),
    /// `if`, with each `else if` and the `else`.
    Choice(Vec<Branch>),
    Loop(Box<Loop>),
    Switch(Option<Step>, Vec<Statement>),
    /// `case` or `pattern` with its value, or `default`.
    Case(Option<TextRange>),
    /// Text that fits no rule.
    Broken,
    /// An object past one of our limits.
    Unread,
}

pub(crate) struct Object {
    pub(crate) kind: ObjectKind,
    pub(crate) name: TextRange,
    pub(crate) parameters: Vec<TextRange>,
    pub(crate) body: Vec<Statement>,
    /// It has a syntax error, so its braces may not pair as their author meant.
    pub(crate) is_broken: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ObjectKind {
    Context,
    /// A context that is `abstract`, or `extend`s another.
    Partial,
    Macro,
    Globals,
    /// Statements outside any context, which belong where the file is included.
    Fragment,
}

pub(crate) struct Branch {
    /// `None` for the last `else`.
    pub(crate) test: Option<Step>,
    pub(crate) body: Vec<Statement>,
}

pub(crate) struct Loop {
    pub(crate) first: Vec<Statement>,
    pub(crate) test: Option<Step>,
    pub(crate) next: Vec<Statement>,
    pub(crate) body: Vec<Statement>,
}

pub(super) fn objects(block: Element, source: &str, errors: &[SyntaxError]) -> Vec<Statement> {
    let nodes: Vec<Element> = block.child_nodes().collect();
    let fatal = errors.iter().filter(|it| it.message.ends_with(LOADS_NO_AEL));
    let mut error_starts: Vec<_> = fatal.map(|it| it.range.start()).collect();
    error_starts.sort();
    // What follows an object up to the next is one unit with it, and may be its tail.
    let units = nodes.chunk_by(|_, next| next.kind == FRAGMENT);
    let object = |(node, unit): (&Element, TextRange)| {
        let next_error = error_starts.get(error_starts.partition_point(|it| *it < unit.start()));
        let is_broken = next_error.is_some_and(|it| *it <= unit.end());
        let lowering = Lowering { source, is_in_globals: node.kind == GLOBALS };
        lowering.placed(
            *node,
            if node.kind == OVERFLOW { Form::Unread } else { lowering.object(*node, is_broken) },
        )
    };
    let with_unit = units.flat_map(|unit| {
        let range = unit[0].range.cover(unit[unit.len() - 1].range);
        unit.iter().map(move |node| (node, range))
    });
    with_unit.map(object).collect()
}

#[derive(Clone, Copy)]
struct Lowering<'a> {
    source: &'a str,
    is_in_globals: bool,
}

impl Lowering<'_> {
    fn placed(self, node: Element, form: Form) -> Statement {
        let tokens = std::iter::successors(Some(node), |it| it.children().next());
        Statement { range: node.range, word: tokens.last().map_or(node.range, |it| it.range), form }
    }

    fn object(self, node: Element, is_broken: bool) -> Form {
        let kind = match node.kind {
            MACRO => ObjectKind::Macro,
            GLOBALS => ObjectKind::Globals,
            CONTEXT if node.children_of(KEYWORD).count() > 1 => ObjectKind::Partial,
            CONTEXT => ObjectKind::Context,
            _ => ObjectKind::Fragment,
        };
        let parameters = node.children_of(WORD).map(|it| it.range).collect();
        let body =
            if kind == ObjectKind::Fragment { self.statements(node) } else { self.body(node) };
        Form::Object(Box::new(Object {
            kind,
            name: name(node, SECTION_NAME),
            parameters,
            body,
            is_broken,
        }))
    }

    fn statements(self, parent: Element) -> Vec<Statement> {
        parent.child_nodes().filter_map(|it| self.statement(it)).collect()
    }

    /// The statements of `parent`, without the braces round them.
    fn body(self, parent: Element) -> Vec<Statement> {
        let mut body = Vec::new();
        for node in parent.child_nodes() {
            self.add_to_body(node, &mut body);
        }
        body
    }

    fn add_to_body(self, node: Element, body: &mut Vec<Statement>) {
        match node.kind {
            COMPOUND => body.extend(node.child_nodes().filter_map(|it| self.statement(it))),
            _ => body.extend(self.statement(node)),
        }
    }

    fn statement(self, node: Element) -> Option<Statement> {
        let word = &self.source[node.first_child().range];
        let form = match (node.kind, word) {
            (COMPOUND, _) => Form::Block(self.statements(node)),
            (EXTENSION, "catch") => Form::Catch(name(node, EXTENSION_NAME), self.body(node)),
            (EXTENSION, _) => Form::Extension(name(node, EXTENSION_NAME), self.body(node)),
            (LIST, "includes") => Form::Includes(
                node.child_nodes()
                    .flat_map(|it| it.children_of(SECTION_NAME))
                    .map(|it| it.range)
                    .collect(),
            ),
            (LIST, "ignorepat") => Form::IgnorePattern,
            (LIST, _) => Form::Switches,
            (INCLUDE, _) => Form::Include(Include::of(node, self.source)),
            (LABELLED, _) => Form::Label(name(node, LABEL)),
            (CASE, _) => Form::Case(node.child(WORD).map(|it| it.range)),
            (ERROR, _) => Form::Broken,
            (CHOICE, _) => Form::Choice(self.branches(node)),
            (LOOP, _) => Form::Loop(Box::new(self.repetition(node))),
            (SWITCH, _) => Form::Switch(node.child(HEAD).map(|it| self.step(it)), self.body(node)),
            (ASSIGNMENT, _) => Form::Assignment(self.step(node)),
            (INVOCATION, _) => Form::Call(self.step(node)),
            (JUMP, "break") => Form::Break(self.step(node)),
            (JUMP, "continue") => Form::Continue(self.step(node)),
            (JUMP, _) => Form::Jump(self.step(node)),
            _ => return None,
        };
        Some(self.placed(node, form))
    }

    fn branches(self, node: Element) -> Vec<Branch> {
        let mut branches = vec![Branch { test: None, body: Vec::new() }];
        for child in node.children() {
            match (child.kind, branches.last_mut()) {
                (KEYWORD, _) => branches.push(Branch { test: None, body: Vec::new() }),
                (HEAD, Some(branch)) => branch.test = Some(self.step(child)),
                (_, Some(branch)) if child.is_node() => self.add_to_body(child, &mut branch.body),
                _ => {}
            }
        }
        branches
    }

    fn repetition(self, node: Element) -> Loop {
        let head = node.first_child();
        let first_end = head.child(SEMICOLON).map(|it| it.range.start());
        let (first, next) = self
            .statements(head)
            .into_iter()
            .partition(|it| first_end.is_some_and(|end| it.range.start() < end));
        let test = head.child(IMPLICIT).map(|it| {
            Step::of(it, self.source, |step| {
                step.add(Action::Test(Test::whole(step.text, Decision::Loop)))
            })
        });
        Loop { first, test, next, body: self.body(node) }
    }

    fn step(self, node: Element) -> Step {
        Step::of(node, self.source, |step| self.add_actions(node, step))
    }

    fn add_actions(self, node: Element, step: &mut StepBuilder) {
        let range = |kind| node.child(kind).map(|it| it.range);
        step.arguments = range(ARGUMENTS);
        let [arguments, expression, name] =
            [ARGUMENTS, IMPLICIT, WORD].map(|it| Some(step.span(range(it)?)));
        match (node.kind, &self.source[node.first_child().range], name) {
            (ASSIGNMENT, _, Some(name)) if self.is_in_globals => {
                step.assign(name, arguments, Storing::Global, false)
            }
            (ASSIGNMENT, _, Some(name)) => {
                let target =
                    step.span(name.range().cover(range(ARGUMENTS_CLOSE).unwrap_or(name.range())));
                step.assign(target, expression, Storing::Evaluated, true);
            }
            (INVOCATION, "&", Some(name)) => {
                step.add(Action::CallAelMacro(name, arguments.map_or(0, count_arguments)));
                step.add(Action::ChangeAnything);
            }
            (INVOCATION, _, Some(name)) => step.add_call(name.range(), step.arguments),
            (JUMP, word, _) => {
                let jump = |it| {
                    if word == "jump" { jump_to_extension(it) } else { Jump::to(JumpKind::Ael, it) }
                };
                arguments.into_iter().for_each(|it| step.add(Action::Jump(jump(it))));
                step.add(Action::Stop);
            }
            (HEAD, "if", _) => expression
                .into_iter()
                .for_each(|it| step.add(Action::Test(Test::whole(it, Decision::Block)))),
            (HEAD, ..) => {}
            _ => step.add(Action::ChangeAnything),
        }
    }
}

/// An empty range at the start of `node` if the name is missing.
fn name(node: Element, kind: exprls_syntax::Kind) -> TextRange {
    node.child(kind).map_or(TextRange::empty(node.range.start()), |it| it.range)
}

/// The compiler counts the commas outside brackets, with no regard for quotes.
fn count_arguments(arguments: Span) -> usize {
    let (mut depth, mut is_escaped) = (0, false);
    let commas = arguments.literal_bytes().filter(|&(_, byte)| {
        let is_plain = !std::mem::take(&mut is_escaped);
        is_escaped = is_plain && byte == b'\\';
        depth += i32::from(is_plain && b"([{".contains(&byte))
            - i32::from(is_plain && b")]}".contains(&byte));
        is_plain && byte == b',' && depth == 0
    });
    commas.count() + usize::from(!arguments.text.trim().is_empty())
}

/// Reads `extension[,priority][@context]`.
fn jump_to_extension(target: Span) -> Jump<Span> {
    let (place, context) = target.cut(b'@');
    let (extension, priority) = place.cut(b',');
    let [context, extension, priority] =
        [context, Some(extension), priority].map(|it| it?.trim().non_empty());
    Jump { kind: JumpKind::Ael, context, extension, priority }
}
