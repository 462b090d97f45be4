mod check;
mod design;
mod diagnostics;
mod files;
mod general;
mod implement;
mod liveness;
mod runs;
