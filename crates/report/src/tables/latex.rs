//! `summary.tex`: tabulars for `\input`, which need only the package booktabs.

use super::{LAYOUT, LEGEND};
use crate::grid::Grid;
use crate::results::Results;
use crate::summary::{Cell, Summary};

/// What fits the width and the height of a page.
const METHODS_PER_TABLE: usize = 2;
const CLASSES_PER_TABLE: usize = 40;

pub fn summary(results: &Results, summary: &Summary<'_>) -> String {
    let mut text = format!(
        "% {LAYOUT}\n% Needs \\usepackage{{booktabs}}. {LEGEND}\n% The column n holds the instances that count, and in brackets those that failed.\n"
    );
    let (methods, keys) = (Vec::from_iter(0..results.labels().len()), summary.columns.len());
    for (methods, groups) in methods
        .chunks(METHODS_PER_TABLE)
        .flat_map(|methods| summary.groups.chunks(CLASSES_PER_TABLE).map(move |groups| (methods, groups)))
    {
        text += &format!(
            "\\begin{{center}}\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\n\\begin{{tabular}}{{{}{}}}\n\\toprule\n",
            "l".repeat(keys),
            "rrr".repeat(methods.len())
        );
        let titles =
            methods.iter().map(|&method| format!("\\multicolumn{{3}}{{c}}{{{}}}", escaped(results.label(method))));
        text += &line(std::iter::repeat_n(String::new(), keys).chain(titles));
        text += &(0..methods.len())
            .map(|index| format!("\\cmidrule(lr){{{}-{}}}", keys + 3 * index + 1, keys + 3 * index + 3))
            .collect::<String>();
        let headings = methods.iter().flat_map(|_| ["gap (\\%)", "time (s)", "n"].map(str::to_owned));
        text += &format!("\n{}\\midrule\n", line(summary.columns.iter().map(|column| escaped(column)).chain(headings)));
        for group in groups {
            text += &line(
                group
                    .key
                    .iter()
                    .map(|key| escaped(key))
                    .chain(methods.iter().flat_map(|&method| numbers(&group.cells[method]))),
            );
        }
        text += "\\bottomrule\n\\end{tabular}\n\\end{center}\n";
    }
    text
}

/// One table, as it stands.
pub fn tabular(grid: &Grid) -> String {
    let cells = |cells: &Vec<String>| line(cells.iter().map(|cell| escaped(cell)));
    format!(
        "% {LAYOUT}\n% Needs \\usepackage{{booktabs}}.\n\\begin{{center}}\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\n\
         \\begin{{tabular}}{{{}{}}}\n\\toprule\n{}\\midrule\n{}\\bottomrule\n\\end{{tabular}}\n\\end{{center}}\n",
        "l".repeat(grid.worded),
        "r".repeat(grid.header.len() - grid.worded),
        cells(&grid.header),
        grid.rows.iter().map(cells).collect::<String>()
    )
}

fn line(cells: impl Iterator<Item = String>) -> String {
    cells.collect::<Vec<_>>().join(" & ") + " \\\\\n"
}

fn numbers(cell: &Cell) -> [String; 3] {
    let gap = cell
        .gap_closed
        .map_or("--".to_owned(), |gap| format!("${}$", super::with_margin(Some(gap), 1).replace('±', "\\pm")));
    [
        gap,
        cell.seconds.map_or("--".to_owned(), |seconds| format!("{seconds:.3}")),
        format!("{} ({})", cell.counts.counted, cell.counts.failed),
    ]
}

/// Text that LaTeX prints as it stands. A character that its default fonts lack is shown by its code point.
fn escaped(text: &str) -> String {
    const GREEK: [&str; 25] = [
        "alpha",
        "beta",
        "gamma",
        "delta",
        "epsilon",
        "zeta",
        "eta",
        "theta",
        "iota",
        "kappa",
        "lambda",
        "mu",
        "nu",
        "xi",
        "mathit{o}",
        "pi",
        "rho",
        "varsigma",
        "sigma",
        "tau",
        "upsilon",
        "phi",
        "chi",
        "psi",
        "omega",
    ];
    let parts = text.chars().map(|character| match character {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{character}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' | '>' | '|' => format!("${character}$"),
        '"' => "\\texttt{\"}".to_owned(),
        // After a line break, these would be read as its options; `!` and `?` form ligatures.
        '[' | '*' | '`' => format!("{{{character}}}"),
        'α'..='ω' => format!("$\\{}$", GREEK[character as usize - 'α' as usize]),
        '±' => "$\\pm$".to_owned(),
        'Δ' => "$\\Delta$".to_owned(),
        ' '..='~' | 'À'..='ÿ' if !"ÐðÞþ".contains(character) => character.to_string(),
        _ => format!("{{[U+{:04X}]}}", u32::from(character)),
    });
    parts.collect::<String>().replace("--", "-{}-")
}
