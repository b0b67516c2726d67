//! What the editor shows at the lines of a file: a lens above a line, or a value at its end.
//! Each must tell what its line does not.

use std::cell::OnceCell;

use exprls_semantics::markdown::one_line;
use exprls_semantics::run::trace::Trace;
use exprls_semantics::{Evaluation, Finding, Outcome, Request, Severity};
use exprls_syntax::{TextRange, TextSize};
use jiff::ZonedDateTime;

use crate::calls::{example, values};
use crate::inlay::Hint;
use crate::{Document, lens};

/// The lenses of a whole file are worked out after each edit. A longer file shows its values at the ends
/// of the lines on the screen.
const MAX_LENS_TEXT: TextSize = TextSize::new(256 << 10);
/// So many lenses within [`CROWD_LINES`] lines would pull the text apart, and go to the ends of their lines.
const CROWD: usize = 20;
const CROWD_LINES: usize = 30;

/// The table `[lenses]` of the settings.
#[derive(Clone, Copy)]
pub struct Switches {
    pub examples: bool,
    pub values: bool,
    pub what_ifs: bool,
    pub line_ends: bool,
}

pub struct Annotator<'a> {
    pub document: &'a Document,
    pub switches: Switches,
    /// The editor can show lenses.
    pub has_lenses: bool,
    /// A run on data is under way. Its places keep a lens meanwhile, so that the text does not jump.
    pub is_running: bool,
    /// The call whose values the lines show.
    pub call: Option<&'a Trace>,
    pub now: ZonedDateTime,
}

pub struct Annotation {
    pub range: TextRange,
    pub content: Content,
}

pub enum Content {
    Value(String),
    /// Its title costs many evaluations, and comes from [`lens::lens`].
    WhatIf,
    Example {
        title: String,
        call: String,
    },
}

impl Annotator<'_> {
    pub fn lenses(&self) -> Vec<Annotation> {
        if self.is_long() && self.switches.line_ends {
            return Vec::new();
        }
        let all = self.within(TextRange::up_to(self.document.range().end().min(MAX_LENS_TEXT)));
        self.sorted_out(all).filter(|it| !it.1).map(|it| it.0).collect()
    }

    /// What stands at the ends of the lines in `range`.
    pub fn hints(&self, range: TextRange) -> Vec<Hint> {
        if !self.switches.line_ends {
            return Vec::new();
        }
        let document = self.document;
        // Whether a lens is part of a crowd depends on those round it.
        let around = self.within(self.widened(range));
        let moved =
            self.sorted_out(around).filter(|it| it.1 && it.0.range.intersect(range).is_some());
        let hint = |(Annotation { range, content }, _)| {
            let label = match content {
                Content::Value(title) | Content::Example { title, .. } => title,
                Content::WhatIf => {
                    Some(lens::lens(document, range)).filter(|it| it.has_result)?.title
                }
            };
            Some(Hint { offset: document.line_at(range.end()).end(), label, is_result: true })
        };
        let mut hints: Vec<Hint> = moved.filter_map(hint).collect();
        match self.call {
            Some(trace) => hints.extend(values::hints(document, trace, range)),
            None if self.switches.values => {
                hints.extend(document.analysis.known_arguments(range).into_iter().map(|it| Hint {
                    offset: it.0.end(),
                    label: lens::arguments(&it.1, &it.2),
                    is_result: true,
                }))
            }
            None => {}
        }
        hints
    }

    fn is_long(&self) -> bool {
        self.document.range().end() > MAX_LENS_TEXT
    }

    /// Each with whether it goes to the end of its line.
    fn sorted_out(&self, all: Vec<Annotation>) -> impl Iterator<Item = (Annotation, bool)> {
        let mut is_moved = vec![!self.has_lenses || self.is_long(); all.len()];
        for (first, crowd) in all.windows(CROWD).enumerate() {
            let span = TextRange::new(crowd[0].range.start(), crowd[CROWD - 1].range.start());
            if self.document.text()[span].lines().nth(CROWD_LINES).is_none() {
                is_moved[first..first + CROWD].fill(true);
            }
        }
        all.into_iter().zip(is_moved.into_iter().map(|it| it && self.switches.line_ends))
    }

    fn widened(&self, range: TextRange) -> TextRange {
        let text = self.document.text().as_bytes();
        let (before, after) = (&text[..range.start().into()], &text[range.end().into()..]);
        let start = memchr::memrchr_iter(b'\n', before).nth(CROWD_LINES).unwrap_or(0);
        let rest = memchr::memchr_iter(b'\n', after).nth(CROWD_LINES).unwrap_or(after.len());
        let start = TextSize::new(start as u32);
        // Some editors ask for the whole file.
        let end =
            self.document.text().floor_char_boundary(usize::from(range.start() + MAX_LENS_TEXT));
        TextRange::new(
            start,
            (range.end() + TextSize::new(rest as u32)).min(TextSize::new(end as u32)),
        )
    }

    /// In the order of the text.
    fn within(&self, range: TextRange) -> Vec<Annotation> {
        let (document, findings) = (self.document, OnceCell::new());
        // A line that the call passes shows its real values instead.
        let passed = self
            .call
            .filter(|_| self.switches.line_ends)
            .map(|it| values::passed(document, it))
            .unwrap_or_default();
        let is_passed = |place: TextRange| {
            let next = passed.get(passed.partition_point(|it| it.end() < place.end()));
            next.is_some_and(|it| it.contains_range(place))
        };
        let of_place = |place: TextRange| {
            let evaluation = document.analysis.evaluate(&Request::plain(place));
            let content = if evaluation.outcome.lacks_values() && self.is_running {
                self.switches.values.then(|| Content::Value("running…".into()))?
            } else if evaluation.outcome.lacks_values() {
                (self.switches.what_ifs && !document.analysis.unknowns(place).is_empty())
                    .then_some(Content::WhatIf)?
            } else {
                (self.switches.values && self.is_news(place, &evaluation, &findings))
                    .then_some(())?;
                Content::Value(one_line(&lens::title(&evaluation), lens::TITLE_WIDTH))
            };
            Some(Annotation { range: place, content })
        };
        let places = lens::places(document, range).into_iter().filter(|it| !is_passed(*it));
        let entrances =
            if self.switches.examples { document.analysis.entrances(range) } else { Vec::new() };
        let tested = if entrances.is_empty() { Vec::new() } else { example::tested(document) };
        let is_tested = |place: TextRange| tested.iter().any(|it| it.contains_range(place));
        let examples = entrances
            .into_iter()
            .filter(|it| it.is_dialled && !is_passed(it.range) && !is_tested(it.range))
            .filter_map(|it| {
                let title = example::title(document, &it, &self.now)?;
                Some(Annotation {
                    range: it.range,
                    content: Content::Example { title, call: it.example },
                })
            });
        let mut all: Vec<Annotation> = examples.chain(places.filter_map(of_place)).collect();
        all.sort_by_key(|it| it.range.start());
        all
    }

    /// Whether the result is neither written in the place nor told by its underline.
    fn is_news(
        &self,
        place: TextRange,
        evaluation: &Evaluation,
        findings: &OnceCell<Vec<Finding>>,
    ) -> bool {
        match &evaluation.outcome {
            Outcome::Error { .. } => {
                let findings = findings.get_or_init(|| self.document.analysis.findings());
                !findings
                    .iter()
                    .any(|it| it.severity != Severity::Hint && it.range.intersect(place).is_some())
            }
            Outcome::Value(value) => !value.is_plain_from(&self.document.text()[place]),
            _ => true,
        }
    }
}
