//! What an experiment stores. The runner writes it, and it is all that the report sees.

mod columns;
mod drafts;
mod experiment;
mod figure;
mod folder;
mod journal;
mod measures;
mod record;
mod repeats;
mod study;

pub use columns::{Job, Level, is_among, is_range, level_order, level_texts};
pub use drafts::write_atomically;
pub use experiment::{
    Class, Experiment, GivenValue, Instance, Limits, Manifest, MethodSpec, Provenance, Search, Source, StoredFile,
};
pub use figure::{AxisLook, Colour, Figure, FigureKind, Look, Printed};
pub use folder::{Folder, Lock, StoreError};
pub use journal::{Damage, Journal};
pub use measures::{Filter, MEASURES, Quantity, Statistic};
pub use record::{Bounds, Global, JobKey, Proof, Record, Sizes, Step};
pub use repeats::Repeats;
pub use study::{Claim, ComparedRow, ComparisonTable, Relation, StudyColumn, StudyTable};

/// The version of the manifest and of records. A field may be added under the same version if it has a default.
pub const FORMAT: u32 = 1;
