//! Chooses whether a stream stores deltas, whether its repeats are taken out, and its map, by what they would take.

use super::blocks::{BlockWriter, Forecast, rough_bytes};
use super::distinct::{Distinct, Ranked, Survey, by_frequency};
use super::lattice::Lattice;
use super::repeats::Repeat;
use super::scaled::{Meaning, Scale};
use super::settings::{Ingredient, Settings};
use super::singles::Singles;
use super::{deltas, segments};
use crate::cursor::push_varint;
use crate::kernels::{Kernel, vectorised};
use crate::layout::dense;
use crate::layout::packed::Packed;
use crate::layout::stream::{Encoded, Kind};

/// Each of these slows every read, so it must save one part in this many.
const DELTAS_MIN_SAVING: usize = 2;
const REPEATS_MIN_SAVING: usize = 12;
const DICTIONARY_MIN_SAVING: usize = 25;
const SINGLES_MIN_SAVING: usize = 16;
const SCALE_MIN_SAVING: usize = 16;
const LATTICE_MIN_SAVING: usize = 200;
/// The same for a dictionary whose entries are in blocks, which doubles the time of a lookup.
/// The small level asks for half of it.
const ENTRY_BLOCKS_MIN_SAVING: usize = 16;
/// The most entries that are tried in order of frequency. They are packed, which takes more bytes.
const MOST_REORDERED: usize = 512;
/// The small level also writes the second candidate, if its forecast is within one part in this many.
const FORECAST_ERROR: usize = 16;
/// The dense level has the small one to fall back on.
const DENSE_FORECAST_ERROR: usize = 128;
/// Packed integers decode slowly, so a longer stream is packed only if it is a line.
const MOST_PACKED: usize = 2048;
/// Up to this length the fixed cost of blocks is most of the time and much of the size.
const SHORT: usize = 256;
/// A dense stream of fewer integers would not pay for its tables.
const LEAST_DENSE: usize = 24;
/// A scale leaves counts of a few bits at least, so it is looked for only in integers that take this many.
const LEAST_SCALED_BITS: usize = 6;
/// A scale is tried on so many integers before it is on a long stream.
const SCALE_TRIAL: usize = 4096;

/// Encodes streams one after another, reusing its buffers.
pub(crate) struct Encoder {
    settings: Settings,
    kernel: Kernel,
    blocks: BlockWriter,
    distinct: Distinct,
    /// What the page's further dense streams may hold once they are opened.
    room: usize,
}

/// How a stream is read, which limits what it may be.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Main,
    /// Entries and checkpoints are a second lookup for every value. They get no dictionary and no
    /// dense stream, and a unary code only at the dense level.
    SecondLookup,
}

/// One way to turn a stream's integers into ordinals.
struct Candidate {
    /// What goes before the ordinals, and after them.
    header: Encoded,
    footer: Encoded,
    /// `None` if they are the integers.
    ordinals: Option<Vec<i64>>,
    /// A short stream has none.
    forecast: Option<Forecast>,
    /// That of the blocks, or of a dense stream or a short packed one if that is less.
    bytes: usize,
    /// Its minimum saving, which counts as further bytes.
    penalty: usize,
}

impl Candidate {
    fn cost(&self) -> usize {
        self.header.size() + self.bytes + self.footer.size() + self.penalty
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
            room: dense::PAGE_ROOM,
        }
    }

    pub fn begin_page(&mut self) {
        self.room = dense::PAGE_ROOM;
    }

    /// The stream for 1 to `PAGE_VALUES` integers. With a `meaning`, they may lie on a scale.
    pub fn encode(&mut self, integers: &[i64], meaning: Option<Meaning>) -> Encoded {
        let meaning = meaning.filter(|_| self.settings.uses(Ingredient::Scales));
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
                let forecast = ranking.best().cost() - ranking.best().penalty;
                (cost_of(forecast - forecast / FORECAST_ERROR + marks) < least_cost)
                    .then(|| self.write_best(ranking, stored, Role::Main))
            });
            if let Some(encoded) = encoded.filter(|encoded| cost_of(encoded.size()) < least_cost) {
                (least_cost, best) = (cost_of(encoded.size()), encoded);
            }
        }
        best
    }

    /// Writes the integers under the map that a sample of them favours.
    fn encode_mapped(&mut self, integers: &[i64], role: Role, meaning: Option<Meaning>) -> Encoded {
        let ranking = self.rank_maps(integers, role, meaning);
        self.write_best(ranking, integers, role)
    }

    fn rank_maps(&mut self, integers: &[i64], role: Role, meaning: Option<Meaning>) -> Ranking {
        let plain = self.plain(integers, role);
        let plain_bytes = plain.bytes;
        let mut ranking = Ranking(vec![plain]);
        if is_line(integers) {
            return ranking;
        }
        let mut may_be_scaled = 8 * plain_bytes >= LEAST_SCALED_BITS * integers.len();
        if self.settings.uses(Ingredient::Lattice)
            && let Some((map, ordinals)) = Lattice::find(self.kernel, integers)
                .or_else(|| self.is_short(integers).then(|| Lattice::whole(integers))?)
        {
            ranking.add(self.candidate(map.header(), ordinals, role, LATTICE_MIN_SAVING));
            may_be_scaled = false;
        }
        if role == Role::Main && self.settings.uses(Ingredient::Dictionary) {
            self.add_dictionaries(&mut ranking, integers, meaning);
        }
        // Floats take long to find, and never save as much as a dictionary that halves the size.
        let is_open = 2 * ranking.best().cost() > plain_bytes;
        if is_open
            && self.settings.uses(Ingredient::Singles)
            && let Some((map, ordinals)) = Singles::find(self.kernel, integers)
        {
            ranking.add(self.candidate(map.header(), ordinals, role, SINGLES_MIN_SAVING));
        }
        if let Some(meaning) =
            meaning.filter(|_| may_be_scaled && (is_open || ranking.best().footer.is_new))
            && let Some(candidate) = self.scaled(integers, meaning, role, ranking.best())
        {
            ranking.add(candidate);
        }
        ranking
    }

    fn write_best(&mut self, mut ranking: Ranking, integers: &[i64], role: Role) -> Encoded {
        let least = ranking.best().cost();
        let margin = match (self.settings.small, self.settings.dense) {
            (_, true) => least / DENSE_FORECAST_ERROR,
            (true, _) => least / FORECAST_ERROR,
            _ => 0,
        };
        ranking.0.retain(|other| other.cost() <= least + margin);
        let written = ranking.0.into_iter().map(|close| {
            let ordinals = close.ordinals.as_deref().unwrap_or(integers);
            let room = self.room - close.footer.opened;
            let stream = self.write_innermost(ordinals, close.forecast, role, room);
            let encoded = close.header.followed_by(stream).followed_by(close.footer);
            (encoded, close.penalty)
        });
        let best = written.min_by_key(|(encoded, penalty)| encoded.size() + penalty);
        or_packed(best.unwrap_or_default().0, integers)
    }

    fn is_short(&self, integers: &[i64]) -> bool {
        integers.len() <= SHORT && !self.settings.small
    }

    fn may_be_dense(&self, integers: &[i64], role: Role) -> bool {
        self.settings.dense && role == Role::Main && integers.len() >= LEAST_DENSE
    }

    /// Blocks, a dense stream that holds at most `room` once it is opened, or packed fields.
    fn write_innermost(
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

    /// The candidate of the integers as counts on a scale, if that may beat `best`.
    fn scaled(
        &mut self,
        integers: &[i64],
        meaning: Meaning,
        role: Role,
        best: &Candidate,
    ) -> Option<Candidate> {
        // Counts are seldom cheaper than ranks, so against a dictionary a scale saves only the entries.
        let to_save = best.cost()
            - if best.footer.size() > 0 {
                best.bytes
            } else {
                0
            };
        let for_corrections =
            to_save.checked_sub(self.settings.min_saving(best.bytes, SCALE_MIN_SAVING))?;
        let scale = Scale::find(integers, meaning)?;
        let trials = integers.len() / SCALE_TRIAL;
        if trials > 4 {
            let (_, corrections) =
                scale.split_all(&integers[integers.len() / 2..][..SCALE_TRIAL])?;
            if self.encode_corrections(&corrections, role).bytes.len() * trials > for_corrections {
                return None;
            }
        }
        let (counts, corrections) = vectorised!(self.kernel, scale.split_all(integers))?;
        let mut candidate = self.candidate(scale.header(), counts, role, SCALE_MIN_SAVING);
        candidate.footer = self.encode_corrections(&corrections, role);
        Some(candidate)
    }

    /// Those of a scale, which are mostly 0 or else all small. They are as deep as streams may nest.
    fn encode_corrections(&mut self, corrections: &[i64], role: Role) -> Encoded {
        let mut write = |integers: &[i64]| {
            let forecast = self.plain(integers, role).forecast;
            self.write_innermost(integers, forecast, role, self.room / 3)
        };
        let moved = corrections
            .iter()
            .filter(|&&correction| correction != 0)
            .count();
        let is_sparse = !is_line(corrections) && 2 * moved < corrections.len();
        let sparse =
            is_sparse.then(|| Repeat::Usual(0).encode(corrections, |moved| Some(write(moved))));
        write(corrections).or_smaller(sparse.flatten())
    }

    /// The candidate of the integers as they are.
    fn plain(&mut self, integers: &[i64], role: Role) -> Candidate {
        let (forecast, bytes) = if is_line(integers) {
            (None, Packed::bytes_for(integers))
        } else if self.is_short(integers) {
            (None, Packed::bytes_for(integers).min(rough_bytes(integers)))
        } else {
            let may_be_unary = role == Role::Main || self.settings.dense;
            let forecast = self.blocks.forecast(integers, may_be_unary);
            let dense = self
                .may_be_dense(integers, role)
                .then(|| dense::forecast(integers));
            (
                Some(forecast),
                forecast.bytes.min(dense.unwrap_or(usize::MAX)),
            )
        };
        Candidate {
            header: Encoded::default(),
            footer: Encoded::default(),
            ordinals: None,
            forecast,
            bytes,
            penalty: 0,
        }
    }

    /// A candidate without a footer, which must save one part in `parts`.
    fn candidate(
        &mut self,
        header: Encoded,
        ordinals: Vec<i64>,
        role: Role,
        parts: usize,
    ) -> Candidate {
        let plain = self.plain(&ordinals, role);
        Candidate {
            header,
            ordinals: Some(ordinals),
            penalty: self.settings.min_saving(plain.bytes, parts),
            ..plain
        }
    }

    /// The candidate for `ranks` among so many entries, which are still to be its footer.
    fn dictionary(&mut self, entries: usize, ranks: Vec<i64>) -> Candidate {
        let mut header = Encoded::of(Kind::Dictionary);
        push_varint(&mut header.bytes, entries as u64);
        self.candidate(header, ranks, Role::Main, DICTIONARY_MIN_SAVING)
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
        let numbers = ordinals.unwrap_or(integers);
        if let Some(ranked) = vectorised!(self.kernel, distinct.rank_in_range(numbers, is_wanted)) {
            let (mut entries, ranks) = ranked?;
            if ordinals.is_some() {
                for (&rank, &integer) in ranks.iter().zip(integers) {
                    entries[rank as usize] = integer;
                }
            }
            return Some((entries, ranks));
        }
        let survey = vectorised!(self.kernel, distinct.survey(numbers));
        is_promising(&survey, integers.len(), settings).then(|| distinct.rank(integers, &survey))?
    }

    fn add_dictionaries(
        &mut self,
        ranking: &mut Ranking,
        integers: &[i64],
        meaning: Option<Meaning>,
    ) {
        let Some((entries, ranks)) = self.rank(integers, ranking.best().ordinals.as_deref()) else {
            return;
        };
        // Runs of one state make differences cheap in any order, and a context makes anything cheap.
        let most_bytes = ranking.best().cost() * if self.settings.small { 8 } else { 1 };
        if may_reorder(entries.len(), &self.settings)
            && let Some((entries, ranks)) = by_frequency(&entries, &ranks, most_bytes)
        {
            let mut candidate = self.dictionary(entries.len(), ranks);
            candidate.footer = Packed::encode(&entries);
            ranking.add(candidate);
        }
        let mut candidate = self.dictionary(entries.len(), ranks);
        if candidate.cost() >= ranking.best().cost() {
            return;
        }
        candidate.footer = match self.is_short(&entries) && entries.len() <= 64 {
            true => Packed::encode(&entries),
            false => or_packed(segments::encode(&entries), &entries),
        };
        // Beside the lookup of a dense stream, a slow one of an entry hardly shows.
        let lenience = usize::from(self.settings.small) + 4 * usize::from(self.settings.dense);
        let penalty = candidate.bytes / (ENTRY_BLOCKS_MIN_SAVING << lenience);
        if candidate.footer.size() > penalty {
            let blocks = self.encode_mapped(&entries, Role::SecondLookup, meaning);
            if blocks.size() + penalty < candidate.footer.size() {
                (candidate.footer, candidate.penalty) = (blocks, candidate.penalty + penalty);
            }
        }
        ranking.add(candidate);
    }
}

/// `stream`, or its `integers` packed if they are few and that is smaller.
fn or_packed(stream: Encoded, integers: &[i64]) -> Encoded {
    let may_win = integers.len() <= MOST_PACKED && Packed::bytes_for(integers) < stream.cost();
    stream.or_smaller(may_win.then(|| Packed::encode(integers)))
}

fn may_reorder(entries: usize, settings: &Settings) -> bool {
    entries <= MOST_REORDERED && settings.uses(Ingredient::Frequencies)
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
    let (most_distinct, limit) = if settings.small { (70, 110) } else { (50, 100) };
    may_reorder(survey.distinct, settings)
        || percent_distinct < most_distinct && survey.percent_adjacent + percent_distinct < limit
}
