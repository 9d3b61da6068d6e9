//! Path data whose size follows the picture's pixels, however much data is behind it.

use std::fmt::Write;

/// A rectangle in pixels: its range across, and its range down.
pub type Patch = [[f64; 2]; 2];

/// The union of rectangles, snapped to whole pixels, as few rectangles that do not overlap.
pub fn union(patches: impl Iterator<Item = Patch>) -> String {
    let snap = |[a, b]: [f64; 2]| {
        let (low, high) = (a.min(b).round() as i32, a.max(b).round() as i32);
        [low, high.max(low + 1)]
    };
    let patches: Vec<[[i32; 2]; 2]> = patches.map(|patch| patch.map(snap)).collect();
    let [xs, ys] = [0, 1].map(|axis| {
        let mut edges: Vec<i32> = patches.iter().flat_map(|patch| patch[axis]).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    });

    // Each corner adds or takes one, so that sums down and across count the covering patches.
    let mut corners = vec![0i32; xs.len() * ys.len()];
    for [across, down] in &patches {
        let [left, right] = across.map(|x| xs.partition_point(|&edge| edge < x));
        let [top, bottom] = down.map(|y| ys.partition_point(|&edge| edge < y) * xs.len());
        corners[top + left] += 1;
        corners[top + right] -= 1;
        corners[bottom + left] -= 1;
        corners[bottom + right] += 1;
    }

    let mut data = String::new();
    let mut columns = vec![0; xs.len()];
    // The stretches covered in the row above, each with the height at which it began.
    let mut open: Vec<([i32; 2], i32)> = Vec::new();
    for (row, &y) in ys.iter().enumerate() {
        let (mut stretches, mut cover, mut left) = (Vec::new(), 0, 0);
        for (column, &x) in xs.iter().enumerate() {
            columns[column] += corners[row * xs.len() + column];
            match (cover, cover + columns[column]) {
                (0, 1..) => left = x,
                (1.., 0) => stretches.push(([left, x], y)),
                _ => {}
            }
            cover += columns[column];
        }
        for ([left, right], top) in open {
            match stretches.binary_search_by_key(&[left, right], |&(stretch, _)| stretch) {
                Ok(same) => stretches[same].1 = top,
                Err(_) => _ = write!(data, "M{left} {top}H{right}V{y}H{left}z"),
            }
        }
        open = stretches;
    }
    data
}

/// A line through points, leaving out those that move it by under half a pixel.
pub fn polyline(points: impl Iterator<Item = [f64; 2]>) -> String {
    let mut data = String::new();
    let mut last: Option<[f64; 2]> = None;
    for [x, y] in points {
        let command = match last {
            None => 'M',
            Some([a, b]) if (x - a).abs().max((y - b).abs()) < 0.5 => continue,
            Some(_) => 'L',
        };
        _ = write!(data, "{command}{x:.1} {y:.1}");
        last = Some([x, y]);
    }
    data
}

/// A line through points that go from left to right. In each column of pixels only the first,
/// the last and the extremes are visible.
pub fn graph(points: &[[f64; 2]]) -> String {
    let columns = points.chunk_by(|a, b| a[0].floor() == b[0].floor());
    polyline(columns.flat_map(|column| {
        let by_height = |a: &usize, b: &usize| column[*a][1].total_cmp(&column[*b][1]);
        let highest = (0..column.len()).min_by(by_height).unwrap_or(0);
        let lowest = (0..column.len()).max_by(by_height).unwrap_or(0);
        let mut kept = [0, highest, lowest, column.len() - 1];
        kept.sort_unstable();
        kept.map(|index| column[index])
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_cells_of_one_square_are_one_rectangle() {
        let side = |index: i32| [index, index + 1].map(|edge| f64::from(edge) / 2.5);
        let cells = (0..1_000_000).map(|cell| [side(cell / 1000), side(cell % 1000)]);
        assert_eq!(union(cells), "M0 0H401V401H0z");
    }

    #[test]
    fn a_union_keeps_its_holes() {
        let (all, low, high) = ([0.0, 9.0], [0.0, 3.0], [6.0, 9.0]);
        let frame = [[all, low], [all, high], [low, all], [high, all]];
        let expected = "M0 0H9V3H0zM0 3H3V6H0zM6 3H9V6H6zM0 6H9V9H0z";
        assert_eq!(union(frame.into_iter()), expected);
    }

    #[test]
    fn a_thinned_graph_keeps_its_spike() {
        let mut points: Vec<_> = (0..100_000).map(|i| [f64::from(i) / 1e3, 50.0]).collect();
        points[41_234][1] = 7.0;
        let data = graph(&points);
        assert!(data.contains("L41.2 7.0") && data.len() < 3000, "{data}");
    }
}
