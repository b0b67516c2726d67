//! The meaning of PSPP and IBM SPSS syntax.
//!
//! Two incremental walks serve the findings: `lower` reads the commands of each file, and `flow` follows the
//! variables through the job and runs the `rules`. All else is worked out on demand from what they leave.

mod analysis;
mod catalog;
mod editing;
mod eval;
mod flow;
mod lower;
mod order;
mod paths;
mod program;
mod rules;
mod run;

use exprls_syntax::pspp::{AND, BARE_GRAMMAR, GET, GRAMMAR, INSERT, MINUS, NOT, OR, POWER};
use exprls_syntax::{Element, Operation, Parse};

use self::catalog::operators::is_comparison;
use self::lower::statement::Assumption;
use crate::program::ProgramRules;
use crate::{Analysis, Claim, Dialect, Entry, Info, Input, Link, LinkKind, Rule, Sample, Setting};

pub(crate) static DIALECTS: &[&dyn Dialect] = &[&Pspp];

struct Pspp;

static INFO: Info = Info {
    name: "pspp",
    family: "pspp",
    title: "PSPP and SPSS syntax",
    language_ids: &["pspp", "spss"],
    grammar: &GRAMMAR,
    bare_grammar: &BARE_GRAMMAR,
    settings: &[
        Setting::Choice {
            key: "target",
            values: &["spss", "pspp"],
            summary: "`spss` accepts what either IBM SPSS or PSPP does. `pspp` reports what only IBM SPSS has.",
        },
        Setting::DataFile {
            key: "data",
            summary: "A `.sav` file, CSV file or workbook that stands for the data that a syntax file starts with, or first reads.",
        },
    ],
    introduction: "The expressions, and the commands that prepare data, in syntax files for GNU \
        PSPP and IBM SPSS. Values are those of PSPP 1.6.2, against which they are tested. What is said of \
        IBM SPSS rests on its documentation and on real files, and has not been run.\n\n\
        A variable is taken to have the user-missing values that the job or its data file \
        declares, and no others. A job is a syntax file with all that it inserts. Macros are \
        expanded. Of a procedure only the variable lists are checked, and `MATRIX` and program blocks are not.",
};

impl Dialect for Pspp {
    fn info(&self) -> &'static Info {
        &INFO
    }

    fn claim(&self, file_name: &str, text: &str) -> Claim {
        if is_scheme(text) {
            Claim::Foreign
        } else if file_name.rsplit_once('.').is_some_and(|(_, it)| it.eq_ignore_ascii_case("sps")) {
            Claim::ByName
        } else {
            Claim::Possible
        }
    }

    fn analyze(&self, input: Input, previous: Option<&dyn Analysis>) -> Box<dyn Analysis> {
        program::RULES.analyze_root(input, previous)
    }

    fn program_rules(&self) -> Option<&'static ProgramRules> {
        Some(&program::RULES)
    }

    fn rules(&self) -> &'static [&'static Rule] {
        rules::RULES
    }

    fn entries(&self) -> Vec<&'static Entry> {
        let functions = catalog::functions::FUNCTIONS.iter().map(|it| &it.entry);
        let commands = catalog::commands::ENTRIES.iter().map(|(_, entry)| entry);
        catalog::operators::ENTRIES
            .iter()
            .chain(functions)
            .chain(eval::format::ENTRIES.iter())
            .chain(commands)
            .collect()
    }

    fn check_sample(&self, value: &str) -> Result<(), String> {
        Assumption::of(&Sample::new("", value)).map(drop)
    }

    fn links(&self, parse: &Parse) -> Vec<Link> {
        let mut links = Vec::new();
        for block in parse.blocks().iter().filter(|it| it.has(GET) || it.has(INSERT)) {
            let (root, text) = (block.syntax(), &parse.text()[block.range()]);
            links.extend(Element::of(&root).children().filter_map(|command| {
                let kind = match command.kind {
                    GET => LinkKind::Data,
                    INSERT => LinkKind::Include,
                    _ => return None,
                };
                let (path, range) = lower::path(command, text)?;
                Some(Link { range: range + block.range().start(), path: path.into(), kind })
            }));
        }
        links
    }

    fn is_surprising(&self, outer: &Operation, inner: &Operation) -> bool {
        match (outer.operator.token, inner.operator.token) {
            (OR, AND) | (POWER, POWER) => true,
            (MINUS, POWER) => outer.operator.is_prefix(),
            (AND | OR, NOT) => {
                inner.operands.first().is_some_and(|it| it.kind() == exprls_syntax::kind::BINARY)
                    && inner.token.text_range().start() < outer.token.text_range().start()
            }
            (outer, inner) => is_comparison(outer) && is_comparison(inner),
        }
    }
}

/// R6RS programs share our extension. No command starts as their first line does.
fn is_scheme(text: &str) -> bool {
    let start = text.trim_start_matches('\u{feff}').trim_start();
    ["(", ";", "#!", "#|", "#;", "#lang"].iter().any(|it| start.starts_with(it))
}
