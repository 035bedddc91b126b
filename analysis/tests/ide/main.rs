//! The editor features, each on small texts in which `$0` is the cursor.

mod actions;
mod causes;
mod completion;
mod equivalences;
mod explain;
mod fixture;
#[path = "../generator/mod.rs"]
mod generator;
mod hover;
mod integers;
mod integers_explained;
mod latex;
mod mismatches;
mod navigation;
mod picture;
mod promises;
mod records;
mod rename;
mod rewriting;
mod robustness;
mod rule_actions;
mod structure;
mod whole_heap;
