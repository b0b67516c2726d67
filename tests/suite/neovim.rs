//! Runs `tests/editors/neovim.lua` in the `nvim` on the PATH, with our plugin and no other set-up.

use std::path::Path;
use std::process::Command;

use crate::support::{BINARY, Folder, project_path};

#[test]
fn neovim_shows_what_the_server_says() {
    let folder = Folder::with(&[]);
    let path = std::env::var_os("PATH").unwrap();
    let path =
        Path::new(BINARY).parent().into_iter().map(Into::into).chain(std::env::split_paths(&path));
    let output = Command::new("nvim")
        .args([
            "--headless",
            "--clean",
            "-n",
            "--cmd",
            "lua vim.opt.runtimepath:prepend(vim.env.PLUGIN)",
            "-l",
        ])
        .arg(project_path("tests/editors/neovim.lua"))
        .current_dir(folder.path(""))
        .env("PLUGIN", project_path("editors/nvim"))
        .env("PATH", std::env::join_paths(path).unwrap())
        .envs(
            ["CONFIG", "DATA", "STATE", "CACHE"]
                .map(|it| (format!("XDG_{it}_HOME"), folder.path(".xdg"))),
        )
        .output()
        .expect("nvim is on the PATH");
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && log.contains("all seen"), "{log}");
}
