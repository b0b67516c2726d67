//! Compares exprls with the real Asterisk, on what it has and on whether a dialplan loads.

mod calls;
mod programs;

use std::io::Write;
use std::process::{Command, Stdio};

use exprls_semantics::{Entry, Subject};
use fastrand::Rng;
use serde_json::{Value, json};

use super::office;
use crate::support::{Folder, cases, project_path};

/// `tests/engines/asterisk` describes the programs and the answers.
pub(crate) fn ask_asterisk(programs: &[Value]) -> Vec<Value> {
    ask("sid", programs)
}

/// `suite` is that of Debian: `sid` has Asterisk 22, and `bullseye` 16.
fn ask(suite: &str, programs: &[Value]) -> Vec<Value> {
    let mut driver = Command::new(project_path("tests/engines/asterisk"));
    driver.arg(suite);
    let mut child = driver.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, lines) = (
        child.stdin.take().unwrap(),
        programs.iter().map(|it| format!("{it}\n")).collect::<String>(),
    );
    std::thread::spawn(move || stdin.write_all(lines.as_bytes()));
    let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    let answers: Vec<Value> = output.lines().map(|it| serde_json::from_str(it).unwrap()).collect();
    assert_eq!(
        answers.len(),
        programs.len(),
        "Asterisk stopped at {}",
        programs[answers.len().min(programs.len() - 1)]
    );
    answers
}

/// Returns how many of the programs load.
fn compare_verdicts(all_files: &[Value]) -> usize {
    let answers =
        ask_asterisk(&all_files.iter().map(|it| json!({"files": it})).collect::<Vec<_>>());
    let mut failures = Vec::new();
    for (files, answer) in all_files.iter().zip(&answers) {
        let folder = Folder::with(&[("exprls.toml", "[asterisk]\ncomplete = true\n")]);
        folder.write_all(".", files);
        let findings = folder.run(&["check", "--format", "json", "--severity", "error"]).json();
        let says = |words| {
            findings
                .as_array()
                .unwrap()
                .iter()
                .any(|it| it["message"].as_str().unwrap().contains(words))
        };
        // Whether AEL loads with an unbalanced bracket depends on the text that follows. It is an error either way.
        if says("Asterisk loads no ") == answer["loads"] && !says("reports an error as it loads") {
            let messages: Vec<&Value> =
                findings.as_array().unwrap().iter().map(|it| &it["message"]).collect();
            failures.push(format!(
                "{files}\n  loads: {} {}\n  we say {}",
                answer["loads"],
                answer["logged"],
                json!(messages)
            ));
        }
    }
    assert!(failures.is_empty(), "{} disagree:\n{}", failures.len(), failures.join("\n"));
    answers.iter().filter(|it| it["loads"] == true).count()
}

#[test]
fn the_verdict_on_loading_is_that_of_asterisk() {
    let all_files = cases("loading");
    let loading = compare_verdicts(&all_files);
    assert!(loading > 30 && all_files.len() - loading > 30, "{loading} load");
}

#[test]
fn the_catalogue_has_what_asterisk_22_documents_and_no_more() {
    let xml = std::fs::read_to_string("/opt/sid/usr/share/asterisk/documentation/core-en_US.xml")
        .unwrap();
    let names = |tag: &str| {
        xml.split(tag).skip(1).map(|it| it.split('"').next().unwrap()).collect::<Vec<_>>()
    };
    let (applications, functions) = (names("<application name=\""), names("<function name=\""));
    let dialect = exprls_semantics::dialects().find(|it| it.info().name == "asterisk").unwrap();
    let entries = dialect.entries();
    let unknown: Vec<_> = applications
        .iter()
        .chain(&functions)
        .filter(|name| entries.iter().all(|it| it.name != **name))
        .collect();
    assert!(applications.len() + functions.len() > 400 && unknown.is_empty(), "{unknown:?}");

    let is_call = |it: &&&Entry| it.signature.starts_with(&format!("{}(", it.name));
    let is_application = |it: &Entry| matches!(it.subject, Subject::Statement);
    // The functions that exist only inside `$[ ]` have examples without `${ }`.
    let is_built_in = |it: &Entry| it.examples.first().is_some_and(|it| !it.0.contains("${"));
    let calls: Vec<_> = entries.iter().filter(is_call).filter(|it| !is_built_in(it)).collect();
    let line = |it: &&&Entry| match is_application(it) {
        true => format!("same => n,{}()\n", it.name),
        false => format!("same => n,NoOp(${{{}()}})\n", it.name),
    };
    let text = format!("[a]\nexten => 1,1,NoOp()\n{}", calls.iter().map(line).collect::<String>());
    let findings = Folder::with(&[("extensions.conf", &text)])
        .run(&["check", "--asterisk", "22", "--format", "json"])
        .json();
    for (entry, line) in calls.iter().zip(3..) {
        let is_lacking = findings
            .as_array()
            .unwrap()
            .iter()
            .any(|it| it["line"] == line && it["code"] == "not-in-version");
        let documented = if is_application(entry) { &applications } else { &functions };
        assert_ne!(is_lacking, documented.contains(&entry.name), "{}", entry.name);
    }
}

/// The engine has no PJSIP, queues, voicemail or sound files, so what it logs for the sound dialplan does not count.
#[test]
fn all_that_the_engine_logs_for_a_mistake_in_the_office_is_reported() {
    let mistakes = office::mistakes();
    let call = |case: &Value| json!({"call": case["call"], "callerid": "Kim <200>", "seconds": 2});
    let program =
        |text: &str, calls: Value| json!({"files": {"extensions.conf": text}, "calls": calls});
    let mut calls: Vec<Value> = mistakes.iter().map(|it| call(&it.0)).collect();
    calls.sort_by_key(Value::to_string);
    calls.dedup();
    let faulty = mistakes.iter().map(|(case, text)| program(text, json!([call(case)])));
    let answers = ask_asterisk(
        &[program(&office::sound(), calls.into())].into_iter().chain(faulty).collect::<Vec<_>>(),
    );
    let logged = |answer: &Value| {
        let lists = answer["calls"]
            .as_array()
            .unwrap()
            .iter()
            .chain([answer])
            .flat_map(|it| it["logged"].as_array().unwrap());
        // Channels have numbers of their own.
        lists
            .map(|it| it.as_str().unwrap().split("Local/").next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let (usual, mut noticed) = (logged(&answers[0]), 0);
    for ((case, text), answer) in mistakes.iter().zip(&answers[1..]) {
        if let Some(line) = logged(answer).iter().find(|it| !usual.contains(it)) {
            assert!(!office::findings(text, "warning").is_empty(), "{case} logs {line}");
            noticed += 1;
        }
    }
    println!("Asterisk logs {noticed} of {}", mistakes.len());
    assert!(noticed >= 60, "{noticed}");
}

const DIALPLAN: [(&str, &str); 2] = [
    (
        "extensions.conf",
        "[general] \n [globals] \n N = 1 \n N += 0 \n [base] ( ! ) \n exten => h,1,NoOp() \n [office] ( base ) \n \
         exten => 1,1,NoOp() \n #include part.conf \n same => n,Hangup() \n [office] ( + ) \n include => night \n",
    ),
    ("part.conf", "[night] ( base ) \n exten => s,1,NoOp() \n ;-- off --; \n"),
];

const AEL: [(&str, &str); 2] = [
    (
        "extensions.ael",
        "macro ring ( a , b ) { NoOp(${a}) ; top: if ( ${b} ) goto top ; return ; } \n #include \"part.ael\" \n \
         context office { includes { night ; } 1 => { &ring ( x , y ) ; while ( 1 ) { break ; } goto night , s , late ; } \
         2 => { switch ( ${x} ) { case 1: jump s ; default: goto 1 , 1 ; } } }",
    ),
    ("part.ael", "context night { s => { NoOp() ; late: Hangup() ; } }"),
];

/// `EXPRLS_ROUNDS` multiplies the rounds, for a longer hunt.
#[test]
fn the_verdict_on_damaged_dialplans_is_that_of_asterisk() {
    let (mut random, rounds) =
        (Rng::with_seed(1), std::env::var("EXPRLS_ROUNDS").map_or(1, |it| it.parse().unwrap()));
    let mut damaged = |files: &[(&str, &str); 2]| {
        let mut words = files.map(|(_, text)| text.split(' ').collect::<Vec<_>>());
        let some = &mut words[usize::from(random.u8(..4) == 0)];
        let (at, other) = (random.usize(..some.len()), some[random.usize(..some.len())]);
        match random.u8(..3) {
            0 => _ = some.remove(at),
            1 => some.insert(at, other),
            _ => some[at] = other,
        }
        // A dialplan has no blanks round the options of a section.
        let text = |at: usize| {
            if *files == AEL {
                words[at].join(" ")
            } else {
                words[at].concat().replace("#include", "#include ")
            }
        };
        json!({files[0].0: text(0), files[1].0: text(1)})
    };
    let all_files: Vec<Value> =
        (0..60 * rounds).flat_map(|_: usize| [damaged(&DIALPLAN), damaged(&AEL)]).collect();
    let loading = compare_verdicts(&all_files);
    assert!(loading > 20 && all_files.len() - loading > 20, "{loading} load");
}
