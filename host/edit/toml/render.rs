//! Values as new TOML text, in the syntax of TOML 1.0, which every tool reads.

use serde_json::Value;

use crate::edit::EditError;

/// An array whose pair would be longer than this gets a line for each element.
const LINE_WIDTH: usize = 100;

/// Whether `value` is written under headers of its own when it is new.
pub fn is_section(value: &Value) -> bool {
    match value {
        Value::Array(elements) => !elements.is_empty() && elements.iter().all(Value::is_object),
        _ => value.is_object(),
    }
}

/// The sections for a table or an array of tables at `path`, each after an empty line.
pub fn sections(path: &[&str], value: &Value) -> Result<String, EditError> {
    match value {
        Value::Array(tables) => tables.iter().map(|table| array_table(path, table)).collect(),
        _ => {
            let body = body(path, value)?;
            // The headers of its subtables already imply a table that has no pairs.
            let is_implied = body.starts_with('\n');
            Ok(if is_implied { body } else { header(path) + &body })
        }
    }
}

pub fn header(path: &[&str]) -> String {
    format!("\n[{}]\n", key(path))
}

pub fn array_table(path: &[&str], table: &Value) -> Result<String, EditError> {
    Ok(format!("\n[[{}]]\n{}", key(path), body(path, table)?))
}

fn body(path: &[&str], table: &Value) -> Result<String, EditError> {
    let (mut pairs, mut subtables) = (String::new(), String::new());
    for (name, value) in table.as_object().into_iter().flatten() {
        if is_section(value) {
            subtables += &sections(&[path, &[name]].concat(), value)?;
        } else {
            pairs += &line(&[name], value, "")?;
        }
    }
    Ok(pairs + &subtables)
}

/// A pair on lines of its own.
pub fn line(path: &[&str], value: &Value, indent: &str) -> Result<String, EditError> {
    let pair = pair(path, value)?;
    match value {
        Value::Array(elements) if pair.len() > LINE_WIDTH && elements.len() > 1 => {
            let elements =
                elements.iter().map(|element| Ok(format!("{indent}  {},\n", inline(element)?)));
            let elements = elements.collect::<Result<String, EditError>>()?;
            Ok(format!("{indent}{} = [\n{elements}{indent}]\n", key(path)))
        }
        _ => Ok(format!("{indent}{pair}\n")),
    }
}

pub fn pair(path: &[&str], value: &Value) -> Result<String, EditError> {
    Ok(format!("{} = {}", key(path), inline(value)?))
}

pub fn inline(value: &Value) -> Result<String, EditError> {
    match value {
        Value::Null => Err(EditError::new("TOML has no way to write null")),
        Value::Number(number) if number.is_u64() && !number.is_i64() => {
            Err(EditError::new(format!("{number} is too large for TOML")))
        }
        Value::Bool(_) | Value::Number(_) => Ok(value.to_string()),
        Value::String(text) => Ok(string(text)),
        Value::Array(elements) => {
            let elements = elements.iter().map(inline).collect::<Result<Vec<_>, _>>()?;
            Ok(format!("[{}]", elements.join(", ")))
        }
        Value::Object(entries) if entries.is_empty() => Ok("{}".to_owned()),
        Value::Object(entries) => {
            let pairs = entries.iter().map(|(name, value)| pair(&[name], value));
            Ok(format!("{{ {} }}", pairs.collect::<Result<Vec<_>, _>>()?.join(", ")))
        }
    }
}

fn key(path: &[&str]) -> String {
    let part = |name: &&str| {
        let is_bare =
            name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
        if is_bare && !name.is_empty() { (*name).to_owned() } else { string(name) }
    };
    path.iter().map(part).collect::<Vec<_>>().join(".")
}

/// JSON's escapes are all TOML's too, and TOML needs one more.
fn string(text: &str) -> String {
    Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}
