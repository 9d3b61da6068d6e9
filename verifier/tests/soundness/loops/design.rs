//! Linear-quadratic controllers, so that random plants get sensible laws.

pub type Matrix = Vec<Vec<f64>>;

pub fn matrix(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Matrix {
    (0..rows)
        .map(|i| (0..columns).map(|j| entry(i, j)).collect())
        .collect()
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    matrix(a.len(), b[0].len(), |i, j| {
        (0..b.len()).map(|k| a[i][k] * b[k][j]).sum()
    })
}

fn transposed(a: &Matrix) -> Matrix {
    matrix(a[0].len(), a.len(), |i, j| a[j][i])
}

/// The gains `K` of `u = -K x` for `x' = A x + B u`, where `plant` is `A` beside `B`, and an input
/// costs `price` times as much as a state.
pub fn gains(plant: &Matrix, period: f64, price: f64) -> Matrix {
    let (states, width) = (plant.len(), plant[0].len());
    let unit = |i, j| f64::from(i == j);
    let rate = |i: usize, j: usize| plant.get(i).map_or(0.0, |row| row[j]);
    let short = matrix(width, width, |i, j| {
        unit(i, j) + rate(i, j) * period / 65536.0
    });
    let sampled = (0..16).fold(short, |power, _| product(&power, &power));
    let a = matrix(states, states, |i, j| sampled[i][j]);
    let b = matrix(width - states, states, |input, i| {
        sampled[i][states + input]
    });
    let mut cost = matrix(states, states, unit);
    let mut gains = Vec::new();
    for _ in 0..300 {
        // The Riccati step, one input at a time.
        for column in &b {
            let pull = product(&vec![column.clone()], &cost).remove(0);
            let total = price + pull.iter().zip(column).map(|(p, c)| p * c).sum::<f64>();
            cost = matrix(states, states, |i, j| {
                cost[i][j] - pull[i] * pull[j] / total
            });
        }
        let ahead = product(&cost, &a);
        gains = product(&b, &ahead);
        let next = product(&transposed(&a), &ahead);
        cost = matrix(states, states, |i, j| {
            unit(i, j) + next[i][j].midpoint(next[j][i])
        });
    }
    matrix(b.len(), states, |i, j| gains[i][j] / price)
}
