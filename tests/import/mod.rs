//! `import`.

mod community;
mod generators;
mod mcs;
mod round_trip;
mod tools;
