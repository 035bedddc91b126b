//! The log on standard error, which `SID_LOG` switches on.

use std::io::{self, Write};

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::{Targets, filter_fn};
use tracing_subscriber::fmt;
use tracing_subscriber::layer::SubscriberExt;

/// How the name of each of our crates starts, and so the target of each of our events.
const OUR_TARGETS: &str = "sid";

/// Without `SID_LOG` nothing is set up, and an event costs one comparison.
pub fn start() {
    let Some(setting) = std::env::var_os("SID_LOG").filter(|setting| !setting.is_empty()) else { return };
    if let Err(reason) = parse(&setting.to_string_lossy()).and_then(install) {
        let _ = writeln!(io::stderr(), "warning: SID_LOG is ignored: {reason}");
    }
}

/// Reads `level` and `target=level`, with commas between. A level alone leaves out the libraries that we use,
/// since salsa logs every query.
fn parse(setting: &str) -> Result<Targets, String> {
    let mut targets = Targets::new();
    for directive in setting.split(',').map(str::trim).filter(|directive| !directive.is_empty()) {
        let (target, level) = directive.split_once('=').unwrap_or((OUR_TARGETS, directive));
        let level = level.trim();
        let Some(level) = level.parse::<LevelFilter>().ok().filter(|_| !level.is_empty()) else {
            return Err(format!(
                "`{directive}` has no level; write off, error, warn, info, debug or trace, \
                 alone or as in `sid_solver=debug`"
            ));
        };
        targets = targets.with_target(target.trim(), level);
    }
    Ok(targets)
}

fn install(targets: Targets) -> Result<(), String> {
    // Our spans say which check an event belongs to, so they stay on whichever crate is asked for.
    let filter = filter_fn(move |site| {
        (site.is_span() && site.target().starts_with(OUR_TARGETS) && *site.level() <= LevelFilter::INFO)
            || targets.would_enable(site.target(), site.level())
    });
    // To report a failed write would panic, where standard error is closed.
    let lines =
        fmt::layer().with_writer(io::stderr).with_timer(fmt::time::uptime()).log_internal_errors(false);
    tracing::subscriber::set_global_default(tracing_subscriber::registry().with(filter).with(lines))
        .map_err(|error| error.to_string())
}
