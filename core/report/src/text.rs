//! A user's words, kept as text in each format.

/// Without what would act on a terminal, or is not allowed in XML.
pub fn plain(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// At most `most` characters of it.
pub fn clipped(text: &str, most: usize) -> String {
    match text.chars().count() > most {
        true => text.chars().take(most - 1).chain(['…']).collect(),
        false => text.into(),
    }
}

/// For HTML, SVG and XML.
pub fn escape(text: &str) -> String {
    let lines = text.split('\n').map(plain).collect::<Vec<_>>().join("\n");
    lines.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// For CSV. A spreadsheet would take a cell that begins with one of these for a formula.
pub fn csv_text(text: &str) -> String {
    let text = plain(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}

/// A number with all its digits, or nothing for one that could not be determined.
pub fn csv_number(value: f64) -> String {
    if value.is_finite() { format!("{value:?}") } else { String::new() }
}

pub fn markdown(text: &str) -> String {
    let mark = |c: char| r"\`*_[]<>|&~$".contains(c).then_some('\\').into_iter().chain([c]);
    plain(text).chars().flat_map(mark).collect()
}

/// For LaTeX without any package.
pub fn latex(text: &str) -> String {
    let command = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        // After the end of a row, these would be read as its options.
        '[' | '*' => format!("{{{c}}}"),
        '<' | '>' | '|' => format!("${c}$"),
        '\\' => r"\textbackslash{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '`' => r"\textasciigrave{}".into(),
        '"' => r"\texttt{\char34}".into(),
        '±' => r"$\pm$".into(),
        '…' => r"\ldots{}".into(),
        '²' => "$^2$".into(),
        '³' => "$^3$".into(),
        _ if let Some(name) = greek(c) => format!("$\\{name}$"),
        _ => c.into(),
    };
    plain(text).chars().map(command).collect()
}

fn greek(letter: char) -> Option<&'static str> {
    const NAMES: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma \
                         tau phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega";
    NAMES
        .split(' ')
        .zip("αβγδεζηθικλμνξπρστφχψωΓΔΘΛΞΠΣΦΨΩ".chars())
        .find(|each| each.1 == letter)
        .map(|each| each.0)
}

/// A quantity's name, with its unit if it has one.
pub fn labelled(name: &str, unit: Option<&String>) -> String {
    unit.filter(|unit| !unit.is_empty()).map_or(name.into(), |unit| format!("{name} ({unit})"))
}
