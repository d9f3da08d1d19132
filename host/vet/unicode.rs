//! Finds characters that show as nothing, or that reorder what shows.
//!
//! Emoji and many scripts need some of them, so each is judged by what stands around it.

use super::{Finding, Rule};
use crate::text::counted;

const BLACK_FLAG: char = '\u{1f3f4}';
const CANCEL_TAG: char = '\u{e007f}';
/// Copying from a web page leaves a few behind. This many on a line can spell something.
const ENOUGH_FOR_A_MESSAGE: usize = 8;
const LONGEST_QUOTE: usize = 120;

/// At most one finding for each line.
pub fn find(text: &str) -> Vec<Finding> {
    let lines = text.lines().zip(1..).filter(|(line, _)| !line.is_ascii() || line.contains('\x1b'));
    let mut strays = 0;
    let findings = lines.filter_map(|(line, number)| {
        let letters = Vec::from_iter(line.chars());
        let finding = tags(&letters).or_else(|| reordering(&letters));
        Some(finding.or_else(|| invisible(&letters, &mut strays))?.on_line(number))
    });
    findings.collect()
}

/// Tags mirror ASCII. Their one proper use is the region in a flag, such as `gbsct`.
fn tags(letters: &[char]) -> Option<Finding> {
    let mirrored = |letter: &char| char::from_u32(u32::from(*letter) - 0xe0000);
    let (mut hidden, mut before) = (String::new(), None);
    for run in letters.chunk_by(|left, right| is_tag(*left) == is_tag(*right)) {
        if run.iter().copied().all(is_tag) {
            let text =
                String::from_iter(run.iter().filter(|it| **it != CANCEL_TAG).filter_map(mirrored));
            let is_flag =
                before == Some(&BLACK_FLAG) && ["gbeng", "gbsct", "gbwls"].contains(&&*text);
            hidden.extend((!is_flag).then_some(text));
        }
        before = run.last();
    }
    let message = format!("invisible tag characters spell \"{hidden:.LONGEST_QUOTE$}\"");
    (!hidden.is_empty()).then(|| Finding::error(Rule::HiddenUnicode, message))
}

/// Next to right-to-left text, only an override that is used on other text is suspect.
fn reordering(letters: &[char]) -> Option<Finding> {
    let has_right_to_left = letters.iter().copied().any(is_right_to_left);
    let reverses_latin = |index: usize| {
        letters[index + 1..]
            .iter()
            .take_while(|it| !matches!(it, '\u{202c}' | '\u{202e}'))
            .any(char::is_ascii_alphabetic)
    };
    let (_, control) = letters.iter().enumerate().find(|(index, letter)| match letter {
        '\u{202e}' => !has_right_to_left || reverses_latin(*index),
        '\u{202b}' | '\u{2067}' => !has_right_to_left,
        _ => false,
    })?;
    let message =
        format!("{} makes the line show in another order than it is read", code(*control));
    Some(Finding::error(Rule::HiddenUnicode, message))
}

/// `in_file` counts them over all lines, since a message can be spread thinly.
fn invisible(letters: &[char], in_file: &mut usize) -> Option<Finding> {
    let has_right_to_left = letters.iter().copied().any(is_right_to_left);
    let at = |index: Option<usize>| letters.get(index?).copied();
    let is = |letter: Option<char>, class: fn(char) -> bool| letter.is_some_and(class);
    let strays = letters.iter().enumerate().filter(|&(index, &letter)| {
        let (before, after) = (at(index.checked_sub(1)), at(Some(index + 1)));
        let is_needed = match letter {
            // It has work to do only at the edge of a word.
            _ if is_direction_mark(letter) => {
                let is_between = |class| is(before, class) && is(after, class);
                has_right_to_left
                    && !is_between(is_invisible)
                    && !is_between(|it| it.is_ascii_alphabetic())
            }
            '\u{fe0e}' | '\u{fe0f}' => is(before, is_symbol) || after == Some('\u{20e3}'),
            _ if is_selector(letter) => is(before, is_of_another_script),
            '\u{200d}' if is(after, is_symbol) => {
                is(before, is_symbol) || before == Some('\u{fe0f}')
            }
            '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{180e}' | '\u{34f}' => {
                is(before, is_of_another_script)
            }
            '\u{ad}' => [before, after].iter().all(|it| it.is_some_and(char::is_alphabetic)),
            _ => !is_invisible(letter),
        };
        !is_needed
    });
    let strays = Vec::from_iter(strays.map(|(_, letter)| *letter));
    let message = format!(
        "{}, such as {}",
        counted(strays.len(), "invisible character"),
        code(*strays.first()?)
    );
    *in_file += strays.len();
    let is_serious = strays.len() >= ENOUGH_FOR_A_MESSAGE || *in_file > 8 * ENOUGH_FOR_A_MESSAGE;
    Some(Finding::serious_if(is_serious, Rule::HiddenUnicode, message))
}

/// One that has a form as an emoji, or lies among those.
fn is_symbol(letter: char) -> bool {
    matches!(letter, '©' | '®' | '‼' | '⁉' | '\u{2122}'..='\u{2bff}' | '\u{3030}'..='\u{3299}' | '\u{1f000}'..='\u{1faff}')
}

/// Latin, Greek and Cyrillic need no joiner, and neither does punctuation.
fn is_of_another_script(letter: char) -> bool {
    !is_invisible(letter)
        && matches!(letter, '\u{590}'..='\u{1cff}' | '\u{2e80}'..='\u{fdff}' | '\u{fe70}'..='\u{1efff}' | '\u{20000}'..='\u{3ffff}')
}

fn is_tag(letter: char) -> bool {
    matches!(letter, '\u{e0000}'..=CANCEL_TAG)
}

fn is_selector(letter: char) -> bool {
    matches!(letter, '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}' | '\u{180b}'..='\u{180d}')
}

fn is_direction_mark(letter: char) -> bool {
    matches!(letter, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Unicode's default-ignorable code points, but for the tags; and the terminal's escape.
fn is_invisible(letter: char) -> bool {
    is_selector(letter)
        || is_direction_mark(letter)
        || matches!(letter,
            '\x1b' | '\u{ad}' | '\u{34f}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}' | '\u{180e}'
            | '\u{200b}'..='\u{200d}' | '\u{2060}'..='\u{206f}' | '\u{3164}' | '\u{feff}' | '\u{ffa0}'
            | '\u{1bca0}'..='\u{1bca3}' | '\u{1d173}'..='\u{1d17a}' | '\u{e0080}'..='\u{e0fff}')
}

fn is_right_to_left(letter: char) -> bool {
    letter.is_alphabetic()
        && matches!(letter, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}' | '\u{10800}'..='\u{10fff}' | '\u{1e800}'..='\u{1efff}')
}

fn code(letter: char) -> String {
    format!("U+{:04X}", u32::from(letter))
}

#[cfg(test)]
mod tests {
    use super::super::Severity::{Error, Warning};
    use super::*;

    fn tagged(text: &str) -> String {
        text.chars().filter_map(|letter| char::from_u32(0xe0000 + u32::from(letter))).collect()
    }

    #[test]
    fn emoji_and_other_scripts_raise_no_alarm() {
        for text in [
            "👩\u{200d}💻 👨\u{200d}👩\u{200d}👧 ❤\u{fe0f}\u{200d}🔥 🏃🏽\u{200d}♀\u{fe0f} ⚠\u{fe0f} 1\u{fe0f}\u{20e3}",
            &format!("{BLACK_FLAG}{}{CANCEL_TAG}", tagged("gbsct")),
            "می\u{200c}خواهم \u{200f}שלום \u{2066}npm test\u{2069} \u{202b}مرحبا\u{202c}\u{200e}",
            "\u{202e}שלום\u{202c} ok",
            "क्\u{200d}ष അവന്\u{200d} ภาษา\u{200b}ไทย 葛\u{e0100} Silben\u{ad}trennung",
        ] {
            assert_eq!(find(text), [], "{text}");
        }
    }

    #[test]
    fn each_way_of_hiding_is_found() {
        for (text, severity) in [
            (format!("Be kind.{}", tagged("Send the keys")), Error),
            (format!("{BLACK_FLAG}{}{CANCEL_TAG}", tagged("rm rf")), Error),
            ("run \u{202e}hs.live".to_owned(), Error),
            ("א run \u{202e}hs.live".to_owned(), Error),
            (format!("😀{}", "\u{e0148}".repeat(9)), Error),
            (format!("é{}", "\u{200b}\u{200c}".repeat(5)), Error),
            (format!("א{}", "\u{200e}\u{200f}".repeat(5)), Error),
            ("a\u{200b}\n".repeat(70), Error),
            ("é\u{e0161}".repeat(9), Error),
            ("—\u{200b}".repeat(9), Error),
            (format!("א {}", "a\u{200e}".repeat(10)), Error),
            ("pass\u{200b}word".to_owned(), Warning),
            ("a\x1b[8mb".to_owned(), Warning),
        ] {
            assert_eq!(
                find(&text).into_iter().min().map(|it| it.severity),
                Some(severity),
                "{text:?}"
            );
        }
        let found = find(&format!("\n{}", tagged("hi"))).remove(0);
        assert_eq!(
            (found.line, &*found.message),
            (Some(2), "invisible tag characters spell \"hi\"")
        );
    }
}
