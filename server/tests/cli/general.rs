//! Help, colour and pipes.

use std::io::Write;

use crate::support::{SOMETIMES, pipta, run};

#[test]
fn help_has_examples_and_completions_know_the_commands() {
    assert_eq!(run(&["--version"], "").out, format!("pipta {}\n", env!("CARGO_PKG_VERSION")));
    for command in [&[][..], &["check"], &["fmt"], &["implement"], &["explain"]] {
        let help = run(&[command, &["--help"]].concat(), "").out;
        assert!(help.contains(&format!("Examples:\n  pipta {}", command.concat())), "{help}");
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(run(&["completions", shell], "").out.contains("deny-warnings"), "{shell}");
    }
    assert_eq!(run(&[], "").status, 2);
}

#[test]
fn explain_suggests_a_code_for_a_misspelt_one() {
    assert!(run(&["explain", "Dead_Edge"], "").out.starts_with("dead-edge: an edge never fires\n"));
    let ran = run(&["explain", "dead-egde"], "");
    assert!(ran.status == 2 && ran.err.contains("Did you mean `dead-edge`?"), "{ran:?}");
}

#[test]
fn a_pipe_gets_colour_only_on_request_and_never_a_models_escapes() {
    let model = SOMETIMES.replace("<= gamma {", "<= gamma { // \x1b[2J\u{2028}");
    let plain = run(&["check", "-"], &model).out;
    assert!(plain.contains("// ?[2J") && !plain.contains('\x1b'), "{plain}");
    assert!(run(&["check", "-", "--color", "always"], SOMETIMES).out.contains("\x1b["));
}

/// A process that another test is just starting holds the reading end for a moment, so this writes until that is over.
fn closed_pipe() -> std::io::PipeWriter {
    let (reader, mut writer) = std::io::pipe().unwrap();
    drop(reader);
    while writer.write_all(b"\n").is_ok() {}
    writer
}

#[test]
fn a_closed_pipe_is_no_failure() {
    for arguments in [&["check", "-"][..], &["check", "-", "--format=json"], &["fmt", "-"], &["implement", "-"]] {
        let mut child = pipta().args(arguments).stdout(closed_pipe()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(SOMETIMES.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()), "{arguments:?}");
    }
}

#[test]
fn files_skipped_for_a_closed_pipe_do_not_pass() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("broken.pipta"), "automaton").unwrap();
    let mut child =
        pipta().current_dir(&folder).args(["check", "-", "broken.pipta"]).stdout(closed_pipe()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(SOMETIMES.as_bytes()).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_failure() {
    let output = pipta().arg("explain").stdout(std::fs::File::create("/dev/full").unwrap()).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "error: cannot write the output: no space left on device\n");
    assert_eq!(output.status.code(), Some(2));
}

#[test]
fn there_is_a_log_only_on_request() {
    let log = |filter| {
        let mut check = crate::support::pipta();
        check.args(["check", "examples/running-example.pipta"]).current_dir(crate::support::ROOT);
        String::from_utf8(check.env("PIPTA_LOG", filter).output().unwrap().stderr).unwrap()
    };
    assert_eq!(log(""), "");
    assert!(log("info").contains("analysis{file=\"examples/running-example.pipta\"}"), "{}", log("info"));
    assert!(log("pipta=loud").contains("PIPTA_LOG is ignored"));
}
