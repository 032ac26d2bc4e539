//! The memory and threads of this machine and this process.

use crate::diagnostics::{Error, Result, limits};

/// Four fifths of the machine's memory, or of the container's if that is less.
pub fn default_memory() -> usize {
    // SAFETY: `sysconf` only reads a setting.
    let [pages, page_size] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    let physical = usize::try_from(pages.saturating_mul(page_size)).unwrap_or(4 << 30);
    let limit_files = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
    let limits =
        limit_files.iter().filter_map(|file| std::fs::read_to_string(file).ok()?.trim().parse().ok());
    limits.fold(physical, usize::min) / 5 * 4
}

/// The most memory that this process has had resident.
pub fn peak_memory() -> usize {
    // On Linux `getrusage` also counts what the parent had before `exec`.
    let from_proc = std::fs::read_to_string("/proc/self/status").ok().and_then(|status| {
        status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?.trim().strip_suffix("kB")?.trim().parse::<usize>().ok()
        })
    });
    from_proc.map(|kilobytes| kilobytes << 10).unwrap_or_else(|| {
        // SAFETY: `rusage` is plain data, which `getrusage` fills in.
        let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
        unsafe { libc::getrusage(libc::RUSAGE_SELF, &mut usage) };
        resident_bytes(&usage)
    })
}

pub fn resident_bytes(usage: &libc::rusage) -> usize {
    usage.ru_maxrss as usize * if cfg!(target_os = "macos") { 1 } else { 1024 }
}

/// Threads with stacks deep enough for any recursion within the limits. Zero workers means one per core.
pub fn thread_pool(workers: usize) -> Result<rayon::ThreadPool> {
    thread_pool_with(workers, || {})
}

/// As [`thread_pool`], where each thread first calls `start`.
pub fn thread_pool_with(
    workers: usize,
    start: impl Fn() + Send + Sync + 'static,
) -> Result<rayon::ThreadPool> {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(workers).stack_size(limits::STACK_BYTES);
    builder
        .start_handler(move |_| start())
        .build()
        .map_err(|error| Error::undecided(format!("cannot start the working threads: {error}")))
}
