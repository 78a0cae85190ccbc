//! Every test that uses kont from outside, in one binary, since each one costs a link.
//!
//! `cargo test --test suite FILTER` runs the tests whose names contain FILTER, and
//! `KONT_MODES=cek,jit-0` limits the programs to those modes.

mod bench;
mod build;
mod cli;
mod command;
mod debugger;
mod dialects;
mod docs;
mod embedding;
mod explore;
mod foreign;
mod fuzz;
mod ladder;
mod limits;
mod optimiser;
#[cfg(target_os = "linux")]
mod parallel;
mod ports;
mod processes;
mod profile;
mod programs;
mod repl;
mod stepper;
mod syntax;
mod tiers;
mod waits;

use libtest_mimic::{Arguments, Trial};

/// Defines test functions, and `trials`, which lists them. A test fails by panicking.
macro_rules! tests {
    ($($(#[$doc:meta])* fn $name:ident() $body:block)*) => {
        $($(#[$doc])* fn $name() $body)*

        pub fn trials() -> Vec<libtest_mimic::Trial> {
            vec![$(crate::trial(concat!(module_path!(), "::", stringify!($name)), $name)),*]
        }
    };
}
use tests;

fn trial(path: &str, test: impl FnOnce() + Send + 'static) -> Trial {
    Trial::test(path.trim_start_matches("suite::"), || {
        test();
        Ok(())
    })
}

fn main() -> std::process::ExitCode {
    let trials = [
        // One line a module.
        bench::trials(),
        build::trials(),
        cli::trials(),
        debugger::trials(),
        docs::trials(),
        embedding::trials(),
        explore::trials(),
        dialects::trials(),
        optimiser::trials(),
        foreign::programs(),
        foreign::trials(),
        fuzz::trials(),
        #[cfg(target_os = "linux")]
        parallel::trials(),
        ports::trials(),
        ladder::cases(),
        ladder::trials(),
        limits::trials(),
        processes::trials(),
        profile::trials(),
        programs::trials(),
        repl::trials(),
        stepper::trials(),
        syntax::trials(),
        tiers::trials(),
        waits::trials(),
    ];
    libtest_mimic::run(&Arguments::from_args(), trials.into_iter().flatten().collect()).exit_code()
}
