//! A chart for pgfplots, at the size of the SVG and in the fonts of the document that reads it.

use super::chart::{BOX_SHARE, Categories, Chart, Datum, Mark, Panel};
use super::layout::{GAP, LEGEND_SAMPLE, LINE, Layout, Names};
use super::scale::Scale;
use super::style::{MARKERS, PATTERNS};
use crate::tables::{LAYOUT, escaped};

const MARKS: [&str; MARKERS] = ["*", "square*", "triangle*", "diamond*", "pentagon*"];
const DASHES: [&str; PATTERNS] = ["solid", "dashed", "densely dotted", "dashdotted"];
const STRIPES: [&str; PATTERNS - 1] = ["horizontal lines", "vertical lines", "grid"];

/// TeX's lengths overflow for a point that lies more than this many axes outside the plot.
const REACH: f64 = 10.0;

pub fn write(chart: &Chart, layout: &Layout, caption: &str) -> String {
    let font = layout.font;
    let mut text = format!(
        "% {LAYOUT}\n% Needs \\usepackage{{pgfplots}}. After \\input, \\caption{{\\bicutcaption}} gives its caption.\n\
         \\gdef\\bicutcaption{{{}}}%\n",
        escaped(caption)
    );
    if chart.series.iter().any(|series| series.style.pattern > 0) {
        text += "\\usetikzlibrary{patterns}%\n";
    }
    text += &format!(
        "\\begin{{tikzpicture}}[font=\\fontsize{{{font}}}{{{:.1}}}\\selectfont]\n\\pgfplotsset{{compat=1.12}}\n",
        1.2 * font
    );
    text += &format!("\\useasboundingbox (0,0) rectangle {};\n", place([layout.width, layout.height]));
    text += &styles(chart, font);
    text += &labels(layout);
    text += &legend(chart, layout);
    for (index, panel) in chart.panels.iter().enumerate() {
        text += &format!("\\begin{{axis}}[\n  {}]\n", axis_options(chart, layout, index).join(",\n  "));
        text += &plots(chart, panel);
        text += "\\end{axis}\n";
        if let Some((categories, names)) = chart.categories.as_ref().zip(layout.names.as_ref()) {
            text += &outer_levels(categories, names, layout, index);
        }
    }
    text + "\\end{tikzpicture}%\n"
}

fn place([x, y]: [f64; 2]) -> String {
    format!("({x:.2}bp,{:.2}bp)", -y)
}

fn node(options: &str, at: [f64; 2], lines: &[String]) -> String {
    let lines: Vec<String> = lines.iter().map(|line| escaped(line)).collect();
    match lines.concat().is_empty() {
        true => String::new(),
        false => {
            format!("\\node[inner sep=0,align=center,{options}] at {} {{\\strut {}}};\n", place(at), lines.join("\\\\"))
        }
    }
}

/// One style for each series, so that it is changed in one place.
fn styles(chart: &Chart, font: f64) -> String {
    let marker = format!("mark size={:.1}pt", 0.25 * font);
    let mut text = format!(
        "\\tikzset{{paper/.style={{mark=diamond*,mark size={:.1}pt,mark options={{draw=black,fill=white}}}}}}\n",
        0.42 * font
    );
    for (index, series) in chart.series.iter().enumerate() {
        let ([r, g, b], colour) = (series.style.colour, format!("series{index}"));
        let options = match (chart.mark, series.style.pattern.checked_sub(1)) {
            (Mark::Bars | Mark::Boxes, None) => format!("draw=black,fill={colour}"),
            (Mark::Bars | Mark::Boxes, Some(stripes)) => {
                format!("draw=black,fill={colour},postaction={{pattern={},pattern color=white}}", STRIPES[stripes])
            }
            _ => format!(
                "draw={colour},line width=1pt,{},{marker},mark options={{solid,thin,draw=black,fill={colour}}}",
                DASHES[series.style.pattern]
            ),
        };
        text +=
            &format!("\\definecolor{{{colour}}}{{RGB}}{{{r},{g},{b}}}\\tikzset{{style{index}/.style={{{options}}}}}\n");
    }
    text
}

fn labels(layout: &Layout) -> String {
    let (first, last) = (layout.plots[0], layout.plots[layout.plots.len() - 1]);
    let rightmost = layout.plots[layout.columns - 1];
    let below = [first.left.midpoint(rightmost.left + rightmost.width), last.top + last.height + layout.below];
    let beside = [first.left - layout.ticks_width, first.top.midpoint(last.top + last.height)];
    node("anchor=north", [layout.width / 2.0, GAP * layout.font], &layout.title)
        + &node("anchor=north", below, &layout.x_label)
        + &node("anchor=south,rotate=90", beside, &layout.y_label)
}

fn legend(chart: &Chart, layout: &Layout) -> String {
    let (font, mut text) = (layout.font, String::new());
    for (index, &(ref label, [x, y])) in layout.legend.iter().enumerate() {
        let end = x + LEGEND_SAMPLE * font;
        let mark = |at: f64, mark: &str| format!("plot[only marks,mark={mark}] coordinates {{{}}}", place([at, y]));
        text += &match (chart.series.get(index), chart.mark) {
            (None, _) => format!("\\draw[paper] {};\n", mark(end - font / 2.0, "diamond*")),
            (_, Mark::Bars | Mark::Boxes) => {
                format!(
                    "\\path[style{index}] {} rectangle {};\n",
                    place([x + 0.7 * font, y - 0.4 * font]),
                    place([end, y + 0.4 * font])
                )
            }
            (Some(series), Mark::Points) => {
                format!("\\path[style{index}] {};\n", mark(end - font / 2.0, MARKS[series.style.marker]))
            }
            (Some(series), _) => {
                let marker = mark(x.midpoint(end), MARKS[series.style.marker]);
                format!("\\path[style{index}] {} -- {} {marker};\n", place([x, y]), place([end, y]))
            }
        };
        text += &node("anchor=west", [end + GAP * font, y], std::slice::from_ref(label));
    }
    text
}

fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

fn listed(items: impl Iterator<Item = String>) -> String {
    format!("{{{}}}", Vec::from_iter(items).join(","))
}

fn scale_options(name: char, scale: &Scale, stride: Option<usize>) -> String {
    let label = |(index, tick): (usize, &super::scale::Tick)| {
        if stride.is_some_and(|stride| index.is_multiple_of(stride)) {
            format!("{{{}}}", tick.latex())
        } else {
            "{}".to_owned()
        }
    };
    format!(
        "{name}min={},{name}max={},{name}tick={},{name}ticklabels={}{}",
        number(scale.from),
        number(scale.to),
        listed(scale.ticks.iter().map(|tick| number(tick.value))),
        listed(scale.ticks.iter().enumerate().map(label)),
        if scale.is_logarithmic { format!(",{name}mode=log,log origin=infty") } else { String::new() }
    )
}

fn axis_options(chart: &Chart, layout: &Layout, panel: usize) -> Vec<String> {
    let (area, font) = (layout.plots[panel], layout.font);
    let y_stride = layout.tick_stride(chart.y.ticks.len(), area.height, 0.7 * font);
    let mut options = vec![
        format!(
            "at={{{}}},anchor=north west,scale only axis,width={:.2}bp,height={:.2}bp",
            place([area.left, area.top]),
            area.width,
            area.height
        ),
        "axis lines*=left,tick align=outside,major tick length=2pt,tick style={black},scaled ticks=false".to_owned(),
        "ymajorgrids,grid style={black!13},every tick label/.append style={inner sep=2pt}".to_owned(),
        scale_options('y', &chart.y, panel.is_multiple_of(layout.columns).then_some(y_stride)),
    ];
    match &layout.names {
        Some(names) => {
            let name = |lines: &Vec<String>| {
                format!("{{\\strut {}}}", Vec::from_iter(lines.iter().map(|line| escaped(line))).join("\\\\"))
            };
            let positions = listed((0..names.lines.len()).map(|position| position.to_string()));
            options
                .push(format!("xmin=-0.5,xmax={},xtick={positions},xtick style={{draw=none}},clip=false", chart.x.to));
            let turn = if names.is_upright { ",rotate=90,anchor=east" } else { "" };
            options.push(format!(
                "xticklabels={},xticklabel style={{align=center,inner sep=1pt{turn}}}",
                listed(names.lines.iter().map(name))
            ));
        }
        None => {
            let widest = chart.x.ticks.iter().map(|tick| super::text::width(&tick.text(), font)).fold(0.0, f64::max);
            options.push(scale_options(
                'x',
                &chart.x,
                Some(layout.tick_stride(chart.x.ticks.len(), area.width, widest)),
            ));
        }
    }
    if let Some(title) = &chart.panels[panel].title {
        options.push(format!("title={{\\strut {}}},title style={{inner sep=0,yshift=-3pt}}", escaped(title)));
    }
    options
}

/// The columns of the categories before the last, each on a line of its own.
fn outer_levels(categories: &Categories, names: &Names, layout: &Layout, panel: usize) -> String {
    let (area, line, gap) = (layout.plots[panel], LINE * layout.font, GAP * layout.font);
    let label = |column: usize, top: f64| match panel.is_multiple_of(layout.columns) {
        true => node("anchor=east", [area.left - gap, top + line / 2.0], &categories.column_labels[column..=column]),
        false => String::new(),
    };
    let mut top = area.top + area.height + gap;
    let mut text = label(categories.columns.len() - 1, top);
    top += names.height + gap / 2.0;
    for column in (0..categories.columns.len() - 1).rev() {
        for span in categories.spans(column) {
            let [from, to] = [span.start, span.end]
                .map(|position| area.left + area.width * position as f64 / categories.values.len() as f64);
            text += &format!("\\draw {} -- {};\n", place([from + gap, top]), place([to - gap, top]));
            text += &node(
                "anchor=center",
                [from.midpoint(to), top + line / 2.0],
                &categories.labels[span.start][column..=column],
            );
        }
        text += &label(column, top);
        top += line + gap / 2.0;
    }
    text
}

fn coordinate(chart: &Chart, [x, y]: [f64; 2]) -> String {
    let near = |scale: &Scale, value: f64| match scale.is_logarithmic {
        true => value
            .clamp(scale.from * (scale.from / scale.to).powf(REACH), scale.to * (scale.to / scale.from).powf(REACH)),
        false => value.clamp(scale.from - REACH * (scale.to - scale.from), scale.to + REACH * (scale.to - scale.from)),
    };
    format!("({},{})", number(near(&chart.x, x)), number(near(&chart.y, y)))
}

fn plot(chart: &Chart, options: &str, points: impl IntoIterator<Item = [f64; 2]>) -> String {
    let points: Vec<String> = points.into_iter().map(|point| coordinate(chart, point)).collect();
    let lines: Vec<String> = points.chunks(6).map(|points| points.join(" ")).collect();
    if lines.is_empty() {
        String::new()
    } else {
        format!("\\addplot[{options}] coordinates {{{}}};\n", lines.join("\n  "))
    }
}

fn plots(chart: &Chart, panel: &Panel) -> String {
    let mut text = String::new();
    if chart.y.crosses_zero() {
        text += &plot(chart, "black", [[chart.x.from, 0.0], [chart.x.to, 0.0]]);
    }
    if chart.mark == Mark::Points {
        text += &plot(chart, "gray", [[chart.x.from; 2], [chart.x.to; 2]]);
        text += &plot(
            chart,
            "black",
            [[0.0, chart.y.from], [0.0, chart.y.to]].into_iter().filter(|_| chart.x.crosses_zero()),
        );
    }
    for (index, (data, series)) in panel.data.iter().zip(&chart.series).enumerate() {
        text += &format!("% {}\n", escaped(&series.name));
        let markers = || {
            plot(
                chart,
                &format!("style{index},only marks,mark={}", MARKS[series.style.marker]),
                chart.markers(index, data),
            )
        };
        text += &match chart.mark {
            Mark::Bars => bars(chart, index, data) + &intervals(chart, "black", data),
            Mark::Boxes => intervals(chart, "black", data) + &boxes(chart, index, data),
            Mark::Points => markers(),
            _ => {
                plot(chart, &format!("style{index}"), chart.path(data))
                    + &intervals(chart, &format!("series{index}"), data)
                    + &markers()
            }
        };
        text += &plot(chart, &format!("black,only marks,mark=o,mark size={}em", chart.ring_size()), chart.rings(data));
        for (datum, sign) in data.iter().filter_map(|datum| Some((datum, chart.stand_in(datum)?))) {
            let at = coordinate(chart, [datum.x, chart.y.nearest(0.0)]);
            text += &format!("\\node[anchor=south,inner sep=1pt] at {at} {{{}}};\n", escaped(sign));
        }
    }
    for (series, datum) in panel.printed.iter().filter(|(_, datum)| chart.shows(datum)) {
        let coloured = series.filter(|_| chart.printed_colour(*series).is_some());
        let outline =
            coloured.map_or_else(String::new, |series| format!(",mark options={{draw=series{series},fill=white}}"));
        text += &plot(chart, &format!("paper,only marks{outline}"), datum.y.map(|y| [datum.x, y]));
    }
    text
}

fn bar_width(chart: &Chart) -> f64 {
    chart.categories.as_ref().map_or(0.0, |categories| categories.bar_width)
}

fn bars(chart: &Chart, series: usize, data: &[Datum]) -> String {
    let tops = data
        .iter()
        .filter(|datum| chart.stand_in(datum).is_none())
        .filter_map(|datum| Some([datum.x, chart.y.nearest(datum.y?)]));
    plot(chart, &format!("ybar,bar width={},bar shift=0pt,style{series}", number(bar_width(chart))), tops)
}

fn boxes(chart: &Chart, series: usize, data: &[Datum]) -> String {
    let (mut text, half) = (String::new(), BOX_SHARE * bar_width(chart) / 2.0);
    for datum in data {
        let (Some(median), Some([lower, upper])) = (datum.y, datum.quartiles) else { continue };
        let at = |side: f64, y: f64| coordinate(chart, [datum.x + side * half, chart.y.nearest(y)]);
        text += &format!("\\path[style{series}] {} rectangle {};\n", at(-1.0, lower), at(1.0, upper));
        if chart.y.holds(median) {
            text += &format!("\\draw[line width=1.2pt] {} -- {};\n", at(-1.0, median), at(1.0, median));
        }
    }
    let outliers = data.iter().filter(|datum| datum.quartiles.is_none() && chart.shows(datum));
    let options = format!("only marks,mark=*,mark size=1.2pt,draw=black,fill=series{series}");
    text + &plot(chart, &options, outliers.filter_map(|datum| Some([datum.x, datum.y?])))
}

/// An end that the axis cuts off has no cap.
fn intervals(chart: &Chart, colour: &str, data: &[Datum]) -> String {
    let mut text = String::new();
    for datum in data.iter().filter(|datum| chart.stand_in(datum).is_none() && chart.x.holds(datum.x)) {
        let Some(ends) = datum.interval else { continue };
        let [low, high] = ends.map(|end| coordinate(chart, [datum.x, chart.y.nearest(end)]));
        text += &format!("\\draw[{colour}] {low} -- {high}");
        for (_, at) in ends.into_iter().zip([&low, &high]).filter(|&(end, _)| chart.y.holds(end)) {
            text += &format!(" {at} +(-1.5pt,0pt) -- +(1.5pt,0pt)");
        }
        text += ";\n";
    }
    text
}
