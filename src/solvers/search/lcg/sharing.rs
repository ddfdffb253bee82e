//! A search's side of the exchange: its new bounds at the root, and its shortest lessons.

use crate::engine::lcg::{Formula, Learner, Lesson, Propagated, View};
use crate::model::Value;
use crate::solvers::contract::{Exchange, Lemma, Subscription};

const MOST_SHARED_GLUE: u32 = 2;
const LONGEST_SHARED: usize = 8;

pub struct Sharing<'a> {
    exchange: &'a Exchange,
    subscription: Subscription,
    /// By view of the formula: the bound that the others know of.
    published: Vec<Value>,
    pub offered: Vec<Lemma>,
}

impl<'a> Sharing<'a> {
    pub fn new(exchange: &'a Exchange, formula: &Formula) -> Self {
        let published = formula.bounds.iter().flat_map(|&(low, high)| [low, -high]).collect();
        Self { exchange, subscription: Subscription::default(), published, offered: Vec::new() }
    }

    pub fn offer(&mut self, lesson: &Lesson) {
        let is_short = (2..=LONGEST_SHARED).contains(&lesson.atoms.len()) && lesson.glue <= MOST_SHARED_GLUE;
        if is_short && lesson.atoms.iter().all(|atom| atom.view.index() < self.published.len()) {
            self.offered.push(Lemma::Clause(lesson.atoms[..].into()));
        }
    }

    /// At the root.
    pub fn trade(&mut self, learner: &mut Learner, best_cost: Option<Value>) -> Propagated {
        learner.spend(self.published.len() / 2);
        for (view, published) in (0..).map(View).zip(&mut self.published) {
            if learner.trail.lower(view) > *published {
                *published = learner.trail.lower(view);
                self.offered.push(Lemma::Clause([view.at_least(*published)].into()));
            }
        }
        let ours = std::mem::take(&mut self.offered);
        for lemma in self.exchange.trade(&mut self.subscription, ours, best_cost.unwrap_or(Value::MAX)) {
            learner.spend(30);
            match lemma {
                Lemma::Row(row) => learner.propagate().map(|()| learner.add_row(&row))?,
                Lemma::Clause(atoms) => {
                    if let [bound] = atoms[..] {
                        self.published[bound.view.index()] = self.published[bound.view.index()].max(bound.value);
                    }
                    learner.add_clause(&atoms, MOST_SHARED_GLUE + u32::from(atoms.len() > 2))?;
                }
            }
        }
        Ok(())
    }
}
