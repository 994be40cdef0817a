//! HiGHS behind a safe interface: the only file that calls its C functions.
//!
//! Every call passes the *live handle*, which `new` created and only `drop` destroys. It is never
//! null and never shared, and HiGHS keeps no pointer that it is given.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::{null, null_mut};

use bicut_basics::clock;
use bicut_model::Interval;
use bicut_simplex::Place;
use highs_sys::*;

use super::Basis;

/// The version of HiGHS.
pub fn highs_version() -> String {
    // SAFETY: these functions only return constants.
    unsafe { format!("{}.{}.{}", Highs_versionMajor(), Highs_versionMinor(), Highs_versionPatch()) }
}

/// Rows in compressed form.
#[derive(Default)]
pub struct RowBatch {
    bounds: Vec<Interval>,
    starts: Vec<HighsInt>,
    columns: Vec<HighsInt>,
    coefficients: Vec<f64>,
}

impl RowBatch {
    pub fn push(&mut self, entries: impl Iterator<Item = (usize, f64)>, bounds: Interval) {
        self.bounds.push(bounds);
        self.starts.push(int(self.columns.len()));
        for (column, coefficient) in entries {
            self.columns.push(int(column));
            self.coefficients.push(coefficient);
        }
    }
}

/// One instance of HiGHS.
pub struct Handle {
    raw: *mut c_void,
    /// What HiGHS first refused. The program that it holds is then not ours.
    pub refused: Option<&'static str>,
    /// The most rows that it has had. No solution that it holds, however old, has more.
    most_rows: usize,
}

impl Handle {
    /// It is quiet, and stops at Ctrl-C.
    pub fn new() -> Self {
        // SAFETY: it takes no argument, and returns a new object or aborts.
        let raw = unsafe { Highs_create() };
        let mut handle = Self { raw, refused: None, most_rows: 0 };
        handle.set_text(c"output_flag", c"false");
        // SAFETY: the live handle, and a function that needs no data.
        unsafe { Highs_setCallback(raw, Some(pass_on_ctrl_c), null_mut()) };
        for kind in [kHighsCallbackSimplexInterrupt, kHighsCallbackIpmInterrupt, kHighsCallbackMipInterrupt] {
            // SAFETY: the live handle.
            unsafe { Highs_startCallback(raw, kind) };
        }
        handle
    }

    fn note(&mut self, status: HighsInt, what: &'static str) {
        if status == STATUS_ERROR {
            self.refused.get_or_insert(what);
        }
    }

    pub fn set_text(&mut self, option: &CStr, value: &CStr) {
        // SAFETY: the live handle, and two strings that end in a zero.
        let status = unsafe { Highs_setStringOptionValue(self.raw, option.as_ptr(), value.as_ptr()) };
        self.note(status, "an option");
    }

    pub fn set_real(&mut self, option: &CStr, value: f64) {
        // SAFETY: the live handle, and a string that ends in a zero.
        let status = unsafe { Highs_setDoubleOptionValue(self.raw, option.as_ptr(), value) };
        self.note(status, "an option");
    }

    pub fn set_count(&mut self, option: &CStr, value: usize) {
        let value = HighsInt::try_from(value).unwrap_or(HighsInt::MAX);
        // SAFETY: the live handle, and a string that ends in a zero.
        let status = unsafe { Highs_setIntOptionValue(self.raw, option.as_ptr(), value) };
        self.note(status, "an option");
    }

    pub fn real_info(&self, name: &CStr) -> Option<f64> {
        let mut value = 0.0;
        // SAFETY: the live handle, a string that ends in a zero, and room for one number.
        let status = unsafe { Highs_getDoubleInfoValue(self.raw, name.as_ptr(), &mut value) };
        (status == STATUS_OK).then_some(value)
    }

    pub fn int_info(&self, name: &CStr) -> HighsInt {
        let mut value = 0;
        // SAFETY: the live handle, a string that ends in a zero, and room for one number.
        unsafe { Highs_getIntInfoValue(self.raw, name.as_ptr(), &mut value) };
        value
    }

    pub fn node_count(&self) -> usize {
        let mut count = 0i64;
        // SAFETY: the live handle, a string that ends in a zero, and room for one number.
        unsafe { Highs_getInt64InfoValue(self.raw, c"mip_node_count".as_ptr(), &mut count) };
        count.max(0) as usize
    }

    pub fn column_count(&self) -> usize {
        // SAFETY: the live handle.
        unsafe { Highs_getNumCol(self.raw) as usize }
    }

    pub fn row_count(&self) -> usize {
        // SAFETY: the live handle.
        unsafe { Highs_getNumRow(self.raw) as usize }
    }

    pub fn entry_count(&self) -> usize {
        // SAFETY: the live handle.
        unsafe { Highs_getNumNz(self.raw) as usize }
    }

    pub fn add_columns(&mut self, costs: &[f64], bounds: &[Interval]) {
        assert_eq!(costs.len(), bounds.len());
        let (count, (lower, upper)) = (int(costs.len()), ends(bounds));
        // SAFETY: the three arrays have `count` numbers each. Without entries the matrix is not read.
        let status = unsafe {
            Highs_addCols(self.raw, count, costs.as_ptr(), lower.as_ptr(), upper.as_ptr(), 0, null(), null(), null())
        };
        self.note(status, "a column");
    }

    pub fn add_rows(&mut self, rows: &RowBatch) {
        if rows.starts.is_empty() {
            return;
        }
        let (lower, upper) = ends(&rows.bounds);
        // SAFETY: a batch has bounds and a start for each row, and a column for each coefficient.
        // HiGHS checks that the columns exist.
        let status = unsafe {
            Highs_addRows(
                self.raw,
                int(rows.starts.len()),
                lower.as_ptr(),
                upper.as_ptr(),
                int(rows.columns.len()),
                rows.starts.as_ptr(),
                rows.columns.as_ptr(),
                rows.coefficients.as_ptr(),
            )
        };
        self.note(status, "a row");
        self.most_rows = self.most_rows.max(self.row_count());
    }

    pub fn delete_rows(&mut self, positions: &[usize]) {
        let set: Vec<HighsInt> = positions.iter().copied().map(int).collect();
        // SAFETY: the count is the array's length. HiGHS checks that the rows exist.
        let status = unsafe { Highs_deleteRowsBySet(self.raw, int(set.len()), set.as_ptr()) };
        self.note(status, "a deletion");
    }

    /// Replaces the costs of the first columns.
    pub fn set_costs(&mut self, costs: &[f64]) {
        // SAFETY: the range has as many columns as the array has costs. HiGHS checks that they exist.
        let status = unsafe { Highs_changeColsCostByRange(self.raw, 0, int(costs.len()) - 1, costs.as_ptr()) };
        self.note(status, "a cost");
    }

    pub fn set_cost_constant(&mut self, constant: f64) {
        // SAFETY: the live handle.
        let status = unsafe { Highs_changeObjectiveOffset(self.raw, constant) };
        self.note(status, "a constant");
    }

    pub fn set_bounds(&mut self, changes: impl Iterator<Item = (usize, Interval)>) {
        let (set, bounds): (Vec<HighsInt>, Vec<Interval>) = changes.map(|(at, bounds)| (int(at), bounds)).unzip();
        let (lower, upper) = ends(&bounds);
        // SAFETY: the count is the length of all three arrays. HiGHS checks that the columns exist.
        let status = unsafe {
            Highs_changeColsBoundsBySet(self.raw, int(set.len()), set.as_ptr(), lower.as_ptr(), upper.as_ptr())
        };
        self.note(status, "a bound");
    }

    pub fn set_integer(&mut self, column: usize) {
        // SAFETY: the live handle. HiGHS checks that the column exists.
        let status = unsafe { Highs_changeColIntegrality(self.raw, int(column), kHighsVarTypeInteger) };
        self.note(status, "an integer column");
    }

    /// The call's own status says whether there is a basis. The info value `basis_validity` does
    /// not: every change of the program clears it, although the basis stays valid.
    pub fn basis(&self) -> Option<Basis> {
        let (mut columns, mut rows) = (vec![0; self.column_count()], vec![0; self.row_count()]);
        // SAFETY: HiGHS writes only a valid basis, which has one status for each column and row.
        let status = unsafe { Highs_getBasis(self.raw, columns.as_mut_ptr(), rows.as_mut_ptr()) };
        let place = |status: &HighsInt| match *status {
            status if status == kHighsBasisStatusBasic => Place::Basic,
            status if status == kHighsBasisStatusUpper => Place::Upper,
            _ => Place::Lower,
        };
        let [columns, rows] = [columns, rows].map(|statuses| statuses.iter().map(place).collect());
        (status == STATUS_OK).then_some(Basis { columns, rows })
    }

    /// Rows that were added since the basis was taken are basic. A refused basis only costs time.
    pub fn set_basis(&mut self, basis: &Basis) {
        let status = |place: &Place| match place {
            Place::Lower => kHighsBasisStatusLower,
            Place::Basic => kHighsBasisStatusBasic,
            Place::Upper => kHighsBasisStatusUpper,
        };
        let widen = |places: &[Place], count| {
            let mut wide: Vec<HighsInt> = places.iter().map(status).collect();
            wide.resize(count, kHighsBasisStatusBasic);
            wide
        };
        let (columns, rows) = (widen(&basis.columns, self.column_count()), widen(&basis.rows, self.row_count()));
        // SAFETY: the arrays have one status for each column and row.
        unsafe { Highs_setBasis(self.raw, columns.as_ptr(), rows.as_ptr()) };
    }

    /// Where the first-order method starts. A refused start only costs time.
    pub fn set_solution(&mut self, values: &[f64], duals: &[f64]) {
        assert!(values.len() == self.column_count() && duals.len() == self.row_count());
        // SAFETY: the arrays have one number for each column and row, and HiGHS skips those that are null.
        unsafe { Highs_setSolution(self.raw, values.as_ptr(), null(), null(), duals.as_ptr()) };
    }

    pub fn forget_basis(&mut self) {
        // SAFETY: the live handle.
        unsafe { Highs_clearSolver(self.raw) };
    }

    /// Solves for at most some seconds, and returns the model status.
    pub fn run(&mut self, seconds: f64) -> HighsInt {
        // SAFETY: the live handle.
        let so_far = unsafe { Highs_getRunTime(self.raw) };
        // The limit applies to the sum of all runs.
        self.set_real(c"time_limit", so_far + seconds);
        // SAFETY: the live handle.
        unsafe {
            Highs_run(self.raw);
            Highs_getModelStatus(self.raw)
        }
    }

    /// The values of the columns and the multipliers of the rows. Call it right after a run.
    pub fn solution(&self, values: &mut Vec<f64>, duals: &mut Vec<f64>) {
        values.resize(self.column_count(), 0.0);
        duals.resize(self.most_rows, 0.0);
        // SAFETY: a solution has at most one number for each column, and for each row that there ever was.
        // HiGHS skips the arrays that are null.
        unsafe { Highs_getSolution(self.raw, values.as_mut_ptr(), null_mut(), null_mut(), duals.as_mut_ptr()) };
        duals.truncate(self.row_count());
    }

    /// What is basic in each row of the basis matrix: a column, or −1 minus a row.
    pub fn basic_variables(&self) -> Option<Vec<HighsInt>> {
        // This fails unless the basis is factored. After a solve without a matrix entry it is not.
        self.basis_inverse_row(0)?;
        let mut basic = vec![0; self.row_count()];
        // SAFETY: the array has one number for each row, and so has HiGHS's own once the basis is factored.
        let status = unsafe { Highs_getBasicVariables(self.raw, basic.as_mut_ptr()) };
        (status == STATUS_OK).then_some(basic)
    }

    pub fn basis_inverse_row(&self, position: usize) -> Option<Vec<f64>> {
        let mut row = vec![0.0; self.row_count()];
        // SAFETY: the array has one number for each row. HiGHS checks the position, and skips the arrays that are null.
        let status =
            unsafe { Highs_getBasisInverseRow(self.raw, int(position), row.as_mut_ptr(), null_mut(), null_mut()) };
        (status == STATUS_OK).then_some(row)
    }

    pub fn primal_ray(&mut self) -> Option<Vec<f64>> {
        let (mut found, mut ray) = (0, vec![0.0; self.column_count()]);
        // SAFETY: the ray has one number for each column.
        let status = unsafe { Highs_getPrimalRay(self.raw, &mut found, ray.as_mut_ptr()) };
        (status != STATUS_ERROR && found != 0).then_some(ray)
    }

    pub fn dual_ray(&mut self) -> Option<Vec<f64>> {
        let (mut found, mut ray) = (0, vec![0.0; self.row_count()]);
        // SAFETY: the ray has one number for each row.
        let status = unsafe { Highs_getDualRay(self.raw, &mut found, ray.as_mut_ptr()) };
        (status != STATUS_ERROR && found != 0).then_some(ray)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: the live handle, which is not used again.
        unsafe { Highs_destroy(self.raw) }
    }
}

/// HiGHS calls this between its iterations.
unsafe extern "C" fn pass_on_ctrl_c(
    _: c_int,
    _: *const c_char,
    _: *const HighsCallbackDataOut,
    answer: *mut HighsCallbackDataIn,
    _: *mut c_void,
) {
    // SAFETY: HiGHS passes null, or a struct of its own that nothing else uses during this call.
    if let Some(answer) = unsafe { answer.as_mut() } {
        answer.user_interrupt = c_int::from(clock::is_interrupted());
    }
}

fn int(count: usize) -> HighsInt {
    HighsInt::try_from(count).expect("the limits on a model keep a program below 2³¹ entries")
}

fn ends(intervals: &[Interval]) -> (Vec<f64>, Vec<f64>) {
    intervals.iter().map(|interval| (interval.lower, interval.upper)).unzip()
}
