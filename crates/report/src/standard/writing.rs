//! The standard table as data, as a grid, and in plain sentences.

use bicut_basics::spelling::counted;
use polars::prelude::{DataFrame, PolarsResult};

use super::significance::Ratio;
use super::{Row, Table, Test};
use crate::grid::{Grid, count_text, fixed};
use crate::tables::column;

/// A study that needs this many times its instances will not be made.
const MAX_GROWTH: f64 = 100.0;

fn p_text(p: f64) -> String {
    if p < 0.001 { "<0.001".to_owned() } else { fixed(p, 3) }
}

fn ratio_text(ratio: Option<Ratio>) -> String {
    match ratio {
        Some(Ratio { value, interval: Some([low, high]) }) if low < high => format!("{value:.2} [{low:.2}, {high:.2}]"),
        Some(Ratio { value, .. }) => fixed(value, 2),
        None => "-".to_owned(),
    }
}

/// To two significant digits, since it is an estimate.
fn roughly(count: f64) -> f64 {
    let unit = 10f64.powf((count.log10().floor() - 1.0).max(0.0));
    (count / unit).ceil() * unit
}

impl Row {
    /// Its number and its test, for a claim on `seconds` or on `solved`.
    pub fn evidence(&self, measure: &str) -> Option<(String, Test)> {
        let (number, test) = match measure {
            "solved" => (format!("{} solved", count_text(self.solved)), self.solved_test?),
            _ => (format!("time ratio {}", ratio_text(self.seconds_ratio)), self.time_test?),
        };
        Some((format!("{number} on {}, p {}", counted(self.instances, "instance", "instances"), p_text(test.p)), test))
    }
}

impl Table<'_> {
    fn lines(&self) -> impl Iterator<Item = (&str, &str, &Row)> {
        let of_subset = self.subsets.iter().map(|(name, rows)| (name, self.labels.iter().zip(rows)));
        of_subset.flat_map(|(name, rows)| rows.map(move |(label, row)| (name.as_str(), *label, row)))
    }

    /// Says so if a method ran on other terms than the reference.
    fn inequality(&self, method: usize) -> Option<String> {
        let label = self.labels[method];
        let of_limits =
            self.other_limits[method].as_ref().map(|cause| format!("{label} is not compared, since {cause}."));
        of_limits.or_else(|| Some(format!("{label} solves another task: {}.", self.other_standards[method].as_ref()?)))
    }

    pub fn note(&self) -> String {
        let mut note = format!(
            "Times and nodes are geometric means, shifted by 1 s and 100 nodes, with their ratios to {} and 95% intervals. \
             A run that fails or ends at the time limit counts at that limit, and nodes count only where all methods are optimal. \
             [t, limit] has the instances that some method solves and some needs t seconds for. On the affected \
             ones, the methods' searches differ. The p-values are Wilcoxon's for time and McNemar's for solved, with Holm's correction.",
            self.config.relative_to
        );
        if self.repeats > 1 {
            note += &format!(" The {} repeats of an instance are averaged first.", self.repeats);
        }
        if self.has_node_limit {
            note += " A run that ends at a node limit counts with its own time.";
        }
        for inequality in (0..self.other_limits.len()).filter_map(|method| self.inequality(method)) {
            note += &format!(" {inequality}");
        }
        if self.left_out > 0 {
            note += &format!(
                " {} left out, since some method does not apply there, was refused or has not run.",
                counted(self.left_out, "instance is", "instances are")
            );
        }
        note
    }

    /// Subsets without instances are left out.
    pub fn grid(&self) -> Grid {
        let number = |value: Option<f64>, digits| value.map_or("-".to_owned(), |value| fixed(value, digits));
        let p = |test: Option<Test>| test.map_or("-".to_owned(), |test| p_text(test.p));
        let rows = self.lines().filter(|line| line.2.instances > 0).map(|(subset, label, row)| {
            vec![
                subset.to_owned(),
                label.to_owned(),
                row.instances.to_string(),
                count_text(row.solved),
                number(row.seconds, 2),
                ratio_text(row.seconds_ratio),
                number(row.nodes, 0),
                ratio_text(row.nodes_ratio),
                p(row.time_test),
                p(row.solved_test),
            ]
        });
        let header = [
            "subset",
            "method",
            "instances",
            "solved",
            "time to solve (s)",
            "time ratio",
            "nodes to solve",
            "node ratio",
            "p (time)",
            "p (solved)",
        ];
        Grid::new(&header, 2, rows.collect())
    }

    pub fn frame(&self) -> PolarsResult<DataFrame> {
        let lines = Vec::from_iter(self.lines());
        let number = |name: &str, value: fn(&Row) -> Option<f64>| column(name, &lines, |line| value(line.2));
        let solved = match self.repeats {
            1 => column("solved", &lines, |line| line.2.solved as i64),
            _ => number("solved", |row| Some(row.solved)),
        };
        let columns = vec![
            column("subset", &lines, |line| line.0.to_owned()),
            column("method", &lines, |line| line.1.to_owned()),
            column("instances", &lines, |line| line.2.instances as i64),
            solved,
            number("seconds", |row| row.seconds),
            number("seconds_ratio", |row| Some(row.seconds_ratio?.value)),
            number("seconds_ratio_low", |row| Some(row.seconds_ratio?.interval?[0])),
            number("seconds_ratio_high", |row| Some(row.seconds_ratio?.interval?[1])),
            number("nodes", |row| row.nodes),
            number("nodes_ratio", |row| Some(row.nodes_ratio?.value)),
            number("nodes_ratio_low", |row| Some(row.nodes_ratio?.interval?[0])),
            number("nodes_ratio_high", |row| Some(row.nodes_ratio?.interval?[1])),
            number("wilcoxon_p", |row| Some(row.time_test?.p)),
            number("mcnemar_p", |row| Some(row.solved_test?.p)),
            number("gap_wilcoxon_p", |row| Some(row.gap_test?.p)),
            number("wilcoxon_p_uncorrected", |row| Some(row.time_test?.uncorrected)),
            number("mcnemar_p_uncorrected", |row| Some(row.solved_test?.uncorrected)),
            column("more_instances", &lines, |line| line.2.more_instances.map(|count| roughly(count) as i64)),
        ];
        DataFrame::new(lines.len(), columns)
    }

    /// For each method: whether it differs from the reference by more than noise, on all instances.
    pub fn sentences(&self) -> Vec<String> {
        let reference = &self.config.relative_to;
        let Some(base) = self.row("all", reference) else { return Vec::new() };
        let sentence = |(label, row): (&&str, &Row)| {
            let ((time, of_time), of_solved) = (row.evidence("seconds")?, row.solved_test?);
            let is_slower_on_average = row.seconds_ratio?.value > 1.0;
            let speed = match (of_time.exceeds_noise(), of_time.is_higher, is_slower_on_average) {
                (false, ..) => {
                    format!("In time, the difference between {label} and {reference} is within noise ({time}).")
                }
                (_, true, true) => format!("{label} is slower than {reference} by more than noise ({time})."),
                (_, false, false) => format!("{label} is faster than {reference} by more than noise ({time})."),
                (_, true, false) => format!(
                    "{label} is slower than {reference} on most instances, by more than noise, yet faster on average ({time})."
                ),
                (_, false, true) => format!(
                    "{label} is faster than {reference} on most instances, by more than noise, yet slower on average ({time})."
                ),
            };
            let more = match row.more_instances {
                _ if of_time.exceeds_noise() => String::new(),
                Some(more) if more <= MAX_GROWTH * row.instances as f64 => {
                    format!(" If it is as measured, about {} more instances would settle it.", roughly(more))
                }
                _ if row.instances < 2 => {
                    " One instance cannot tell how many more instances would settle it.".to_owned()
                }
                _ => format!(" Not even {MAX_GROWTH} times more instances would be likely to settle it."),
            };
            let verdict = if of_solved.exceeds_noise() { "exceeds the noise" } else { "is within noise" };
            let [own, other] = [row.solved, base.solved].map(count_text);
            Some(format!("{speed}{more} It solves {own} against {other}, which {verdict} (p {}).", p_text(of_solved.p)))
        };
        let rows = self.labels.iter().zip(&self.subsets[0].1).take(self.other_limits.len()).enumerate();
        rows.flat_map(|(method, row)| sentence(row).into_iter().chain(self.inequality(method))).collect()
    }
}
