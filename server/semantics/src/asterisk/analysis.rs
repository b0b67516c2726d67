//! One file of a dialplan, as shared code sees it.

use std::sync::{Arc, Mutex, OnceLock};

use exprls_syntax::asterisk::*;
use exprls_syntax::kind::{BLOCK, LITERAL, OVERFLOW};
use exprls_syntax::{Element, Parse, SyntaxNode, SyntaxToken, TextRange, TextSize, WalkEvent};

use super::flow::replay::{self, StepState};
use super::flow::samples::Lets;
use super::flow::walk::{self, Visitor};
use super::index::{Index, Origin};
use super::lower::text::Substitution;
use super::program::{CheckedFile, Dialplan};
use super::{Host, editing, rules};
use crate::program::{FileId, ProgramAnalysis};
use crate::run::call::Entrance;
use crate::run::{Run, RunRequest};
use crate::{Analysis, Call, Completions, Evaluation, Finding, Mention, Note, Request};
use crate::{Section, Site, Symbol, Unknown};

pub(super) struct File {
    pub(super) dialplan: Arc<Dialplan>,
    pub(super) id: FileId,
    pub(super) host: Host,
    pub(super) lets: OnceLock<Lets>,
    /// A what-if table evaluates one step many times.
    pub(super) last_state: Mutex<Option<Arc<StepState>>>,
}

impl File {
    pub(super) fn new(dialplan: Arc<Dialplan>, id: FileId) -> File {
        let host = dialplan.files[id].host;
        File { dialplan, id, host, lets: OnceLock::new(), last_state: Mutex::default() }
    }

    pub(super) fn checked(&self) -> &CheckedFile {
        &self.dialplan.files[self.id]
    }

    pub(super) fn parse(&self) -> &Parse {
        &self.checked().parse
    }

    pub(super) fn text(&self) -> &str {
        self.parse().text()
    }

    pub(super) fn index(&self) -> &Index {
        self.dialplan.index()
    }

    /// Where the text at `offset` is loaded: once for each section that includes or inherits it.
    pub(super) fn origins(&self, offset: TextSize) -> impl Iterator<Item = Origin> {
        self.index().origins(self.id, self.checked().items_up_to(offset))
    }

    /// "line 3".
    pub(super) fn line(&self, offset: TextSize) -> String {
        self.dialplan.program.place(self.id, offset, Some(self.id))
    }

    /// Walks the blocks from the one at position `first` to the one that holds `end`. The flow starts
    /// with its place, but with no values.
    pub(super) fn walk(&self, first: usize, end: TextSize, visitor: &mut impl Visitor) {
        let (checked, parse) = (self.checked(), self.parse());
        let mut flow = checked.pass.state_before(first);
        flow.forget_all();
        for block in first..=parse.block_index(end) {
            let Some((lowered, source)) = checked.lowered(block) else { break };
            visitor.block(parse.blocks()[block].range().start());
            walk::walk(lowered, source, &mut flow, visitor);
        }
    }

    /// The tokens from the one that holds `offset` on.
    pub(super) fn tokens_from(&self, offset: TextSize) -> impl Iterator<Item = SyntaxToken> {
        std::iter::successors(self.parse().token_at(offset), SyntaxToken::next_token)
    }

    /// Where the blanks and comments before `offset` start.
    pub(super) fn trivia_start(&self, offset: TextSize) -> TextSize {
        let mut before =
            std::iter::successors(self.parse().token_before(offset), |it| it.prev_token());
        before
            .find(|it| !it.kind().is_trivia())
            .map_or(0.into(), |it| it.text_range().end().min(offset))
    }
}

impl Analysis for File {
    fn findings(&self) -> Vec<Finding> {
        rules::findings(self)
    }

    fn statement_at(&self, offset: TextSize) -> Option<TextRange> {
        let token = self.tokens_from(offset).find(|it| !it.kind().is_trivia())?;
        let is_statement = |node: &SyntaxNode| {
            matches!(
                node.kind(),
                ASSIGNMENT | INVOCATION | JUMP | HEAD | LABELLED | CASE | EXTENSION
            ) || node.parent().is_some_and(|it| matches!(it.kind(), BLOCK | COMPOUND | FRAGMENT))
        };
        // The head of a `for` holds assignments, but can hold no comment.
        let head = token.parent_ancestors().find(|it| it.kind() == HEAD);
        head.or_else(|| token.parent_ancestors().find(is_statement)).map(|it| it.text_range())
    }

    fn sites(&self, range: TextRange) -> Vec<Site> {
        let parse = self.parse();
        if self.host == Host::Bare {
            let whole = parse.elements(IMPLICIT).next().and_then(|it| it.into_node());
            return vec![Site {
                range: parse.range(),
                is_trivial: whole.is_some_and(|it| is_trivial(&it)),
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
                    sites.push(Site { range: node.text_range(), is_trivial: is_trivial(&node) });
                    walk.skip_subtree();
                }
            }
        }
        sites
    }

    fn evaluate(&self, request: &Request) -> Evaluation {
        replay::evaluate(self, request)
    }

    fn known_arguments(&self, range: TextRange) -> Vec<(TextRange, String, Vec<crate::Sample>)> {
        editing::arguments::known(self, range)
    }

    fn unknowns(&self, range: TextRange) -> Vec<Unknown> {
        editing::trials::unknowns(self, range)
    }

    fn mentions(&self, range: TextRange) -> Vec<Mention> {
        editing::mentions::mentions(self, range)
    }

    fn note_at(&self, offset: TextSize) -> Option<Note> {
        editing::notes::note_at(self, offset)
    }

    fn completions(&self, offset: TextSize) -> Option<Completions> {
        editing::completion::completions(self, offset)
    }

    fn call_at(&self, offset: TextSize) -> Option<Call> {
        editing::completion::call_at(self, offset)
    }

    fn check_rename(&self, symbol: &Symbol, new_name: &str) -> Result<(), String> {
        editing::rename::check(self, symbol, new_name)
    }

    fn outline(&self) -> Vec<Section> {
        editing::outline::outline(self)
    }

    fn folds(&self) -> Vec<TextRange> {
        editing::outline::folds(self)
    }

    fn rewrite_at(&self, offset: TextSize) -> Option<crate::Rewrite> {
        editing::macros::to_subroutine(self, offset)
    }

    fn run(&self, request: &RunRequest) -> Result<Run, String> {
        super::run::run(self, request)
    }

    fn entrances(&self, range: TextRange) -> Vec<Entrance> {
        super::run::entrances(self, range)
    }

    fn program(&self) -> Option<&dyn ProgramAnalysis> {
        Some(&*self.dialplan)
    }
}

fn is_trivial(expression: &SyntaxNode) -> bool {
    let is_plain = |it: &Substitution| {
        it.reference.is_some_and(|it| it.arguments.is_none() && it.slice.is_none())
    };
    Element::of(expression).child_nodes().all(|it| {
        matches!(it.kind, LITERAL | VARIABLE | QUOTED | GLUED)
            && Substitution::within(it).iter().all(is_plain)
    })
}
