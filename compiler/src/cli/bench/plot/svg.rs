//! Writes SVG, from the top of the page down.

use exprc_runtime::diagnostic::printable;

use super::scale::{Scale, label};

const WIDTH: f64 = 880.0;
pub const MARGIN: f64 = 20.0;
/// The edges of every chart.
pub const LEFT: f64 = 96.0;
pub const RIGHT: f64 = WIDTH - 40.0;
/// The height of a line of text.
pub const LINE: f64 = 20.0;

/// Each shows on a light page and on a dark one.
const COLOURS: [&str; 6] = [
    "#2b8cd6", "#e07000", "#009e73", "#cc79a7", "#a89400", "#888888",
];
/// Forms of one formula lie on top of each other, and must show through.
const DASHES: [&str; 5] = ["none", "8 10", "2 7", "14 6 2 6", "5 12"];

const STYLE: &str = "\
text { font: 13px sans-serif; fill: #1f2328 }
.page { fill: #fff }
.title { font-weight: bold }
.code { font-family: monospace }
.note { font-size: 12px; fill: #59636e }
.middle { text-anchor: middle }
.end { text-anchor: end }
.grid { stroke: #e4e7eb }
.frame { fill: none; stroke: #8c959f }
.ring { fill: none; stroke: #1f2328; stroke-width: 1.5 }
.curve { fill: none; stroke-width: 2.2; stroke-linejoin: round }
.dots { fill: none; stroke-width: 3; stroke-linecap: round; stroke-opacity: 0.9 }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 }
  .page { fill: #0d1117 }
  .note { fill: #9ea7b3 }
  .grid { stroke: #262c36 }
  .ring { stroke: #e6edf3 }
}";

#[derive(Default)]
pub struct Svg {
    body: String,
    /// How far down the page is filled.
    bottom: f64,
}

/// The place and the axes of a chart.
pub struct Frame {
    pub top: f64,
    pub height: f64,
    pub x: Scale,
    pub y: Scale,
}

impl Frame {
    pub fn across(&self, value: f64) -> f64 {
        LEFT + self.x.share(value) * (RIGHT - LEFT)
    }

    /// What is far outside is brought nearer, since viewers do not draw huge coordinates.
    pub fn down(&self, value: f64) -> f64 {
        self.top + (1.0 - self.y.share(value).clamp(-20.0, 20.0)) * self.height
    }
}

impl Svg {
    /// Takes the next `height` of the page, and gives its top.
    pub fn reserve(&mut self, height: f64) -> f64 {
        self.bottom += height;
        self.bottom - height
    }

    fn add(&mut self, element: String) {
        self.body += &element;
        self.body.push('\n');
    }

    pub fn text(&mut self, class: &str, (x, y): (f64, f64), text: &str) {
        let text = escape(text);
        self.add(format!(
            r#"<text class="{class}" x="{x:.1}" y="{y:.1}">{text}</text>"#
        ));
    }

    /// A line of text of its own.
    pub fn line(&mut self, class: &str, text: &str) {
        let y = self.reserve(LINE) + 14.0;
        self.text(class, (MARGIN, y), &shortened(text, 120));
    }

    pub fn title(&mut self, text: &str) {
        self.reserve(LINE / 2.0);
        self.line("title", text);
    }

    pub fn path(&mut self, class: &str, path: &str) {
        self.add(format!(r#"<path class="{class}" d="{path}"/>"#));
    }

    /// A path in the colour and the dashes of a formula.
    pub fn curve(&mut self, formula: usize, path: &str) {
        let (colour, dashes) = (colour(formula), DASHES[formula % DASHES.len()]);
        self.add(format!(
            r#"<path class="curve" stroke="{colour}" stroke-dasharray="{dashes}" d="{path}"/>"#
        ));
    }

    pub fn dots(&mut self, formula: usize, points: impl Iterator<Item = (f64, f64)>) {
        let mut dots: Vec<_> = points.map(|(x, y)| format!("M{x:.1} {y:.1}h.1")).collect();
        dots.dedup();
        let (colour, path) = (colour(formula), dots.concat());
        self.add(format!(
            r#"<path class="dots" stroke="{colour}" d="{path}"/>"#
        ));
    }

    pub fn ring(&mut self, (x, y): (f64, f64)) {
        self.add(format!(
            r#"<circle class="ring" cx="{x:.1}" cy="{y:.1}" r="6"/>"#
        ));
    }

    pub fn bar(&mut self, formula: usize, (x, y): (f64, f64), width: f64) {
        let colour = colour(formula);
        self.add(format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="13" fill="{colour}"/>"#
        ));
    }

    /// Cuts off what `draw` puts above or below the frame. A page has one such frame.
    pub fn clipped(&mut self, frame: &Frame, draw: impl FnOnce(&mut Self)) {
        let Frame { top, height, .. } = frame;
        let area = format!(r#"<rect y="{top}" width="{WIDTH}" height="{height}"/>"#);
        self.add(format!(r#"<clipPath id="frame">{area}</clipPath>"#));
        self.add(r#"<g clip-path="url(#frame)">"#.into());
        draw(self);
        self.add("</g>".into());
    }

    /// A line across a chart, with its label.
    pub fn level(&mut self, y: f64, text: &str) {
        self.path("grid", &format!("M{LEFT} {y:.1}H{RIGHT}"));
        self.text("note end", (LEFT - 8.0, y + 4.0), text);
    }

    /// Draws the axes of a chart of the variable `name`. Inside them, `inset` is left free above
    /// and below the scale.
    pub fn frame(&mut self, name: &str, x: Scale, y: Scale, height: f64, inset: f64) -> Frame {
        let top = self.reserve(height + 2.4 * LINE) + 6.0;
        let bottom = top + height;
        let frame = Frame {
            top: top + inset,
            height: height - 2.0 * inset,
            x,
            y,
        };
        let has_long_labels = x.ticks(10).iter().any(|&it| label(it).len() > 9);
        for tick in x.ticks(if has_long_labels { 4 } else { 10 }) {
            let across = frame.across(tick);
            self.path("grid", &format!("M{across:.1} {top}V{bottom}"));
            let would_overhang = has_long_labels && across > RIGHT - 2.0 * MARGIN;
            let class = if would_overhang {
                "note end"
            } else {
                "note middle"
            };
            self.text(class, (across, bottom + 16.0), &label(tick));
        }
        for tick in y.ticks(7) {
            self.level(frame.down(tick), &label(tick));
        }
        self.path("frame", &format!("M{LEFT} {top}H{RIGHT}V{bottom}H{LEFT}Z"));
        let kind = if x.is_logarithmic() {
            " (logarithmic)"
        } else {
            ""
        };
        let place = ((LEFT + RIGHT) / 2.0, bottom + 34.0);
        self.text("middle", place, &format!("{}{kind}", shortened(name, 60)));
        frame
    }

    pub fn finish(self, title: &str) -> String {
        let (height, title, body) = (self.bottom + MARGIN, escape(title), self.body);
        let size = format!(r#"width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}""#);
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" {size} role="img">
<title>{title}</title>
<style>
{STYLE}
</style>
<rect class="page" width="100%" height="100%"/>
{body}</svg>
"#
        )
    }
}

fn colour(formula: usize) -> &'static str {
    COLOURS[formula % COLOURS.len()]
}

/// At most so many characters.
pub fn shortened(text: &str, most: usize) -> String {
    match text.chars().count() > most {
        true => text.chars().take(most - 1).chain(['…']).collect(),
        false => text.to_owned(),
    }
}

/// XML has no way to write control characters, U+FFFE or U+FFFF.
fn escape(text: &str) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
