//! The processes that a program has started.
//!
//! Invariant: a child stays on the list until it has been waited for, so its id is still its own
//! when it is signalled. Children stay in the process group of kont, where they can use the
//! terminal, and so their own children are found through `/proc`.

use std::cell::RefCell;
use std::os::unix::process::ExitStatusExt;
use std::rc::Rc;
use std::time::{Duration, Instant};
use std::{fs, io, process, thread};

use rustix::process::{Pid, Signal, kill_process};

use super::port::wait::GRACE;
use super::{Runtime, Stop};

/// A wait sleeps for a part of the time that it has lasted, and at most so long.
const LONGEST_NAP: Duration = Duration::from_millis(10);

#[derive(Clone)]
pub struct Child(Rc<RefCell<process::Child>>);

impl Child {
    pub fn id(&self) -> Pid {
        Pid::from_child(&self.0.borrow())
    }

    /// The exit status, or the negated number of the signal that ended it. `None` while it runs.
    pub fn status(&self) -> io::Result<Option<i32>> {
        let status = self.0.borrow_mut().try_wait()?;
        Ok(status.and_then(|status| status.code().or(status.signal().map(|signal| -signal))))
    }

    fn is_running(&self) -> bool {
        matches!(self.status(), Ok(None))
    }

    /// Waits until it has a status.
    pub fn wait(&self, rt: &Runtime) -> Result<(), Stop> {
        let started = Instant::now();
        while self.is_running() {
            nap(started);
            rt.check_interrupt()?;
        }
        // Ctrl-C at a terminal reaches the child too, which may end before this has noticed.
        rt.check_interrupt()
    }

    /// Does nothing if it has ended.
    pub fn signal(&self, signal: Signal) -> io::Result<()> {
        if self.is_running() { Ok(kill_process(self.id(), signal)?) } else { Ok(()) }
    }
}

fn nap(started: Instant) {
    thread::sleep((started.elapsed() / 8).clamp(Duration::from_micros(50), LONGEST_NAP));
}

#[derive(Default)]
pub struct Children(RefCell<Vec<Child>>);

impl Children {
    pub fn adopt(&self, child: process::Child) -> Child {
        let child = Child(Rc::new(child.into()));
        let all = &mut *self.0.borrow_mut();
        all.retain(Child::is_running);
        all.push(child.clone());
        child
    }

    /// Lets those that still run outlive the runtime.
    pub fn release(&self) {
        self.0.take();
    }

    /// Ends those that still run, with their descendants: by SIGTERM, and after a moment by SIGKILL.
    pub fn end_all(&self) {
        let mut children = self.0.take();
        children.retain(Child::is_running);
        if children.is_empty() {
            return;
        }
        let mut descendants = Vec::new();
        for signal in [Signal::TERM, Signal::KILL] {
            freeze(&children, &mut descendants);
            signal_all(&children, &descendants, signal);
            signal_all(&children, &descendants, Signal::CONT);
            let started = Instant::now();
            while !(children.is_empty() && descendants.is_empty()) && started.elapsed() < GRACE {
                nap(started);
                children.retain(Child::is_running);
                descendants.retain(Descendant::is_running);
            }
        }
    }
}

impl Drop for Children {
    fn drop(&mut self) {
        self.end_all();
    }
}

fn signal_all(children: &[Child], descendants: &[Descendant], signal: Signal) {
    // One that has ended meanwhile, or has changed its user, is beyond reach.
    children.iter().for_each(|child| _ = child.signal(signal));
    descendants.iter().for_each(|descendant| _ = kill_process(descendant.id, signal));
}

/// Stops the processes, so that they start no more, and adds all that they have started.
fn freeze(children: &[Child], descendants: &mut Vec<Descendant>) {
    while !(children.is_empty() && descendants.is_empty()) {
        signal_all(children, descendants, Signal::STOP);
        let known: Vec<Pid> =
            children.iter().map(Child::id).chain(descendants.iter().map(|it| it.id)).collect();
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        let ids =
            entries.filter_map(|entry| Pid::from_raw(entry.file_name().to_str()?.parse().ok()?));
        let others = ids.filter(|id| !known.contains(id)).filter_map(Descendant::of);
        let count = descendants.len();
        descendants.extend(others.filter(|(_, parent)| known.contains(parent)).map(|it| it.0));
        if descendants.len() == count {
            return;
        }
    }
}

#[derive(PartialEq, Eq)]
struct Descendant {
    id: Pid,
    /// It tells the process from a later one with the same id.
    start_time: u64,
}

impl Descendant {
    /// The process that runs with this id, and its parent.
    fn of(id: Pid) -> Option<(Descendant, Pid)> {
        let line = fs::read(format!("/proc/{}/stat", id.as_raw_nonzero())).ok()?;
        let line = String::from_utf8_lossy(&line);
        // After the name come the state and the parent, and as the twentieth field, the start time.
        let fields: Vec<&str> = line.rsplit_once(") ")?.1.split(' ').collect();
        let parent = Pid::from_raw(fields.get(1).filter(|_| fields[0] != "Z")?.parse().ok()?)?;
        Some((Descendant { id, start_time: fields.get(19)?.parse().ok()? }, parent))
    }

    fn is_running(&self) -> bool {
        Descendant::of(self.id).is_some_and(|(now, _)| now == *self)
    }
}
