//! The analysis of one file. One pass checks its statements and lists what they declare.

use std::any::Any;
use std::sync::{Arc, Mutex, OnceLock};

use exprls_syntax::asterisk::*;
use exprls_syntax::kind::{BLOCK, LITERAL, OVERFLOW};
use exprls_syntax::{Block, SyntaxNode, SyntaxToken, TextRange, TextSize, WalkEvent};
use rustc_hash::FxHashSet;

use super::Host;
use super::flow::Flow;
use super::flow::replay::Scene;
use super::flow::samples::Lets;
use super::flow::walk;
use super::index::{Builder, Item, Origin, Plan};
use super::lower::span::{Reference, Span};
use super::rules::{self, Checker, NearMisses, Pending, Problem};
use crate::incremental::pass::Pass;
use crate::{Analysis, Call, Completions, Evaluation, Finding, Input, Mention, Note, Request};
use crate::{Section, Site, Symbol, Unknown};

/// Bounds the work when files include each other many times over.
const MAX_INCLUDED_ITEMS: usize = 4_000_000;

pub(super) struct File {
    pub(super) host: Host,
    pub(super) input: Input,
    pub(super) pass: Pass<Flow, (), Output>,
    /// It ends the run of priorities with which the file ends.
    last_item: Option<Item>,
    /// Most edits leave all items as they were, and then this is kept.
    whole: Arc<OnceLock<Whole>>,
    pub(super) lets: OnceLock<Lets>,
    /// A what-if table evaluates one statement many times.
    pub(super) last_scene: Mutex<Option<Arc<Scene>>>,
}

/// What the pass finds in one block. Offsets count from the start of the block.
#[derive(Default)]
pub(super) struct Output {
    pub(super) items: Vec<Item>,
    /// For each item, its name and the line or block that declares it.
    pub(super) ranges: Vec<(TextRange, TextRange)>,
    pub(super) findings: Vec<Pending>,
    pub(super) statements: u32,
}

struct Whole {
    plan: Plan,
    /// Each with the position of its item among those of the file, in order.
    problems: Vec<(usize, Problem)>,
}

impl File {
    pub(super) fn new(host: Host, input: Input, previous: Option<&File>) -> File {
        let (parse, previous) = (&input.parse, previous.filter(|it| it.host == host));
        let pass = Pass::run(parse, Flow::default(), previous.map(|it| &it.pass), {
            let mut near_misses = NearMisses::default();
            move |block: &Block, flow: &mut Flow, _: &mut _| {
                let source = &parse.text()[block.range()];
                let mut checker = Checker::new(block.errors(), &mut near_misses);
                walk::walk(host, source, &block.syntax(), flow, &mut checker);
                checker.finish()
            }
        });
        let last_item = walk::run_end(&pass.state_before(parse.blocks().len()));
        let whole = previous
            .filter(|it| it.last_item == last_item && has_same_items(&it.pass, &pass))
            .map_or_else(Arc::default, |it| it.whole.clone());
        File {
            host,
            input,
            pass,
            last_item,
            whole,
            lets: OnceLock::new(),
            last_scene: Mutex::default(),
        }
    }

    pub(super) fn text(&self) -> &str {
        self.input.parse.text()
    }

    pub(super) fn plan(&self) -> &Plan {
        &self.whole().plan
    }

    /// Whether this is the file that Asterisk loads, with all that it includes in view.
    pub(super) fn is_whole_dialplan(&self, plan: &Plan) -> bool {
        let is_main = plan.has_general || self.input.file_name == "extensions.conf";
        self.host == Host::Dialplan && is_main && !plan.has_hidden_text
    }

    /// Each item with the range of its name, and of the line or block that declares it.
    pub(super) fn items(&self) -> impl Iterator<Item = (&Item, TextRange, TextRange)> {
        self.outputs().flat_map(|(start, output)| {
            let items = output.items.iter().zip(&output.ranges);
            items.map(move |(item, (name, whole))| (item, *name + start, *whole + start))
        })
    }

    /// The tokens from the one that holds `offset` on.
    pub(super) fn tokens_from(&self, offset: TextSize) -> impl Iterator<Item = SyntaxToken> {
        std::iter::successors(self.input.parse.token_at(offset), SyntaxToken::next_token)
    }

    fn outputs(&self) -> impl Iterator<Item = (TextSize, &Output)> {
        self.input.parse.blocks().iter().map(|it| it.range().start()).zip(self.pass.outputs())
    }

    fn whole(&self) -> &Whole {
        self.whole.get_or_init(|| {
            let (mut builder, mut room) = (Builder::new(), MAX_INCLUDED_ITEMS);
            let (mut problems, mut jumps) = (Vec::new(), Vec::<(usize, Origin, _)>::new());
            let mut run_start = 0;
            for (position, item) in self.own_items().enumerate() {
                match item {
                    Item::Jump(destination) => jumps.push((position, builder.origin, destination)),
                    Item::Run { .. } => run_start = position,
                    _ => {}
                }
                let at = if matches!(item, Item::RunEnd { .. }) { run_start } else { position };
                problems.extend(rules::duplicate(&builder, item).map(|it| (at, it)));
                self.add(item, &mut builder, &mut room);
            }
            let plan = builder.finish();
            let is_whole = self.is_whole_dialplan(&plan);
            for (position, origin, destination) in jumps {
                let problem = rules::missing_target(&plan, origin, destination, is_whole);
                problems.extend(problem.map(|it| (position, it)));
            }
            // The branches of a template repeat each other, and its loops add what we cannot see.
            problems.retain(|_| !plan.has_template);
            problems.sort_by_key(|it| it.0);
            Whole { plan, problems }
        })
    }

    fn own_items(&self) -> impl Iterator<Item = &Item> {
        self.pass.outputs().flat_map(|it| &it.items).chain(&self.last_item)
    }

    fn add(&self, item: &Item, builder: &mut Builder, room: &mut usize) {
        let Item::File(path) = item else { return builder.add(item) };
        let Some(files) = self.input.linked.includes.get(path.as_str()) else {
            return builder.add(item);
        };
        for file in files {
            let Some(file) = (&**file as &dyn Any).downcast_ref::<File>() else { continue };
            for item in file.own_items() {
                let Some(left) = room.checked_sub(1) else { return builder.add(&Item::Hidden) };
                *room = left;
                file.add(item, builder, room);
            }
        }
    }
}

fn has_same_items(old: &Pass<Flow, (), Output>, new: &Pass<Flow, (), Output>) -> bool {
    let is_kept = |(old, new): &(&Output, &Output)| std::ptr::eq(*old, *new);
    let prefix = old.outputs().zip(new.outputs()).take_while(is_kept).count();
    let suffix = old.outputs().skip(prefix).rev().zip(new.outputs().skip(prefix).rev());
    let suffix = suffix.take_while(is_kept).count();
    let [old, new] = [old, new].map(|pass| {
        let changed = pass.outputs().take(pass.outputs().len() - suffix).skip(prefix);
        changed.flat_map(|it| &it.items)
    });
    old.eq(new)
}

impl Analysis for File {
    fn findings(&self) -> Vec<Finding> {
        let Whole { plan, problems } = self.whole();
        let (mut findings, mut problems, mut first) = (Vec::new(), problems.iter().peekable(), 0);
        let mut unset = FxHashSet::default();
        for (start, output) in self.outputs() {
            let holding = output.findings.iter().filter(|it| it.proviso.holds(plan, &mut unset));
            findings.extend(holding.map(|it| it.finding.shifted(start)));
            while let Some((position, problem)) =
                problems.next_if(|it| it.0 < first + output.items.len())
            {
                let range = output.ranges[position - first].0 + start;
                findings.push(problem.finding(Span::at(self.text(), range)));
            }
            first += output.items.len();
        }
        findings
    }

    fn statement_at(&self, offset: TextSize) -> Option<TextRange> {
        let token = self.tokens_from(offset).find(|it| !it.kind().is_trivia())?;
        let is_statement = |node: &SyntaxNode| {
            matches!(
                node.kind(),
                ASSIGNMENT | INVOCATION | JUMP | HEAD | LABELLED | CASE | EXTENSION
            ) || node.parent().is_some_and(|it| matches!(it.kind(), BLOCK | COMPOUND | FRAGMENT))
        };
        token.parent_ancestors().find(is_statement).map(|it| it.text_range())
    }

    fn sites(&self, range: TextRange) -> Vec<Site> {
        let parse = &self.input.parse;
        if self.host == Host::Bare {
            let whole = parse.elements(IMPLICIT).next().and_then(|it| it.into_node());
            return vec![Site {
                range: parse.range(),
                is_trivial: whole.is_some_and(|it| self.is_trivial(&it)),
            }];
        }
        let mut sites = Vec::new();
        for block in parse.block_nodes(range) {
            let mut walk = block.preorder();
            while let Some(event) = walk.next() {
                let WalkEvent::Enter(node) = event else { continue };
                if node.text_range().intersect(range).is_none() || node.kind() == OVERFLOW {
                    walk.skip_subtree();
                } else if matches!(node.kind(), EXPRESSION | IMPLICIT) {
                    sites.push(Site {
                        range: node.text_range(),
                        is_trivial: self.is_trivial(&node),
                    });
                    walk.skip_subtree();
                }
            }
        }
        sites
    }

    fn evaluate(&self, request: &Request) -> Evaluation {
        super::flow::replay::evaluate(self, request)
    }

    fn unknowns(&self, range: TextRange) -> Vec<Unknown> {
        super::editing::trials::unknowns(self, range)
    }

    fn mentions(&self, range: TextRange) -> Vec<Mention> {
        super::editing::mentions::mentions(self, range)
    }

    fn note_at(&self, offset: TextSize) -> Option<Note> {
        super::editing::notes::note_at(self, offset)
    }

    fn completions(&self, offset: TextSize) -> Option<Completions> {
        super::editing::completion::completions(self, offset)
    }

    fn call_at(&self, offset: TextSize) -> Option<Call> {
        super::editing::completion::call_at(self, offset)
    }

    fn check_rename(&self, symbol: &Symbol, new_name: &str) -> Result<(), String> {
        super::editing::rename::check(self, symbol, new_name)
    }

    fn outline(&self) -> Vec<Section> {
        super::editing::outline::outline(self)
    }

    fn folds(&self) -> Vec<TextRange> {
        super::editing::outline::folds(self)
    }
}

impl File {
    fn is_trivial(&self, expression: &SyntaxNode) -> bool {
        expression.children().all(|it| {
            let mut is_plain = matches!(it.kind(), LITERAL | VARIABLE | QUOTED | GLUED);
            let text = Span::at(self.text(), it.text_range());
            Reference::each(text, &mut |it| {
                is_plain &= it.arguments.is_none() && it.slice.is_none()
            });
            is_plain && !text.has_expression()
        })
    }
}
