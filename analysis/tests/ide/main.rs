//! The editor features, each on small texts in which `$0` is the cursor.

mod actions;
mod completion;
mod explain;
mod fixture;
mod hover;
mod navigation;
mod picture;
mod rename;
mod robustness;
mod structure;
