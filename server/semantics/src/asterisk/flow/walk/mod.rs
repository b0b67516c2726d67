//! Walks the statements of a block in the order of the text. Checks, values and navigation are all
//! visitors of the one walk, so they agree on what each line is.

mod ael;
mod dialplan;

use exprls_syntax::asterisk::{IMPLICIT, Line};
use exprls_syntax::{SyntaxNode, TextRange, child};

pub(crate) use self::dialplan::Priority;
use super::{Flow, Place};
use crate::asterisk::Host;
use crate::asterisk::index::Item;
use crate::asterisk::lower::span::Span;
use crate::asterisk::lower::statement::Statement;

pub(crate) trait Visitor {
    /// Whether to walk a part that no value flows out of, such as an extension of AEL.
    fn wants(&self, _range: TextRange) -> bool {
        true
    }

    /// The statements of AEL outside this range are skipped, and taken to change anything.
    fn window(&self) -> Option<TextRange> {
        None
    }

    /// `name` is where the item is named, and `whole` is the line or block that declares it.
    fn declare(&mut self, _item: Item, _name: TextRange, _whole: TextRange, _place: &Place) {}

    /// An `exten` or `same` line, with the place of the line before it.
    fn step(&mut self, _source: &str, _line: &Line, _whole: TextRange, _before: &Place) {}

    /// The name of an extension, where a run of its priorities starts.
    fn extension(&mut self, _name: Span) {}

    /// A variable that a macro of AEL sets from its arguments.
    fn parameter(&mut self, _name: Span) {}

    /// The flow has entered the statement. A visitor that needs values must [`Flow::run`] it.
    fn statement(&mut self, statement: &Statement, flow: &mut Flow);
}

/// The offsets of `block` count from the start of `source`.
pub(crate) fn walk(
    host: Host,
    source: &str,
    block: &SyntaxNode,
    flow: &mut Flow,
    visitor: &mut impl Visitor,
) {
    match host {
        Host::Dialplan => block.children().for_each(|it| dialplan::line(source, it, flow, visitor)),
        Host::Ael => ael::block(source, block, flow, visitor),
        Host::Bare => {
            if let Some(node) = child(block, IMPLICIT) {
                visit(&Statement::new(host, source, node), flow, visitor);
            }
        }
    }
}

/// The item that ends the current run of priorities, if there is one.
pub(crate) fn run_end(flow: &Flow) -> Option<Item> {
    let (last, falls_through) = (flow.place.priority, !flow.has_stopped);
    (flow.place.position > 0).then_some(Item::RunEnd { last, falls_through })
}

fn visit(statement: &Statement, flow: &mut Flow, visitor: &mut impl Visitor) {
    flow.enter(statement);
    visitor.statement(statement, flow);
}
