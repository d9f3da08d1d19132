//! Finds what Claude Code fills in when a command is called.

use packs_sdk::Item;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    Text(&'a str),
    /// `$ARGUMENTS`
    Arguments,
    /// `$1`, `$ARGUMENTS[1]` or a name from `arguments`. It counts from zero.
    Position(usize),
    /// `` !`line` ``. The line may hold placeholders itself.
    Shell(&'a str),
}

/// Splits the body of `item`, or a shell line in it.
pub fn parse<'a>(item: &Item, text: &'a str) -> Vec<Piece<'a>> {
    let names = item.list("arguments").unwrap_or_default();
    let (mut pieces, mut done) = (Vec::new(), 0);
    for (start, mark) in text.match_indices(['$', '!']) {
        let after = &text[start + 1..];
        let found = match mark {
            _ if start < done => None,
            "$" => argument(after, &names),
            _ if text[..start].ends_with(|before: char| !before.is_whitespace()) => None,
            _ => shell_line(after),
        };
        if let Some((piece, length)) = found {
            pieces.extend([Piece::Text(&text[done..start]), piece]);
            done = start + 1 + length;
        }
    }
    pieces.push(Piece::Text(&text[done..]));
    pieces
}

/// The placeholder that follows a `$`, and its length.
fn argument<'a>(after: &str, names: &[&str]) -> Option<(Piece<'a>, usize)> {
    let is_word = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    let (word, rest) = after.split_at(after.find(|letter| !is_word(letter)).unwrap_or(after.len()));
    match (word.as_bytes(), rest.as_bytes()) {
        (b"ARGUMENTS", [b'[', digit @ b'0'..=b'9', b']', ..]) => {
            Some((Piece::Position(usize::from(digit - b'0')), "ARGUMENTS[0]".len()))
        }
        (b"ARGUMENTS", _) => Some((Piece::Arguments, word.len())),
        // A price such as `$2.50`.
        ([b'0'..=b'9'], [b'.' | b',', b'0'..=b'9', ..]) => None,
        ([digit @ b'0'..=b'9'], _) => Some((Piece::Position(usize::from(digit - b'0')), 1)),
        _ => Some((Piece::Position(names.iter().position(|name| *name == word)?), word.len())),
    }
}

fn shell_line(after: &str) -> Option<(Piece<'_>, usize)> {
    let (line, _) = after.strip_prefix('`')?.split_once('`')?;
    Some((Piece::Shell(line), line.len() + "``".len()))
}
