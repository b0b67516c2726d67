//! The meaning of the `pspp` dialect.

use crate::Dialect;

pub(crate) static DIALECTS: &[&dyn Dialect] = &[];
