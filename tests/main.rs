//! Tests of the built binary, through its command line and the protocol.

mod annotate;
mod baseline;
mod command_line;
mod editor;
mod encodings;
mod fixes;
mod incremental;
mod limits;
mod markers;
mod protocol;
mod sarif;
mod stored;
mod support;
mod whole_program;
mod working_day;
