//! What the settings say of the game that runs a script.

use smol_str::SmolStr;

use super::eval::value::Value;
use crate::script::Value as _;
use crate::{Options, Setting};

const QUOTE: &str = "quote";
const ANGLES: &str = "angles";
const LOG_BASE: &str = "log-base";
const FUNCTIONS: &str = "functions";
const VARIABLES: &str = "variables";

pub(super) const SETTINGS: &[Setting] = &[
    Setting::Choice {
        key: QUOTE,
        values: &["double", "single"],
        summary: "Whether the game has set `\"` or `'` as the character that encloses strings.",
    },
    Setting::Choice {
        key: ANGLES,
        values: &["unknown", "degrees", "radians"],
        summary: "The unit in which `sin` takes its angle.",
    },
    Setting::Choice {
        key: LOG_BASE,
        values: &["unknown", "10", "e"],
        summary: "The base of `log`.",
    },
    Setting::Names {
        key: FUNCTIONS,
        summary: "The game's functions, each as `name` or with its parameters, as `name(a, b)`.",
    },
    Setting::Names { key: VARIABLES, summary: "The variables that the game sets." },
];

type Logarithm = fn(f64) -> f64;

pub(crate) struct Host {
    pub(crate) quote: char,
    pub(crate) counts_degrees: Option<bool>,
    pub(crate) logarithm: Option<Logarithm>,
    pub(crate) functions: Vec<Declared>,
    pub(crate) variables: Vec<Declared>,
}

pub(crate) struct Declared {
    key: SmolStr,
    /// As the setting has it.
    pub(crate) signature: String,
}

impl Host {
    pub(super) fn of(options: &Options) -> Host {
        let declared = |key| {
            let declare =
                |it: &str| Declared { key: Value::fold(name_of(it)), signature: it.into() };
            options.names(key).map(declare).collect()
        };
        let logarithms: [(_, Logarithm); 2] = [("10", libm::log10), ("e", libm::log)];
        Host {
            quote: if options.is(QUOTE, "single") { '\'' } else { '"' },
            counts_degrees: ["degrees", "radians"]
                .into_iter()
                .find(|it| options.is(ANGLES, it))
                .map(|it| it == "degrees"),
            logarithm: logarithms.into_iter().find(|it| options.is(LOG_BASE, it.0)).map(|it| it.1),
            functions: declared(FUNCTIONS),
            variables: declared(VARIABLES),
        }
    }

    pub(crate) fn function(&self, name: &str) -> Option<&Declared> {
        self.functions.iter().find(|it| it.key.eq_ignore_ascii_case(name))
    }

    /// Without a list of its variables, the host may have any.
    pub(crate) fn lacks_variable(&self, name: &str) -> bool {
        !self.variables.is_empty() && !self.has_variable(name)
    }

    pub(crate) fn has_variable(&self, name: &str) -> bool {
        self.variables.iter().any(|it| it.key.eq_ignore_ascii_case(name))
    }
}

impl Declared {
    pub(crate) fn name(&self) -> &str {
        name_of(&self.signature)
    }

    /// How many arguments it takes, if the setting lists them.
    pub(crate) fn arity(&self) -> Option<usize> {
        let parameters = self.signature.split_once('(')?.1.trim_end_matches(')');
        Some(parameters.split(',').filter(|it| !it.trim().is_empty()).count())
    }
}

fn name_of(signature: &str) -> &str {
    signature.split('(').next().unwrap_or_default().trim()
}
