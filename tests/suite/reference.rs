//! The reference says what the code does, and its pages are fresh.

use exprls_ide::{Document, detect, diagnostics, hover, reference};
use exprls_semantics::{Dialect, Example, Outcome, Request, Subject, dialects};

use crate::support::project_path;

#[test]
fn the_reference_pages_are_fresh() {
    for (name, page) in reference::pages() {
        let path = project_path("docs/reference").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        expect_test::expect_file![path].assert_eq(&page);
    }
}

#[test]
fn every_example_evaluates_to_what_it_shows() {
    for dialect in dialects() {
        let entries = dialect.entries().into_iter().chain(dialect.further_entries());
        for Example(source, shown) in entries.flat_map(|entry| entry.examples) {
            let document = Document::bare(dialect, source, Default::default());
            let result =
                match document.analysis().evaluate(&Request::plain(document.range())).outcome {
                    Outcome::Value(value) => value.display,
                    Outcome::Error { summary, .. } => summary,
                    other => format!("{other:?}"),
                };
            assert_eq!(result, *shown, "{}: {source}", dialect.info().name);
        }
    }
}

#[test]
fn every_operator_has_a_hover_in_its_own_example() {
    for dialect in dialects() {
        let (entries, grammar) = (dialect.entries(), dialect.info().bare_grammar);
        for operator in grammar.operators() {
            let subject =
                if operator.is_prefix() { Subject::Prefix } else { Subject::Infix }(operator.token);
            let name = format!("{} {:?}", dialect.info().name, operator.spellings);
            let entry = entries
                .iter()
                .find(|it| it.subject == subject)
                .unwrap_or_else(|| panic!("{name}: no entry"));
            let hovers = entry.examples.iter().filter_map(|Example(source, _)| {
                let document = Document::bare(dialect, source, Default::default());
                let mut tokens = document.parse().elements(operator.token);
                tokens.find_map(|token| {
                    let note = hover::hover(&document, token.text_range().start());
                    note.filter(|it| it.markdown.contains(entry.summary))
                })
            });
            let is_implied = operator.spellings.is_empty();
            assert!(is_implied || hovers.count() > 0, "{name}: no hover");
        }
    }
}

#[test]
fn every_rule_flags_one_example_and_accepts_the_other() {
    for dialect in dialects().filter(|it| it.info().name == it.info().family) {
        // A rule that only a setting turns on has no examples.
        for rule in dialect.rules().iter().filter(|it| !it.flagged.is_empty()) {
            let mut hosts = dialects().filter(|it| it.info().family == dialect.info().family);
            let host = hosts.find(|it| codes(*it, rule.flagged).contains(&rule.code));
            let host = host.unwrap_or_else(|| panic!("{} misses {}", rule.code, rule.flagged));
            assert_eq!(codes(host, rule.accepted), [""; 0], "in {}", rule.accepted);
            assert!(
                rule.code.bytes().all(|it| it.is_ascii_lowercase() || it == b'-'),
                "{}",
                rule.code
            );
        }
    }
}

#[test]
fn the_vs_code_extension_declares_every_language_and_setting() {
    let manifest = std::fs::read_to_string(project_path("editors/vscode/package.json")).unwrap();
    for info in dialects().map(|it| it.info()) {
        assert!(
            info.language_ids.iter().any(|id| manifest.contains(&format!("\"id\": \"{id}\""))),
            "{}",
            info.name
        );
        for setting in info.settings {
            assert!(
                manifest.contains(&format!("\"exprls.{}.{}\"", info.family, setting.key())),
                "{}",
                setting.key()
            );
        }
    }
}

fn codes(family: &'static dyn Dialect, text: &str) -> Vec<&'static str> {
    let document =
        Document::standalone(detect::detect(Some(family), None, "", text).unwrap(), text);
    diagnostics::diagnostics(&document, &Default::default(), &[])
        .iter()
        .map(|it| it.rule.code)
        .collect()
}
