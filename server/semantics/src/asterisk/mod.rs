//! The meaning of the `asterisk` dialect.

use crate::Dialect;

pub(crate) static DIALECTS: &[&dyn Dialect] = &[];
