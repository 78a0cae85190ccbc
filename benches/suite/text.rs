//! JSON and regular expressions against Python's `json` and `re`.

use crate::{Filter, Result, compare, peers};

/// Each program has a twin in Python beside it, whose output it must match.
pub fn measure(filter: &Filter) -> Result<()> {
    for file in filter.files_in("benches/text")? {
        let against = peers::python(&file.with_extension("py")).into_iter().collect();
        let name = format!("text-{}", file.file_stem().unwrap_or_default().display());
        println!();
        compare(&name, &[file], against, &[])?;
    }
    Ok(())
}
