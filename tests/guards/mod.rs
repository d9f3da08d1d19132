//! Guests that misbehave on purpose. `Watched` checks in each case that no harm was done.

mod authority;
mod components;
mod escapes;
mod executable;
mod limits;
mod lock;
mod reading;
mod writing;
