//! What to measure, and where the programs and models are.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;

#[derive(clap::Args)]
pub struct Settings {
    /// TChecker's tck-reach
    #[arg(long, env = "PIPTA_BENCH_TCHECKER", value_name = "PROGRAM", value_parser = existing)]
    pub tchecker: Option<PathBuf>,
    /// IMITATOR
    #[arg(long, env = "PIPTA_BENCH_IMITATOR", value_name = "PROGRAM", value_parser = existing)]
    pub imitator: Option<PathBuf>,
    /// PRISM
    #[arg(long, env = "PIPTA_BENCH_PRISM", value_name = "PROGRAM", value_parser = existing)]
    pub prism: Option<PathBuf>,
    /// The folder with tchecker/, imitator/ and prism/, which hold those tools' models
    #[arg(long, env = "PIPTA_BENCH_MODELS", value_name = "FOLDER", value_parser = existing)]
    pub models: Option<PathBuf>,
    /// The binary to measure [default: a release build of this workspace]
    #[arg(long, env = "PIPTA_BENCH_PIPTA", value_name = "PROGRAM", value_parser = existing)]
    pipta: Option<PathBuf>,
    /// Runs of each command
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    pub runs: u16,
    /// Seconds allowed to one run
    #[arg(long, default_value_t = 60, value_name = "SECONDS", value_parser = clap::value_parser!(u16).range(1..))]
    pub limit: u16,
    /// Keep only the outside models whose name contains this
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Leave the derived models in this folder
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
}

fn existing(path: &str) -> std::io::Result<PathBuf> {
    fs::canonicalize(path)
}

pub struct Bench {
    pub settings: Settings,
    pub pipta: PathBuf,
    /// Where derived models go and programs run.
    pub folder: PathBuf,
    _temporary: TempDir,
}

impl Bench {
    pub fn new(settings: Settings) -> Result<Self> {
        let temporary = TempDir::new()?;
        let folder = std::path::absolute(settings.keep.as_deref().unwrap_or(temporary.path()))?;
        fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
        let pipta = settings.pipta.clone().map_or_else(build, Ok)?;
        Ok(Self { settings, pipta, folder, _temporary: temporary })
    }

    pub fn limit(&self) -> Duration {
        Duration::from_secs(self.settings.limit.into())
    }

    pub fn models(&self) -> Result<&Path> {
        self.settings.models.as_deref().context("give the folder of outside models with --models")
    }

    pub fn chooses(&self, model: &str) -> bool {
        self.settings.only.as_ref().is_none_or(|part| model.contains(part))
    }

    pub fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.folder.join(name);
        fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(path)
    }

    /// `pipta check`, answering in JSON within the limit.
    pub fn check(&self, model: &Path) -> Command {
        let mut command = Command::new(&self.pipta);
        command.arg("check").arg(model).args(["--format", "json", "--timeout", &self.settings.limit.to_string()]);
        command
    }

    pub fn machine(&self) -> Result<String> {
        let processor = field("/proc/cpuinfo", "model name").unwrap_or_else(|_| std::env::consts::ARCH.into());
        let cores = std::thread::available_parallelism()?;
        let memory = kibibytes("/proc/meminfo", "MemTotal")? as f64 / f64::from(1 << 20);
        let load = read(Path::new("/proc/loadavg"))?.split(' ').next().unwrap_or_default().to_owned();
        let runs = self.settings.runs;
        Ok(format!("{processor}, {cores} cores, {memory:.0} GiB, load {load} at the start. Runs of each: {runs}."))
    }
}

pub fn workspace() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

pub fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// The value of a `name: value` line.
fn field(file: &str, name: &str) -> Result<String> {
    let text = read(file.as_ref())?;
    let line = text.lines().filter_map(|line| line.split_once(':')).find(|(key, _)| key.trim() == name);
    Ok(line.with_context(|| format!("{file} has no {name}"))?.1.trim().to_owned())
}

pub fn kibibytes(file: &str, name: &str) -> Result<u64> {
    Ok(field(file, name)?.trim_end_matches(" kB").parse()?)
}

fn build() -> Result<PathBuf> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["build", "--release", "--package", "pipta", "--message-format", "json-render-diagnostics"]);
    let output = cargo.current_dir(workspace()).stderr(Stdio::inherit()).output().context("cannot run cargo")?;
    ensure!(output.status.success(), "pipta does not build");
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>().map_while(Result::ok);
    let binary = messages.filter_map(|message| message["executable"].as_str().map(PathBuf::from)).last();
    binary.context("cargo built no binary")
}
