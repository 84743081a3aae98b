//! The `exprc` command.

fn main() {}
