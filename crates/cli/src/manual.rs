//! `completions` and `man`.

use crate::arguments::definition;
use clap_complete::Shell;
use clap_mangen::Man;
use fdsense_commands::KEY_GROUPS;
use fdsense_engine::{Error, Result};
use fdsense_report::console;
use std::io::{self, Write};

pub fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut definition(), "fdsense", &mut script);
    console::print(&script)
}

pub fn man() -> Result<()> {
    let mut page = Vec::new();
    let mut root = definition().disable_help_subcommand(true);
    root.build();
    let written = Man::new(root.clone()).render(&mut page).and_then(|()| describe_commands(&root, &mut page));
    written.map_err(|e| Error::failed(format!("cannot make the page: {e}"), "report this as a bug"))?;
    console::print(&page)
}

/// One page holds every command. Scenario keys are listed once, under `run`.
fn describe_commands(parent: &clap::Command, page: &mut Vec<u8>) -> io::Result<()> {
    for command in parent.get_subcommands() {
        let name = command.get_bin_name().unwrap_or(command.get_name());
        let is_scenario =
            |arg: &clap::Arg| KEY_GROUPS.iter().any(|(heading, _)| arg.get_help_heading() == Some(heading));
        let repeats = command.get_name() != "run" && command.get_arguments().any(is_scenario);
        let mut shown = command
            .clone()
            .term_width(72)
            .mut_args(|arg| if repeats && is_scenario(&arg) { arg.hide(true) } else { arg });
        let help = shown.render_long_help().to_string()
            + if repeats { "\nIt also takes the scenario flags of `run`.\n" } else { "" };
        let lines: String =
            help.lines().map(|line| format!("\\&{}\n", line.replace('\\', "\\e").replace('-', "\\-"))).collect();
        write!(page, ".SH \"{}\"\n.nf\n{lines}.fi\n", name.to_uppercase())?;
        describe_commands(command, page)?;
    }
    Ok(())
}
