//! Every operation against membership of points, and against Fourier–Motzkin elimination in big rationals.

mod descriptions;
mod naive;
mod numbers;
mod polyhedra;
mod random;
mod regions;
mod shapes;
mod space;
