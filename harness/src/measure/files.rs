//! A compressed series as the files that it stands for: one, or one for each piece.

use anyhow::Result;
use competitors::Codec;
use competitors::internals::{Piece, split};

pub struct Files<'a> {
    /// A new codec that reads one file.
    pub codec: Box<dyn Codec>,
    pub files: Vec<Piece<'a>>,
    /// A piece is opened for each query, which pays for any index in time.
    stay_open: bool,
}

impl<'a> Files<'a> {
    pub fn new(
        codec: Box<dyn Codec>,
        bytes: &'a [u8],
        len: usize,
        piece_len: Option<usize>,
    ) -> Result<Self> {
        let files = split(bytes, len, piece_len)?;
        Ok(Self {
            codec,
            files,
            stay_open: piece_len.is_none(),
        })
    }

    /// Their bytes, with any index that opening them builds and keeps.
    pub fn size(&self) -> Result<u64> {
        let size = |&(bytes, len): &Piece| {
            let index = self.codec.open(bytes, len)?.index_bytes();
            Ok((bytes.len() + if self.stay_open { index } else { 0 }) as u64)
        };
        self.files.iter().map(size).sum()
    }
}
