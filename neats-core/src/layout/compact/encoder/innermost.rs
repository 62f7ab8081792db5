//! Chooses how ordinals are stored: in blocks, in a dense stream or packed.

use super::{DENSE_FORECAST_ERROR, Encoder, Role};
use crate::layout::compact::blocks::{Forecast, rough_bytes};
use crate::layout::dense;
use crate::layout::packed::Packed;
use crate::layout::stream::Encoded;

/// Packed integers decode slowly, so a longer stream is packed only if it is a line.
const MOST_PACKED: usize = 2048;
/// A dense stream of fewer integers would not pay for its tables.
const LEAST_DENSE: usize = 24;

impl Encoder {
    fn may_be_dense(&self, integers: &[i64], role: Role) -> bool {
        self.settings.dense && role == Role::Main && integers.len() >= LEAST_DENSE
    }

    /// What [`Self::write_innermost`] needs, and about the bytes that it would write.
    pub(super) fn forecast(&mut self, integers: &[i64], role: Role) -> (Option<Forecast>, usize) {
        if is_line(integers) {
            return (None, Packed::bytes_for(integers));
        }
        if self.is_short {
            return (None, Packed::bytes_for(integers).min(rough_bytes(integers)));
        }
        let may_be_unary = role == Role::Main || self.settings.dense;
        let forecast = self.blocks.forecast(integers, may_be_unary);
        let bytes = match self.may_be_dense(integers, role) {
            true => forecast.bytes.min(dense::forecast(integers)),
            false => forecast.bytes,
        };
        (Some(forecast), bytes)
    }

    /// Blocks, a dense stream that holds at most `room` once it is opened, or packed fields.
    pub(super) fn write_innermost(
        &mut self,
        integers: &[i64],
        forecast: Option<Forecast>,
        role: Role,
        room: usize,
    ) -> Encoded {
        let forecast = match forecast {
            Some(forecast) => forecast,
            None if is_line(integers)
                || Packed::bytes_for(integers) <= rough_bytes(integers) * 7 / 8 =>
            {
                return Packed::encode(integers);
            }
            None => self.blocks.forecast(integers, false),
        };
        let write_dense = || dense::write(integers, room, &self.settings, self.kernel);
        let dense = self
            .may_be_dense(integers, role)
            .then(write_dense)
            .flatten();
        let is_far_smaller = |dense: &Encoded| {
            integers.len() > MOST_PACKED
                && dense.size() + dense.size() / DENSE_FORECAST_ERROR < forecast.bytes
        };
        let stream = match dense {
            Some(dense) if is_far_smaller(&dense) => dense,
            dense => self.blocks.write(integers, &forecast).or_smaller(dense),
        };
        or_packed(stream, integers)
    }
}

/// `stream`, or its `integers` packed if they are few and that is smaller.
pub(super) fn or_packed(stream: Encoded, integers: &[i64]) -> Encoded {
    let may_win = integers.len() <= MOST_PACKED && Packed::bytes_for(integers) < stream.cost();
    stream.or_smaller(may_win.then(|| Packed::encode(integers)))
}

pub(super) fn is_line(integers: &[i64]) -> bool {
    integers
        .windows(3)
        .all(|three| three[1].wrapping_sub(three[0]) == three[2].wrapping_sub(three[1]))
}
