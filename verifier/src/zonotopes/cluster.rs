//! Finding zonotopes that are alike, and so lose little when joined. Any grouping would be sound.

use super::zonotope::Zonotope;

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
    while clusters.len() < wanted {
        let widest = (0..clusters.len())
            .max_by(|&a, &b| clusters[a].widest.1.total_cmp(&clusters[b].widest.1))
            .unwrap_or(0);
        let Cluster {
            group,
            members,
            widest: (feature, _, middle),
        } = clusters.swap_remove(widest);
        let (below, above): (Vec<_>, Vec<_>) = members
            .into_iter()
            .partition(|(features, _)| features[feature] < middle);
        let undivided = below.is_empty() || above.is_empty();
        clusters.extend(
            [below, above]
                .into_iter()
                .filter(|part| !part.is_empty())
                .map(|part| Cluster::new(group, part)),
        );
        if undivided {
            break;
        }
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
