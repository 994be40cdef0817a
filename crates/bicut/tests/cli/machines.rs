//! Shards, merging and Slurm.

use std::process::Command;

use crate::support::*;

#[test]
fn shards_on_separate_machines_merge_into_the_whole() {
    let lab = Lab::new(&config(5, &["lifted-cover", "row-hull"]));
    for shard in 1..=3 {
        lab.expect(0, &format!("run t.toml --shard {shard}/3 --out m{shard}"));
    }
    assert_says(&lab.expect(0, "merge m1/results/t m2/results/t"), &["3 jobs have not run"]);
    lab.expect(0, "merge m1/results/t m2/results/t m3/results/t");
    assert_eq!(lab.stored_records(), 15);
    assert_eq!(lab.bounds(), lab.undisturbed_bounds());
    lab.expect(0, "verify results/t");

    lab.write("t.toml", format!("seed = 2\n{}", config(1, &["row-hull"])));
    lab.expect(0, "run t.toml --shard 1/1 --out other");
    assert_says(&lab.expect(2, "merge other/results/t"), &["another experiment"]);
    assert_says(&lab.expect(2, "run t.toml --shard 0/3"), &["from 1 to N"]);
}

#[test]
fn shards_may_share_a_folder() {
    let lab = Lab::new(&config(12, &["row-hull"]));
    for mut shard in [1, 2, 3].map(|shard| lab.spawn(&format!("run t.toml --shard {shard}/3"))) {
        assert!(shard.wait().unwrap().success());
    }
    lab.expect(0, "report results/t");
    assert_eq!(lab.bounds(), lab.undisturbed_bounds());
}

#[test]
fn without_sbatch_a_submission_is_refused() {
    let lab = Lab::new(&config(1, &["row-hull"]));
    assert_says(&expect(2, lab.command("run t.toml --slurm").env("PATH", lab.path(""))), &["sbatch cannot be started"]);
}

#[test]
#[ignore = "needs Slurm: scripts/with-slurm"]
fn slurm_runs_the_missing_jobs_and_then_the_report() {
    let lab = Lab::new(
        &(config(6, &["row-hull"])
            + "[limits]\nmemory_mb = 200\njob_seconds = 60\n[slurm]\nmax_concurrent = 2\noptions = [\"--hold\"]\n"),
    );
    lab.expect(0, "run t.toml --shard 1/2");
    let printed = lab.expect(0, "run t.toml --slurm");
    assert_says(&printed, &["submitted 6 jobs", "of 3 tasks"]);
    let id_after =
        |word: &str| printed.split(word).nth(1).unwrap().chars().take_while(char::is_ascii_digit).collect::<String>();
    let (array, report) = (id_after("array "), id_after("as job "));
    let scontrol = |arguments: &[&str]| expect(0, Command::new("scontrol").args(arguments));
    assert_says(
        &scontrol(&["show", "job", &array]),
        &["ArrayTaskThrottle=2", "TimeLimit=00:07:00", "MinMemoryNode=700M"],
    );
    assert_says(&scontrol(&["show", "job", &report]), &[&format!("afterany:{array}")]);
    scontrol(&["release", &format!("{array},{report}")]);
    wait_until("the report is written", || lab.path("results/t/report.html").exists());
    wait_until("the report job has ended", || scontrol(&["show", "job", &report]).contains("JobState=COMPLETED"));
    assert_eq!(lab.stored_records(), 12);
    assert_eq!(lab.bounds(), lab.undisturbed_bounds());
    assert_says(&lab.expect(0, "run t.toml --slurm"), &["t: 0 jobs to run"]);
}

#[test]
#[ignore = "needs Slurm: scripts/with-slurm"]
fn slurm_takes_a_relative_command_and_the_users_options_and_queues_no_job_twice() {
    let holder = expect(0, Command::new("sbatch").args(["--parsable", "--hold", "--output=/dev/null", "--wrap=true"]));
    let holder = holder.trim();
    let lab = Lab::new(&format!(
        "name = \"t\"\n[[instances]]\nfiles = \"*.lp\"\n[[methods]]\ncuts = \"mccormick\"\nsolver = \"command\"\n\
         command = \"sh tools/answer {{model}} {{result}}\"\n\
         [slurm]\noptions = [\"--mem-per-cpu=300\", \"--dependency=afterok:{holder}\", \"--chdir=/\"]\n"
    ));
    lab.write("tools/answer", r#"echo '{"status": "time-limit", "dual_bound": 0.9}' > "$2""#);
    lab.write("a.lp", HYPERBOLA);
    assert_says(&lab.expect(0, "run t.toml --slurm"), &["submitted 2 jobs"]);
    assert_says(&lab.expect(0, "run t.toml --slurm"), &["submitted nothing"]);
    lab.write("b.lp", HYPERBOLA.replace("0.25", "0.3"));
    let printed = lab.expect(0, "run t.toml --slurm");
    assert_says(&printed, &["submitted 2 jobs"]);
    assert_eq!(lab.stored_records(), 0);

    expect(0, Command::new("scontrol").args(["release", holder]));
    let report: String = printed.split("as job ").nth(1).unwrap().chars().take_while(char::is_ascii_digit).collect();
    let state = || expect(0, Command::new("scontrol").args(["show", "job", &report]));
    wait_until("the report job has ended", || state().contains("JobState=COMPLETED"));
    assert_eq!(lab.stored_records(), 4);
    assert_eq!(lab.runs().iter().map(|row| row["bound"].as_str()).collect::<Vec<_>>(), ["0.9", "0.9"]);
}

/// `sbatch` queues one array on the cluster `far`, and `squeue` shows it only if it is asked for that and for all partitions.
#[test]
fn jobs_on_another_cluster_or_in_a_hidden_partition_are_not_submitted_twice() {
    let lab =
        Lab::new(&(config(5, &["row-hull"]) + "[slurm]\nmax_array_size = 2\noptions = ['--clusters=near,far']\n"));
    lab.write("bin/sbatch", "#!/bin/sh\ncat > /dev/null\necho \"$*\" >> submitted\necho '41;far'\n");
    lab.write(
        "bin/squeue",
        "#!/bin/sh\n[ -z \"$SQUEUE_PARTITION\" ] || exit 0\n\
         case \"$*\" in *--all*--clusters=far) printf 'CLUSTER: far\\n41 0\\n41 1\\n' ;; esac\n",
    );
    expect(0, Command::new("chmod").args(["+x", "bin/sbatch", "bin/squeue"]).current_dir(lab.path("")));
    let submit = || {
        let path = format!("bin:{}", std::env::var("PATH").unwrap());
        expect(0, lab.command("run t.toml --slurm").env("PATH", path).env("SQUEUE_PARTITION", "short"))
    };
    assert_says(&submit(), &["submitted 10 jobs as array 41 of 2 tasks"]);
    assert_says(&submit(), &["submitted nothing"]);
    let submitted = lab.read("submitted");
    assert!(submitted.lines().count() == 2 && submitted.ends_with("--clusters=far\n"), "{submitted}");
}
