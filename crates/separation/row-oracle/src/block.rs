//! The points of one block that can be part of a minimum.

use bicut_model::Block;
use bicut_separation::Piece;

/// The activity and the coordinates (x, y) of each corner of a block.
pub fn corners(block: &Block) -> impl Iterator<Item = (f64, [f64; 2])> + '_ {
    let all = [[0.0, 1.0], [1.0, 1.0], [0.0, 0.0], [1.0, 0.0]].into_iter();
    let count = if block.support.y.is_some() { 4 } else { 2 };
    all.take(count).map(|[x, y]| (block.xy * x * y + block.x * x + block.y * y, [x, y]))
}

/// The least value of a piece where the block's activity equals `level`, and the point (x, y) that
/// has it. The piece may hold √(xy) only if the block is a pure product, which makes the root constant.
pub fn least_at_level(block: &Block, piece: &Piece, level: f64) -> Option<(f64, [f64; 2])> {
    let mut best: Option<(f64, [f64; 2])> = None;
    let mut consider = |x: f64, y: f64| {
        if (0.0..=1.0).contains(&x) && (0.0..=1.0).contains(&y) {
            let value = piece.value([x, y, x * y]);
            best = best.filter(|best| best.0 <= value).or(Some((value, [x, y])));
        }
    };
    let (a, b, c) = (block.xy, block.x, block.y);
    let x_at = |y: f64| (level - c * y) / (a * y + b);
    let y_at = |x: f64| (level - b * x) / (a * x + c);
    let x_is_continuous = !block.support.x.binary;
    if x_is_continuous {
        consider(x_at(1.0), 1.0);
    }
    let Some((second, _)) = block.support.y else { return best };
    if x_is_continuous {
        consider(x_at(0.0), 0.0);
    }
    if !second.binary {
        consider(0.0, y_at(0.0));
        consider(1.0, y_at(1.0));
    }
    if x_is_continuous && !second.binary {
        // On the hyperbola (a x + c)(a y + b) = k the piece is p x + q y plus a constant.
        let (k, p, q) = (a * level + b * c, a * piece.x - piece.xy * b, a * piece.y - piece.xy * c);
        let shifted_x = (k * q / p).sqrt();
        if shifted_x > 0.0 {
            for shifted_x in [shifted_x, -shifted_x] {
                // Whichever coordinate is the better conditioned gives the accurate point.
                let (x, y) = ((shifted_x - c) / a, (k / shifted_x - b) / a);
                consider(x, y_at(x));
                consider(x_at(y), y);
            }
        }
    }
    best
}
