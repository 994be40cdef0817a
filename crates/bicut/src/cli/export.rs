//! `bicut export`.

use std::time::Instant;

use bicut_external::{Extended, keep_binding, make_linear, with_cuts};
use bicut_formats::{InputError, ModelWriter};
use bicut_records::write_atomically;
use bicut_runner::Program;

use super::arguments::ExportArguments;
use super::single_model::time_limit;
use super::{Error, Outcome, say, tell};

/// The cut loop's share of the time limit, if its cuts are then to be made linear.
const LOOP_SHARE: f64 = 0.75;
/// This multiple of the time that a model took to read is kept back for writing it.
const WRITING_OVER_READING: u32 = 4;

pub fn export(arguments: &ExportArguments, program: &Program) -> Result<Outcome, Error> {
    let (input, out, start) = (&arguments.model, &arguments.out, Instant::now());
    let method = input.method(&arguments.method, arguments.time_limit, program)?;
    bicut_external::check_exportable(&method).map_err(Error::refused)?;
    let writer = ModelWriter::for_path(out)?;
    if out.canonicalize().is_ok_and(|out| input.file.canonicalize().is_ok_and(|file| file == out)) {
        return Err(InputError::new("is the input and would be replaced; use another --out").in_file(out).into());
    }
    let model = input.read()?;
    let time = time_limit(&method).saturating_sub(WRITING_OVER_READING * start.elapsed());
    let loop_share = if arguments.linear || arguments.binding { LOOP_SHARE } else { 1.0 };
    let mut result = input.relax(&model, &method, start + time.mul_f64(loop_share), false)?;
    if result.status.is_failure() {
        return Ok(Outcome::Failed);
    }
    let found = result.cuts.len();
    if arguments.binding {
        keep_binding(&model, &mut result, start + time);
    } else if arguments.linear {
        make_linear(&model, &mut result, start + time);
    }
    let Extended { model: extended, left_out } =
        with_cuts(&model, &result.cuts).map_err(|error| InputError::new(error.to_string()).in_file(&input.file))?;
    if left_out > 0 {
        tell(format!("warning: {left_out} cuts are left out, since their numbers would pass 1e15"));
    }
    write_atomically(out, &writer.bytes(&extended))?;
    let seconds = start.elapsed().as_secs_f64();
    say(format!("wrote the model with {} cuts to {} in {seconds:.3} s", result.cuts.len() - left_out, out.display()));
    if let Some(bound) = result.bound().filter(|_| arguments.binding) {
        let rows = extended.rows().len() - model.rows().len();
        say(format!("rows     {rows}, for {found} cuts; the others are bounds, or were not needed"));
        say(format!("bound    {}", model.sense().sign() * bound + 0.0));
    }
    Ok(Outcome::Done)
}
