//! Drives the built server over its standard input and output.

mod client;
mod consistency;
mod disk;
mod documents;
mod explanations;
mod faults;
mod features;
mod identities;
mod kinds;
mod moving;
mod negotiation;
mod scheduling;
mod specifications;
