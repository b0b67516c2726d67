//! The priorities of one extension, ready to run. An extension is made so when a call first needs it.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use exprls_syntax::{TextRange, TextSize};
use smol_str::SmolStr;

use crate::asterisk::Host;
use crate::asterisk::index::{Extension, ItemId};
use crate::asterisk::lower::Lowered;
use crate::asterisk::lower::dialplan::{Priority, PriorityLine, Statement};
use crate::asterisk::program::Dialplan;
use crate::program::FileId;
use crate::run::Place;
use crate::run::trace::StepKind;

/// One for each extension of the index.
#[derive(Default)]
pub(crate) struct Routines(OnceLock<Vec<OnceLock<Box<Routine>>>>);

#[derive(Default)]
pub(super) struct Routine {
    /// By priority.
    pub(super) instructions: BTreeMap<u64, Instruction>,
    pub(super) labels: BTreeMap<SmolStr, u64>,
}

pub(super) struct Instruction {
    pub(super) place: Place,
    pub(super) range: TextRange,
    pub(super) application: SmolStr,
    /// Not yet substituted.
    pub(super) arguments: String,
    pub(super) operation: Operation,
}

/// All but the first come from AEL, and name the priorities of their own extension.
pub(super) enum Operation {
    Application(StepKind),
    /// Goes on if the arguments are true.
    Test {
        otherwise: u64,
    },
    /// Skips the next priority if the clock is within the arguments.
    TimeTest,
    /// Goes to the case whose name, which may be a pattern, the arguments match best.
    Switch {
        cases: Vec<(String, u64)>,
        otherwise: u64,
    },
    Skip {
        to: u64,
    },
    /// Takes up a priority, and does nothing.
    Pass,
    /// With a sentence that says why we cannot tell what it does.
    Unreadable(&'static str),
}

impl Dialplan {
    pub(super) fn routine(&self, position: usize) -> &Routine {
        let extensions = &self.index().extensions;
        let all =
            self.routines.0.get_or_init(|| extensions.iter().map(|_| OnceLock::new()).collect());
        all[position].get_or_init(|| {
            let extension = &extensions[position];
            Box::new(match extension.item.filter(|it| self.files[it.file].host == Host::Ael) {
                Some(item) => super::ael::compile(self, position, item),
                None => self.lines_of(extension),
            })
        })
    }

    pub(super) fn place_at(&self, file: FileId, offset: TextSize) -> Place {
        let file = &self.program.files[file];
        Place { file: file.name.clone(), line: file.parse.line_number(offset) }
    }

    /// The devices of the extension's hint.
    pub(super) fn hint(&self, extension: &Extension) -> Option<String> {
        let (line, source, _) = self.priority_lines(extension.hint?).next()?;
        Some(source[line.step.arguments?].trim().into())
    }

    fn lines_of(&self, extension: &Extension) -> Routine {
        let mut routine = Routine::default();
        for sequence in &extension.sequences {
            let Some(priorities) = sequence.priorities.clone() else { continue };
            let lines =
                self.priority_lines(sequence.item).filter(|it| it.0.priority != Priority::Hint);
            for (priority, (PriorityLine { parts, step, .. }, source, start)) in
                priorities.map(u64::from).zip(lines)
            {
                if routine.instructions.contains_key(&priority) {
                    continue;
                }
                if let Some(label) = parts.label {
                    routine.labels.entry(source[label].into()).or_insert(priority);
                }
                let instruction = Instruction {
                    place: self.place_at(sequence.item.file, step.range.start() + start),
                    range: step.range + start,
                    // A blank before the `(` is part of the name.
                    application: parts
                        .application
                        .map_or("", |it| {
                            &source[it.cover_offset(parts.open.map_or(it.end(), |it| it.start()))]
                        })
                        .into(),
                    arguments: step.arguments.map_or("", |it| &source[it]).replace("\\;", ";"),
                    operation: match step.is_interrupted {
                        true => {
                            Operation::Unreadable("A block comment stands inside the arguments.")
                        }
                        false => Operation::Application(StepKind::Written),
                    },
                };
                routine.instructions.insert(priority, instruction);
            }
        }
        routine
    }

    /// The `exten` and `same` lines from that of `item` on, each with the text and the start of its block.
    fn priority_lines(
        &self,
        item: ItemId,
    ) -> impl Iterator<Item = (&PriorityLine, &str, TextSize)> {
        let checked = &self.files[item.file];
        let first = checked.ranges(item.position).whole.start();
        let blocks = (checked.parse.block_index(first)..).map_while(|block| {
            match checked.lowered(block)? {
                (Lowered::Dialplan(lines), source) => {
                    Some((lines, source, checked.parse.blocks()[block].range().start()))
                }
                _ => None,
            }
        });
        blocks.flat_map(move |(lines, source, start)| {
            lines.iter().filter_map(move |line| match line {
                Statement::Priority(line) if line.step.range.start() + start >= first => {
                    Some((line, source, start))
                }
                _ => None,
            })
        })
    }
}
