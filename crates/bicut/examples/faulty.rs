//! bicut with families that misbehave on purpose. The tests of limits, faults and checks run it.

use std::sync::Arc;
use std::time::Duration;

use bicut::model::{Domain, Form, Model, SeparableRow};
use bicut::{Context, Cut, CutFamily, Description, NotApplicable, Piece, Separator, Settings, Term};

struct Faulty(&'static str);

impl CutFamily for Faulty {
    fn describe(&self) -> Description {
        Description::new(self.0, "none", "every model with a bounded row")
    }

    fn prepare(&self, model: &Model, domain: &Domain, _: &Settings) -> Result<Box<dyn Separator>, NotApplicable> {
        let row = SeparableRow::all(model, domain, Form::Pure).into_iter().next();
        Ok(Box::new(Fault { name: self.0, row: row.ok_or_else(|| NotApplicable("no row".to_owned()))? }))
    }
}

struct Fault {
    name: &'static str,
    row: SeparableRow,
}

impl Separator for Fault {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        let first_at_least = |rhs| {
            vec![Cut::from_row(&self.row, vec![Term::new(self.row.blocks[0].support, [Piece::ZERO.x(1.0)])], rhs)]
        };
        // Faults come in the second round, so that a combined method has a bound to keep.
        match (self.name, context.round) {
            ("wrong", _) => return first_at_least(1.5),
            ("slightly-wrong", _) => return first_at_least(0.3),
            ("slow", 1) => {
                println!("families may print");
                std::thread::sleep(Duration::from_millis(100));
            }
            ("panics", 2) if std::env::var_os("MENDED").is_none() => panic!("on purpose"),
            ("aborts", 2) => std::process::abort(),
            ("hangs", 2) => std::thread::sleep(Duration::MAX),
            ("hogs", 2) => {
                std::hint::black_box(vec![1u8; 600 << 20]);
                std::thread::sleep(Duration::from_secs(1));
            }
            _ => {}
        }
        Vec::new()
    }
}

fn main() -> std::process::ExitCode {
    let mut families = bicut::families();
    for name in ["wrong", "slightly-wrong", "slow", "panics", "aborts", "hangs", "hogs"] {
        families.push(Arc::new(Faulty(name)));
    }
    bicut::main_with(families)
}
