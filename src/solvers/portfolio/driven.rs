//! Puts a method together with the strategy for objectives that its options ask for.

use crate::budget::Meter;
use crate::engine::OutOfBudget;
use crate::reformulate::Paths;
use crate::solvers::bounds::{Alternation, Ascent, Cores, Relaxation};
use crate::solvers::contract::{Context, Started};
use crate::solvers::improve::{Around, Descent};
use crate::solvers::methods::lcg::{self, Approach};
use crate::solvers::methods::mac::{self, Direction, Mac};
use crate::solvers::search::{Driver, Guide, Restarting};

pub fn mac_driver(options: &mac::Options) -> Box<dyn Driver> {
    match options.direction {
        Direction::Descent => Box::new(Descent::default()),
        Direction::Ascent => Box::new(Ascent::default()),
        Direction::Both => Box::new(Alternation::new(Box::new(Descent::default()))),
    }
}

pub fn start_mac<'a>(context: &Context<'a>, options: &mac::Options) -> Started<'a> {
    Ok(Box::new(Mac::new(context, options, mac_driver(options))?))
}

pub fn start_lcg<'a>(context: &Context<'a>, options: &lcg::Options) -> Started<'a> {
    lcg::start(context, |formula| {
        let meter = &mut Meter::new(&context.budget);
        let is_relaxed = options.relaxes && options.approach != Approach::Cores;
        let paths = if is_relaxed { paths_of(context)? } else { None };
        let relaxation = is_relaxed.then(|| Relaxation::new(formula, paths.as_ref(), meter)).flatten();
        let guide = relaxation.map(|relaxation| Box::new(relaxation) as Box<dyn Guide>);
        Ok(match (options.approach, &formula.goal) {
            (Approach::Cores, Some(goal)) => Box::new(Cores::new(formula, goal)),
            (Approach::Neighbourhoods, Some(_)) => {
                Box::new(Around::new(context.problem, &*context.problem.narrowed()?, formula, guide, meter))
            }
            _ => Box::new(Restarting::new(formula, guide)),
        })
    })
}

fn paths_of(context: &Context) -> Result<Option<Paths>, OutOfBudget> {
    Ok(match context.problem.routing()? {
        Some(routing) => Some(Paths::of_tour(&routing)),
        None => Paths::of_rising_numbers(context.problem.model, &context.budget),
    })
}
