//! What the running binary is.

use std::sync::Arc;

use bicut_driver::{Solver, SolverError};
use bicut_plugins::Plugin;
use bicut_records::{MethodSpec, Provenance};
use bicut_separation::{CutFamily, Method, MethodError};

/// The families, the plug-ins and the version of the running binary.
#[derive(Clone)]
pub struct Program {
    /// Every family that a config may name.
    pub families: Vec<Arc<dyn CutFamily>>,
    /// Every plug-in that a config may name.
    pub plugins: Vec<Plugin>,
    /// The method whose optimum the search for feasible points starts from.
    pub guide: &'static str,
    /// Differs between any two builds that may compute different results.
    pub version: String,
    /// The commit it was built from, if known.
    pub commit: Option<String>,
}

impl Program {
    /// The method that was stored as `spec`.
    pub fn method(&self, spec: &MethodSpec) -> Result<Method, MethodError> {
        Method::parse(&spec.cuts, &self.families)?.configured(&spec.settings)
    }

    /// The solver that was stored with `spec`, if it has one.
    pub fn solver(&self, spec: &MethodSpec) -> Result<Option<Solver>, SolverError> {
        spec.global.as_ref().map(|settings| Solver::among(settings, &self.method(spec)?, &self.plugins)).transpose()
    }

    pub(crate) fn provenance(&self, threads: usize) -> Provenance {
        Provenance {
            program: self.version.clone(),
            commit: self.commit.clone(),
            solvers: vec![
                format!("HiGHS {}", bicut_lp::highs_version()),
                format!("Clarabel {}", bicut_conic::CLARABEL_VERSION),
            ],
            processor: processor().unwrap_or_else(|| "unknown".to_owned()),
            platform: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            threads,
        }
    }
}

fn processor() -> Option<String> {
    if let Ok(info) = std::fs::read_to_string("/proc/cpuinfo") {
        return Some(info.lines().find(|line| line.starts_with("model name"))?.split_once(':')?.1.trim().to_owned());
    }
    let output = std::process::Command::new("sysctl").args(["-n", "machdep.cpu.brand_string"]).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
