//! Shares the tokens and small nodes that recur, which saves most of a tree's memory.
//!
//! rowan's own cache hashes whole subtrees, which takes quadratic time on a long chain.

use std::cell::RefCell;
use std::rc::Rc;

use rowan::{GreenNode, GreenToken, TextRange};

use crate::cursor::Token;
use crate::kind::Kind;

const SLOT_BITS: u32 = 12;
const MAX_TOKENS: usize = 3;
const KEY_SIZE: usize = size_of::<u128>();

/// Each key has one slot, and the latest element takes it.
type Slots<K, G> = [Option<(K, G)>; 1 << SLOT_BITS];

pub(crate) struct Cache {
    /// By the text, with the kind in place of its last byte.
    tokens: Box<Slots<Words, GreenToken>>,
    /// By the text, and by the kinds and lengths that divide it.
    nodes: Box<Slots<(Words, u64), GreenNode>>,
}

/// A short text in a form that compares in a few cycles.
type Words = [u64; 2];

impl Cache {
    /// Each thread keeps one from parse to parse.
    pub(crate) fn of_thread() -> Rc<RefCell<Cache>> {
        thread_local! {
            static CACHE: Rc<RefCell<Cache>> = Rc::new(Cache { tokens: slots(), nodes: slots() }.into());
        }
        CACHE.with(Rc::clone)
    }

    #[inline(always)]
    pub(crate) fn token(&mut self, text: &str, token: Token) -> GreenToken {
        let Some([low, high]) = words(text, token.range, KEY_SIZE - 1) else {
            return new_token(text, token);
        };
        let key = [low, high ^ u64::from(token.kind.0) << 56];
        match &mut self.tokens[slot(key, 0)] {
            Some((kept, green)) if *kept == key => green.clone(),
            slot => slot.insert((key, new_token(text, token))).1.clone(),
        }
    }

    /// A node that holds nothing but `tokens`.
    pub(crate) fn leaf(&mut self, text: &str, kind: Kind, tokens: &[Token]) -> GreenNode {
        let make = |cache: &mut Cache| {
            GreenNode::new(kind.into(), tokens.iter().map(|it| cache.token(text, *it).into()))
        };
        let Some(key) = leaf_key(text, kind, tokens) else { return make(self) };
        let slot = slot(key.0, key.1);
        if let Some((_, green)) = self.nodes[slot].as_ref().filter(|it| it.0 == key) {
            return green.clone();
        }
        let green = make(self);
        self.nodes[slot] = Some((key, green.clone()));
        green
    }
}

fn slots<K, G>() -> Box<Slots<K, G>> {
    Box::new([const { None }; 1 << SLOT_BITS])
}

#[cold]
fn new_token(text: &str, token: Token) -> GreenToken {
    GreenToken::new(token.kind.into(), &text[token.range])
}

fn leaf_key(text: &str, kind: Kind, tokens: &[Token]) -> Option<(Words, u64)> {
    let (first, last) = tokens.first().zip(tokens.last()).filter(|_| tokens.len() <= MAX_TOKENS)?;
    let words = words(text, first.range.cover(last.range), KEY_SIZE)?;
    let shape = tokens.iter().fold(u64::from(kind.0), |shape, token| {
        shape << 16 | u64::from(token.kind.0) << 8 | u64::from(u32::from(token.range.len()))
    });
    Some((words, shape))
}

/// The text is padded with 0xFF, a byte that UTF-8 never uses. The last bytes of a file get no key.
#[inline(always)]
fn words(text: &str, range: TextRange, longest: usize) -> Option<Words> {
    const PADDING: [u128; KEY_SIZE + 1] = {
        let (mut padding, mut length) = ([0; KEY_SIZE + 1], 0);
        while length < KEY_SIZE {
            padding[length] = u128::MAX << (8 * length);
            length += 1;
        }
        padding
    };
    let padding = PADDING[..=longest].get(usize::from(range.len()))?;
    let bytes = text.as_bytes().get(range.start().into()..)?.first_chunk()?;
    let padded = u128::from_le_bytes(*bytes) | padding;
    Some([padded as u64, (padded >> 64) as u64])
}

fn slot([low, high]: Words, shape: u64) -> usize {
    const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
    let hash = (high.rotate_left(21) ^ shape).wrapping_mul(MIXER).rotate_left(26) ^ low;
    (hash.wrapping_mul(MIXER) >> (64 - SLOT_BITS)) as usize
}
