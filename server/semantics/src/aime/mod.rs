//! The meaning of the `aime` dialect.

use crate::Dialect;

pub(crate) static DIALECTS: &[&dyn Dialect] = &[];
