//! Every method against the definitions, on seeded random graphs.

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::clusters::{Limits, Partition, TightnessMeter, WeightedGraph, foretell};
use super::*;
use crate::budget::Budget;
use crate::generate;
use crate::model::random::{self, seeds};

fn random_graph(seed: u64, most_vertices: u32) -> PrimalGraph {
    let mut random = SmallRng::seed_from_u64(seed);
    let count = random.random_range(1..=most_vertices);
    let scopes = (0..random.random_range(0..4 * count)).map(|_| {
        let arity = if random.random_bool(0.9) { 2 } else { 3 };
        (0..arity).map(|_| random.random_range(0..count)).collect()
    });
    PrimalGraph::new(count as usize, scopes.collect_vec())
}

#[track_caller]
fn assert_valid(graph: &PrimalGraph, decomposition: &Decomposition) {
    let mut holders = vec![Vec::new(); graph.vertex_count()];
    let mut tops = vec![0; graph.vertex_count()];
    for (index, bag) in decomposition.bags.iter().enumerate() {
        assert!(bag.is_sorted_by(|a, b| a < b) && decomposition.parents[index].is_none_or(|parent| parent < index));
        bag.iter().for_each(|&vertex| holders[vertex as usize].push(bag));
        decomposition.own_vertices(index).iter().for_each(|&vertex| tops[vertex as usize] += 1);
    }
    assert!(tops.iter().all(|&count| count == 1), "the bags of a vertex are no subtree");
    for scope in graph.scopes() {
        assert!(
            holders[scope[0] as usize].iter().any(|bag| scope.iter().all(|vertex| bag.binary_search(vertex).is_ok()))
        );
    }
}

/// The least, over the orders of elimination, by dynamic programming on subsets.
fn brute_force_treewidth(graph: &PrimalGraph) -> usize {
    let count = graph.vertex_count();
    let masks = graph
        .vertices()
        .map(|vertex| graph.neighbours(vertex).map(|other| 1usize << other).sum::<usize>())
        .collect_vec();
    let mut widths = vec![0; 1 << count];
    for gone in 1..1usize << count {
        let last_is = |vertex: usize| {
            let (mut inside, mut reach) = (1 << vertex, masks[vertex]);
            while reach & gone & !inside != 0 {
                let next = (reach & gone & !inside).trailing_zeros();
                (inside, reach) = (inside | 1 << next, reach | masks[next as usize]);
            }
            usize::max(widths[gone ^ 1 << vertex], (reach & !gone).count_ones() as usize)
        };
        widths[gone] = (0..count).filter(|vertex| gone >> vertex & 1 == 1).map(last_is).min().unwrap();
    }
    widths[(1 << count) - 1]
}

#[test]
fn every_method_gives_a_valid_decomposition_whatever_its_effort() {
    for seed in seeds(150) {
        let graph = random_graph(seed, 40);
        assert_valid(&graph, &layers::decompose(&graph));
        for (method, effort) in Method::all().cartesian_product([0, 3000, u64::MAX]) {
            let (_, decomposition) = method.decompose(&graph, effort, &Budget::unlimited());
            assert_valid(&graph, &decomposition);
            let capped = decomposition.with_separators_up_to(2);
            assert_valid(&graph, &capped);
            assert!(capped.largest_separator() <= 2);
            if method.name().starts_with("bag-connected") {
                assert_eq!(disconnected_bags(&graph, &decomposition), [], "{method:?} on seed {seed}");
            }
        }
    }
}

#[test]
fn the_bounds_enclose_the_treewidth_and_then_meet() {
    for seed in seeds(200) {
        let (graph, budget) = (random_graph(seed, 13), Budget::unlimited());
        let truth = brute_force_treewidth(&graph);
        let mut check = |bounds: &Treewidth| {
            assert_valid(&graph, &bounds.decomposition);
            assert!(bounds.lower <= truth && truth <= bounds.upper(), "seed {seed}");
        };
        let mut bounds = Treewidth::first(&graph, &budget);
        check(&bounds);
        bounds.tighten(&graph, u64::MAX, &budget, seed, &mut check);
        assert_eq!((bounds.lower, bounds.upper()), (truth, truth), "seed {seed}");
    }
}

#[test]
fn exact_search_agrees_with_brute_force_at_every_width() {
    use super::treewidth::exact::{Verdict, decider};
    for graph in seeds(300).map(|seed| random_graph(seed, 13)).filter(|graph| graph.components().len() == 1) {
        let (truth, budget) = (brute_force_treewidth(&graph), Budget::unlimited());
        for width in truth.saturating_sub(1)..truth + 2 {
            match decider(&bits::Matrix::of(&graph), width).advance(&mut Effort::new(u64::MAX, &budget)) {
                Some(Verdict::Fits(bags)) => {
                    let decomposition = Decomposition::from_bags(graph.vertex_count(), bags);
                    assert_valid(&graph, &decomposition);
                    assert!(decomposition.width() <= width);
                }
                _ => assert!(width < truth),
            }
        }
    }
}

#[test]
fn a_wide_scope_on_a_long_path_stores_few_edges_and_is_exact() {
    let scopes = (0..20_000).map(|vertex| vec![vertex, vertex + 1]).chain([(0..10_000).collect()]);
    let (graph, budget) = (PrimalGraph::new(20_001, scopes), Budget::unlimited());
    let bounds = Treewidth::first(&graph, &budget);
    assert_valid(&graph, &bounds.decomposition);
    assert_eq!(
        (bounds.lower, bounds.upper(), graph.narrow_neighbours(5).len(), graph.degree(5)),
        (9999, 9999, 2, 9999)
    );
    assert_eq!(disconnected_bags(&graph, &bounds.decomposition), []);
}

#[test]
fn a_disconnected_bag_hurts_only_if_its_own_vertices_fall_apart() {
    let graph = PrimalGraph::new(6, (0..6).map(|vertex| vec![vertex, (vertex + 1) % 6]));
    let bags = vec![vec![0, 1, 3, 4], vec![1, 2, 3], vec![0, 4, 5]];
    let mut decomposition = Decomposition { bags, parents: vec![None, Some(0), Some(0)] };
    let expected = DisconnectedBag { bag: 0, parts: vec![vec![0, 1], vec![3, 4]], hurts_search: true };
    assert_eq!(disconnected_bags(&graph, &decomposition), [expected]);
    decomposition.bags = vec![vec![1, 2, 3], vec![1, 3, 4], vec![0, 1, 4, 5]];
    decomposition.parents[2] = Some(1);
    assert_eq!(disconnected_bags(&graph, &decomposition).iter().map(|bag| bag.hurts_search).collect_vec(), [false]);
}

#[test]
fn independent_sets_are_maximal_and_cutsets_leave_a_forest() {
    for seed in seeds(200) {
        let (graph, budget) = (random_graph(seed, 30), Budget::unlimited());
        for set in [clique_removal(&graph, &mut Effort::new(u64::MAX, &budget)).unwrap(), minimum_degree_set(&graph)] {
            assert!(
                graph.vertices().all(|v| set.contains(&v) != graph.neighbours(v).any(|other| set.contains(&other)))
            );
            let roles = IndependentSet::new(&graph, set).with_dangling_trees(&graph).roles;
            for (a, b) in graph.vertices().flat_map(|a| graph.neighbours(a).map(move |b| (a, b))) {
                let (first, second) = (roles[a as usize], roles[b as usize]);
                let is_tree_edge = first == Role::Dangling(b) || second == Role::Dangling(a);
                assert!(
                    is_tree_edge
                        || matches!(
                            (first, second),
                            (Role::Cutset, Role::Cutset | Role::Independent) | (Role::Independent, Role::Cutset)
                        )
                );
            }
        }
        let cutset = cycle_cutset(&graph);
        let rest =
            graph.scopes().map(|scope| scope.iter().copied().filter(|vertex| !cutset.contains(vertex)).collect());
        assert!(Treewidth::first(&PrimalGraph::new(graph.vertex_count(), rest), &budget).upper() <= 1);
    }
}

#[test]
fn tightness_is_exact_on_small_scopes() {
    for seed in seeds(100) {
        let mut model = random::mixed_model(seed);
        model.constraints.truncate(1);
        let all: u64 = model.variables.iter().map(|variable| variable.domain.size()).product();
        let tightness = TightnessMeter::new(&model, 1 << 20).measure(&model.constraints[0]);
        assert!(
            (tightness.share - (1.0 - random::solutions(&model).len() as f64 / all as f64)).abs() < 1e-9,
            "seed {seed}"
        );
    }
}

#[test]
fn foretell_finds_a_cluster_in_each_satellite_and_they_grow_into_a_partition() {
    for seed in 0..3 {
        let (model, budget) = (generate::Composed::default().generate(seed).unwrap(), Budget::unlimited());
        let mut effort = Effort::new(u64::MAX, &budget);
        let clusters = foretell(&WeightedGraph::new(&model, &mut effort), Limits::default(), &mut effort);
        let satellite = |vertex: &Vertex| vertex.checked_sub(25).map(|offset| offset / 8);
        let held =
            clusters.iter().filter_map(|cluster| cluster.variables.iter().map(satellite).all_equal_value().ok()?);
        assert_eq!(held.unique().count(), 10);
        let partition =
            Partition::grow(&PrimalGraph::of(&model), clusters.into_iter().map(|cluster| cluster.variables));
        assert_eq!(partition.clusters.concat().into_iter().sorted().collect_vec(), (0..105).collect_vec());
    }
}

#[test]
fn many_loose_links_do_not_pull_the_centre_into_a_satellite() {
    let mut class = generate::Composed { satellites: 1, links: 80, ..Default::default() };
    class.satellite.tightness = 0.65;
    for seed in 0..6 {
        let (model, budget) = (class.generate(seed).unwrap(), Budget::unlimited());
        let mut effort = Effort::new(u64::MAX, &budget);
        let clusters = foretell(&WeightedGraph::new(&model, &mut effort), Limits::default(), &mut effort);
        assert!(clusters[0].variables.iter().all(|&vertex| vertex >= 25), "seed {seed}");
    }
}

#[test]
fn the_constraints_that_close_cycles_leave_an_acyclic_cluster_graph() {
    let class = generate::Clustered { extra_links: 30, ..Default::default() };
    let mut model = class.generate(1).unwrap();
    let partition = Partition::grow(&PrimalGraph::of(&model), class.clusters());
    let closers = partition.contract(&model).closers;
    assert!(!closers.is_empty());
    closers.iter().rev().for_each(|closer| drop(model.constraints.remove(closer.index())));
    assert!(partition.contract(&model).is_acyclic());
}

#[test]
fn a_graph_goes_through_the_pace_formats() {
    let graph = pace::read_graph("c a path\np tw 3 2\n1 2\r\n2 3\n").unwrap();
    let bounds = Treewidth::first(&graph, &Budget::unlimited());
    assert_eq!(pace::decomposition_text(&bounds.decomposition, 3), "s td 2 2 3\nb 1 2 3\nb 2 1 2\n1 2\n");
    assert_eq!(pace::read_graph("p tw 3 1\n1 4\n").unwrap_err().span.start(), 9);
}
