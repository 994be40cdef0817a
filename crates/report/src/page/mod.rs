//! `report.html`: one page that shows all without any other file, and without a network.

mod data;
mod provenance;

use bicut_basics::spelling::counted;
use bicut_records::Folder;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::figures::Drawing;
use crate::grid::Grid;
use crate::results::Results;
use crate::tables::{LAYOUT, Section, Tables};

pub const FILE: &str = "report.html";

/// A longer table starts folded.
const MAX_OPEN_ROWS: usize = 50;

/// With more classes than this, the reader chooses among the groups of the overview.
const MAX_CHOICES: usize = 200;

const PLOTS_TAG: &str = "<meta name=\"plots\" content=\"";

/// A path as a part of a link.
fn encoded(path: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._/".contains(&byte);
    path.bytes()
        .map(|byte| if is_plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") })
        .collect()
}

/// The way from the page to the folder of the figures.
pub fn link_to_plots(folder: &Folder) -> String {
    let real = Folder::at(&folder.path().canonicalize().unwrap_or(folder.path().to_owned()));
    let folder = if folder.path().components().count() > 1 && !folder.path().ends_with("..") { folder } else { &real };
    let plots = folder.plots();
    let shared = folder.path().components().zip(plots.components()).take_while(|(a, b)| a == b).count();
    let down = plots.components().skip(shared).map(|part| encoded(&part.as_os_str().to_string_lossy()) + "/");
    "../".repeat(folder.path().components().count() - shared) + &String::from_iter(down)
}

/// The way that the stored page has.
pub fn stored_link_to_plots(folder: &Folder) -> Option<String> {
    let page = std::fs::read_to_string(folder.path().join(FILE)).ok()?;
    Some(page.split_once(PLOTS_TAG)?.1.split_once('"')?.0.to_owned())
}

pub fn render(results: &Results, tables: &Tables<'_>, drawings: &[Drawing], plots: &str) -> String {
    let config = &results.manifest.config;
    let failures = Grid::new(&["job", "status", "cause"], 3, results.failures().map(Vec::from).collect());
    let choices = if tables.by_class.groups.len() <= MAX_CHOICES { &tables.by_class } else { &tables.overview };
    let (headline, other_tables) = tables.sections.split_at(tables.sections.len().min(1));
    let (first_figure, other_figures) = drawings.split_at(drawings.len().min(1));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="generator" content=(LAYOUT);
                meta name="plots" content=(plots);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (config.name) " – bicut" }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { (config.name) }
                p {
                    (counted(results.cases.len(), "instance", "instances")) ", " (counted(config.methods.len(), "method", "methods")) ", "
                    a href="#failures" { (counted(failures.rows.len(), "failed job", "failed jobs")) } ". "
                    "Gap closed is how far a bound has moved from McCormick's towards the best known value."
                }
                #result {
                    @for own in headline { (section(own, 0)) }
                    @for drawing in first_figure { (figure(drawing, plots)) }
                }
                @for caveat in results.caveats() { p.caveat { "Note: " (caveat) "." } }
                (contents(&tables.sections, drawings))

                h2 #explore { "Explore" }
                noscript { p { "This figure needs JavaScript." } }
                form #choices autocomplete="off" {}
                #explored {}

                h2 #figures { "Figures" }
                .figures { @for drawing in other_figures { (figure(drawing, plots)) } }
                @for (index, own) in other_tables.iter().enumerate() { (section(own, index + 1)) }

                h2 #runs { "Runs" }
                p {
                    input #filter type="search" autocomplete="off" placeholder="Filter: a name, or a part of one" aria-label="Filter the runs";
                    " " span #shown {} " " (links("", ["runs.csv", "runs.parquet"].map(str::to_owned)))
                }
                noscript { p { "This table needs JavaScript; runs.csv has the same rows." } }
                .scroll { table #run-table { thead {} tbody {} } }
                p { button #more type="button" { "Show more" } }
                h2 #failures { "Failures" }
                @if failures.rows.is_empty() { p { "None." } } @else { (table(&failures)) }
                h2 #provenance { "Provenance" }
                (table(&provenance::grid(results)))
                script #run-data type="application/json" { (PreEscaped(data::runs(results))) }
                script #means type="application/json" { (PreEscaped(data::means(results, choices))) }
                script { (PreEscaped(include_str!("shared.js"))) (PreEscaped(include_str!("runs.js"))) (PreEscaped(include_str!("explore.js"))) }
            }
        }
    };
    page.into_string() + "\n"
}

fn figure_id(drawing: &Drawing) -> String {
    format!("figure-{}", drawing.name.replace(' ', "_"))
}

fn contents(sections: &[Section], drawings: &[Drawing]) -> Markup {
    html! {
        nav {
            h2 { "Contents" }
            ul {
                li { a href="#explore" { "Explore" } ": choose a measure, methods and classes" }
                li { a href="#figures" { "Figures" } ": " @for drawing in drawings { a.item href={ "#" (encoded(&figure_id(drawing))) } { (drawing.name) } " " } }
                li { "Tables: " @for (index, section) in sections.iter().enumerate() { a.item href={ "#table-" (index) } { (section.title) } " " } }
                li { @for title in ["Runs", "Failures", "Provenance"] { a.item href={ "#" (title.to_lowercase()) } { (title) } " " } }
            }
        }
    }
}

/// Each file under its extension.
fn links(folder: &str, files: impl IntoIterator<Item = String>) -> Markup {
    html! {
        span.links { @for file in files { a href={ (folder) (encoded(&file)) } title=(file) { (file.rsplit('.').next().unwrap_or_default()) } " " } }
    }
}

/// A figure is never shown smaller than its own size; on a narrow screen it scrolls.
fn figure(drawing: &Drawing, plots: &str) -> Markup {
    let files = ["pdf", "svg", "png", "tex", "csv"].map(|extension| format!("{}.{extension}", drawing.name));
    html! {
        figure id=(figure_id(drawing)) style=(format!("--width: {:.0}mm", drawing.width)) {
            // plotters has escaped the text inside.
            .scroll { (PreEscaped(&drawing.svg)) }
            figcaption { (drawing.caption) " " (links(plots, files)) }
        }
    }
}

fn section(section: &Section, index: usize) -> Markup {
    let grid = &section.grid;
    html! {
        section {
            h2 id={ "table-" (index) } { (section.title) }
            @if grid.rows.len() > MAX_OPEN_ROWS && index > 0 {
                details { summary { "Show " (grid.rows.len()) " rows" } (table(grid)) }
            } @else {
                (table(grid))
            }
            @for finding in &section.findings { p.finding { (finding) } }
            p.note { (section.note) " " (links("", section.files.iter().cloned())) }
        }
    }
}

fn table(grid: &Grid) -> Markup {
    html! {
        .scroll { table {
            thead { tr { @for (column, name) in grid.header.iter().enumerate() { th.number[column >= grid.worded] { (name) } } } }
            tbody { @for (index, row) in grid.rows.iter().enumerate() {
                "\n"
                tr { @for (column, cell) in row.iter().enumerate() {
                    td.number[column >= grid.worded].differs[cell == "differs"].best[grid.bold.contains(&(index, column))] { (cell) }
                } }
            } }
        } }
    }
}
