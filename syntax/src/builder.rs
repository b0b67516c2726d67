//! Makes green nodes from tokens, and shares the small ones that recur.
//!
//! rowan's own builder caches nodes by hashing whole subtrees, which takes quadratic time on a long chain.

use std::cell::RefCell;

use rowan::{GreenNode, GreenToken, NodeOrToken};

use crate::cursor::Token;
use crate::kind::Kind;
use crate::parse::KindSet;

type Green = NodeOrToken<GreenNode, GreenToken>;

/// A stack of finished elements that have no parent yet.
pub(crate) struct Builder<'t> {
    text: &'t str,
    stack: Vec<Element>,
    kinds: KindSet,
}

enum Element {
    /// It is made only with its parent, which may turn out to exist already.
    Token(Token),
    Node {
        green: Green,
        height: u32,
    },
}

impl<'t> Builder<'t> {
    pub(crate) fn new(text: &'t str) -> Builder<'t> {
        Builder { text, stack: Vec::new(), kinds: KindSet::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.stack.len()
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        self.stack.truncate(length);
    }

    pub(crate) fn push_tokens(&mut self, tokens: &[Token]) {
        tokens.iter().for_each(|token| self.kinds.insert(token.kind));
        self.stack.extend(tokens.iter().copied().map(Element::Token));
    }

    /// Makes a node of the elements from `first` on, less leading trivia, and returns its height.
    pub(crate) fn wrap(&mut self, first: usize, kind: Kind) -> u32 {
        let is_trivia =
            |it: &&Element| matches!(it, Element::Token(token) if token.kind.is_trivia());
        let first = first + self.stack[first..].iter().take_while(is_trivia).count();
        let height_of =
            |it: &Element| if let Element::Node { height, .. } = it { *height } else { 0 };
        let height = 1 + self.stack[first..].iter().map(height_of).max().unwrap_or(0);
        let green = CACHE.with_borrow_mut(|cache| {
            let key = Key::of_node(self.text, kind, &self.stack[first..]);
            cache.get_or_make(key, |cache| self.node(cache, first, kind).into())
        });
        self.kinds.insert(kind);
        self.stack.truncate(first);
        self.stack.push(Element::Node { green, height });
        height
    }

    /// Makes a node of the whole stack, and tells which kinds it holds.
    pub(crate) fn finish(&mut self, kind: Kind) -> (GreenNode, KindSet) {
        (CACHE.with_borrow_mut(|cache| self.node(cache, 0, kind)), std::mem::take(&mut self.kinds))
    }

    fn node(&mut self, cache: &mut Cache, first: usize, kind: Kind) -> GreenNode {
        let children = self.stack.drain(first..).map(|element| match element {
            Element::Node { green, .. } => green,
            Element::Token(token) => cache.get_or_make(Key::of_token(self.text, token), |_| {
                GreenToken::new(raw(token.kind), &self.text[token.range]).into()
            }),
        });
        GreenNode::new(raw(kind), children)
    }
}

fn raw(kind: Kind) -> rowan::SyntaxKind {
    rowan::SyntaxKind(kind.0.into())
}

/// A whole short token, or a whole node of up to three tokens, in a form that compares in a few cycles.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    /// The node's kind, and the kind and length of each token. A bare token has no node's kind.
    shape: u64,
    text: u128,
}

impl Key {
    const LONGEST: usize = size_of::<u128>();

    fn of_token(text: &str, token: Token) -> Option<Key> {
        Key::new(text, token.range, Key::shape_of(token))
    }

    fn of_node(text: &str, kind: Kind, children: &[Element]) -> Option<Key> {
        let (mut shape, mut range) = (u64::from(kind.0) | 1 << 8, None);
        for child in (children.len() <= 3).then_some(children)? {
            let Element::Token(token) = child else { return None };
            shape = shape << 16 | Key::shape_of(*token);
            range = Some(token.range.cover(range.unwrap_or(token.range)));
        }
        Key::new(text, range?, shape)
    }

    fn shape_of(token: Token) -> u64 {
        u64::from(token.kind.0) << 8 | u64::from(u32::from(token.range.len()) as u8)
    }

    fn new(text: &str, range: rowan::TextRange, shape: u64) -> Option<Key> {
        let unused = Key::LONGEST.checked_sub(range.len().into())?;
        let bytes = text.as_bytes()[range.start().into()..].first_chunk()?;
        Some(Key { shape, text: u128::from_le_bytes(*bytes) << (8 * unused) })
    }

    fn slot(self) -> usize {
        const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
        let words = [self.text as u64, (self.text >> 64) as u64, self.shape];
        let hash = words
            .into_iter()
            .fold(0, |hash: u64, word| (hash.rotate_left(26) ^ word).wrapping_mul(MIXER));
        (hash >> (64 - SLOT_BITS)) as usize
    }
}

const SLOT_BITS: u32 = 12;

/// Each key has one slot, and the latest element takes it.
struct Cache(Vec<Option<(Key, Green)>>);

thread_local! {
    static CACHE: RefCell<Cache> = RefCell::new(Cache(vec![None; 1 << SLOT_BITS]));
}

impl Cache {
    #[inline]
    fn get_or_make(&mut self, key: Option<Key>, make: impl FnOnce(&mut Cache) -> Green) -> Green {
        let Some(key) = key else { return make(self) };
        if let Some((_, green)) = self.0[key.slot()].as_ref().filter(|it| it.0 == key) {
            return green.clone();
        }
        let green = make(self);
        self.0[key.slot()] = Some((key, green.clone()));
        green
    }
}
