//! What a codec allocates. None of this is timed.

use anyhow::Result;
use competitors::internals::count_memory;
use competitors::{Access, Codec};

use super::files::Files;

/// Whether this build sees allocations.
pub const IS_COUNTED: bool = cfg!(all(target_os = "linux", target_env = "gnu"));

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod hooks;

/// Compresses with a new codec on one thread. Returns the bytes, and the most that was held at once.
pub fn compress(
    build: impl Fn() -> Result<Box<dyn Codec>>,
    values: &[i64],
) -> Result<(Vec<u8>, u64)> {
    let mut bytes = Vec::new();
    let (_codec, memory) = count_memory(|| {
        let mut codec = build()?;
        codec.compress(values, &mut bytes)?;
        Ok(codec)
    })?;
    Ok((bytes, memory.peak as u64))
}

/// What the readers of `files` hold once each has been read in every way, added up. Their codec is new,
/// so a context that it keeps for its readers counts once.
pub fn opened(Files { codec, files, .. }: &Files, access: Access, out: &mut [i64]) -> Result<u64> {
    let mut total = 0;
    for &(bytes, len) in files {
        let (_reader, memory) = count_memory(|| {
            let mut reader = codec.open(bytes, len)?;
            reader.decompress(&mut out[..len])?;
            if access != Access::None {
                reader.ranges(&[len / 2], &mut out[..len - len / 2])?;
                reader.access(&[len - 1], &mut out[..1])?;
            }
            Ok(reader)
        })?;
        total += memory.held as u64;
    }
    Ok(total)
}
