//! Finding zonotopes that are alike, and so lose little when joined. Any grouping would be sound
//! that keeps each member, and keeps groups apart.

use std::collections::BinaryHeap;

use crate::sets::Zonotope;

/// A zonotope's centre and oldest generators, in units: how its pattern has moved the start.
fn features(set: &Zonotope, units: &[f64]) -> Vec<f64> {
    let generators = (0..set.shared.count.min(units.len()))
        .flat_map(|index| (0..units.len()).map(move |row| set.shared.get(index, row)));
    set.center
        .iter()
        .copied()
        .chain(generators)
        .zip(units.iter().cycle())
        .map(|(entry, unit)| entry / unit)
        .collect()
}

struct Cluster {
    group: usize,
    members: Vec<(Vec<f64>, Zonotope)>,
    /// The feature that varies most, by how much, and its middle.
    widest: (usize, f64, f64),
}

impl Cluster {
    fn new(group: usize, members: Vec<(Vec<f64>, Zonotope)>) -> Cluster {
        let spread = |feature: usize| {
            let values = members.iter().map(|(features, _)| features[feature]);
            let (lo, hi) = values.fold((f64::MAX, f64::MIN), |(lo, hi), value| {
                (lo.min(value), hi.max(value))
            });
            (feature, hi - lo, 0.5 * (lo + hi))
        };
        let widest = (0..members[0].0.len())
            .map(spread)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default();
        Cluster {
            group,
            members,
            widest,
        }
    }
}

/// Cuts the widest of the groups in two until there are `wanted`. Each part comes with the index of
/// its group.
pub fn subdivide(
    groups: Vec<Vec<Zonotope>>,
    wanted: usize,
    units: &[f64],
) -> Vec<(usize, Vec<Zonotope>)> {
    let described = |group: Vec<Zonotope>| {
        group
            .into_iter()
            .map(|set| (features(&set, units), set))
            .collect()
    };
    let mut clusters: Vec<Cluster> = groups
        .into_iter()
        .map(described)
        .enumerate()
        .map(|(group, members)| Cluster::new(group, members))
        .collect();
    // Doubles that are not negative are ordered as their bits are.
    let rank = |index: usize, cluster: &Cluster| (cluster.widest.1.to_bits(), index);
    let mut queue: BinaryHeap<_> = clusters
        .iter()
        .enumerate()
        .map(|(index, cluster)| rank(index, cluster))
        .collect();
    while clusters.len() < wanted
        && let Some((_, index)) = queue.pop()
    {
        let Cluster {
            group,
            ref mut members,
            widest: (feature, _, middle),
        } = clusters[index];
        let (below, above): (Vec<_>, Vec<_>) = members
            .drain(..)
            .partition(|(features, _)| features[feature] < middle);
        if below.is_empty() || above.is_empty() {
            members.extend(below.into_iter().chain(above));
            continue;
        }
        clusters[index] = Cluster::new(group, below);
        clusters.push(Cluster::new(group, above));
        queue.extend([index, clusters.len() - 1].map(|index| rank(index, &clusters[index])));
    }
    clusters
        .into_iter()
        .map(|cluster| {
            (
                cluster.group,
                cluster.members.into_iter().map(|(_, set)| set).collect(),
            )
        })
        .collect()
}
