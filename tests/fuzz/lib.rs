//! Feeds arbitrary text to a dialect's parser, evaluator, rules and features.

#[path = "../suite/exercise.rs"]
mod exercise;

pub fn run(dialect: &str, bytes: &[u8]) {
    let dialect = exprls_ide::detect::named(dialect).expect("the target names a dialect");
    exercise::exercise(dialect, &String::from_utf8_lossy(bytes));
}
