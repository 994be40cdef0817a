//! The worker's side.

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::Duration;

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use super::{MARK, Reply, memory};
use crate::Program;
use crate::job::{Jobs, Request};

/// A process can touch a few tens of megabytes between two looks at its memory.
const WATCH_INTERVAL: Duration = Duration::from_millis(10);

static MEMORY_LIMIT_MB: AtomicU64 = AtomicU64::new(u64::MAX);
static LAST_PANIC: Mutex<String> = Mutex::new(String::new());

/// Does the jobs that arrive on standard input, until it closes.
pub fn serve(program: &Program) {
    std::panic::set_hook(Box::new(|panic| {
        if let Ok(mut last) = LAST_PANIC.lock() {
            *last = panic.to_string().replace('\n', " ");
        }
    }));
    let (sender, requests) = mpsc::channel::<Request>();
    thread::spawn(move || {
        let lines = std::io::stdin().lines().map_while(Result::ok);
        lines.map_while(|line| serde_json::from_str(&line).ok()).try_for_each(|request| sender.send(request).ok());
        end_with_children();
    });
    thread::spawn(|| {
        loop {
            thread::sleep(WATCH_INTERVAL);
            let peak = memory::peak_mb();
            if peak > MEMORY_LIMIT_MB.load(Ordering::Relaxed) as f64 {
                send(&Reply::OverMemory(peak));
                end_with_children();
            }
        }
    });

    let mut jobs = Jobs::new(program);
    for request in requests {
        memory::reset_peak();
        MEMORY_LIMIT_MB.store(request.memory_mb as u64, Ordering::Relaxed);
        let done = catch_unwind(AssertUnwindSafe(|| jobs.run(&request, &|update| send(&Reply::Update(update)))));
        send(&match done {
            Ok(Ok(mut record)) => {
                record.peak_memory_mb = Some(memory::peak_mb());
                Reply::Done(Box::new(record))
            }
            Ok(Err(error)) => Reply::Unwritten(error.to_string()),
            Err(_) => Reply::Panic(LAST_PANIC.lock().map(|last| last.clone()).unwrap_or_default()),
        });
    }
}

fn send(reply: &Reply) {
    if let Ok(json) = serde_json::to_string(reply) {
        // If the parent is gone, the reader of requests is about to end this process.
        std::io::stdout().write_all(format!("{MARK}{json}\n").as_bytes()).ok();
    }
}

/// The pool makes each worker the leader of a process group, which holds what a family's own code has started.
fn end_with_children() -> ! {
    killpg(Pid::this(), Signal::SIGKILL).ok();
    std::process::exit(0)
}
