//! Three-way merges. `None` is a conflict.

mod distance;
mod shared;

use serde_json::{Map, Value};

pub use distance::are_comparable;
pub use shared::shared_file;

use crate::text;

/// Merges by lines, and keeps the encoding and line ends of `yours`.
pub fn bytes(base: &[u8], yours: &[u8], theirs: &[u8]) -> Option<Vec<u8>> {
    let decode = |bytes| text::decode("", bytes).ok();
    let ((base, _), (yours, encoding), (theirs, _)) =
        (decode(base)?, decode(yours)?, decode(theirs)?);
    let [base, plain, theirs] = [&base, &yours, &theirs].map(|text| text.replace("\r\n", "\n"));
    let merged = lines(&base, &plain, &theirs)?;
    Some(encoding.encode(&if plain == yours { merged } else { merged.replace('\n', "\r\n") }))
}

pub fn lines(base: &str, yours: &str, theirs: &str) -> Option<String> {
    if base == yours {
        return Some(theirs.to_owned());
    }
    let is_feasible = are_comparable(base, yours) && are_comparable(base, theirs);
    is_feasible.then(|| diffy::merge(base, yours, theirs).ok())?
}

/// Merges objects key by key, also as the only element of a list.
/// Any other value may have been changed by one side only.
pub fn values(base: &Value, yours: &Value, theirs: &Value) -> Option<Value> {
    optional_values(Some(base), Some(yours), Some(theirs))?
}

fn optional_values(
    base: Option<&Value>,
    yours: Option<&Value>,
    theirs: Option<&Value>,
) -> Option<Option<Value>> {
    match (base, yours, theirs) {
        _ if yours == theirs || base == theirs => Some(yours.cloned()),
        _ if base == yours => Some(theirs.cloned()),
        (_, Some(Value::Object(yours)), Some(Value::Object(theirs))) => {
            let mut merged = Map::new();
            for key in yours.keys().chain(theirs.keys().filter(|key| !yours.contains_key(*key))) {
                let base = base.and_then(|base| base.get(key));
                let value = optional_values(base, yours.get(key), theirs.get(key))?;
                merged.extend(value.map(|value| (key.clone(), value)));
            }
            Some(Some(merged.into()))
        }
        (Some(Value::Array(base)), Some(Value::Array(yours)), Some(Value::Array(theirs))) => {
            // In a longer list, nothing tells which element is which.
            let ([base], [yours], [theirs]) = (&base[..], &yours[..], &theirs[..]) else {
                return None;
            };
            Some(Some(vec![values(base, yours, theirs)?].into()))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_merged_file_keeps_your_line_ends_and_mark() {
        let merged = bytes(b"a\nb\nc\n", b"\xef\xbb\xbfA\r\nb\r\nc\r\n", b"a\nb\nC\n");
        assert_eq!(merged.unwrap(), b"\xef\xbb\xbfA\r\nb\r\nC\r\n");
        assert_eq!(bytes(b"a\n", b"b\n", b"c\n"), None);
        assert_eq!(bytes(b"\0", b"\0a", b"\0b"), None);
    }

    #[test]
    fn objects_merge_by_key() {
        let base = json!({"a": 1, "b": 1, "c": 1});
        let merged =
            values(&base, &json!({"a": 2, "b": 1, "d": 1}), &json!({"a": 1, "b": 3, "c": 1}));
        assert_eq!(merged, Some(json!({"a": 2, "b": 3, "d": 1})));
        let [a, b] = ["a", "b"].map(|name| json!({ "name": name }));
        let trusted = json!([{ "name": "a", "trusted": true }, b]);
        assert_eq!(values(&json!([a, b]), &json!([b, a]), &trusted), None);
        assert_eq!(values(&base, &json!({"a": 2}), &json!({"a": 3})), None);
    }
}
