//! Ends the server when its editor dies while another process still holds the pipes open.

#[cfg(unix)]
pub(crate) fn exit_with(process: u32) {
    use rustix::io::Errno;
    use rustix::process::{Pid, test_kill_process};

    let Some(pid) = i32::try_from(process).ok().and_then(Pid::from_raw) else { return };
    let alive = move || test_kill_process(pid) != Err(Errno::SRCH);
    // From inside a container the editor's process cannot be seen at all.
    if !alive() {
        return;
    }
    std::thread::spawn(move || {
        #[cfg(target_os = "linux")]
        if let Ok(handle) = rustix::process::pidfd_open(pid, rustix::process::PidfdFlags::empty()) {
            use rustix::event::{PollFd, PollFlags, poll};
            if rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(&handle, PollFlags::IN)], None)).is_ok() {
                std::process::exit(1);
            }
        }
        while alive() {
            std::thread::sleep(std::time::Duration::from_secs(2));
        }
        std::process::exit(1);
    });
}

/// Elsewhere the server relies on its input closing.
#[cfg(not(unix))]
pub(crate) fn exit_with(_process: u32) {}
