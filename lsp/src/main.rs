//! The `sid` executable: a language server and a command line over one analysis.

mod cli;
mod files;
mod json;
mod lines;
mod logging;
mod memory;
mod server;

fn main() -> std::process::ExitCode {
    memory::limit();
    logging::start();
    cli::run()
}
