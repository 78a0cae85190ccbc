//! The caps that the system puts on this process's memory, and what follows from them.

use std::sync::LazyLock;

use rustix::process::{Resource, getrlimit};

#[derive(Clone, Copy, Debug)]
pub struct Cap {
    /// What sets it, as a message says it.
    pub name: &'static str,
    pub bytes: usize,
    /// The most that a heap's live data, or a stack, may take under it.
    pub share: usize,
}

impl Cap {
    /// The one that leaves the smallest share.
    pub fn tightest() -> Option<Cap> {
        [on_addresses(), Cap::on_writable()].into_iter().flatten().min_by_key(|cap| cap.share)
    }

    /// A cap that counts all writable memory, even what has never been touched. A collection
    /// needs room for two copies of what lives, and the nursery, code and the host need their part.
    pub(super) fn on_writable() -> Option<Cap> {
        static COMMIT_LIMIT: LazyLock<Option<usize>> = LazyLock::new(commit_limit);
        let caps = [("`ulimit -d`", limit(Resource::Data)), ("strict overcommit", *COMMIT_LIMIT)];
        let cap = |(name, bytes): (_, Option<usize>)| {
            bytes.map(|bytes| Cap { name, bytes, share: bytes / 4 })
        };
        caps.into_iter().filter_map(cap).min_by_key(|cap| cap.share)
    }
}

/// A size that no machine's memory has, but that the address space can hold several times.
pub const MAX_SHARE: usize = 1 << 42;

/// The share under the tightest cap, or [`MAX_SHARE`].
pub fn memory_share() -> usize {
    Cap::tightest().map_or(MAX_SHARE, |cap| cap.share)
}

/// The size of the machine's memory, where the system tells it.
pub fn physical_memory() -> Option<usize> {
    cfg_select! {
        target_os = "linux" => {
            let system = rustix::system::sysinfo();
            (system.totalram as usize).checked_mul(system.mem_unit as usize)
        }
        target_os = "macos" => {
            // SAFETY: it only reads a setting of the system.
            let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
            usize::try_from(pages).ok()?.checked_mul(rustix::param::page_size())
        }
        _ => None,
    }
}

/// The heap reserves about eight times its limit, and large objects, code and the host need their
/// part.
fn on_addresses() -> Option<Cap> {
    limit(Resource::As).map(|bytes| Cap { name: "`ulimit -v`", bytes, share: bytes / 16 })
}

fn limit(resource: Resource) -> Option<usize> {
    getrlimit(resource).current.map(|bytes| bytes as usize)
}

/// What Linux lets all processes commit together, if it is set to refuse more.
fn commit_limit() -> Option<usize> {
    let read = |path| std::fs::read_to_string(path).ok();
    read("/proc/sys/vm/overcommit_memory").filter(|mode| mode.trim() == "2")?;
    commit_limit_in(&read("/proc/meminfo")?)
}

fn commit_limit_in(meminfo: &str) -> Option<usize> {
    let line = meminfo.lines().find_map(|line| line.strip_prefix("CommitLimit:"))?;
    line.trim().strip_suffix(" kB")?.parse::<usize>().ok()?.checked_mul(1 << 10)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_commit_limit_is_read_in_kibibytes() {
        let meminfo = "MemTotal:  9000 kB\nCommitLimit:    4096 kB\nCommitted_AS:  10 kB\n";
        assert_eq!(super::commit_limit_in(meminfo), Some(4 << 20));
    }
}
