//! Mixed-integer programs, solved by HiGHS.

use bicut_basics::tolerance::{ABSOLUTE_GAP, FEASIBILITY};
use highs_sys::kHighsSolutionStatusFeasible;

use super::ScaledLp;

/// The result of a mixed-integer program.
#[derive(Clone, Debug)]
pub struct IntegerOutcome {
    /// HiGHS's own lower bound, which has no certificate.
    pub bound: f64,
    /// The nodes that it solved.
    pub nodes: usize,
    /// The best point.
    pub values: Option<Vec<f64>>,
}

impl ScaledLp {
    /// Makes an [unscaled](Self::unscaled) program a mixed-integer program, to be solved to a relative gap or a number of nodes.
    pub fn require_integers(&mut self, columns: &[usize], gap: f64, nodes: usize) {
        let absolute_gap = ABSOLUTE_GAP / self.scaling.cost_unit;
        let highs = self.highs();
        highs.set_text(c"presolve", c"on");
        columns.iter().for_each(|&column| highs.set_integer(column));
        highs.set_real(c"mip_rel_gap", gap);
        highs.set_real(c"mip_abs_gap", absolute_gap);
        highs.set_real(c"mip_feasibility_tolerance", FEASIBILITY / 10.0);
        highs.set_count(c"mip_max_nodes", nodes);
    }

    /// Adds a constant to the objective, against which a relative gap is then measured.
    pub fn set_cost_constant(&mut self, constant: f64) {
        let scaled = constant / self.scaling.cost_unit;
        self.highs().set_cost_constant(scaled);
    }

    /// What the last solve of a mixed-integer program reached, however it ended.
    pub fn integer_outcome(&mut self) -> IntegerOutcome {
        let bound = self.highs().real_info(c"mip_dual_bound").unwrap_or(f64::NEG_INFINITY);
        let has_solution = self.highs().int_info(c"primal_solution_status") == kHighsSolutionStatusFeasible;
        let values = has_solution.then(|| {
            self.read_solution();
            self.values.clone()
        });
        IntegerOutcome { bound: bound * self.scaling.cost_unit, nodes: self.highs().node_count(), values }
    }
}
