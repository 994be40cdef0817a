//! Running the missing jobs of an experiment.

use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use bicut_basics::fingerprint;
use bicut_formats::InputError;
use bicut_records::{Experiment, FORMAT, Folder, Journal, Lock, Manifest, Record, StoreError, write_atomically};
use rayon::prelude::*;

use crate::archive::{Sources, edited_modules, mark_edited_modules};
use crate::job::Request;
use crate::plan::Unit;
use crate::progress::Progress;
use crate::worker::Pool;
use crate::{Config, Plan, Program, RunError, Shard};

/// The flags of `bicut run`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// How many jobs run at once.
    pub jobs: usize,
    /// Only this part of the instances.
    pub shard: Option<Shard>,
    /// Run failed jobs again.
    pub retry_failed: bool,
    /// Delete earlier results first.
    pub fresh: bool,
    /// Keep records of other versions of the program.
    pub allow_mixed_versions: bool,
}

impl Options {
    /// What a run with these options would do. It changes nothing.
    pub fn plan(&self, experiment: &Experiment, folder: &Folder, program: &Program) -> Result<Plan, RunError> {
        let mut plan = Plan::new(experiment, (!self.fresh).then_some(folder), self.retry_failed)?;
        self.shard.inspect(|shard| plan.restrict(|instance| shard.holds(instance)));
        let foreign: Vec<&str> =
            plan.versions.iter().map(String::as_str).filter(|version| *version != program.version).collect();
        if !foreign.is_empty() && !self.allow_mixed_versions {
            let cause = format!(
                "holds results of bicut {}, and this is {}. Use --fresh to replace them, another --out to keep them, \
                 or --allow-mixed-versions to add to them; the report then names each version",
                foreign.join(" and "),
                program.version
            );
            return Err(StoreError::refused(folder.path(), cause).into());
        }
        Ok(plan)
    }
}

/// A locked results folder with its plan.
pub struct Session<'a> {
    pub(crate) experiment: &'a Experiment,
    pub(crate) folder: &'a Folder,
    pub(crate) program: &'a Program,
    pub(crate) options: Options,
    pub(crate) plan: Plan,
    pub(crate) _lock: Lock,
}

impl<'a> Session<'a> {
    /// Locks the folder, sets damaged records aside, and stores the manifest and the model files.
    pub fn open(
        config: &'a Config,
        folder: &'a Folder,
        program: &'a Program,
        options: Options,
    ) -> Result<Self, RunError> {
        let experiment = &config.experiment;
        for spec in &experiment.methods {
            let installed =
                program.solver(spec).and_then(|solver| solver.map_or(Ok(()), |solver| solver.check_installed()));
            installed.map_err(|cause| InputError::new(format!("method `{}`: {cause}", spec.label)))?;
            if let Some(warning) = program.solver(spec).ok().flatten().as_ref().and_then(bicut_driver::options_warning)
            {
                writeln!(std::io::stderr(), "warning: method `{}`: {warning}", spec.label).ok();
            }
        }
        let lock = folder.lock(options.shard.is_some())?;
        if options.fresh {
            folder.clear(&lock)?;
        }
        let plan = options.plan(experiment, folder, program)?;
        for damage in &plan.damage {
            writeln!(std::io::stderr(), "warning: {damage}; it is ignored, and what it held runs again").ok();
        }
        folder.set_aside(&plan.damage, &lock)?;
        for (copy, path) in &config.files {
            let is_intact = |content: &Vec<u8>| copy.starts_with(&fingerprint(content));
            if !std::fs::read(folder.instance(copy)).is_ok_and(|content| is_intact(&content)) {
                let content = std::fs::read(path).ok().filter(is_intact);
                write_atomically(
                    &folder.instance(copy),
                    &content.ok_or_else(|| InputError::new("changed while it was read; run again").in_file(path))?,
                )?;
            }
        }
        if lock.exclusive || !folder.source().exists() {
            Sources::of(config)?.store_in(folder)?;
        }
        let (earlier, mut stored) = (folder.manifest().ok(), experiment.clone());
        earlier.iter().for_each(|earlier| mark_edited_modules(&mut stored, &earlier.config, &plan));
        if let Some(warning) = edited_modules(&stored) {
            writeln!(std::io::stderr(), "warning: {warning}").ok();
        }
        // A run that only redraws must not put its machine in place of the one that did the work.
        let earlier = earlier.filter(|_| plan.pending().next().is_none());
        let provenance = earlier.map_or_else(|| program.provenance(options.jobs), |manifest| manifest.provenance);
        folder.write_manifest(&Manifest { format: FORMAT, config: stored, provenance })?;
        Ok(Self { experiment, folder, program, options, plan, _lock: lock })
    }

    /// What is stored and what is to run.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Runs the missing jobs, storing each as it ends. Returns how many of them failed.
    pub fn execute(&self) -> Result<usize, RunError> {
        let total = self.plan.pending().count();
        let threads = rayon::ThreadPoolBuilder::new().num_threads(self.options.jobs.clamp(1, total.max(1))).build();
        let threads = threads.map_err(|error| RunError::System(format!("cannot start threads: {error}")))?;
        let execution = Execution {
            session: self,
            pool: Pool::new()?,
            journal: Mutex::new(self.folder.journal()),
            progress: Progress::new(total),
            failures: AtomicUsize::new(0),
            error: Mutex::new(None),
        };
        // The bridge hands out instances one at a time and in order, which keeps all threads busy to the end.
        let units = self.plan.units.iter().filter(|unit| !unit.pending.is_empty());
        threads.install(|| units.par_bridge().try_for_each(|unit| execution.run_unit(unit)));
        let closed = execution.journal.into_inner().unwrap_or_else(PoisonError::into_inner).close();
        match execution.error.into_inner().unwrap_or_else(PoisonError::into_inner) {
            Some(error) => Err(error),
            None => Ok(closed.map(|()| execution.failures.into_inner())?),
        }
    }
}

struct Execution<'a> {
    session: &'a Session<'a>,
    pool: Pool,
    journal: Mutex<Journal>,
    progress: Progress,
    failures: AtomicUsize,
    /// The first error, which stops all other jobs.
    error: Mutex<Option<RunError>>,
}

impl Execution<'_> {
    /// The search comes first, so that every method's cuts are checked against its point.
    fn run_unit(&self, unit: &Unit) -> Option<()> {
        let Session { experiment, folder, program, plan, .. } = self.session;
        let points =
            Mutex::new(unit.stored.iter().flatten().filter_map(|stored| stored.point.clone()).collect::<Vec<_>>());
        let run = |task: usize, search_value| {
            let points = || points.lock().unwrap_or_else(PoisonError::into_inner);
            let known_points = points().clone();
            let record = self.run_job(&Request {
                known_points,
                search_value,
                ..Request::new(experiment, folder, &unit.instance, &plan.tasks[task], program)
            })?;
            points().extend(record.point);
            Some(record.value)
        };
        let (search_value, methods) = match &unit.pending[..] {
            [0, methods @ ..] => (run(0, None)?, methods),
            methods => (unit.stored[0].as_ref().and_then(|stored| stored.value), methods),
        };
        methods.iter().par_bridge().try_for_each(|&task| run(task, search_value).map(drop))
    }

    fn run_job(&self, request: &Request) -> Option<Record> {
        let stored = self.pool.run(request).and_then(|record| {
            let mut journal = self.journal.lock().unwrap_or_else(PoisonError::into_inner);
            journal.append(&record)?;
            self.progress.finished(&record);
            self.failures.fetch_add(usize::from(record.status.is_failure()), Ordering::Relaxed);
            Ok(record)
        });
        let note = |error| {
            self.error.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
            self.pool.stop();
        };
        stored.map_err(note).ok()
    }
}
