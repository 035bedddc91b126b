//! Drives the built server over its standard input and output.

mod client;
mod consistency;
mod documents;
mod faults;
mod features;
mod scheduling;
mod specifications;
