//! What the LP and MPS readers both say of the sections that they refuse.

pub const OBJECTIVES: &str = "several objectives are not supported; keep one";
pub const LAZY: &str = "lazy constraints are not supported; list them with the other rows";
pub const USER_CUTS: &str = "user cuts are not supported; list them with the other rows, or remove them";
pub const NONLINEAR: &str =
    "Gurobi's nonlinear constraints are not supported; write them with products, or save the model as an NL file";
