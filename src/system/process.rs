//! Running another program, within a time and with a bound on what it prints.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

use super::{IN_BROWSER, Instant};
use crate::error::{Error, Result};

/// How often a running program is looked at.
const POLL: Duration = Duration::from_millis(1);
/// The most that a program may print, in bytes.
const MAX_PRINTED: u64 = 16 << 20;

/// A folder that goes, with all that is in it, when this is dropped.
pub struct ScratchFolder(tempfile::TempDir);

impl ScratchFolder {
    pub fn new() -> Result<Self> {
        if IN_BROWSER {
            return Err(Error::input("a browser cannot run another program"));
        }
        Ok(Self(tempfile::Builder::new().prefix("arborlab-").tempdir()?))
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }
}

/// A program that has ended well.
pub struct Finished {
    /// The last line of its standard output.
    pub last_line: String,
    pub wall_time: Duration,
    /// Its greatest resident size, where the system tells.
    pub peak_bytes: Option<usize>,
}

/// Runs a program with no shell and no input. If it passes the time, prints too much or `check` fails,
/// it is ended, with all that it has started.
pub fn run_program(words: &[String], timeout: Duration, check: impl Fn() -> Result<()>) -> Result<Finished> {
    let (program, arguments) = words.split_first().ok_or_else(|| Error::input("the command is empty"))?;
    // Into files, since a pipe that is full would hold the program up.
    let folder = ScratchFolder::new()?;
    let printed = [folder.join("output"), folder.join("errors")];
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null());
    command.stdout(File::create(&printed[0])?).stderr(File::create(&printed[1])?);
    let start = Instant::now();
    let mut child =
        command.spawn().map_err(|error| Error::input(format!("`{program}` cannot be started: {error}")))?;

    let mut peak_bytes = None;
    let mut watch = |child: &mut Child| loop {
        peak_bytes = peak_of(child).or(peak_bytes);
        let status = child.try_wait()?;
        if printed.iter().filter_map(|path| path.metadata().ok()).map(|file| file.len()).sum::<u64>()
            > MAX_PRINTED
        {
            return Err(Error::input(format!("it printed more than the limit of {} MiB", MAX_PRINTED >> 20)));
        }
        check()?;
        if let Some(status) = status {
            return Ok(status);
        }
        if start.elapsed() > timeout {
            return Err(Error::input(format!("it ran past the timeout of {} s", timeout.as_secs_f64())));
        }
        std::thread::sleep(POLL);
    };
    let status = watch(&mut child).inspect_err(|_| end_with_descendants(&mut child))?;
    let wall_time = start.elapsed();
    if !status.success() {
        let complaint = Some(last_line(&printed[1])).filter(|line| !line.is_empty());
        let saying = complaint.map_or(String::new(), |line| format!(", saying: {line:.300}"));
        return Err(Error::input(format!("it ended with {status}{saying}")));
    }
    Ok(Finished { last_line: last_line(&printed[0]), wall_time, peak_bytes })
}

fn last_line(path: &Path) -> String {
    let bytes = std::fs::read(path).unwrap_or_default();
    String::from_utf8_lossy(&bytes).trim_end().lines().next_back().unwrap_or_default().into()
}

/// Linux keeps a process's own high-water mark. The one that it reports on exit can be its parent's.
fn peak_of(child: &Child) -> Option<usize> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
    let kilobytes: usize = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes * 1024)
}

fn end_with_descendants(child: &mut Child) {
    // The family is listed first, since an orphan no longer names its parent.
    if let (Ok(None), Ok(mut system)) = (child.try_wait(), System::new()) {
        _ = system.refresh_processes_specifics(ProcessesToUpdate::All, true, ProcessRefreshKind::nothing());
        let mut family = vec![Pid::from_u32(child.id())];
        while let Some(parent) = family.pop() {
            let children = system.processes().iter().filter(|(_, process)| process.parent() == Some(parent));
            family.extend(children.map(|(pid, _)| *pid));
            _ = system.process(parent).map(|process| process.kill());
        }
    }
    // It may have ended by itself meanwhile, which is as good.
    _ = child.kill();
    _ = child.wait();
}
