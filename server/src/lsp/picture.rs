//! The region of two related variables, drawn as a small SVG.
//!
//! The image cannot know the editor's theme, so its background is clear and its colours are mid-tones that read on both
//! white and black. Floats only place the drawing: the labels are rounded outward to the integers that they bound.

use std::fmt::Write;

use boundwise_ide::{Picture, abridge};

const WIDTH: f64 = 250.0;
const HEIGHT: f64 = 150.0;
/// The plot's edges within the image.
const LEFT: f64 = 62.0;
const RIGHT: f64 = 240.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 118.0;

const INK: &str = "#808890";
const POSSIBLE: &str = "#3b8eea";
const FAILING: &str = "#e5484d";

/// A bound beyond this comes from a type and not from the code, and would squeeze all else into a dot.
const FAR: f64 = 1e9;

type Point = [f64; 2];
/// `[a, b, c]` is `a·x + b·y ≤ c`.
type HalfPlane = [f64; 3];

/// `None` if the region is empty.
pub fn svg(picture: &Picture) -> Option<String> {
    let [region, failing] = [&picture.region, &picture.failing]
        .map(|planes| planes.iter().map(|plane| plane.map(|number| number as f64)).collect::<Vec<HalfPlane>>());
    let corners = corners(&region);
    let window = [0, 1].map(|axis| window(&corners, &region, axis));
    let [(left, right), (bottom, top)] = window;
    let frame = vec![[left, bottom], [right, bottom], [right, top], [left, top]];
    let place = |[x, y]: Point| {
        [LEFT + (x - left) / (right - left) * (RIGHT - LEFT), BOTTOM - (y - bottom) / (top - bottom) * (BOTTOM - TOP)]
    };
    let placed = |points: Vec<Point>| points.into_iter().map(place).collect::<Vec<Point>>();
    let possible = region.iter().fold(frame.clone(), clip);
    if possible.is_empty() {
        return None;
    }

    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{HEIGHT}' font-family='sans-serif' \
         font-size='11' fill='{INK}'><path d='M{LEFT} {TOP}V{BOTTOM}H{RIGHT}' fill='none' stroke='{INK}'/>"
    );
    svg += &outlined(&placed(possible.clone()), POSSIBLE);
    if !failing.is_empty() {
        svg += &shaded(&placed(failing.iter().fold(frame, clip)), FAILING, 0.18);
        svg += &outlined(&placed(failing.iter().fold(possible, clip)), FAILING);
        let _ = write!(svg, "<text x='{RIGHT}' y='12' text-anchor='end' fill='{FAILING}'>assert fails</text>");
    }
    let mut label = |x: f64, y: f64, anchor: &str, text: &str| {
        let _ = write!(svg, "<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}'>{}</text>", escape(text));
    };
    for value in ticks(&corners, 0, (right - left) / 8.0) {
        let x = place([value, bottom])[0];
        label(x, BOTTOM + 13.0, if x > RIGHT - 30.0 { "end" } else { "middle" }, &value.to_string());
    }
    for value in ticks(&corners, 1, (top - bottom) / 8.0) {
        label(LEFT - 4.0, place([left, value])[1] + 4.0, "end", &value.to_string());
    }
    label((LEFT + RIGHT) / 2.0, HEIGHT - 4.0, "middle", &abridge(&picture.x, 28));
    label(LEFT, 12.0, "middle", &abridge(&picture.y, 18));
    Some(svg + "</svg>")
}

fn shaded(polygon: &[Point], colour: &str, opacity: f64) -> String {
    let points: Vec<String> = polygon.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
    format!("<polygon points='{}' fill='{colour}' fill-opacity='{opacity}'/>", points.join(" "))
}

/// An edge along the plot's border is no bound, and gets no line.
fn outlined(polygon: &[Point], colour: &str) -> String {
    let borders = [(0, LEFT), (0, RIGHT), (1, TOP), (1, BOTTOM)];
    let edges = polygon.iter().zip(polygon.iter().cycle().skip(1)).filter(|(from, to)| {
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

/// The least and greatest value, or only the first if their labels would overlap.
fn ticks(corners: &[Point], axis: usize, least_gap: f64) -> Vec<f64> {
    let (low, high) = extent(corners, axis);
    // Adding 0 turns -0 into 0.
    let mut ticks = vec![(low + 1e-6).floor() + 0.0, (high - 1e-6).ceil() + 0.0];
    ticks.dedup_by(|high, low| *high - *low < least_gap);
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

fn escape(text: &str) -> String {
    crate::terminal::harmless(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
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
        for part in [">0<", ">100<", ">s-&gt;n<", "assert fails"] {
            assert!(svg.contains(part), "{part} is not in {svg}");
        }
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
            let svg = draw(region, &[]).unwrap();
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
        }
    }

    #[test]
    fn an_empty_region_has_none() {
        assert_eq!(draw(&[[1, 0, 0], [-1, 0, -1]], &[]), None);
    }
}
