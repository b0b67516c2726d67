use super::dialplan;
use super::saved_files::forms;
use crate::support::Folder;

/// The first line has a safe fix. The second has one that would change its value.
fn before() -> String {
    dialplan(&["NoOp(déjà vu, très tôt $[4 = 4]", r#"GotoIf($["${X}" = 1]?1)"#])
}

fn after() -> String {
    before().replace("4]", "4])")
}

#[test]
fn fix_changes_no_other_byte_and_a_second_run_nothing() {
    for ((name, old), (_, new)) in forms(&before()).into_iter().zip(forms(&after())) {
        let folder = Folder::with(&[]);
        folder.write("extensions.conf", old);
        for _ in 0..2 {
            assert_eq!(folder.run(&["check", "--fix"]).status, 1);
            assert_eq!(std::fs::read(folder.path("extensions.conf")).unwrap(), new, "{name}");
        }
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
    }
}

#[test]
fn diff_writes_nothing_and_standard_input_comes_back_fixed() {
    let folder = Folder::with(&[("extensions.conf", &before())]);
    let diff = folder.run(&["check", "--diff"]).stdout;
    assert!(
        diff.starts_with("--- extensions.conf\n+++ extensions.conf\n")
            && diff.contains("$[4 = 4])\n"),
        "{diff}"
    );
    assert_eq!(std::fs::read_to_string(folder.path("extensions.conf")).unwrap(), before());
    assert_eq!(folder.pipe(&["check", "--fix", "-"], before()).stdout, after());
}

#[cfg(unix)]
#[test]
fn a_diff_applies_with_patch_in_any_encoding() {
    for ((name, old), (_, new)) in forms(&before()).into_iter().zip(forms(&after())) {
        let folder = Folder::with(&[]);
        folder.write("my site/extensions.conf", old);
        let script = ["-c", r#""$0" check --diff | patch --binary -s -p0"#, crate::support::BINARY];
        let output = std::process::Command::new("sh")
            .args(script)
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        assert_eq!(
            std::fs::read(folder.path("my site/extensions.conf")).unwrap(),
            new,
            "{name}: {output:?}"
        );
    }
}

#[test]
fn a_batch_in_another_encoding_is_told_so() {
    let answer = |line: &[u8]| {
        Folder::with(&[]).pipe(&["eval", "--dialect", "pspp", "--batch"], line).stdout
    };
    assert!(answer(b"{\"source\": \"'\xE9'\"}").contains("Windows-1252"));
    assert!(answer(b"\xFF\xFE{\0}\0").contains("UTF-16"));
}

#[test]
fn a_file_that_cannot_be_stored_as_it_was_is_left_alone() {
    let folder = Folder::with(&[]);
    let bytes = [b"\xEF\xBB\xBF; \xFF\n", before().as_bytes()].concat();
    folder.write("extensions.conf", &bytes);
    let output = folder.run(&["check", "--fix"]);
    assert!(
        output.status == 2 && output.stderr.contains("its encoding would not survive"),
        "{}",
        output.stderr
    );
    assert_eq!(std::fs::read(folder.path("extensions.conf")).unwrap(), bytes);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("real/plan", &before())]);
    let (real, link) = (folder.path("real/plan"), folder.path("extensions.conf"));
    std::fs::set_permissions(&real, PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real/plan", &link).unwrap();
    folder.run(&["check", "--fix", "extensions.conf"]);
    assert!(link.is_symlink());
    assert_eq!(std::fs::read_to_string(&real).unwrap(), after());
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
