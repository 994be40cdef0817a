//! The command line, run as users run it. One binary, since each takes seconds to link.

mod awkward;
mod compare;
mod configs;
mod docs;
mod external;
mod faults;
mod fetch;
mod fingerprint;
mod machines;
mod manual;
mod outputs;
mod own_models;
mod reference;
mod release;
mod resume;
mod setup;
mod single_model;
mod solve;
mod stopping;
mod studies;
mod support;
mod unbounded;
mod verify;
