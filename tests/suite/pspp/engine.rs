//! Compares exprls with the real `pspp`.
