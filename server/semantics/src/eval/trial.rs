//! Values worth trying for a variable that has none.

use smol_str::SmolStr;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unknown {
    /// Spelled as for `--var`.
    pub name: SmolStr,
    /// The most useful first: the constants that it is compared with, their neighbours, something
    /// else, and last the dialect's trap. Never empty.
    pub trials: Vec<Trial>,
}

impl Unknown {
    /// Drops repeated values.
    pub(crate) fn new(name: &str, trials: impl IntoIterator<Item = Trial>) -> Unknown {
        let mut seen = rustc_hash::FxHashSet::default();
        let trials = trials.into_iter().filter(|it| seen.insert(it.value.clone())).collect();
        Unknown { name: name.into(), trials }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trial {
    /// Spelled as for `--var`.
    pub value: SmolStr,
    /// Set for the dialect's trap, to the word that a lens says for it: "unset", "missing".
    pub trap: Option<&'static str>,
}

/// Stands for any text that differs from the constants.
pub(crate) const OTHER: &str = "something_else";

impl Trial {
    /// What to say in place of the value, if that only stands for a kind of values.
    #[doc(hidden)]
    pub fn word(&self) -> Option<&'static str> {
        self.trap.or(self.value.contains(OTHER).then_some("something else"))
    }

    pub(crate) fn of(value: &str) -> Trial {
        Trial { value: value.into(), trap: None }
    }

    pub(crate) fn trap(value: &str, word: &'static str) -> Trial {
        Trial { value: value.into(), trap: Some(word) }
    }

    /// A number with its neighbours below and above, one unit of its last decimal place away.
    pub(crate) fn around(number: f64) -> [Trial; 3] {
        let decimals = number.to_string().split_once('.').map_or(0, |(_, it)| it.len().min(15));
        let unit = 10f64.powi(-(decimals as i32));
        let neighbour = |it: f64| Trial::of(&format!("{it:.decimals$}"));
        [Trial::of(&number.to_string()), neighbour(number - unit), neighbour(number + unit)]
    }
}
