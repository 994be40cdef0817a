//! The ten lines that start an NL file.

use std::ops::Range;

use super::tokens::{Encoding, Tokens};
use crate::limits::Counted;

pub struct Header {
    /// The words after the first letter: a count, and that many options.
    pub options: Vec<String>,
    /// Whether the writer takes suffixes in a solution.
    pub takes_suffixes: bool,
    pub variables: usize,
    pub rows: usize,
    pub objectives: usize,
    pub defined_variables: usize,
    /// The entries of all J segments, and those of the G segment.
    pub linear_terms: [usize; 2],
    /// The integer variables, which the file gives by their positions alone.
    pub integers: [Range<usize>; 4],
    pub binaries: Range<usize>,
}

impl Header {
    /// Leaves the tokens in the encoding of the segments.
    pub fn read(tokens: &mut Tokens<'_>) -> Result<Self, String> {
        let kind = tokens.letter()?;
        if kind != b'g' && kind != b'b' {
            return Err("an NL file starts with `g` or `b`".to_owned());
        }
        let options = std::iter::repeat_with(|| tokens.word().to_owned()).take_while(|word| !word.is_empty()).collect();
        tokens.end_line()?;
        let [variables, rows, objectives, _, _, logical_rows] = counts(tokens, 3)?;
        Counted::Variables.admit(variables)?;
        Counted::Rows.admit(rows)?;
        if objectives > 1 {
            return Err(format!("the model has {objectives} objectives; keep one"));
        }
        if logical_rows > 0 {
            return Err("logical constraints are not supported; state them with binary variables".to_owned());
        }
        counts::<6>(tokens, 2)?;
        counts::<2>(tokens, 2)?;
        let [in_rows, in_objective, in_both] = counts(tokens, 3)?;
        let [_, _, arithmetic, flags] = counts(tokens, 2)?;
        let [binary, other, of_both, of_rows, of_objective] = counts(tokens, 5)?;

        // Table 4 of Gay, Hooking your solver to AMPL: each group of variables ends with its integers.
        let nonlinear = in_rows.max(in_objective);
        let last = |group: Range<usize>, count: usize| {
            let fits = group.start + count <= group.end && group.end <= variables;
            fits.then(|| group.end - count..group.end).ok_or("the header's counts of variables do not add up")
        };
        let integers = [
            last(0..in_both, of_both)?,
            last(in_both..in_rows, of_rows)?,
            last(in_rows..nonlinear, of_objective)?,
            last(nonlinear..variables, binary + other)?,
        ];
        let linear_terms = counts(tokens, 2)?;
        counts::<2>(tokens, 2)?;
        let defined_variables = counts::<5>(tokens, 5)?.iter().sum();
        Counted::Variables.admit(defined_variables)?;
        tokens.encoding = match (kind, arithmetic) {
            (b'g', _) => Encoding::Text,
            (_, 0 | 1) => Encoding::LittleEndian,
            (_, 2) => Encoding::BigEndian,
            _ => return Err("the binary numbers are not IEEE's; write the file as text".to_owned()),
        };
        let binaries = variables - other - binary..variables - other;
        let takes_suffixes = flags & 1 == 1;
        Ok(Self {
            options,
            takes_suffixes,
            variables,
            rows,
            objectives,
            defined_variables,
            linear_terms,
            integers,
            binaries,
        })
    }
}

/// One line. The counts after the first `required` ones are zero if they are left out.
fn counts<const N: usize>(tokens: &mut Tokens<'_>, required: usize) -> Result<[usize; N], String> {
    let mut counts = [0; N];
    for (index, count) in counts.iter_mut().enumerate() {
        let word = tokens.word();
        if index < required || !word.is_empty() {
            *count = word.parse::<u32>().map_err(|_| format!("found `{word:.60}`, expected a count of the header"))?
                as usize;
        }
    }
    while !tokens.word().is_empty() {}
    tokens.end_line()?;
    Ok(counts)
}
