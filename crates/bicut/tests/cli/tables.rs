//! The table of instances, and tables in a config.

use crate::support::*;

const TABLE: &str = r"
[[tables]]
name = 'mine'
caption = '50% & more'
by = ['method', 'status']
columns = [
  { heading = 'closed', latex_heading = '$\Delta\rho$', statistic = 'median', digits = 3 },
  { heading = 'time', measure = 'seconds', statistic = 'shifted-geometric-mean', shift = 10 },
  { measure = 'solved' },
  { measure = 'solver' },
  { measure = 'best_known', statistic = 'max' },
]
";

fn with_table() -> Lab {
    let lab = Lab::new(&(config(3, &["lifted-cover", "row-hull"]) + "solver = 'builtin'\n" + TABLE));
    lab.expect(0, "run t.toml");
    lab
}

fn with_files(count: usize) -> Lab {
    let lab = Lab::new(
        "name = 't'\n[[instances]]\nfiles = '*.lp'\n[[methods]]\ncuts = ['mccormick', 'square-root', 'binary-cover', 'rlt']\n",
    );
    for index in 0..count {
        lab.write(&format!("m_{index:03}.lp"), HYPERBOLA);
    }
    lab.write("z.lp", HYPERBOLA.replace("min\n x + y", "max\n - x - y"));
    lab.expect(0, "run t.toml");
    lab
}

#[test]
fn a_table_groups_by_several_columns_and_shows_any() {
    let lab = with_table();
    let (table, runs) = (lab.table("results/t/mine.csv"), lab.runs());
    let texts = table.iter().map(|row| [&row["status"], &row["solver"]]);
    assert_eq!(Vec::from_iter(texts), [["ok", ""], ["optimal", "builtin"]]);
    assert_eq!(Vec::from_iter(table.iter().map(|row| number(row, "solved"))), [0.0, 3.0]);
    for row in &table {
        let sorted = |column: &str| {
            let mut values: Vec<f64> =
                runs.iter().filter(|run| run["method"] == row["method"]).map(|run| number(run, column)).collect();
            values.sort_by(f64::total_cmp);
            values
        };
        assert_eq!(
            [number(row, "closed"), number(row, "best_known")],
            [sorted("gap_closed")[1], sorted("best_known")[2]]
        );
        let product: f64 = sorted("seconds").iter().map(|seconds| seconds + 10.0).product();
        assert!((number(row, "time") - (product.cbrt() - 10.0)).abs() < 1e-9);
    }
    let digits = format!("& {:.3} &", number(&table[0], "closed"));
    assert_says(&lab.read("results/t/mine.tex"), &[r"$\Delta\rho$", r"50\% \& more", r"\caption{", &digits]);
}

#[test]
fn a_bad_column_is_refused_with_its_line() {
    for (from, to, named) in [
        (r"$\Delta\rho$", r"$\Delta", "not matched"),
        ("statistic = 'median'", "measure = 'status', statistic = 'median'", "is text"),
        ("digits = 3", "digits = -1", "from 0 to 15"),
        ("digits = 3", "paper = [1, 2]", "depend on the results"),
    ] {
        let text = config(1, &["row-hull"]) + &TABLE.replace(from, to);
        let line = text.lines().position(|line| line.contains("'closed'")).unwrap() + 1;
        assert_says(&Lab::new(&text).expect(2, "run t.toml"), &[&format!("t.toml:{line}"), named]);
    }
}

#[test]
fn model_files_get_a_row_each_with_the_best_in_bold() {
    let lab = with_files(1);
    let row = lab.table("results/t/by-instance.csv").remove(0);
    assert_eq!([&row["instance"], &row["variables"], &row["rows"], &row["products"]], ["m_000", "2", "1", "1"]);
    assert_eq!(row["status: binary-cover"], "not-applicable");
    let text = lab.read("results/t/by-instance.tex");
    let cells =
        |start: &str| text.lines().find(|line| line.starts_with(start)).unwrap().split(" & ").collect::<Vec<_>>();
    for start in [r"m\_000", "z &", "mean"] {
        assert_eq!([cells(start)[7], cells(start)[10]], ["0.0", r"\textbf{100.0}"], "{start}");
    }
    assert!(!with_table().path("results/t/by-instance.tex").exists());
}

#[test]
#[ignore = "needs pdflatex"]
fn a_long_table_breaks_across_pages_and_a_caption_is_set_once() {
    assert_says(&with_files(150).compile("booktabs,longtable", r"\input{results/t/by-instance}"), &["[3]", "[4]"]);
    let lab = with_table();
    lab.compile("booktabs", r"\input{results/t/mine}\begin{table}\caption{Own}\input{results/t/summary}\end{table}");
    let mut captions: Vec<String> =
        lab.read("paper.aux").lines().filter(|line| line.contains("{lot}")).map(str::to_owned).collect();
    // By number, since the float moves to the top of the page.
    captions.sort();
    assert!(captions.len() == 2 && captions[0].contains("more") && captions[1].contains("Own"), "{captions:?}");
}

#[test]
fn pooled_methods_and_hidden_values_are_warned_of() {
    let views = "[[tables]]\nname = 'all'\nby = 'm'\ncolumns = [{ heading = 'closed' }]\n\
        [[figures]]\nname = 'pooled'\nx = 'm'\ngroup = 'signs'\n[[figures]]\nname = 'cut'\ny_range = [0, 1]\n";
    let lab = Lab::new(&(config(3, &["lifted-cover", "row-hull"]) + views));
    let printed = lab.expect(0, "run t.toml");
    assert_says(&printed, &["table `all` pools", "figure `pooled` pools", "figure `cut`, 2 values lie outside"]);
    assert!(!printed.contains("`cut` pools"));
    assert_says(&lab.read("results/t/all.tex"), &["are pooled"]);
}
