//! Finds the name that was meant.

/// Only so many bytes of a name are compared, since a comparison takes quadratic time.
const LONGEST_NAME: usize = 64;

/// The candidate that `name` is most likely a misspelling of, if any is near enough.
pub fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let name = name[..name.floor_char_boundary(LONGEST_NAME)].to_lowercase();
    // One slip is allowed in every three letters.
    let most_edits = (name.chars().count() + 1) / 3;
    let similar = candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= most_edits);
    let edits = similar
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate));
    edits.filter(|&(edits, _)| edits <= most_edits).min().map(|(_, candidate)| candidate)
}
