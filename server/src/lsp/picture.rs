//! The region of two related variables, drawn as a small SVG.
//!
//! The image cannot know the editor's theme, so its background is clear and its colours are mid-tones that read on both
//! white and black. Floats only place the drawing: the labels are rounded outward to the integers that they bound.
//!
//! VS Code gives a hover 250 pixels of height, and puts the diagnostics first. So the image is low, and the names stand
//! at its sides, where it grows to fit them.

use std::fmt::Write;

use boundwise_ide::Picture;

use super::markup::escape_xml;

/// The plot's size. Its top left corner is the origin of the image's coordinates.
const WIDTH: f64 = 140.0;
const HEIGHT: f64 = 70.0;
/// The room around the plot, and the baseline of the labels under it.
const ABOVE: f64 = 5.0;
const BEFORE: f64 = 20.0;
const BELOW: f64 = 18.0;
const BASELINE: f64 = HEIGHT + 14.0;
/// Between a label and its neighbour.
const GAP: f64 = 7.0;
/// No common monospaced font is wider at the labels' size.
const LETTER: f64 = 6.7;
const LONGEST_NAME: usize = 20;
const LEGEND: &str = "assert fails";

const INK: &str = "#808890";
const POSSIBLE: &str = "#3b8eea";
const FAILING: &str = "#e5484d";

/// A bound beyond this comes from a type and not from the code, and would squeeze all else into a dot.
const FAR: f64 = 1e9;

type Point = [f64; 2];
/// `[a, b, c]` is `a·x + b·y ≤ c`.
type HalfPlane = [f64; 3];

/// `None` if the region is empty, or if it would be drawn as a plain box, which says no more than the two ranges.
pub fn svg(picture: &Picture) -> Option<String> {
    let [region, failing] = [&picture.region, &picture.failing]
        .map(|planes| planes.iter().map(|plane| plane.map(|number| number as f64)).collect::<Vec<HalfPlane>>());
    let corners = corners(&region);
    let [(left, right), (bottom, top)] = [0, 1].map(|axis| window(&corners, &region, axis));
    let frame = vec![[left, bottom], [right, bottom], [right, top], [left, top]];
    let place = |[x, y]: Point| [(x - left) / (right - left) * WIDTH, (top - y) / (top - bottom) * HEIGHT];
    let placed = |points: Vec<Point>| points.into_iter().map(place).collect::<Vec<Point>>();
    let possible = region.iter().fold(frame.clone(), clip);
    let outline = placed(possible.clone());
    if possible.is_empty() || failing.is_empty() && !edges(&outline).any(is_slanted) {
        return None;
    }

    let mut canvas = Canvas::new();
    canvas.body += &outlined(&outline, POSSIBLE);
    // A failure in any one of them is enough: `==` has one on each side of its line.
    for plane in &failing {
        canvas.body += &shaded(&placed(clip(frame.clone(), plane)), FAILING, 0.18);
        canvas.body += &outlined(&placed(clip(possible.clone(), plane)), FAILING);
    }
    if !failing.is_empty() {
        canvas.label([WIDTH + GAP, HEIGHT / 2.0], Anchor::Start, LEGEND, FAILING);
    }
    canvas.x_axis(&picture.x, ticks(&corners, 0).into_iter().map(|value| (place([value, bottom])[0], value)));
    canvas.y_axis(&picture.y, ticks(&corners, 1).into_iter().map(|value| (place([left, value])[1], value)));
    Some(canvas.finish())
}

/// Which part of a label stands at its place.
#[derive(Clone, Copy)]
enum Anchor {
    Start,
    Middle,
    End,
}

/// A drawing that widens to hold each label.
struct Canvas {
    body: String,
    left: f64,
    right: f64,
}

impl Canvas {
    fn new() -> Self {
        Self { body: format!("<path d='M0 0V{HEIGHT}H{WIDTH}' fill='none' stroke='{INK}'/>"), left: 0.0, right: WIDTH }
    }

    /// Each tick is a place along the axis and its value, the least first. One that would touch the last is left out.
    fn x_axis(&mut self, name: &str, ticks: impl Iterator<Item = (f64, f64)>) {
        let mut free = f64::MIN;
        for (x, value) in ticks {
            let text = value.to_string();
            if x - width_of(&text) / 2.0 >= free {
                let _ = write!(self.body, "<path d='M{x:.1} {HEIGHT}v3' stroke='{INK}'/>");
                self.label([x, BASELINE], Anchor::Middle, &text, INK);
                free = x + width_of(&text) / 2.0 + GAP;
            }
        }
        let name = format!("→ {}", shortened(name));
        self.label([free.max(WIDTH) + GAP, BASELINE], Anchor::Start, &name, INK);
    }

    fn y_axis(&mut self, name: &str, ticks: impl Iterator<Item = (f64, f64)>) {
        let (middle, line) = (HEIGHT / 2.0, 11.0);
        let (mut free, mut name_end) = (f64::MAX, -GAP);
        for (y, value) in ticks {
            let text = value.to_string();
            if y <= free {
                let _ = write!(self.body, "<path d='M0 {y:.1}h-3' stroke='{INK}'/>");
                self.label([-GAP, y + 4.0], Anchor::End, &text, INK);
                free = y - line;
                if (y - middle).abs() < line {
                    name_end = name_end.min(-width_of(&text) - 2.0 * GAP);
                }
            }
        }
        let name = format!("{} ↑", shortened(name));
        self.label([name_end, middle + 4.0], Anchor::End, &name, INK);
    }

    fn label(&mut self, [x, y]: Point, anchor: Anchor, text: &str, colour: &str) {
        let (anchor, share_before) = match anchor {
            Anchor::Start => ("start", 0.0),
            Anchor::Middle => ("middle", 0.5),
            Anchor::End => ("end", 1.0),
        };
        let start = x - width_of(text) * share_before;
        (self.left, self.right) = (self.left.min(start), self.right.max(start + width_of(text)));
        let text = escape_xml(text);
        let _ = write!(self.body, "<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}' fill='{colour}'>{text}</text>");
    }

    fn finish(self) -> String {
        let left = (self.left - BEFORE).floor();
        let (width, height) = (self.right.ceil() + 1.0 - left, ABOVE + HEIGHT + BELOW);
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' \
             viewBox='{left} -{ABOVE} {width} {height}' font-family='monospace' font-size='11'>{}</svg>",
            self.body
        )
    }
}

/// Keeps the end, where two fields of one structure differ.
fn shortened(name: &str) -> String {
    match name.chars().count() {
        count if count > LONGEST_NAME => ['…'].into_iter().chain(name.chars().skip(count + 1 - LONGEST_NAME)).collect(),
        _ => name.into(),
    }
}

/// A letter outside ASCII may be twice as wide.
fn width_of(text: &str) -> f64 {
    text.chars().map(|letter| if letter.is_ascii() { LETTER } else { 2.0 * LETTER }).sum()
}

fn edges(polygon: &[Point]) -> impl Iterator<Item = (&Point, &Point)> {
    polygon.iter().zip(polygon.iter().cycle().skip(1))
}

/// Whether the eye can tell that an edge follows neither axis.
fn is_slanted((from, to): (&Point, &Point)) -> bool {
    (0..2).all(|axis| (from[axis] - to[axis]).abs() >= 4.0)
}

fn shaded(polygon: &[Point], colour: &str, opacity: f64) -> String {
    let points: Vec<String> = polygon.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
    format!("<polygon points='{}' fill='{colour}' fill-opacity='{opacity}'/>", points.join(" "))
}

/// An edge along the plot's border is no bound, and gets no line.
fn outlined(polygon: &[Point], colour: &str) -> String {
    let borders = [(0, 0.0), (0, WIDTH), (1, 0.0), (1, HEIGHT)];
    let edges = edges(polygon).filter(|(from, to)| {
        !borders.iter().any(|&(axis, border)| (from[axis] - border).abs() < 0.05 && (to[axis] - border).abs() < 0.05)
    });
    let path: String = edges.map(|([a, b], [c, d])| format!("M{a:.1} {b:.1}L{c:.1} {d:.1}")).collect();
    shaded(polygon, colour, 0.4)
        + &format!("<path d='{path}' stroke='{colour}' stroke-width='2' stroke-linecap='round'/>")
}

fn contains(region: &[HalfPlane], [x, y]: Point) -> bool {
    region.iter().all(|[a, b, c]| a * x + b * y <= c + 1e-6 + 1e-12 * c.abs())
}

/// The vertices that the picture should show: the near ones, or failing that a point on an edge, or else all.
fn corners(region: &[HalfPlane]) -> Vec<Point> {
    let meetings = |others: &[HalfPlane]| -> Vec<Point> {
        let pairs = region.iter().flat_map(|first| others.iter().map(move |second| (first, second)));
        pairs
            .filter_map(|([a, b, c], [d, e, f])| {
                let determinant = a * e - b * d;
                (determinant != 0.0).then(|| [(c * e - b * f) / determinant, (a * f - c * d) / determinant])
            })
            .filter(|&point| contains(region, point))
            .collect()
    };
    let near = |points: &[Point]| points.iter().copied().filter(|point| point.iter().all(|n| n.abs() < FAR)).collect();
    let vertices = meetings(region);
    let choices: [Vec<Point>; 3] = [near(&vertices), near(&meetings(&[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])), vertices];
    choices.into_iter().find(|points| !points.is_empty()).unwrap_or_else(|| vec![[0.0, 0.0]])
}

fn extent(points: &[Point], axis: usize) -> (f64, f64) {
    points.iter().fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point[axis]), high.max(point[axis])))
}

/// What is shown of one axis: the corners with a margin, which is wide on a side where the region goes on.
fn window(corners: &[Point], region: &[HalfPlane], axis: usize) -> (f64, f64) {
    let sizes = [0, 1].map(|axis| extent(corners, axis)).map(|(low, high)| (high - low).max(high.abs() * 1e-9));
    let reach = sizes[0].max(sizes[1]).max(8.0);
    let [x, y] = [0, 1].map(|axis| extent(corners, axis)).map(|(low, high)| [low - reach, high + reach]);
    let wide = vec![[x[0], y[0]], [x[1], y[0]], [x[1], y[1]], [x[0], y[1]]];
    let mut shown = region.iter().fold(wide, clip);
    shown.extend(corners);
    let (low, high) = extent(&shown, axis);
    let (first, last) = extent(corners, axis);
    let margin = ((high - low) * 0.12).max(1.0).max(high.abs() * 1e-9);
    // An open side gets no margin, so that the region runs off the plot there.
    (if low < first - 1e-3 { low } else { low - margin }, if high > last + 1e-3 { high } else { high + margin })
}

/// The least and greatest value.
fn ticks(corners: &[Point], axis: usize) -> Vec<f64> {
    let (low, high) = extent(corners, axis);
    // Adding 0 turns -0 into 0.
    let mut ticks = vec![(low + 1e-6).floor() + 0.0, (high - 1e-6).ceil() + 0.0];
    ticks.retain(|tick| tick.abs() < FAR);
    ticks
}

/// One step of Sutherland and Hodgman's polygon clipping.
fn clip(polygon: Vec<Point>, [a, b, c]: &HalfPlane) -> Vec<Point> {
    let excess = |[x, y]: Point| Some(a * x + b * y - c).filter(|excess| excess.abs() > 1e-6).unwrap_or(0.0);
    let mut clipped = Vec::new();
    for (index, &from) in polygon.iter().enumerate() {
        let to = polygon[(index + 1) % polygon.len()];
        let (before, after) = (excess(from), excess(to));
        if before <= 0.0 {
            clipped.push(from);
        }
        if before * after < 0.0 {
            clipped.push([0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * before / (before - after)));
        }
    }
    clipped
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draw(region: &[[i128; 3]], failing: &[[i128; 3]]) -> Option<String> {
        svg(&Picture { x: "s->n".into(), y: "i".into(), region: region.into(), failing: failing.into() })
    }

    #[test]
    fn a_triangle_has_its_bounds_as_labels() {
        let svg = draw(&[[0, -1, 0], [-1, 1, 0], [1, 0, 100]], &[[1, -1, 0]]).unwrap();
        for part in [">0<", ">100<", " s-&gt;n<", "assert fails"] {
            assert!(svg.contains(part), "{part} is not in {svg}");
        }
    }

    #[test]
    fn an_equality_fails_on_both_sides() {
        let square = [[-1, 0, 0], [1, 0, 10], [0, -1, 0], [0, 1, 10]];
        let svg = draw(&square, &[[1, -1, -1], [-1, 1, -1]]).unwrap();
        assert_eq!(svg.matches(&format!("fill='{FAILING}' fill-opacity='0.4'")).count(), 2, "{svg}");
        assert!(!svg.contains("points=''") && svg.matches(LEGEND).count() == 1, "{svg}");
    }

    #[test]
    fn unbounded_thin_and_far_regions_have_finite_drawings() {
        let most = i128::from(u64::MAX);
        let regions: [&[[i128; 3]]; 4] = [
            &[[-1, 1, 0]],
            &[[1, -1, 0], [-1, 1, 0]],
            &[[0, -1, 0], [-1, 1, 0], [1, 0, most]],
            &[[1, 0, most], [-1, 0, -most], [0, 1, 3], [0, -1, 0]],
        ];
        for region in regions {
            let svg = draw(region, &[[1, -1, 0]]).unwrap();
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
        }
    }

    #[test]
    fn the_image_grows_to_hold_long_labels() {
        let region = vec![[0, -1, 900_000_000], [-1, 1, 0], [1, 0, 900_000_000]];
        let name = "state->window_size_in_bytes";
        let svg = svg(&Picture { x: name.into(), y: name.into(), region, failing: Vec::new() }).unwrap();
        let view = svg.split("viewBox='").nth(1).unwrap().split(' ').take(3).map(|number| number.parse().unwrap());
        let [left, _, width] = view.collect::<Vec<f64>>()[..] else { panic!("{svg}") };
        assert!(svg.contains(">…indow_size_in_bytes ↑<"), "{svg}");
        let name = LETTER * LONGEST_NAME as f64;
        assert!(left < -name && left + width > WIDTH + name, "{svg}");
    }

    #[test]
    fn a_relation_too_slight_to_see_has_none() {
        let almost_a_box = [[-1, 0, 0], [1, 0, 65535], [0, -1, 0], [0, 1, 138], [-1, -1, -1]];
        assert_eq!(draw(&almost_a_box, &[]), None);
        assert!(draw(&almost_a_box, &[[1, -1, 0]]).is_some());
    }

    #[test]
    fn an_empty_region_has_none() {
        assert_eq!(draw(&[[1, 0, 0], [-1, 0, -1]], &[]), None);
    }
}
