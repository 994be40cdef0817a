//! The figures of a config that chooses none.

use bicut_basics::parameters::Value;
use bicut_records::{Figure, FigureKind, Filter, Quantity};

use crate::accounts;
use crate::results::{Results, Run};
use crate::summary::{is_worded, varying_columns};

/// The config's figures, or the default ones. The page always gets performance profiles.
pub fn figures(results: &Results) -> Vec<Figure> {
    let mut figures = results.manifest.config.figures.clone();
    // A method that never leaves round zero is the baseline of the gap, and would be a row of empty bars.
    let moves = |method: usize| {
        let mut records = results.cases.iter().flat_map(|case| Run::new(case, method).records()).flatten();
        records.any(|record| record.trace.len() > 1 || record.global.is_some())
    };
    let methods: Vec<Value> = (0..results.labels().len())
        .filter(|&method| moves(method))
        .map(|method| results.label(method).into())
        .collect();
    let filter = Filter::from_iter((!methods.is_empty()).then(|| ("method".to_owned(), methods)));
    let figure = |name: &str, caption: &str, kind, measure: &str, filter: &Filter| {
        let quantity = Quantity { measure: measure.to_owned(), filter: filter.clone(), baseline: None, shift: None };
        Figure::new(name.to_owned(), caption.to_owned(), kind, quantity)
    };
    if figures.is_empty() {
        for (suffix, filter) in panels(results, &filter) {
            for (name, caption, kind, measure) in [
                ("gap-closed", "Gap closed", FigureKind::Bars, "gap_closed"),
                ("root-gap-closed", "Gap closed at the solver's root", FigureKind::Bars, "solver_root_gap_closed"),
                ("cuts", "Cuts added", FigureKind::Bars, "cuts"),
                ("seconds", "Time", FigureKind::Bars, "seconds"),
                ("bound-by-round", "Gap closed against the round", FigureKind::Rounds, "gap_closed"),
                ("gap-by-time", "Gap closed against time", FigureKind::Time, "gap_closed"),
            ] {
                if measure.starts_with("solver") && results.runs().all(|run| run.measure(measure).is_none()) {
                    continue;
                }
                let (name, caption) = suffix.as_ref().map_or((name.to_owned(), caption.to_owned()), |word| {
                    (format!("{name}-{word}"), format!("{caption}: {word}"))
                });
                figures.push(figure(&name, &caption, kind, measure, &filter));
            }
        }
        if !results.manifest.config.comparison_tables().is_empty() {
            figures.push(figure(
                "solved-by-time",
                "Instances solved against time",
                FigureKind::Solved,
                "solved",
                &filter,
            ));
        }
        if accounts::by_family(results.runs()).windows(2).any(|pair| pair[0].method == pair[1].method) {
            for (measure, caption) in
                [("cuts", "Cuts by family"), ("binding", "Binding cuts by family"), ("seconds", "Time by family")]
            {
                figures.push(figure(&format!("family-{measure}"), caption, FigureKind::Families, measure, &filter));
            }
        }
    }
    for (name, caption, measure) in [
        ("profile-time", "Performance profile of the time", "seconds"),
        ("profile-gap", "Performance profile of the gap closed", "gap_closed"),
    ] {
        let is_chosen = |figure: &Figure| {
            figure.name == name || (figure.kind == FigureKind::Profile && figure.quantity.measure == measure)
        };
        if results.labels().len() > 1 && !figures.iter().any(is_chosen) {
            figures.push(figure(name, caption, FigureKind::Profile, measure, &filter));
        }
    }
    figures
}

/// One set of figures for each value of a worded parameter that all classes have, such as the signs.
fn panels(results: &Results, filter: &Filter) -> Vec<(Option<String>, Filter)> {
    let config = &results.manifest.config;
    let splits = |column: &&str| {
        config.parameter_names().contains(column)
            && is_worded(results, column)
            && config.classes.iter().all(|class| class.value(column).is_some())
    };
    let Some(column) = varying_columns(results, results.runs()).into_iter().find(splits) else {
        return vec![(None, filter.clone())];
    };
    let mut panels = Vec::new();
    for value in config.classes.iter().filter_map(|class| class.value(column)) {
        let panel =
            (Some(value.to_string()), filter.clone().into_iter().chain([(column.to_owned(), vec![value])]).collect());
        if !panels.contains(&panel) {
            panels.push(panel);
        }
    }
    panels
}
