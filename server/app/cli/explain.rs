//! `exprls explain`

use exprls_ide::reference;
use exprls_semantics::Dialect;
use exprls_semantics::markdown::code;
use exprls_semantics::spelling::nearest;

use super::{Outcome, Status};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An operator, a function or a rule's code
    name: String,
    /// Look in this dialect only
    #[arg(long, value_parser = super::dialect_parser())]
    dialect: Option<&'static dyn Dialect>,
}

pub(super) fn run(Arguments { name, dialect }: &Arguments) -> Outcome {
    let pages = reference::explain(*dialect, name);
    if pages.is_empty() {
        let advice =
            nearest(name, reference::names(*dialect)).map(|it| format!("; did you mean `{it}`?"));
        return Err(format!(
            "no operator, function or rule is called {}{}",
            code(name),
            advice.unwrap_or_default()
        ));
    }
    super::print(&(pages.join("\n\n") + "\n")).map(|()| Status::Clean)
}
