//! The text of a file, shared by all who read it.

use std::sync::Arc;

/// Unlike `Arc<str>`, it takes over a `String` without copying it.
#[derive(Clone, Debug)]
pub struct Source(Arc<String>);

impl<T: Into<String>> From<T> for Source {
    fn from(text: T) -> Source {
        Source(Arc::new(text.into()))
    }
}

impl std::ops::Deref for Source {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}
