//! Only one item of over half the room fits, only two of over a third, and so on. Adding up the sizes misses that.

use crate::model::{Domain, Value};
use crate::reformulate::form::{Domains, Form, Term, is_boolean};
use crate::reformulate::row::Row;

const MOST_ITEMS: Value = 3;

/// Of a limit on a load. Its room may be there only if one 0/1 variable is 1.
pub fn item_limits(row: &Row, domains: Domains) -> Vec<Row> {
    let is_switch = |term: &Term| term.value.is_some() || is_boolean(domains(term.variable));
    let (Some(limit), [], true) = (row.high(), &row.form.others[..], row.form.terms.iter().all(is_switch)) else {
        return Vec::new();
    };
    let (items, rest): (Vec<Term>, Vec<Term>) = row.form.terms.iter().partition(|term| term.weight > 0);
    let (room, opener) = match (&rest[..], limit) {
        ([], 1..) => (limit, None),
        (&[opener], 0) => (-opener.weight, Some(opener)),
        _ => return Vec::new(),
    };
    let limited = |most: Value| {
        let unit = room / (most + 1) + 1;
        let counted = items.iter().map(|&item| Term { weight: item.weight / unit, ..item });
        // Where most items count for nothing, the row is of no use.
        if unit == 1 || 2 * counted.clone().filter(|item| item.weight > 0).count() < items.len() {
            return None;
        }
        let form = Form::of_terms(counted.chain(opener.map(|own| Term { weight: -most, ..own })).collect(), domains)?;
        let allowed = Domain::range(Value::MIN, if opener.is_some() { 0 } else { most });
        Some(Row::new(form, &allowed, domains)).filter(|row| !row.is_entailed())
    };
    if items.iter().all(|item| item.weight == 1) { Vec::new() } else { (1..=MOST_ITEMS).filter_map(limited).collect() }
}
