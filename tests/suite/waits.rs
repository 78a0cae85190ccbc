//! Signals and timeouts: what they flush, and the waits that they end.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use kont::{ErrorKind, Vm};
use rustix::fs::{CWD, FileType, Mode, mknodat};
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use crate::cli::folder_with;
use crate::command::{KONT, PATIENCE, feed, finish, kont};

/// Leaves output in two buffers, and then says that it has.
const PROLOGUE: &str = r#"(define p (open-output-file "f")) (write 'kept p) (display "out") (open-output-file "ready")"#;

/// A folder with the named pipe `pipe`.
fn folder_with_pipe() -> TempDir {
    let folder = folder_with(&[]);
    mknodat(CWD, folder.path().join("pipe"), FileType::Fifo, Mode::RWXU, 0).unwrap();
    folder
}

/// Opens the folder's pipe at both ends, and fills it.
fn clog(folder: &TempDir) -> File {
    let pipe = File::options().read(true).write(true).open(folder.path().join("pipe")).unwrap();
    rustix::io::ioctl_fionbio(&pipe, true).unwrap();
    while (&pipe).write(&[0; 4096]).is_ok() {}
    rustix::io::ioctl_fionbio(&pipe, false).unwrap();
    pipe
}

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

pub fn send_when_ready(folder: &TempDir, child: &mut Child, signal: Signal) {
    while !folder.path().join("ready").exists() {
        assert_eq!(child.try_wait().unwrap(), None);
        sleep(Duration::from_millis(10));
    }
    send(child, signal);
}

/// The exit status of a child whose streams cannot be read to their end. `prod` is done meanwhile.
fn status_of(mut child: Child, prod: impl Fn(&Child)) -> Option<i32> {
    let started = Instant::now();
    while child.try_wait().unwrap().is_none() {
        if started.elapsed() > PATIENCE {
            child.kill().unwrap();
        }
        prod(&child);
        sleep(Duration::from_millis(50));
    }
    child.wait().unwrap().code()
}

fn kept(folder: &TempDir) -> String {
    fs::read_to_string(folder.path().join("f")).unwrap()
}

crate::tests! {
    fn each_signal_flushes_and_has_its_status() {
        // Under `nohup` a child would ignore SIGHUP, unless its parent has a handler.
        let always = std::sync::Arc::new(true.into());
        signal_hook::flag::register_conditional_default(signal_hook::consts::SIGHUP, always).unwrap();
        for (signal, status) in [(Signal::INT, 130), (Signal::TERM, 143), (Signal::HUP, 129)] {
            let (folder, program) = (folder_with(&[]), format!("{PROLOGUE} (let f () (f))"));
            let mut child = kont(["eval", &program]).current_dir(&folder).spawn().unwrap();
            send_when_ready(&folder, &mut child, signal);
            assert_eq!(finish(child).fails(status, &["interrupted"]).stdout, "out");
            assert_eq!(kept(&folder), "kept");
        }
    }

    fn sigterm_ends_a_repl_that_runs_or_waits() {
        for rest in ["(let f () (f))", ""] {
            let folder = folder_with(&[]);
            let mut child = kont(["repl"]).current_dir(&folder).spawn().unwrap();
            let mut still_open = child.stdin.take().unwrap();
            writeln!(still_open, "(begin {PROLOGUE} {rest})").unwrap();
            send_when_ready(&folder, &mut child, Signal::TERM);
            finish(child).fails(143, &[]);
            assert_eq!(kept(&folder), "kept");
        }
    }

    fn sighup_stays_ignored_under_nohup() {
        let (folder, program) = (folder_with(&[]), format!("{PROLOGUE} (display (read))"));
        let mut command = Command::new("sh");
        command.args(["-c", "trap '' HUP && exec \"$0\" eval \"$1\"", KONT, &program]);
        command.current_dir(&folder).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        send_when_ready(&folder, &mut child, Signal::HUP);
        child.stdin.take().unwrap().write_all(b"lives").unwrap();
        finish(child).prints("outlives");
    }

    /// The run is over, and the command is stuck in opening the file for its counters.
    fn a_second_ctrl_c_ends_the_process() {
        let folder = folder_with_pipe();
        let mut command = kont(["eval", "--stats-json", "pipe", PROLOGUE]);
        let mut child = command.current_dir(&folder).spawn().unwrap();
        send_when_ready(&folder, &mut child, Signal::INT);
        assert_eq!(status_of(child, |child| send(child, Signal::INT)), Some(130));
    }

    fn the_last_flush_ends_with_the_run() {
        let dropped = r#"(write 1 (open-output-file "pipe")) (collect-garbage) (map - '(1))"#;
        for rest in ["", "(exit 3)", "(car 0)", "(let f () (f))", dropped] {
            for signal in [None, Some(Signal::INT), Some(Signal::TERM)] {
                let (folder, program) = (folder_with_pipe(), format!("{PROLOGUE} {rest}"));
                let (pipe, seconds) = (clog(&folder), if signal.is_some() { "1000" } else { "1" });
                let mut command = kont(["eval", "--timeout", seconds, &program]);
                command.current_dir(&folder).stdout(pipe.try_clone().unwrap()).stderr(pipe);
                let mut child = command.spawn().unwrap();
                signal.inspect(|&signal| send_when_ready(&folder, &mut child, signal));
                let status = status_of(child, |_| {});
                assert!(matches!(status, Some(1 | 130 | 143)), "{rest} {signal:?}: {status:?}");
                assert_eq!(kept(&folder), "kept");
            }
        }
    }

    fn the_timeout_ends_a_wait_for_a_text() {
        let folder = folder_with_pipe();
        for words in [["eval", "(load \"pipe\")"], ["eval", "(include \"pipe\")"], ["run", "pipe"]] {
            let mut command = kont([words[0], "--timeout", "0.2", words[1]]);
            feed(command.current_dir(&folder), "").fails(1, &["--timeout"]);
        }
    }

    fn ctrl_c_ends_the_load_of_a_pipe() {
        let (folder, program) = (folder_with_pipe(), format!("{PROLOGUE} (load \"pipe\")"));
        let mut child = kont(["eval", &program]).current_dir(&folder).spawn().unwrap();
        send_when_ready(&folder, &mut child, Signal::INT);
        finish(child).fails(130, &["interrupted"]);
    }

    fn a_pipe_can_be_loaded() {
        let folder = folder_with_pipe();
        let child = kont(["eval", "(load \"pipe\") x"]).current_dir(&folder).spawn().unwrap();
        fs::write(folder.path().join("pipe"), "(define x 7)").unwrap();
        finish(child).prints("7\n");
    }

    fn a_host_gets_its_thread_back_from_a_full_pipe() {
        let folder = folder_with_pipe();
        let (_full, path) = (clog(&folder), folder.path().join("pipe"));
        let builder = Vm::builder().allow_files(true).timeout(Duration::from_secs(1));
        let mut vm = builder.build().unwrap();
        let program = format!("(define p (open-output-file {path:?})) (write 1 p)");
        assert_eq!(vm.eval::<()>(&program).unwrap_err().kind(), ErrorKind::Timeout);
        assert_eq!(vm.eval::<i64>("(+ 1 2)").unwrap(), 3);
    }
}
