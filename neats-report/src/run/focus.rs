//! Which codec a report is about.

use crate::results::{CodecInfo, Family, Results, Source, plain_name};

/// The codec of that name, or else its first variant.
pub fn find_codec<'a>(codecs: &'a [CodecInfo], name: &str) -> Option<&'a CodecInfo> {
    let exact = codecs.iter().find(|codec| codec.name == name);
    exact.or_else(|| codecs.iter().find(|codec| plain_name(&codec.name) == name))
}

/// The one that was asked for, or else the only one from a plugin, or else ours.
pub(super) fn choose<'a>(results: &Results, codecs: &'a [CodecInfo]) -> Option<&'a CodecInfo> {
    let mut asked = results.environments().flat_map(|part| &part.settings.focus);
    let mut plugged = (codecs.iter()).filter(|codec| codec.source == Some(Source::Plugin));
    let first = plugged.next();
    let ours = codecs.iter().filter(|codec| codec.is_ours());
    (asked.find_map(|name| find_codec(codecs, name)))
        .or(first.filter(|first| plugged.all(|other| other.is_kin_of(first))))
        .or(ours.min_by_key(|codec| codec.family != Family::Compact))
}

/// The place of `focus`, or else of the relative that is named after it, or else of its first.
pub(super) fn form_among(focus: &CodecInfo, codecs: &[CodecInfo]) -> Option<usize> {
    let kin = (0..codecs.len()).filter(|&place| codecs[place].is_kin_of(focus));
    kin.min_by_key(|&place| {
        let CodecInfo { name, family, .. } = &codecs[place];
        let is_named_after = name.starts_with(plain_name(&focus.name));
        (
            *name != focus.name,
            !is_named_after,
            *family != Family::Compact,
        )
    })
}
