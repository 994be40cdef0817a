//! The page, as a reader uses it.

use std::process::Command;

use serde_json::{Value, json};

use crate::evidence::with_known_times;
use crate::figures::with_all_kinds;
use crate::outputs::{AWKWARD, with_awkward_label};
use crate::support::*;

/// Opens the page in a frame of some width, and returns the object `seen` that a script fills. The script has the
/// frame's `document`, and can `await goBack()` from a link that it has followed.
fn browse(lab: &Lab, width: usize, script: &str) -> Value {
    let start = r#"
        const frame = top.document.querySelector("iframe");
        const pause = () => new Promise((done) => setTimeout(done, 100));
        const loaded = (action) => new Promise((done) => { frame.onload = done; action(); }).then(pause);
        await loaded(() => (frame.src = "results/t/report.html"));
        let document = frame.contentDocument;
        async function goBack() {
            await loaded(() => (frame.contentWindow.location.href = "away.html"));
            await loaded(() => frame.contentWindow.history.back());
            document = frame.contentDocument;
        }
        const seen = {};
        const all = (selector) => [...document.querySelectorAll(selector)];"#;
    let ending = r#"top.document.body.textContent = [...new TextEncoder().encode(JSON.stringify(seen))].join(" ");"#;
    let frame = format!("<iframe width={width} height=900 style='border: 0'></iframe>");
    lab.write("away.html", "<p>Elsewhere</p>");
    lab.write(
        "page.html",
        format!("<body>{frame}<script>onload = async () => {{ {start}{script}{ending} }};</script></body>"),
    );
    let mut browser = Command::new("chromium");
    browser.args([
        "--window-size=1400,1000",
        "--hide-scrollbars",
        "--allow-file-access-from-files",
        "--virtual-time-budget=20000",
    ]);
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    browser.args((expect(0, Command::new("id").arg("-u")).trim() == "0").then_some("--no-sandbox"));
    let page =
        expect(0, browser.args(["--user-data-dir=profile", "--dump-dom", "page.html"]).current_dir(lab.path("")));
    let bytes: Vec<u8> =
        page.split("<body>").nth(1).unwrap().split([' ', '\n', '<']).map_while(|byte| byte.parse().ok()).collect();
    serde_json::from_slice(&bytes).unwrap()
}

#[test]
fn the_result_comes_first_and_every_link_leads_somewhere() {
    let lab = with_all_kinds();
    let page = lab.read("results/t/report.html");
    let place = |text: &str| page.find(text).unwrap();
    assert!([place("<table"), place("id=\"figure-bars\""), place("<nav"), place("id=\"figure-box\"")].is_sorted());
    let links: Vec<&str> = page.split(" href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert!(links.contains(&"../../plots/t/box.pdf") && links.contains(&"summary.tex"));
    for link in links {
        let is_there = link.strip_prefix('#').map(|id| page.contains(&format!("id=\"{id}\"")));
        assert!(is_there.unwrap_or_else(|| lab.path("results/t").join(link).is_file()), "{link}");
    }
}

#[test]
#[ignore = "needs chromium"]
fn the_page_sorts_and_filters_in_a_browser_without_a_network() {
    let user = r##"
        const column = (index) => all("#run-table tbody tr").map((row) => row.cells[index].textContent);
        Object.assign(seen, { figures: all("figure svg").length, first: column(0).length });
        document.getElementById("more").click();
        seen.all = column(0).length;
        Object.assign(document.getElementById("filter"), { value: "A_B ok" }).dispatchEvent(new Event("input"));
        [0, 1].forEach(() => all("#run-table th")[3].click());
        Object.assign(seen, { labels: column(1), bounds: column(3).map(Number), title: document.title });
        seen.outside = all("[src], link, a[href*='//']").length;"##;
    let seen = browse(&with_awkward_label(), 1200, user);
    assert_eq!([&seen["figures"], &seen["first"], &seen["all"], &seen["outside"]], [7, 50, 60, 0]);
    assert_eq!((&seen["labels"], &seen["title"]), (&json!(vec![AWKWARD; 30]), &json!("t – bicut")));
    assert!(seen["bounds"].as_array().unwrap().is_sorted_by(|a, b| a.as_f64() > b.as_f64()));
}

#[test]
#[ignore = "needs chromium"]
fn the_reader_chooses_measure_methods_and_classes_on_a_narrow_screen() {
    let user = r##"
        const bars = () => all("#explored rect").length;
        seen.bars = [bars()];
        all("[name=method]")[1].click();
        seen.bars.push(bars());
        all("[name=class]").slice(1).forEach((box) => box.click());
        seen.bars.push(bars());
        Object.assign(all("[name=measure]")[0], { value: "number of cuts" }).dispatchEvent(new Event("change", { bubbles: true }));
        seen.cuts = parseFloat(all("#explored > svg > text")[1].textContent);
        seen.overflow = document.documentElement.scrollWidth - document.documentElement.clientWidth;
        seen.smallest = Math.min(...all("figure text").map((text) => text.getScreenCTM()).map((m) => Math.hypot(m.a, m.b) * 160));"##;
    let lab = with_all_kinds();
    let seen = browse(&lab, 500, user);
    assert_eq!([&seen["bars"], &seen["overflow"]], [&json!([12, 8, 2]), &json!(0)]);
    assert!(
        (seen["cuts"].as_f64().unwrap() - number(&lab.table("results/t/summary.csv")[0], "cuts_mean")).abs() < 0.06
    );
    assert!(seen["smallest"].as_f64().unwrap() > 10.0, "8 pt are 10.7 pixels: {seen}");
}

#[test]
#[ignore = "needs chromium"]
fn the_figure_has_the_tables_numbers_also_after_going_back() {
    let user = r##"
        const values = () => all("#explored .value").map((text) => parseFloat(text.textContent));
        const choose = (value) => Object.assign(all("[name=measure]")[0], { value }).dispatchEvent(new Event("change", { bubbles: true }));
        for (const measure of ["gap closed (%)", "nodes", "solved", "time (s)"]) {
            choose(measure);
            seen[measure] = values();
        }
        all("#choices button")[1].click();
        seen.none = values().length;
        all("#choices button")[0].click();
        all("[name=method]")[0].click();
        Object.assign(all("#filter")[0], { value: "new" }).dispatchEvent(new Event("input"));
        const state = () => [values(), all("#explored h3")[0].textContent, all("[name=measure]")[0].value, all("#filter")[0].value, all("#run-table tbody tr").length];
        seen.before = state();
        await goBack();
        seen.after = state();
        seen.ticks = all("#explored .axis text").length;"##;
    let lab = with_known_times("");
    lab.expect(0, "report results/t");
    let seen = browse(&lab, 1200, user);
    for (measure, column) in [
        ("gap closed (%)", "gap_closed_mean"),
        ("nodes", "nodes_mean"),
        ("solved", "solved"),
        ("time (s)", "seconds_sgm"),
    ] {
        for (method, row) in lab.table("results/t/summary.csv").iter().enumerate() {
            assert!(
                (seen[measure][method].as_f64().unwrap() / number(row, column) - 1.0).abs() < 5e-3,
                "{measure}: {seen}"
            );
        }
    }
    assert_eq!(seen["before"], json!([seen["time (s)"].as_array().unwrap()[1..], "time (s)", "time (s)", "new", 8]));
    assert_eq!((&seen["after"], &seen["none"]), (&seen["before"], &json!(0)));
    assert!(seen["ticks"].as_u64().unwrap() > 2);
}

#[test]
#[ignore = "needs chromium"]
fn nothing_is_cut_off_on_a_phone_and_a_whole_name_finds_that_instance_alone() {
    let user = r##"
        all("details").forEach((folded) => (folded.open = true));
        const page = document.documentElement.clientWidth;
        const frameOf = (element) => element.closest("#explored svg")?.getBoundingClientRect() ?? { left: 0, right: page };
        const isOutside = (element) => {
            const [own, outer] = [element.getBoundingClientRect(), frameOf(element)];
            return own.width > 0 && (own.left < outer.left - 1 || own.right > outer.right + 1);
        };
        const isClipped = (element) => element.scrollWidth > element.clientWidth + 1 && element.clientWidth > 0;
        const texts = all("td, th, p, h1, h2, h3, label, figure svg, #explored text");
        seen.checked = texts.length;
        seen.cut = [...texts.filter(isOutside), ...all("html, .scroll, td, fieldset").filter(isClipped)].map((element) => element.outerHTML.slice(0, 90));
        seen.page = page;
        seen.found = ["waste", "waste*", "water"].map((value) => {
            Object.assign(all("#filter")[0], { value }).dispatchEvent(new Event("input"));
            return all("#run-table tbody tr").length;
        });"##;
    let long = "a_very_long_name_of_a_method_that_no_phone_has_the_room_for_in_one_line";
    let methods = format!(
        "[[methods]]\ncuts = 'square-root'\nlabel = '{long}'\nsolver = 'builtin'\n[[methods]]\ncuts = 'auto'\nsolver = 'builtin'\n"
    );
    let lab = Lab::new(&format!("name = 't'\n[[instances]]\nfiles = '*.lp'\n{methods}"));
    lab.write("waste.lp", HYPERBOLA);
    lab.write("wastewater.lp", HYPERBOLA.replace("0.25", "0.3"));
    lab.expect(0, "run t.toml");
    let seen = browse(&lab, 390, user);
    assert_eq!([&seen["page"], &seen["cut"], &seen["found"]], [&json!(390), &json!([]), &json!([2, 4, 2])]);
    assert!(seen["checked"].as_u64().unwrap() > 200);
}
