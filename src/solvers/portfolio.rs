//! `auto`: which solvers run, chosen from what the instance is like.

use super::mac;
use super::race::Entrant;
use super::registry::{Description, Method};
use super::settings::Settings;
use super::solver::Problem;

pub const DESCRIPTION: Description = Description {
    name: "auto",
    summary: "A portfolio, chosen from the instance's structure; the first proof wins",
    complete: true,
    settings: &[],
    method: Method::Portfolio,
};

pub fn entrants(problem: &Problem) -> Vec<Entrant> {
    let mut entrants = vec![entrant(&mac::DESCRIPTION, &[("order", "rotate")])];
    if problem.model.objective.is_some() {
        let improver = entrant(&mac::DESCRIPTION, &[("neighbourhoods", "on")]);
        entrants.push(Entrant { needs_solution: true, ..improver });
    }
    entrants
}

fn entrant(description: &'static Description, pairs: &[(&str, &str)]) -> Entrant {
    let settings = Settings::new(description.name, description.settings, pairs);
    Entrant::new(description, settings.expect("the portfolio uses only settings that exist"))
}
