//! Tables for `\input`.

mod escape;

use std::ops::Range;

pub use escape::escaped;

use super::{LAYOUT, LEGEND};
use crate::grid::{Grid, with_margin};
use crate::results::Results;
use crate::summary::{Cell, Summary};

/// What fits the width and the height of a page.
const METHODS_OF_A_SUMMARY: usize = 2;

const ROWS_OF_A_PAGE: usize = 40;

/// In points: the text of a page with margins of an inch, and a digit and the space between columns in a long table.
const PAGE_WIDTH: f64 = 468.0;
const DIGIT_WIDTH: f64 = 4.0;
const COLUMN_SPACE: f64 = 6.0;

/// Sets the box that holds a tabular. One that is too wide is shrunk if graphicx is loaded, and else LaTeX warns of it.
const SET_BOX: &str = "\\ifdim\\wd0>\\linewidth\\ifcsname resizebox\\endcsname\\resizebox{\\linewidth}{!}{\\usebox0}\\else\\makebox[0pt]{\\usebox0}%\n\
    \\PackageWarning{bicut}{A table is wider than the line; load graphicx to shrink it}\\fi\\else\\usebox0\\fi";

fn preamble(packages: &str, caption: &str) -> String {
    format!("% {LAYOUT}\n% Needs \\usepackage{{{packages}}}.\n\\gdef\\bicutcaption{{{}}}%\n", escaped(caption))
}

fn caption(name: &str) -> String {
    let key = name.replace(|character: char| !character.is_ascii_alphanumeric(), "-");
    format!("\\caption{{\\bicutcaption}}\\label{{tab:{key}}}")
}

/// Tabulars that need only booktabs. The first has the caption, unless the document has put it into a float of its own.
fn centred(name: &str, text: &str, tabulars: impl Iterator<Item = String>) -> String {
    let mut file = preamble("booktabs", text)
        + "% Inside a float it sets no caption; there, write \\caption{\\bicutcaption} or your own.\n";
    for (index, tabular) in tabulars.enumerate() {
        file += "\\begin{center}\\begin{minipage}{\\linewidth}\\centering\n";
        if index == 0 {
            file += &format!(
                "\\ifcsname @captype\\endcsname\\else\\expandafter\\def\\csname @captype\\endcsname{{table}}{}\\medskip\\fi\n",
                caption(name)
            );
        }
        file += &format!(
            "\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\\sbox0{{%\n{tabular}\\bottomrule\n\\end{{tabular}}}}%\n{SET_BOX}\n\\end{{minipage}}\\end{{center}}\n"
        );
    }
    file
}

/// Two lines of headings, with a title over every three columns after the first ones.
fn grouped_header(first: &[&str], titles: &[&str], headings: [&str; 3]) -> String {
    let over = titles.iter().map(|title| format!("\\multicolumn{{3}}{{c}}{{{}}}", escaped(title)));
    let rules = (0..titles.len())
        .map(|index| first.len() + 3 * index)
        .map(|before| format!("\\cmidrule(lr){{{}-{}}}", before + 1, before + 3));
    let below = first.iter().chain(titles.iter().flat_map(|_| &headings)).map(|heading| escaped(heading));
    format!(
        "\\toprule\n{}{}\n{}\\midrule\n",
        line(first.iter().map(|_| String::new()).chain(over)),
        String::from_iter(rules),
        line(below)
    )
}

pub fn summary(results: &Results, summary: &Summary<'_>) -> String {
    let labels: Vec<&str> = results.labels().collect();
    let mut tabulars = Vec::new();
    for (part, labels) in labels.chunks(METHODS_OF_A_SUMMARY).enumerate() {
        for groups in summary.groups.chunks(ROWS_OF_A_PAGE / if summary.has_unequal_samples() { 2 } else { 1 }) {
            let mut text =
                format!("\\begin{{tabular}}{{{}{}}}\n", "l".repeat(summary.columns.len()), "rrr".repeat(labels.len()));
            text += &grouped_header(&summary.columns, labels, ["closed (%)", "time (s)", "n"]);
            for group in groups {
                let cells = || group.cells.iter().skip(part * METHODS_OF_A_SUMMARY).take(labels.len());
                text += &line(group.key.iter().map(|key| escaped(key)).chain(cells().flat_map(numbers)));
                if group.cells.iter().any(|cell| cell.common.is_some()) {
                    let start =
                        (0..group.key.len()).map(|column| if column == 0 { "\\quad common" } else { "" }.to_owned());
                    text += &line(start.chain(cells().flat_map(common_numbers)));
                }
            }
            tabulars.push(text);
        }
    }
    let name = &results.manifest.config.name;
    let caption =
        format!("{name}. {LEGEND} Under n stand the instances that count, and in brackets those that failed.");
    let caption = caption + on_common(summary);
    centred("summary", &caption, tabulars.into_iter())
}

/// One table, as it stands. Its header is LaTeX already.
pub fn tabular(name: &str, caption: &str, header: &[String], grid: &Grid) -> String {
    let columns = Vec::from_iter(0..grid.header.len());
    let start = format!(
        "\\begin{{tabular}}{{{}}}\n\\toprule\n{}\\midrule\n",
        alignment(grid, &columns),
        line(header.iter().cloned())
    );
    let rows: Vec<String> = (0..grid.rows.len()).map(|index| row(grid, index, &columns)).collect();
    centred(name, caption, rows.chunks(ROWS_OF_A_PAGE).map(|rows| start.clone() + &rows.concat()))
}

/// A table that breaks across pages, and whose last columns come in threes. It is repeated for every few of those.
/// A rule follows the `body` rows.
pub fn longtable(name: &str, text: &str, grid: &Grid, titles: &[&str], body: usize, headings: [&str; 3]) -> String {
    let first: Vec<&str> = grid.header[..grid.header.len() - 3 * titles.len()].iter().map(String::as_str).collect();
    let mut file =
        preamble("booktabs,longtable", text) + "% Keep it outside any float and in one column, and run LaTeX twice.\n";
    for (part, methods) in parts(grid, first.len(), titles, headings).into_iter().enumerate() {
        let first = &first[..if part == 0 { first.len() } else { 1 }];
        let of_method = |method: usize| grid.header.len() - 3 * (titles.len() - method);
        let columns: Vec<usize> = (0..first.len()).chain(of_method(methods.start)..of_method(methods.end)).collect();
        let header = grouped_header(first, &titles[methods], headings);
        // It is centred even where it is wider than the text.
        file += "\\begingroup\\scriptsize\\setlength{\\tabcolsep}{3pt}\\setlength{\\LTcapwidth}{\\linewidth}\n\
                 \\setlength{\\LTleft}{0pt plus 1fill minus 1fill}\\setlength{\\LTright}{\\LTleft}\n";
        file += &format!("\\begin{{longtable}}{{{}}}\n", alignment(grid, &columns));
        let title =
            if part == 0 { caption(name) } else { "\\caption{The same instances, with further methods.}".to_owned() };
        file += &format!("{title}\\\\\n{header}\\endfirsthead\n{header}\\endhead\n\\bottomrule\n\\endfoot\n");
        for index in 0..grid.rows.len() {
            if index == body {
                file += "\\midrule\n";
            }
            file += &row(grid, index, &columns);
        }
        file += "\\end{longtable}\\endgroup\n";
    }
    file
}

/// The methods of each part of a long table: as many as fit a page. Only the first part has all `first` columns.
fn parts(grid: &Grid, first: usize, titles: &[&str], headings: [&str; 3]) -> Vec<Range<usize>> {
    let width = |text: &str| DIGIT_WIDTH * text.chars().count() as f64 + COLUMN_SPACE;
    let of_column =
        |column: usize, heading: &str| grid.rows.iter().map(|row| width(&row[column])).fold(width(heading), f64::max);
    let mut used: f64 = (0..first).map(|column| of_column(column, &grid.header[column])).sum();
    let mut parts: Vec<Range<usize>> = Vec::new();
    for (method, title) in titles.iter().enumerate() {
        let columns: f64 = (0..3).map(|own| of_column(first + 3 * method + own, headings[own])).sum();
        let own = columns.max(width(title));
        match parts.last_mut() {
            Some(part) if used + own <= PAGE_WIDTH => part.end += 1,
            Some(_) => {
                used = of_column(0, &grid.header[0]);
                parts.push(method..method + 1);
            }
            None => parts.push(0..1),
        }
        used += own;
    }
    parts
}

fn alignment(grid: &Grid, columns: &[usize]) -> String {
    columns.iter().map(|&column| if column < grid.worded { 'l' } else { 'r' }).collect()
}

fn row(grid: &Grid, row: usize, columns: &[usize]) -> String {
    line(columns.iter().map(|&column| {
        let cell = &grid.rows[row][column];
        let text = match cell.strip_prefix('-').filter(|_| column >= grid.worded) {
            Some("") => "--".to_owned(),
            Some(rest) => format!("$-${}", escaped(rest)),
            None => escaped(cell),
        };
        if grid.bold.contains(&(row, column)) { format!("\\textbf{{{text}}}") } else { text }
    }))
}

fn line(cells: impl Iterator<Item = String>) -> String {
    cells.collect::<Vec<_>>().join(" & ") + " \\\\\n"
}

fn numbers(cell: &Cell) -> [String; 3] {
    let gap =
        cell.gap_closed.map_or("--".to_owned(), |gap| format!("${}$", with_margin(Some(gap), 1).replace('±', "\\pm")));
    [
        gap,
        cell.seconds.map_or("--".to_owned(), |seconds| format!("{seconds:.3}")),
        format!("{} ({})", cell.counts.counted, cell.counts.failed),
    ]
}

/// What the caption must add if the methods count on different instances.
fn on_common(summary: &Summary<'_>) -> &'static str {
    match summary.has_unequal_samples() {
        true => " Where the methods count on different instances, a second row has them on the common ones.",
        false => "",
    }
}

fn common_numbers(cell: &Cell) -> [String; 3] {
    let mut own = cell.clone();
    own.gap_closed = cell.common.and_then(|common| common.gap_closed.some());
    own.seconds = cell.common.and_then(|common| common.seconds);
    let [gap, seconds, _] = numbers(&own);
    [gap, seconds, own.gap_closed.map_or(0, |gap| gap.count).to_string()]
}
