//! Walks the statements of a block in the order of the text. Checks, values and navigation are all
//! visitors of the one walk, so they agree on what each line is.

mod ael;
mod dialplan;

use exprls_syntax::{TextRange, TextSize};

use super::{Flow, Place};
use crate::asterisk::Host;
use crate::asterisk::index::item::Item;
use crate::asterisk::lower::Lowered;
use crate::asterisk::lower::dialplan::Statement;
use crate::asterisk::lower::step::Placed;
use crate::asterisk::lower::text::Span;
use crate::asterisk::program::ItemRanges;

/// All ranges count from the start of the block.
pub(crate) trait Visitor {
    /// The walk moves on to the block that starts here.
    fn block(&mut self, _start: TextSize) {}

    /// Whether to walk a part that no value flows out of, such as an extension of AEL.
    fn wants(&self, _range: TextRange) -> bool {
        true
    }

    /// The statements of AEL outside this range are skipped, and taken to change anything.
    fn window(&self) -> Option<TextRange> {
        None
    }

    fn declare(&mut self, _item: Item, _ranges: ItemRanges, _place: &Place) {}

    /// A line of a dialplan, before anything else is said of it.
    fn line(&mut self, _line: &Statement, _before: &Place) {}

    /// The name of an extension, where a sequence of its priorities starts.
    fn extension(&mut self, _name: Span) {}

    /// A variable that a macro of AEL sets from its arguments.
    fn parameter(&mut self, _name: Span) {}

    /// The flow has entered the step. A visitor that needs values must [`Flow::run`] it.
    fn step(&mut self, step: Placed, flow: &mut Flow);
}

/// `source` is the text of the block.
pub(crate) fn walk(block: &Lowered, source: &str, flow: &mut Flow, visitor: &mut impl Visitor) {
    match block {
        Lowered::Dialplan(lines) => {
            lines.iter().for_each(|it| dialplan::line(source, it, flow, visitor))
        }
        Lowered::Ael(objects) => ael::objects(source, objects, flow, visitor),
        Lowered::Bare(step) => {
            step.iter().for_each(|step| {
                visit(Placed { host: Host::Bare, source, step, line: None }, flow, visitor)
            });
        }
    }
}

/// The item that ends the current sequence of priorities, if there is one.
pub(crate) fn sequence_end(flow: &Flow) -> Option<Item> {
    let (length, falls_through) = (flow.place.position, !flow.has_stopped);
    (length > 0).then_some(Item::SequenceEnd { length, falls_through, last_step: flow.last_step })
}

fn visit(step: Placed, flow: &mut Flow, visitor: &mut impl Visitor) {
    flow.enter(step);
    visitor.step(step, flow);
}
