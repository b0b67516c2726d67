//! Whatever an action writes is valid, and does what it says.

use exprls_ide::{Document, actions, detect, diagnostics};
use exprls_semantics::{Dialect, Finding, Severity, dialects};
use exprls_syntax::Edit;

use crate::properties::seeds;

/// Has a place for each kind of action, and PSPP accepts it.
const JOB: &str = "DATA LIST LIST /a b c (F2) town (A6).
BEGIN DATA
1 2 3 Oslo
END DATA.
DO IF a > 0 OR b > 0 AND c > 0.
+  COMPUTE x = 2 ** a ** 2.
-  IF (a = $SYSMIS) y = 1.
+COMPUTE z = a / 0
     + LAG(b) * 2.
END IF.
/* A note. */ COMPUTE w = -a ** 2.
DO REPEAT v = a b.
+  IF (1 < v < 3) u = v / 0.
END REPEAT.
DEFINE !half (!POS !TOKENS(1))
COMPUTE h = !1 / 0.
!ENDDEFINE.
!half a.
RECODE a (ELSE=0) (1=2) INTO r.
IF (town = 'Trondheim') t = 1.
LIST.
";

fn findings(document: &Document) -> Vec<Finding> {
    diagnostics::diagnostics(document, &Default::default(), &[])
}

fn texts(dialect: &'static dyn Dialect) -> Vec<String> {
    let mut texts = seeds(dialect);
    if dialect.info().name == "pspp" {
        texts.extend([
            JOB.into(),
            JOB.replace('\n', "\r\n"),
            JOB.replace("DATA LIST LIST /a b c (F2) town (A6)", "GET FILE='a.sav'"),
        ]);
    }
    texts
}

/// The title of each action in the text, with the text that it leaves.
fn after_each_action(document: &Document) -> Vec<(String, String)> {
    let mut fixes = Vec::new();
    for finding in findings(document) {
        fixes.extend(actions::silence(document, &finding).into_iter().chain(finding.fixes));
    }
    let sites = document.analysis().sites(document.range()).into_iter().map(|it| it.range);
    let mut all = Vec::new();
    for site in sites {
        fixes.extend(actions::make_grouping_explicit(document, site));
        let samples = actions::samples_to_offer(document, site);
        let edits = actions::set_samples(document, site, &samples).filter(|it| !it.is_empty());
        all.extend(edits.map(|it| ("Try sample values".into(), it)));
    }
    all.extend(fixes.into_iter().map(|it| (it.title, it.edits.to_vec())));
    all.into_iter().map(|(title, edits)| (title, Edit::apply(document.text(), &edits))).collect()
}

/// Each text of the dialect that has no error, with what each action makes of it.
fn working_texts(dialect: &str) -> Vec<(String, Vec<(String, String)>)> {
    let dialect = detect::named(dialect).unwrap();
    let documents = texts(dialect).into_iter().map(|it| Document::standalone(dialect, &it));
    let working = documents.filter(|it| errors(it).is_empty());
    working.map(|it| (it.text().into(), after_each_action(&it))).collect()
}

fn errors(document: &Document) -> Vec<String> {
    // A new sample may well change what an `expect` below it finds.
    let is_error = |it: &Finding| {
        it.severity == Severity::Error && it.rule.code != "failed-expectation"
            || it.rule.code == "bad-directive"
    };
    findings(document).into_iter().filter(is_error).map(|it| it.message).collect()
}

#[test]
fn no_action_brings_an_error() {
    let mut failures = Vec::new();
    for dialect in dialects() {
        for (title, text) in working_texts(dialect.info().name).into_iter().flat_map(|it| it.1) {
            let errors = errors(&Document::standalone(dialect, &text));
            failures.extend(errors.first().map(|it| format!("{title}: {it}\n{text}")));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn ignoring_a_finding_silences_it() {
    let (mut failures, mut tried) = (Vec::new(), 0);
    for (dialect, text) in
        dialects().flat_map(|it| texts(it).into_iter().map(move |text| (it, text)))
    {
        let document = Document::standalone(dialect, &text);
        let before = findings(&document);
        for (finding, fix) in before
            .iter()
            .flat_map(|it| actions::silence(&document, it).into_iter().map(move |fix| (it, fix)))
        {
            let silenced = document.with_text(&Edit::apply(&text, &fix.edits));
            let count =
                |all: &[Finding]| all.iter().filter(|it| it.rule.code == finding.rule.code).count();
            if count(&findings(&silenced)) >= count(&before) {
                failures.push(format!("{}\n{}", fix.title, silenced.text()));
            }
            tried += 1;
        }
    }
    assert!(failures.is_empty() && tried > 300, "{tried} tried\n{}", failures.join("\n\n"));
}

#[test]
#[cfg(feature = "pspp-engine")]
fn the_engine_of_pspp_accepts_what_an_action_leaves() {
    let error = |text: &str| {
        let folder = crate::support::Folder::with(&[("run.sps", text)]);
        crate::pspp::engine::run_job(&folder).into_iter().find(|it| it.contains("error:"))
    };
    let accepted =
        working_texts("pspp").into_iter().filter(|it| !it.1.is_empty() && error(&it.0).is_none());
    let changed: Vec<_> = accepted.flat_map(|it| it.1).collect();
    let failures: Vec<String> = changed
        .iter()
        .filter_map(|(title, text)| Some(format!("{title}: {}\n{text}", error(text)?)))
        .collect();
    assert!(
        failures.is_empty() && changed.len() > 50,
        "{} tried\n{}",
        changed.len(),
        failures.join("\n\n")
    );
}

#[test]
#[cfg(feature = "asterisk-engine")]
fn the_engine_of_asterisk_loads_what_an_action_leaves() {
    for (dialect, name) in [("asterisk", "extensions.conf"), ("ael", "extensions.ael")] {
        let loads = |texts: Vec<&String>| {
            let programs: Vec<_> =
                texts.iter().map(|it| serde_json::json!({"files": {name: it}})).collect();
            crate::asterisk::engine::ask_asterisk(&programs)
                .into_iter()
                .map(|it| it["loads"] == true)
        };
        let all: Vec<_> =
            working_texts(dialect).into_iter().filter(|it| !it.1.is_empty()).collect();
        let loading = all.iter().zip(loads(all.iter().map(|it| &it.0).collect())).filter(|it| it.1);
        let changed: Vec<_> = loading.flat_map(|it| &it.0.1).collect();
        let verdicts = changed.iter().zip(loads(changed.iter().map(|it| &it.1).collect()));
        let failures: Vec<_> = verdicts.filter(|it| !it.1).map(|it| it.0).collect();
        assert!(failures.is_empty() && changed.len() > 5, "{} tried\n{failures:#?}", changed.len());
    }
}
