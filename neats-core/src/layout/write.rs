//! Writes a stream in the layout that was asked for.

use super::choice::{Layout, StreamSettings};
use super::packed::Packed;
use super::stream::{Encoded, Kind};
use super::{compact, paper};
use crate::cursor::push_sized_bytes;
use crate::kernels::Kernel;

/// Writes streams, reusing the layouts' buffers.
pub(crate) struct StreamWriter {
    settings: StreamSettings,
    compact: compact::Encoder,
    paper: paper::Encoder,
}

impl StreamWriter {
    pub fn new(settings: StreamSettings) -> Self {
        Self {
            compact: compact::Encoder::new(settings.compact.clone(), settings.kernel),
            paper: paper::Encoder::default(),
            settings,
        }
    }

    pub fn compact_settings(&self) -> &compact::Settings {
        &self.settings.compact
    }

    pub fn kernel(&self) -> Kernel {
        self.settings.kernel
    }

    /// The stream for 1 to `PAGE_VALUES` integers, each kept to within `tolerance`.
    pub fn write(&mut self, integers: &[i64], tolerance: u64) -> Encoded {
        match self.settings.layout {
            Layout::Compact if tolerance == 0 => self.compact.encode(integers),
            Layout::Compact => self.compact.encode(&round_to_steps(integers, tolerance)),
            Layout::Paper => {
                let mut settings = self.settings.paper.clone();
                if tolerance > 0 {
                    settings.max_error = Some(tolerance);
                }
                let mut body = Vec::new();
                let mut encoded = Encoded::of(Kind::Paper);
                self.paper.encode(integers, &settings, &mut body);
                push_sized_bytes(&mut encoded.bytes, &body);
                encoded
            }
        }
    }

    /// Like [`StreamWriter::write`], but free to leave the paper's layout where its header is most
    /// of the stream, as it is for a few exceptions.
    pub fn write_or_pack(&mut self, integers: &[i64], tolerance: u64) -> Encoded {
        let packed = (self.settings.layout == Layout::Paper).then(|| Packed::encode(integers));
        self.write(integers, tolerance).or_smaller(packed)
    }
}

/// Moves each integer by at most `tolerance`, onto a multiple of `2 × tolerance + 1` that blocks
/// then divide out.
fn round_to_steps(integers: &[i64], tolerance: u64) -> Vec<i64> {
    let tolerance = tolerance.min(i64::MAX as u64 / 2) as i64;
    let step = 2 * tolerance + 1;
    let round = |&integer: &i64| {
        let above = integer.rem_euclid(step);
        // A multiple past the type's limit gives way to the limit, which is nearer still.
        integer.saturating_add(if above > tolerance {
            step - above
        } else {
            -above
        })
    };
    integers.iter().map(round).collect()
}
