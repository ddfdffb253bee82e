//! Every method against the definitions, on seeded random graphs.

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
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
        for &vertex in bag {
            holders[vertex as usize].push(bag);
        }
        for &vertex in &decomposition.own_vertices(index) {
            tops[vertex as usize] += 1;
        }
    }
    assert!(tops.iter().all(|&count| count == 1), "the bags of a vertex are no subtree");
    for scope in graph.scopes() {
        assert!(
            holders[scope[0] as usize].iter().any(|bag| scope.iter().all(|vertex| bag.binary_search(vertex).is_ok()))
        );
    }
}

fn brute_force_treewidth(graph: &PrimalGraph) -> usize {
    brute_force_width(graph, |bag| bag.count_ones() as usize - 1)
}

/// The least, over the orders of elimination, of the greatest cost of a bag, by dynamic programming on subsets.
fn brute_force_width(graph: &PrimalGraph, cost: impl Fn(usize) -> usize) -> usize {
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
                inside |= 1 << next;
                reach |= masks[next as usize];
            }
            usize::max(widths[gone ^ 1 << vertex], cost(reach & !gone | 1 << vertex))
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

fn brute_force_hypertree_width(graph: &PrimalGraph) -> usize {
    let scopes = graph.scopes().map(|scope| scope.iter().map(|vertex| 1usize << vertex).sum::<usize>());
    let masks = scopes.chain(graph.vertices().map(|vertex| 1 << vertex)).collect_vec();
    let mut covers = vec![0; 1 << graph.vertex_count()];
    for bag in 1..covers.len() {
        covers[bag] = 1 + masks.iter().filter(|&mask| mask & bag != 0).map(|mask| covers[bag & !mask]).min().unwrap();
    }
    brute_force_width(graph, |bag| covers[bag])
}

#[test]
fn hypertree_decompositions_are_valid_and_their_bounds_enclose_the_width_and_then_meet() {
    let mut widths = Vec::new();
    for seed in seeds(300) {
        let (mut random, budget) = (SmallRng::seed_from_u64(seed), Budget::unlimited());
        let (count, widest) = (random.random_range(1..=11), random.random_range(2..=5));
        let scopes = (0..random.random_range(0..3 * count))
            .map(|_| (0..random.random_range(2..=widest)).map(|_| random.random_range(0..count)).collect());
        let graph = PrimalGraph::new(count as usize, scopes.collect_vec());
        let truth = brute_force_hypertree_width(&graph);
        let check = |bounds: &Hypertree| {
            assert_valid(&graph, &bounds.decomposition);
            assert_eq!(bounds.covers.len(), bounds.decomposition.bags.len());
            for (bag, cover) in bounds.decomposition.bags.iter().zip(&bounds.covers) {
                let is_held = |vertex| cover.iter().any(|&number| graph.scope(number as usize).contains(vertex));
                assert!(bag.len() == 1 || bag.iter().all(is_held), "seed {seed}");
            }
            assert!(bounds.lower <= truth && truth <= bounds.upper(), "seed {seed}");
        };
        let mut treewidth = Treewidth::first(&graph, &budget);
        let mut bounds = Hypertree::first(&graph, &treewidth, &mut Effort::new(0, &budget));
        check(&bounds);
        if seed % 2 == 0 {
            treewidth.tighten(&graph, u64::MAX, &budget, seed, &mut |_| {});
            bounds.follow(&graph, &treewidth, &mut Effort::new(u64::MAX, &budget));
        }
        for effort in [0, 20_000, u64::MAX] {
            bounds.tighten(&graph, seed, &mut Effort::new(effort, &budget));
            check(&bounds);
        }
        assert!(bounds.is_exact(), "seed {seed}");
        widths.push(truth);
    }
    assert!((1..=3).all(|width| widths.contains(&width)));
}

/// Its vertices are numbered at random.
fn shuffled_grid(rows: u32, columns: u32) -> PrimalGraph {
    let mut names = (0..rows * columns).collect_vec();
    names.shuffle(&mut SmallRng::seed_from_u64(0));
    let across = (0..rows * columns).filter(|cell| cell % columns > 0).map(|cell| [cell - 1, cell]);
    let down = (columns..rows * columns).map(|cell| [cell - columns, cell]);
    PrimalGraph::new(names.len(), across.chain(down).map(|ends| ends.map(|end| names[end as usize]).to_vec()))
}

#[test]
fn sweeps_and_dissections_are_valid_and_keep_to_the_width_asked_for() {
    for seed in seeds(40) {
        let (graph, budget) = (random_graph(seed, 400), Budget::unlimited());
        let dissect = |width| dissection::narrower_than(&graph, width, seed, &mut Effort::new(u64::MAX, &budget));
        for method in [&dissect as &dyn Fn(usize) -> _, &|width| sweep::narrower_than(&graph, width)] {
            let decomposition = method(usize::MAX).unwrap();
            assert_valid(&graph, &decomposition);
            assert_eq!(method(decomposition.width()), None);
        }
    }
}

#[test]
fn dissection_cuts_a_strip_across() {
    let (graph, budget) = (shuffled_grid(10, 300), Budget::unlimited());
    let decomposition = dissection::narrower_than(&graph, 31, 0, &mut Effort::new(u64::MAX, &budget)).unwrap();
    assert_valid(&graph, &decomposition);
}

#[test]
fn a_grid_too_large_for_a_matrix_gets_within_one_of_its_width_and_a_real_lower_bound() {
    let (graph, budget) = (shuffled_grid(40, 220), Budget::unlimited());
    let mut bounds = Treewidth::first(&graph, &budget);
    bounds.tighten(&graph, 60_000_000, &budget, 0, &mut |_| {});
    assert_valid(&graph, &bounds.decomposition);
    assert!((4..=40).contains(&bounds.lower) && bounds.upper() <= 41, "{}–{}", bounds.lower, bounds.upper());
}

#[test]
fn the_cut_constraint_parts_the_most_pairs() {
    for seed in seeds(300) {
        let mut random = SmallRng::seed_from_u64(seed);
        let scope = |_| (0..random.random_range(1..4)).map(|_| random.random_range(0..14)).sorted().dedup().collect();
        let scopes: Vec<Vec<Vertex>> = (0..12).map(scope).collect();
        let parted = |dropped: usize| {
            let kept = scopes.iter().enumerate().filter(|(index, _)| *index != dropped).map(|(_, scope)| scope.clone());
            let pieces = pieces(&PrimalGraph::new(14, kept));
            let touched = pieces.iter().filter(|piece| piece.iter().any(|vertex| scopes[dropped].contains(vertex)));
            touched.array_combinations().map(|[first, second]| first.len() * second.len()).sum::<usize>()
        };
        let found = best_cut_constraint(14, &scopes).map_or(0, |id| parted(id.index()));
        assert_eq!(Some(found), (0..scopes.len()).map(parted).max(), "seed {seed}");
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
fn the_papers_stop_rule_finds_one_satellite_and_no_more() {
    let mut class = crate::generate::Composed { satellites: 1, links: 2, ..Default::default() };
    class.satellite.tightness = 0.65;
    let budget = Budget::unlimited();
    for seed in 0..5 {
        let graph = WeightedGraph::new(&class.generate(seed).unwrap(), &mut Effort::new(u64::MAX, &budget));
        let found = |limits| foretell(&graph, limits, &mut Effort::new(u64::MAX, &budget));
        let papers = found(Limits { stops_at_first_failure: true, trims: false, ..Limits::default() });
        assert!(papers.len() == 1 && papers[0].variables[0] >= 25 && found(Limits::default()).len() > 1, "{papers:?}");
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
    for closer in closers.iter().rev() {
        drop(model.constraints.remove(closer.index()));
    }
    assert!(partition.contract(&model).is_acyclic());
}

#[test]
fn a_graph_goes_through_the_pace_formats() {
    let graph = pace::read_graph("c a path\np tw 3 2\n1 2\r\n2 3\n").unwrap();
    let bounds = Treewidth::first(&graph, &Budget::unlimited());
    assert_eq!(pace::decomposition_text(&bounds.decomposition, 3), "s td 2 2 3\nb 1 2 3\nb 2 1 2\n1 2\n");
    assert_eq!(pace::read_graph("p tw 3 1\n1 4\n").unwrap_err().span.start(), 9);
}
