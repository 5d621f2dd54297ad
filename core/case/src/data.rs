//! Tables of numbers, as spreadsheets and other programs save them.

use tenon_mesh_files::text::{decoded, plain};
use tenon_sdk::Data;

/// In the order of preference. A space stands for any number of them.
const SEPARATORS: [u8; 4] = *b";\t, ";
/// So many lines decide among those.
const SAMPLE: usize = 200;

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

/// Leaves out titles above the headings, a row of units below them, blank rows and columns, and lines after `#`.
pub fn read(bytes: Vec<u8>) -> Result<Data, Refusal> {
    let bytes = plain(bytes);
    if bytes.contains(&0) {
        return Err((1, "this is no text file".into(), "save the sheet as CSV"));
    }
    let text = decoded(&bytes);
    let lines = || (1..).zip(text.lines()).filter(|(_, line)| line.chars().any(char::is_alphanumeric));
    let count_numbers = |cells: &[String]| cells.iter().filter(|cell| number(cell).is_some()).count();
    let is_row = |cells: &[String]| {
        count_numbers(cells) > 0 && cells.iter().all(|cell| cell.is_empty() || number(cell).is_some())
    };
    let merit = |&separator: &u8| {
        let rows = lines().take(SAMPLE).map(|(_, line)| cells(line, separator));
        // A line whose other cells are words is a row with a mistake, but it still shows the separator.
        rows.map(|cells| {
            if cells.len() < 2 {
                0
            } else {
                2 * usize::from(is_row(&cells)) + usize::from(count_numbers(&cells) > 0)
            }
        })
        .sum::<usize>()
    };
    let separator = SEPARATORS.into_iter().rev().max_by_key(merit).unwrap_or_default();
    let all: Vec<(usize, Vec<String>)> =
        lines().map(|(line, text)| (line, cells(text.trim_start_matches('#'), separator))).collect();
    let is_comment = Vec::from_iter(lines().map(|(_, text)| text.starts_with('#')));
    let Some(first) = (0..all.len()).find(|&at| !is_comment[at] && is_row(&all[at].1)) else {
        return Err((
            1,
            "no line holds numbers alone".into(),
            "leave out units, separators of thousands, and columns of words",
        ));
    };
    let body = || (first..all.len()).filter(|&at| !is_comment[at]).map(|at| &all[at]);
    let (margin, width) = (
        body().map(|(_, cells)| cells.iter().take_while(|cell| cell.is_empty()).count()).min().unwrap_or(0),
        all[first].1.len(),
    );
    let mut data = Data::default();
    let above =
        all[..first].iter().zip(&is_comment).rev().take_while(|((_, cells), _)| cells.len() == width).take(2);
    let mut start = first;
    for ((_, cells), &is_comment) in above {
        if 2 * count_numbers(cells) >= width - margin && !is_comment {
            start -= 1;
        } else if data.headings.is_empty()
            || data.headings.iter().all(|each| each.len() <= 3) && cells.iter().any(|each| each.len() > 3)
            || data.headings.contains(&String::new())
        {
            data.headings = cells[margin..].iter().map(|cell| heading(cell)).collect();
        }
    }
    if let Some((line, cells)) = all[..first].last().filter(|(_, cells)| {
        separator == b',' && (2..width).contains(&cells.len()) && 2 * cells.len() >= width
    }) {
        let message = format!("there are {} headings, but the next line has {width} cells", cells.len());
        return Err((*line, message, "decimal commas need semicolons or tabs between the cells"));
    }
    let has_commas = body().flat_map(|(_, cells)| cells).any(|cell| cell.contains(','));
    for (line, cells) in all[start..first].iter().chain(body()) {
        let value = |(column, cell): (usize, &String)| match number(cell) {
            None if cell.is_empty() => {
                Err((*line, format!("column {} is empty", column + 1), "give every row all its numbers"))
            }
            None => Err((
                *line,
                format!("`{}` is no number", String::from_iter(cell.chars().take(40))),
                "leave out units, notes and separators of thousands",
            )),
            Some(_) if has_commas && cell.contains('.') => Err((
                *line,
                format!("`{cell}` has a point, but other numbers have commas"),
                "leave out separators of thousands",
            )),
            Some(value) => Ok(value),
        };
        let row = cells.iter().enumerate().skip(margin).map(value).collect::<Result<Vec<f64>, _>>()?;
        if cells.len() != width {
            let message = format!("this row has {} numbers, but the first has {}", row.len(), width - margin);
            return Err((
                *line,
                message,
                "give every row all its numbers; decimal commas need semicolons or tabs between the cells",
            ));
        }
        data.rows.push(row);
        data.lines.push(*line);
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
        ];
        for bytes in texts.map(|text| text.as_bytes().to_vec()).into_iter().chain([utf16]) {
            let data = read(bytes).unwrap();
            assert_eq!(data.headings, ["minor", "major_strain"]);
            assert_eq!(data.rows, [[-0.1, 0.35], [0.0, 0.25]]);
        }
    }

    #[test]
    fn what_could_be_misread_is_refused_at_its_line() {
        let texts = [
            ("a,b\n0,1,0,35\n0,2,0,45\n", 1, "2 headings"),
            ("0,1,0,35\n0,0,25\n", 2, "this row has 3"),
            ("a;b\n1;2,5\n1.234;3\n", 3, "has a point"),
            ("a;b\n1;2\n2;1.234,5\n", 3, "`1.234,5` is no number"),
            ("a;b\n1;O.5\n2;3\n", 2, "`O.5` is no number"),
            ("a;b;c\n1;2;3\n4;;6\n", 3, "column 2 is empty"),
            ("a;b\n1;2\n3;NaN\n", 3, "`NaN` is no number"),
            ("PK\u{3}\u{4}\0\0", 1, "no text file"),
            ("", 1, "no line"),
        ];
        for (text, line, cause) in texts {
            let refusal = read(text.into()).unwrap_err();
            assert!(refusal.0 == line && refusal.1.contains(cause), "{text}: {refusal:?}");
        }
    }
}
