//! SVG to PNG and PDF.

use rayon::prelude::*;
use resvg::{tiny_skia, usvg};

use super::Drawing;
use super::canvas::FONT;
use crate::{Output, ReportError};

/// About 300 dots an inch at the width of a page.
const PNG_SCALE: f32 = 2.5;

/// Each drawing as SVG, PNG and PDF.
pub fn files(drawings: &[Drawing]) -> Result<Vec<Output>, ReportError> {
    let mut options = usvg::Options { font_family: FONT.to_owned(), ..usvg::Options::default() };
    options.fontdb_mut().load_font_data(dejavu::sans::regular().to_vec());
    let converted = drawings.par_iter().map(|drawing| {
        convert(drawing, &options).map_err(|error| ReportError::Figure(drawing.name.clone(), error.to_string()))
    });
    Ok(converted.collect::<Result<Vec<_>, _>>()?.concat())
}

fn convert(drawing: &Drawing, options: &usvg::Options<'_>) -> Result<[Output; 3], Box<dyn std::error::Error>> {
    let tree = usvg::Tree::from_str(&drawing.svg, options)?;
    let size = tree.size().to_int_size().scale_by(PNG_SCALE).ok_or("it has no size")?;
    let mut pixels = tiny_skia::Pixmap::new(size.width(), size.height()).ok_or("it is too large")?;
    pixels.fill(tiny_skia::Color::WHITE);
    resvg::render(&tree, tiny_skia::Transform::from_scale(PNG_SCALE, PNG_SCALE), &mut pixels.as_mut());
    let pdf = svg2pdf::to_pdf(&tree, svg2pdf::ConversionOptions::default(), svg2pdf::PageOptions { dpi: 120.0 })
        .map_err(|error| error.to_string())?;
    let named = |extension: &str, content: Vec<u8>| (format!("{}.{extension}", drawing.name), content);
    Ok([named("svg", drawing.svg.clone().into_bytes()), named("png", pixels.encode_png()?), named("pdf", pdf)])
}
