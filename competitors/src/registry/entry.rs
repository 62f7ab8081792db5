//! What the registry knows of one codec.

use std::fmt;
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::{CodecOption, Settings, Spec};
use crate::block::{Blocks, MAX_BLOCK_LEN};
use crate::{Access, BlockCodec, Codec, Domain, Family};

/// The paper's block length.
const DEFAULT_BLOCK_LEN: i64 = 1000;

type Build = dyn Fn(&Settings) -> Result<Box<dyn Codec>> + Send + Sync;

/// A codec's description, its options and the way to build it.
#[derive(Clone)]
pub struct Entry {
    name: &'static str,
    family: Family,
    description: &'static str,
    domain: Domain,
    floats_too: bool,
    access: Access,
    has_batch: bool,
    in_paper: bool,
    in_python: bool,
    implementation: String,
    version: String,
    options: Vec<CodecOption>,
    pub(super) build: Arc<Build>,
}

/// Describing a codec. Until told otherwise it takes integers, has no options, and is written in
/// this workspace.
impl Entry {
    /// A codec that lays out the whole series, with [`Access::Native`].
    pub fn new<C: Codec + 'static>(
        name: &'static str,
        family: Family,
        description: &'static str,
        build: impl Fn(&Settings) -> Result<C> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name,
            family,
            description,
            domain: Domain::Integer,
            floats_too: false,
            access: Access::Native,
            has_batch: false,
            in_paper: false,
            in_python: false,
            implementation: env!("CARGO_PKG_NAME").into(),
            version: env!("CARGO_PKG_VERSION").into(),
            options: Vec::new(),
            build: Arc::new(move |settings| Ok(Box::new(build(settings)?))),
        }
    }

    /// A codec behind the block adapter, with [`Access::Block`] and the option `block`.
    pub fn blocks<C: BlockCodec>(
        name: &'static str,
        family: Family,
        description: &'static str,
        build: impl Fn(&Settings) -> Result<C> + Clone + Send + Sync + 'static,
    ) -> Self {
        let adapt = move |settings: &Settings| {
            let build = build.clone();
            let settings = settings.clone();
            Blocks::new(settings.get("block")?, move || build(&settings))
        };
        Self::new(name, family, description, adapt)
            .with_access(Access::Block)
            .with_block_len(DEFAULT_BLOCK_LEN)
    }

    /// Changes the default of `block`, for a codec made by [`Entry::blocks`].
    pub fn with_block_len(mut self, len: i64) -> Self {
        self.options.retain(|option| option.name() != "block");
        self.with_option(CodecOption::integer(
            "block",
            "values in a block",
            1..=MAX_BLOCK_LEN,
            len,
        ))
    }

    /// Adds an option.
    pub fn with_option(mut self, option: CodecOption) -> Self {
        self.options.push(option);
        self
    }

    /// Says how it reads its input.
    pub fn with_domain(self, domain: Domain) -> Self {
        Self { domain, ..self }
    }

    /// Says that this integer codec takes floats too, when [`Settings::domain`] asks it to. It gets
    /// them where a series has no common decimal scale.
    pub fn with_floats_too(mut self) -> Self {
        self.floats_too = true;
        self
    }

    /// Says how it reads one value.
    pub fn with_access(self, access: Access) -> Self {
        Self { access, ..self }
    }

    /// Says that its [`Reader::batch`](crate::Reader::batch) overlaps the lookups.
    pub fn with_batch(mut self) -> Self {
        self.has_batch = true;
        self
    }

    /// Says that the paper evaluates it.
    pub fn with_place_in_paper(mut self) -> Self {
        self.in_paper = true;
        self
    }

    pub(crate) fn written_in_python(mut self) -> Self {
        self.in_python = true;
        self
    }

    /// Names the crate or library that does the work.
    pub fn with_implementation(self, name: impl Into<String>, version: impl Into<String>) -> Self {
        Self {
            implementation: name.into(),
            version: version.into(),
            ..self
        }
    }
}

impl Entry {
    /// The name on the command line and in results.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The group that it is ranked in.
    pub fn family(&self) -> Family {
        self.family
    }

    /// Whether it needs a bound, and returns values within it.
    pub fn is_lossy(&self) -> bool {
        self.family == Family::Lossy
    }

    /// One line on what it does.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// How it reads its input.
    pub fn domain(&self) -> Domain {
        self.domain
    }

    /// Whether it has a way of its own to compress floats.
    pub fn takes_floats(&self) -> bool {
        self.floats_too || self.domain == Domain::Float
    }

    /// How it reads one value.
    pub fn access(&self) -> Access {
        self.access
    }

    /// Whether its batch lookup differs from one access after another.
    pub fn has_batch(&self) -> bool {
        self.has_batch
    }

    /// Whether the paper evaluates it.
    pub fn in_paper(&self) -> bool {
        self.in_paper
    }

    /// Whether it runs in a Python process, where each call has a cost of its own.
    pub fn in_python(&self) -> bool {
        self.in_python
    }

    /// The crate or plugin that does the work.
    pub fn implementation(&self) -> &str {
        &self.implementation
    }

    /// The version of the implementation, then in brackets that of a C library inside it.
    pub fn version(&self) -> &str {
        &self.version
    }

    /// Its options.
    pub fn options(&self) -> &[CodecOption] {
        &self.options
    }

    /// The codec with every option at its default.
    pub fn spec(&self) -> Spec {
        let default = |option: &CodecOption| (option.name(), option.default_value().to_owned());
        Spec {
            entry: self.clone(),
            settings: Settings {
                values: self.options.iter().map(default).collect(),
                epsilon: None,
                domain: self.domain,
                float_bound: None,
                has_empty_calls: false,
            },
        }
    }

    /// Checks that every label of this codec can be read back.
    pub(super) fn validate(&self) -> Result<()> {
        let names: Vec<_> = self.options.iter().map(CodecOption::name).collect();
        for name in names.iter().chain([&self.name]) {
            ensure!(
                name.starts_with(|first: char| first.is_ascii_alphanumeric())
                    && name
                        .chars()
                        .all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c)),
                "the name {name:?} must be a letter or digit, then letters, digits, `-`, `_` or `.`"
            );
        }
        for (position, option) in self.options.iter().enumerate() {
            let key = option.name();
            let default = option.default_value();
            ensure!(
                !names[..position].contains(&key),
                "`{}` has two options named `{key}`",
                self.name
            );
            ensure!(
                option.canonical(default).as_deref() == Some(default),
                "`{key}` of `{}` takes {}, but its default is {default}",
                self.name,
                option.valid_values()
            );
        }
        Ok(())
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Entry")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}
