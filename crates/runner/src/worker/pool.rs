//! The parent's side: starts workers, holds them to the time limit, and records how they die.

use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use bicut_basics::status::Status;
use bicut_records::Record;
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::{MARK, Reply, WORKER_COMMAND};
use crate::RunError;
use crate::job::Request;

/// How soon Ctrl-C and the time limit are noticed.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Workers that are kept between jobs, since starting one costs more than a small job.
pub struct Pool {
    idle: Mutex<Vec<Worker>>,
    stop: Arc<AtomicBool>,
    /// Set when the pool is gone: the signals then end the process at once again.
    released: Arc<AtomicBool>,
}

impl Pool {
    /// A pool that Ctrl-C and a scheduler's SIGTERM stop.
    pub fn new() -> Result<Self, RunError> {
        let pool = Self { idle: Mutex::default(), stop: Arc::default(), released: Arc::default() };
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, pool.stop.clone())
                .and_then(|_| signal_hook::flag::register_conditional_default(signal, pool.released.clone()))
                .map_err(|error| RunError::System(format!("cannot handle signals: {error}")))?;
        }
        Ok(pool)
    }

    /// Makes every running and later job return [`RunError::Interrupted`].
    pub fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// The record of a job, however its worker fares.
    pub fn run(&self, request: &Request) -> Result<Record, RunError> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop().and_then(|mut worker| matches!(worker.child.try_wait(), Ok(None)).then_some(worker));
        let mut worker = waiting
            .map_or_else(Worker::start, Ok)
            .map_err(|error| RunError::System(format!("cannot start a worker process: {error}")))?;
        let start = Instant::now();
        let mut partial = request.record.clone();
        let mut record = match worker.supervise(request, &mut partial, &self.stop)? {
            Ok(record) => {
                // Memory that a large job leaves with the allocator must not count against the next.
                // Nor must a solver's thread that was left behind at a time limit.
                if record.peak_memory_mb < Some(request.memory_mb / 4.0) && record.status != Status::TimeLimit {
                    idle().push(worker);
                }
                record
            }
            Err((status, message)) => {
                (partial.status, partial.message, partial.seconds) =
                    (status, Some(message), start.elapsed().as_secs_f64());
                partial
            }
        };
        record.finished = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
        Ok(record)
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.released.store(true, Ordering::Relaxed);
    }
}

struct Worker {
    child: Child,
    input: ChildStdin,
    replies: Receiver<Reply>,
}

impl Worker {
    fn start() -> io::Result<Self> {
        // This path stays the running version even if the binary is rebuilt during a long run.
        let own = Path::new("/proc/self/exe");
        let binary: PathBuf = if own.exists() { own.to_owned() } else { std::env::current_exe()? };
        let mut command = Command::new(binary);
        command
            .arg0(std::env::args_os().next().unwrap_or_default())
            .arg(WORKER_COMMAND)
            .env("OPENBLAS_NUM_THREADS", "1");
        // In a group of its own, a worker does not get the terminal's Ctrl-C, and can be killed with its children.
        let mut child = command.process_group(0).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (Some(input), Some(output)) = (child.stdin.take(), child.stdout.take()) else {
            return Err(io::Error::other("it has no pipes"));
        };
        let (sender, replies) = mpsc::channel();
        std::thread::Builder::new().spawn(move || {
            for line in BufReader::new(output).split(b'\n').map_while(Result::ok) {
                let line = String::from_utf8_lossy(&line);
                let (printed, reply) = line.split_once(MARK).unwrap_or((&line, ""));
                if !printed.is_empty() {
                    writeln!(io::stderr(), "{printed}").ok();
                }
                serde_json::from_str(reply).map(|reply| sender.send(reply)).ok();
            }
        })?;
        Ok(Self { child, input, replies })
    }

    /// The finished record, or the status and cause of the job's death. `partial` follows its progress.
    fn supervise(
        &mut self,
        request: &Request,
        partial: &mut Record,
        stop: &AtomicBool,
    ) -> Result<Result<Record, (Status, String)>, RunError> {
        let deadline = Instant::now() + Duration::from_secs_f64(request.hard_seconds);
        let line = serde_json::to_string(request).map_err(|error| RunError::System(error.to_string()))? + "\n";
        // A worker that cannot be written to is dead, which the loop below finds out.
        self.input.write_all(line.as_bytes()).ok();
        loop {
            let reply = self.replies.recv_timeout(POLL_INTERVAL);
            let death = match reply {
                Ok(Reply::Done(record)) if !stop.load(Ordering::Relaxed) => return Ok(Ok(*record)),
                _ if stop.load(Ordering::Relaxed) => return Err(RunError::Interrupted),
                Ok(Reply::Update(update)) => {
                    update.apply(partial);
                    None
                }
                Ok(Reply::Unwritten(message)) => return Err(RunError::System(message)),
                Ok(Reply::Panic(message)) => Some((Status::Panic, message)),
                Ok(Reply::OverMemory(peak)) => {
                    partial.peak_memory_mb = Some(peak);
                    Some((Status::MemoryLimit, format!("stopped at the limit of {} MB", request.memory_mb)))
                }
                Err(RecvTimeoutError::Disconnected) => {
                    // A scheduler signals all processes at once; that is an interruption, not a crash.
                    std::thread::sleep(POLL_INTERVAL);
                    if stop.load(Ordering::Relaxed) {
                        return Err(RunError::Interrupted);
                    }
                    Some((Status::Crash, format!("the worker died ({})", self.kill())))
                }
                Ok(Reply::Done(_)) | Err(RecvTimeoutError::Timeout) => None,
            };
            let late = || {
                (Instant::now() >= deadline)
                    .then(|| (Status::Timeout, format!("killed at the hard limit of {} s", request.hard_seconds)))
            };
            if let Some(death) = death.or_else(late) {
                return Ok(Err(death));
            }
        }
    }

    /// Ends the worker and its children, and says how it ended.
    fn kill(&mut self) -> String {
        killpg(Pid::from_raw(self.child.id() as i32), Signal::SIGKILL).ok();
        self.child.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.kill();
    }
}
