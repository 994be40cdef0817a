//! The memory of this process.

use nix::sys::resource::{UsageWho, getrusage};

/// The most resident memory since [`reset_peak`], or where that has no effect, since the start.
pub fn peak_mb() -> f64 {
    // On Linux, getrusage would count the parent's memory from before the exec.

    let unit = if cfg!(target_os = "macos") { 1024.0 } else { 1.0 };
    let kilobytes = kilobytes_with_children("self")
        .or_else(|| Some(getrusage(UsageWho::RUSAGE_SELF).ok()?.max_rss() as f64 / unit));
    (kilobytes.unwrap_or(0.0) / 1024.0).round()
}

/// Lowers the peak to the present size, on Linux.
pub fn reset_peak() {
    std::fs::write("/proc/self/clear_refs", "5").ok();
}

/// The peak of a process plus those of the solvers that it has started.
fn kilobytes_with_children(process: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let field = |name: &str| status.lines().find_map(|line| line.strip_prefix(name)).map(str::trim);
    let own: f64 = field("VmHWM:")?.strip_suffix(" kB")?.parse().ok()?;
    let children =
        std::fs::read_to_string(format!("/proc/{process}/task/{}/children", field("Pid:")?)).unwrap_or_default();
    Some(own + children.split_whitespace().filter_map(kilobytes_with_children).sum::<f64>())
}
