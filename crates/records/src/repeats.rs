//! Running each job again, since one run of a tree says little.

use bicut_basics::fingerprint;
use bicut_basics::random::Random;
use serde::{Deserialize, Serialize};

/// Every solver takes a seed below this.
const SEEDS: usize = 1 << 30;

/// How often each method runs on each instance. Repeat zero is the run of a config without repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Repeats {
    /// All runs, the first included.
    pub count: usize,
    /// Whether the later ones also have their rows and columns in another order.
    pub permute: bool,
}

impl Default for Repeats {
    fn default() -> Self {
        Self { count: 1, permute: false }
    }
}

impl Repeats {
    /// Whether nothing is repeated.
    pub fn is_once(&self) -> bool {
        self.count == 1
    }

    /// The key of one repeat of a method. It does not depend on the count, so raising that runs only what is new.
    pub fn key(self, method: &str, repeat: usize) -> String {
        if repeat == 0 {
            method.to_owned()
        } else {
            fingerprint(format!("{method} repeat={repeat} permute={}", self.permute))
        }
    }

    /// The seed of a repeat, which all methods share. Experiments with neighbouring seeds share no repeat.
    pub fn seed(first: u64, repeat: usize) -> u64 {
        if repeat == 0 { first } else { Random::new(first, &format!("repeat {repeat}")).below(SEEDS) as u64 }
    }

    /// How a job is called: by its method's label, and its repeat if that is a later one.
    pub fn label(method: &str, repeat: usize) -> String {
        if repeat == 0 { method.to_owned() } else { format!("{method}, repeat {repeat}") }
    }
}
