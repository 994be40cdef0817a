//! Drawing in points. plotters works in whole pixels, so a pixel is made too small to see.

use bicut_records::Colour;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::figures::Undrawn;
use crate::figures::layout::MILLIMETRE;
use crate::figures::style::{MARKERS, PATTERNS, Style};
use crate::figures::text::{FONT, font};

const PIXELS_OF_A_POINT: f64 = 20.0;

/// plotters divides a font's height by this for its size in the SVG.
const HEIGHT_OF_A_FONT: f64 = 1.24;

pub const INK: Colour = [0, 0, 0];
pub const PAGE: Colour = [255, 255, 255];
pub const THIN: f64 = 0.4;
pub const AXIS: f64 = 0.6;
const CURVE: f64 = 1.1;

const DASHES: [f64; PATTERNS - 1] = [4.0, 1.2, 8.0];
const STRIPE_SPACING: f64 = 2.5;

/// The corners of each marker, and the angle of the first one in turns.
const SHAPES: [(usize, f64); MARKERS] = [(20, 0.0), (4, 0.125), (3, 0.0), (4, 0.0), (5, 0.0)];

pub type Drawn = Result<(), Undrawn>;
pub type Point = [f64; 2];

pub struct Pen<'p> {
    area: DrawingArea<SVGBackend<'p>, Shift>,
    font_size: f64,
}

fn pixels(length: f64) -> i32 {
    (length * PIXELS_OF_A_POINT).round() as i32
}

fn pixel([x, y]: Point) -> (i32, i32) {
    (pixels(x), pixels(y))
}

fn paint([r, g, b]: Colour) -> RGBColor {
    RGBColor(r, g, b)
}

/// The SVG of whatever `contents` draws, with its size in millimetres.
pub fn sheet(size: [f64; 2], font_size: f64, contents: impl FnOnce(&Pen<'_>) -> Drawn) -> Result<String, Undrawn> {
    let (mut svg, (width, height)) = (String::new(), pixel(size));
    let pen =
        Pen { area: SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area(), font_size };
    pen.area.fill(&WHITE)?;
    contents(&pen)?;
    pen.area.present()?;
    drop(pen);
    let in_pixels = format!("width=\"{width}\" height=\"{height}\"");
    let [width, height] = size.map(|length| (100.0 * length / MILLIMETRE).round() / 100.0);
    let in_millimetres = format!("width=\"{width}mm\" height=\"{height}mm\" stroke-linejoin=\"round\"");
    let svg = svg.replacen(&in_pixels, &in_millimetres, 1).replace(" opacity=\"1\"", "");
    Ok(svg.replace(&format!("font-family=\"{FONT}\""), &format!("font-family=\"{FONT}, Verdana, sans-serif\"")))
}

impl Pen<'_> {
    fn write(&self, text: &str, at: Point, anchor: HPos, turn: FontTransform) -> Drawn {
        let font = font(HEIGHT_OF_A_FONT * PIXELS_OF_A_POINT * self.font_size).transform(turn);
        let style = TextStyle::from(font).pos(Pos::new(anchor, VPos::Center));
        Ok(if text.is_empty() { Ok(()) } else { self.area.draw_text(text, &style, pixel(at)) }?)
    }

    pub fn text(&self, text: &str, at: Point, anchor: HPos) -> Drawn {
        self.write(text, at, anchor, FontTransform::None)
    }

    /// Text that is read from below.
    pub fn upright_text(&self, text: &str, at: Point, anchor: HPos) -> Drawn {
        self.write(text, at, anchor, FontTransform::Rotate270)
    }

    pub fn line(&self, path: &[Point], colour: Colour, thickness: f64) -> Drawn {
        let path: Vec<_> = path.iter().copied().map(pixel).collect();
        Ok(self.area.draw(&PathElement::new(path, paint(colour).stroke_width(pixels(thickness) as u32)))?)
    }

    pub fn curve(&self, path: &[Point], style: Style) -> Drawn {
        let Some(pattern) = style.pattern.checked_sub(1) else { return self.line(path, style.colour, CURVE) };
        let (path, stroke) = (path.iter().copied().map(pixel), paint(style.colour).stroke_width(pixels(CURVE) as u32));
        let dashes = plotters::element::DashedPathElement::new(
            Vec::from_iter(path),
            pixels(DASHES[pattern]),
            pixels(2.0),
            stroke,
        );
        Ok(self.area.draw(&dashes)?)
    }

    fn polygon(&self, corners: &[Point], fill: Colour, outline: f64) -> Drawn {
        self.area.draw(&Polygon::new(Vec::from_iter(corners.iter().copied().map(pixel)), paint(fill).filled()))?;
        self.line(&[corners, &corners[..2]].concat(), INK, outline)
    }

    /// A rectangle from its upper left to its lower right corner.
    pub fn bar(&self, [left, top]: Point, [right, bottom]: Point, style: Style) -> Drawn {
        self.polygon(&[[left, top], [right, top], [right, bottom], [left, bottom]], style.colour, THIN)?;
        let stripes = |from: f64, to: f64| {
            (1..((to - from) / STRIPE_SPACING).round() as usize).map(move |index| to - index as f64 * STRIPE_SPACING)
        };
        for y in stripes(top, bottom).filter(|_| style.pattern % 2 == 1) {
            self.line(&[[left + THIN, y], [right - THIN, y]], PAGE, AXIS)?;
        }
        for x in stripes(left, right).filter(|_| style.pattern >= 2) {
            self.line(&[[x, top + THIN], [x, bottom - THIN]], PAGE, AXIS)?;
        }
        Ok(())
    }

    pub fn marker(&self, at: Point, style: Style, size: f64) -> Drawn {
        let radius = size * self.font_size;
        if style.marker != 0 {
            return self.polygon(&corners(at, SHAPES[style.marker], 1.25 * radius), style.colour, THIN);
        }
        for paint in [paint(style.colour).filled(), BLACK.stroke_width(pixels(THIN) as u32)] {
            self.area.draw(&Circle::new(pixel(at), pixels(radius), paint))?;
        }
        Ok(())
    }

    /// The radius is a share of the font size.
    pub fn ring(&self, at: Point, size: f64) -> Drawn {
        Ok(self.area.draw(&Circle::new(
            pixel(at),
            pixels(size * self.font_size),
            BLACK.stroke_width(pixels(THIN) as u32),
        ))?)
    }

    /// The marker of a paper's value.
    pub fn hollow_diamond(&self, at: Point, colour: Option<Colour>) -> Drawn {
        let corners = corners(at, SHAPES[3], 0.38 * self.font_size);
        self.polygon(&corners, PAGE, 0.8)?;
        colour.map_or(Ok(()), |colour| self.line(&[&corners, &corners[..2]].concat(), colour, 1.0))
    }
}

fn corners([x, y]: Point, (count, first): (usize, f64), radius: f64) -> Vec<Point> {
    let angles = (0..count).map(|index| std::f64::consts::TAU * (first + index as f64 / count as f64));
    angles.map(|angle| [x + radius * angle.sin(), y - radius * angle.cos()]).collect()
}
