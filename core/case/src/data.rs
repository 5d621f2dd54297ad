//! Tables of numbers, as spreadsheets and other programs save them.

use tenon_mesh_files::text::{decoded, plain};
use tenon_sdk::Data;

/// In the order of preference. A space stands for any number of them.
const SEPARATORS: [u8; 4] = *b";\t, ";
/// So many lines decide among those.
const SAMPLE: usize = 200;

const DECIMAL_COMMAS: &str = "fill every row; decimal commas need semicolons or tabs between the cells";

/// The line, the cause and the cure.
type Refusal = (usize, String, &'static str);

fn cells(line: &str, separator: u8) -> Vec<String> {
    let mut cells: Vec<String> = match (separator, line.contains('"')) {
        (b' ', _) => line.split_whitespace().map(Into::into).collect(),
        (_, false) => line.split(char::from(separator)).map(|cell| cell.trim().into()).collect(),
        (_, true) => {
            let reader = csv::ReaderBuilder::new()
                .has_headers(false)
                .delimiter(separator)
                .from_reader(line.as_bytes());
            reader
                .into_records()
                .flatten()
                .next()
                .iter()
                .flatten()
                .map(|cell| cell.trim().trim_matches('"').into())
                .collect()
        }
    };
    while cells.pop_if(|last| last.is_empty()).is_some() {}
    cells
}

fn number(cell: &str) -> Option<f64> {
    let (digits, whole) = cell.strip_suffix('%').map_or((cell, 1.0), |rest| (rest.trim_end(), 100.0));
    let value: f64 = digits.replace(',', ".").replace('−', "-").replace(['D', 'd'], "e").parse().ok()?;
    value.is_finite().then_some(value / whole)
}

fn heading(cell: &str) -> String {
    let name = cell.split(['(', '[']).next().unwrap_or_default().to_lowercase();
    name.split(|sign: char| !sign.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

/// What tells a row of units from one of headings.
fn is_unit(cell: &str) -> bool {
    const UNITS: [&str; 17] = [
        "pa", "kpa", "mpa", "gpa", "bar", "psi", "ksi", "n", "kn", "m", "mm", "mm2", "mm²", "in", "s", "ms",
        "sec",
    ];
    heading(cell).split('_').all(|word| word.is_empty() || UNITS.contains(&word))
}

/// A label or a note, and not a number with a mistake or a unit.
fn is_word(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && cell.parse::<f64>().is_err()
}

struct Line {
    number: usize,
    cells: Vec<String>,
    is_comment: bool,
}

impl Line {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The columns in which it has numbers.
    fn pattern(&self) -> Vec<usize> {
        (0..self.cells.len())
            .filter(|&column| !self.is_comment && number(self.cell(column)).is_some())
            .collect()
    }
}

fn separator<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> u8 {
    let merit = |line: &str, separator: u8| {
        let cells = cells(line, separator);
        let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
        let is_clean = numbers == cells.iter().filter(|cell| !cell.is_empty()).count();
        if !line.trim().contains(char::from(separator)) || numbers == 0 {
            0
        } else {
            1 + 2 * usize::from(is_clean)
        }
    };
    let total =
        |&separator: &u8| lines.clone().take(SAMPLE).map(|line| merit(line, separator)).sum::<usize>();
    SEPARATORS.into_iter().rev().max_by_key(total).unwrap_or_default()
}

/// The first line of the table, whose rows are those with numbers in the same columns as most lines have.
fn first_row(lines: &[Line]) -> Option<usize> {
    let patterns = Vec::from_iter(lines.iter().map(Line::pattern));
    let sample = || patterns.iter().filter(|pattern| !pattern.is_empty()).take(SAMPLE);
    let usual =
        sample().max_by_key(|&pattern| (sample().filter(|&each| each == pattern).count(), pattern.len()))?;
    let first = patterns.iter().position(|pattern| pattern == usual)?;
    // Rows with a mistake may come before it. They must be refused, not taken for titles.
    let is_row = |&at: &usize| {
        let filled = lines[at].cells.iter().filter(|cell| !cell.is_empty()).count();
        let is_like =
            lines[at].cells.len() == lines[first].cells.len() && 2 * patterns[at].len() >= usual.len();
        is_like || filled > 1 && patterns[at].len() == filled
    };
    (0..first).rev().take_while(is_row).last().or(Some(first))
}

fn headings(above: &[Line], columns: &[usize]) -> Vec<String> {
    let is_units = |line: &Line| columns.iter().all(|&column| is_unit(line.cell(column)));
    let is_full = |line: &&Line| columns.iter().all(|&column| !line.cell(column).is_empty());
    let line = match above {
        [.., headings, units] if is_units(units) && is_full(&headings) => Some(headings),
        _ => above.last().filter(|line| line.cells.len() > columns[columns.len() - 1]),
    };
    line.map_or(Vec::new(), |line| columns.iter().map(|&column| heading(line.cell(column))).collect())
}

/// Leaves out titles above the headings, a row of units below them, blank rows, lines after `#`, and columns that
/// are blank or hold words.
pub fn read(bytes: Vec<u8>) -> Result<Data, Refusal> {
    let bytes = plain(bytes);
    if bytes.contains(&0) {
        return Err((1, "this is no text file".into(), "save the sheet as CSV"));
    }
    let text = decoded(&bytes);
    let lines = (1..).zip(text.lines()).filter(|(_, line)| line.chars().any(char::is_alphanumeric));
    let separator = separator(lines.clone().map(|line| line.1));
    let lines = Vec::from_iter(lines.map(|(number, text)| Line {
        number,
        cells: cells(text.trim_start_matches('#'), separator),
        is_comment: text.starts_with('#'),
    }));
    let none = || (1, "no line holds numbers".into(), "leave out units and separators of thousands");
    let (above, body) = lines.split_at(first_row(&lines).ok_or_else(none)?);
    let body = Vec::from_iter(body.iter().filter(|line| !line.is_comment));
    let width = body.iter().map(|line| line.cells.len()).max().unwrap_or(0);
    let is_used = |&column: &usize| {
        body.iter().map(|line| line.cell(column)).any(|cell| !cell.is_empty() && !is_word(cell))
    };
    let columns = Vec::from_iter((0..width).filter(is_used));
    let has =
        |sign: char| body.iter().any(|line| columns.iter().any(|&column| line.cell(column).contains(sign)));
    let (has_commas, may_be_cut) = (has(','), separator == b',' && !has('.') && !has(','));
    let is_short =
        |line: &&Line| (2..columns.len()).contains(&line.cells.len()) && 2 * line.cells.len() >= width;
    if let Some(line) = above.last().filter(is_short).filter(|_| may_be_cut) {
        let message = format!("there are {} headings, but the rows have {width} cells", line.cells.len());
        return Err((line.number, message, DECIMAL_COMMAS));
    }
    let mut data = Data::default();
    data.headings = headings(above, &columns);
    for line in &body {
        let value = |&column: &usize| match (line.cell(column), number(line.cell(column))) {
            ("", _) if may_be_cut => Err((format!("column {} is empty", column + 1), DECIMAL_COMMAS)),
            ("", _) => Err((format!("column {} is empty", column + 1), "give every row all its numbers")),
            (cell, None) => Err((
                format!("`{}` is no number", String::from_iter(cell.chars().take(40))),
                "leave out units, notes and separators of thousands",
            )),
            (cell, _) if has_commas && cell.contains('.') => Err((
                format!("`{cell}` has a point, but other numbers have commas"),
                "leave out separators of thousands",
            )),
            (_, Some(value)) => Ok(value),
        };
        let row = columns.iter().map(value).collect::<Result<_, _>>();
        data.rows.push(row.map_err(|(cause, cure)| (line.number, cause, cure))?);
        data.lines.push(line.number);
    }
    Ok(data)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_a_sheet_reads_alike() {
        let utf16 = "\u{feff}Minor\tMajor strain\r\n-0,1\t0,35\r\n0\t0,25\r\n"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        let texts = [
            "minor,major_strain\n-0.1,0.35\n0,0.25",
            "\u{feff}Batch 7, of 2006;;\r\n;;\r\nMinor (-);Major strain [-];\r\n-0,1;0,35;\r\n;;\r\n0;0,25;\r\n\r\n",
            "sep=,\n\"Minor\",\"Major strain\"\n\"-0,1\",\"0,35\"\n\"0\",\"0,25\"\n",
            ";Minor;Major strain\r;%;%\r;−10 %;35 %\r;0 %;25 %\r",
            "# minor major-strain\n -1.0D-01   3.5E-01\n# a note\n  0.0  0.25\n",
            "Minor; Major strain\n-0.1; 0.35\n0; 0.25\n",
            "Specimen;Minor;;Major strain;Note\nA1;-0,1;;0,35;\nA2;0;;0,25;cracked early\n",
            "Minor,Major strain\nmm/mm,mm/mm\n-0.1,0.35\n0,0.25\n",
            "Measured,In the laboratory\nMinor,Major strain\n-0.1,0.35\n0,0.25\n",
        ];
        for bytes in texts.map(|text| text.as_bytes().to_vec()).into_iter().chain([utf16]) {
            let data = read(bytes).unwrap();
            assert_eq!(data.headings, ["minor", "major_strain"]);
            assert_eq!(data.rows, [[-0.1, 0.35], [0.0, 0.25]]);
        }
    }

    #[test]
    fn short_headings_stay_headings_and_a_title_is_none() {
        let data = read("Stress,Of the,First run\nt,s1,s2\n0,1,2\n".into()).unwrap();
        assert_eq!(data.headings, ["t", "s1", "s2"]);
        let data = read("Batch A, annealed\n0,1.5,2\n1,2.5,3\n".into()).unwrap();
        assert!(data.headings.is_empty() && data.rows == [[0.0, 1.5, 2.0], [1.0, 2.5, 3.0]]);
    }

    #[test]
    fn a_last_column_that_is_blank_is_no_decimal_comma() {
        let data = read("minor,major\n-0.2,\n0.1,\n".into()).unwrap();
        assert!(data.headings == ["minor"] && data.rows == [[-0.2], [0.1]]);
    }

    #[test]
    fn what_could_be_misread_is_refused_at_its_line() {
        let texts = [
            ("a,b\n0,1,0,35\n0,2,0,45\n", 1, "2 headings"),
            ("0,1,0,35\n0,0,25\n", 2, "column 4 is empty"),
            ("a;b\n1;2,5\n1.234;3\n", 3, "has a point"),
            ("a;b\n1;2\n2;1.234,5\n", 3, "`1.234,5` is no number"),
            ("a;b\n1;O.5\n2;3\n", 2, "`O.5` is no number"),
            ("a;b;c\n1;2;3\n4;;6\n", 3, "column 2 is empty"),
            ("a;b\n1;2\n3;NaN\n", 3, "`NaN` is no number"),
            ("a;b;c\n1;2\n4;5;6\n7;8;9\n", 2, "column 3 is empty"),
            ("a;b\n1;2 mm\n3;4 mm\n", 2, "`2 mm` is no number"),
            ("PK\u{3}\u{4}\0\0", 1, "no text file"),
            ("", 1, "no line"),
        ];
        for (text, line, cause) in texts {
            let refusal = read(text.into()).unwrap_err();
            assert!(refusal.0 == line && refusal.1.contains(cause), "{text}: {refusal:?}");
        }
    }
}
