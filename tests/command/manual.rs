//! What is generated from the argument definitions.

use crate::harness::karc;

#[test]
fn help_completions_and_man_page_know_the_options() {
    for (arguments, expected) in [
        ("--help", "simplify=1"),
        ("--help", "mixed-top="),
        ("completions bash", "--memory-limit"),
        ("completions zsh", "explain"),
        ("man", r"\-\-encoding"),
        ("man", "simplify=1"),
        ("man", ".SH NOTES"),
    ] {
        let run = karc(arguments, "");
        assert!(run.status == Some(0) && run.stdout.contains(expected), "{arguments}: {run:#?}");
    }
}
