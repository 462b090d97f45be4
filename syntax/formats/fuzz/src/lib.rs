//! What must hold of an import, whatever its input.

use std::path::Path;

use pipta_formats::{File, ImportOptions, Target, export, import_files};

/// Takes a model and, after a zero byte, its property file. Returns whether they were imported, and panics on a fault.
pub fn import_and_export(path: &Path, data: &[u8]) -> bool {
    let mut files = data.splitn(2, |byte| *byte == 0).map(|bytes| File { path, bytes });
    let (Some(model), property) = (files.next(), files.next()) else { return false };
    let Ok(imported) = import_files(model, property, &ImportOptions::default()) else { return false };
    assert_eq!(pipta_syntax::format(&imported.text).as_ref(), Some(&imported.text), "the text is not formatted");
    let (original, checked) = imported.against_original();
    let lowered = checked.lowered.expect("an import has no errors");
    assert!(
        lowered.map.edges.iter().all(|edge| original.get(edge.whole.start as usize..edge.whole.end as usize).is_some())
    );
    for target in [Target::Imitator, Target::Prism] {
        assert!(export(&lowered, target).map_or(true, |exported| exported.properties.len()
            == lowered.model.goals.iter().filter_map(|goal| goal.discrete()).count()));
    }
    true
}
