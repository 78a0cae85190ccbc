//! Running the `kont` binary.

use std::ffi::OsStr;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

pub const KONT: &str = env!("CARGO_BIN_EXE_kont");

/// The host's instructions for the product of two doubles, and for a square root.
pub const MULTIPLY: &str = if cfg!(target_arch = "x86_64") { "mulsd" } else { "fmul" };
pub const ROOT: &str = if cfg!(target_arch = "x86_64") { "sqrtsd" } else { "fsqrt" };

/// Only a hang takes this long.
pub const PATIENCE: Duration = Duration::from_secs(180);

#[derive(Debug)]
pub struct Ended {
    /// `None` after a signal.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The command, in the root of the project, with all three streams piped. `KONT_UNDER_TEST` may
/// name another program than the one that cargo has built, such as one for another processor.
pub fn kont(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
    let mut command = Command::new(std::env::var_os("KONT_UNDER_TEST").unwrap_or(KONT.into()));
    command.args(arguments).current_dir(root());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Runs `kont` with nothing on its standard input.
pub fn run(arguments: &[&str]) -> Ended {
    feed(&mut kont(arguments), "")
}

pub fn feed(command: &mut Command, input: &str) -> Ended {
    let mut child = command.spawn().expect("kont starts");
    if let (Some(mut pipe), input) = (child.stdin.take(), input.to_owned()) {
        // A program need not read all of its input.
        thread::spawn(move || pipe.write_all(input.as_bytes()).ok());
    }
    finish(child)
}

/// Gathers what is left of a child's output, and waits for its end.
pub fn finish(mut child: Child) -> Ended {
    fn gather(pipe: Option<impl Read + Send + 'static>) -> mpsc::Receiver<String> {
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            let mut bytes = Vec::new();
            pipe.map(|mut pipe| pipe.read_to_end(&mut bytes).expect("a pipe can be read"));
            sender.send(String::from_utf8_lossy(&bytes).into_owned())
        });
        receiver
    }
    let [stderr, stdout] = [gather(child.stderr.take()), gather(child.stdout.take())].map(|text| {
        text.recv_timeout(PATIENCE).unwrap_or_else(|_| {
            child.kill().and_then(|()| child.wait()).expect("a child can be ended");
            panic!("kont did not end within {PATIENCE:?}");
        })
    });
    Ended { status: child.wait().expect("a child can be awaited").code(), stdout, stderr }
}

impl Ended {
    /// The run succeeded, with this output and no complaint.
    #[track_caller]
    pub fn prints(&self, stdout: &str) {
        assert_eq!((self.status, &self.stdout[..], &self.stderr[..]), (Some(0), stdout, ""));
    }

    /// The run ended with this status, and its standard error has each of `mentions`.
    #[track_caller]
    pub fn fails(&self, status: i32, mentions: &[&str]) -> &Ended {
        assert_eq!(self.status, Some(status), "{self:#?}");
        for mention in mentions {
            assert!(self.stderr.contains(mention), "no `{mention}` in:\n{}", self.stderr);
        }
        self
    }
}
