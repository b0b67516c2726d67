//! The meaning of the `evaluator` dialect.

use crate::Dialect;

pub(crate) static DIALECTS: &[&dyn Dialect] = &[];
