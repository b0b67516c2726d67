//! What the flow knows of a variable, and what a name stands for where it is written.

use std::sync::Arc;

use smol_str::SmolStr;

use super::binder::Cells;
use crate::Sample;
use crate::data::{self, Missing};
use crate::pspp::eval::format::Format;
use crate::pspp::eval::value::{Pattern, Storage, Value};
use crate::pspp::lower::expression::Key;
use crate::pspp::lower::statement::{Property, ValueLabels};

/// Values are followed twice over, so that samples can never cause a finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum World {
    Certain,
    Assumed,
}

/// Most are unknown, and then take little room.
pub(crate) type Values = [Option<Arc<Known>>; 2];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Known {
    pub(crate) value: Value,
    pub(crate) samples: Option<Arc<[Sample]>>,
    /// It holds only while the flow's own stamp is the same.
    pub(super) stamp: Stamp,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Stamp {
    /// That of the dictionary.
    pub(super) epoch: u32,
    /// Within a loop, a later command of the turn before may have changed any value from outside.
    pub(super) loop_depth: u8,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Variable {
    pub(crate) spelling: SmolStr,
    pub(crate) storage: Storage,
    pub(crate) format: Option<Format>,
    pub(crate) label: Option<SmolStr>,
    pub(crate) value_labels: Option<ValueLabels>,
    /// `None` where the data may bring some.
    pub(crate) missing: Option<Arc<[Pattern]>>,
    /// It is sure to exist, and not just named by a command that describes it.
    pub(crate) is_created: bool,
    /// A command of the job has made it, so no case brings a value for it.
    pub(crate) starts_empty: bool,
    pub(crate) place: Option<Place>,
    /// In a [`super::binder::Table`]: variables that we cannot name may stand before it.
    pub(crate) is_after_gap: bool,
    /// What has given it its type, as in "by `STRING`".
    pub(crate) origin: Option<SmolStr>,
    /// A command of the job has declared its missing values, and none has set it since.
    pub(crate) has_own_missing: bool,
    /// A command has set it since it got its value labels, so some of those codes may be gone.
    pub(crate) is_set_since_labels: bool,
    /// The fingerprint of the command that has last set it, if that reversed its scale.
    pub(crate) reversal: Option<u32>,
    pub(crate) values: Values,
    // Only a run knows the rest.
    pub(crate) cells: Cells,
    /// Where the transformations that wait for the next procedure keep its value.
    pub(crate) slot: Option<u32>,
    /// `LEAVE` lets it keep its value from case to case.
    pub(crate) is_left: bool,
}

/// Where a variable stands in the dictionary.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Place {
    pub(super) seat: Key,
    /// `None` if it comes first, or after a variable that we cannot name.
    pub(super) before: Option<Key>,
}

/// What the binder keeps under a name.
#[derive(Clone, PartialEq)]
pub(crate) enum Fact {
    Variable(Arc<Variable>),
    /// It has been dropped or renamed.
    Gone,
    /// Who has a seat in the order of the variables, and the seat before it.
    Seat(Box<(Option<Key>, Option<Key>)>),
}

impl Fact {
    pub(crate) fn variable(&self) -> Option<&Arc<Variable>> {
        match self {
            Fact::Variable(variable) => Some(variable),
            _ => None,
        }
    }
}

impl Variable {
    pub(crate) fn from_data(variable: &data::Variable) -> Variable {
        let pattern = |missing: &Missing| match missing {
            Missing::Value(datum) => Pattern::Is(datum.into()),
            Missing::Range(low, high) => Pattern::Between(*low, *high),
        };
        Variable {
            spelling: variable.name.as_str().into(),
            storage: Storage::of_width(variable.width),
            format: Format::parse(&variable.format),
            label: variable.label.as_deref().map(Into::into),
            value_labels: Some(
                variable
                    .value_labels
                    .iter()
                    .map(|(value, label)| (value.into(), label.into()))
                    .collect(),
            ),
            missing: Some(variable.missing.iter().map(pattern).collect()),
            ..Variable::default()
        }
    }

    /// One that a command of the file has just made.
    pub(crate) fn new(spelling: &str, storage: Storage, format: Option<Format>) -> Variable {
        Variable {
            spelling: spelling.into(),
            storage,
            format,
            missing: Some(Arc::default()),
            ..Variable::default()
        }
    }

    /// One that `command` makes, with a value for every case.
    pub(crate) fn made(
        spelling: &str,
        storage: Storage,
        format: Option<Format>,
        command: &str,
    ) -> Variable {
        let origin = Some(smol_str::format_smolstr!("by `{command}`"));
        Variable { origin, is_created: true, ..Variable::new(spelling, storage, format) }
    }

    /// A new variable of the same name, type and description, without its values.
    pub(crate) fn copied(&self) -> Variable {
        let Variable { spelling, storage, format, label, value_labels, missing, origin, .. } =
            self.clone();
        Variable {
            spelling,
            storage,
            format,
            label,
            value_labels,
            missing,
            origin,
            is_created: true,
            ..Variable::default()
        }
    }

    /// The number that a quoted missing value or label stands for, read in the format of this numeric variable.
    pub(crate) fn converted(&self, value: &Value) -> Option<Value> {
        let format = Format { decimals: 0, ..self.format.unwrap_or(Format::DEFAULT) };
        format
            .read(value.bytes().filter(|_| self.storage == Storage::Number)?, Default::default())
            .ok()
    }

    pub(crate) fn describe(&mut self, property: &Property) {
        const MOST_LABELS: usize = 2_000;
        match property {
            Property::Missing(patterns)
                if self.storage == Storage::Number
                    && patterns.iter().any(|it| matches!(it, Pattern::Is(Value::Text(_)))) =>
            {
                let number = |it: &Pattern| {
                    if let Pattern::Is(it) = it {
                        self.converted(it).map(Pattern::Is)
                    } else {
                        None
                    }
                };
                self.missing =
                    Some(patterns.iter().map(|it| number(it).unwrap_or(it.clone())).collect());
            }
            Property::Missing(patterns) => {
                (self.missing, self.has_own_missing) = (Some(patterns.clone()), true)
            }
            Property::MissingByName(_) => self.missing = None,
            Property::Label(label) => self.label = Some(label.clone()),
            Property::ValueLabels(labels) => {
                (self.value_labels, self.is_set_since_labels) = (Some(labels.clone()), false)
            }
            Property::MoreValueLabels(labels) => {
                let all = self.labels().iter().chain(labels.iter());
                self.value_labels =
                    (self.labels().len() < MOST_LABELS).then(|| all.cloned().collect());
            }
            Property::Format(format) => self.format = Some(*format),
        }
    }

    pub(crate) fn labels(&self) -> &[(Value, SmolStr)] {
        self.value_labels.as_deref().unwrap_or_default()
    }

    pub(crate) fn label_of(&self, value: &Value) -> Option<&str> {
        self.labels().iter().rev().find(|(it, _)| it.equals(value)).map(|(_, label)| label.as_str())
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Binding {
    /// The data may have a variable of that name. For a call: it is of a function.
    #[default]
    Free,
    /// The set of variables is complete, and lacks it. It holds the nearest name.
    Absent(Option<SmolStr>),
    /// With whether its value holds here, in each world.
    Variable(Arc<Variable>, [bool; 2]),
    StandIn(Arc<Replacements>),
    Vector(Arc<Vector>),
    /// Those of `a TO b`.
    Members(Arc<[(Key, Binding)]>),
    /// In `a TO b`, `b` comes first.
    Backwards,
}

impl Binding {
    pub(crate) fn variable(&self) -> Option<&Variable> {
        match self {
            Binding::Variable(variable, _) => Some(variable),
            _ => None,
        }
    }

    pub(crate) fn storage(&self) -> Storage {
        match self {
            Binding::Variable(variable, _) => variable.storage,
            Binding::Vector(vector) => vector.storage,
            Binding::Members(members) => {
                members.first().map_or(Storage::Unknown, |(_, it)| it.storage())
            }
            _ => Storage::Unknown,
        }
    }

    pub(crate) fn known(&self, world: World) -> Option<&Known> {
        let Binding::Variable(variable, holds) = self else { return None };
        let value = |world: World| {
            variable.values[world as usize].as_deref().filter(|_| holds[world as usize])
        };
        value(world).or_else(|| value(World::Certain))
    }
}

/// What `DO REPEAT` pastes in the place of a stand-in.
#[derive(Debug, PartialEq)]
pub(crate) enum Replacements {
    Variables(Vec<SmolStr>),
    Constants(Vec<Value>),
    Unknown,
}

impl Replacements {
    pub(crate) fn count(&self) -> Option<usize> {
        match self {
            Replacements::Variables(all) => Some(all.len()),
            Replacements::Constants(all) => Some(all.len()),
            Replacements::Unknown => None,
        }
    }

    /// What one turn pastes.
    pub(crate) fn turn(&self, turn: usize) -> Replacements {
        match self {
            Replacements::Variables(all) => Replacements::Variables(vec![all[turn].clone()]),
            Replacements::Constants(all) => Replacements::Constants(vec![all[turn].clone()]),
            Replacements::Unknown => Replacements::Unknown,
        }
    }
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Vector {
    pub(crate) members: Option<Vec<SmolStr>>,
    pub(crate) storage: Storage,
}
