//! Half-written and mangled dialplans, from the words that our rules look for.

use exprls_syntax::{Edit, TextRange, TextSize};
use fastrand::Rng;

use crate::asterisk::Host;
use crate::testing::{analyze, input, show, show_findings};
use crate::{Analysis, Dialect, Input, Request, Sample, Target};

const LINES: &[&str] = &[
    "[a]",
    "[globals]",
    "X=$[1 + 1]",
    "include => a",
    "#include b",
    "; exprls: let X = 2",
    "exten => _X.,1,Set(X=0)",
    "exten => 100,1,Set(Y=a b)",
    "same => 5(top),Read(X)",
    "same => n,GotoIf($[${X} < 3 & \"${Y:1:2}\" = \"a\"]?top:a,100,3)",
    "same => n,ExecIf($[FLOOR(9 / ${X}) ? 1 :: 0]?Set(X=${X}+1):Gosub(a,s,1(\"b\")))",
    "same => n,NoOp(${IF($[\"${CUT(Y,-,2)}\" =~ \"(\\d)\"]?a:b)} ${REGEX(\"a\" ${LEN(${Y})})})",
    "same => n,NoOp($[!${Y} | ${EXTEN} = *9 | 0${X} >= ${CALLERID(num)}])",
];
const STATEMENTS: &[&str] = &[
    "context a { s => {",
    "macro m(X) {",
    "}",
    "} }",
    "X = 0;",
    "top:",
    "goto a,s,top;",
    "&m(1);",
    "// exprls: let X = 2",
    "if (${X} = 1) Y = a/b; else",
    "for (X = 0; ${X} < 3; X = ${X} + 1) {",
    "switch (${X}) { case 1:",
    "catch t {",
    "NoOp($[9 / ${X}]);",
    "globals { X=1; }",
    "jump s@a;",
];
const SCRAPS: &[&str] = &[
    "", "$", "${", "$[", "}", "]", "{", "[", "(", ")", "\"", "'", ";", ";--", "--;", "\\", ",",
    "?", ":", "=", "é", "“", "\u{a0}", "😀", " ", "\r", "\n", "-", "_", "~", "/", "*", "|", "AND",
    "^",
];

fn mangle(text: &str, random: &mut Rng) -> String {
    let start = text.floor_char_boundary(random.usize(..=text.len()));
    let end = text.floor_char_boundary(start + random.usize(..3).pow(2));
    format!("{}{}{}", &text[..start], SCRAPS[random.usize(..SCRAPS.len())], &text[end..])
}

/// Asks for everything, and shows the findings and values.
fn exercise(analysis: &dyn Analysis, text: &str, random: &mut Rng) -> String {
    let everything = TextRange::up_to(TextSize::of(text));
    for _ in 0..6 {
        let offset = TextSize::new(text.floor_char_boundary(random.usize(..=text.len())) as u32);
        _ = (analysis.note_at(offset), analysis.completions(offset), analysis.call_at(offset));
        _ = analysis.statement_at(offset);
    }
    _ = (analysis.outline(), analysis.folds());
    if let Some(Target::Own(symbol, _)) =
        random.choice(analysis.mentions(everything)).map(|it| it.target)
    {
        _ = analysis.check_rename(&symbol, "other");
    }
    let mut findings = analysis.findings();
    findings.iter().flat_map(|it| &it.fixes).for_each(|fix| _ = Edit::apply(text, &fix.edits));
    findings.sort_by_key(|it| (it.range.end(), it.rule.code));
    let mut shown = show_findings(text, findings);
    for site in analysis.sites(everything) {
        let unknowns = analysis.unknowns(site.range);
        let trial: Vec<Sample> =
            unknowns.iter().map(|it| Sample::new(&it.name, &it.trials[0].value)).collect();
        shown += &show(&analysis.evaluate(&Request {
            range: site.range,
            trial: &trial,
            wants_steps: true,
        }));
    }
    shown
}

#[test]
fn edits_never_panic_and_equal_a_fresh_analysis() {
    let mut random = Rng::with_seed(7);
    for round in 0..40 {
        let (host, lines) = [(Host::Dialplan, LINES), (Host::Ael, STATEMENTS)][round % 2];
        let mut text: String =
            (0..14).map(|_| format!("{}\n", lines[random.usize(..lines.len())])).collect();
        let first = input(&host, &text);
        let (mut parse, mut analysis) = (first.parse.clone(), host.analyze(first, None));
        for _ in 0..10 {
            text = mangle(&text, &mut random);
            parse = parse.update(text.as_str().into());
            analysis = host.analyze(Input::of(parse.clone()), Some(&*analysis));
            let fresh = exercise(&*analyze(&host, &text), &text, &mut random);
            assert_eq!(exercise(&*analysis, &text, &mut random), fresh, "in\n{text}");
        }
    }
}
