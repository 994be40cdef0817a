//! A table of text, for terminals and Markdown.

use std::collections::HashSet;

use crate::statistics::Estimate;

pub struct Grid {
    pub header: Vec<String>,
    /// This many columns hold words and are aligned left; the rest hold numbers.
    pub worded: usize,
    pub rows: Vec<Vec<String>>,
    /// The row and the column of each cell in bold.
    pub bold: HashSet<(usize, usize)>,
}

impl Grid {
    pub fn new(header: &[&str], worded: usize, rows: Vec<Vec<String>>) -> Self {
        Self { header: header.iter().map(|&name| name.to_owned()).collect(), worded, rows, bold: HashSet::new() }
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        [&self.header].into_iter().chain(&self.rows)
    }

    pub fn plain(&self) -> String {
        let widths: Vec<usize> = (0..self.header.len())
            .map(|column| self.lines().map(|line| line[column].chars().count()).max().unwrap_or(0))
            .collect();
        let lines = self.lines().map(|line| {
            let cells = line.iter().zip(&widths).enumerate();
            let padded =
                cells.map(
                    |(column, (cell, &width))| {
                        if column < self.worded { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
                    },
                );
            padded.collect::<Vec<_>>().join("  ") + "\n"
        });
        lines.collect()
    }

    pub fn markdown(&self) -> String {
        let mut lines: Vec<Vec<String>> =
            self.lines().map(|line| line.iter().map(|cell| markdown_text(cell)).collect()).collect();
        for &(row, column) in &self.bold {
            lines[row + 1][column] = format!("**{}**", lines[row + 1][column]);
        }
        lines.insert(
            1,
            (0..self.header.len()).map(|column| if column < self.worded { "---" } else { "--:" }.to_owned()).collect(),
        );
        lines.into_iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect()
    }
}

pub fn markdown_text(text: &str) -> String {
    let escape = |character: char| "\\`*_[]<>|&$~#".contains(character).then_some('\\');
    text.chars()
        .flat_map(|character| {
            escape(character).into_iter().chain([if character.is_control() { ' ' } else { character }])
        })
        .collect()
}

/// A number with some decimals, and no sign on a zero.
pub fn fixed(value: f64, digits: usize) -> String {
    let text = format!("{value:.digits$}");
    if text.bytes().all(|byte| b"-0.".contains(&byte)) { text.replace('-', "") } else { text }
}

/// `mean ± margin`, with some decimals.
pub fn with_margin(estimate: Option<Estimate>, digits: usize) -> String {
    match estimate {
        Some(Estimate { mean, margin: Some(margin), .. }) => format!("{} ± {margin:.digits$}", fixed(mean, digits)),
        Some(Estimate { mean, .. }) => fixed(mean, digits),
        None => "-".to_owned(),
    }
}

/// A count of instances. With repeats it is a mean of counts, and need not be whole.
pub fn count_text(count: f64) -> String {
    fixed(count, usize::from((count - count.round()).abs() > 1e-9))
}

/// A number to three significant digits, or to its units if it has more.
pub fn significant(value: f64) -> String {
    if value != 0.0 && value.abs() < 1e-3 {
        return format!("{value:.1e}").replace(".0e", "e");
    }
    let decimals = (2.0 - value.abs().max(1e-3).log10().floor()).max(0.0) as usize;
    let text = format!("{:.decimals$}", value + 0.0);
    if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

/// The decimals that show some significant digits of a number.
pub fn decimals_for(value: f64, digits: i32) -> usize {
    if value.is_normal() { (digits - 1 - value.abs().log10().floor() as i32).max(0) as usize } else { 0 }
}

/// A bound to seven significant digits, however large or small it is.
pub fn bound_text(value: f64) -> String {
    if value != 0.0 && value.abs() < 1e-4 {
        return format!("{value:.6e}");
    }
    let decimals = decimals_for(value, 7);
    let text = format!("{:.decimals$}", value + 0.0);
    if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_keeps_seven_digits_at_any_size() {
        let texts = [2.525, -1234567890.4, 0.000012345678, 0.0, 1.0 / 3.0].map(bound_text);
        assert_eq!(texts, ["2.525", "-1234567890", "1.234568e-5", "0", "0.3333333"]);
    }
}
