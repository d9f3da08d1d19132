//! A pack's `values`. A misspelt one is an error, since it would otherwise do nothing unnoticed.

use packs_sdk::{Context, Error, Result};

pub fn check_known(context: &Context, known: &[&str]) -> Result<()> {
    match context.values.iter().find(|(key, _)| !known.contains(&key.as_str())) {
        Some((key, _)) => {
            Err(Error::new(format!("there is no value `{key}`; it takes {}", known.join(", "))))
        }
        None => Ok(()),
    }
}

pub fn is_off(value: &str) -> bool {
    ["off", "false", "no", "none"].contains(&value.trim().to_lowercase().as_str())
}

/// On unless it is set.
pub fn switch(context: &Context, key: &str) -> Result<bool> {
    match context.value(key) {
        Some(value) if is_off(value) => Ok(false),
        Some(value) if !["on", "true", "yes"].contains(&value.trim().to_lowercase().as_str()) => {
            Err(Error::new(format!("{key} cannot be `{value}`; give on or off")))
        }
        _ => Ok(true),
    }
}

/// Its parts, between commas or spaces.
pub fn list<'a>(context: &'a Context, key: &str) -> Vec<&'a str> {
    let parts = context.value(key).unwrap_or_default().split([',', ' ', '\n']);
    parts.filter(|part| !part.is_empty()).collect()
}
