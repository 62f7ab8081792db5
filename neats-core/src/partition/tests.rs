use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

/// Every edge of the paper's graph, spelled out, with its weight.
fn graph(covers: &[(Cost, Vec<Range<usize>>)]) -> Vec<(Edge, i32)> {
    let mut edges = Vec::new();
    for (cover, (cost, fragments)) in covers.iter().enumerate() {
        for Range { start: origin, end } in fragments.iter().cloned() {
            let prefixes = (origin + 1..=end).map(|cut| (origin..cut, 0));
            let suffixes = (origin + 1..end).map(|cut| (cut..end, cost.suffix));
            for (range, extra) in prefixes.chain(suffixes) {
                let weight = range.len() as u32 * cost.per_value + cost.per_edge + extra;
                let edge = Edge {
                    cover,
                    origin,
                    range,
                };
                edges.push((edge, weight as i32));
            }
        }
    }
    edges
}

fn naive_distance(len: usize, graph: &mut [(Edge, i32)]) -> i32 {
    graph.sort_by_key(|(edge, _)| edge.range.start);
    let mut distance = vec![UNREACHED; len + 1];
    distance[0] = 0;
    for (Edge { range, .. }, weight) in graph {
        distance[range.end] = distance[range.end].min(distance[range.start] + *weight);
    }
    distance[len]
}

#[test]
fn the_path_is_a_shortest_one_of_the_whole_graph() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut suffixes = 0;
    for _ in 0..400 {
        let len = rng.random_range(1..200);
        let described: Vec<_> = (0..rng.random_range(1..20))
            .map(|cover| {
                let cost = Cost {
                    per_value: rng.random_range(0..8),
                    per_edge: rng.random_range(1..40),
                    suffix: rng.random_range(0..2) * 9,
                };
                let spacing = 2 + cost.per_value * cost.per_value * 2;
                let cuts = (0..=len).filter(|cut| cut % len == 0 || rng.random_ratio(1, spacing));
                let cuts = Vec::from_iter(cuts);
                // All covers but the first have holes.
                let fragments = cuts
                    .windows(2)
                    .filter(|_| cover == 0 || rng.random_ratio(3, 4));
                (cost, Vec::from_iter(fragments.map(|ends| ends[0]..ends[1])))
            })
            .collect();
        let covers: Vec<_> = described
            .iter()
            .map(|(cost, fragments)| {
                let mut cover = Cover::new(len, *cost);
                fragments
                    .iter()
                    .for_each(|fragment| cover.add(fragment.clone()));
                cover
            })
            .collect();

        let mut graph = graph(&described);
        let mut reached = 0;
        let mut total = 0;
        for step in shortest_path(len, &covers) {
            assert_eq!(step.range.start, reached);
            reached = step.range.end;
            suffixes += usize::from(step.origin < step.range.start);
            total += graph.iter().find(|(edge, _)| *edge == step).unwrap().1;
        }
        assert_eq!(reached, len);
        assert_eq!(total, naive_distance(len, &mut graph));
    }
    assert!(suffixes > 100, "only {suffixes} suffix edges were tested");
}
