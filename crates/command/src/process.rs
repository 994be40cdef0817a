//! A child process that does not outlive bicut, nor do its own children.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;

/// Is told the child's id, and waits for the end of its input, which the system closes however bicut ends. It then kills
/// the group that the child may have made for itself, as `timeout` does, and its own.
const GUARD: &str = "trap '' INT TERM HUP; read child; read end; [ $child ] && kill -s KILL -- -$child; kill -s KILL 0";

/// A child, in a process group of its own with a guard. Dropping it kills all that it has started.
pub struct GuardedChild {
    /// The child.
    pub child: Child,
    guard: Child,
}

impl GuardedChild {
    /// Starts a command. It does not get the terminal's Ctrl-C.
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        let mut guard = Command::new("/bin/sh");
        guard.args(["-c", GUARD]).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let mut guard = guard.process_group(0).spawn()?;
        match command.process_group(guard.id() as i32).spawn() {
            Ok(child) => {
                guard.stdin.as_mut().map(|input| writeln!(input, "{}", child.id()));
                Ok(Self { child, guard })
            }
            Err(error) => guard.wait().and(Err(error)),
        }
    }

    /// Passes Ctrl-C on, as a terminal would.
    pub fn interrupt(&self) {
        self.signal_groups(Signal::SIGINT);
    }

    fn signal_groups(&self, signal: Signal) {
        for leader in [&self.child, &self.guard] {
            killpg(Pid::from_raw(leader.id() as i32), signal).ok();
        }
    }
}

impl Drop for GuardedChild {
    fn drop(&mut self) {
        // Once it is reaped, its id may be another's.
        if matches!(self.child.try_wait(), Ok(None)) {
            kill_with_descendants(self.child.id() as i32);
        }
        self.signal_groups(Signal::SIGKILL);
        self.child.wait().ok();
        self.guard.wait().ok();
    }
}

/// On Linux, this finds those that have left the group too.
fn kill_with_descendants(process: i32) {
    let mut pending = vec![process];
    while let Some(process) = pending.pop() {
        for thread in std::fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten() {
            let children = std::fs::read_to_string(thread.path().join("children")).unwrap_or_default();
            pending.extend(children.split_whitespace().filter_map(|id| id.parse::<i32>().ok()));
        }
        kill(Pid::from_raw(process), Signal::SIGKILL).ok();
    }
}
