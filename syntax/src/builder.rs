//! Makes green nodes over the tokens of a unit, and a block of the units.

use std::cell::RefCell;
use std::rc::Rc;

use rowan::GreenNode;

use crate::cache::{Cache, Green};
use crate::cursor::Token;
use crate::kind::{BLOCK, Kind, KindSet};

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
    /// It has not been seen before, and so neither has its parent.
    is_new: bool,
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
        let (height, has_new_node) =
            inner.iter().fold((1, false), |all, it| (all.0.max(it.height + 1), all.1 | it.is_new));

        let cache = &mut *self.cache.borrow_mut();
        let (first, misses) = (self.finished.len(), cache.misses);
        let inner = self.nodes.drain(mark.nodes..);
        interleave(self.text, cache, tokens, start, inner, &mut self.finished);
        let children = self.finished.drain(first..);
        let (green, is_new) = match has_new_node || cache.misses != misses {
            true => (GreenNode::new(kind.into(), children), true),
            false => cache.node(kind, children),
        };
        self.kinds.insert(kind);
        self.nodes.push(Node { green, start, end: tokens.len(), height, is_new });
        height
    }

    /// Takes back the nodes of the unit.
    pub(crate) fn unwrap_all(&mut self) {
        self.nodes.clear();
    }

    pub(crate) fn finish_unit(&mut self, tokens: &[Token]) {
        tokens.iter().for_each(|token| self.kinds.insert(token.kind));
        let cache = &mut *self.cache.borrow_mut();
        interleave(self.text, cache, tokens, 0, self.nodes.drain(..), &mut self.finished);
    }

    /// Makes a node of the finished units, and tells which kinds it holds.
    pub(crate) fn finish_block(&mut self) -> (GreenNode, KindSet) {
        (GreenNode::new(BLOCK.into(), self.finished.drain(..)), std::mem::take(&mut self.kinds))
    }
}

/// Appends the nodes, and round them the tokens from `next` on that none of them holds.
#[inline(always)]
fn interleave(
    text: &str,
    cache: &mut Cache,
    tokens: &[Token],
    mut next: usize,
    mut nodes: impl Iterator<Item = Node>,
    children: &mut Vec<Green>,
) {
    loop {
        let node = nodes.next();
        for token in &tokens[next..node.as_ref().map_or(tokens.len(), |it| it.start)] {
            children.push(cache.token(text, *token).into());
        }
        let Some(node) = node else { break };
        children.push(node.green.into());
        next = node.end;
    }
}
