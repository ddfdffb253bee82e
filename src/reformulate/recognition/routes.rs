//! Routes that are written as one row of stops for each vehicle, filled up with the depot, become one `circuit` through
//! all stops and a copy of the depot for each vehicle. A load rises along it. The rows go. It keeps every set of routes.

use itertools::Itertools;

use super::legs::{Fares, MOST_TRIALS, TRIAL_STEPS, add_circuit, holder, stretch_after};
use super::slots::{Slots, UNLIMITED};
use crate::model::{
    Condition, Constraint, Domain, Expression, IndexedList, Operator, Rank, Relation, Value, VariableId,
};
use crate::reformulate::draft::Draft;
use crate::reformulate::form::scope_of;
use crate::reformulate::lineage::Support;
use crate::reformulate::note::Remedy;
use crate::reformulate::row::{Row, constants, variables};

/// Slots that hold each stop once, and otherwise the depot.
#[derive(Clone)]
struct Fleet {
    members: Vec<VariableId>,
    /// In order, with the depot among them.
    items: Vec<Value>,
    depot: usize,
}

struct Load {
    /// By item.
    weights: Vec<Value>,
    /// By vehicle.
    capacities: Vec<Value>,
}

impl Load {
    fn largest_capacity(&self) -> Value {
        self.capacities.iter().copied().max().unwrap_or(0)
    }
}

/// Gives whether it applied.
pub fn routes(draft: &mut Draft) -> bool {
    let counted = (0..draft.items.len()).find_map(|position| Some((Fleet::of(draft, position)?, vec![position])));
    let found =
        counted.or_else(|| draft.items.iter().filter_map(|item| Fleet::of_counts(draft, &item.constraint)).next());
    found.is_some_and(|(fleet, positions)| fleet.replace(draft, positions).is_some())
}

impl Fleet {
    fn of(draft: &Draft, position: usize) -> Option<Self> {
        let Constraint::Cardinality { list, values, occurs, closed } = &draft.items[position].constraint else {
            return None;
        };
        let members = variables(list).filter(|members| members.iter().all_unique())?;
        let (items, counted) = (Self::items_of(draft, &members)?, constants(values)?);
        let is_stop = |item: &Value| {
            counted.iter().zip(occurs).any(|(value, count)| value == item && *count == Condition::equal_to(1))
        };
        let depot = items.iter().positions(|item| !is_stop(item)).exactly_one().ok()?;
        let count_of = |value: Value| {
            if value == items[depot] {
                (members.len() + 1) as Value - items.len() as Value
            } else {
                items.contains(&value).into()
            }
        };
        let is_met = |(&value, count): (&Value, &Condition)| {
            count.operand().is_none_or(|operand| matches!(operand, Expression::Constant(_)))
                && count.holds(count_of(value), &[]) == Some(true)
        };
        let is_implied = counted.iter().zip(occurs).all(is_met) && (!closed || counted.contains(&items[depot]));
        is_implied.then_some(Self { members, items, depot })
    }

    /// Of stops that differ, with the rows that ask for each of them once.
    fn of_counts(draft: &Draft, constraint: &Constraint) -> Option<(Self, Vec<usize>)> {
        let Constraint::AllDifferent { list, except } = constraint else { return None };
        let (&[depot], members) = (&except[..], variables(list)?.into_iter().sorted_unstable().collect_vec()) else {
            return None;
        };
        let items = Self::items_of(draft, &members)?;
        let stop_of = |(position, row): (usize, &Row)| {
            let is_count = row.form.others.is_empty()
                && row
                    .form
                    .terms
                    .iter()
                    .map(|term| (term.variable, term.weight))
                    .eq(members.iter().map(|&own| (own, 1)));
            let stop = row.form.terms.iter().map(|term| term.value).all_equal_value().ok()??;
            (is_count && row.low() == Some(1) && stop != depot).then_some((stop, position))
        };
        let (stops, positions): (Vec<_>, Vec<_>) = draft.rows().filter_map(stop_of).unzip();
        let has_all = items.iter().all(|item| *item == depot || stops.contains(item));
        has_all.then_some((Self { depot: items.binary_search(&depot).ok()?, members, items }, positions))
    }

    fn items_of(draft: &Draft, members: &[VariableId]) -> Option<Vec<Value>> {
        let all = draft.values_of(members.iter().copied());
        let is_small = all.size().saturating_pow(2).saturating_mul(members.len() as u64) <= MOST_TRIALS as u64;
        (is_small && all.size() > 3).then(|| all.values().collect())
    }

    fn replace(&self, draft: &mut Draft, counts: Vec<usize>) -> Option<()> {
        let is_within = |list: &[Expression]| {
            variables(list)
                .is_some_and(|own| own.iter().all_unique() && own.iter().all(|slot| self.members.contains(slot)))
        };
        let positions_of = |is_wanted: &dyn Fn(&Constraint) -> bool| {
            draft.items.iter().positions(|item| is_wanted(&item.constraint)).collect_vec()
        };
        let repeats = positions_of(
            &|own| matches!(own, Constraint::AllDifferent { list, except } if except.contains(&self.items[self.depot]) && is_within(list)),
        );
        let orders = positions_of(&|own| sorted_rows(own).is_some_and(|(rows, _)| is_within(&rows.concat())));
        let mut replaced = [counts, repeats, orders.clone()].concat();
        let skipped = replaced.iter().copied().chain(holder(draft)).collect_vec();
        let mut slots = Slots::new(draft, &self.members, &self.items, &skipped);
        let fares = Fares::of(draft, &slots)?;
        let rest = fares
            .rest
            .terms
            .iter()
            .map(|term| term.variable)
            .chain(fares.rest.others.iter().flat_map(|other| scope_of(&other.0)));
        if slots.times.is_some() || rest.into_iter().any(|variable| slots.is_local(variable)) {
            return None;
        }
        let mut lines = slots.lines()?;
        for line in &mut lines {
            if slots.try_items(&line[..2], &[self.items[self.depot], self.items[self.stops().next()?]])?.is_allowed {
                line.reverse();
            }
        }
        let is_descending = sort_lines(draft, &orders, &mut lines)?;
        let arcs = self.arcs(draft, &mut slots, &fares, &lines)?;
        let foreign = slots.foreign(draft, &skipped);
        let loads = self.loads(draft, &mut slots, &lines, &foreign)?;
        let is_sorted = !orders.is_empty();
        if is_sorted && loads.iter().any(|load| !load.capacities.iter().all_equal()) {
            return None;
        }
        replaced.extend(slots.absorbed.iter().chain(&foreign));
        let support = draft.support(replaced.iter().copied());

        let (fleet, rows, stop_count) = (self.clone(), lines.clone(), self.items.len() - 1);
        let successors = add_circuit(draft, &arcs, fares, &support, move |values| {
            (stop_count..)
                .zip(&rows)
                .flat_map(|(depot, row)| [depot].into_iter().chain(fleet.route(row, values)))
                .collect()
        })?;
        for load in &loads {
            self.add_load(draft, load, &lines, &successors, &support);
        }
        draft.note(Remedy::Circuit, &support);
        let (fleet, stops) = (self.clone(), self.stops().map(|rank| self.items[rank]).collect_vec());
        let place = |member: &VariableId| {
            lines.iter().enumerate().find_map(|(row, line)| Some((row, line.iter().position(|own| own == member)?)))
        };
        let (places, length): (Vec<_>, _) = (self.members.iter().map(place).collect::<Option<_>>()?, lines[0].len());
        slots.eliminate(draft, move |values| {
            let row = |depot: usize| {
                let route = stretch_after(depot, &successors, values, |node| node >= stop_count);
                route.into_iter().map(|node| stops[node]).pad_using(length, |_| fleet.items[fleet.depot]).collect_vec()
            };
            let mut rows = (stop_count..successors.len()).map(row).collect_vec();
            if is_sorted {
                rows.sort_unstable();
            }
            if is_descending {
                rows.reverse();
            }
            places.iter().map(|&(row, step)| rows[row][step]).collect()
        });
        draft.remove(replaced);
        Some(())
    }

    /// By node, the rank of its item.
    fn stops(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let depot = self.depot;
        (0..self.items.len()).filter(move |&rank| rank != depot)
    }

    /// The nodes in a row of a solution.
    fn route(&self, line: &[VariableId], values: &[Value]) -> Vec<usize> {
        let ranks = line.iter().map(|slot| self.items.partition_point(|&item| item < values[slot.index()]));
        ranks.filter(|&rank| rank != self.depot).map(|rank| rank - usize::from(rank > self.depot)).collect()
    }

    /// The prices between the nodes. `None` unless all slots are alike, and no stop may follow the depot in a row.
    fn arcs(
        &self,
        draft: &mut Draft,
        slots: &mut Slots,
        fares: &Fares,
        lines: &[Vec<VariableId>],
    ) -> Option<Vec<Vec<Option<Value>>>> {
        let prices = |line: &Vec<VariableId>| {
            line.iter().map(|&slot| slots.table(slot, fares.terms(&[slot]))).collect::<Option<Vec<_>>>()
        };
        let prices = lines.iter().map(prices).all_equal_value().ok()??;
        let [first, inner @ .., last] = &prices[..] else { return None };
        let legs_in = |pair: &[VariableId]| -> Option<Vec<Vec<Option<Value>>>> {
            draft.meter.spend(TRIAL_STEPS * self.items.len().pow(2));
            let terms = fares.terms(pair);
            let mut leg = |from: Value, to: Value| {
                if from == to && from != self.items[self.depot] {
                    return Some(None);
                }
                let demands = slots.try_items(pair, &[from, to]).filter(|demands| demands.difference == UNLIMITED)?;
                Some(demands.is_allowed.then_some(slots.sum(terms)?.constant))
            };
            self.items.iter().map(|&from| self.items.iter().map(|&to| leg(from, to)).collect()).collect()
        };
        let legs = lines.iter().flat_map(|line| line.windows(2)).map(legs_in).all_equal_value().ok()??;
        let is_regular = inner.iter().flatten().all(|&price| price == 0)
            && [Some(first[self.depot]), Some(last[self.depot]), legs[self.depot][self.depot]] == [Some(0); 3]
            && self.stops().all(|stop| legs[self.depot][stop].is_none() && legs[stop][self.depot] == Some(last[stop]));
        let nodes = self.stops().chain(std::iter::repeat_n(self.depot, lines.len())).enumerate().collect_vec();
        let price = |(node, from): (usize, usize), (other, to): (usize, usize)| match from {
            _ if node == other => None,
            _ if from == self.depot => Some(first[to]),
            _ => legs[from][to],
        };
        is_regular.then(|| nodes.iter().map(|&from| nodes.iter().map(|&to| price(from, to)).collect()).collect())
    }

    /// Those that every vehicle has, and the length of a row if that can matter. `None` if `foreign` says anything else.
    fn loads(
        &self,
        draft: &Draft,
        slots: &mut Slots,
        lines: &[Vec<VariableId>],
        foreign: &[usize],
    ) -> Option<Vec<Load>> {
        let mut by_line = vec![Vec::new(); lines.len()];
        for &position in foreign {
            let row =
                draft.items[position].row.as_ref().filter(|row| row.is_ceiling() && row.form.others.is_empty())?;
            let by_slot = row.form.terms.iter().copied().into_group_map_by(|term| slots.places(term.variable).to_vec());
            let has_all = |line: &Vec<VariableId>| {
                line.len() == by_slot.len() && line.iter().all(|&slot| by_slot.contains_key(&vec![slot]))
            };
            let line = lines.iter().position(has_all)?;
            let weights =
                lines[line].iter().map(|&slot| slots.table(slot, &by_slot[&vec![slot]])).all_equal_value().ok()??;
            let capacity = row.high()?;
            if weights[self.depot] != 0 || capacity < 0 || weights.iter().any(|&weight| weight < 0) {
                return None;
            }
            by_line[line].push((weights, capacity));
        }
        for own in &mut by_line {
            own.sort_unstable();
        }
        let mut kinds = by_line.iter().map(|own| own.iter().map(|load| load.0.clone()).collect_vec());
        let load =
            |(kind, weights): (usize, _)| Load { weights, capacities: by_line.iter().map(|own| own[kind].1).collect() };
        let mut loads = kinds.all_equal_value().ok()?.into_iter().enumerate().map(load).collect_vec();
        let length = lines[0].len();
        let overflows_first = |load: &Load| {
            self.stops().map(|stop| load.weights[stop]).k_smallest(length + 1).sum::<Value>() > load.largest_capacity()
        };
        if length < self.items.len() - 1 && !loads.iter().any(overflows_first) {
            loads.push(Load { weights: vec![1; self.items.len()], capacities: vec![length as Value; lines.len()] });
        }
        loads.iter().all(|load| load.weights.iter().all(|&weight| weight <= load.largest_capacity())).then_some(loads)
    }

    /// Each stop gets the load with which it is reached. A smaller vehicle sets out with what it lacks on board.
    fn add_load(
        &self,
        draft: &mut Draft,
        load: &Load,
        lines: &[Vec<VariableId>],
        successors: &[VariableId],
        support: &Support,
    ) {
        let (weights, capacity) = (self.stops().map(|stop| load.weights[stop]).collect_vec(), load.largest_capacity());
        let lacks = load.capacities.iter().map(|own| capacity - own).collect_vec();
        let (shared, name) = (
            std::sync::Arc::new((self.clone(), lines.to_vec(), weights.clone(), lacks.clone())),
            draft.variables.len(),
        );
        let load = |(node, weight): (usize, &Value)| {
            let shared = shared.clone();
            Expression::from(draft.introduce(
                format!("load{name}'[{node}]"),
                Domain::range(0, capacity - weight),
                support.clone(),
                move |values| {
                    let (fleet, lines, weights, lacks) = &*shared;
                    let mut routes = lines.iter().map(|line| fleet.route(line, values)).zip(lacks);
                    routes.find(|own| own.0.contains(&node)).map_or(0, |(route, lack)| {
                        lack + route.iter().take_while(|&&own| own != node).map(|&own| weights[own]).sum::<Value>()
                    })
                },
            ))
        };
        let loads = weights.iter().enumerate().map(load).pad_using(successors.len(), |_| capacity.into()).collect_vec();
        let list = IndexedList { items: loads.clone().into(), start: 0 };
        let leaving =
            loads.into_iter().zip(weights).map(|(load, own)| Expression::call(Operator::Add, [load, own.into()]));
        for (least, &successor) in leaving.chain(lacks.into_iter().map(Expression::from)).zip(successors) {
            if least == 0.into() {
                continue;
            }
            let condition = Condition::Compare(Relation::GreaterOrEqual, least);
            draft.add(
                Constraint::Element { list: list.clone(), index: Some(successor.into()), rank: Rank::Any, condition },
                Support::default(),
            );
        }
    }
}

/// The lists that it keeps in a weak order, and whether that falls.
fn sorted_rows(constraint: &Constraint) -> Option<(Vec<Vec<Expression>>, bool)> {
    let (rows, relation) = match constraint {
        Constraint::Ordered { list, lengths, relation } if lengths.is_empty() => {
            (list.iter().map(|item| vec![item.clone()]).collect(), relation)
        }
        Constraint::Lex { lists, relation } => (lists.clone(), relation),
        _ => return None,
    };
    matches!(relation, Relation::LessOrEqual | Relation::GreaterOrEqual)
        .then_some((rows, *relation == Relation::GreaterOrEqual))
}

/// Puts the lines in the order that the model sorts them in, and gives whether that falls. `None` if sorting whole
/// routes might not satisfy `orders`.
fn sort_lines(draft: &Draft, orders: &[usize], lines: &mut Vec<Vec<VariableId>>) -> Option<bool> {
    let Some(&position) = orders.iter().at_most_one().ok()? else { return Some(false) };
    let (rows, is_descending) = sorted_rows(&draft.items[position].constraint)?;
    let line = |row: &Vec<Expression>| {
        variables(row)
            .and_then(|start| lines.iter().find(|line| !start.is_empty() && line.starts_with(&start)))
            .cloned()
    };
    *lines = rows.iter().map(line).collect::<Option<Vec<_>>>().filter(|sorted| sorted.len() == lines.len())?;
    Some(is_descending)
}
