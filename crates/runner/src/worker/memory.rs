//! The memory of this process.

use nix::sys::resource::{UsageWho, getrusage};

/// The most resident memory since [`reset_peak`], or where that has no effect, since the start.
pub fn peak_mb() -> f64 {
    // On Linux, getrusage would count the parent's memory from before the exec.
    let from_proc = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix(" kB")?.parse::<f64>().ok()
    };
    let unit = if cfg!(target_os = "macos") { 1024.0 } else { 1.0 };
    let kilobytes = from_proc().or_else(|| Some(getrusage(UsageWho::RUSAGE_SELF).ok()?.max_rss() as f64 / unit));
    (kilobytes.unwrap_or(0.0) / 1024.0).round()
}

/// Lowers the peak to the present size, on Linux.
pub fn reset_peak() {
    std::fs::write("/proc/self/clear_refs", "5").ok();
}
