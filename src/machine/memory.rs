//! How much memory this process may use, from which the default limits follow.

use std::path::Path;
use std::sync::LazyLock;

use crate::runtime::heap::physical_memory;

/// For a system that does not say.
const FALLBACK: usize = 8 << 30;

/// The machine's memory, or the tightest limit of a control group that holds this process.
pub fn available() -> usize {
    static BYTES: LazyLock<usize> = LazyLock::new(|| {
        let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let group = group_limit(Path::new("/sys/fs/cgroup"), &groups);
        physical_memory().into_iter().chain(group).min().unwrap_or(FALLBACK)
    });
    *BYTES
}

/// `groups` has a line `id:controllers:path` for each hierarchy. Version 2 names no controller.
fn group_limit(root: &Path, groups: &str) -> Option<usize> {
    let limit = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(":/")?;
        let (mount, file) = match controllers {
            "" => ("", "memory.max"),
            _ if controllers.split(',').any(|it| it == "memory") => {
                ("memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        // A parent's limit binds too, and inside a container only the root is there to be read.
        let read = |group| std::fs::read_to_string(root.join(mount).join(group).join(file)).ok();
        Path::new(path).ancestors().filter_map(|group| read(group)?.trim().parse().ok()).min()
    };
    groups.lines().filter_map(limit).min()
}

#[cfg(test)]
mod tests {
    use super::group_limit;

    fn limit_with(files: &[(&str, &str)], groups: &str) -> Option<usize> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        group_limit(root.path(), groups)
    }

    #[test]
    fn the_tightest_ancestor_binds() {
        let files = [("a/b/memory.max", "max\n"), ("a/memory.max", "500\n"), ("memory.max", "900")];
        assert_eq!(limit_with(&files, "0::/a/b\n"), Some(500));
        assert_eq!(limit_with(&files[..1], "0::/a/b\n"), None);
    }

    #[test]
    fn version_one_is_read_from_inside_a_container() {
        let files = [("memory/memory.limit_in_bytes", "700\n")];
        assert_eq!(limit_with(&files, "5:cpu:/\n4:memory:/docker/1f\n0::/\n"), Some(700));
    }
}
