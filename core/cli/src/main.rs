//! The program `tenon`.

mod arguments;
mod cache;
mod carried;
mod commands;
mod console;
mod plugins;
mod screen;
mod signals;

use arguments::{Arguments, Command, PluginCommand};
use clap::Parser;
use commands::{Ending, Session, plugin};
use console::Console;
use std::process::ExitCode;
use std::sync::Arc;
use tenon_case::{Diagnostic, Severity};
use tenon_sdk::boundary::{catch, record_panics};

fn main() -> ExitCode {
    let Arguments { command, plugins, json, quiet } = Arguments::parse();

    record_panics();
    let console = Arc::new(Console::new(json, quiet));
    let ending = catch(|| Ok(execute(command, &plugins, &console))).unwrap_or_else(|panic| {
        let help = "this is a bug in Tenon: please report it, with the case";
        Err(Diagnostic::input(panic.message, help).with(Severity::Failed))
    });
    console.finish(ending)
}

fn execute(
    command: Command,
    folders: &[std::path::PathBuf],
    console: &Arc<Console>,
) -> Result<Ending, Diagnostic> {
    let lazily = !matches!(command, Command::Plugins | Command::Plugin(_));
    let session = || Session::open(folders, console, lazily);
    match command {
        Command::Run { case, out, resume, from, solving } => {
            commands::run(&session()?, &case, out, resume, from.as_deref(), &solving)
        }
        Command::Study { study, out, studying } => commands::study(&session()?, &study, out, &studying),
        Command::Job => commands::job(&session()?),
        Command::Check { case, solving } => commands::check(&session()?, &case, &solving),
        Command::Verify { paths, solving } => commands::verify(&session()?, &paths, &solving),
        Command::Plugins => Ok(commands::plugins(&session()?)),
        Command::Plugin(PluginCommand::New { kind, name, lang }) => {
            plugin::new(&session()?, &kind, &name, lang)
        }
        Command::Plugin(PluginCommand::Test { path, case, set }) => {
            plugin::test(&path, case, &set, folders, console)
        }
        Command::Plugin(PluginCommand::Install { path }) => plugin::install(&path, console),
        Command::Plugin(PluginCommand::Remove { name }) => plugin::remove(&name),
        Command::Plugin(PluginCommand::Load { library }) => Ok(screen::load_alone(&library)),
        Command::Explain { name } => commands::explain(&session()?, &name),
        Command::Mesh { file, join } => commands::mesh(&file, join, console),
        Command::New { example } => commands::new(example.as_deref()),
    }
}
