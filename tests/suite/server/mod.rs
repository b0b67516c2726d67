//! The server, as editors use it.

mod client;
mod features;
mod protocol;
mod rename;
mod workspace;
