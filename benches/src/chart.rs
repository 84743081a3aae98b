//! A chart of each program's times over gcc's, as marks on a logarithmic scale.

use crate::results::Race;

const WIDTH: f64 = 760.0;
const LEFT: f64 = 140.0;
const RIGHT: f64 = WIDTH - 30.0;
const TOP: f64 = 66.0;
const ROW: f64 = 22.0;

/// An implementation, its label, its colour, and the outline of its mark about the origin. The
/// colours are Okabe and Ito's, which the colour-blind can tell apart.
const SERIES: [[&str; 4]; 6] = [
    ["luajit", "LuaJIT", "#777777", "M-1.5-8h3v16h-3z"],
    [
        "node",
        "Node",
        "#000000",
        "M-1-6h2v5h5v2h-5v5h-2v-5h-5v-2h5z",
    ],
    [
        "expr",
        "Expr",
        "#0072b2",
        "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    ],
    ["complexpr", "complexpr", "#d55e00", "M0-6l6 6-6 6-6-6z"],
    ["expreva", "Expreva", "#009e73", "M0-6l6 11h-12z"],
    ["exprml", "ExprML", "#cc79a7", "M-4.5-4.5h9v9h-9z"],
];

pub fn svg(races: &[Race]) -> String {
    let programs: Vec<_> = (races.iter())
        .filter(|race| race.group.is_program() && race.has_twin("c"))
        .collect();
    let groups: Vec<_> = programs.chunk_by(|a, b| a.group == b.group).collect();
    let ratios = programs
        .iter()
        .flat_map(|race| SERIES.map(|[name, ..]| race.ratio(name, "c")));
    let powers = ratios.flatten().map(f64::log2);
    let low = powers.clone().fold(-1.0, f64::min).floor();
    let high = powers.fold(1.0, f64::max).ceil();
    let x = |power: f64| LEFT + (RIGHT - LEFT) * (power - low) / (high - low);
    let bottom = TOP + ROW * (groups.len() + programs.len()) as f64;

    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {}" {}>"#,
            bottom + 30.0,
            r#"font-family="sans-serif" font-size="13""#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
        text(
            LEFT,
            22.0,
            "start",
            "Time of the whole process over gcc -O2's. Further left is faster.",
        ),
    ];
    for (index, series) in SERIES.iter().enumerate() {
        let left = LEFT + 6.0 + 100.0 * index as f64;
        parts.extend([
            mark(left, 46.0, series),
            text(left + 11.0, 50.0, "start", series[1]),
        ]);
    }
    for power in low as i32..=high as i32 {
        let (at, colour) = (x(power.into()), if power == 0 { "#444" } else { "#ddd" });
        parts.push(format!(
            r#"<path d="M{at:.1} {TOP}V{bottom}" stroke="{colour}"/>"#
        ));
        parts.push(text(
            at,
            bottom + 18.0,
            "middle",
            &format!("{}×", 2f64.powi(power)),
        ));
    }
    let mut y = TOP - ROW / 2.0;
    for group in groups {
        y += ROW;
        let title = text(8.0, y + 4.0, "start", group[0].group.title());
        parts.push(format!(r#"<g font-weight="bold">{title}</g>"#));
        for race in group {
            y += ROW;
            parts.push(format!(
                r##"<path d="M{LEFT} {y}H{RIGHT}" stroke="#eee"/>"##
            ));
            parts.push(text(LEFT - 12.0, y + 4.0, "end", &race.name));
            for series in &SERIES {
                parts.extend(
                    race.ratio(series[0], "c")
                        .map(|ratio| mark(x(ratio.log2()), y, series)),
                );
            }
        }
    }
    parts.join("\n") + "\n</svg>\n"
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x:.1}" y="{y}" text-anchor="{anchor}">{words}</text>"#)
}

fn mark(x: f64, y: f64, [_, _, colour, outline]: &[&str; 4]) -> String {
    format!(
        r#"<path transform="translate({x:.1} {y})" d="{outline}" fill="{colour}" opacity=".8"/>"#
    )
}
