//! Running a solver's process, and holding it to its time limit.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use bicut_basics::clock;
use bicut_command::GuardedChild;

use crate::error::Failure;

const POLL_INTERVAL: Duration = Duration::from_millis(2);
/// A solver that has not stopped by itself is killed this long after its limit, or this share of the limit.
const GRACE_SECONDS: f64 = 0.7;
const GRACE_SHARE: f64 = 0.07;
/// The most time for an interpreter to start and load its solver.
const MAX_START: Duration = Duration::from_secs(120);

/// Gives the line that answers a line of the solver's output.
pub type Respond<'a> = &'a mut dyn FnMut(&str) -> Result<String, Failure>;

/// How a process ended, unless it failed.
pub struct Ending {
    /// Its time, without its start.
    pub seconds: f64,
    pub was_killed: bool,
}

/// Runs a command for some seconds, counted from when it creates the file `ready`, or else from now. Its
/// standard error goes to `folder`, and the last line of that tells of a failure.
pub fn run(
    mut command: Command,
    folder: &Path,
    ready: Option<&Path>,
    seconds: f64,
    mut respond: Option<Respond<'_>>,
) -> Result<Ending, Failure> {
    let (program, log) = (command.get_program().to_string_lossy().into_owned(), folder.join("errors.txt"));
    let pipe = || if respond.is_some() { Stdio::piped() } else { Stdio::null() };
    command.stdin(pipe()).stdout(pipe()).stderr(File::create(&log).map_err(Failure::Scratch)?);
    let cannot_run = |cause| Failure::Start { program: program.clone(), cause };
    let mut solver = GuardedChild::spawn(&mut command).map_err(cannot_run)?;
    let (sender, questions) = channel();
    if let Some(output) = solver.child.stdout.take() {
        let sender = sender.clone();
        std::thread::spawn(move || {
            BufReader::new(output).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
    }
    let allowed = Duration::from_secs_f64(seconds + GRACE_SECONDS.max(GRACE_SHARE * seconds));
    let (mut start, mut is_starting, mut was_told) = (Instant::now(), ready.is_some(), false);
    let mut end = start + if is_starting { MAX_START } else { allowed };
    loop {
        if is_starting && !was_told && ready.is_some_and(Path::exists) {
            is_starting = false;
            start = Instant::now();
            end = start + allowed;
        }
        if clock::is_interrupted() && !was_told {
            was_told = true;
            solver.interrupt();
            end = Instant::now() + Duration::from_secs_f64(GRACE_SECONDS);
        }
        let seconds = start.elapsed().as_secs_f64();
        match solver.child.try_wait().map_err(cannot_run)? {
            Some(status) if status.success() => return Ok(Ending { seconds, was_killed: false }),
            Some(_) if clock::is_interrupted() => return Ok(Ending { seconds, was_killed: true }),
            Some(status) => {
                let errors = std::fs::read(&log).unwrap_or_default();
                let last_line = String::from_utf8_lossy(&errors).trim().lines().last().unwrap_or_default().to_owned();
                return Err(Failure::Exit { program, status, last_line });
            }
            None if Instant::now() >= end => return Ok(Ending { seconds, was_killed: true }),
            None => {}
        }
        if let (Ok(question), Some(respond)) = (questions.recv_timeout(POLL_INTERVAL), &mut respond) {
            let answer = respond(&question)? + "\n";
            // A solver that no longer reads has ended, which the next look finds.
            solver.child.stdin.as_mut().map(|input| input.write_all(answer.as_bytes()));
        }
    }
}
