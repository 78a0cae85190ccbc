//! Workers, seen from outside: that they do run, what the profiler says of them, and how they end.
//! What the forms mean is tested in `tests/scheme/parallel`.

use std::process::Child;
use std::time::{Duration, Instant};
use std::{fs, thread};

use rustix::process::{Pid, Signal, kill_process};

use crate::cli::folder_with;
use crate::command::{Ended, PATIENCE, feed, finish, kont, run};

const STRESS: [&str; 4] = ["--stress", "workers", "--jobs", "2"];
const IMPORT: &str = "(import (scheme base) (scheme write) (scheme time) (kont parallel))";
const ENDLESS: &str = "(import (scheme base) (kont parallel)) (define (f) (f)) (parallel (f) (f))";

fn command(name: &str, options: &[&str], program: &str) -> Ended {
    let folder = folder_with(&[("main.scm", &format!("{IMPORT}\n{program}"))]);
    feed(kont([name]).args(options).arg("main.scm").current_dir(&folder), "")
}

/// A figure of `--stats`, which leaves out those of workers if there have been none.
fn counter(ended: &Ended, name: &str) -> u64 {
    let figure = ended.stderr.lines().find_map(|line| line.strip_prefix(name));
    figure.map_or(0, |figure| figure.trim().parse().unwrap())
}

fn until<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        match attempt() {
            Some(result) => return result,
            None => assert!(started.elapsed() < PATIENCE),
        }
        thread::sleep(Duration::from_millis(10));
    }
}

/// The parent of a process that has not ended.
fn parent_of(id: i32) -> Option<u32> {
    let status = fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
    let mut fields = status.rsplit_once(") ")?.1.split(' ');
    fields.next().filter(|&state| state != "Z").and(fields.next()?.parse().ok())
}

/// A run that waits for two workers which never end, and their ids.
fn endless_run() -> (Child, Vec<i32>) {
    let child = kont(["eval", "--jobs", "2", ENDLESS]).spawn().unwrap();
    let workers = until(|| {
        let all = fs::read_dir("/proc").unwrap().flatten();
        let ids = all.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        let own: Vec<i32> = ids.filter(|&id| parent_of(id) == Some(child.id())).collect();
        (own.len() == 2).then_some(own)
    });
    (child, workers)
}

#[track_caller]
fn assert_have_ended(workers: &[i32]) {
    assert!(workers.iter().all(|&id| parent_of(id).is_none()));
}

crate::tests! {
    fn tasks_without_effects_stay_in_workers() {
        for name in ["forms", "private", "results"] {
            let file = format!("tests/scheme/parallel/{name}.scm");
            let ended = run(&[&["run", "--stats"], &STRESS[..], &[&file]].concat());
            assert!(counter(ended.fails(0, &[]), "worker_tasks") > 30, "{ended:?}");
            assert_eq!(counter(&ended, "worker_fallbacks"), 0, "{name}");
        }
    }

    fn only_the_vm_with_several_jobs_has_workers() {
        let program = "(write (par-map square '(1 2 3)))";
        for (options, tasks) in [("--jobs 2", 3), ("--jobs 1", 0), ("--jobs 2 --engine cek", 0)] {
            let options: Vec<&str> = options.split(' ').chain(["--stats"]).collect();
            let ended = command("run", &options, program);
            assert_eq!((&ended.stdout[..], counter(&ended, "worker_tasks")), ("(1 4 9)", tasks));
        }
        command("run", &["--jobs", "0"], program).fails(2, &["--jobs"]);
    }

    fn a_host_never_forks() {
        let mut vm = kont::Vm::builder().build().unwrap();
        let program = "(import (kont parallel)) (cons (worker-count) (par-map - '(1 2)))";
        assert_eq!(vm.eval::<Vec<i64>>(program).unwrap(), [1, -1, -2]);
    }

    fn output_from_before_the_fork_comes_once() {
        command("run", &STRESS, "(display 'a) (display (par-map - '(1 2)))").prints("a(-1 -2)");
    }

    fn a_worker_collects_beside_the_frozen_heap() {
        let program = "
            (define old (list (make-vector 200000 (list 'kept)) (string->symbol \"made\")))
            (define (churn n)
              (do ((turn 0 (+ turn 1)) (live '() (list (make-vector 500000 old) n)))
                  ((= turn 30) (vector-ref (car live) 7))))
            (write (map (lambda (it) (list (eq? it old) (vector-ref (car it) 9) (cadr it)))
                        (par-map churn '(1 2))))";
        let ended = command("run", &["--jobs", "2", "--stats"], program);
        assert_eq!(ended.stdout, "((#t (kept) made) (#t (kept) made))");
        assert_eq!(counter(&ended, "worker_tasks"), 2);
    }

    /// Each task fits the limit, but not half of it.
    fn workers_share_the_limits_and_a_task_that_needs_more_runs_in_order() {
        let heavy = "(define (task n) (vector-length (make-vector 5000000 n)))";
        let deep = "(define (task n) (if (= n 5000000) n (+ 0 (task (min 5000000 (+ n 25))))))";
        for (limit, task) in [(["--max-heap", "64M"], heavy), (["--max-stack", "16M"], deep)] {
            let options = [&limit[..], &["--engine", "interp", "--stats"], &STRESS[..]].concat();
            let ended = command("run", &options, &format!("{task} (write (par-map task '(0 0)))"));
            assert_eq!(ended.stdout, "(5000000 5000000)");
            assert_eq!(counter(&ended, "worker_fallbacks"), 1, "{limit:?}");
        }
        let runaway = "(define (task n) (+ 1 (task n))) (par-map task '(1 2))";
        command("run", &["--jobs", "2", "--max-stack", "1M"], runaway).fails(1, &["--max-stack"]);
    }

    fn the_profile_names_the_line_of_each_conflict() {
        let causes = [
            ("(vector-set! shared 0 n)", "changes an object"),
            ("(set! total (+ total 1))", "assigns the global `total`"),
            ("(set! local (+ local 1))", "assigns a variable"),
            ("(write-char #\\.)", "uses a port"),
            ("(current-jiffy)", "calls `current-jiffy`"),
            ("(return n)", "leaves by a continuation"),
        ];
        for (effect, cause) in causes {
            let program = format!(
                "(define shared (vector 0)) (define total 0)
                 (define (test local return)
                   (par-map (lambda (n)
                              (let ((m (* n n)))
                                {effect}
                                (+ m local)))
                            '(1 2 3)))
                 (call/cc (lambda (return) (test 0 return)))"
            );
            for engine in [["--engine", "interp"], ["--jit-threshold", "0"]] {
                command("profile", &[&engine[..], &STRESS[..]].concat(), &program)
                    .fails(0, &["Why tasks ran in order", &format!("main.scm:6:33  {effect}"), cause]);
            }
        }
    }

    fn the_profile_says_that_a_locked_vector_keeps_tasks_in_order() {
        let program = "(import (kont foreign)) (lock-object (bytevector 1)) (par-map - '(1 2 3))";
        command("profile", &STRESS, program).fails(0, &["Why tasks ran in order", "locked a vector"]);
    }

    fn the_profile_has_the_samples_of_workers() {
        let program = "
            (define (count-down n) (if (= n 0) 0 (count-down (- n 1))))
            (par-map count-down '(3000000 3000000))";
        command("profile", &["--engine", "interp", "--jobs", "2"], program)
            .fails(0, &["Workers ran 2 tasks in 1 round.", "count-down"]);
    }

    fn a_signal_ends_every_worker() {
        for signal in [Signal::INT, Signal::TERM] {
            let (child, workers) = endless_run();
            kill_process(Pid::from_child(&child), signal).unwrap();
            finish(child).fails(128 + signal.as_raw(), &["interrupted"]);
            assert_have_ended(&workers);
        }
    }

    /// The workers hold the pipes too, so the run would not finish while one lived.
    fn the_timeout_ends_every_worker() {
        run(&["eval", "--jobs", "2", "--timeout", "0.5", ENDLESS]).fails(1, &["--timeout"]);
    }

    fn the_death_of_a_worker_ends_the_others() {
        let (child, workers) = endless_run();
        kill_process(Pid::from_raw(workers[1]).unwrap(), Signal::KILL).unwrap();
        finish(child).fails(1, &["a worker of a parallel form was killed"]);
        assert_have_ended(&workers);
    }

    fn no_worker_outlives_a_parent_that_is_killed() {
        let (mut child, workers) = endless_run();
        child.kill().unwrap();
        finish(child);
        until(|| workers.iter().all(|&id| parent_of(id).is_none()).then_some(()));
    }
}
