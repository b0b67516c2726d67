//! What holds for any text, in every dialect. The texts are damaged copies of our own examples.

use exprls_ide::{Document, actions, detect, diagnostics, lens, navigation};
use exprls_semantics::program::{Included, Program, ProgramFile};
use exprls_semantics::{Dialect, Finding, Outcome, Request, Target, dialects};
use exprls_syntax::{Edit, Parse, TextRange};
use fastrand::Rng;

use crate::exercise::exercise;
use crate::support::project_path;

const SCRAPS: &[&str] = &[
    "(", ")", "[", "]", "{", "}", "${", "$[", "\"", "'", ";", ".", ",", "\\", "=", "-", "*", "/*",
    ";--", "--;", "#", " ", "0", "1", "x", "\n", "\n\n", "\r\n", "\r", "\t", "😀", "é", "“",
    "\u{a0}", "\u{feff}", "\0",
];

#[test]
fn any_text_prints_back_and_nothing_panics() {
    for_each_seed(1, 4, |dialect, seed, random| {
        let mut text = seed.to_string();
        (0..random.usize(1..6)).for_each(|_| text = damage(&text, random));
        guarded(&text, || exercise(dialect, &text));
    });
    for dialect in dialects() {
        let mut random = Rng::with_seed(2);
        for _ in 0..150 {
            let text: String =
                (0..random.usize(..24)).map(|_| SCRAPS[random.usize(..SCRAPS.len())]).collect();
            guarded(&text, || exercise(dialect, &text));
        }
    }
}

#[test]
fn edits_give_what_a_fresh_open_gives() {
    for dialect in dialects() {
        let (seeds, mut random) = (seeds(dialect), Rng::with_seed(3));
        // The longer text takes several blocks. A script is one block however long it is.
        for length in [6, 6, 6, 6, 6, if dialect.program_rules().is_some() { 50 } else { 6 }] {
            let text: Vec<&str> =
                (0..length).map(|_| seeds[random.usize(..seeds.len())].as_str()).collect();
            let mut document = Document::standalone(dialect, &text.join("\n"));
            for round in 0..25 {
                let text = damage(document.text(), &mut random);
                document = document.with_text(&text);
                let fresh = Document::standalone(dialect, &text);
                guarded(&text, || {
                    assert_eq!(document.parse().dump(), fresh.parse().dump());
                    assert_eq!(findings(&document), findings(&fresh));
                    assert!(
                        round % 5 != 0
                            || length > 6 && round > 0
                            || lenses(&document) == lenses(&fresh)
                    );
                });
            }
        }
    }
}

#[test]
fn edits_to_a_program_give_what_a_fresh_open_gives() {
    const INCLUDES: [(&str, &str, &str); 3] = [
        ("asterisk", "conf", "#include NAME"),
        ("ael", "ael", "#include \"NAME\""),
        ("pspp", "sps", "INSERT FILE='NAME'."),
    ];
    for (name, ending, include) in INCLUDES {
        let dialect = dialects().find(|it| it.info().name == name).unwrap();
        let (seeds, mut random) = (seeds(dialect), Rng::with_seed(7));
        let names = ["extensions", "a", "b"].map(|it| format!("{it}.{ending}"));
        for _ in 0..3 {
            // The last file is included by both others.
            let mut files = [&[1, 2][..], &[2], &[]].map(|included| {
                let mut parts: Vec<String> =
                    (0..30).map(|_| seeds[random.usize(..seeds.len())].clone()).collect();
                for &it in included {
                    parts.insert(random.usize(..parts.len()), include.replace("NAME", &names[it]));
                }
                Parse::new(dialect.info().grammar, parts.join("\n"))
            });
            assert!(name == "ael" || files.iter().any(|it| it.blocks().len() > 1));
            let analyze = dialect.program_rules().unwrap().analyze;
            let mut analysis = analyze(program(dialect, &names, &files));
            for round in 0..15 {
                let edited = random.usize(..files.len());
                files[edited] =
                    files[edited].update(damage(files[edited].text(), &mut random).into());
                analysis = analysis.update(program(dialect, &names, &files));
                let parsed_anew = files.each_ref().map(|it| Parse::new(it.grammar(), it.text()));
                let fresh = analyze(program(dialect, &names, &parsed_anew));
                for file in 0..files.len() {
                    let [kept, fresh] = [&analysis, &fresh]
                        .map(|it| Document::in_programs(dialect, vec![(it.clone(), file)]));
                    guarded(&files.each_ref().map(Parse::text).join("\n-- next file --\n"), || {
                        assert_eq!(findings(&kept), findings(&fresh));
                        assert!(round % 7 != 0 || values(&kept) == values(&fresh));
                    });
                }
            }
        }
    }
}

/// The first file is the root, and a file may include those after it.
fn program(dialect: &dyn Dialect, names: &[String], parses: &[Parse]) -> Program {
    let file = |(id, parse): (usize, &Parse)| {
        let links = dialect.links(parse).into_iter().filter_map(|link| {
            let found = names.iter().position(|it| *it == link.path).filter(|it| *it > id)?;
            Some((link.path, Included { files: vec![found], gap: None }))
        });
        ProgramFile {
            name: names[id].as_str().into(),
            parse: parse.clone(),
            includes: links.collect(),
        }
    };
    Program {
        files: parses.iter().enumerate().map(file).collect(),
        roots: vec![0],
        ..Program::default()
    }
}

#[test]
fn a_safe_fix_keeps_every_value_and_fixing_comes_to_an_end() {
    let mut fixed_texts = 0;
    for_each_seed(4, 15, |dialect, seed, random| {
        let text = if random.u8(..8) == 0 { seed.to_string() } else { damage(seed, random) };
        let document = Document::standalone(dialect, &text);
        let found = findings(&document);
        for (finding, fix) in found
            .iter()
            .flat_map(|it| it.fixes.iter().filter(|fix| fix.is_safe).map(move |fix| (it, fix)))
        {
            fixed_texts += 1;
            let fixed = document.with_text(&Edit::apply(&text, &fix.edits));
            guarded(
                &format!("{text}\n-- {}: {} --\n{}", finding.rule.code, fix.title, fixed.text()),
                || {
                    let mut after = values(&fixed).into_iter();
                    let is_kept =
                        values(&document).into_iter().all(|value| after.any(|it| it == value));
                    // Code that does not parse is cut into expressions by the parser's recovery.
                    let count = |it: &Document| it.analysis().sites(it.range()).len();
                    let is_recut = document.parse().errors().next().is_some()
                        && count(&document) != count(&fixed);
                    assert!(is_kept || is_recut);
                },
            );
        }
        guarded(&text, || {
            assert!(std::iter::successors(Some(document), fix_all).take(50).count() < 50)
        });
    });
    assert!(fixed_texts > 50, "only {fixed_texts} safe fixes were tried");
}

#[test]
fn renaming_and_renaming_back_restores_the_text() {
    let mut renames = 0;
    for_each_seed(5, 1, |dialect, text, _| {
        let document = Document::standalone(dialect, text);
        for mention in document.analysis().mentions(document.range()) {
            let Target::Own(symbol, _) = mention.target else { continue };
            let Ok(ranges) = navigation::rename(&document, &symbol, "fresh9") else { continue };
            let edits: Vec<Edit> =
                ranges.iter().map(|range| Edit::replace(*range, "fresh9")).collect();
            let renamed = document.with_text(&Edit::apply(text, &edits));
            guarded(renamed.text(), || {
                let (_, symbol) = navigation::symbol_at(&renamed, ranges[0].start()).unwrap();
                let back = navigation::occurrences(&renamed, &symbol).into_iter().zip(&ranges);
                let edits: Vec<Edit> =
                    back.map(|((range, _), old)| Edit::replace(range, &text[*old])).collect();
                assert_eq!(Edit::apply(renamed.text(), &edits), text);
            });
            renames += 1;
        }
    });
    assert!(renames > 100, "only {renames} renames were tried");
}

#[test]
fn explicit_grouping_changes_no_value() {
    for_each_seed(6, 1, |dialect, text, _| {
        let document = Document::standalone(dialect, text);
        for place in lens::places(&document, document.range()) {
            let Some(fix) = actions::make_grouping_explicit(&document, place) else { continue };
            let grouped = document.with_text(&Edit::apply(text, &fix.edits));
            guarded(grouped.text(), || assert_eq!(values(&grouped), values(&document)));
        }
    });
}

/// The examples of the dialect's rules, and its files under `examples/`.
pub(crate) fn seeds(dialect: &'static dyn Dialect) -> Vec<String> {
    let mut seeds: Vec<String> =
        dialect.rules().iter().flat_map(|it| [it.flagged.into(), it.accepted.into()]).collect();
    let folder = std::fs::read_dir(project_path("examples").join(dialect.info().family)).unwrap();
    let mut paths: Vec<_> = folder.map(|it| it.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        let Ok(text) = std::fs::read_to_string(&path) else { continue };
        let found = detect::detect(None, None, &path.file_name().unwrap().to_string_lossy(), &text);
        seeds.extend(found.filter(|it| it.info().name == dialect.info().name).map(|_| text));
    }
    seeds
}

/// `EXPRLS_ROUNDS` multiplies the rounds, for a longer hunt.
fn for_each_seed(
    seed: u64,
    rounds: usize,
    mut check: impl FnMut(&'static dyn Dialect, &str, &mut Rng),
) {
    let rounds = rounds * std::env::var("EXPRLS_ROUNDS").map_or(1, |it| it.parse().unwrap());
    for dialect in dialects() {
        let mut random = Rng::with_seed(seed);
        for text in seeds(dialect) {
            (0..rounds).for_each(|_| check(dialect, &text, &mut random));
        }
    }
}

/// Replaces a short part by a scrap, by nothing, or by another part.
fn damage(text: &str, random: &mut Rng) -> String {
    let mut part = |longest: usize| {
        let start = text.floor_char_boundary(random.usize(..=text.len()));
        start..text.floor_char_boundary(start + random.usize(..=longest))
    };
    let (target, source) = (part(3), part(40));
    let new = match random.u8(..4) {
        0 => "",
        1 => &text[source],
        _ => SCRAPS[random.usize(..SCRAPS.len())],
    };
    [&text[..target.start], new, &text[target.end..]].concat()
}

/// `None` when there is nothing to fix.
fn fix_all(document: &Document) -> Option<Document> {
    let (fix, _) = actions::fix_all(&findings(document))?;
    Some(document.with_text(&Edit::apply(document.text(), &fix.edits)))
}

fn guarded(text: &str, check: impl FnOnce()) {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(check));
    assert!(outcome.is_ok(), "with the text {text:?}");
}

fn findings(document: &Document) -> Vec<Finding> {
    diagnostics::diagnostics(document, &Default::default(), &[])
}

fn lenses(document: &Document) -> Vec<(TextRange, String)> {
    let places = lens::places(document, document.range()).into_iter();
    places.map(|place| (place, lens::lens(document, place).title)).collect()
}

fn values(document: &Document) -> Vec<String> {
    let sites = document.analysis().sites(document.range()).into_iter();
    let outcomes =
        sites.map(|site| document.analysis().evaluate(&Request::plain(site.range)).outcome);
    outcomes
        .filter_map(
            |outcome| if let Outcome::Value(value) = outcome { Some(value.text) } else { None },
        )
        .collect()
}
