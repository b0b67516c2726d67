//! Which versions of Asterisk have a name. A version stands for its latest release.

/// The values of the setting `version`.
pub(crate) const CHOICES: &[&str] = &["any", "16", "18", "20", "21", "22", "23"];

#[derive(Debug, PartialEq)]
pub(crate) struct Versions {
    /// Those that it came too late for, with `, ` between them.
    pub(super) lacking: &'static str,
    pub(crate) removal: Option<Removal>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Removal {
    pub(crate) version: &'static str,
    /// A sentence on what to use.
    pub(crate) instead: &'static str,
}

/// The `|` between arguments.
pub(crate) static PIPES: Versions = versions!(removed "1.6" "Write commas.");
pub(crate) static CHAN_SIP: Versions = versions!(removed "21" "Use `PJSIP/`.");
pub(crate) static ZAPTEL: Versions = versions!(removed "1.6" "Use `DAHDI/`.");
pub(super) static ALL: Versions = versions!();

impl Versions {
    pub(crate) fn include(&self, version: &str) -> bool {
        let number = |it: &str| it.parse::<f32>().ok();
        !self.lacking.split(", ").any(|it| it == version)
            && self.removal.as_ref().is_none_or(|it| number(version) < number(it.version))
    }

    /// `None` stands for any version that can be chosen.
    pub(crate) fn allow(&self, version: Option<&str>) -> bool {
        version.map_or_else(|| self.are_current(), |it| self.include(it))
    }

    pub(crate) fn are_all(&self) -> bool {
        self.lacking.is_empty() && self.removal.is_none()
    }

    /// Whether any version that can be chosen has it.
    pub(crate) fn are_current(&self) -> bool {
        self.are_all() || CHOICES[1..].iter().any(|it| self.include(it))
    }
}

macro_rules! versions {
    ($(not_in $lacking:literal)?) => {
        Versions { lacking: concat!($($lacking)?), removal: None }
    };
    (removed $version:literal $instead:literal) => {
        Versions {
            lacking: "",
            removal: Some($crate::asterisk::catalog::versions::Removal { version: $version, instead: $instead }),
        }
    };
}
pub(super) use versions;

/// The same facts, as hover gives them.
macro_rules! version_note {
    () => {
        ""
    };
    (not_in $lacking:literal) => {
        concat!("It is not in Asterisk ", $lacking, ".")
    };
    (removed $version:literal $instead:literal) => {
        concat!("Asterisk ", $version, " removed it. ", $instead)
    };
}
pub(super) use version_note;
