//! A parsed file, kept in blocks so that an edit reuses all that it does not touch.

use std::fmt::Write;
use std::sync::{Arc, OnceLock};

use rowan::{GreenNode, NodeOrToken, TextRange, TextSize, WalkEvent};

use crate::cursor::Cursor;
use crate::element::Element;
use crate::error::SyntaxError;
use crate::grammar::Grammar;
use crate::kind::{BLOCK, IGNORED, Kind, KindSet, ROOT, TEXT};
use crate::parser::Parser;
use crate::source::Source;
use crate::tree::{SyntaxElement, SyntaxNode, SyntaxToken};

const UNITS_PER_BLOCK: usize = 64;

/// A text with its tree and syntax errors. Cloning is cheap.
#[derive(Clone)]
pub struct Parse {
    grammar: &'static Grammar,
    text: Source,
    blocks: Arc<[Block]>,
    root: GreenNode,
}

impl Parse {
    /// Never fails: the tree prints back as `text`, which must be shorter than 4 GiB.
    pub fn new(grammar: &'static Grammar, text: impl Into<Source>) -> Parse {
        let text = text.into();
        let mut blocks = Vec::new();
        parse_blocks(grammar, &text, 0, 0, &mut blocks, |_, _| false);
        Parse::from_blocks(grammar, text, blocks)
    }

    /// Gives the same tree as [`Parse::new`], and shares the blocks outside the part that differs.
    pub fn update(&self, text: Source) -> Parse {
        let (old, new) = (self.text.as_bytes(), text.as_bytes());
        let prefix = common_prefix(old, new);
        let suffix = common_suffix(&old[prefix..], &new[prefix..]);

        // The block before the change may have looked ahead into it.
        let first = self.block_index(TextSize::new(prefix as u32)).saturating_sub(1);
        let (start, mode) =
            self.blocks.get(first).map_or((0, 0), |it| (it.start.into(), it.data.mode));
        let mut blocks = self.blocks[..first].to_vec();
        let mut reusable = self.blocks.len();
        parse_blocks(self.grammar, &text, start, mode, &mut blocks, |offset, mode| {
            // A unit looks back one character, so that one must be unchanged too.
            let remaining = new.len() - offset;
            let is_unchanged = remaining + char::MAX_LEN_UTF8 <= suffix;
            let found = is_unchanged
                .then(|| find_block(&self.blocks, old.len() - remaining, mode))
                .flatten();
            reusable = found.unwrap_or(reusable);
            found.is_some()
        });
        for block in &self.blocks[reusable..] {
            let start = new.len() - (old.len() - usize::from(block.start));
            blocks.push(Block { start: TextSize::new(start as u32), data: block.data.clone() });
        }
        Parse::from_blocks(self.grammar, text, blocks)
    }

    pub fn grammar(&self) -> &'static Grammar {
        self.grammar
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn range(&self) -> TextRange {
        TextRange::up_to(TextSize::of(self.text()))
    }

    /// The `ROOT` node. Its children are `BLOCK` nodes, and theirs are the units.
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.root.clone())
    }

    /// Empty for an empty text.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The position in [`Parse::blocks`] of the block that holds `offset`; at the end, the last.
    pub fn block_index(&self, offset: TextSize) -> usize {
        self.blocks.partition_point(|block| block.start <= offset).saturating_sub(1)
    }

    /// The line of `offset`, from 1. A lone CR ends a line, and so does CRLF.
    #[doc(hidden)]
    pub fn line_number(&self, offset: TextSize) -> usize {
        let bytes = self.text.as_bytes();
        let count = |range: TextRange| {
            let ends =
                memchr::memchr2_iter(b'\n', b'\r', &bytes[std::ops::Range::<usize>::from(range)]);
            ends.filter(|at| !bytes[usize::from(range.start()) + at..].starts_with(b"\r\n")).count()
        };
        let before = &self.blocks[..self.block_index(offset)];
        let in_blocks: usize =
            before.iter().map(|it| it.data.line_breaks.get_or_init(|| count(it.range()))).sum();
        1 + in_blocks
            + count(TextRange::new(before.last().map_or(0.into(), |it| it.range().end()), offset))
    }

    /// The `BLOCK` nodes that touch `range`.
    pub fn block_nodes(&self, range: TextRange) -> impl Iterator<Item = SyntaxNode> + use<> {
        let root = self.syntax();
        let first = self.blocks.get(self.block_index(range.start()));
        let first = first.and_then(|it| root.child_or_token_at_range(it.range())?.into_node());
        std::iter::successors(first, SyntaxNode::next_sibling)
            .take_while(move |block| block.text_range().start() <= range.end())
    }

    /// Every node and token of `kind`, in order. Blocks that have none cost nothing.
    pub fn elements(&self, kind: Kind) -> impl Iterator<Item = SyntaxElement> {
        let root = self.syntax();
        self.blocks
            .iter()
            .filter(move |block| block.has(kind))
            .filter_map(move |block| root.child_or_token_at_range(block.range())?.into_node())
            .flat_map(move |block| {
                block.descendants_with_tokens().filter(move |it| it.kind() == kind)
            })
    }

    /// Where [`Parse::elements`] stand, found at a fraction of their cost.
    pub fn ranges(&self, kind: Kind) -> Vec<TextRange> {
        fn search(node: Element, kind: Kind, found: &mut Vec<TextRange>) {
            for child in node.children() {
                if child.kind == kind {
                    found.push(child.range);
                }
                if child.is_node() {
                    search(child, kind, found);
                }
            }
        }
        let (root, mut found) = (self.syntax(), Vec::new());
        let blocks = Element::of(&root).children().zip(self.blocks());
        blocks
            .filter(|(_, block)| block.has(kind))
            .for_each(|(it, _)| search(it, kind, &mut found));
        found
    }

    /// The token that holds the character at `offset`.
    pub fn token_at(&self, offset: TextSize) -> Option<SyntaxToken> {
        (offset < self.range().end())
            .then(|| self.syntax().covering_element(TextRange::at(offset, 1.into())).into_token())?
    }

    /// The token that holds the character before `offset`.
    pub fn token_before(&self, offset: TextSize) -> Option<SyntaxToken> {
        self.token_at(offset.checked_sub(1.into())?)
    }

    /// The innermost node that holds all of `range`.
    pub fn covering_node(&self, range: TextRange) -> SyntaxNode {
        match self.syntax().covering_element(range.intersect(self.range()).unwrap_or_default()) {
            NodeOrToken::Node(node) => node,
            NodeOrToken::Token(token) => token.parent().unwrap_or_else(|| self.syntax()),
        }
    }

    pub fn errors(&self) -> impl Iterator<Item = SyntaxError> {
        self.blocks.iter().flat_map(|block| {
            block.errors().iter().cloned().map(|mut error| {
                error.range += block.start;
                error.fixes.iter_mut().for_each(|fix| fix.shift(block.start));
                error
            })
        })
    }

    /// The tree, an element a line, and then the errors.
    pub fn dump(&self) -> String {
        let (mut dump, mut depth) = (String::new(), 0);
        for event in self.syntax().preorder_with_tokens() {
            match event {
                WalkEvent::Enter(element) | WalkEvent::Leave(element)
                    if element.kind() == BLOCK => {}
                WalkEvent::Enter(element) => {
                    let (name, range) =
                        (self.grammar.info(element.kind()).name, element.text_range());
                    _ = write!(dump, "{:1$}{name}@{range:?}", "", depth * 2);
                    if let NodeOrToken::Token(token) = element {
                        _ = write!(dump, " {:?}", token.text());
                    }
                    dump.push('\n');
                    depth += 1;
                }
                WalkEvent::Leave(_) => depth -= 1,
            }
        }
        for error in self.errors() {
            _ = writeln!(dump, "{}@{:?}: {:?}", error.code, error.range, error.message);
        }
        dump
    }

    fn from_blocks(grammar: &'static Grammar, text: Source, blocks: Vec<Block>) -> Parse {
        let children = blocks.iter().map(|block| block.data.green.clone().into());
        let root = GreenNode::new(ROOT.into(), children);
        Parse { grammar, text, blocks: blocks.into(), root }
    }
}

/// A run of units. All that it offers counts offsets from its own start, so that what is worked out
/// from it stays true when an edit moves it.
#[derive(Clone)]
pub struct Block {
    start: TextSize,
    data: Arc<BlockData>,
}

struct BlockData {
    green: GreenNode,
    kinds: KindSet,
    errors: Vec<SyntaxError>,
    mode: u32,
    line_breaks: OnceLock<usize>,
}

impl Block {
    /// Where the block stands in the file.
    pub fn range(&self) -> TextRange {
        TextRange::at(self.start, self.data.green.text_len())
    }

    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.data.green.clone())
    }

    pub fn errors(&self) -> &[SyntaxError] {
        &self.data.errors
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.data.kinds.contains(kind)
    }

    /// The lexer's state at its start.
    pub(crate) fn mode(&self) -> u32 {
        self.data.mode
    }

    /// Whether an edit carried `other` over as this block.
    pub fn is_same(&self, other: &Block) -> bool {
        Arc::ptr_eq(&self.data, &other.data)
    }
}

fn find_block(blocks: &[Block], start: usize, mode: u32) -> Option<usize> {
    let index = blocks.binary_search_by_key(&start, |block| block.start.into()).ok()?;
    (blocks[index].data.mode == mode).then_some(index)
}

/// Parses from `start` to the end, or to the first unit whose offset and mode `can_stop` accepts.
fn parse_blocks(
    grammar: &'static Grammar,
    text: &str,
    start: usize,
    mode: u32,
    blocks: &mut Vec<Block>,
    mut can_stop: impl FnMut(usize, u32) -> bool,
) {
    let mut cursor = Cursor::new(text, start, mode);
    let mut parser = Parser::new(grammar, text);
    let mut is_done = cursor.is_at_end();
    while !is_done {
        let (start, mode) = (cursor.offset(), cursor.mode);
        for _ in 0..UNITS_PER_BLOCK {
            parse_unit(grammar, &mut cursor, &mut parser);
            is_done = cursor.is_at_end() || can_stop(cursor.offset().into(), cursor.mode);
            if is_done {
                break;
            }
        }
        let (green, kinds, mut errors) = parser.finish_block();
        errors.iter_mut().for_each(|error| make_relative(error, start));
        let data = BlockData { green, kinds, errors, mode, line_breaks: OnceLock::new() };
        blocks.push(Block { start, data: Arc::new(data) });
    }
}

fn parse_unit(grammar: &Grammar, cursor: &mut Cursor, parser: &mut Parser) {
    let (start, mode) = (cursor.offset(), cursor.mode);
    if start == 0.into() && cursor.eat("\u{feff}") {
        cursor.emit(IGNORED);
    }
    (grammar.lex)(cursor);
    if cursor.offset() == start {
        cursor.bump();
    }
    cursor.emit(TEXT);
    parser.unit(cursor, start, mode);
}

/// An error and its fixes lie within their unit, so none starts before the block.
fn make_relative(error: &mut SyntaxError, start: TextSize) {
    error.range -= start;
    error.fixes.iter_mut().flat_map(|fix| &mut fix.edits).for_each(|edit| edit.range -= start);
}

/// Slices compare many bytes at a time, so long runs are skipped in chunks.
const CHUNK: usize = 1024;

fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let chunks = a.chunks_exact(CHUNK).zip(b.chunks_exact(CHUNK));
    let skipped = CHUNK * chunks.take_while(|(a, b)| a == b).count();
    skipped + a[skipped..].iter().zip(&b[skipped..]).take_while(|(a, b)| a == b).count()
}

fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let chunks = a.rchunks_exact(CHUNK).zip(b.rchunks_exact(CHUNK));
    let skipped = CHUNK * chunks.take_while(|(a, b)| a == b).count();
    let (a, b) = (&a[..a.len() - skipped], &b[..b.len() - skipped]);
    skipped + a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count()
}
