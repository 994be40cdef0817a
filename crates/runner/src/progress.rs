//! Progress on standard error: a bar on a terminal, plain lines elsewhere.

use std::io::{IsTerminal, Write};

use bicut_records::Record;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

pub struct Progress {
    bar: ProgressBar,
    total: usize,
}

impl Progress {
    pub fn new(total: usize) -> Self {
        let target =
            if std::io::stderr().is_terminal() { ProgressDrawTarget::stderr() } else { ProgressDrawTarget::hidden() };
        let style =
            ProgressStyle::with_template("{bar:30} {pos}/{len} jobs, {elapsed} so far, about {eta} left  {wide_msg}");
        let bar = ProgressBar::with_draw_target(Some(total as u64), target).with_finish(ProgressFinish::AndClear);
        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        if !bar.is_hidden() {
            bar.enable_steady_tick(std::time::Duration::from_millis(500));
        }
        Self { bar, total }
    }

    pub fn finished(&self, record: &Record) {
        self.bar.inc(1);
        self.bar.set_message(record.job.clone());
        if self.bar.is_hidden() || record.status.is_failure() {
            let cause = record.message.as_ref().map_or_else(String::new, |message| format!(": {message}"));
            let line = format!(
                "[{}/{}] {}: {} in {:.2} s{cause}\n",
                self.bar.position(),
                self.total,
                record.job,
                record.status,
                record.seconds
            );
            self.bar.suspend(|| std::io::stderr().write_all(line.as_bytes()).ok());
        }
    }
}
