//! The tables `[[figures]]`.

use bicut_basics::parameters::Value;
use bicut_records::{Figure, FigureKind, Printed, level_texts};

use super::document::{Entry, Read, Table};
use super::look;
use super::vocabulary::{Vocabulary, choice, number, one_of, statistic};

pub const KINDS: [(&str, FigureKind); 10] = [
    ("bars", FigureKind::Bars),
    ("box", FigureKind::Box),
    ("line", FigureKind::Line),
    ("scatter", FigureKind::Scatter),
    ("rounds", FigureKind::Rounds),
    ("time", FigureKind::Time),
    ("profile", FigureKind::Profile),
    ("curves", FigureKind::Curves),
    ("solved", FigureKind::Solved),
    ("families", FigureKind::Families),
];

const COMMON_KEYS: [&str; 4] = ["name", "caption", "kind", "filter"];

/// Only some kinds take these.
const SPECIAL_KEYS: [&str; 12] =
    ["measure", "x", "y", "group", "panels", "baseline", "statistic", "shift", "paper", "axes", "x_range", "x_scale"];

const OF_FAMILIES: [&str; 4] = ["cuts", "binding", "seconds", "calls"];

const MAX_PANELS: usize = 12;

fn keys_of(kind: FigureKind) -> &'static [&'static str] {
    match kind {
        FigureKind::Bars => &["measure", "x", "group", "panels", "baseline", "statistic", "shift", "paper"],
        FigureKind::Box => &["measure", "x", "group", "panels", "baseline", "paper"],
        FigureKind::Line => {
            &["measure", "x", "group", "panels", "baseline", "statistic", "shift", "paper", "x_range", "x_scale"]
        }
        FigureKind::Scatter => &["measure", "x", "y", "group", "panels", "baseline", "x_range", "x_scale"],
        FigureKind::Profile => &["measure", "panels", "x_range", "x_scale"],
        FigureKind::Solved => &["panels", "x_range", "x_scale"],
        FigureKind::Families => &["measure"],
        FigureKind::Curves => &["axes", "x_range", "x_scale"],
        _ => &["measure", "group", "panels", "x_range", "x_scale"],
    }
}

pub fn read(tables: &[&Table], vocabulary: &Vocabulary<'_>) -> Read<Vec<Figure>> {
    let mut figures: Vec<Figure> = Vec::new();
    for (position, table) in tables.iter().enumerate() {
        let figure = figure(table, format!("figure-{}", position + 1), vocabulary)?;
        if figures.iter().any(|other| other.name.eq_ignore_ascii_case(&figure.name)) {
            return Err(table.error(format!("two figures are named `{}`; rename one", figure.name)));
        }
        figures.push(figure);
    }
    Ok(figures)
}

fn figure(table: &Table, default_name: String, vocabulary: &Vocabulary<'_>) -> Read<Figure> {
    let mut keys = [&COMMON_KEYS[..], &SPECIAL_KEYS, &look::DEFAULT_KEYS, &look::OWN_KEYS].concat();
    keys.sort_unstable();
    keys.dedup();
    table.allow(&keys, &[])?;
    let kind = table.get("kind").map_or(Ok(FigureKind::Bars), |entry| choice(entry, &KINDS))?;
    let mut unused = SPECIAL_KEYS.iter().filter(|key| !keys_of(kind).contains(key));
    if let Some(entry) = unused.find_map(|key| table.get(key)) {
        return Err(entry.error(format!("`{}` means nothing in a figure of this kind; remove it", entry.key)));
    }
    let quantity = match kind {
        FigureKind::Profile => vocabulary.quantity(table, "seconds", &[])?,
        FigureKind::Solved => vocabulary.quantity(table, "solved", &[])?,
        FigureKind::Families => vocabulary.quantity(table, "cuts", &OF_FAMILIES)?,
        _ => vocabulary.quantity(table, "gap_closed", &[])?,
    };
    if let Some(entry) = table.get("measure").filter(|_| kind == FigureKind::Families) {
        one_of("measure", entry, &quantity.measure, OF_FAMILIES.into_iter())?;
    }
    if let Some(entry) = table.get("measure")
        && matches!(kind, FigureKind::Rounds | FigureKind::Time)
        && !["gap_closed", "bound"].contains(&quantity.measure.as_str())
    {
        return Err(entry.error("a figure of this kind shows `gap_closed` or `bound`; choose one"));
    }
    let name = table.get("name").map_or(Ok(default_name), |entry| entry.file_name().map(str::to_owned))?;
    let caption = table.text("caption")?.or(table.text("title")?).unwrap_or(&name).to_owned();

    let mut figure = Figure::new(name, caption, kind, quantity);
    figure.group = vocabulary.column_list(table, "group")?;
    figure.axes = table.texts("axes")?;
    figure.statistic = statistic(table)?;
    figure.panels = table.get("panels").map(|entry| panels(entry, &figure, vocabulary)).transpose()?;
    match kind {
        FigureKind::Scatter => figure.methods = scattered_methods(table, &figure, vocabulary)?,
        FigureKind::Line => figure.x = vec![swept_column(table, &figure, vocabulary)?],
        _ => figure.x = vocabulary.column_list(table, "x")?,
    }
    let series = series_names(&figure, vocabulary);
    figure.look = look::read(table, &series, vocabulary)?;
    if let Some(entry) = table.get("paper") {
        figure.paper = printed(entry, &figure, &series, vocabulary)?;
    }
    Ok(figure)
}

fn levels(columns: &[String], figure: &Figure, vocabulary: &Vocabulary<'_>) -> Vec<Vec<String>> {
    vocabulary.experiment.levels(columns, &figure.quantity.filter).iter().map(level_texts).collect()
}

fn panels(entry: &Entry, figure: &Figure, vocabulary: &Vocabulary<'_>) -> Read<String> {
    let column = vocabulary.column(entry, entry.text()?)?;
    match levels(std::slice::from_ref(&column), figure, vocabulary).len() {
        ..=MAX_PANELS => Ok(column),
        count => Err(entry.error(format!("there would be {count} panels, and {MAX_PANELS} can be read; add a filter"))),
    }
}

/// That of the x axis, and then the others. By default they come in the order of the config.
fn scattered_methods(table: &Table, figure: &Figure, vocabulary: &Vocabulary<'_>) -> Read<Vec<String>> {
    let label = |entry: &Entry| vocabulary.known_value("method", entry).map(|label| label.to_string());
    let mut others = table.list("y")?.iter().map(label).collect::<Read<Vec<_>>>()?;
    let mut selected = levels(&["method".to_owned()], figure, vocabulary).concat();
    selected.retain(|label| !others.contains(label) && figure.quantity.baseline.as_ref() != Some(label));
    let first = table.get("x").map(label).transpose()?.or(selected.first().cloned());
    if others.is_empty() {
        others = selected;
    }
    others.retain(|label| Some(label) != first.as_ref());
    match first {
        Some(first) if !others.is_empty() => Ok([vec![first], others].concat()),
        _ => Err(table.error("a scatter plot sets two methods against each other; give their labels as `x` and `y`")),
    }
}

/// The x axis of a line. By default it is the first numeric parameter that is swept, of the methods or else of the classes.
fn swept_column(table: &Table, figure: &Figure, vocabulary: &Vocabulary<'_>) -> Read<String> {
    let is_numeric = |column: &str| vocabulary.columns[column].iter().all(|value| value.as_number().is_some());
    if let Some(entry) = table.get("x") {
        return match &vocabulary.column_list(table, "x")?[..] {
            [column] if is_numeric(column) => Ok(column.clone()),
            _ => Err(entry.error("the `x` of a line is one numeric parameter; for others, use kind = \"bars\"")),
        };
    }
    let methods = &vocabulary.experiment.methods;
    let settings = vocabulary
        .columns
        .keys()
        .filter(|column| methods.iter().any(|method| method.label_without(column) != method.label));
    let candidates = settings.map(String::as_str).chain(vocabulary.experiment.parameter_names());
    let mut free = candidates
        .map(str::to_owned)
        .filter(|column| !figure.group.contains(column) && figure.panels.as_ref() != Some(column));
    let swept =
        free.find(|column| is_numeric(column) && levels(std::slice::from_ref(column), figure, vocabulary).len() > 1);
    swept.ok_or_else(|| {
        table.error("a line needs a swept number; give a parameter a list of values, and name it as `x`")
    })
}

fn series_names(figure: &Figure, vocabulary: &Vocabulary<'_>) -> Vec<String> {
    if figure.kind == FigureKind::Curves || figure.group.iter().any(|column| column == "status") {
        return Vec::new();
    }
    if figure.kind == FigureKind::Scatter && figure.group.is_empty() {
        return figure.methods[1..].to_vec();
    }
    let columns = if figure.group.is_empty() { &["method".to_owned()][..] } else { &figure.group };
    let methods = &vocabulary.experiment.methods;
    let mut names = Vec::new();
    for mut texts in levels(columns, figure, vocabulary) {
        for (text, _) in
            texts.iter_mut().zip(columns).filter(|(_, column)| *column == "method" && figure.kind == FigureKind::Line)
        {
            *text = methods
                .iter()
                .find(|method| method.label == *text)
                .map_or_else(String::new, |method| method.label_without(&figure.x[0]));
        }
        names.push(texts.join(", "));
    }
    let mut seen = std::collections::HashSet::new();
    names.retain(|name| seen.insert(name.clone()));
    names
}

/// A number for each position along the x axis: in one list, or in one for each of some series.
fn printed(entry: &Entry, figure: &Figure, series: &[String], vocabulary: &Vocabulary<'_>) -> Read<Vec<Printed>> {
    if figure.x.is_empty() || figure.panels.is_some() {
        return Err(entry.error("`paper` needs `x` and no `panels`, so that each number has one place"));
    }
    let mut positions = levels(&figure.x, figure, vocabulary);
    positions.retain(|texts| figure.kind != FigureKind::Line || !texts[0].is_empty());
    let lists = match entry.table() {
        Ok(table) => {
            table.entries.iter().map(|own| Ok((Some(look::known("series", own, &own.key, series)?), own))).collect()
        }
        Err(_) => Read::Ok(vec![(series.first().filter(|_| series.len() == 1).cloned(), entry)]),
    };
    let mut values = Vec::new();
    for (series, list) in lists? {
        if list.items()?.len() != positions.len() {
            let (given, wanted) = (list.items()?.len(), positions.len());
            return Err(list.error(format!("`paper` has {given} numbers; give one for each of the {wanted} values of `x`, and nan where it has none")));
        }
        for (item, position) in list.items()?.iter().zip(&positions) {
            if !matches!(item.value()?, Value::Real(value) if value.is_nan()) {
                values.push(Printed { position: position.clone(), series: series.clone(), value: number(item)? });
            }
        }
    }
    Ok(values)
}
