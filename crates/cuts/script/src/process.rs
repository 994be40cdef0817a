//! A script's process, or the socket of one that is running already. Threads serve its pipes, so that nothing it does or fails to do can block bicut.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::process::{ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, SyncSender, channel, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use bicut_basics::clock;
use bicut_command::{CommandLine, GuardedChild};

use crate::answers::Nonsense;

const MAX_LINE_BYTES: u64 = 64 << 20;
const MAX_QUOTED_BYTES: usize = 200;

/// This many lines of its standard error are passed on, and the last one goes into the message of a failure.
const MAX_SHOWN_LINES: usize = 100;
const MAX_SHOWN_BYTES: u64 = 2000;

/// Ctrl-C and the method's time limit are looked at this often.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// A script that answers the model too is always one line ahead. Its first answer is followed by this wait for a second.
const WAIT_FOR_A_STRAY_LINE: Duration = Duration::from_millis(5);

/// The time that a script has to end by itself.
const TIME_TO_END: Duration = Duration::from_millis(200);

/// What went wrong. Each message follows the words "the script".
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("cannot be started: {0}")]
    Start(io::Error),
    #[error("ended without an answer ({}){errors}", status.map_or("it closed its output".to_owned(), |status| status.to_string()))]
    Ended { status: Option<ExitStatus>, errors: String },
    #[error("gave no answer in {:.1} s; it must end each answer with a new line and flush it, within `answer_time_limit`{errors}", waited.as_secs_f64())]
    Silent { waited: Duration, errors: String },
    #[error("wrote a line of over {megabytes} MB: `{0}`", megabytes = MAX_LINE_BYTES >> 20)]
    LongLine(String),
    #[error("wrote a line that answers no point: `{0}`; print all else to standard error")]
    Unasked(String),
    #[error("answered `{line}`, but {cause}")]
    Nonsense { line: String, cause: Nonsense },
}

/// The start of a line, as text that is safe in a terminal.
pub fn quoted(line: &[u8]) -> String {
    let line = line.trim_ascii();
    let start = String::from_utf8_lossy(&line[..line.len().min(MAX_QUOTED_BYTES)]).replace(char::is_control, " ");
    if line.len() > MAX_QUOTED_BYTES { start + "…" } else { start }
}

enum Peer {
    Child { script: GuardedChild, error_reader: thread::JoinHandle<()> },
    Socket(UnixStream),
}

pub struct Process {
    peer: Peer,
    /// Dropping it closes the script's input.
    questions: Option<Sender<String>>,
    answers: Receiver<Vec<u8>>,
    last_error: Arc<Mutex<String>>,
    has_answered: bool,
}

impl Process {
    pub fn start(command: &CommandLine, first_line: String) -> Result<Self, Failure> {
        if let Some(path) = command.socket() {
            let socket = UnixStream::connect(path).map_err(Failure::Start)?;
            let [input, output] = [(); 2].map(|()| socket.try_clone().map_err(Failure::Start));
            return Ok(Self::on(Peer::Socket(socket), (input?, output?), first_line, Arc::default()));
        }
        let mut command = command.fill(&[]);
        // Python would otherwise keep an answer in its buffer.
        command.env("PYTHONUNBUFFERED", "1").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut script = GuardedChild::spawn(&mut command).map_err(Failure::Start)?;
        let child = &mut script.child;
        let pipes = (child.stdin.take().expect("it is piped"), child.stdout.take().expect("it is piped"));
        let errors = child.stderr.take().expect("it is piped");
        let last_error = Arc::<Mutex<String>>::default();
        let shared = Arc::clone(&last_error);
        let error_reader = thread::spawn(move || read_errors(errors, &shared));
        Ok(Self::on(Peer::Child { script, error_reader }, pipes, first_line, last_error))
    }

    fn on(
        peer: Peer,
        (mut input, output): (impl Write + Send + 'static, impl Read + Send + 'static),
        first_line: String,
        last_error: Arc<Mutex<String>>,
    ) -> Self {
        let (questions, to_write) = channel::<String>();
        thread::spawn(move || {
            [first_line].into_iter().chain(to_write).try_for_each(|line| input.write_all(line.as_bytes()))
        });
        let (lines, answers) = sync_channel(1);
        thread::spawn(move || read_answers(output, &lines));
        Self { peer, questions: Some(questions), answers, last_error, has_answered: false }
    }

    /// The answer to one line, or `None` if the method's deadline came first.
    pub fn ask(
        &mut self,
        question: String,
        limit: Duration,
        deadline: Option<Instant>,
    ) -> Result<Option<Vec<u8>>, Failure> {
        if self.has_answered {
            self.refuse_a_stray_line(Duration::ZERO)?;
        }
        // A script that has closed its input is found out by its silence or its end.
        self.questions.as_ref().map(|questions| questions.send(question));
        let start = Instant::now();
        let line = loop {
            // A child of the script may hold its pipe open after its end.
            let has_ended = self.has_ended();
            match self.answers.recv_timeout(if has_ended { TIME_TO_END } else { POLL_INTERVAL }) {
                Ok(line) => break line,
                Err(RecvTimeoutError::Timeout) if !has_ended => {}
                Err(_) => return Err(self.ended()),
            }
            if clock::is_interrupted() || deadline.is_some_and(clock::has_passed) {
                return Ok(None);
            }
            let waited = start.elapsed();
            if waited > limit {
                return Err(Failure::Silent { waited, errors: self.errors() });
            }
        };
        if line.len() as u64 >= MAX_LINE_BYTES {
            return Err(Failure::LongLine(quoted(&line)));
        }
        if !self.has_answered && matches!(self.peer, Peer::Child { .. }) && line.trim_ascii().starts_with(b"{") {
            self.refuse_a_stray_line(WAIT_FOR_A_STRAY_LINE)?;
        }
        self.has_answered = true;
        Ok(Some(line))
    }

    fn refuse_a_stray_line(&self, wait: Duration) -> Result<(), Failure> {
        self.answers.recv_timeout(wait).map_or(Ok(()), |line| Err(Failure::Unasked(quoted(&line))))
    }

    fn has_ended(&mut self) -> bool {
        match &mut self.peer {
            Peer::Child { script, .. } => !matches!(script.child.try_wait(), Ok(None)),
            Peer::Socket(_) => false,
        }
    }

    fn ended(&mut self) -> Failure {
        let mut status = None;
        if let Peer::Child { script, error_reader } = &mut self.peer {
            wait_until(|| error_reader.is_finished() && !matches!(script.child.try_wait(), Ok(None)));
            status = script.child.try_wait().ok().flatten();
        }
        Failure::Ended { status, errors: self.errors() }
    }

    fn errors(&self) -> String {
        let line = self.last_error.lock().unwrap_or_else(PoisonError::into_inner);
        if line.is_empty() { String::new() } else { format!("; its last message is `{line}`") }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.questions = None;
        match &self.peer {
            Peer::Child { .. } => wait_until(|| self.has_ended()),
            Peer::Socket(socket) => _ = socket.shutdown(Shutdown::Both),
        }
    }
}

/// Waits no longer than a script has to end.
fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() && start.elapsed() < TIME_TO_END {
        thread::sleep(Duration::from_micros(500));
    }
}

/// The lines of a pipe. A longer one comes in parts.
fn lines(pipe: impl Read, most_bytes: u64) -> impl Iterator<Item = Vec<u8>> {
    let mut reader = BufReader::new(pipe);
    std::iter::from_fn(move || {
        let mut line = Vec::new();
        let count = reader.by_ref().take(most_bytes).read_until(b'\n', &mut line).ok()?;
        (count > 0).then_some(line)
    })
}

fn read_answers(output: impl Read, answers: &SyncSender<Vec<u8>>) {
    for line in lines(output, MAX_LINE_BYTES) {
        let is_cut_off = line.len() as u64 >= MAX_LINE_BYTES;
        if answers.send(line).is_err() || is_cut_off {
            return;
        }
    }
}

fn read_errors(errors: impl Read, last: &Mutex<String>) {
    for (index, line) in lines(errors, MAX_SHOWN_BYTES).filter(|line| !line.trim_ascii().is_empty()).enumerate() {
        if index < MAX_SHOWN_LINES {
            let text = String::from_utf8_lossy(&line);
            writeln!(io::stderr(), "script: {}", text.trim_end().replace(char::is_control, " ")).ok();
        }
        *last.lock().unwrap_or_else(PoisonError::into_inner) = quoted(&line);
    }
}
