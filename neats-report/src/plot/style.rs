//! A codec's colour and marker, which are the same in every plot.

use plotters::style::RGBColor;
use serde::{Serialize, Serializer};

use crate::results::{CodecInfo, plain_name};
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

/// Each family keeps to one hue: the paper's layout is purple and the compact layout is red.
const KNOWN: &[(&str, u32, Shape)] = &[
    ("raw", 0x555555, Cross),
    ("xz", 0x08306b, Square),
    ("brotli", 0x1c5aa6, Diamond),
    ("zstd", 0x2b7bd0, Circle),
    ("lz4", 0x1487b8, Up),
    ("snappy", 0x4a6fa5, Down),
    ("gorilla", 0x3f7d20, Square),
    ("tsz", 0x6b8e23, Cross),
    ("chimp", 0x2e8b57, Up),
    ("chimp128", 0x14532d, Down),
    ("tsxor", 0x4d7c5f, Diamond),
    ("alp", 0x0a9430, Circle),
    ("dac", 0x7a4a21, Square),
    ("leco", 0xa9761a, Up),
    ("pco", 0x00838f, Diamond),
    ("pco-whole", 0x004d55, Square),
    ("pco-paged", 0x00727d, Circle),
    ("pco-paged-best", 0x00727d, Up),
    ("pco-best", 0x004d55, Down),
    ("pco-f64", 0x1f8f9c, Cross),
    ("fastlanes", 0x111111, Up),
    ("alp-direct", 0x00968a, Down),
    ("neats", 0x6a1fb0, Star),
    ("leats", 0x9250cc, Diamond),
    ("sneats", 0xa63fa6, Circle),
    ("neats-compact", 0xd7191c, Star),
    ("neats-compact-fast", 0xe65c00, Diamond),
    ("neats-compact-small", 0x9c0d10, Square),
    ("neats-compact-f64", 0xc94f3d, Cross),
    ("pla", 0x1c5aa6, Up),
    ("aa", 0x3f7d20, Down),
    ("neats-l", 0x6a1fb0, Circle),
    ("neats-compact-l", 0xd7191c, Circle),
    ("neats-compact-small-l", 0x9c0d10, Down),
    ("pco-l", 0x00838f, Square),
    ("delta-packed", 0x111111, Diamond),
    ("gef", 0x7a4a21, Circle),
    ("elf", 0x14532d, Circle),
    ("mix-piece", 0xa9761a, Diamond),
    ("parquet", 0x4338a8, Square),
    ("vortex", 0xb0106c, Up),
    ("vortex-compact", 0xb0106c, Down),
    ("openzl", 0x6d6200, Square),
    ("blosc2", 0x37474f, Circle),
    ("sz3", 0xb0106c, Diamond),
];

/// For plugins and newly added codecs.
const SPARE_COLOURS: [u32; 5] = [0xc2187a, 0x827717, 0x455a64, 0x880e4f, 0x3d3dd6];
const SPARE_SHAPES: [Shape; 6] = [Circle, Square, Diamond, Up, Down, Cross];

impl Style {
    pub fn of(codec: &CodecInfo) -> Self {
        let name = plain_name(&codec.name);
        let hollow = name != codec.name;
        let spare_shape = SPARE_SHAPES[codec.style % SPARE_SHAPES.len()];
        let (rgb, shape) = match KNOWN.iter().find(|known| known.0 == name) {
            Some(&(_, rgb, shape)) => (rgb, if hollow { spare_shape } else { shape }),
            None => {
                let sum: usize = name.bytes().map(usize::from).sum();
                (SPARE_COLOURS[sum % SPARE_COLOURS.len()], spare_shape)
            }
        };
        Self { rgb, shape, hollow }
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

/// As the page's template draws it.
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

    fn style_of((style, name): (usize, &str)) -> Style {
        Style::of(&CodecInfo {
            name: name.into(),
            style,
            ..CodecInfo::default()
        })
    }

    #[test]
    fn no_two_codecs_look_alike() {
        let added = ["zstd:level=1", "zstd:level=9", "zstd:level=19", "ab", "ba"];
        let names = KNOWN.iter().map(|known| known.0).chain(added);
        let styles: Vec<Style> = names.enumerate().map(style_of).collect();
        for (index, style) in styles.iter().enumerate() {
            assert!(!styles[..index].contains(style), "{style:?}");
        }
    }

    #[test]
    fn a_variant_is_hollow_in_the_colour_of_its_codec() {
        for name in ["zstd", "a-plugin"] {
            let variant = style_of((31, &format!("{name}:level=9")));
            assert_eq!(
                (variant.rgb, variant.hollow),
                (style_of((30, name)).rgb, true)
            );
        }
    }
}
