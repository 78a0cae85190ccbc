//! `cargo bench [-- WORD…]`: kont against the peers that are installed, and against itself at ten
//! times the size or with a twist. `kont bench` does all the measuring; `README.md` describes the parts.

mod cliffs;
mod cost;
mod growth;
mod parallel;
mod peers;
mod text;
mod twins;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const RESULTS: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/bench");

fn kont() -> Command {
    Command::new(std::env::var_os("KONT_UNDER_TEST").unwrap_or(env!("CARGO_BIN_EXE_kont").into()))
}

fn output_of(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output()?;
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?} ended with {}\n{errors}", output.status).into());
    }
    Ok(output.stdout)
}

/// The words on the command line. A file is measured when its path contains one of them.
struct Filter(Vec<String>);

impl Filter {
    fn files_in(&self, folder: &str) -> Result<Vec<PathBuf>> {
        let mut files = Vec::new();
        for entry in fs::read_dir(folder)? {
            let path = entry?.path();
            let text = path.to_string_lossy();
            if text.ends_with(".scm")
                && (self.0.is_empty() || self.0.iter().any(|word| text.contains(word)))
            {
                files.push(path);
            }
        }
        files.sort();
        Ok(files)
    }
}

/// Shows `kont bench`'s table, and keeps its JSON and its chart under `name`.
fn compare(name: &str, files: &[PathBuf], against: Vec<String>, options: &[&str]) -> Result<()> {
    let mut command = kont();
    command.arg("bench").args(files).args(options);
    command.args(against.iter().flat_map(|peer| ["--against", peer]));
    command.args(["--json", &format!("{RESULTS}/{name}.json")]);
    command.args(["--svg", &format!("{RESULTS}/{name}.svg")]);
    let status = command.status()?;
    status.success().then_some(()).ok_or_else(|| format!("{name} ended with {status}").into())
}

fn programs(filter: &Filter) -> Result<()> {
    compare_programs("programs", filter.files_in("benches/programs")?, || {
        Ok([peers::chez("")?, peers::guile()?].into_iter().flatten().collect())
    })
}

/// Chez has none of these SRFIs, so it takes part only if it is told where to find them.
fn srfi_programs(filter: &Filter) -> Result<()> {
    compare_programs("srfi", filter.files_in("benches/programs/srfi")?, || {
        let Ok(folders) = std::env::var("CHEZ_SRFI_PATH") else {
            println!("Chez Scheme is left out, since CHEZ_SRFI_PATH is not set.");
            return Ok(Vec::new());
        };
        Ok(peers::chez(&folders)?.into_iter().collect())
    })
}

fn compare_programs(
    name: &str,
    files: Vec<PathBuf>,
    find_peers: impl FnOnce() -> Result<Vec<String>>,
) -> Result<()> {
    if files.is_empty() {
        return Ok(());
    }
    // `kont bench` holds all contenders to one output. This makes it the right one.
    for file in &files {
        let path = file.strip_prefix("benches/programs")?;
        let answer = Path::new("benches/answers").join(path).with_extension("txt");
        if output_of(kont().arg("run").arg(file))? != fs::read(&answer)? {
            return Err(format!("{} does not print {}", file.display(), answer.display()).into());
        }
    }
    let against = find_peers()?;
    println!();
    compare(name, &files, against, &["--timeout", "20"])
}

fn calls_of_c(filter: &Filter) -> Result<()> {
    let files = filter.files_in("benches/foreign")?;
    if files.is_empty() {
        return Ok(());
    }
    let against = peers::chez("")?.into_iter().collect();
    println!();
    compare("foreign", &files, against, &["--engines", "jit"])
}

fn start_up(filter: &Filter) -> Result<()> {
    let mut files = filter.files_in("benches")?;
    files.retain(|file| file.ends_with("start-up.scm"));
    if files.is_empty() {
        return Ok(());
    }
    let against = peers::gambit().into_iter().collect();
    println!();
    compare("start-up", &files, against, &["--clock", "wall", "--warmup", "5", "--runs", "50"])
}

fn main() -> ExitCode {
    let (flags, words): (Vec<_>, _) = std::env::args().skip(1).partition(|a| a.starts_with('-'));
    // `cargo test --all-targets` runs this too, without the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return ExitCode::SUCCESS;
    }
    if let Err(error) = fs::create_dir_all(RESULTS) {
        eprintln!("error: cannot create {RESULTS}: {error}");
        return ExitCode::FAILURE;
    }
    let filter = Filter(words);
    let mut status = ExitCode::SUCCESS;
    for part in [
        programs,
        srfi_programs,
        calls_of_c,
        start_up,
        growth::measure,
        cliffs::measure,
        text::measure,
        twins::measure,
        parallel::measure,
    ] {
        if let Err(error) = part(&filter) {
            eprintln!("error: {error}");
            status = ExitCode::FAILURE;
        }
    }
    println!("The JSON and the charts are in {RESULTS}");
    status
}
