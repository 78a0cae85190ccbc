//! Child processes under limits and permissions.

use std::fs;
use std::time::Duration;

use kont::{ErrorKind, Vm};
use rustix::process::Signal;
use tempfile::TempDir;

use crate::cli::folder_with;
use crate::command::{feed, finish, kont};
use crate::waits::send_when_ready;

/// A child that ignores SIGTERM, with a child of its own. It writes both ids to the file `ready`.
const FAMILY: &str =
    r#"'("sh" "-c" "trap '' TERM; sleep 600 & echo $$ $! > ids; mv ids ready; wait")"#;
const UNTIL_READY: &str = r#"(do () ((file-exists? "ready")))"#;

#[track_caller]
fn assert_family_has_ended(folder: &TempDir) {
    for id in fs::read_to_string(folder.path().join("ready")).unwrap().split_whitespace() {
        let status = fs::read_to_string(format!("/proc/{id}/stat")).unwrap_or_default();
        assert!(status.is_empty() || status.contains(") Z "), "{status}");
    }
}

crate::tests! {
    fn a_signal_ends_the_wait_and_the_children() {
        for (call, signal) in [("run-process", Signal::INT), ("process-output", Signal::TERM)] {
            let (folder, program) = (folder_with(&[]), format!("({call} {FAMILY})"));
            let mut child = kont(["eval", &program]).current_dir(&folder).spawn().unwrap();
            send_when_ready(&folder, &mut child, signal);
            finish(child).fails(128 + signal.as_raw(), &["interrupted"]);
            assert_family_has_ended(&folder);
        }
    }

    fn limits_hold_while_a_child_runs() {
        feed(&mut kont(["eval", "--timeout", "0.5", r#"(run-process '("sleep" "600"))"#]), "")
            .fails(1, &["--timeout"]);
        let folder = folder_with(&[]);
        let program = format!(r#"(spawn-process {FAMILY}) {UNTIL_READY} (process-output '("yes"))"#);
        feed(kont(["eval", "--max-heap", "8M", &program]).current_dir(&folder), "")
            .fails(1, &["--max-heap"]);
        assert_family_has_ended(&folder);
    }

    fn a_child_may_finish_after_the_program() {
        let program = r#"(display "b\na\n" (process-input-port (spawn-process '("sort") 'input 'pipe)))"#;
        feed(&mut kont(["eval", program]), "").prints("a\nb\n");
    }

    fn a_vm_that_is_dropped_leaves_no_child() {
        let folder = folder_with(&[]);
        let builder = Vm::builder().allow_files(true).allow_processes(true);
        let mut vm = builder.timeout(Duration::from_secs(100)).build().unwrap();
        let enter = format!("(set-current-directory! {:?})", folder.path());
        vm.eval::<()>(&format!("{enter} (spawn-process {FAMILY}) {UNTIL_READY}")).unwrap();
        drop(vm);
        assert_family_has_ended(&folder);
    }

    fn each_use_of_the_system_needs_its_permission() {
        let uses = [
            vec!["(directory-files \".\")", "(file-info \".\" #t)", "(file-directory? \".\")", "(current-directory)"],
            vec!["(set-environment-variable! \"KONT_TEST\" \"\")", "(user-uid)"],
            vec!["(run-process '(\"true\"))", "(system \"true\")", "(open-input-pipe \"true\")", "(nice 0)"],
        ];
        for allowed in 0..uses.len() {
            let builder = Vm::builder().allow_files(allowed == 0).allow_environment(allowed == 1);
            let mut vm = builder.allow_processes(allowed == 2).build().unwrap();
            for (needed, text) in uses.iter().enumerate().flat_map(|(at, all)| all.iter().map(move |it| (at, it))) {
                match vm.eval::<kont::Value>(text) {
                    Ok(_) => assert_eq!(needed, allowed, "{text}"),
                    Err(error) => assert!(needed != allowed && error.to_string().contains("may not"), "{text}: {error}"),
                }
            }
        }
    }

    fn no_other_permission_stands_in_for_the_one_that_is_needed() {
        let folder = folder_with(&[("file", "text")]);
        let uses = [
            "(open-file file binary-input 0) (fd->port 99 binary-output) (create-directory new)
             (create-fifo new) (create-hard-link file new) (create-symlink file new)
             (read-symlink file) (rename-file file new) (delete-directory folder) (delete-file file)
             (set-file-owner file -1 -1) (set-file-times file) (truncate-file file 0)
             (set-file-mode file 0) (directory-files folder) (open-directory folder)
             (make-directory-files-generator folder) (real-path file) (file-space file)
             (file-info file #f) (file-exists? file) (current-directory)
             (set-current-directory! folder) (create-temp-file new) (user-info 0) (group-info 0)",
            "(get-environment-variable file) (get-environment-variables)
             (set-environment-variable! file file) (delete-environment-variable! file) (pid)
             (user-uid) (user-gid) (user-effective-uid) (user-effective-gid)
             (user-supplementary-gids)",
            "(spawn-process (list new)) (run-process (list new)) (process-output (list new))
             (capture-process (list new)) (nice 0) (umask) (set-umask! #o22)",
        ];
        for (denied, calls) in uses.into_iter().enumerate() {
            let builder = Vm::builder().allow_files(denied != 0).allow_environment(denied != 1);
            let mut vm = builder.allow_processes(denied != 2).build().unwrap();
            for (name, end) in [("folder", ""), ("file", "/file"), ("new", "/new")] {
                vm.define(name, format!("{}{end}", folder.path().display())).unwrap();
            }
            let not_refused = format!(
                "(import (srfi 170) (kont process))
                 (define (refused? call)
                   (guard (error (#t (string-contains (error-object-message error) \"may not\")))
                     (eval call (interaction-environment))
                     #f))
                 (format #f \"~s\" (remove refused? '({calls})))"
            );
            assert_eq!(vm.eval::<String>(&not_refused).unwrap(), "()");
        }
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        assert_eq!(fs::read_to_string(folder.path().join("file")).unwrap(), "text");
    }

    fn a_script_changes_only_its_own_surroundings() {
        let (folder, before) = (folder_with(&[]), std::env::current_dir().unwrap());
        let mut vm = Vm::builder().allow_files(true).allow_environment(true).build().unwrap();
        let enter = format!("(set-current-directory! {:?})", folder.path());
        vm.eval::<()>(&format!("{enter} (set-environment-variable! \"KONT_TEST\" \"1\")")).unwrap();
        assert_eq!(vm.eval::<()>("(open-input-file \"Cargo.toml\")").unwrap_err().kind(), ErrorKind::Runtime);
        assert_eq!((std::env::current_dir().unwrap(), std::env::var_os("KONT_TEST")), (before, None));
    }
}
