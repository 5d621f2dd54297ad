//! Every figure of `docs/speed.md`.
//!
//!     cargo bench --bench speed -- [FOLDER OF THE PEERS] [PART ...]

mod bodies;
mod contest;
mod elements;
mod kernel;
mod main_job;
mod mappers;
mod movers;
mod problems;
mod program;
mod ranks;
mod scaling;

use program::{Peers, Result};

type Part = (&'static str, fn(&Peers) -> Result<()>);

const PARTS: [Part; 19] = [
    ("riemann", problems::riemann),
    ("blast", problems::blast),
    ("moving", problems::moving_wall),
    ("unstructured", problems::unstructured),
    ("motion", problems::motion),
    ("cavity", problems::cavity),
    ("plate", problems::plate),
    ("torsion", problems::torsion),
    ("elasticity", bodies::elasticity),
    ("bodies", bodies::growth),
    ("flutter", main_job::flutter),
    ("start-up", main_job::start_up),
    ("kernel", kernel::measure),
    ("threads", scaling::threads),
    ("ranks", ranks::measure),
    ("growth", scaling::growth),
    ("movers", movers::measure),
    ("mappers", mappers::measure),
    ("elements", elements::measure),
];

fn run() -> Result<()> {
    let is_part = |word: &String| PARTS.iter().any(|part| part.0 == word);
    let words = std::env::args().skip(1).filter(|word| !word.starts_with('-'));
    let (chosen, folders): (Vec<String>, Vec<String>) = words.partition(is_part);
    let peers = Peers::find(&folders).map_err(|error| {
        format!("{error}, nor is it one of the parts: {}", PARTS.map(|part| part.0).join(", "))
    })?;
    let mut failed = Vec::new();
    for (name, measure) in
        PARTS.iter().filter(|part| chosen.is_empty() || chosen.iter().any(|name| name == part.0))
    {
        println!("\n[{name}]");
        if let Err(error) = measure(&peers) {
            eprintln!("error: {error}");
            failed.push(*name);
        }
    }
    if failed.is_empty() { Ok(()) } else { Err(format!("no figures for {}", failed.join(", ")).into()) }
}

fn main() -> std::process::ExitCode {
    u8::from(run().inspect_err(|error| eprintln!("error: {error}")).is_err()).into()
}
