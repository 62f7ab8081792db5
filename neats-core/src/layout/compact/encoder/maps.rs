//! Chooses the map that turns a stream's integers into ordinals.

use super::innermost::{is_line, or_packed};
use super::{DENSE_FORECAST_ERROR, Encoder, FORECAST_ERROR, Role};
use crate::cursor::push_varint;
use crate::kernels::vectorised;
use crate::layout::compact::blocks::Forecast;
use crate::layout::compact::distinct::{Ranked, Survey, by_frequency};
use crate::layout::compact::{
    Ingredient, Lattice, Meaning, Repeat, Scale, Settings, Singles, segments,
};
use crate::layout::packed::Packed;
use crate::layout::stream::{Encoded, Kind};

/// Each of these slows every read, so it must save one part in this many.
const DICTIONARY_MIN_SAVING: usize = 25;
const SINGLES_MIN_SAVING: usize = 16;
const SCALE_MIN_SAVING: usize = 16;
const LATTICE_MIN_SAVING: usize = 200;
/// The same for a dictionary whose entries are in blocks, which doubles the time of a lookup.
/// The small level asks for half of it.
const ENTRY_BLOCKS_MIN_SAVING: usize = 16;
/// No map would pay for its header on fewer bytes of entries.
const LEAST_MAPPED_ENTRY_BYTES: usize = 32;
/// The most entries that are tried in order of frequency. They are packed, which takes more bytes.
const MOST_REORDERED: usize = 512;
/// A scale leaves counts of a few bits at least, so it is looked for only in integers that take this many.
const LEAST_SCALED_BITS: usize = 6;
/// A scale is tried on so many integers before it is on a long stream.
const SCALE_TRIAL: usize = 4096;

/// One way to turn a stream's integers into ordinals.
struct Candidate {
    /// What goes before the ordinals, and after them.
    header: Encoded,
    footer: Encoded,
    /// `None` if they are the integers.
    ordinals: Option<Vec<i64>>,
    /// A short stream has none, nor has a line.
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
pub(super) struct Ranking(Vec<Candidate>);

impl Ranking {
    fn best(&self) -> &Candidate {
        &self.0[0]
    }

    /// The forecast for the best.
    pub fn least_bytes(&self) -> usize {
        self.best().cost() - self.best().penalty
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
    /// Writes the integers under the map that a sample of them favours.
    pub(super) fn encode_mapped(
        &mut self,
        integers: &[i64],
        role: Role,
        meaning: Option<Meaning>,
    ) -> Encoded {
        let ranking = self.rank_maps(integers, role, meaning);
        self.write_best(ranking, integers, role)
    }

    pub(super) fn rank_maps(
        &mut self,
        integers: &[i64],
        role: Role,
        meaning: Option<Meaning>,
    ) -> Ranking {
        let plain = self.plain(integers, role);
        let plain_bytes = plain.bytes;
        let mut ranking = Ranking(vec![plain]);
        if is_line(integers) {
            return ranking;
        }
        let mut may_be_scaled = 8 * plain_bytes >= LEAST_SCALED_BITS * integers.len();
        if self.settings.uses(Ingredient::Lattice)
            && let Some((map, ordinals)) = Lattice::find(self.kernel, integers)
                .or_else(|| self.is_short.then(|| Lattice::whole(integers))?)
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

    /// The small level also writes the second candidate, if the forecasts are too close to tell.
    pub(super) fn write_best(
        &mut self,
        mut ranking: Ranking,
        integers: &[i64],
        role: Role,
    ) -> Encoded {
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
            let forecast = self.forecast(integers, role).0;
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
        let (forecast, bytes) = self.forecast(integers, role);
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
        if self.is_short && 8 * entries.len() > 7 * integers.len() {
            return;
        }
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
        candidate.footer = or_packed(segments::encode(&entries), &entries);
        // Beside the lookup of a dense stream, a slow one of an entry hardly shows.
        let lenience = usize::from(self.settings.small) + 4 * usize::from(self.settings.dense);
        let penalty = candidate.bytes / (ENTRY_BLOCKS_MIN_SAVING << lenience);
        if candidate.footer.size() > penalty.max(LEAST_MAPPED_ENTRY_BYTES) {
            let blocks = self.encode_mapped(&entries, Role::SecondLookup, meaning);
            if blocks.size() + penalty < candidate.footer.size() {
                (candidate.footer, candidate.penalty) = (blocks, candidate.penalty + penalty);
            }
        }
        ranking.add(candidate);
    }
}

fn may_reorder(entries: usize, settings: &Settings) -> bool {
    entries <= MOST_REORDERED && settings.uses(Ingredient::Frequencies)
}

/// Whether a dictionary is worth building to be measured. The more entries it would have, the
/// sparser they must be to pay for themselves.
fn is_promising(survey: &Survey, len: usize, settings: &Settings) -> bool {
    let percent_distinct = 100 * survey.distinct / len;
    let (most_distinct, limit) = if settings.small { (70, 110) } else { (50, 100) };
    may_reorder(survey.distinct, settings)
        || percent_distinct < most_distinct && survey.percent_adjacent + percent_distinct < limit
}
