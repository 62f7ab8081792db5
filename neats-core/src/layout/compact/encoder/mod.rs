//! Chooses what a stream is by what it would take: here, whether it stores deltas and whether its
//! repeats are taken out.

mod innermost;
mod maps;

use self::innermost::is_line;
use super::blocks::BlockWriter;
use super::deltas;
use super::distinct::Distinct;
use super::repeats::Repeat;
use super::scaled::Meaning;
use super::settings::{Ingredient, Settings};
use crate::kernels::{Kernel, vectorised};
use crate::layout::dense;
use crate::layout::packed::Packed;
use crate::layout::stream::{Encoded, Kind};

/// Each of these slows every read, so it must save one part in this many.
const DELTAS_MIN_SAVING: usize = 2;
const REPEATS_MIN_SAVING: usize = 12;
/// A forecast may be off by one part in this many.
const FORECAST_ERROR: usize = 16;
/// The dense level has the small one to fall back on.
const DENSE_FORECAST_ERROR: usize = 128;
/// Up to this length the fixed cost of blocks is most of the time and much of the size.
const SHORT: usize = 256;

/// Encodes streams one after another, reusing its buffers.
pub(crate) struct Encoder {
    settings: Settings,
    kernel: Kernel,
    blocks: BlockWriter,
    distinct: Distinct,
    /// What the page's further dense streams may hold once they are opened.
    room: usize,
    /// Whether the outermost stream is so short that its choices are made without forecasts.
    is_short: bool,
}

/// How a stream is read, which limits what it may be.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Main,
    /// Entries and checkpoints are a second lookup for every value. They get no dictionary and no
    /// dense stream, and a unary code only at the dense level.
    SecondLookup,
}

impl Encoder {
    pub fn new(settings: Settings, kernel: Kernel) -> Self {
        let blocks = BlockWriter::new(settings.clone(), kernel);
        Self {
            settings,
            kernel,
            blocks,
            distinct: Distinct::default(),
            room: dense::PAGE_ROOM,
            is_short: false,
        }
    }

    pub fn begin_page(&mut self) {
        self.room = dense::PAGE_ROOM;
    }

    /// The stream for 1 to `PAGE_VALUES` integers. With a `meaning`, they may lie on a scale.
    pub fn encode(&mut self, integers: &[i64], meaning: Option<Meaning>) -> Encoded {
        let meaning = meaning.filter(|_| self.settings.uses(Ingredient::Scales));
        self.is_short = integers.len() <= SHORT && !self.settings.small;
        let encoded = self.encode_with_deltas(integers, meaning);
        self.room -= encoded.opened;
        encoded
    }

    fn encode_with_deltas(&mut self, integers: &[i64], meaning: Option<Meaning>) -> Encoded {
        let direct = self.encode_directly(integers, meaning);
        let settings = self.settings.clone();
        let pays =
            |bytes: usize| settings.with_min_saving(bytes, DELTAS_MIN_SAVING) < direct.size();
        let is_promising = integers.len() > 1
            && settings.uses(Ingredient::Deltas)
            && deltas::least_bytes(integers).is_some_and(pays);
        if !is_promising {
            return direct;
        }
        let (deltas, checkpoints) = deltas::split(integers);
        let encoded = Encoded::of(Kind::Deltas)
            .followed_by(self.encode_directly(&deltas, None))
            .followed_by(self.encode_mapped(&checkpoints, Role::SecondLookup, None));
        match pays(encoded.size()) {
            // The default level may do well enough without them, and this one is not to be smaller.
            true if settings.fast => {
                Self::new(settings.thorough(), self.kernel).encode(integers, meaning)
            }
            true => encoded,
            false => direct,
        }
    }

    /// Writes the integers themselves, with their repeats taken out if that pays.
    fn encode_directly(&mut self, integers: &[i64], meaning: Option<Meaning>) -> Encoded {
        if is_line(integers) {
            return Packed::encode(integers);
        }
        let mut best = self.encode_mapped(integers, Role::Main, meaning);
        let plain = self.settings.to_beat(best.size());
        let mut least_cost = plain;
        let settings = self.settings.clone();
        let cost_of = |bytes: usize| settings.with_min_saving(bytes, REPEATS_MIN_SAVING);
        for repeat in Repeat::likely(integers) {
            let ingredient = match repeat {
                Repeat::Previous { .. } => Ingredient::Runs,
                Repeat::Usual(_) => Ingredient::Sparse,
            };
            if !self.settings.uses(ingredient) {
                continue;
            }
            let (stored, marks) = vectorised!(self.kernel, repeat.measure(integers));
            // What is left is seldom cheaper than the average integer was, unless little is left.
            let hoped = (plain as u64 * stored as u64 / integers.len() as u64) as usize;
            // A context already makes repeats cheap.
            let is_hopeful = self.settings.small && !self.settings.dense;
            let hoped = hoped - if is_hopeful { hoped / 4 } else { 0 };
            if cost_of(hoped + marks) >= least_cost {
                continue;
            }
            let meaning =
                meaning.filter(|_| !matches!(repeat, Repeat::Previous { trend } if trend != 0));
            let encoded = repeat.encode(integers, |stored| {
                let ranking = self.rank_maps(stored, Role::Main, meaning);
                let forecast = ranking.least_bytes();
                (cost_of(forecast - forecast / FORECAST_ERROR + marks) < least_cost)
                    .then(|| self.write_best(ranking, stored, Role::Main))
            });
            if let Some(encoded) = encoded.filter(|encoded| cost_of(encoded.size()) < least_cost) {
                (least_cost, best) = (cost_of(encoded.size()), encoded);
            }
        }
        best
    }
}
