#[cfg(target_os = "linux")]
fn main() -> anyhow::Result<std::process::ExitCode> {
    pipta_bench::main()
}

#[cfg(not(target_os = "linux"))]
fn main() -> Result<(), &'static str> {
    Err("the benchmark reads Linux's accounts of time and memory")
}
