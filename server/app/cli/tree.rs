//! `exprls tree`

use std::path::PathBuf;

use exprls_semantics::Dialect;

use super::{Outcome, Status, input};
use crate::workspace::Origin;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// `-` is standard input
    path: PathBuf,
    /// Read the file as this dialect
    #[arg(long, value_parser = super::dialect_parser())]
    dialect: Option<&'static dyn Dialect>,
    /// Print the text that the tree holds, in the file's own encoding
    #[arg(long)]
    text: bool,
}

pub(super) fn run(arguments: &Arguments) -> Outcome {
    let input = input::load_ours(
        &arguments.path,
        Origin { dialect: arguments.dialect, ..Origin::default() },
    )?;
    let parse = input.file.document.parse();
    let output = if arguments.text {
        let text = parse.syntax().to_string();
        input.storage.encode(&text).unwrap_or_else(|| text.into())
    } else {
        parse.dump().into()
    };
    super::print(&output).map(|()| Status::Clean)
}
