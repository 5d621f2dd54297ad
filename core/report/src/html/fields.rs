//! A field's pictures, with the controls that `film.js` brings to life.

use super::Page;
use crate::film::{Allowance, Film, Reel};
use crate::text::escape;
use std::io;

/// For all fields together.
const ALLOWANCE: Allowance = Allowance { bytes: 3_200_000, pictures: 160 };

fn hidden(shown: bool) -> &'static str {
    if shown { "" } else { " hidden" }
}

pub fn add(page: &mut Page, mut films: Vec<(String, Film)>) -> io::Result<()> {
    films.retain(|(_, film)| !film.is_empty());
    // A body that deflects is what a reader looks for first.
    films.sort_by_key(|(_, film)| !film.deflects());
    for (name, film) in &films {
        let share =
            Allowance { bytes: ALLOWANCE.bytes / films.len(), pictures: ALLOWANCE.pictures / films.len() };
        let figure = figure(page, name, Reel::new(film, share)?);
        page.figure(&figure);
    }
    Ok(())
}

fn figure(page: &mut Page, name: &str, reel: Reel) -> String {
    let (mut screen, mut options, mut link) = (String::new(), String::new(), None);
    for (index, sequence) in reel.sequences.iter().enumerate() {
        screen += "<div class=\"sequence\">";
        for picture in &sequence.pictures {
            let (shot, outline) = (picture.shot, picture.outline.unwrap_or_default());
            let hidden = hidden(index == 0 && shot == reel.still);
            screen += &format!(
                "<div data-shot=\"{shot}\" data-outline=\"{outline}\"{hidden}>{}</div>\n",
                picture.svg
            );
            if shot == reel.still {
                let mesh = reel.outlines.first().filter(|_| reel.with_mesh).map_or("", String::as_str);
                let svg = format!("{}{mesh}</svg>", picture.svg.trim_end().trim_end_matches("</svg>"));
                let file = page.keep(&[name, &sequence.name], svg);
                options += &format!("<option value=\"{file}\">{}</option>", escape(&sequence.label));
                link.get_or_insert(super::link(&file));
            }
        }
        screen += "</div>";
    }
    for (index, outline) in reel.outlines.iter().enumerate() {
        screen +=
            &format!("<div class=\"outline\"{}>{outline}</div>\n", hidden(index == 0 && reel.with_mesh));
    }
    let remarks: String = reel.remarks.iter().map(|remark| format!(", {remark}")).collect();
    format!(
        "<figure class=\"film\"><div class=\"screen\">{screen}</div>\n<div class=\"controls\" hidden>\
         <select aria-label=\"quantity\">{options}</select><button>Play</button><input type=\"range\" aria-label=\"time\">\
         <label{}><input type=\"checkbox\"{}> mesh</label></div>\n\
         <figcaption><b>{}</b>{remarks}. {}</figcaption></figure>\n",
        hidden(!reel.outlines.is_empty()),
        if reel.with_mesh { " checked" } else { "" },
        escape(name),
        link.unwrap_or_default(),
    )
}
