//! Measures a whole process, the same way for both tools.

/// Prints the result, the seconds taken and the peak resident kilobytes. It needs Linux for the last.
pub fn report(work: impl FnOnce() -> usize) {
    let start = std::time::Instant::now();
    let (result, seconds) = (work(), start.elapsed().as_secs_f64());
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()).unwrap_or("NaN");
    println!("{result} {seconds} {peak}");
}
