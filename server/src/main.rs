fn main() -> std::process::ExitCode {
    pipta::run()
}
