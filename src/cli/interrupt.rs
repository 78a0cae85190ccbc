//! Ctrl-C. Only the command line installs a handler: the library leaves signals to its host.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{SigId, flag, low_level};

use crate::runtime::heap::Interrupter;

/// The exit status after Ctrl-C.
pub const STATUS: u8 = 130;

/// While this lives, Ctrl-C stops the run at its next poll instead of killing the process.
pub struct CtrlC(Option<SigId>);

impl CtrlC {
    /// If the system refuses the handler, Ctrl-C keeps its usual meaning.
    pub fn stops(interrupter: Interrupter) -> CtrlC {
        // SAFETY: the action only stores to atomics, which a signal handler may do.
        CtrlC(unsafe { low_level::register(SIGINT, move || interrupter.interrupt()) }.ok())
    }
}

impl Drop for CtrlC {
    fn drop(&mut self) {
        self.0.map(low_level::unregister);
    }
}

/// For work that has no machine to stop. From the first call on, these signals set the flag, and a
/// second one ends the process at once.
fn flag_on(signals: &[c_int]) -> &'static AtomicBool {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    FLAG.get_or_init(|| {
        let stop = Arc::default();
        for &signal in signals {
            // If the system refuses, the signal keeps its usual meaning.
            let _ = flag::register_conditional_shutdown(signal, STATUS.into(), Arc::clone(&stop))
                .and_then(|_| flag::register(signal, Arc::clone(&stop)));
        }
        stop
    })
}

/// For work that must end tidily, also on the signal with which a batch system ends a job.
pub fn stop_flag() -> &'static AtomicBool {
    flag_on(&[SIGINT, SIGTERM])
}

/// Unless [`stop_flag`] has come first, only Ctrl-C counts.
pub fn is_interrupted() -> bool {
    flag_on(&[SIGINT]).load(Ordering::Relaxed)
}
