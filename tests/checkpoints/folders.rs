//! What a run does to the folder that it finds.

use super::*;
use crate::commands::BOX;

const STEPS: &str = "time=(end: 1, step: 0.1)";

#[test]
fn a_second_run_sets_the_first_aside_from_where_it_can_go_on() {
    let folder = Folder::with_case(BOX);
    let listed = folder.run(&[STEPS], &[]).ends(0, &[]).json()["files"].clone();
    let first = contents(&folder, "out/case");
    let mine = ["notes.txt", "box_final.vtu", "plots/mine.svg", "plots/time.svg.bak"]
        .map(|name| format!("out/case/{name}"));
    mine.iter().for_each(|name| folder.write(name, "mine"));
    folder.run(&[], &[]).ends(0, &["The earlier results are now in out/case/previous/1."]);
    folder.run(&[], &[]).ends(0, &["out/case/previous/2."]);
    assert!(
        mine.iter().all(|name| folder.read(name) == "mine") && !folder.path("out/case/box_0010.vtu").exists()
    );
    assert!(
        listed
            .as_array()
            .unwrap()
            .iter()
            .all(|file| folder.path(&format!("out/case/previous/1/{}", file.as_str().unwrap())).exists())
    );
    assert_eq!(differences(&first, &contents(&folder, "out/case/previous/1")), BTreeSet::new());
    folder
        .run(&["time=(end: 2, step: 0.1)"], &["--resume", "--out", "out/case/previous/1"])
        .ends(0, &["from step 10"]);
}

#[test]
fn a_file_of_the_users_is_never_replaced() {
    for name in [
        "summary.json",
        "history.csv",
        "report.html",
        "box.pvd",
        "box_0007.vtu",
        "checkpoint.bin",
        "plots",
        "tenon-files.txt",
    ] {
        let folder = Folder::with_case(BOX);
        folder.write(name, "mine");
        folder.run(&[STEPS], &["--out", "."]).ends(2, &[name, "Tenon did not write it"]);
        assert_eq!(folder.read(name), "mine");
    }
    // Plots and curves take other names.
    let folder = Folder::with_case(BOX);
    folder.write("plots/time.svg", "mine");
    folder.run(&[STEPS], &["--out", "."]).ends(0, &[]);
    assert!(
        folder.read("plots/time.svg") == "mine" && folder.read("report.html").contains("plots/time-2.svg")
    );
}

#[test]
fn a_study_sets_a_run_aside_and_keeps_off_the_users_files() {
    let folder = Folder::with_case(BOX);
    folder.write("study.ron", r#"Study(case: "case.ron")"#);
    folder.run(&[], &[]).ends(0, &[]);
    folder.tenon(&["study", "study.ron", "--out", "out/case"]).ends(0, &[]);
    assert!(folder.path("out/case/previous/1/checkpoint.bin").exists());
    folder.write("table.csv", "mine");
    folder.tenon(&["study", "study.ron", "--out", "."]).ends(2, &["table.csv is in the way"]);
}

#[test]
fn two_runs_cannot_share_a_folder() {
    let folder = Folder::with_case(BOX);
    folder.run(&[], &[]).ends(0, &[]);
    let ledger = fs::File::open(folder.path("out/case/tenon-files.txt")).unwrap();
    ledger.lock().unwrap();
    for more in [&[][..], &["--resume"]] {
        folder.run(&[], more).ends(2, &["another run or study is using out/case"]);
    }
    assert!(folder.path("out/case/summary.json").exists());
}

#[test]
fn a_checkpoint_alone_can_be_resumed_and_a_frame_that_was_cut_short_is_left_out() {
    let (folder, longer) = (Folder::with_case(BOX), "time=(end: 2, step: 0.1)");
    folder.run(&[STEPS], &[]).ends(0, &[]);
    folder.write("moved/checkpoint.bin", fs::read(folder.path("out/case/checkpoint.bin")).unwrap());
    folder.run(&[longer], &["--resume", "--out", "moved"]).ends(0, &["from step 10"]);
    folder.write("out/case/box_0003.vtu", "");
    // Without a new checkpoint, the next resume would undo this one.
    folder.run(&[longer, "output.checkpoint_every=0"], &["--resume"]).ends(0, &[]);
    folder.run(&[longer], &["--resume"]).ends(0, &["from step 20"]);
    assert_eq!(folder.read("moved/history.csv"), folder.read("out/case/history.csv"));
    let list = folder.read("out/case/box.pvd");
    assert!(list.contains("box_0002.vtu") && !list.contains("box_0003.vtu"));
}
