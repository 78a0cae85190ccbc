//! The time and the memory that one program takes on the JIT, as the median of three runs.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::{RESULTS, Result, kont};

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub mebibytes: f64,
}

pub fn cost(file: &Path, arguments: &[&str]) -> Result<Cost> {
    let path = format!("{RESULTS}/run.json");
    let options = ["--engines", "jit", "--warmup", "0", "--runs", "3", "--timeout", "60"];
    let mut command = kont();
    command.arg("bench").arg(file).args(options).args(["--json", &path, "--"]).args(arguments);
    let ran = command.output()?;
    let untimed = || String::from_utf8_lossy(&[&ran.stdout[..], &ran.stderr].concat()).into_owned();
    if !ran.status.success() {
        return Err(untimed().into());
    }
    let report: Value = serde_json::from_slice(&fs::read(path)?)?;
    let figure =
        |key| report["programs"][0]["entries"][0]["timing"][key].as_f64().ok_or_else(untimed);
    Ok(Cost {
        seconds: figure("median_seconds")?,
        mebibytes: figure("peak_bytes")? / f64::from(1 << 20),
    })
}

pub fn name(file: &Path) -> String {
    file.file_stem().unwrap_or_default().display().to_string()
}
