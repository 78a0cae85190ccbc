//! The layout of a built executable: the bytes of kont, and then a [`Payload`] as JSON.
//!
//! Invariant: in the copy, [`MARK`] has been overwritten to say where the payload starts. So kont
//! itself learns that it has none from one word of memory, and opens no file for that.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File, Permissions};
use std::hint::black_box;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use crate::cli::files::cannot;
use crate::cli::{Failure, Result};
use crate::syntax::files::Snapshot;

const SIGN_BYTES: usize = 24;

/// A sign that occurs nowhere else in the executable, and then the payload's offset, or zero. It is
/// read only through `black_box`, so that the compiler neither folds nor copies it.
static MARK: [u8; SIGN_BYTES + 8] = *b"\xfe kont payload offset \xfe\xfe\0\0\0\0\0\0\0\0";

pub struct Payload {
    /// The words of the `kont build` that made it.
    pub command: Vec<OsString>,
    pub search_folders: Vec<PathBuf>,
    pub snapshot: Snapshot,
}

type Table<T> = BTreeMap<PathBuf, T>;
type Stored = (Vec<OsString>, Vec<PathBuf>, Table<bool>, Table<String>, Table<Option<PathBuf>>);

impl Payload {
    /// That of the running executable, if it has one.
    pub fn own() -> Option<Result<Payload>> {
        let offset = black_box(&MARK).last_chunk().copied().map_or(0, u64::from_le_bytes);
        (offset != 0).then(|| Payload::read(offset).map_err(|error| Failure::io("start", &error)))
    }

    fn read(offset: u64) -> io::Result<Payload> {
        let (mut file, mut json) = (open_own()?, Vec::new());
        file.seek(SeekFrom::Start(offset))?;
        file.read_to_end(&mut json)?;
        let (command, search_folders, presence, texts, targets): Stored =
            serde_json::from_slice(&json).map_err(|_| damaged())?;
        Ok(Payload { command, search_folders, snapshot: Snapshot { presence, texts, targets } })
    }
}

pub fn damaged() -> io::Error {
    io::Error::other("the program at the end of this executable is damaged, as `strip` leaves it")
}

/// Linux's link leads to the running file even after another has taken its name.
fn open_own() -> io::Result<File> {
    File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?))
}

/// The file appears whole or not at all, and may replace one that is running.
pub fn write(path: &Path, payload: &Payload) -> Result {
    let written = bytes_with(payload).and_then(|bytes| {
        let folder = path.parent().filter(|it| !it.as_os_str().is_empty());
        let mut builder = tempfile::Builder::new();
        let builder = builder.permissions(Permissions::from_mode(0o777));
        let folder = folder.unwrap_or(Path::new("."));
        fs::metadata(folder)?;
        let mut file = builder.tempfile_in(folder)?;
        file.write_all(&bytes)?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    });
    written.map_err(cannot("write", path))
}

fn bytes_with(Payload { command, search_folders, snapshot }: &Payload) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open_own()?.read_to_end(&mut bytes)?;
    let (mark, offset) = (black_box(&MARK), bytes.len() as u64);
    let is_mark = |window: &[u8]| window[0] == mark[0] && window == mark;
    let at = bytes.windows(mark.len()).position(is_mark);
    let at =
        at.ok_or_else(|| io::Error::other("this kont has been packed, and cannot be copied"))?;
    bytes[at + SIGN_BYTES..at + mark.len()].copy_from_slice(&offset.to_le_bytes());
    let Snapshot { presence, texts, targets } = snapshot;
    serde_json::to_writer(&mut bytes, &(command, search_folders, presence, texts, targets))?;
    Ok(bytes)
}
