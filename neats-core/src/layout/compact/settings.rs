//! What the encoder may try. Every choice is read by the same decoder.

macro_rules! ingredients {
    ($($variant:ident $name:literal,)*) => {
        /// A part of the layout that can be left out, to measure what it gives.
        #[derive(Clone, Copy, Debug)]
        pub(crate) enum Ingredient {
            $($variant,)*
        }

        impl Settings {
            /// The ingredients that this encoder has.
            pub const CURRENT_INGREDIENTS: &[&str] = &[$($name,)*];
            /// The names that [`Settings::without`] takes. Only format version 1 has slopes, so
            /// leaving them out changes nothing.
            pub const INGREDIENTS: &[&str] = &[$($name,)* "slopes"];
        }
    };
}

ingredients! {
    Differences "differences",
    SecondDifferences "second-differences",
    GroupWidths "group-widths",
    CoarseAnchors "coarse-anchors",
    Divisor "divisor",
    Trend "trend",
    Lattice "lattice",
    Dictionary "dictionary",
    Frequencies "frequencies",
    Runs "runs",
    Sparse "sparse",
    Deltas "rises",
    Singles "singles",
    Ulps "ulps",
    Rice "rice",
    Golomb "golomb",
}

/// What the encoder may try.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Search less.
    pub fast: bool,
    /// Take the smallest bytes, even where they are slower to read.
    pub small: bool,
    /// One bit for each [`Ingredient`] that is left out.
    left_out: u32,
}

impl Settings {
    /// The same settings with one ingredient left out, or `None` for an unknown name.
    pub fn without(mut self, ingredient: &str) -> Option<Self> {
        let mut names = Self::INGREDIENTS.iter();
        self.left_out |= 1 << names.position(|name| *name == ingredient)?;
        Some(self)
    }

    #[inline(always)]
    pub(crate) fn uses(&self, ingredient: Ingredient) -> bool {
        self.left_out >> ingredient as u32 & 1 == 0
    }

    /// What something that slows reading must save, if it takes `bytes` and the default level asks
    /// for one part in `parts`. The small level asks for an eighth of that.
    pub(crate) fn min_saving(&self, bytes: usize, parts: usize) -> usize {
        bytes / if self.small { 8 * parts } else { parts }
    }

    pub(crate) fn with_min_saving(&self, bytes: usize, parts: usize) -> usize {
        bytes + self.min_saving(bytes, parts)
    }
}
