mod check;
mod diagnostics;
mod files;
mod general;
mod implement;
mod runs;
