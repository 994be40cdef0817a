//! Named, documented and validated settings. One declaration serves the config reader, the command
//! line, `bicut methods` and the key under which a result is stored.

mod error;
mod parameter;
mod settings;
mod value;

pub use error::SettingError;
pub use parameter::Parameter;
pub use settings::Settings;
pub use value::{Admits, Value};
