//! Lists the bundled libraries and indexes their exports, so that start-up reads none of them.

#[path = "src/library/index.rs"]
mod index;
#[path = "src/library/optional.rs"]
mod optional;

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    note_stubs();
    if env::var_os("CARGO_FEATURE_LIVE_LIBRARIES").is_some() {
        return Ok(());
    }
    let folder = "src/library/sld";
    println!("cargo::rerun-if-changed={folder}");
    let mut libraries = index::libraries(Path::new(folder));
    libraries.retain_mut(|(path, text)| is_kept(path, text));
    let rows = libraries.iter().map(|(path, text)| format!("({path:?}, {text:?}),\n"));
    let out = env::var_os("OUT_DIR").expect("cargo sets it");
    fs::write(Path::new(&out).join("libraries.rs"), format!("&[{}]", rows.collect::<String>()))?;
    fs::write(Path::new(&out).join("exports.txt"), index::exports(&libraries))
}

/// Sets `cfg(has_stubs)` for the targets that `src/vm/native` has stubs for.
fn note_stubs() {
    let is = |key: &str, values: &[&str]| {
        env::var(format!("CARGO_CFG_TARGET_{key}")).is_ok_and(|it| values.contains(&&*it))
    };
    println!("cargo::rustc-check-cfg=cfg(has_stubs)");
    if is("ARCH", &["x86_64", "aarch64"]) && is("OS", &["linux", "macos"]) {
        println!("cargo::rustc-cfg=has_stubs");
    }
}

/// An internal library whose feature is off is only emptied, since others export all that it has.
fn is_kept(path: &str, text: &mut String) -> bool {
    let is_on = |feature: &str| env::var_os(format!("CARGO_FEATURE_{}", feature.to_uppercase()));
    if optional::needed_feature(path).is_none_or(|feature| is_on(feature).is_some()) {
        return true;
    }
    *text = format!("(define-library ({}))", path.replace('/', " "));
    path.starts_with("kont/internal/")
}
