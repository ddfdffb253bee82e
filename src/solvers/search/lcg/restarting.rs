//! The usual strategy: short runs, each of which must beat the best solution, and asks for more while that succeeds.

use super::openings::Opening;
use super::{Ending, Guide, Limits, News, Phase, Search, Strategy, Unguided};
use crate::engine::lcg::{Atom, Formula};
use crate::model::Value;
use crate::solvers::search::{RestartPolicy, Restarts};

const FIRST_CUTOFF: u64 = 50;
/// One run in so many follows an opening: before there is a solution, and after.
const OPENING_PERIODS: [u32; 2] = [2, 16];

struct Run {
    assumption: Option<Atom>,
    opening: Option<usize>,
    conflicts: u64,
}

pub struct Restarting {
    guide: Option<Box<dyn Guide>>,
    openings: Vec<Opening>,
    openings_tried: usize,
    restarts: Restarts,
    /// How much better than it must be the next solution is first asked to be.
    ambition: Value,
    run: Option<Run>,
}

impl Restarting {
    pub fn new(formula: &Formula, guide: Option<Box<dyn Guide>>) -> Self {
        let openings = if guide.is_some() { Vec::new() } else { Opening::all(formula) };
        let restarts = Restarts::new(RestartPolicy::Luby, FIRST_CUTOFF);
        Self { guide, openings, openings_tried: 0, restarts, ambition: 0, run: None }
    }

    fn open_run(&mut self, search: &mut Search) -> Run {
        let (runs, has_solution) = (self.restarts.runs, search.best_cost.is_some());
        let is_due = self.openings_tried as u32 * OPENING_PERIODS[usize::from(has_solution)] <= runs;
        let is_untried = self.openings_tried < self.openings.len();
        // Later openings are rarer: they have had their chance.
        let is_rested = self.openings_tried.pow(2) <= 16 * runs as usize;
        let opening = (is_untried || is_due && is_rested).then(|| self.openings_tried.checked_rem(self.openings.len()));
        let opening = opening.flatten();
        let cutoff =
            if opening.is_some() { FIRST_CUTOFF + 10 * self.openings_tried as u64 } else { self.restarts.cutoff() };
        match opening {
            Some(_) => self.openings_tried += 1,
            None => self.restarts.begin_run(0),
        }
        search.branching.phase = match runs / 8 % 4 {
            _ if opening.is_some() => Phase::Cheapest,
            0..3 if has_solution => Phase::Target,
            _ => Phase::Saved,
        };
        search.branching.favours_booleans = (runs / 15).is_multiple_of(2);
        let trail = &search.learner.trail;
        let assumption = search.learner.formula.goal.as_ref().and_then(|goal| {
            let (low, high) = (trail.lower(goal.cost.view), trail.upper(goal.cost.view));
            let stride = self.ambition.min((high - low) / 2);
            (stride > 0 && opening.is_none()).then(|| goal.cost.view.at_most(high - stride))
        });
        Run { assumption, opening, conflicts: search.statistics.backtracks + cutoff }
    }
}

impl Strategy for Restarting {
    fn advance(&mut self, search: &mut Search, until: u64) -> News {
        loop {
            let is_new = self.run.is_none();
            if is_new && search.restart().is_err() {
                return News::Exhausted;
            }
            let run = self.run.take().unwrap_or_else(|| self.open_run(search));
            let guide: &mut dyn Guide = match (&mut self.guide, run.opening) {
                (Some(guide), _) => &mut **guide,
                (None, Some(opening)) => &mut self.openings[opening],
                (None, None) => &mut Unguided,
            };
            if is_new {
                guide.begin_run();
            }
            let ending = search.run(run.assumption.as_slice(), guide, Limits { conflicts: run.conflicts, work: until });
            let lemmas = guide.take_lemmas();
            let has_lemmas = !lemmas.is_empty();
            search.offer(lemmas);
            match ending {
                Ending::Solution => {
                    self.ambition = self.ambition.saturating_mul(2).saturating_add(1);
                    return News::Solution(search.learner.trail.values());
                }
                Ending::Exhausted => return News::Exhausted,
                Ending::Denied(_) => self.ambition /= 4,
                Ending::Cutoff if run.opening.is_none() => self.ambition /= 8,
                Ending::Cutoff => {}
                Ending::Paused if has_lemmas => {}
                Ending::Paused if guide.is_futile() => return News::Futile("The linear relaxation bounds nothing."),
                Ending::Paused => {
                    self.run = Some(run);
                    return News::None;
                }
            }
        }
    }

    fn see_best(&mut self, _: &mut Search) {
        self.run = None;
    }
}
