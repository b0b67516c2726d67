//! Evaluation on request: replays an extension, with samples, up to the step in question.

use std::sync::{Arc, PoisonError};

use exprls_syntax::asterisk::{EXPRESSION, VARIABLE};
use exprls_syntax::kind::COMMENT;
use exprls_syntax::{Class, SyntaxNode, TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::walk::Visitor;
use super::{Flow, Place, REACH, samples};
use crate::asterisk::Host;
use crate::asterisk::analysis::File;
use crate::asterisk::catalog::Behaviour;
use crate::asterisk::eval::{Evaluator, Halt, Known, is_true, visible};
use crate::asterisk::index::item::Item;
use crate::asterisk::lower::step::{Action, Decision, Placed, Test};
use crate::asterisk::lower::text::Span;
use crate::eval::evaluation::Trace;
use crate::markdown::{code, plain};
use crate::{Evaluation, Outcome, Request, Sample, Shown};

/// How far back a value is looked for in AEL, so that no request costs more in a longer extension.
const AEL_REACH: TextSize = TextSize::new(16 << 10);

/// What holds when a step is about to run.
#[derive(Default)]
pub(crate) struct StepState {
    step: TextRange,
    pub(crate) flow: Flow,
    conditions: Vec<Condition>,
    /// For the variables that the steps above have set, why and where their values were last lost.
    losses: FxHashMap<SmolStr, (Loss, TextSize)>,
}

#[derive(Clone)]
enum Loss {
    /// It is given a value that is not known.
    Set,
    /// The step, of which this is the application or else the text, may change it.
    Changed(SmolStr),
    /// A label, a jump, a branch or a loop leads to the step, or the way to it is too long.
    Joined,
}

struct Condition {
    /// With the blanks round it, which make an empty value true.
    range: TextRange,
    trimmed: TextRange,
    /// What follows if it is true, and if it is false.
    consequences: [Option<String>; 2],
    /// Where the `:` may follow.
    first_branch_end: Option<TextSize>,
    /// `IF` takes neither branch for an empty condition.
    needs_text: bool,
}

impl StepState {
    pub(crate) fn value(&self, file: &File, name: &str) -> Option<Known> {
        self.flow.value(name).or_else(|| stand_in(file, &self.flow.place, name, self.step.start()))
    }

    /// Whether a step above, in the same extension, sets the variable.
    pub(crate) fn was_set(&self, name: &str) -> bool {
        self.losses.contains_key(name)
    }

    /// What the `?` or the `:` of a condition at `offset` does here.
    pub(crate) fn explain_sign(&self, text: &str, offset: TextSize) -> Option<String> {
        let sign = *text.as_bytes().get(usize::from(offset))?;
        let is_after =
            |end: TextSize| end <= offset && text[TextRange::new(end, offset)].trim().is_empty();
        let condition = self.conditions.iter().find(|it| match sign {
            b'?' => it.range.end() == offset,
            b':' => it.first_branch_end.is_some_and(is_after),
            _ => false,
        })?;
        let [Some(yes), Some(no)] = &condition.consequences else { return None };
        Some(format!(
            "**Branches** `condition?true:false`\n\n- If the condition is true, it {}.\n- If it is false, it {}.\n\n\
             A condition is false if it is empty, or starts with a number whose whole part is 0. Any other text is true, even `false`.",
            plain(yes),
            plain(no)
        ))
    }

    fn reason(&self, file: &File, halt: &Halt) -> String {
        let loss = if let Halt::Unknown(name) = halt { self.losses.get(name) } else { None };
        let cause = loss.map(|(loss, offset)| match (loss, file.line(*offset)) {
            (Loss::Set, line) => format!(" It depends on what the call stores on {line}."),
            (Loss::Changed(step), line) => format!(" {} on {line} may change it.", code(step)),
            (Loss::Joined, line) => format!(" A call may come to {line} with other values."),
        });
        halt.reason() + &cause.unwrap_or_default()
    }
}

impl File {
    /// The state of the step that holds `offset`.
    pub(crate) fn state_at(&self, offset: TextSize) -> Arc<StepState> {
        let last_state = || self.last_state.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(state) = last_state().as_ref().filter(|it| it.step.contains(offset)) {
            return state.clone();
        }
        let state = Arc::new(self.replay(offset).unwrap_or_default());
        *last_state() = Some(state.clone());
        state
    }

    fn replay(&self, target: TextSize) -> Option<StepState> {
        let (parse, pass) = (self.parse(), &self.checked().pass);
        // Values date from the start of their sequence at the earliest.
        let (mut first, mut steps) = (parse.block_index(target), 0);
        while self.host == Host::Dialplan && first > 0 && steps <= REACH {
            let (output, start) = (pass.output(first)?, parse.blocks()[first].range().start());
            let mut items = output.items.iter().zip(&output.ranges);
            if items.any(|(it, ranges)| {
                matches!(it, Item::Sequence { .. }) && ranges.name.start() + start <= target
            }) {
                break;
            }
            first -= 1;
            steps += pass.output(first)?.steps;
        }
        let start = parse.blocks().get(first)?.range().start();
        let (known, losses) = Default::default();
        let mut replay =
            Replay { file: self, target, start, passed: start, known, losses, state: None };
        self.walk(first, target, &mut replay);
        replay.state
    }

    /// The outermost expression node whose range is exactly `range`.
    pub(crate) fn expression_at(&self, range: TextRange) -> Option<SyntaxNode> {
        let parse = self.parse();
        let is_expression = |it: &SyntaxNode| parse.grammar().class(it.kind()) == Class::Expression;
        let same = parse.covering_node(range).ancestors().take_while(|it| it.text_range() == range);
        same.filter(is_expression).last()
    }
}

struct Replay<'a> {
    file: &'a File,
    target: TextSize,
    /// That of the block.
    start: TextSize,
    /// The `let` directives before this have had their effect.
    passed: TextSize,
    /// The variables that had a value when we last looked.
    known: Vec<SmolStr>,
    losses: FxHashMap<SmolStr, (Loss, TextSize)>,
    state: Option<StepState>,
}

impl Replay<'_> {
    fn note_losses(&mut self, flow: &Flow, offset: TextSize, loss: impl Fn(&str) -> Loss) {
        for name in self.known.drain(..).filter(|it| flow.value(it).is_none()) {
            self.losses.insert(name.clone(), (loss(&name), offset));
        }
        self.known.extend(flow.known_names().cloned());
    }
}

impl Visitor for Replay<'_> {
    fn block(&mut self, start: TextSize) {
        self.start = start;
    }

    fn wants(&self, range: TextRange) -> bool {
        (range + self.start).contains_inclusive(self.target)
    }

    fn window(&self) -> Option<TextRange> {
        let target = self.target.checked_sub(self.start).unwrap_or_default();
        Some(TextRange::new(target.checked_sub(AEL_REACH).unwrap_or_default(), target))
    }

    fn step(&mut self, step: Placed, flow: &mut Flow) {
        let (file, range, position) =
            (self.file, step.step.range + self.start, flow.place.position);
        if self.state.is_some() || range.start() > self.target {
            return;
        }
        // A directive acts on the extension below it, so one in an earlier extension is left out.
        let mut since = self.passed.min(range.start());
        if position == 1 {
            since = file.trivia_start(range.start());
            (self.known, self.losses) = Default::default();
        }
        for directive in file.lets().within(TextRange::new(since, range.start())) {
            flow.forget(&directive.sample.name);
        }
        self.passed = range.start();
        if flow.has_values() && file.is_entered(range.start(), position..=position) {
            flow.forget_all();
        }
        self.note_losses(flow, range.start(), |_| Loss::Joined);
        if range.contains_inclusive(self.target) {
            let is_exec = step.application().is_some_and(|it| it.behaviour == Behaviour::ExecIf);
            let conditions = step.tests().map(|it| condition(it, is_exec, self.start)).collect();
            let losses = std::mem::take(&mut self.losses);
            return self.state =
                Some(StepState { step: range, flow: flow.clone(), conditions, losses });
        }
        let place = flow.place.clone();
        flow.run(step, &|name| stand_in(file, &place, name, range.start()));
        self.known.extend(step.assignments().filter_map(|it| Some(it.name.literal()?.into())));
        let name = step.actions().find_map(|it| match it {
            Action::Application(name, _) | Action::CallAelMacro(name, _) => Some(name.text),
            _ => None,
        });
        self.note_losses(flow, range.start(), |lost| {
            match step.assignments().any(|it| it.name.text == lost) {
                true => Loss::Set,
                false => Loss::Changed(name.unwrap_or(step.text().text).into()),
            }
        });
    }
}

impl File {
    /// Whether a call can reach one of some steps other than from the step before it. `positions` count
    /// from 1, within the sequence that holds `offset`.
    pub(crate) fn is_entered(
        &self,
        offset: TextSize,
        positions: std::ops::RangeInclusive<u32>,
    ) -> bool {
        // A template is loaded only where it is inherited from, and elsewhere has no extension.
        let mut origins = self.origins(offset).filter(|it| it.extension.is_some()).peekable();
        match origins.peek() {
            None => self.host == Host::Dialplan,
            Some(_) => origins.any(|it| self.index().is_entered(it, positions.clone())),
        }
    }
}

/// A sample for `EXTEN` holds only where the pattern matches it.
fn stand_in(file: &File, place: &Place, name: &str, offset: TextSize) -> Option<Known> {
    file.stand_in(name, offset).filter(|it| name != "EXTEN" || place.may_be_dialled(&it.text))
}

fn condition(test: Test<Span>, is_exec: bool, block_start: TextSize) -> Condition {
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
        Decision::Block if !is_exec => {
            [Some("enters the block".into()), Some("skips the block".into())]
        }
        Decision::Block => [None, None],
    };
    let (range, trimmed) =
        (test.condition.range() + block_start, test.condition.trim().range() + block_start);
    let first_branch_end = test
        .branches
        .map(|it| it[0].map_or(range.end() + TextSize::of('?'), |it| it.end() + block_start));
    Condition {
        range,
        trimmed,
        consequences,
        first_branch_end,
        needs_text: test.decision == Decision::Choose,
    }
}

pub(crate) fn evaluate(file: &File, request: &Request) -> Evaluation {
    let is_whole = file.host == Host::Bare && request.range == file.parse().range();
    let node = file.expression_at(request.range).filter(|_| !is_whole);
    if node.is_none() && !is_whole {
        return Outcome::Unknown("This is not a whole expression.".into()).into();
    }
    let state = file.state_at(request.range.start());
    let lookup = |name: &str| {
        let is_named = |it: &&Sample| samples::plain_name(&it.name) == name;
        let trial =
            request.trial.iter().rev().find(is_named).map(|it| Known::sample(name, &it.value));
        trial.or_else(|| state.value(file, name))
    };
    let mut run = Evaluator::new(file.host, &lookup);
    run.trace = Trace::new(request.wants_steps);
    let result = match &node {
        None => run.expression(file.text()),
        Some(node) if matches!(node.kind(), EXPRESSION | VARIABLE) => {
            run.paste(&without_comments(node))
        }
        Some(node) => run.expression(&without_comments(node)),
    };

    let condition = state.conditions.iter().find(|it| it.trimmed == request.range);
    let decision = condition.zip(result.as_ref().ok()).map(|(it, text)| it.decide(text));
    let outcome = match (result, run.syntax_error) {
        (_, Some(message)) => Outcome::error("syntax error", message),
        (Err(halt), _) => Outcome::Unknown(state.reason(file, &halt)),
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
