//! One search algorithm each, as its paper has it. None knows another, or the registry.

pub mod btd;
pub mod ebj;
pub mod focus;
pub mod lcg;
pub mod mac;
pub mod rstar;
pub mod sat;
pub mod sls;
