//! What the registry knows of one codec.

use std::fmt;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::{CodecOption, Settings, Spec};
use crate::block::{Blocks, MAX_BLOCK_LEN};
use crate::number::TYPES;
use crate::{Access, BlockCodec, Codec, Domain, Family, Number, ValueType, pieces};

/// The paper's block length.
const DEFAULT_BLOCK_LEN: i64 = 1000;

type Build = dyn Fn(&Settings) -> Result<Box<dyn Codec>> + Send + Sync;

pub(crate) fn erased<T: Number, C: Codec<T> + 'static>(
    build: impl Fn(&Settings) -> Result<C> + Send + Sync + 'static,
) -> Arc<Build> {
    Arc::new(move |settings| {
        let codec = pieces::cut(Box::new(build(settings)?), settings.piece_len);
        Ok(T::on_words(codec))
    })
}

fn in_blocks<T, C>(
    build: impl Fn(&Settings) -> Result<C> + Clone + Send + Sync + 'static,
) -> impl Fn(&Settings) -> Result<Blocks<T, C>> + Send + Sync {
    move |settings| {
        let build = build.clone();
        let settings = settings.clone();
        Blocks::new(settings.get("block")?, move || build(&settings))
    }
}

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
    /// For the 64-bit words of whichever domains it takes.
    on_words: Option<Arc<Build>>,
    on_types: Vec<(ValueType, Arc<Build>)>,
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
            on_words: Some(erased::<i64, C>(build)),
            ..Self::without_types(name, family, description)
        }
    }

    /// A codec that takes nothing until it is given a type.
    pub(crate) fn without_types(
        name: &'static str,
        family: Family,
        description: &'static str,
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
            on_words: None,
            on_types: Vec::new(),
        }
    }

    /// A codec behind the block adapter, with [`Access::Block`] and the option `block`.
    pub fn blocks<C: BlockCodec>(
        name: &'static str,
        family: Family,
        description: &'static str,
        build: impl Fn(&Settings) -> Result<C> + Clone + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, family, description, in_blocks(build)).with_usual_blocks()
    }

    pub(crate) fn with_usual_blocks(self) -> Self {
        self.with_access(Access::Block)
            .with_block_len(DEFAULT_BLOCK_LEN)
    }

    /// Adds a form of the codec for arrays of `T`. A series is handed to the narrowest form that
    /// holds its own type.
    pub fn with_type<T: Number, C: Codec<T> + 'static>(
        self,
        build: impl Fn(&Settings) -> Result<C> + Send + Sync + 'static,
    ) -> Self {
        self.with_build(T::TYPE, erased(build))
    }

    /// [`Entry::with_type`], for a codec made by [`Entry::blocks`].
    pub fn with_type_in_blocks<T: Number, C: BlockCodec<T>>(
        self,
        build: impl Fn(&Settings) -> Result<C> + Clone + Send + Sync + 'static,
    ) -> Self {
        self.with_type(in_blocks(build))
    }

    pub(crate) fn with_build(mut self, value_type: ValueType, build: Arc<Build>) -> Self {
        self.on_types.push((value_type, build));
        self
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
        self.types_of(Domain::Float).next().is_some()
    }

    /// The types of `domain` that it takes, the narrowest first.
    #[doc(hidden)]
    pub fn types_of(&self, domain: Domain) -> impl Iterator<Item = ValueType> {
        let types = TYPES.into_iter();
        types.filter(move |&each| Domain::of(each) == domain && self.builder(each).is_some())
    }

    fn builder(&self, value_type: ValueType) -> Option<&Arc<Build>> {
        let own = self.on_types.iter().find(|(each, _)| *each == value_type);
        let is_word =
            value_type == self.domain.wide() || (self.floats_too && value_type == ValueType::F64);
        (own.map(|(_, build)| build)).or(self.on_words.as_ref().filter(|_| is_word))
    }

    pub(super) fn build(&self, settings: &Settings) -> Result<Box<dyn Codec>> {
        let value_type = settings.value_type;
        let refusal = || format!("`{}` does not take {value_type}", self.name);
        self.builder(value_type).with_context(refusal)?(settings)
    }

    pub(super) fn widest(&self, domain: Domain) -> ValueType {
        self.types_of(domain).last().unwrap_or(domain.wide())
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
                value_type: self.widest(self.domain),
                piece_len: None,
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
