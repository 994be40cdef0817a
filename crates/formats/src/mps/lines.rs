//! The lines of an MPS file: headers of sections, and fields.

use std::ops::Range;

use super::matrix::Convention;
use super::special::Special;
use crate::refusals;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Free,
    Fixed,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    Matrix(Convention),
    Special(Special),
    End,
    /// With the cause and the cure.
    Unsupported(&'static str),
}

const SECTIONS: &[(&[&str], Section)] = &[
    (&["NAME"], Section::Name),
    (&["OBJSENSE", "OBJSENS", "OBJSEN"], Section::Sense),
    (&["OBJNAME"], Section::ObjectiveName),
    (&["ROWS"], Section::Rows),
    (&["COLUMNS"], Section::Columns),
    (&["RHS"], Section::Rhs),
    (&["RANGES"], Section::Ranges),
    (&["BOUNDS"], Section::Bounds),
    (&["QUADOBJ", "QSECTION"], Section::Matrix(Convention::HalfOfTriangle)),
    (&["QMATRIX"], Section::Matrix(Convention::HalfOfFull)),
    (&["QCMATRIX"], Section::Matrix(Convention::Full)),
    (&["ENDATA"], Section::End),
    (&["SOS", "SETS"], Section::Special(Special::Sets)),
    (&["INDICATORS"], Section::Special(Special::Indicators)),
    (&["GENCONS"], Section::Special(Special::GeneralConstraints)),
    (&["PWLOBJ"], Section::Special(Special::PiecewiseObjective)),
    (&["PWLNAM"], Section::Special(Special::PiecewiseNames)),
    (&["PWLCON"], Section::Special(Special::PiecewisePoints)),
    (&["NLCONS"], Section::Unsupported(refusals::NONLINEAR)),
    (&["LAZYCONS"], Section::Unsupported(refusals::LAZY)),
    (&["USERCUTS"], Section::Unsupported(refusals::USER_CUTS)),
    (&["CSECTION"], Section::Unsupported("cone sections are not supported; write each cone as a quadratic row")),
    (&["SCENARIOS"], Section::Unsupported("scenarios are not supported; save each as a model of its own")),
];

const FIXED_FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];
/// No line that can be read has this many.
const TOO_MANY_FIELDS: usize = 7;

/// The section that a line opens, and the rest of the line. A header starts in the first column or stands alone.
pub fn header(line: &str) -> Option<(Section, &str)> {
    let (word, rest) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
    if line.starts_with(char::is_whitespace) && !rest.is_empty() && !word.eq_ignore_ascii_case("NAME") {
        return None;
    }
    let (_, section) = SECTIONS.iter().find(|(names, _)| names.iter().any(|name| name.eq_ignore_ascii_case(word)))?;
    Some((*section, rest.trim()))
}

/// The fields that are not blank.
pub fn fields(line: &str, layout: Layout) -> Vec<&str> {
    let is_in_place = |(position, character): (usize, char)| {
        character == ' ' || FIXED_FIELDS.iter().any(|field| field.contains(&position))
    };
    if layout == Layout::Free || !line.trim_end().chars().enumerate().all(is_in_place) {
        return line.split_whitespace().take(TOO_MANY_FIELDS).collect();
    }
    let offset = |position| line.char_indices().nth(position).map_or(line.len(), |(offset, _)| offset);
    let all = FIXED_FIELDS.iter().map(|field| line[offset(field.start)..offset(field.end)].trim());
    all.filter(|field| !field.is_empty()).collect()
}
