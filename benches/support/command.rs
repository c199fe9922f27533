//! Finds the `sos` command.

use std::path::{Path, PathBuf};
use std::process::Command;

/// The path in `SOS`, or else a new release build.
pub fn sos() -> Result<PathBuf, String> {
    if let Some(path) = std::env::var_os("SOS") {
        return Ok(path.into());
    }
    let build = Command::new(env!("CARGO")).args(["build", "--release", "-p", "sos-cli"]).status();
    if !build.is_ok_and(|status| status.success()) {
        return Err("`cargo build --release -p sos-cli` failed".into());
    }
    Ok(Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("release").join("sos"))
}
