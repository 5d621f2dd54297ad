//! Help for a name that matches nothing.

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'a, S: AsRef<str>>(name: &str, candidates: &'a [S]) -> Option<&'a str> {
    // The distance takes the product of two lengths, and no slip is that long.
    let name = Some(name.to_lowercase()).filter(|name| name.len() <= 200)?;
    let distance = |candidate: &str| {
        let candidate = Some(candidate.to_lowercase()).filter(|candidate| candidate.len() <= 200)?;
        let edits = strsim::damerau_levenshtein(&name, &candidate);
        let (shorter, longer) = (name.len().min(candidate.len()), name.len().max(candidate.len()));
        let part = shorter >= 3 && (candidate.contains(&name) || name.contains(&candidate));
        (part || edits <= longer.div_ceil(3) && edits < longer).then_some(edits)
    };
    let scored = candidates.iter().filter_map(|each| Some((distance(each.as_ref())?, each.as_ref())));
    scored.min_by_key(|&(edits, _)| edits).map(|(_, candidate)| candidate)
}

/// A line of help that offers the nearest candidate and lists them all.
pub fn suggestion<S: AsRef<str>>(name: &str, candidates: &[S]) -> String {
    const MOST: usize = 40;
    if candidates.is_empty() {
        return "there is none to choose from here".into();
    }
    let mut names: Vec<&str> = candidates.iter().take(MOST).map(S::as_ref).collect();
    if candidates.len() > MOST {
        names.push("...");
    }
    match nearest(name, candidates) {
        Some(nearest) if nearest != name && nearest.to_lowercase() == name.to_lowercase() => {
            format!("did you mean `{nearest}`? Upper and lower case count")
        }
        Some(nearest) if candidates.len() == 1 => format!("did you mean `{nearest}`?"),
        Some(nearest) => format!("did you mean `{nearest}`? The choices are: {}", names.join(", ")),
        None => format!("the choices are: {}", names.join(", ")),
    }
}
