//! Models run at one valuation with a value for each clock. No zone is involved, so this checks the runs that searches find.

mod interpreter;
mod simulation;
mod state;
mod window;

pub use interpreter::Interpreter;
pub use simulation::{Simulation, simulate};
pub(crate) use state::{State, Written, product};
pub use window::Window;
pub(crate) use window::roundest;
