//! What both charts are drawn with.

use std::io;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
pub const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
];
pub const INK: RGBColor = RGBColor(40, 40, 40);
pub const GRID: RGBColor = RGBColor(220, 220, 220);
pub const BAND: RGBColor = RGBColor(246, 246, 246);

pub const MARGIN: i32 = 16;
/// The height of what [`Pen::header`] draws, with a line to spare.
pub const HEADER: i32 = 104;
const CHARACTER_WIDTH: i32 = 7;

pub type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<io::Error>>;

pub struct Pen<'a>(pub DrawingArea<SVGBackend<'a>, Shift>);

impl<'a> Pen<'a> {
    pub fn new(svg: &'a mut String, width: i32, height: i32) -> Drawn<Self> {
        let area = SVGBackend::with_string(svg, (width as u32, height as u32)).into_drawing_area();
        area.fill(&WHITE)?;
        Ok(Pen(area))
    }

    pub fn text(&self, text: &str, at: (i32, i32), size: i32, side: HPos) -> Drawn {
        let style = ("sans-serif", size).into_font().color(&INK).pos(Pos::new(side, VPos::Center));
        self.0.draw(&Text::new(text, at, style))
    }

    pub fn block(&self, from: (i32, i32), to: (i32, i32), colour: impl Color) -> Drawn {
        self.0.draw(&Rectangle::new([from, to], colour.filled()))
    }

    pub fn line(&self, from: (i32, i32), to: (i32, i32), style: impl Into<ShapeStyle>) -> Drawn {
        self.0.draw(&PathElement::new([from, to], style))
    }

    /// The title, a line on the method, and the colour of each name.
    pub fn header(&self, title: &str, method: &str, names: &[&str]) -> Drawn {
        self.text(title, (MARGIN, 22), 20, HPos::Left)?;
        self.text(method, (MARGIN, 44), 14, HPos::Left)?;
        let mut x = MARGIN;
        for (name, &colour) in names.iter().zip(COLOURS.iter().cycle()) {
            self.block((x, 61), (x + 12, 73), colour)?;
            self.text(name, (x + 17, 68), 15, HPos::Left)?;
            x += 36 + text_width(name);
        }
        Ok(())
    }
}

pub fn text_width(text: &str) -> i32 {
    CHARACTER_WIDTH * text.chars().count() as i32
}
