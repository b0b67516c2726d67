//! Turns the nodes of a block into owned statements, whose [`step::Step`]s a call can run.
//!
//! Nothing here depends on the blocks before, and every range counts from the start of the block.

pub(crate) mod ael;
mod calls;
pub(crate) mod dialplan;
pub(crate) mod include;
pub(crate) mod step;
pub(crate) mod text;

use exprls_syntax::asterisk::IMPLICIT;
use exprls_syntax::{Block, Element};

use self::step::Step;
use super::Host;

pub(crate) enum Lowered {
    Dialplan(Vec<dialplan::Statement>),
    Ael(Vec<ael::Statement>),
    Bare(Option<Step>),
}

impl Lowered {
    /// `source` is the text of the block.
    pub(crate) fn of(host: Host, block: &Block, source: &str) -> Lowered {
        let root = block.syntax();
        let root = Element::of(&root);
        match host {
            Host::Dialplan => Lowered::Dialplan(
                root.child_nodes().map(|it| dialplan::statement(it, source)).collect(),
            ),
            Host::Ael => Lowered::Ael(ael::objects(root, source, block.errors())),
            Host::Bare => {
                Lowered::Bare(root.child(IMPLICIT).map(|it| Step::of(it, source, |_| {})))
            }
        }
    }
}
