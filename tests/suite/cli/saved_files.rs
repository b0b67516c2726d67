//! Files as people save them give the findings of the clean file.

use super::findings;
use crate::support::Folder;

const FILES: [(&str, &str); 6] = [
    ("extensions.conf", "[café]\n; déjà vu\nexten => 1,1,NoOp(très tôt $[1 / 0])\n"),
    ("plan é.ael", "// déjà vu\ncontext a { s => {\n NoOp(très tôt); x = 1 / 0; } }\n"),
    ("enquête 1.SPS", "* Encoding: UTF-8.\n* déjà vu, très tôt.\nCOMPUTE âge = 1 / 0.\n"),
    ("a.aime", "# déjà vu\ninteger n;\nn = ~\"très tôt\" / 0;\n"),
    ("a.aster", "# déjà vu\nS = 'très tôt';\n1 / 0\n"),
    ("a.expeval", "s = \"déjà vu\";\nt = \"très tôt\";\n1 / 0\n"),
];

pub(super) fn forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    vec![
        ("UTF-8", text.into()),
        ("byte order mark", marked.clone().into()),
        ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("UTF-16 without a mark", text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(text).0.into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("no last newline", text.trim_end().into()),
    ]
}

#[test]
fn every_form_of_a_file_gives_the_same_findings() {
    for (name, text) in FILES {
        let (folder, path) = (Folder::with(&[]), format!("mes données/{name}"));
        let check = |bytes: &[u8]| {
            folder.write(&path, bytes);
            folder.run(&["check", "--format", "json"])
        };
        let clean = check(text.as_bytes());
        assert_eq!(findings(&clean), ["3 division-by-zero"], "{name}");
        for (form, bytes) in forms(text) {
            assert_eq!(check(&bytes).stdout, clean.stdout, "{name} as {form}");
        }
    }
}

#[test]
fn a_no_break_space_is_a_blank_or_is_named() {
    for (name, text) in FILES {
        let output = Folder::with(&[(name, &text.replace(" / ", "\u{a0}/ "))])
            .run(&["check", "--format", "json"]);
        assert!(
            findings(&output) == ["3 division-by-zero"] || output.stdout.contains("no-break space"),
            "{}",
            output.stdout
        );
    }
}

#[test]
fn every_form_of_the_settings_is_read() {
    let settings = "# déjà vu, très tôt\n[rules]\ndivision-by-zero = \"off\"\n";
    let folder = Folder::with(&FILES);
    for (form, bytes) in forms(settings) {
        folder.write("exprls.toml", bytes);
        assert_eq!(folder.run(&["check"]).status, 0, "{form}");
    }
    folder.write("exprls.toml", settings.replace(" =", "\u{a0}="));
    assert!(folder.run(&["check"]).stderr.contains("no-break space"));
}

#[test]
fn the_tree_prints_the_text_back() {
    for (name, text) in FILES {
        let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        assert_eq!(Folder::with(&[(name, &text)]).run(&["tree", "--text", name]).stdout, text);
    }
}
