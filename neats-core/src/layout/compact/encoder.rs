//! Chooses whether a stream stores deltas, whether its repeats are taken out, and its map, by what they would take.

use super::blocks::{BlockWriter, Forecast};
use super::distinct::{Distinct, Ranked, Survey, by_frequency};
use super::lattice::Lattice;
use super::repeats::Repeat;
use super::settings::{Ingredient, Settings};
use super::singles::Singles;
use super::{deltas, segments};
use crate::cursor::push_varint;
use crate::kernels::{Kernel, vectorised};
use crate::layout::packed::Packed;
use crate::layout::stream::{Encoded, Kind};

/// Each of these slows every read, so it must save one part in this many.
const DELTAS_MIN_SAVING: usize = 2;
const REPEATS_MIN_SAVING: usize = 12;
const DICTIONARY_MIN_SAVING: usize = 25;
const SINGLES_MIN_SAVING: usize = 16;
const LATTICE_MIN_SAVING: usize = 200;
/// The same for a dictionary whose entries are in blocks, which doubles the time of a lookup.
/// The small level asks for half of it.
const ENTRY_BLOCKS_MIN_SAVING: usize = 16;
/// The most entries that are tried in order of frequency. They are packed, which takes more bytes.
const MOST_REORDERED: usize = 512;
/// The small level also writes the second candidate, if its forecast is within one part in this many.
const FORECAST_ERROR: usize = 16;
/// Packed integers decode slowly, so a longer stream is packed only if it is a line.
const MOST_PACKED: usize = 2048;

/// Encodes streams one after another, reusing its buffers.
pub(crate) struct Encoder {
    settings: Settings,
    kernel: Kernel,
    blocks: BlockWriter,
    distinct: Distinct,
}

/// One way to turn a stream's integers into ordinals.
struct Candidate {
    /// What goes before the ordinals, and after them.
    header: Encoded,
    footer: Encoded,
    /// `None` if they are the integers.
    ordinals: Option<Vec<i64>>,
    forecast: Forecast,
    /// Its minimum saving, which counts as further bytes.
    penalty: usize,
}

impl Candidate {
    fn cost(&self) -> usize {
        self.header.size() + self.forecast.bytes + self.footer.size() + self.penalty
    }
}

/// The candidates for one stream, cheapest first.
struct Ranking(Vec<Candidate>);

impl Ranking {
    fn best(&self) -> &Candidate {
        &self.0[0]
    }

    /// Only the best two can be written.
    fn add(&mut self, candidate: Candidate) {
        let place = self
            .0
            .partition_point(|other| other.cost() <= candidate.cost());
        self.0.insert(place, candidate);
        self.0.truncate(2);
    }
}

impl Encoder {
    pub fn new(settings: Settings, kernel: Kernel) -> Self {
        let blocks = BlockWriter::new(settings.clone(), kernel);
        Self {
            settings,
            kernel,
            blocks,
            distinct: Distinct::default(),
        }
    }

    /// The stream for 1 to `PAGE_VALUES` integers.
    pub fn encode(&mut self, integers: &[i64]) -> Encoded {
        let direct = self.encode_directly(integers);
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
            .followed_by(self.encode_directly(&deltas))
            .followed_by(self.encode_mapped(&checkpoints, true));
        if pays(encoded.size()) {
            encoded
        } else {
            direct
        }
    }

    /// Writes the integers themselves, with their repeats taken out if that pays.
    fn encode_directly(&mut self, integers: &[i64]) -> Encoded {
        if is_line(integers) {
            return Packed::encode(integers);
        }
        let mut best = self.encode_mapped(integers, false);
        let mut least_cost = best.size();
        let plain = best.size();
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
            let hoped = hoped - if self.settings.small { hoped / 4 } else { 0 };
            if cost_of(hoped + marks) >= least_cost {
                continue;
            }
            let encoded = repeat.encode(integers, |stored| self.encode_mapped(stored, false));
            let cost = cost_of(encoded.size());
            if cost < least_cost {
                (best, least_cost) = (encoded, cost);
            }
        }
        best
    }

    /// Writes the integers under the map that a sample of their blocks favours. Entries and checkpoints are
    /// a second lookup for every value, so they get neither a dictionary nor a unary code.
    fn encode_mapped(&mut self, integers: &[i64], is_second_lookup: bool) -> Encoded {
        if is_line(integers) {
            return Packed::encode(integers);
        }
        let may_be_unary = !is_second_lookup;
        let forecast = self.blocks.forecast(integers, may_be_unary);
        let (header, footer) = Default::default();
        let mut ranking = Ranking(vec![Candidate {
            header,
            footer,
            ordinals: None,
            forecast,
            penalty: 0,
        }]);
        if self.settings.uses(Ingredient::Lattice)
            && let Some((map, ordinals)) = Lattice::find(self.kernel, integers)
        {
            ranking.add(self.candidate(map.header(), ordinals, may_be_unary, LATTICE_MIN_SAVING));
        }
        if !is_second_lookup && self.settings.uses(Ingredient::Dictionary) {
            self.add_dictionaries(&mut ranking, integers);
        }
        // Floats take long to find, and never save as much as a dictionary that halves the size.
        if self.settings.uses(Ingredient::Singles)
            && 2 * ranking.best().cost() > forecast.bytes
            && let Some((map, ordinals)) = Singles::find(self.kernel, integers)
        {
            ranking.add(self.candidate(map.header(), ordinals, may_be_unary, SINGLES_MIN_SAVING));
        }
        let least = ranking.best().cost();
        let margin = usize::from(self.settings.small) * (least / FORECAST_ERROR);
        ranking.0.retain(|other| other.cost() <= least + margin);
        let written = ranking.0.into_iter().map(|close| {
            let ordinals = close.ordinals.as_deref().unwrap_or(integers);
            let blocks = self.blocks.write(ordinals, &close.forecast);
            let stream = blocks.or_smaller(pack_short(ordinals));
            let encoded = close.header.followed_by(stream).followed_by(close.footer);
            (encoded, close.penalty)
        });
        let best = written.min_by_key(|(encoded, penalty)| encoded.size() + penalty);
        best.unwrap_or_default().0.or_smaller(pack_short(integers))
    }

    /// A candidate without a footer, which must save one part in `parts`.
    fn candidate(
        &mut self,
        header: Encoded,
        ordinals: Vec<i64>,
        may_be_unary: bool,
        parts: usize,
    ) -> Candidate {
        let forecast = self.blocks.forecast(&ordinals, may_be_unary);
        let penalty = self.settings.min_saving(forecast.bytes, parts);
        Candidate {
            header,
            footer: Encoded::default(),
            ordinals: Some(ordinals),
            forecast,
            penalty,
        }
    }

    /// The candidate for `ranks` among so many entries, which are still to be its footer.
    fn dictionary(&mut self, entries: usize, ranks: Vec<i64>) -> Candidate {
        let mut header = Encoded::of(Kind::Dictionary);
        push_varint(&mut header.bytes, entries as u64);
        self.candidate(header, ranks, true, DICTIONARY_MIN_SAVING)
    }

    /// The dictionary of `integers`, if it is worth measuring against their `ordinals` under another map.
    fn rank(&mut self, integers: &[i64], ordinals: Option<&[i64]>) -> Option<Ranked> {
        let distinct = &mut self.distinct;
        let settings = &self.settings;
        // Ranks save only the steps that are no value, and a longer list eats the saving.
        let is_wanted = |entries: usize, steps: usize| {
            may_reorder(entries, settings)
                || 2 * entries < integers.len() && 3 * entries < 2 * steps
        };
        if ordinals.is_none()
            && let Some(ranked) =
                vectorised!(self.kernel, distinct.rank_in_range(integers, is_wanted))
        {
            return ranked;
        }
        let survey = vectorised!(self.kernel, distinct.survey(ordinals.unwrap_or(integers)));
        is_promising(&survey, integers.len(), settings).then(|| distinct.rank(integers, &survey))?
    }

    fn add_dictionaries(&mut self, ranking: &mut Ranking, integers: &[i64]) {
        let Some((entries, ranks)) = self.rank(integers, ranking.best().ordinals.as_deref()) else {
            return;
        };
        if may_reorder(entries.len(), &self.settings) {
            let (entries, ranks) = by_frequency(&entries, &ranks);
            let mut candidate = self.dictionary(entries.len(), ranks);
            candidate.footer = Packed::encode(&entries);
            ranking.add(candidate);
        }
        let mut candidate = self.dictionary(entries.len(), ranks);
        if candidate.cost() >= ranking.best().cost() {
            return;
        }
        candidate.footer = segments::encode(&entries).or_smaller(pack_short(&entries));
        let penalty = candidate.forecast.bytes
            / (ENTRY_BLOCKS_MIN_SAVING << usize::from(self.settings.small));
        if candidate.footer.size() > penalty {
            let blocks = self.encode_mapped(&entries, true);
            if blocks.size() + penalty < candidate.footer.size() {
                (candidate.footer, candidate.penalty) = (blocks, candidate.penalty + penalty);
            }
        }
        ranking.add(candidate);
    }
}

fn pack_short(integers: &[i64]) -> Option<Encoded> {
    (integers.len() <= MOST_PACKED).then(|| Packed::encode(integers))
}

fn may_reorder(entries: usize, settings: &Settings) -> bool {
    entries <= MOST_REORDERED && settings.uses(Ingredient::Frequencies) && !settings.fast
}

fn is_line(integers: &[i64]) -> bool {
    integers
        .windows(3)
        .all(|three| three[1].wrapping_sub(three[0]) == three[2].wrapping_sub(three[1]))
}

/// Whether a dictionary is worth building to be measured. The more entries it would have, the
/// sparser they must be to pay for themselves.
fn is_promising(survey: &Survey, len: usize, settings: &Settings) -> bool {
    let percent_distinct = 100 * survey.distinct / len;
    let (most_distinct, limit) = match (settings.fast, settings.small) {
        (true, _) => (50, 60),
        (_, false) => (50, 100),
        (_, true) => (70, 110),
    };
    may_reorder(survey.distinct, settings)
        || percent_distinct < most_distinct && survey.percent_adjacent + percent_distinct < limit
}
