//! Holds the process to the total of memory that the manual states.

/// To be called before any other thread starts.
pub fn limit() {
    sid_solver::api::share_memory();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    tune_glibc();
}

/// What glibc does for speed would make the total grow with the number of threads.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn tune_glibc() {
    use rustix::process::{Resource, getrlimit};

    #[expect(unsafe_code, reason = "glibc has no other way to be set up from within")]
    // SAFETY: `mallopt` takes two integers, and no other thread is allocating yet.
    let set = |parameter, value| unsafe { libc::mallopt(parameter, value) };
    // Left alone, this rises to 32 MiB, and each thread's arena keeps the tables of jobs that are long over.
    set(libc::M_MMAP_THRESHOLD, 1 << 20);
    set(libc::M_TRIM_THRESHOLD, 2 << 20);
    // An arena takes 64 MiB of address space, however little it holds.
    if getrlimit(Resource::As).current.is_some() {
        set(libc::M_ARENA_MAX, 2);
    }
}
