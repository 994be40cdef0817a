//! Names that SCIP, Gurobi and bicut all read, and the comments that lead back to the user's.

use std::collections::{HashMap, HashSet};

use bicut_model::Model;

/// Starts a comment `WRITTEN stands for ORIGINAL`.
const MARK: &str = "\\ bicut: ";
const STANDS_FOR: &str = " stands for ";
/// What the variable that carries the objective's constant stands for.
const CONSTANT: &str = "the number 1";
/// Solvers take up to 255 characters, and a suffix may follow.
const MAX_LENGTH: usize = 200;
/// SCIP takes these for keywords or numbers wherever they stand. Gurobi drops a fixed variable `Constant`.
const RESERVED: &str = "bin binaries binary bound bounds constant end free gen general generals genconstrs gencons inf infinity \
    int integer integers lazy max maximise maximize maximum min minimise minimize minimum nan pwl pwlobj s.t. semi semis \
    sos st st. subject such user g.c.";

/// The name of each variable in the LP file that [`write_lp`](crate::write_lp) gives.
pub fn lp_names(model: &Model) -> Vec<String> {
    portable(model.variables().iter().map(|variable| variable.name.as_str()))
}

/// Each name as it is if it can stay, and else the nearest one that no other has.
pub(super) fn portable<'n>(names: impl Iterator<Item = &'n str> + Clone) -> Vec<String> {
    let mut taken: HashSet<String> = names.clone().filter(|name| nearest(name) == *name).map(str::to_owned).collect();
    let (mut kept, mut written) = (HashSet::new(), Vec::new());
    for (index, name) in names.enumerate() {
        let mut candidate = nearest(name);
        if candidate != name || !kept.insert(name) {
            while !taken.insert(candidate.clone()) {
                candidate += &format!("_{index}");
            }
        }
        written.push(candidate);
    }
    written
}

fn nearest(name: &str) -> String {
    let characters = name.chars().take(MAX_LENGTH).map(|character| match character {
        '[' => '(',
        ']' => ')',
        _ if character.is_ascii_alphanumeric() || "_.,()#".contains(character) => character,
        _ => '_',
    });
    let plain: String = characters.collect();
    let is_reserved = plain.len() <= 10 && RESERVED.split(' ').any(|word| word.eq_ignore_ascii_case(&plain));
    let starts_well = plain.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
    if starts_well && !is_reserved { plain } else { format!("_{plain}") }
}

/// The comment for a name that was replaced, unless the original would break its line.
pub(super) fn renaming_comment(written: &str, original: &str) -> Option<String> {
    let fits = !original.is_empty() && !original.contains(char::is_control);
    (written != original && fits).then(|| format!("{MARK}{written}{STANDS_FOR}`{original}`"))
}

pub(super) fn constant_comment(written: &str) -> String {
    format!("{MARK}{written}{STANDS_FOR}{CONSTANT}")
}

/// What the comments at the head of a file from bicut say.
#[derive(Default)]
pub(super) struct Originals<'t> {
    names: HashMap<&'t str, &'t str>,
    /// The variable that carries the objective's constant.
    pub constant: Option<&'t str>,
}

impl<'t> Originals<'t> {
    pub fn of(text: &'t str) -> Self {
        let mut originals = Self::default();
        let comments = text.lines().take_while(|line| line.trim().is_empty() || line.starts_with('\\'));
        for (written, meaning) in comments.filter_map(|line| line.strip_prefix(MARK)?.split_once(STANDS_FOR)) {
            match meaning.trim_end().strip_prefix('`').and_then(|rest| rest.strip_suffix('`')) {
                Some(original) => _ = originals.names.insert(written, original),
                None if meaning.trim_end() == CONSTANT => originals.constant = Some(written),
                None => {}
            }
        }
        originals
    }

    pub fn name(&self, written: &'t str) -> &'t str {
        self.names.get(written).unwrap_or(&written)
    }
}
