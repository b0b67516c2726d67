//! A walk down the blocks of a file that, after an edit, visits only those that it can affect.

use std::sync::Arc;

use exprls_syntax::Block;

use super::names::{Changes, Names, Usage};

/// What a pass visits in one go: a block, or a part of one.
pub(crate) trait Stretch: Clone {
    /// Whether an edit carried `other` over as this one.
    fn is_same(&self, other: &Self) -> bool;
}

impl Stretch for Block {
    fn is_same(&self, other: &Block) -> bool {
        Block::is_same(self, other)
    }
}

/// Two things flow from block to block: a small state `S`, compared as a whole, and a fact `F` for
/// each name. Each block gives an output `O`.
///
/// A visit must be a pure function of the block, the state and the names, and must give the same
/// results wherever blocks are cut. So `S` and `F` hold no offsets, and those in `O` count from the
/// start of the block.
pub(crate) struct Pass<S, F, O, B = Block> {
    visits: Vec<Arc<Visit<S, F, O, B>>>,
    end: S,
}

struct Visit<S, F, O, B> {
    block: B,
    before: S,
    after: S,
    usage: Arc<Usage<F>>,
    output: O,
}

impl<S: Clone + PartialEq, F: Clone + PartialEq, O, B: Stretch> Pass<S, F, O, B> {
    /// Pass no `previous` when anything else that `visit` reads has changed.
    pub(crate) fn run(
        blocks: &[B],
        start: S,
        previous: Option<&Self>,
        mut visit: impl FnMut(&B, &mut S, &mut Names<F>) -> O,
    ) -> Self {
        let old = previous.map_or(&[][..], |it| &it.visits);
        let is_kept = |(old, new): &(&Arc<Visit<S, F, O, B>>, &B)| old.block.is_same(new);
        let prefix = old.iter().zip(blocks).take_while(is_kept).count();
        let suffix = old[prefix..]
            .iter()
            .rev()
            .zip(blocks[prefix..].iter().rev())
            .take_while(is_kept)
            .count();

        let (mut state, mut names, mut changes) = (start, Names::default(), Changes::default());
        let mut visits: Vec<Arc<Visit<S, F, O, B>>> = Vec::with_capacity(blocks.len());
        for (index, block) in blocks.iter().enumerate() {
            let remaining = blocks.len() - index;
            if remaining == suffix {
                changes
                    .replace(&usages(&old[prefix..old.len() - suffix]), &usages(&visits[prefix..]));
            }
            let kept = match index < prefix {
                true => Some(&old[index]),
                false => (remaining <= suffix).then(|| &old[old.len() - remaining]),
            };
            if let Some(kept) = kept.filter(|it| it.before == state && !changes.affect(&it.usage)) {
                state = kept.after.clone();
                names.pass_over(&kept.usage);
                changes.pass_over(&kept.usage);
                visits.push(kept.clone());
                continue;
            }
            let before = state.clone();
            let output = visit(block, &mut state, &mut names);
            let usage = names.finish_block();
            if let Some(kept) = kept {
                changes.replace(&[&kept.usage], &[&usage]);
            }
            visits.push(Arc::new(Visit {
                block: block.clone(),
                before,
                after: state.clone(),
                usage,
                output,
            }));
        }
        Pass { visits, end: state }
    }

    /// One for each block.
    pub(crate) fn outputs(&self) -> impl DoubleEndedIterator<Item = &O> + ExactSizeIterator {
        self.visits.iter().map(|visit| &visit.output)
    }

    pub(crate) fn output(&self, block_index: usize) -> Option<&O> {
        self.visits.get(block_index).map(|visit| &visit.output)
    }

    /// The state and names with which a block starts; past the last block, those at the end.
    pub(crate) fn resume(&self, block_index: usize) -> (S, Names<F>) {
        let mut names = Names::default();
        self.visits.iter().take(block_index).for_each(|visit| names.pass_over(&visit.usage));
        (self.state_before(block_index), names)
    }

    pub(crate) fn state_before(&self, block_index: usize) -> S {
        self.visits.get(block_index).map_or(&self.end, |visit| &visit.before).clone()
    }
}

fn usages<S, F, O, B>(visits: &[Arc<Visit<S, F, O, B>>]) -> Vec<&Usage<F>> {
    visits.iter().map(|visit| &*visit.usage).collect()
}
