//! Advice for a name that is not known.

/// "unknown KIND `name`", with the nearest known name and the list of all.
pub fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let typed: String = name.to_lowercase().chars().take(80).collect();
    let similarity = |candidate: &str| strsim::normalized_damerau_levenshtein(&typed, candidate);
    match known.iter().rev().max_by(|a, b| similarity(a).total_cmp(&similarity(b))) {
        Some(nearest) => format!("unknown {kind} `{name}`; the nearest is `{nearest}` (known: {})", known.join(", ")),
        None => format!("unknown {kind} `{name}`; remove it"),
    }
}
