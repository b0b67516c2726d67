//! Shares the tokens and nodes that recur, which saves most of a tree's memory.
//!
//! rowan's own cache hashes whole subtrees, which takes quadratic time on a long chain.

use std::cell::RefCell;
use std::rc::Rc;
use std::vec::Drain;

use rowan::{GreenNode, GreenNodeData, GreenToken, GreenTokenData, NodeOrToken};

use crate::cursor::Token;
use crate::kind::Kind;

const SLOT_BITS: u32 = 12;
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
/// The longest text of a token that fits in a key, beside its kind.
const LONGEST: usize = size_of::<u128>() - 1;

pub(crate) type Green = NodeOrToken<GreenNode, GreenToken>;

/// Each key has one slot, and the latest element takes it.
type Slots<K, G> = [Option<(K, G)>; 1 << SLOT_BITS];

pub(crate) struct Cache {
    tokens: Box<Slots<[u64; 2], GreenToken>>,
    /// By a hash of the kind and of the addresses of the children.
    nodes: Box<Slots<u64, GreenNode>>,
    /// How many tokens had to be made.
    pub(crate) misses: usize,
}

impl Cache {
    /// Each thread keeps one from parse to parse.
    pub(crate) fn of_thread() -> Rc<RefCell<Cache>> {
        thread_local! {
            static CACHE: Rc<RefCell<Cache>> = Rc::new(Cache { tokens: slots(), nodes: slots(), misses: 0 }.into());
        }
        CACHE.with(Rc::clone)
    }

    #[inline(always)]
    pub(crate) fn token(&mut self, text: &str, token: Token) -> GreenToken {
        let Some(key) = key_of(text, token) else { return self.new_token(text, token) };
        let slot = slot_of(mix(key[1], key[0]));
        match &self.tokens[slot] {
            Some((kept, green)) if *kept == key => green.clone(),
            _ => {
                let green = self.new_token(text, token);
                self.tokens[slot] = Some((key, green.clone()));
                green
            }
        }
    }

    /// Also tells whether the node had to be made. Ask only if all its children came from here.
    pub(crate) fn node(&mut self, kind: Kind, children: Drain<Green>) -> (GreenNode, bool) {
        let addresses = || {
            children.as_slice().iter().map(|it| match it {
                NodeOrToken::Node(it) => address(NodeOrToken::Node(it)),
                NodeOrToken::Token(it) => address(NodeOrToken::Token(it)),
            })
        };
        let hash = addresses().fold(kind.0.into(), mix);
        let slot = &mut self.nodes[slot_of(hash)];
        if let Some((_, green)) = slot.as_ref().filter(|it| it.0 == hash)
            && green.kind() == kind.into()
            && green.children().map(address).eq(addresses())
        {
            return (green.clone(), false);
        }
        let green = GreenNode::new(kind.into(), children);
        *slot = Some((hash, green.clone()));
        (green, true)
    }

    #[cold]
    fn new_token(&mut self, text: &str, token: Token) -> GreenToken {
        self.misses += 1;
        GreenToken::new(token.kind.into(), &text[token.range])
    }
}

fn slots<K, G>() -> Box<Slots<K, G>> {
    Box::new([const { None }; 1 << SLOT_BITS])
}

/// The text, padded with a byte that UTF-8 never uses, and then the kind. It compares in a few
/// cycles. A long token has none.
#[inline(always)]
fn key_of(text: &str, token: Token) -> Option<[u64; 2]> {
    const PADDING: [u128; LONGEST + 1] = {
        let (mut padding, mut length) = ([0; LONGEST + 1], 0);
        while length <= LONGEST {
            padding[length] = u128::MAX << (8 * length);
            length += 1;
        }
        padding
    };
    let padding = PADDING.get(usize::from(token.range.len()))?;
    let rest = text.as_bytes().get(token.range.start().into()..)?;
    let bytes = rest.first_chunk().map_or_else(|| last_bytes(rest), |it| u128::from_le_bytes(*it));
    let key = (bytes | padding) ^ u128::from(token.kind.0) << (8 * LONGEST);
    Some([key as u64, (key >> 64) as u64])
}

#[cold]
fn last_bytes(rest: &[u8]) -> u128 {
    rest.iter().rfold(0, |all, &it| all << 8 | u128::from(it))
}

fn address(element: NodeOrToken<&GreenNodeData, &GreenTokenData>) -> u64 {
    match element {
        NodeOrToken::Node(it) => std::ptr::from_ref(it).addr() as u64,
        NodeOrToken::Token(it) => std::ptr::from_ref(it).addr() as u64,
    }
}

fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(26) ^ word).wrapping_mul(MIXER)
}

fn slot_of(hash: u64) -> usize {
    (hash >> (64 - SLOT_BITS)) as usize
}
