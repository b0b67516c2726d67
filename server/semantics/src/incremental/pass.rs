//! A walk down the blocks of a file that, after an edit, visits only those that it can affect.

use std::sync::Arc;

use exprls_syntax::{Block, Parse};

use super::names::{Changes, Names, Usage};

/// Two things flow from block to block: a small state `S`, compared as a whole, and a fact `F` for
/// each name. Each block gives an output `O`.
///
/// A visit must be a pure function of the block, the state and the names, and must give the same
/// results wherever blocks are cut. So `S` and `F` hold no offsets, and those in `O` count from the
/// start of the block.
pub(crate) struct Pass<S, F, O> {
    visits: Vec<Arc<Visit<S, F, O>>>,
    end: S,
}

struct Visit<S, F, O> {
    block: Block,
    before: S,
    after: S,
    usage: Arc<Usage<F>>,
    output: O,
}

impl<S: Clone + PartialEq, F: Clone + PartialEq, O> Pass<S, F, O> {
    /// Pass no `previous` when anything else that `visit` reads has changed.
    pub(crate) fn run(
        parse: &Parse,
        start: S,
        previous: Option<&Self>,
        mut visit: impl FnMut(&Block, &mut S, &mut Names<F>) -> O,
    ) -> Self {
        let (blocks, old) = (parse.blocks(), previous.map_or(&[][..], |it| &it.visits));
        let is_kept = |(old, new): &(&Arc<Visit<S, F, O>>, &Block)| old.block.is_same(new);
        let prefix = old.iter().zip(blocks).take_while(is_kept).count();
        let suffix = old[prefix..]
            .iter()
            .rev()
            .zip(blocks[prefix..].iter().rev())
            .take_while(is_kept)
            .count();

        let (mut state, mut names, mut changes) = (start, Names::default(), Changes::default());
        let mut visits: Vec<Arc<Visit<S, F, O>>> = Vec::with_capacity(blocks.len());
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

    /// One for each of `Parse::blocks`.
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

fn usages<S, F, O>(visits: &[Arc<Visit<S, F, O>>]) -> Vec<&Usage<F>> {
    visits.iter().map(|visit| &*visit.usage).collect()
}
