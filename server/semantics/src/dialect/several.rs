//! A file that is included in several places, where it may mean something different in each.

use exprls_syntax::{TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::Inclusion;
use crate::run::call::Entrance;
use crate::run::{Run, RunRequest};
use crate::{Analysis, Call, Completions, Evaluation, Finding, Mention, Note, Outcome, Request};
use crate::{Section, Severity, Site, Symbol, Unknown};

/// One analysis that says what holds in all the inclusions. `None` if there is none.
pub fn in_all(mut inclusions: Vec<Inclusion>) -> Option<Box<dyn Analysis>> {
    match inclusions.len() {
        0 | 1 => inclusions.pop().map(|it| it.analysis),
        _ => Some(Box::new(Several(inclusions))),
    }
}

struct Several(Vec<Inclusion>);

impl Several {
    fn first(&self) -> &dyn Analysis {
        &*self.0[0].analysis
    }

    fn others(&self) -> &[Inclusion] {
        &self.0[1..]
    }
}

impl Analysis for Several {
    /// An error counts wherever it arises. A warning or a hint must hold everywhere, because a shared
    /// file has lines that only some of its users need.
    fn findings(&self) -> Vec<Finding> {
        let key = |it: &Finding| (it.rule.code, it.range, it.message.clone());
        let (mut found, mut counts) = (Vec::new(), FxHashMap::<_, usize>::default());
        for inclusion in &self.0 {
            let mut seen = FxHashSet::default();
            for finding in
                inclusion.analysis.findings().into_iter().filter(|it| seen.insert(key(it)))
            {
                let count = counts.entry(key(&finding)).or_default();
                *count += 1;
                found.extend((*count == 1).then_some((finding, &inclusion.place)));
            }
        }
        let mut reported = FxHashSet::default();
        let settle = |(mut finding, place): (Finding, &String)| {
            if counts[&key(&finding)] < self.0.len() {
                let is_new = reported.insert((finding.rule.code, finding.range));
                (is_new && finding.severity == Severity::Error).then_some(())?;
                finding.message += &format!(" This is so where {place} includes this file.");
                finding.fixes.iter_mut().for_each(|it| it.is_safe = false);
            }
            Some(finding)
        };
        found.into_iter().filter_map(settle).collect()
    }

    fn evaluate(&self, request: &Request) -> Evaluation {
        let first = self.first().evaluate(request);
        if matches!(first.outcome, Outcome::Unknown(_)) {
            return first;
        }
        let differs = |it: &&Inclusion| it.analysis.evaluate(request).outcome != first.outcome;
        let Some(other) = self.others().iter().find(differs) else { return first };
        let (one, other) = (&self.0[0].place, &other.place);
        Outcome::Unknown(format!("It depends on whether {one} or {other} includes this file."))
            .into()
    }

    fn unknowns(&self, range: TextRange) -> Vec<Unknown> {
        let mut seen = FxHashSet::default();
        let all = self.0.iter().flat_map(|it| it.analysis.unknowns(range));
        all.filter(|it| seen.insert(it.name.clone())).collect()
    }

    fn note_at(&self, offset: TextSize) -> Option<Note> {
        let mut note = self.first().note_at(offset)?;
        if self.others().iter().any(|it| it.analysis.note_at(offset).as_ref() != Some(&note)) {
            note.markdown +=
                &format!("\n\nThis is so where {} includes this file.", self.0[0].place);
        }
        Some(note)
    }

    fn check_rename(&self, symbol: &Symbol, new_name: &str) -> Result<(), String> {
        self.0.iter().try_for_each(|it| it.analysis.check_rename(symbol, new_name))
    }

    fn run(&self, request: &RunRequest) -> Result<Run, String> {
        self.first().run(request)
    }

    fn entrances(&self, range: TextRange) -> Vec<Entrance> {
        self.first().entrances(range)
    }

    fn known_arguments(&self, range: TextRange) -> Vec<(TextRange, String, Vec<crate::Sample>)> {
        let mut known = self.first().known_arguments(range);
        for other in self.others().iter().map(|it| it.analysis.known_arguments(range)) {
            known.retain(|it| other.contains(it));
        }
        known
    }

    fn statement_at(&self, offset: TextSize) -> Option<TextRange> {
        self.first().statement_at(offset)
    }

    fn sites(&self, range: TextRange) -> Vec<Site> {
        self.first().sites(range)
    }

    fn step_places(&self, range: TextRange) -> Vec<TextRange> {
        self.first().step_places(range)
    }

    fn data_place(&self, offset: TextSize) -> Option<TextRange> {
        self.first().data_place(offset)
    }

    fn data_at(&self, place: TextRange) -> Option<String> {
        self.first().data_at(place)
    }

    fn mentions(&self, range: TextRange) -> Vec<Mention> {
        self.first().mentions(range)
    }

    fn completions(&self, offset: TextSize) -> Option<Completions> {
        self.first().completions(offset)
    }

    fn call_at(&self, offset: TextSize) -> Option<Call> {
        self.first().call_at(offset)
    }

    fn outline(&self) -> Vec<Section> {
        self.first().outline()
    }

    fn folds(&self) -> Vec<TextRange> {
        self.first().folds()
    }
}
