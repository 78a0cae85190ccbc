//! Ctrl-C. Only the command line installs a handler: the library leaves signals to its host.

#![allow(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{SigId, flag, low_level};

use crate::runtime::heap::Interrupter;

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

/// For work that has no machine to stop. From the first call on, Ctrl-C sets this flag, and so does
/// the signal with which a batch system ends a job. A second signal ends the process at once.
pub fn stop_flag() -> &'static AtomicBool {
    static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
        let stop = Arc::default();
        for signal in [SIGINT, SIGTERM] {
            // If the system refuses, the signal keeps its usual meaning.
            let _ = flag::register_conditional_shutdown(signal, 130, Arc::clone(&stop))
                .and_then(|_| flag::register(signal, Arc::clone(&stop)));
        }
        stop
    });
    &FLAG
}

pub fn is_interrupted() -> bool {
    stop_flag().load(Ordering::Relaxed)
}
