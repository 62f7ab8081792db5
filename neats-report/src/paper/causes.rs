//! Why a claim falls short, as far as our own trials show. `docs/reproduction.md` has their commands.

use super::claims::Test::{self, Crossover, Margin, Wins};
use crate::results::Metric;

pub const SOURCE: &str = "The causes come from our own trials, not from this run. The Xeon is a \
    Skylake-SP, as the paper's is. Figures that name no CPU are from a Zen 2. The long series are \
    two real ones of 2.7 and 5 million values. The project's docs/reproduction.md has the commands.";

pub fn of(test: Test) -> &'static str {
    const DECODING: Metric = Metric::DECOMPRESSION;
    const ACCESS: Metric = Metric::ACCESS_SPEED;
    match test {
        Wins(_, _, metric, _) | Margin(_, "alp", metric, _) if metric == DECODING => {
            "The excerpts, and a faster rival. An excerpt decodes into the cache, where NeaTS has \
             0.50× the speed of ALP. On the long series both wait for memory, and NeaTS is the \
             fastest, at 1.10×. On the Xeon our ALP has 3.7× its published speed, and our NeaTS 1.6×."
        }
        Margin(_, "leco" | "dac", metric, _) if metric == DECODING => {
            "The CPU, and faster rivals. The margins over LeCo and DAC are 2.2× and 2.7× on a Zen 2, \
             and 4.2× and 4.3× on a Zen 5. On the long series both are under 1.5×, \
             so the excerpts flatter NeaTS. On the Xeon our DAC has 2.9× its published speed, and \
             our NeaTS 1.6×."
        }
        Margin(_, "alp", metric, _) if metric == ACCESS => {
            "A faster rival. On the Xeon our NeaTS has its published speed, and our ALP 2.8× its \
             own. It is not the excerpts: the margin is 5.1× on them, and 3.9× on the long series."
        }
        Margin(_, "leco", metric, _) if metric == ACCESS => {
            "A faster rival. On the Xeon our NeaTS has its published speed, and our LeCo, which finds \
             a partition in a table, 2.8× its own. It is not the excerpts: NeaTS has 0.39× the speed \
             on them, and 0.41× on the long series."
        }
        Margin(_, "xz", metric, _) if metric == ACCESS => {
            "A rival called in a faster way. Our Xz stops at the value asked for: a lookup takes 34 µs, \
             and a whole block 67 µs, which would double the margin. The .xz container in place of \
             bare LZMA2 adds only 2 %."
        }
        Margin(_, "leco", metric, _) if metric == Metric::SIZE => {
            "A smaller rival. On BM, a whole dataset, our LeCo takes 23.4 % of raw, also with lines \
             alone, where the paper prints 50.72 %. It is not the excerpts: NeaTS is 6.1 % smaller \
             on them, and 6.4 % on the long series."
        }
        Margin(_, "zstd", metric, _) if metric == Metric::SIZE => {
            "A smaller rival. On BM, a whole dataset, Zstd takes 21.3 to 23.8 % of raw at ten levels \
             from 1 to 22, where the paper prints 29.52 %. Our Xz and Brotli are within 5 % of the \
             printed sizes there, so the data are the same."
        }
        Margin("leats" | "sneats", ..) => {
            "A faster NeaTS. Ours fits a function only where it can win, which is most of what the \
             variants save: on the Xeon it compresses 45× as fast as Brotli, and the paper's 2.6×. \
             It is not the excerpts or the CPU: LeaTS and SNeaTS lead by 4.0× and 5.0× on the \
             excerpts, 4.1× and 4.9× on the long series, and 3.9× and 5.0× on the Xeon."
        }
        Crossover(..) => {
            "Faster rivals. On the Xeon our DAC and ALP decode at 2.9× and 3.7× their published \
             speeds, and our NeaTS at 1.6×. It is not the excerpts: on the long series too, DAC wins \
             up to 160 values and ALP from 640."
        }
        _ => "Unknown: it held in each of our trials on all 16 datasets.",
    }
}
