//! The meaning of the `aster` dialect.

use crate::Dialect;

pub(crate) static DIALECTS: &[&dyn Dialect] = &[];
