//! The steps that a test can tell a guest to take: a JSON list of objects, each with a `do`.

mod edits;
mod excesses;
mod probes;

use packs_sdk::{Error, Files, Output, Result, Value, serde_json};

pub struct Step(Value);

impl Step {
    pub fn list(json: &str) -> Result<Vec<Self>> {
        Ok(serde_json::from_str::<Vec<Value>>(json)?.into_iter().map(Self).collect())
    }

    pub fn take(&self, files: &Files, output: &mut Output) -> Result<()> {
        match self.text("do") {
            "note" => output.warning(self.text("text")),
            "fail" => return Err(Error::new(self.text("text"))),
            action => edits::add(self, output)
                .or_else(|| probes::report(self, files, output))
                .or_else(|| excesses::commit(self, output))
                .ok_or_else(|| Error::new(format!("there is no step `{action}`")))?,
        }
        Ok(())
    }

    /// Empty if the step has no such field.
    pub fn text(&self, field: &str) -> &str {
        self.0[field].as_str().unwrap_or_default()
    }

    fn number<T: TryFrom<u64> + Default>(&self, field: &str) -> T {
        self.0[field].as_u64().and_then(|number| number.try_into().ok()).unwrap_or_default()
    }
}

pub fn strings(list: &Value) -> Vec<&str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str).collect()
}
