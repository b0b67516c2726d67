//! The server, as editors use it.

mod calls;
mod client;
mod dialplans;
mod features;
mod lenses;
mod protocol;
mod rename;
mod workspace;
