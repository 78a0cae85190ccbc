//! The other implementations, as values for `kont bench --against`. One that is missing is left
//! out, with a word on how to install it.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::{RESULTS, Result};

/// Returns the first of `commands` that is installed, and prints its version.
fn find(title: &str, commands: &[&'static str], flag: &str, package: &str) -> Option<&'static str> {
    for &command in commands {
        let Ok(output) = Command::new(command).arg(flag).output() else { continue };
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let is_version =
            |word: &&str| word.contains('.') && word.contains(|c: char| c.is_ascii_digit());
        if let Some(version) = text.split_whitespace().find(is_version) {
            println!("{title} {}", version.trim_start_matches('v'));
            return Some(command);
        }
    }
    println!("{title} is left out. To install it on Debian: apt install {package}");
    None
}

/// It looks for libraries in `benches/peers/chez`, and then in `more`, a list of folders as in `PATH`.
pub fn chez(more: &str) -> Result<Option<String>> {
    let objects = format!("{RESULTS}/chez");
    fs::create_dir_all(&objects)?;
    let folders = more.split(':').filter(|folder| !folder.is_empty());
    let pairs = ["benches/peers/chez"].into_iter().chain(folders);
    let pairs: Vec<_> = pairs.map(|folder| format!("{folder}::{objects}")).collect();
    let libraries = shlex::try_quote(&pairs.join(":"))?.into_owned();
    Ok(find("Chez Scheme", &["chezscheme", "chez"], "--version", "chezscheme").map(|chez| {
        format!(
            "chez={chez} --optimize-level 2 --compile-imported-libraries --libdirs {libraries} \
             --script benches/peers/chez/run.ss {{}}"
        )
    }))
}

/// Guile keeps what it compiles in a cache, so its timed runs leave its compiler out.
pub fn guile() -> Result<Option<String>> {
    let cache = shlex::try_quote(&format!("XDG_CACHE_HOME={RESULTS}"))?.into_owned();
    Ok(find("Guile", &["guile-3.0", "guile"], "--version", "guile-3.0")
        .map(|guile| format!("guile=env {cache} {guile} --r7rs -L benches/peers/guile {{}}")))
}

pub fn gambit() -> Option<String> {
    find("Gambit", &["gsi"], "-v", "gambc").map(|gsi| format!("gambit={gsi} {{}}"))
}

/// It runs `twin`, whatever the Scheme program is.
pub fn python(twin: &Path) -> Option<String> {
    find("Python", &["python3"], "--version", "python3")
        .map(|python| format!("python={python} {} {{}}", twin.display()))
}
