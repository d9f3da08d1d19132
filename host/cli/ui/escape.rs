//! Makes visible the characters that would steer a terminal or hide text.

fn is_unsafe(letter: char) -> bool {
    let reorders = matches!(letter, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    letter.is_control() || reorders
}

/// One line of text that shows as itself.
pub fn plain(text: &str) -> String {
    escaped(text, '\t', |letter| letter.escape_default().to_string())
}

/// JSON with the same meaning. Its writer has dealt with the ASCII controls inside strings.
pub fn json(text: &str) -> String {
    escaped(text, '\n', |letter| format!("\\u{:04x}", u32::from(letter)))
}

fn escaped(text: &str, allowed: char, escape: impl Fn(char) -> String) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter != allowed && is_unsafe(letter) {
            true => safe += &escape(letter),
            false => safe.push(letter),
        }
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_become_visible_and_other_text_stays() {
        assert_eq!(
            plain("\x1b[2J\r\n\u{9b}\u{202e}é\t👩‍💻"),
            "\\u{1b}[2J\\r\\n\\u{9b}\\u{202e}é\t👩‍💻"
        );
        assert_eq!(json("[\n\"\u{9b}\u{202e}\"]"), "[\n\"\\u009b\\u202e\"]");
    }
}
