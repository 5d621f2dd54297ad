//! Starting the program on several ranks: joined by sockets, or by `mpirun` if `TENON_TEST_MPI` is the folder of
//! the `Mpi` plugin.

use crate::outside_plugin::outside;
use crate::support::*;
use std::fs::File;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub fn mpi() -> Option<String> {
    std::env::var("TENON_TEST_MPI").ok()
}

pub struct Launched<'a> {
    folder: &'a Folder,
    /// The ranks, or `mpirun`.
    children: Vec<Child>,
    job: String,
}

impl<'a> Launched<'a> {
    pub fn start(folder: &'a Folder, ranks: usize, arguments: &[&str]) -> Self {
        let job = fastrand::u32(..).to_string();
        let [stdout, stderr] =
            ["out", "err"].map(|end| File::create(folder.path(&format!("{job}.{end}"))).unwrap());
        let spawn = |command: &mut Command| {
            command.stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
            command.stdin(Stdio::null()).spawn().unwrap()
        };
        let mut tenon = folder.command(arguments);
        let children = match mpi() {
            None => {
                tenon
                    .args(["--plugins", outside()])
                    .env("PMI_JOBID", &job)
                    .env("PMI_SIZE", ranks.to_string());
                (0..ranks).map(|rank| spawn(tenon.env("PMI_RANK", rank.to_string()))).collect()
            }
            Some(plugin) => {
                let mut mpirun = Command::new("mpirun");
                mpirun.args([
                    "--allow-run-as-root",
                    "--oversubscribe",
                    "--bind-to",
                    "none",
                    "-n",
                    &ranks.to_string(),
                ]);
                mpirun.arg(tenon.get_program()).args(arguments).args(["--plugins", &plugin]);
                mpirun.envs(tenon.get_envs().filter_map(|(name, value)| Some((name, value?))));
                // Two of them that start at once would race to make one folder.
                vec![spawn(mpirun.env("TMPDIR", folder.path("")).current_dir(folder.path("")))]
            }
        };
        Self { folder, children, job }
    }

    /// The numbers of the ranks' processes, the first rank's first.
    pub fn processes(&self) -> Vec<String> {
        if mpi().is_none() {
            return self.children.iter().map(|child| child.id().to_string()).collect();
        }
        let listed = Said::by(Command::new("pgrep").args(["-P", &self.children[0].id().to_string()]));
        listed.stdout.lines().map(Into::into).collect()
    }

    /// Waits as a launcher does, which ends all ranks when one has failed.
    pub fn wait(mut self) -> Said {
        let began = Instant::now();
        let status = loop {
            let ended =
                Vec::from_iter(self.children.iter_mut().filter_map(|child| child.try_wait().unwrap()));
            match ended.iter().find(|status| !status.success()) {
                Some(failed) if failed.code().is_none() => break 137,
                _ if ended.len() == self.children.len() => {
                    break ended.iter().filter_map(|each| each.code()).max().unwrap();
                }
                _ => assert!(began.elapsed().as_secs() < 120, "it hangs:\n{}", self.printed("err")),
            }
            std::thread::sleep(Duration::from_millis(5));
        };
        Said { status, stdout: self.printed("out"), stderr: self.printed("err") }
    }

    fn printed(&self, stream: &str) -> String {
        self.folder.read(&format!("{}.{stream}", self.job))
    }
}

impl Drop for Launched<'_> {
    fn drop(&mut self) {
        self.children.iter_mut().for_each(|child| drop(child.kill().and_then(|()| child.wait())));
    }
}

pub fn launch(folder: &Folder, ranks: usize, arguments: &[&str]) -> Said {
    Launched::start(folder, ranks, arguments).wait()
}

/// Runs `case.ron` into `out`, with a `--set` for each of `settings` that is no option. No ranks stand for no launcher.
pub fn run_on(folder: &Folder, ranks: usize, out: &str, settings: &[&str]) -> Said {
    let set = |setting: &&str| {
        if setting.starts_with("--") { setting.to_string() } else { format!("--set={setting}") }
    };
    let settings = Vec::from_iter(settings.iter().map(set));
    let mut arguments = vec!["run", "case.ron", "--json", "--out", out];
    arguments.extend(settings.iter().map(String::as_str));
    if ranks == 0 { folder.tenon(&arguments) } else { launch(folder, ranks, &arguments) }
}
