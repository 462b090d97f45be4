//! Files as people save them, and `pipta fmt`.

use std::fs;

use crate::support::{SOMETIMES, run, run_in};

type Save = fn(&str) -> Vec<u8>;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(unit).collect()
}

/// `fmt` must keep each of these.
const ENCODINGS: &[(&str, Save)] = &[
    ("byte-order mark", |text| format!("\u{FEFF}{text}").into()),
    ("UTF-16 LE", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-16 BE with CRLF", |text| utf16(&text.replace('\n', "\r\n"), u16::to_be_bytes)),
    ("Windows-1252", |text| text.chars().map(|character| character as u8).collect()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
];

const TYPINGS: &[(&str, Save)] = &[
    ("tabs", |text| text.replace("    ", "\t").into()),
    ("no final newline", |text| text.trim_end().into()),
    ("no-break spaces", |text| text.replace(' ', "\u{A0}").into()),
    ("pasted symbols", |text| text.replace("<=", "≤").replace("->", "→").replace("3 - 1", "3 − 1").into()),
];

fn clean() -> String {
    run(&["fmt", "-"], format!("// Modèle de référence\n{}", SOMETIMES.replace("y < 2", "y < 3 - 1"))).out
}

#[test]
fn every_way_to_save_a_file_gives_the_same_result() {
    let folder = tempfile::tempdir().unwrap();
    let name = "mon modèle.pipta";
    let results = |bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).unwrap();
        let file = run_in(&folder, &["check", "--format", "json", name], "").json()["files"][0].take();
        let warning = &file["diagnostics"][0];
        let human = run_in(&folder, &["check", name], "").out;
        let answers =
            [&file["consistency"], &file["goals"], &warning["message"], &warning["start"]["line"]].map(Clone::clone);
        let others = [&["implement", name][..], &["implement", "-"]].map(|arguments| run_in(&folder, arguments, bytes));
        (answers, human.lines().count(), human.contains(&format!("{name}:13:")), others)
    };
    let expected = results(clean().as_bytes());
    assert!(expected.2 && expected.3.iter().all(|ran| ran.status == 0), "{expected:?}");
    for (way, save) in ENCODINGS.iter().chain(TYPINGS) {
        assert_eq!(results(&save(&clean())), expected, "{way}");
    }
}

#[test]
fn fmt_keeps_the_encoding_and_the_line_ends() {
    let folder = tempfile::tempdir().unwrap();
    let (path, clean) = (folder.path().join("mon modèle.pipta"), clean());
    for (way, save) in ENCODINGS {
        let untidy = save(&clean.replace("    ", " "));
        fs::write(&path, &untidy).unwrap();
        let checked = run_in(&folder, &["fmt", "--check", "mon modèle.pipta"], "");
        assert_eq!((checked.status, checked.out.as_str()), (1, "mon modèle.pipta is not formatted\n"), "{way}");
        assert_eq!(fs::read(&path).unwrap(), untidy, "{way}");
        assert_eq!(run_in(&folder, &["fmt", "."], "").status, 0, "{way}");
        assert_eq!(fs::read(&path).unwrap(), save(&clean), "{way}");
        assert_eq!(run_in(&folder, &["fmt", "--check", "."], "").status, 0, "{way}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn fmt_leaves_a_broken_file_alone_and_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    let [broken, untidy] = ["a.pipta", "b.pipta"].map(|name| folder.path().join(name));
    fs::write(&broken, "const   a = ;").unwrap();
    fs::write(&untidy, "const   a = b;").unwrap();
    let ran = run_in(&folder, &["fmt", "a.pipta", "b.pipta"], "");
    assert!(ran.status == 1 && ran.err.contains("a.pipta:1:") && ran.err.contains("left as it is"), "{ran:?}");
    assert_eq!([broken, untidy].map(|path| fs::read_to_string(path).unwrap()), ["const   a = ;", "const a = b;\n"]);
}

#[cfg(unix)]
#[test]
fn fmt_keeps_links_and_permissions_and_respects_read_only_files() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let [file, link] = ["file", "link.pipta"].map(|name| folder.path().join(name));
    symlink("file", &link).unwrap();
    for (mode, status, after) in [(0o664, 0, "const a = 1;\n"), (0o444, 2, "const a=1;")] {
        fs::write(&file, "const a=1;").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(mode)).unwrap();
        assert_eq!(run_in(&folder, &["fmt", "link.pipta"], "").status, status);
        assert_eq!(
            (fs::read_to_string(&file).unwrap().as_str(), file.metadata().unwrap().permissions().mode() & 0o777),
            (after, mode)
        );
        assert!(link.is_symlink());
    }
}

#[test]
fn an_empty_file_says_how_to_begin() {
    let ran = run(&["check", "-"], "");
    assert!(ran.out.contains("automaton") && ran.out.contains("initial location"), "{ran:?}");
}
