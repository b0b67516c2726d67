//! The server, as editors use it.

mod calls;
mod client;
mod dialplans;
mod features;
mod protocol;
mod rename;
mod workspace;
