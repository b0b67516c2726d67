//! Makes green nodes over the tokens of a unit, and a block of the units.

use std::cell::RefCell;
use std::rc::Rc;

use rowan::{GreenNode, GreenToken, NodeOrToken};

use crate::cache::Cache;
use crate::cursor::Token;
use crate::kind::{BLOCK, Kind, KindSet};

type Green = NodeOrToken<GreenNode, GreenToken>;

/// A place at which a node may later be started.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    /// How many tokens of the unit, and how many nodes without a parent, lie before it.
    pub(crate) tokens: usize,
    nodes: usize,
}

/// Its methods take the tokens of the unit so far. A token is made only together with its parent.
pub(crate) struct Builder<'t> {
    text: &'t str,
    cache: Rc<RefCell<Cache>>,
    /// The nodes of the unit that have no parent yet, in order.
    nodes: Vec<Node>,
    /// The children of the block so far, and for a moment those of the node that is being made.
    finished: Vec<Green>,
    kinds: KindSet,
}

struct Node {
    green: GreenNode,
    /// The positions of its first token, and of the one after its last.
    start: usize,
    end: usize,
    height: u32,
}

impl<'t> Builder<'t> {
    pub(crate) fn new(text: &'t str) -> Builder<'t> {
        let cache = Cache::of_thread();
        Builder { text, cache, nodes: Vec::new(), finished: Vec::new(), kinds: KindSet::default() }
    }

    pub(crate) fn mark(&self, tokens: usize) -> Mark {
        Mark { tokens, nodes: self.nodes.len() }
    }

    /// Makes a node of all that follows `mark`, less leading trivia, and returns its height.
    pub(crate) fn wrap(&mut self, tokens: &[Token], mark: Mark, kind: Kind) -> u32 {
        let inner = &self.nodes[mark.nodes..];
        let leading = &tokens[mark.tokens..inner.first().map_or(tokens.len(), |it| it.start)];
        let start = mark.tokens + leading.iter().take_while(|it| it.kind.is_trivia()).count();
        let height = 1 + inner.iter().map(|it| it.height).max().unwrap_or(0);
        let green = if inner.is_empty() {
            self.cache.borrow_mut().leaf(self.text, kind, &tokens[start..])
        } else {
            let first = self.finished.len();
            self.finish(tokens, Mark { tokens: start, ..mark });
            GreenNode::new(kind.into(), self.finished.drain(first..))
        };
        self.kinds.insert(kind);
        self.nodes.push(Node { green, start, end: tokens.len(), height });
        height
    }

    /// Takes back the nodes of the unit.
    pub(crate) fn unwrap_all(&mut self) {
        self.nodes.clear();
    }

    pub(crate) fn finish_unit(&mut self, tokens: &[Token]) {
        tokens.iter().for_each(|token| self.kinds.insert(token.kind));
        self.finish(tokens, Mark::default());
    }

    /// Makes a node of the finished units, and tells which kinds it holds.
    pub(crate) fn finish_block(&mut self) -> (GreenNode, KindSet) {
        (GreenNode::new(BLOCK.into(), self.finished.drain(..)), std::mem::take(&mut self.kinds))
    }

    /// Moves the nodes that follow `mark`, and the tokens round them, to `finished`.
    #[inline(always)]
    fn finish(&mut self, tokens: &[Token], mark: Mark) {
        let (cache, mut next) = (&mut *self.cache.borrow_mut(), mark.tokens);
        let mut nodes = self.nodes.drain(mark.nodes..);
        loop {
            let node = nodes.next();
            let between = &tokens[next..node.as_ref().map_or(tokens.len(), |it| it.start)];
            self.finished.extend(between.iter().map(|it| cache.token(self.text, *it).into()));
            let Some(node) = node else { break };
            self.finished.push(node.green.into());
            next = node.end;
        }
    }
}
