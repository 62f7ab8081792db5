//! A codec's colour and marker, which are the same in every plot.

use plotters::style::RGBColor;
use serde::{Serialize, Serializer};

use crate::results::{CodecInfo, Family};
use Shape::{Circle, Cross, Diamond, Down, Square, Star, Up};

/// No marker reaches further from its centre.
pub const MARKER_RADIUS: i32 = 16;
pub const CIRCLE_RADIUS: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Circle,
    Square,
    Diamond,
    Up,
    Down,
    Cross,
    Star,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    rgb: u32,
    pub shape: Shape,
    /// Option variants are hollow, in their codec's colour.
    pub hollow: bool,
}

const SHAPES: [Shape; 6] = [Circle, Square, Diamond, Up, Down, Cross];

/// A family keeps to one hue, unless it has plots to itself. Every colour is dark enough for text on
/// a page without colour. The lengths are prime to that of [`SHAPES`], so looks repeat late.
fn palette(family: Family) -> &'static [u32] {
    match family {
        Family::Baseline => &[0x555555],
        Family::GeneralPurpose => &[0x4a6fa5, 0x08306b, 0x1c5aa6, 0x2470c2, 0x11749e],
        Family::FloatingPoint => &[0x4d7c5f, 0x087f29, 0x5a771d, 0x26734a, 0x14532d],
        Family::NativeAccess => &[0x8a5a2b, 0x6d6200, 0x7a4a21, 0x916414, 0x5c3a1a],
        Family::Yardstick => &[
            0x00727d, 0x004d55, 0x111111, 0x007a70, 0x37474f, 0x4338a8, 0x1a7a85,
        ],
        Family::Paper => &[0xa63fa6, 0x4f1785, 0x7b3fb5, 0x6a1fb0, 0x8545c0],
        Family::Compact => &[0xb5412f, 0xd7191c, 0xc24e00, 0x9c0d10, 0x75090b],
        Family::Lossy => &[
            0x00727d, 0x916414, 0x1c5aa6, 0x3f7d20, 0x6a1fb0, 0xd7191c, 0x7a4a21,
        ],
        Family::Plugin | Family::Other => &[0xc2187a, 0x6d6200, 0x455a64, 0x880e4f, 0x3d3dd6],
    }
}

impl Style {
    /// Only the subject of a report is a star.
    pub fn of(codec: &CodecInfo) -> Self {
        let palette = palette(codec.family);
        let is_subject = codec.look.is_subject;
        Self {
            rgb: palette[codec.look.colour % palette.len()],
            shape: if is_subject {
                Star
            } else {
                SHAPES[codec.style % SHAPES.len()]
            },
            hollow: codec.is_variant() && !is_subject,
        }
    }

    pub fn in_colour(self, rgb: u32) -> Self {
        Self { rgb, ..self }
    }

    pub fn colour(self) -> RGBColor {
        let [_, red, green, blue] = self.rgb.to_be_bytes();
        RGBColor(red, green, blue)
    }

    /// The marker's corners around the origin.
    pub fn outline(self) -> Vec<(f64, f64)> {
        let (radii, corners, turn): (&[f64], usize, f64) = match self.shape {
            Circle => (&[CIRCLE_RADIUS], 16, 0.0),
            Square => (&[13.0], 4, 0.5),
            Diamond => (&[13.0], 4, 0.0),
            Up => (&[14.0], 3, 0.0),
            Down => (&[14.0], 3, 0.5),
            Cross => (&[13.0, 6.0, 13.0], 12, 0.5),
            Star => (&[16.0, 7.5], 10, 0.0),
        };
        let corner = |(index, radius): (usize, &f64)| {
            let (sin, cos) =
                libm::sincos((index as f64 + turn) / corners as f64 * std::f64::consts::TAU);
            (radius * sin, -radius * cos)
        };
        radii
            .iter()
            .cycle()
            .take(corners)
            .enumerate()
            .map(corner)
            .collect()
    }
}

/// As the page draws it.
impl Serialize for Style {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let corners = self
            .outline()
            .into_iter()
            .map(|(x, y)| format!("{x:.1},{y:.1} "));
        let fields = serde_json::json!({
            "colour": format!("#{:06x}", self.rgb),
            "hollow": self.hollow,
            "outline": corners.collect::<String>(),
        });
        fields.serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_of_thirty_codecs_in_a_family_look_alike_and_none_is_pale() {
        for family in [
            Family::GeneralPurpose,
            Family::Yardstick,
            Family::Compact,
            Family::Lossy,
            Family::Plugin,
        ] {
            let styles = Vec::from_iter((0..30).map(|style| {
                let mut codec = CodecInfo {
                    family,
                    style,
                    ..CodecInfo::default()
                };
                codec.look.colour = style;
                Style::of(&codec)
            }));
            for (index, style) in styles.iter().enumerate() {
                assert!(!styles[..index].contains(style), "{style:?}");
                let RGBColor(red, green, blue) = style.colour();
                let grey =
                    0.299 * f64::from(red) + 0.587 * f64::from(green) + 0.114 * f64::from(blue);
                assert!(grey < 112.0, "{style:?}");
            }
        }
    }
}
