//! `import`.

mod community;
mod dialects;
mod generators;
mod mcs;
mod round_trip;
mod tools;
