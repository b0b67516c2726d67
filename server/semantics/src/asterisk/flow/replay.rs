//! Evaluation on request: replays an extension, with samples, up to the statement in question.

use std::sync::{Arc, PoisonError};

use exprls_syntax::asterisk::{EXPRESSION, VARIABLE};
use exprls_syntax::kind::COMMENT;
use exprls_syntax::{Class, SyntaxNode, TextRange, TextSize};

use super::samples;
use super::walk::{Visitor, walk};
use super::{Flow, REACH};
use crate::asterisk::Host;
use crate::asterisk::eval::{Known, Run, is_true, visible};
use crate::asterisk::file::File;
use crate::asterisk::index::Item;
use crate::asterisk::lower::span::Span;
use crate::asterisk::lower::statement::{Decision, Statement, Test};
use crate::eval::evaluation::Trace;
use crate::{Evaluation, Outcome, Request, Sample, Shown};

/// How far back a value is looked for in AEL, so that no request costs more in a longer extension.
const AEL_REACH: TextSize = TextSize::new(16 << 10);

/// What holds when a statement is about to run.
#[derive(Default)]
pub(crate) struct Scene {
    statement: TextRange,
    pub(crate) flow: Flow,
    conditions: Vec<Condition>,
}

struct Condition {
    /// With the blanks round it, which make an empty value true.
    range: TextRange,
    trimmed: TextRange,
    /// What follows if it is true, and if it is false.
    consequences: [Option<String>; 2],
    /// `IF` takes neither branch for an empty condition.
    needs_text: bool,
}

impl Scene {
    pub(crate) fn value(&self, file: &File, name: &str) -> Option<Known> {
        self.flow.value(name).or_else(|| file.stand_in(name, self.statement.start()))
    }
}

impl File {
    /// The scene of the statement that holds `offset`.
    pub(crate) fn scene(&self, offset: TextSize) -> Arc<Scene> {
        let last_scene = || self.last_scene.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(scene) = last_scene().as_ref().filter(|it| it.statement.contains(offset)) {
            return scene.clone();
        }
        let scene = Arc::new(self.replay(offset).unwrap_or_default());
        *last_scene() = Some(scene.clone());
        scene
    }

    fn replay(&self, target: TextSize) -> Option<Scene> {
        let parse = &self.input.parse;
        let last = parse.block_index(target);
        // Values date from the start of their run at the earliest.
        let (mut first, mut statements) = (last, 0);
        while self.host == Host::Dialplan && first > 0 && statements <= REACH {
            let (output, start) = (self.pass.output(first)?, parse.blocks()[first].range().start());
            let mut items = output.items.iter().zip(&output.ranges);
            if items.any(|(it, (name, _))| {
                matches!(it, Item::Run { .. }) && name.start() + start <= target
            }) {
                break;
            }
            first -= 1;
            statements += self.pass.output(first)?.statements;
        }
        let (start, mut flow) =
            (parse.blocks().get(first)?.range().start(), self.pass.state_before(first));
        flow.forget_all();
        let mut replay = Replay { file: self, target, passed: start, scene: None };
        for block in parse.block_nodes(TextRange::new(start, target.max(start))) {
            walk(self.host, self.text(), &block, &mut flow, &mut replay);
        }
        replay.scene
    }

    /// The outermost expression node whose range is exactly `range`.
    pub(crate) fn expression_at(&self, range: TextRange) -> Option<SyntaxNode> {
        let parse = &self.input.parse;
        let is_expression = |it: &SyntaxNode| parse.grammar().class(it.kind()) == Class::Expression;
        let same = parse.covering_node(range).ancestors().take_while(|it| it.text_range() == range);
        same.filter(is_expression).last()
    }
}

struct Replay<'a> {
    file: &'a File,
    target: TextSize,
    /// The `let` directives before this have had their effect.
    passed: TextSize,
    scene: Option<Scene>,
}

impl Visitor for Replay<'_> {
    fn wants(&self, range: TextRange) -> bool {
        range.contains_inclusive(self.target)
    }

    fn window(&self) -> Option<TextRange> {
        Some(TextRange::new(self.target.checked_sub(AEL_REACH).unwrap_or_default(), self.target))
    }

    fn statement(&mut self, statement: &Statement, flow: &mut Flow) {
        let (file, range) = (self.file, statement.text.range());
        if self.scene.is_some() || range.start() > self.target {
            return;
        }
        // A directive acts on the extension below it, so one in an earlier extension is left out.
        let since = match flow.place.position {
            1 => file.trivia_start(range.start()),
            _ => self.passed.min(range.start()),
        };
        for directive in file.lets().within(TextRange::new(since, range.start())) {
            flow.yield_to_sample(&directive.sample.name);
        }
        self.passed = range.start();
        let place = &flow.place;
        if flow.has_values()
            && let Some(extension) = &place.extension
            && file.plan().is_entered(&place.context, extension, place.priority.map(|it| it..=it))
        {
            flow.forget_all();
        }
        if range.contains_inclusive(self.target) {
            let conditions = statement.tests().map(condition).collect();
            self.scene = Some(Scene { statement: range, flow: flow.clone(), conditions });
        } else {
            flow.run(statement, &|name| file.stand_in(name, range.start()));
        }
    }
}

impl File {
    /// Where the blanks and comments before `offset` start.
    pub(crate) fn trivia_start(&self, offset: TextSize) -> TextSize {
        let mut before =
            std::iter::successors(self.input.parse.token_before(offset), |it| it.prev_token());
        before
            .find(|it| !it.kind().is_trivia())
            .map_or(0.into(), |it| it.text_range().end().min(offset))
    }
}

fn condition(test: Test) -> Condition {
    let follow = |verb: &str, otherwise: &str| {
        let wording =
            |it: Option<Span>| it.map_or(otherwise.into(), |it| format!("{verb} {}", it.text));
        test.branches.map_or([None, None], |branches| branches.map(|it| Some(wording(it))))
    };
    let consequences = match test.decision {
        Decision::Goto => follow("goes to", "goes on"),
        Decision::Gosub => follow("calls", "goes on"),
        Decision::Exec => follow("runs", "goes on"),
        Decision::Choose => follow("gives", "gives nothing"),
        Decision::Loop => [Some("loops".into()), Some("ends the loop".into())],
        Decision::Block => [None, None],
    };
    let (range, trimmed) = (test.condition.range(), test.condition.trim().range());
    Condition { range, trimmed, consequences, needs_text: test.decision == Decision::Choose }
}

pub(crate) fn evaluate(file: &File, request: &Request) -> Evaluation {
    let is_whole = file.host == Host::Bare && request.range == file.input.parse.range();
    let node = file.expression_at(request.range).filter(|_| !is_whole);
    if node.is_none() && !is_whole {
        return Outcome::Unknown("This is not a whole expression.".into()).into();
    }
    let scene = file.scene(request.range.start());
    let lookup = |name: &str| {
        let is_named = |it: &&Sample| samples::plain_name(&it.name) == name;
        let trial =
            request.trial.iter().rev().find(is_named).map(|it| Known::sample(name, &it.value));
        trial.or_else(|| scene.value(file, name))
    };
    let mut run = Run::new(file.host, &lookup);
    run.trace = Trace::new(request.wants_steps);
    let result = match &node {
        None => run.expression(file.text()),
        Some(node) if matches!(node.kind(), EXPRESSION | VARIABLE) => {
            run.paste(&without_comments(node))
        }
        Some(node) => run.expression(&without_comments(node)),
    };

    let condition = scene.conditions.iter().find(|it| it.trimmed == request.range);
    let decision = condition.zip(result.as_ref().ok()).map(|(it, text)| it.decide(text));
    let outcome = match (result, run.syntax_error) {
        (_, Some(message)) => Outcome::error("syntax error", message),
        (Err(halt), _) => Outcome::Unknown(halt.reason()),
        (Ok(text), _) => {
            let is_number = text.parse::<f64>().is_ok() && !text.starts_with(['+', 'I', 'N']);
            let display = decision.as_ref().map_or_else(|| visible(&text), |it| it.0.to_string());
            let shown = Shown::new(
                if is_number { "number" } else { "string" },
                text.as_str(),
                text.clone(),
            );
            Outcome::Value(Shown { display, is_approximate: run.is_approximate, ..shown })
        }
    };
    if let Some((is_true, consequence)) = &decision {
        let follows = consequence.iter().map(|it| format!(", so it {it}")).collect::<String>();
        run.trace.record(|| ("as a condition".into(), format!("{is_true}{follows}")));
    }
    let consequence = decision.and_then(|it| it.1);
    Evaluation {
        outcome,
        warnings: run.warnings,
        consequence,
        samples: run.samples,
        steps: run.trace.finish(),
    }
}

impl Condition {
    fn decide(&self, value: &str) -> (bool, Option<String>) {
        let has_blanks = self.range != self.trimmed;
        if value.is_empty() && self.needs_text && !has_blanks {
            return (false, Some("gives neither branch".into()));
        }
        let is_true = is_true(value) || (value.is_empty() && has_blanks && !self.needs_text);
        (is_true, self.consequences[usize::from(!is_true)].clone())
    }
}

fn without_comments(node: &SyntaxNode) -> String {
    let tokens = node.descendants_with_tokens().filter_map(|it| it.into_token());
    tokens.filter(|it| it.kind() != COMMENT).fold(String::new(), |text, it| text + it.text())
}
