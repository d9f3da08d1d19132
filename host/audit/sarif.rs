//! An audit in SARIF 2.1.0, for code scanning.

use clap::ValueEnum;
use serde_json::{Value, json};

use super::Audit;
use crate::digest::Digest;
use crate::path::RelPath;
use crate::vet::{Finding, Rule};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// `folder` is the project's place in its repository, from whose top the paths have to start.
pub fn log(audit: &Audit, folder: Option<&RelPath>) -> Value {
    let rules = Rule::value_variants().iter().map(|rule| {
        let (summary, remedy) = rule.description();
        json!({
            "id": rule,
            "shortDescription": { "text": summary },
            "fullDescription": { "text": format!("{summary}. {remedy}") },
            "help": { "text": remedy },
            "properties": { "tags": ["security"] },
        })
    });
    let driver = json!({ "name": "Packbox", "semanticVersion": env!("CARGO_PKG_VERSION"), "rules": Vec::from_iter(rules) });
    let results = Vec::from_iter(audit.findings.iter().map(|it| result(audit, it, folder)));
    json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [{ "tool": { "driver": driver }, "results": results }] })
}

fn result(audit: &Audit, finding: &Finding, folder: Option<&RelPath>) -> Value {
    let (path, line) = audit.place_of(finding);
    let path = folder.map_or(path.clone(), |folder| format!("{folder}/{path}"));
    let text = if finding.pack.is_some() { finding.to_string() } else { finding.message.clone() };
    let identity = Finding { line: None, ..finding.clone() }.to_string();
    json!({
        "ruleId": finding.rule,
        "level": finding.severity,
        // Brackets would otherwise make a link, and braces a placeholder.
        "message": { "text": text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}") },
        "locations": [{ "physicalLocation": {
            "artifactLocation": { "uri": crate::text::percent_encoded(&path, "/"), "uriBaseId": "%SRCROOT%" },
            "region": { "startLine": line.unwrap_or(1) },
        } }],
        "partialFingerprints": { "packbox/v1": Digest::of(identity).short() },
    })
}
