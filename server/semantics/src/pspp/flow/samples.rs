//! Reads the values of samples.

use std::sync::Arc;

use exprls_syntax::Parse;
use exprls_syntax::pspp::BARE_GRAMMAR;

use crate::markdown::code;
use crate::program::Program;
use crate::pspp::analysis::File;
use crate::pspp::eval::value::Value;
use crate::pspp::lower::expression::{Key, key_of};
use crate::pspp::lower::statement::Assumption;
use crate::pspp::program::Job;
use crate::{Input, Sample};

impl Assumption {
    /// The value may be any constant expression, such as `DATE.DMY(5, 2, 2003)`.
    pub(crate) fn of(sample: &Sample) -> Result<Assumption, String> {
        let text = sample.value.trim();
        let is_plain = text.bytes().all(|it| matches!(it, b'0'..=b'9' | b'.' | b'-'));
        let value = match text.parse().ok().filter(|_| is_plain) {
            Some(number) => Value::Number(number).settled(),
            None if text == "$SYSMIS" => Value::Missing,
            None => constant(text).ok_or_else(|| {
                format!(
                    "{} is not a value. Write a number, a quoted string or `$SYSMIS`.",
                    code(text)
                )
            })?,
        };
        Ok(Assumption { sample: sample.clone(), key: sample_key(&sample.name), value })
    }
}

fn constant(text: &str) -> Option<Value> {
    // A comment could hold another `let`, and so on without end.
    (!text.contains(crate::directive::MARKER)).then_some(())?;
    let input = Input { is_bare: true, ..Input::of(Parse::new(&BARE_GRAMMAR, text)) };
    File::new(Arc::new(Job::new(Program::of_root(input), None)), 0).constant()
}

/// The key of a variable, or of a call such as `LAG(x)` for which a sample stands.
pub(crate) fn sample_key(name: &str) -> Key {
    match name.contains(char::is_whitespace) {
        true => key_of(&name.split_whitespace().collect::<String>()),
        false => key_of(name),
    }
}
