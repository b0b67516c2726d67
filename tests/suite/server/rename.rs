//! A rename is whole or refused, and the real engines do not notice one that is accepted.

use super::client::{Client, apply, at};

type Files = Vec<(&'static str, String)>;

const DIALPLAN: &[(&str, &str)] = &[
    (
        "extensions.conf",
        "[general]\n[globals]\nGREETING=hello\n[office]\n\
         exten => 100,1,Set(CHANNEL(hangup_handler_push)=cleanup,s,sweep)\n same => n,Set(total=$[2 + 3])\n\
         same => n,Set(DYNAMIC_FEATURES=park)\n same => n,Gosub(helper,s,entry(${total}))\n\
         same => n,Set(prefix=to)\n same => n,NoOp(${${prefix}tal} ${GOSUB_RETVAL} ${GREETING})\n\
         same => n,Dial(Local/200@office,1,b(helper^s^before)B(helper^s^caller))\n same => n,Goto(deep,s,finish)\n\
         exten => 200,1,Hangup()\n#include sites/north/routines.conf\n",
    ),
    (
        "sites/north/routines.conf",
        "[helper]\nexten => s,1,NoOp(never)\n same => n(entry),Set(LOCAL(double)=$[${ARG1} * 2])\n same => n,Return(${double})\n\
         same => n(before),Return()\n same => n(caller),Return()\n\
         [cleanup]\nexten => s,1,NoOp(never)\n same => n(sweep),NoOp(${GREETING})\n same => n,Return()\n\
         [deep]\nexten => s,1,NoOp(never)\n same => n(finish),Hangup()\n",
    ),
];

const JOB: &[(&str, &str)] = &[
    (
        "run.sps",
        "DATA LIST LIST NOTABLE /height mass.\nBEGIN DATA\n1.5 50\n1.8 90\n1.7 60\nEND DATA.\n\
         COMPUTE bmi = mass / height ** 2.\nDESCRIPTIVES bmi /SAVE.\nCOMPUTE odd = ABS(Zbmi) > 1.\n\
         COMPUTE score = mass * 2.\nRANK score.\nCOMPUTE top = Rscore = 3.\n\
         COMPUTE inner = 1.\nDEFINE !more () COMPUTE inner = inner + 1. !ENDDEFINE.\n!more.\n\
         COMPUTE waveend = 4.\nDEFINE !show (!POSITIONAL !TOKENS(1)) LIST !CONCAT(!1, end). !ENDDEFINE.\n!show wave.\n\
         COMPUTE hidden = 1.\n* No full stop here\nCOMPUTE hidden = hidden + 1.\n\
         INSERT FILE='parts/groups.sps'.\nLIST height band odd top hidden inner tall.\n",
    ),
    (
        "parts/groups.sps",
        "RECODE mass (LO THRU 60 = 1) (ELSE = 2) INTO band.\nCOMPUTE tall = height > 1.6.\nVALUE LABELS band 1 'light'.\n",
    ),
];

/// The files after the name at the first `part` of `file` has become `fresh9`, or why it cannot.
fn renamed(
    client: &mut Client,
    files: &[(&'static str, &str)],
    file: &str,
    part: &str,
) -> Result<Files, String> {
    let text = files.iter().find(|it| it.0 == file).unwrap().1;
    let mut params = at(text, part);
    (params["newName"], params["textDocument"]) =
        ("fresh9".into(), serde_json::json!({"uri": client.uri(file)}));
    let response = client.call("textDocument/rename", params);
    let changes = response["result"]["changes"]
        .as_object()
        .ok_or_else(|| response["error"]["message"].to_string())?;
    let change = |&(name, text): &(&'static str, &str)| {
        (name, changes.get(&client.uri(name)).map_or(text.into(), |it| apply(text, it)))
    };
    Ok(files.iter().map(change).collect())
}

/// Opens only `file`. Gives how often the new name then stands in all files.
fn try_rename(files: &[(&'static str, &str)], file: &str, part: &str) -> Result<usize, String> {
    let mut client = Client::new(files);
    client.open(file, files.iter().find(|it| it.0 == file).unwrap().1);
    renamed(&mut client, files, file, part)
        .map(|all| all.iter().map(|(_, it)| it.matches("fresh9").count()).sum())
}

#[track_caller]
fn check_refusal(files: &[(&'static str, &str)], part: &str, words: &str) {
    let result = try_rename(files, files[0].0, part);
    assert!(result.as_ref().is_err_and(|it| it.contains(words)), "{part}: {result:?}");
}

#[test]
fn a_rename_from_two_folders_down_reaches_every_file() {
    for label in ["entry", "before", "caller", "sweep", "finish"] {
        assert_eq!(try_rename(DIALPLAN, DIALPLAN[1].0, label), Ok(2), "{label}");
    }
    assert_eq!(try_rename(DIALPLAN, DIALPLAN[1].0, "GREETING"), Ok(3));
    assert_eq!(try_rename(JOB, JOB[1].0, "band"), Ok(3));
    assert_eq!(try_rename(JOB, JOB[0].0, "height"), Ok(4));
}

#[test]
fn names_in_the_arguments_of_applications_are_renamed() {
    let text = "[a]\nexten => 1,1,ReadExten(digits,beep)\n same => n,ChannelRedirect(${digits},a,1,there)\n\
                same => n(there),Dial(PJSIP/1,,G(a^1^split)U(b))\n same => n(split),Hangup()\n[b]\nexten => s,1,Return()\n";
    for part in ["digits", "there", "split"] {
        assert_eq!(
            try_rename(&[("extensions.conf", text)], "extensions.conf", part),
            Ok(2),
            "{part}"
        );
    }
}

#[test]
fn a_refusal_points_at_what_stands_in_the_way() {
    check_refusal(DIALPLAN, "DYNAMIC_FEATURES", "Asterisk");
    check_refusal(DIALPLAN, "total", "line 10");
    check_refusal(JOB, "bmi", "`Zbmi`");
    check_refusal(JOB, "score", "`Rscore`");
    check_refusal(JOB, "inner", "`DEFINE` on line 14");
    check_refusal(JOB, "waveend", "`DEFINE` on line 17");
    check_refusal(JOB, "hidden", "line 21");
    check_refusal(
        &[("a.sps", "COMPUTE age = 1.\nINSERT FILE='absent.sps'.\n")],
        "age",
        "`INSERT` on line 2",
    );
    check_refusal(
        &[("a.sps", "GET FILE='absent.sav'.\nIF (q = 1) age = 1.\n")],
        "age",
        "has not read",
    );
    check_refusal(
        &[("a.sps", "COMPUTE age = 1.\nADD FILES FILE=* /FILE='b.sav'.\n")],
        "age",
        "`ADD FILES` on line 2",
    );
}

/// Tries a rename at every word, and gives each different result with the old name.
#[cfg(any(feature = "asterisk-engine", feature = "pspp-engine"))]
fn accepted_renames(files: &[(&'static str, &str)]) -> Vec<(String, Files)> {
    let (mut client, mut all) = (Client::new(files), Vec::<(String, Files)>::new());
    for (name, text) in files {
        client.open(name, text);
        let is_part = |it: char| it.is_alphanumeric() || it == '_';
        let starts = (0..text.len())
            .filter(|&at| text[at..].starts_with(is_part) && !text[..at].ends_with(is_part));
        for rest in starts.map(|at| &text[at..]) {
            let result = renamed(&mut client, files, name, rest)
                .ok()
                .filter(|it| all.iter().all(|(_, seen)| seen != it));
            all.extend(result.map(|it| (rest.split(|it| !is_part(it)).next().unwrap().into(), it)));
        }
    }
    all
}

#[cfg(feature = "asterisk-engine")]
#[test]
fn the_asterisk_engine_takes_the_same_steps_after_any_rename() {
    use serde_json::{Map, json};

    let before: Files = DIALPLAN.iter().map(|(name, text)| (*name, text.to_string())).collect();
    let all = [vec![("fresh9".to_string(), before)], accepted_renames(DIALPLAN)].concat();
    let program = |(_, files): &(String, Files)| {
        let files: Map<_, _> =
            files.iter().map(|(name, text)| (name.to_string(), json!(text))).collect();
        json!({"files": files, "calls": [{"call": "100@office"}]})
    };
    let answers =
        crate::asterisk::engine::ask_asterisk(&all.iter().map(program).collect::<Vec<_>>());
    assert!(
        all.len() > 7 && answers[0]["calls"][0]["steps"].as_array().unwrap().len() > 13,
        "{} {}",
        all.len(),
        answers[0]
    );
    for ((old, _), answer) in all.iter().zip(&answers) {
        assert_eq!(
            answer["calls"][0]["steps"].to_string().replace("fresh9", old),
            answers[0]["calls"][0]["steps"].to_string(),
            "renaming {old}"
        );
    }
}

#[cfg(feature = "pspp-engine")]
#[test]
fn the_pspp_engine_prints_the_same_after_any_rename() {
    let run = |files: &[(&str, &str)]| {
        crate::pspp::engine::run_job(&crate::support::Folder::with(files)).join("\n")
    };
    let (before, all) = (run(JOB), accepted_renames(JOB));
    assert!(
        all.len() > 4 && before.contains("height,band") && !before.contains("error"),
        "{} {before}",
        all.len()
    );
    for (old, files) in all {
        let files: Vec<_> = files.iter().map(|(name, text)| (*name, text.as_str())).collect();
        assert_eq!(run(&files).replace("fresh9", &old), before, "renaming {old}");
    }
}
