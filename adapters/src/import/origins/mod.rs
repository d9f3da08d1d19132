//! One file for each tool or generator whose files can be read back.

mod agents_md;
mod claude_code;
mod codex;
mod copilot;
mod cursor;
mod gemini;
mod opencode;
mod ruler;
mod rulesync;

use super::Reader;

/// Sources before their output, and then the dialect that loses least.
pub static ALL: [&Reader; 9] = [
    &rulesync::READER,
    &ruler::READER,
    &claude_code::READER,
    &agents_md::READER,
    &opencode::READER,
    &gemini::READER,
    &codex::READER,
    &copilot::READER,
    &cursor::READER,
];
