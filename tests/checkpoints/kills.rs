//! The real program, stopped by signals and by files that cannot be written.

use super::*;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// It spends most of its time writing.
const BUSY: [&str; 6] =
    ["run", "case.ron", "--json", "--resume", "--set", "output=(snapshots: 30, checkpoint_every: 1)"];

fn tube() -> Folder {
    Folder::with_case(&edited(&shipped("coupling/elastic-tube"), "end: 1,", "end: 0.6,"))
}

fn start(folder: &Folder, arguments: &[&str]) -> Child {
    folder.command(arguments).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

/// Kills the command at random moments until it gets to its end. Returns how often that was.
fn kill_until_done(
    folder: &Folder,
    arguments: &[&str],
    span: Duration,
    random: &mut fastrand::Rng,
    check: impl Fn(),
) -> usize {
    for kills in 0.. {
        let mut command = folder.command(arguments);
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        std::thread::sleep(span.mul_f64(random.f64() * (0.3 + 0.1 * kills as f64)));
        child.kill().unwrap();
        let ended = child.wait_with_output().unwrap();
        assert!(!String::from_utf8_lossy(&ended.stderr).contains("damaged"));
        if ended.status.signal().is_none() {
            assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr));
            return kills;
        }
        check();
    }
    unreachable!()
}

fn timed(folder: &Folder, arguments: &[&str]) -> (Said, Duration) {
    let began = Instant::now();
    (folder.tenon(arguments), began.elapsed())
}

#[test]
fn a_run_that_is_killed_at_any_moment_ends_with_the_same_bits() {
    let flutter = || Folder::with_case(&edited(&small_flutter(), "Tfi()", "Regrid(every: 5)"));
    let (mut random, mut kills) = (fastrand::Rng::with_seed(9), 0);
    for (number, make) in [&tube as &dyn Fn() -> Folder, &flutter].into_iter().enumerate() {
        let unbroken = make();
        let (span, whole) = (timed(&unbroken, &BUSY).1, contents(&unbroken, "out/case"));
        while kills < 10 * (number + 1) * tenon_fuzz::thoroughness() {
            let folder = make();
            // Whatever is there after a kill is whole.
            let check = || {
                for (name, bytes) in &whole {
                    let Ok(found) = fs::read(folder.path(&format!("out/case/{name}"))) else { continue };
                    assert!(
                        match name.rsplit('.').next() {
                            Some("pvd") => found.ends_with(b"</VTKFile>\n"),
                            _ if name == "history.csv" => bytes.starts_with(&found) && found.ends_with(b"\n"),
                            _ => found == *bytes,
                        },
                        "{name}"
                    );
                }
            };
            kills += kill_until_done(&folder, &BUSY, span, &mut random, check);
            assert_eq!(differences(&whole, &contents(&folder, "out/case")), BTreeSet::new());
        }
    }
    println!("{kills} kills of a run survived");
}

#[test]
fn a_study_that_is_killed_at_any_moment_ends_with_the_same_rows() {
    let make = || {
        let folder = tube();
        folder.write(
            "study.ron",
            r#"Study(case: "case.ron", vary: { "E": [1e4, 1e5] }, refine: { "n": [10, 20, 40] })"#,
        );
        folder
    };
    let arguments = ["study", "study.ron", "--resume", "--json"];
    let figures = |study: Value| {
        study["rows"]
            .as_array()
            .unwrap()
            .iter()
            .map(|row| [row["results"].clone(), row["order"].clone()])
            .collect::<Vec<_>>()
    };
    let ((said, span), mut random, mut kills) = (timed(&make(), &arguments), fastrand::Rng::with_seed(5), 0);
    while kills < 5 * tenon_fuzz::thoroughness() {
        let folder = make();
        kills += kill_until_done(&folder, &arguments, span, &mut random, || ());
        assert_eq!(
            figures(serde_json::from_str(&folder.read("out/study/study.json")).unwrap()),
            figures(said.json())
        );
    }
    println!("{kills} kills of a study survived");
}

#[test]
fn ctrl_c_and_sigterm_save_the_run_and_stop_it() {
    let endless = [
        "run",
        "case.ron",
        "--json",
        "--threads",
        "1",
        "--set",
        "time.end=1e4",
        "--set",
        "output.snapshots=0",
    ];
    for (signal, status) in [("-INT", 130), ("-TERM", 143)] {
        let folder = tube();
        let child = start(&folder, &endless);
        while fs::read_to_string(folder.path("out/case/history.csv")).map_or(0, |text| text.lines().count())
            < 5
        {
            std::thread::sleep(Duration::from_millis(5));
        }
        // Twice, as `timeout` does.
        let id = child.id();
        Command::new("sh").args(["-c", &format!("kill {signal} {id}; kill {signal} {id}")]).status().unwrap();
        let ended = child.wait_with_output().unwrap();
        let summary: Value = serde_json::from_slice(&ended.stdout).unwrap();
        assert!(
            ended.status.code() == Some(status)
                && summary["status"] == "interrupted"
                && summary["results"]["p_mid"].is_null()
        );
        let steps = summary["steps"].as_u64().unwrap();
        let settings = [&format!("time.end={} * dt", steps + 7), "output.snapshots=0"];
        folder.run(&settings, &["--resume"]).ends(0, &[&format!("from step {steps},")]);
        folder.run(&settings, &["--out", "whole"]).ends(0, &[]);
        assert_eq!(differences(&contents(&folder, "whole"), &contents(&folder, "out/case")), BTreeSet::new());
    }
}

/// Runs the program under a line of the shell, in which it is `"$@"`.
pub fn under_shell(folder: &Folder, line: &str, arguments: &[&str]) -> Said {
    let program = folder.command(arguments);
    let mut shell = Command::new("sh");
    shell
        .args(["-c", line, "sh"])
        .arg(program.get_program())
        .args(program.get_args())
        .current_dir(folder.path(""));
    Said::by(shell.envs(program.get_envs().filter_map(|(name, value)| Some((name, value?)))))
}

#[test]
fn a_full_disk_is_a_clear_error_and_leaves_the_last_checkpoint_good() {
    let (unbroken, folder) = (tube(), tube());
    unbroken.tenon(&BUSY).ends(0, &[]);
    // No file may pass this many blocks. The checkpoint does in time, as its histories grow.
    let blocks = fs::metadata(unbroken.path("out/case/checkpoint.previous.bin")).unwrap().len() / 512 - 2;
    let said = under_shell(&folder, &format!(r#"ulimit -f {blocks}; exec "$@""#), &BUSY);
    said.ends(3, &["cannot write out/case/checkpoint.bin", "make room"]);
    assert!(!folder.path("out/case/.tenon-partial").exists());
    assert!(!folder.tenon(&BUSY).ends(0, &["Going on from step"]).stderr.contains("damaged"));
    assert_eq!(
        differences(&contents(&unbroken, "out/case"), &contents(&folder, "out/case")),
        BTreeSet::new()
    );
}

#[test]
fn a_folder_that_cannot_be_written_and_a_closed_pipe_are_named() {
    let folder = tube();
    folder.run(&[], &["--out", "case.ron/out"]).ends(2, &["cannot write case.ron/out"]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let closed = |both: bool| {
        let mut command = folder.command(&["run", "case.ron", "--json"]);
        command.stdout(writer.try_clone().unwrap());
        Said::by(if both { command.stderr(writer.try_clone().unwrap()) } else { &mut command })
    };
    closed(false).ends(0, &["cannot write to standard output"]);
    closed(true).ends(0, &[]);
    folder.run(&[], &["--resume"]).ends(0, &["from step 60"]);
    if cfg!(target_os = "linux") {
        under_shell(&folder, r#"exec "$@" > /dev/full"#, &["run", "case.ron"]).ends(3, &["No space left"]);
    }
}
