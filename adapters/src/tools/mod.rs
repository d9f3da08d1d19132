//! One file for each tool. The `sources` of them all are the table of who reads whose files.

pub mod agents_md;
mod aider;
mod antigravity;
pub mod claude_code;
mod cline;
pub mod codex;
mod continue_dev;
pub mod copilot;
pub mod cursor;
pub mod gemini;
mod kiro;
pub mod opencode;
mod windsurf;
mod zed;

use crate::tool::Tool;

pub static ALL: [&Tool; 14] = [
    &claude_code::TOOL,
    &cursor::TOOL,
    &codex::TOOL,
    &gemini::TOOL,
    &opencode::TOOL,
    &copilot::TOOL,
    &zed::TOOL,
    &aider::TOOL,
    &continue_dev::TOOL,
    &antigravity::TOOL,
    &windsurf::TOOL,
    &cline::TOOL,
    &kiro::TOOL,
    &agents_md::TOOL,
];
