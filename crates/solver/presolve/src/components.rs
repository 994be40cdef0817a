//! The parts of a model that no row and no product joins.

use bicut_model::{Expression, Model, ModelBuilder, Quadratic, Sense, VarId, connected_parts};

/// One part, as a minimisation of its share of the cost, without the constant.
pub struct Component {
    /// The model.
    pub model: Model,
    /// The position of each of its variables in the whole.
    pub variables: Vec<usize>,
}

impl Component {
    /// Its share of the whole model's values.
    pub fn values_in(&self, whole: &[f64]) -> Vec<f64> {
        self.variables.iter().map(|&at| whole[at]).collect()
    }

    /// Puts its values among those of the whole model.
    pub fn put(&self, values: &[f64], whole: &mut [f64]) {
        self.variables.iter().zip(values).for_each(|(&at, &value)| whole[at] = value);
    }
}

fn variables_of<'m>(model: &'m Model, expression: &'m Expression) -> impl Iterator<Item = VarId> {
    let factors = expression.products.iter().flat_map(|(id, _)| <[VarId; 2]>::from(model.products()[id.index()]));
    expression.linear.iter().map(|term| term.0).chain(factors)
}

/// The parts that need branching, the smallest first, if there are several. All that is linear
/// and continuous goes with the last one.
pub fn components(model: &Model) -> Option<Vec<Component>> {
    let mut edges = model.products().to_vec();
    for row in model.rows() {
        let variables: Vec<VarId> = variables_of(model, &row.expression).collect();
        edges.extend(variables.iter().map(|&x| (variables[0], x)));
    }
    let degrees = model.product_degrees();
    let needs_branching = |x: &VarId| degrees[x.index()] > 0 || model.variables()[x.index()].integer;
    let parts = connected_parts(&edges).into_iter().map(|(variables, _)| variables);
    let mut parts: Vec<Vec<VarId>> = parts.filter(|variables| variables.iter().any(needs_branching)).collect();
    if parts.len() < 2 {
        return None;
    }
    parts.sort_by_key(Vec::len);
    let mut part_of = vec![parts.len() - 1; model.variables().len()];
    for (part, variables) in parts.iter().enumerate() {
        variables.iter().for_each(|x| part_of[x.index()] = part);
    }
    split(model, &part_of, parts.len())
}

fn split(model: &Model, part_of: &[usize], count: usize) -> Option<Vec<Component>> {
    let (mut builders, mut members) = (vec![ModelBuilder::default(); count], vec![Vec::new(); count]);
    let mut ids = Vec::new();
    for (index, (variable, &part)) in model.variables().iter().zip(part_of).enumerate() {
        let id = builders[part].add_variable(&variable.name, variable.bounds);
        builders[part].variable_mut(id).integer = variable.integer;
        members[part].push(index);
        ids.push(id);
    }
    // Adds each term to the sum that `place` names for its part.
    let distribute = |expression: &Expression, sums: &mut [Quadratic], place: fn(usize) -> usize| {
        for &(x, a) in &expression.linear {
            sums[place(part_of[x.index()])].add_linear(a, ids[x.index()]);
        }
        for &(id, a) in &expression.products {
            let (x, y) = model.products()[id.index()];
            sums[place(part_of[x.index()])].add_product(a, ids[x.index()], ids[y.index()]);
        }
    };
    for row in model.rows() {
        let part = variables_of(model, &row.expression).next().map_or(count - 1, |x| part_of[x.index()]);
        let mut sum = Quadratic::default();
        distribute(&row.expression, std::slice::from_mut(&mut sum), |_| 0);
        builders[part].add_row(&row.name, sum, row.bounds);
    }
    let mut costs = vec![Quadratic::default(); count];
    distribute(model.cost(), &mut costs, |part| part);
    let parts = builders.into_iter().zip(costs).zip(members).map(|((mut builder, cost), variables)| {
        builder.set_objective(Sense::Minimize, cost, 0.0);
        Some(Component { model: builder.build().ok()?.with_tolerance(model.tolerance()), variables })
    });
    parts.collect()
}
