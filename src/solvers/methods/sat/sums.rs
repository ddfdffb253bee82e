//! Linear constraints: as a tree of partial sums in the order encoding while that is small, and else as adders.

use std::collections::VecDeque;

use itertools::Itertools;

use super::formula::{FALSE, Formula, Lit, TRUE};
use super::integers::Integers;
use super::terms::{Ladder, Term};
use crate::model::{Value, VariableId};

/// The most clauses that the order encoding of one inequality may take.
const MOST_CLAUSES: usize = 60_000;

impl Integers {
    /// Requires that the terms add up to at most `limit`, unless `escape` is true.
    pub fn require_sum_at_most(&mut self, terms: Vec<Term>, mut limit: i128, escape: Lit) {
        if escape == TRUE {
            return;
        }
        let is_listed =
            terms.iter().all(|term| !matches!(term, Term::Scaled(_, variable) if self.values(*variable).is_none()));
        if is_listed {
            let mut ladders = Vec::new();
            for term in &terms {
                let Ladder(steps) = match term {
                    Term::Scaled(factor, variable) => self.scaled(*factor, *variable),
                    Term::Ladder(ladder) => ladder.clone(),
                };
                self.formula.spend(10 + 2 * steps.len());
                let least = steps[0].0;
                limit -= least;
                if steps.len() > 1 {
                    ladders.push(Ladder(steps.into_iter().map(|(value, literal)| (value - least, literal)).collect()));
                }
            }
            if limit < 0 {
                return self.formula.require(&[escape]);
            }
            if ladders.iter().map(Ladder::span).sum::<i128>() <= limit {
                return;
            }
            if require_by_ladders(None, ladders.clone(), limit, escape).is_some() {
                require_by_ladders(Some(&mut self.formula), ladders, limit, escape);
                return;
            }
            self.formula.spend(4 * MOST_CLAUSES);
            limit += terms.iter().map(|term| self.least(term)).sum::<i128>();
        }
        let within = self.by_adders(&terms, limit);
        self.formula.require(&[escape, within]);
    }

    fn least(&self, term: &Term) -> i128 {
        match term {
            Term::Ladder(ladder) => ladder.0[0].0,
            &Term::Scaled(factor, variable) => {
                let (low, high) = self.bounds(variable);
                i128::from(factor) * i128::from(if factor > 0 { low } else { high })
            }
        }
    }

    fn scaled(&mut self, factor: Value, variable: VariableId) -> Ladder {
        let (values, at_most) = (self.values(variable).unwrap_or_default(), self.ladder(variable));
        let scaled = |rank: usize| i128::from(factor) * i128::from(values[rank]);
        Ladder(if factor > 0 {
            (0..values.len()).map(|rank| (scaled(rank), if rank == 0 { TRUE } else { -at_most[rank - 1] })).collect()
        } else {
            (0..values.len()).rev().map(|rank| (scaled(rank), at_most[rank])).collect()
        })
    }

    fn by_adders(&mut self, terms: &[Term], mut limit: i128) -> Lit {
        let mut weighted = Vec::new();
        for term in terms {
            match term {
                Term::Ladder(Ladder(steps)) => {
                    limit -= steps[0].0;
                    weighted.extend(steps.windows(2).map(|pair| (pair[1].0 - pair[0].0, pair[1].1)));
                }
                &Term::Scaled(factor, variable) => {
                    limit -= i128::from(factor) * i128::from(self.bounds(variable).0);
                    weighted.extend(
                        self.bits(variable)
                            .iter()
                            .enumerate()
                            .map(|(position, &bit)| (i128::from(factor) << position, bit)),
                    );
                }
            }
        }
        let mut columns = vec![VecDeque::new(); 128];
        for (weight, literal) in weighted.into_iter().filter(|term| term.1 != FALSE) {
            // A negative weight on a literal is a positive one on its negation.
            limit -= weight.min(0);
            let positions = (0..=weight.unsigned_abs().max(1).ilog2() as usize)
                .filter(|position| weight.abs() >> position & 1 == 1);
            for position in positions {
                columns[position].push_back(if weight < 0 { -literal } else { literal });
            }
        }
        let mut bits = Vec::new();
        for position in 0..columns.len() - 1 {
            while columns[position].len() > 1 {
                let (sum, carry) =
                    self.formula.full_adder([(); 3].map(|()| columns[position].pop_front().unwrap_or(FALSE)));
                columns[position].push_back(sum);
                columns[position + 1].push_back(carry);
            }
            bits.push(columns[position].pop_front().unwrap_or(FALSE));
        }
        bits.truncate(bits.iter().rposition(|&bit| bit != FALSE).map_or(0, |last| last + 1));
        self.formula.is_at_most(&bits, limit)
    }
}

/// Each ladder starts at 0. With no formula it only tells whether the clauses would be few enough.
fn require_by_ladders(mut formula: Option<&mut Formula>, ladders: Vec<Ladder>, limit: i128, escape: Lit) -> Option<()> {
    let mut total: i128 = ladders.iter().map(Ladder::span).sum();
    // Alike neighbours give few distinct sums. The longest ladder waits for the last step, which costs nothing for it.
    let mut ladders = ladders.into_iter().sorted_by_key(|ladder| (ladder.0.len(), ladder.span())).collect_vec();
    let next_longest = ladders.iter().rev().nth(1).map_or(0, |next| next.0.len());
    let last = ladders.pop_if(|last| last.0.len() > 2 * next_longest);
    let mut queue = VecDeque::from(ladders);
    let mut clauses = 0;
    while queue.len() + usize::from(last.is_some()) > 2 {
        let (left, right) = (queue.pop_front()?, queue.pop_front()?);
        // Below this the others cannot make the sum too large, so all smaller values are alike.
        let harmless = limit - (total - left.span() - right.span());
        let pairs = left
            .0
            .iter()
            .flat_map(|a| right.0.iter().take_while(move |b| a.0 + b.0 <= limit).map(move |b| (a.0 + b.0, a.1, b.1)));
        let pairs = pairs.take(MOST_CLAUSES + 1).collect_vec();
        clauses += pairs.len() + left.0.len();
        if clauses > MOST_CLAUSES {
            return None;
        }
        let values = pairs.iter().map(|pair| pair.0).filter(|&value| value > harmless.max(0)).sorted_unstable().dedup();
        let steps = values.map(|value| (value, formula.as_mut().map_or(TRUE, |formula| formula.fresh())));
        let merged = Ladder([(0, TRUE)].into_iter().chain(steps).collect());
        if let Some(formula) = formula.as_mut() {
            for pair in merged.0.windows(2) {
                formula.define(&[-pair[1].1, pair[0].1]);
            }
            for &(value, a, b) in pairs.iter().filter(|pair| pair.0 > harmless.max(0)) {
                formula.define(&[-a, -b, merged.exceeds(value - 1)]);
            }
            forbid_excess(formula, &left, &right, limit, escape);
        }
        total += merged.span() - left.span() - right.span();
        queue.push_back(merged);
    }
    let (left, right) = (queue.pop_front().unwrap_or(Ladder(vec![(0, TRUE)])), last.or(queue.pop_front())?);
    if let Some(formula) = formula {
        forbid_excess(formula, &left, &right, limit, escape);
    }
    Some(())
}

fn forbid_excess(formula: &mut Formula, left: &Ladder, right: &Ladder, limit: i128, escape: Lit) {
    let clauses = left.0.iter().map(|&(value, at_least)| (at_least, right.exceeds(limit - value)));
    // Of the values that rule out the same step, the least says it all.
    for (at_least, exceeds) in clauses.dedup_by(|a, b| a.1 == b.1) {
        formula.require(&[escape, -at_least, -exceeds]);
    }
}
