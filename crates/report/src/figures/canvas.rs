//! What all figures share: the font, the styles of series, the legend above the plot, and the axes.
//!
//! plotters works in whole pixels, so figures are drawn at twice the size that they are shown at.

use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Undrawn;
use super::scale::Scale;

pub const FONT: &str = "DejaVu Sans";
pub const LINE_HEIGHT: i32 = 38;
const FONT_SIZE: f64 = 32.0;
const PLOT_HEIGHT: i32 = 560;
const MARGIN: i32 = 24;
/// Longer names are cut short; the tables have them whole.
const MAX_LABEL: usize = 44;

/// Paul Tol's high-contrast colours and a pale blue. They differ in lightness, so they also differ
/// in grey print and to colour-blind readers. Further series repeat them under stripes or dashes.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0xdd, 0xaa, 0x33), RGBColor(0xbb, 0x55, 0x66), RGBColor(0x00, 0x44, 0x88), RGBColor(0xc6, 0xe2, 0xf5)];
pub const PLAIN_STYLES: usize = COLOURS.len();
pub const STYLES: usize = 4 * PLAIN_STYLES;

type Drawn = Result<(), Undrawn>;
pub type Pixel = (i32, i32);

/// How the legend shows a series.
#[derive(Clone, Copy, PartialEq)]
pub enum Sample {
    Bar,
    Line,
}

/// The room that a figure asks for around its plot.
pub struct Frame<'f> {
    pub plot_width: i32,
    /// The least room to the left of the plot, and the lines of text below it.
    pub left: i32,
    pub lines_below: i32,
    pub y: &'f Scale,
    pub legend: &'f [(String, usize)],
    pub sample: Sample,
}

pub struct Canvas<'c> {
    area: DrawingArea<SVGBackend<'c>, Shift>,
    y: &'c Scale,
    pub left: i32,
    pub right: i32,
    pub bottom: i32,
}

fn font() -> FontDesc<'static> {
    static REGISTER: Once = Once::new();
    // System fonts are absent on headless machines, and would make figures differ between the others.
    REGISTER.call_once(|| drop(plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())));
    (FONT, FONT_SIZE).into_font()
}

pub fn text_width(text: &str) -> i32 {
    font().box_size(&shortened(text)).map_or(0, |size| size.0 as i32)
}

fn shortened(text: &str) -> String {
    let mut kept: String =
        text.chars().take(MAX_LABEL).map(|character| if character.is_control() { ' ' } else { character }).collect();
    kept.extend(text.chars().nth(MAX_LABEL).map(|_| '…'));
    kept
}

impl Frame<'_> {
    /// The SVG of the frame around whatever `contents` draws.
    pub fn draw(&self, contents: impl FnOnce(&Canvas<'_>) -> Drawn) -> Result<String, Undrawn> {
        let tick_width = self.y.ticks.iter().map(|tick| text_width(&tick.1)).max().unwrap_or(0);
        let left = (MARGIN + LINE_HEIGHT + tick_width + 24).max(MARGIN + self.left);
        let (mut places, mut next) = (Vec::new(), (0, 0));
        for (name, _) in self.legend {
            let width = 72 + text_width(name);
            if next.0 > 0 && next.0 + width > self.plot_width {
                next = (0, next.1 + LINE_HEIGHT);
            }
            places.push((left + next.0, MARGIN + 12 + next.1));
            next.0 += width + 36;
        }
        let top = MARGIN + next.1 + LINE_HEIGHT + 20;
        let (right, bottom) = (left + self.plot_width, top + PLOT_HEIGHT);
        let size = (right + 2 * MARGIN, bottom + self.lines_below * LINE_HEIGHT + MARGIN + 8);

        let mut svg = String::new();
        let canvas = Canvas {
            area: SVGBackend::with_string(&mut svg, (size.0 as u32, size.1 as u32)).into_drawing_area(),
            y: self.y,
            left,
            right,
            bottom,
        };
        canvas.area.fill(&WHITE)?;
        for ((name, style), (x, y)) in self.legend.iter().zip(places) {
            match self.sample {
                Sample::Bar => canvas.bar((x + 16, y - 13), (x + 58, y + 13), *style)?,
                Sample::Line => canvas.curve(&[(x, y), (x + 58, y)], &[(x + 29, y)], *style)?,
            }
            canvas.text(name, (x + 72, y), HPos::Left)?;
        }
        for (value, text) in &self.y.ticks {
            let y = canvas.height_of(*value);
            canvas.line((left, y), (right, y), RGBColor(222, 222, 222).stroke_width(2))?;
            canvas.text(text, (left - 14, y), HPos::Right)?;
        }
        let upright =
            TextStyle::from(font().transform(FontTransform::Rotate270)).pos(Pos::new(HPos::Center, VPos::Center));
        canvas.area.draw_text(
            &shortened(&self.y.label),
            &upright,
            (left - tick_width - 24 - LINE_HEIGHT / 2, top + PLOT_HEIGHT / 2),
        )?;
        canvas.area.draw(&PathElement::new([(left, top), (left, bottom), (right, bottom)], BLACK.stroke_width(2)))?;
        contents(&canvas)?;
        canvas.area.present()?;
        drop(canvas);
        let shown = format!("width=\"{}\" height=\"{}\"", size.0 / 2, size.1 / 2);
        let svg = svg.replacen(&format!("width=\"{}\" height=\"{}\"", size.0, size.1), &shown, 1);
        Ok(svg.replace(&format!("font-family=\"{FONT}\""), &format!("font-family=\"{FONT}, Verdana, sans-serif\"")))
    }
}

impl Canvas<'_> {
    pub fn height_of(&self, value: f64) -> i32 {
        self.bottom - (self.y.share(value) * f64::from(PLOT_HEIGHT)).round() as i32
    }

    /// The x at a share of the plot's width.
    pub fn across(&self, share: f64) -> i32 {
        self.left + (share * f64::from(self.right - self.left)).round() as i32
    }

    /// The y of a line of text below the plot, counted from zero.
    pub fn below(&self, line: usize) -> i32 {
        self.bottom + 30 + line as i32 * LINE_HEIGHT
    }

    pub fn text(&self, text: &str, at: Pixel, anchor: HPos) -> Drawn {
        Ok(self.area.draw_text(&shortened(text), &TextStyle::from(font()).pos(Pos::new(anchor, VPos::Center)), at)?)
    }

    pub fn line(&self, from: Pixel, to: Pixel, style: ShapeStyle) -> Drawn {
        Ok(self.area.draw(&PathElement::new([from, to], style))?)
    }

    /// A bar from its upper left to its lower right corner.
    pub fn bar(&self, from: Pixel, to: Pixel, style: usize) -> Drawn {
        let (colour, pattern) = (COLOURS[style % COLOURS.len()], style / COLOURS.len());
        self.area.draw(&Rectangle::new([from, to], colour.filled()))?;
        let stripe = if colour == COLOURS[3] { BLACK } else { WHITE }.stroke_width(3);
        if pattern % 2 == 1 {
            (from.1..to.1).rev().skip(7).step_by(12).try_for_each(|y| self.line((from.0, y), (to.0, y), stripe))?;
        }
        if pattern >= 2 {
            (from.0..to.0).skip(7).step_by(12).try_for_each(|x| self.line((x, from.1), (x, to.1), stripe))?;
        }
        Ok(self.area.draw(&Rectangle::new([from, to], BLACK.stroke_width(1)))?)
    }

    /// A line with markers. Their shapes differ with the colours, and the dashes after them.
    pub fn curve(&self, path: &[Pixel], markers: &[Pixel], style: usize) -> Drawn {
        let fill = COLOURS[style % COLOURS.len()];
        let stroke = if fill == COLOURS[3] { RGBColor(70, 70, 70) } else { fill }.stroke_width(5);
        match style / COLOURS.len() {
            0 => self.area.draw(&PathElement::new(path, stroke))?,
            pattern => self.area.draw(&plotters::element::DashedPathElement::new(
                path.to_vec(),
                [16, 5, 30][pattern - 1],
                8,
                stroke,
            ))?,
        }
        let shapes: [&[Pixel]; 4] = [
            &[(-8, -8), (8, -8), (8, 8), (-8, 8)],
            &[(0, -11), (10, 8), (-10, 8)],
            &[(0, -11), (11, 0), (0, 11), (-11, 0)],
            &[(0, 11), (10, -8), (-10, -8)],
        ];
        for &(x, y) in markers {
            let shape = shapes[(style + style / COLOURS.len()) % shapes.len()];
            let outline: Vec<Pixel> = shape.iter().chain(&shape[..1]).map(|(dx, dy)| (x + dx, y + dy)).collect();
            self.area.draw(&Polygon::new(outline.clone(), fill.filled()))?;
            self.area.draw(&PathElement::new(outline, BLACK.stroke_width(1)))?;
        }
        Ok(())
    }
}
