//! Places the same calls into exprls and into the real Asterisk. `EXPRLS_ROUNDS` multiplies the rounds.

use fastrand::Rng;
use serde_json::{Value, json};

use super::ask;
use super::programs::{Kind, NUMBERS, Writer};
use crate::asterisk::calls::steps_of;
use crate::support::Folder;

const CALLER: &str = "Kim <5551234>";

/// A step of AEL without its place, unless it is a jump or a test.
fn of_ael(step: &str) -> Option<&str> {
    let call = step.split_once(' ')?.1;
    let is_control =
        ["Goto(", "GotoIf(", "GotoIfTime(", "NoOp(Finish ", "NoOp(A NoOp", "NoOp(End of"]
            .iter()
            .any(|it| call.starts_with(it));
    let is_bubble =
        call.contains("~~parentcxt~~") || step.starts_with("h@m") && !step.starts_with("h@menu");
    (!is_control && !is_bubble).then_some(call)
}

fn compare(kind: Kind, is_ael: bool, programs: usize) {
    let rounds: usize = std::env::var("EXPRLS_ROUNDS").map_or(1, |it| it.parse().unwrap());
    let mut writer = Writer { random: Rng::with_seed(7), kind, labels: 0 };
    let name = if is_ael { "extensions.ael" } else { "extensions.conf" };
    let mut program = || {
        let text = if is_ael { writer.ael() } else { writer.dialplan() };
        let mut call = |number| {
            let mut call =
                json!({"call": format!("{number}@start"), "callerid": CALLER, "seconds": 30});
            if kind == Kind::WithKeys {
                let entries = (0..writer.random.u8(..5))
                    .map(|_| writer.random.choice(["11", "12", "73", "19", "5#"]).unwrap());
                call["entries"] = entries.collect();
                call["keys"] = call["entries"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|it| it.as_str().unwrap())
                    .collect::<String>()
                    .into();
            }
            call
        };
        json!({"files": {name: text}, "calls": NUMBERS.iter().map(&mut call).collect::<Value>()})
    };
    let programs: Vec<Value> = (0..programs * rounds).map(|_| program()).collect();
    let (suite, version) =
        if kind == Kind::WithMacros { ("bullseye", "16") } else { ("sid", "22") };
    let (mut failures, mut followed, mut total) = (Vec::new(), 0, 0);
    for (program, answer) in programs.iter().zip(ask(suite, &programs)) {
        let text = program["files"][name].as_str().unwrap();
        assert_eq!(answer["loads"], true, "{text}\n{}", answer["logged"]);
        assert!(
            answer["calls"].as_array().unwrap().iter().all(|it| it["ended"] == true),
            "{text}\n{}",
            answer["calls"]
        );
        let folder = Folder::with(&[(name, text)]);
        for (call, real) in
            program["calls"].as_array().unwrap().iter().zip(answer["calls"].as_array().unwrap())
        {
            let keys: Vec<&str> = call["entries"]
                .as_array()
                .into_iter()
                .flatten()
                .map(|it| it.as_str().unwrap())
                .collect();
            let flags = [
                "--callerid",
                CALLER,
                "--given",
                "DB(*)=",
                "--asterisk",
                version,
                "--keys",
                &keys.join(","),
                "--format",
                "json",
            ];
            let run = folder
                .run(
                    &[&["run", name, "--call", call["call"].as_str().unwrap()], &flags[..]]
                        .concat(),
                )
                .json();
            let (ours, theirs) = (
                steps_of(&run),
                real["steps"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()),
            );
            let relevant = |step| if is_ael { of_ael(step) } else { Some(step) };
            let ours: Vec<&str> = ours.iter().map(String::as_str).filter_map(relevant).collect();
            let theirs: Vec<&str> = theirs.filter_map(relevant).collect();
            // An unknown value stands as its source.
            let known = |it: &str| it.find("${").into_iter().chain(it.find("$[")).min();
            let agree = |(ours, theirs): &(&&str, &&str)| {
                known(ours).map_or(ours == theirs, |end| theirs.starts_with(&ours[..end]))
            };
            let same = ours.iter().zip(&theirs).take_while(agree).count();
            let is_exact = ours.iter().all(|it| known(it).is_none());
            let (warns, logs) = (run["warnings"] != json!([]), real["logged"] != json!([]));
            (followed, total) = (followed + same, total + theirs.len());
            if same < ours.len()
                || run["status"] != "unknown" && (same < theirs.len() || is_exact && warns != logs)
            {
                let around = |steps: &[&str]| {
                    steps[same.saturating_sub(4)..steps.len().min(same + 2)].join("\n    ")
                };
                let line = run["steps"][same]["line"]
                    .as_u64()
                    .and_then(|it| text.lines().nth(it as usize - 1));
                let shown = if failures.is_empty() { text } else { "" };
                failures.push(format!(
                    "{shown}{call} {line:?}\n  ours {}\n    {}\n  real {}\n    {}",
                    run["warnings"],
                    around(&ours),
                    real["logged"],
                    around(&theirs)
                ));
            }
        }
    }
    assert!(failures.is_empty(), "{} calls differ:\n{}", failures.len(), failures.join("\n"));
    assert!(total > 300 && followed * 10 > total * 9, "followed {followed} of {total} steps");
}

#[test]
fn calls_take_the_steps_that_the_engine_takes() {
    compare(Kind::Current, false, 12);
}

#[test]
fn calls_with_keys_take_the_steps_that_the_engine_takes() {
    compare(Kind::WithKeys, false, 4);
}

#[test]
fn macros_take_the_steps_that_the_engine_of_version_16_takes() {
    compare(Kind::WithMacros, false, 10);
}

#[test]
fn calls_through_ael_take_the_steps_that_the_engine_takes() {
    compare(Kind::Current, true, 10);
}
