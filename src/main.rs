//! The `kont` command, with its choice of allocator. A host of the library makes its own.

/// The expander, the JIT and bignums make many small allocations, which take a third less time
/// in all than with glibc's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// By default the allocator reserves a gigabyte of address space at once, which the heap would lack
/// under `ulimit -v`, and fills it in huge pages. Rust allocates before `main`, so the loader runs
/// this.
#[cfg(target_os = "linux")]
#[used]
#[allow(unsafe_code)]
// SAFETY: the section holds pointers to C functions, and this one needs nothing of Rust's runtime.
#[unsafe(link_section = ".init_array")]
static RESERVE_LESS: extern "C" fn() = {
    extern "C" fn reserve_less() {
        use mimalloc::sys;
        use rustix::process::{Resource, getrlimit};

        const KIBIBYTES: std::ffi::c_long = 64 << 10;
        const MILLISECONDS: std::ffi::c_long = 10;
        // Its start must come first: that would take huge pages from the heap too.
        // The environment may override these options, as it does for the fuzzer's workers.
        // SAFETY: each may be called at any time, and more than once.
        unsafe {
            sys::mi_process_init();
            sys::mi_option_set_default(sys::mi_option_allow_thp, 0);
            sys::mi_option_set_default(sys::mi_option_arena_reserve, KIBIBYTES);
            sys::mi_option_set_default(sys::mi_option_purge_delay, MILLISECONDS);
            // `ulimit -d` counts all that is writable, so there the reserve must start out closed.
            if getrlimit(Resource::Data).current.is_some() {
                sys::mi_option_set_default(sys::mi_option_arena_eager_commit, 0);
            }
        }
    }
    reserve_less
};

fn main() -> std::process::ExitCode {
    kont::main()
}
