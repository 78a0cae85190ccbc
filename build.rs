//! Lists the bundled libraries and indexes their exports, so that start-up reads none of them.

#[path = "src/library/index.rs"]
mod index;

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_LIVE_LIBRARIES").is_some() {
        return Ok(());
    }
    let folder = "src/library/sld";
    println!("cargo::rerun-if-changed={folder}");
    let libraries = index::libraries(Path::new(folder));
    let rows = libraries.iter().map(|(path, text)| format!("({path:?}, {text:?}),\n"));
    let out = env::var_os("OUT_DIR").expect("cargo sets it");
    fs::write(Path::new(&out).join("libraries.rs"), format!("&[{}]", rows.collect::<String>()))?;
    fs::write(Path::new(&out).join("exports.txt"), index::exports(&libraries))
}
