//! What the rows of a matrix hold: loads against the limits that sums put on them, padding, and routes.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::bins::{Bin, Bins, Content};
use super::scene::Scene;
use super::schedule::upper_limit;
use super::tour::{Stop, Tour};
use super::{Gallery, Heading, Item, MOST_OF_A_KIND, Picture};
use crate::model::{Condition, Constraint, ConstraintId, Expression, Operator, Relation, Value, VariableId, weighted};
use crate::reader::Declaration;
use crate::report::figures::measure;
use crate::report::labels::Place;

const MOST_ROWS: usize = 200;
const MOST_ROUTES: usize = 40;

/// Its height and its width, if it is a matrix of the author's with no holes.
fn matrix_size(array: &Declaration) -> Option<[usize; 2]> {
    let size = <[usize; 2]>::try_from(&array.dimensions[..]).ok()?;
    (size[0] > 1 && size[1] > 1 && array.variables().len() == array.cell_count()).then_some(size)
}

/// The matrix whose whole row or column `scope` is, with that word and its index.
fn line_of<'a>(scene: &Scene<'a>, scope: &[VariableId]) -> Option<(&'a Declaration, &'static str, usize)> {
    let array = scene.reading.declarations.of(*scope.first()?);
    let ([height, width], first) = (matrix_size(array)?, array.cell(0)?.index());
    let positions = || scope.iter().map(|variable| variable.index() - first);
    let start = positions().next()?;
    if start % width == 0 && positions().eq(start..start + width) {
        return Some((array, "row", start / width));
    }
    (start < width && positions().eq((start..height * width).step_by(width))).then_some((array, "column", start))
}

/// One picture for the sums or counts that one rule puts on the rows, or the columns, of one matrix.
pub fn add_loads(scene: &Scene, gallery: &mut Gallery) {
    let Some(solution) = scene.solution else { return };
    let indexes = looked_up(scene);
    let cell_behind = |variable| indexes.get(&variable).copied().unwrap_or(variable);
    let mut families = IndexMap::<_, Vec<(ConstraintId, Bin)>>::new();
    for id in scene.model.constraint_ids() {
        let constraint = scene.model.constraint(id);
        let terms = match constraint {
            Constraint::Sum(sum) => weighted(&sum.list, &sum.coefficients),
            Constraint::Count { list, .. } => list.clone(),
            _ => continue,
        };
        let mut scope = Vec::new();
        for term in &terms {
            term.for_each_variable(&mut |variable| scope.push(cell_behind(variable)));
        }
        scope = scope.into_iter().sorted_unstable().dedup().collect();
        let Some((array, noun, number)) = line_of(scene, &scope) else { continue };
        let Some((load, limit)) = measure(constraint, solution).map(|(load, own)| (load, upper_limit(scene, own)))
        else {
            continue;
        };
        // "At most one" is no load.
        if limit.is_none_or(|limit| limit <= 1) || number >= MOST_ROWS {
            continue;
        }
        let contents = if matches!(constraint, Constraint::Sum(_)) {
            contents(scene, id, &terms, &cell_behind)
        } else {
            Vec::new()
        };
        let bin = Bin { number: number as Value, load, limit, contents };
        // A row that a family has already begins the next.
        let is_free = |turn: &usize| {
            families.get(&(&array.name, noun, *turn)).is_none_or(|all| all.iter().all(|own| own.1.number != bin.number))
        };
        if let Some(turn) = (0..MOST_OF_A_KIND).find(is_free) {
            families.entry((&array.name, noun, turn)).or_default().push((id, bin));
        }
    }
    let mut drawn = families.into_iter().filter(|(_, members)| members.len() > 1);
    for ((name, noun, _), members) in drawn.by_ref().take(MOST_OF_A_KIND) {
        let heading = Heading { title: format!("the {noun}s of {name}"), ..scene.heading(members[0].0) };
        let bins = members.into_iter().map(|(_, bin)| bin).sorted_by_key(|bin| bin.number).collect();
        gallery.pictures.push(Picture::Bins(Bins { heading, noun, bins }));
    }
    gallery.leave_out(drawn.count(), "more picture of loads");
}

/// pycsp3 writes `weight[x]` as a variable of its own. This gives the `x` of each.
fn looked_up(scene: &Scene) -> FxHashMap<VariableId, VariableId> {
    let pair = |constraint: &Constraint| match constraint {
        Constraint::Element {
            index: Some(Expression::Variable(index)),
            condition: Condition::Compare(Relation::Equal, Expression::Variable(own)),
            ..
        } if scene.reading.declarations.is_auxiliary(*own) => Some((*own, *index)),
        _ => None,
    };
    scene.model.constraints.iter().filter_map(pair).collect()
}

fn contents(
    scene: &Scene,
    owner: ConstraintId,
    terms: &[Expression],
    cell_behind: &dyn Fn(VariableId) -> VariableId,
) -> Vec<Content> {
    let content = |(colour, term): (usize, &Expression)| {
        let size = scene.value(term).filter(|&size| size > 0)?;
        let cell = match term {
            Expression::Call(Operator::Mul, factors) => {
                factors.iter().find(|own| matches!(own, Expression::Variable(_)))
            }
            _ => None,
        };
        let item = match cell.unwrap_or(term) {
            Expression::Variable(own) => scene.item(&cell_behind(*own).into(), owner),
            other => scene.item(other, owner),
        };
        Some(Content { item, size, colour })
    };
    terms.iter().enumerate().filter_map(content).collect()
}

/// The value that only fills rows up: it is the least, and comes after all the others of its row, or starts every row.
pub fn padding(scene: &Scene, array: &Declaration) -> Option<Value> {
    let ([height, width], solution) = (matrix_size(array)?, scene.solution?);
    let cells = &solution[array.cell(0)?.index()..][..height * width];
    let least = *cells.iter().min()?;
    let skipped = usize::from(cells.chunks(width).all(|row| row[0] == least));
    let is_padded = |row: &[Value]| row[skipped..].iter().skip_while(|&&cell| cell != least).all(|&cell| cell == least);
    let (count, kinds) = (cells.iter().filter(|&&cell| cell == least).count(), cells.iter().unique().count());
    (least <= 0 && kinds > 3 && count >= height.max(cells.len() / 8) && cells.chunks(width).all(is_padded))
        .then_some(least)
}

/// A padded matrix that has each of the next numbers once, and whose cells look something up, lists each vehicle's stops.
pub fn add_routes(scene: &Scene, gallery: &mut Gallery) {
    let Some(solution) = scene.solution else { return };
    for array in scene.reading.declarations.own() {
        let (Some(depot), Some([_, width])) = (padding(scene, array), matrix_size(array)) else { continue };
        let is_stop = |cell: &VariableId| solution[cell.index()] != depot;
        let nodes =
            array.variables().filter(is_stop).map(|cell| solution[cell.index()]).sorted_unstable().collect_vec();
        let is_own = |term: &Expression| matches!(term, Expression::Variable(own) if scene.reading.declarations.of(*own).name == array.name);
        let looks_up = |constraint: &Constraint| match constraint {
            Constraint::Element { index, .. } => index.iter().any(is_own),
            Constraint::ElementMatrix { index, .. } => index.iter().any(is_own),
            Constraint::Extension { list, .. } => list.iter().any(is_own),
            _ => false,
        };
        if !nodes.iter().copied().eq((depot + 1..).take(nodes.len())) || !scene.model.constraints.iter().any(looks_up) {
            continue;
        }
        let Place { line, column, .. } = Place::new(scene.reading, String::new(), array.name_span);
        let home = Item { name: "the depot".to_owned(), line, column, is_expression: true, ..Item::default() };
        let route = |(row, cells): (usize, Vec<VariableId>)| {
            let stops = cells.iter().filter(|cell| is_stop(cell));
            let stops = stops.map(|&cell| Stop { node: solution[cell.index()], item: scene.variable_item(cell) });
            let stops = [Stop { node: depot, item: home.clone() }].into_iter().chain(stops).collect_vec();
            let heading = scene.heading_at(format!("route {}[{row}]", array.name), None, array.name_span);
            (stops.len() > 1).then_some(Picture::Tour(Tour { heading, stops, skipped: Vec::new() }))
        };
        let cells = array.variables().collect_vec();
        let mut routes = cells.chunks(width).map(<[_]>::to_vec).enumerate().filter_map(route);
        gallery.pictures.extend(routes.by_ref().take(MOST_ROUTES));
        gallery.leave_out(routes.count(), "more route");
    }
}
