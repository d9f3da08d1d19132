//! Keeps the generated tables in the manual true. `UPDATE_DOCS=1` rewrites them.

use std::path::Path;

use packs_sdk::{Request, Scope};

use super::{one_of_each, render};
use crate::tool::Tool;
use crate::tools;

fn in_checkout(path: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn check_table(page: &str, name: &str, rows: Vec<Vec<String>>) {
    let mut lines: Vec<_> = rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    lines.insert(1, format!("|{}\n", "---|".repeat(rows[0].len())));
    let (begin, end) = (format!("<!-- generated: {name} -->\n"), "<!-- end -->\n");
    let text = std::fs::read_to_string(in_checkout(page)).unwrap().replace("\r\n", "\n");
    let (before, rest) = text.split_once(&begin).unwrap();
    let (written, after) = rest.split_once(end).unwrap();
    let table = format!("\n{}\n", lines.concat());
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(in_checkout(page), [before, &begin, &table, end, after].concat()).unwrap();
    } else {
        assert_eq!(written, table, "run `UPDATE_DOCS=1 cargo test -p packbox-adapters`");
    }
}

/// A tool counts as run if the client tests have a module for it.
fn label(tool: &Tool) -> String {
    let module = format!("tests/clients/clients/{}.py", tool.name.replace('-', "_"));
    format!("`{}`{}", tool.name, if in_checkout(&module).exists() { " ✓" } else { "" })
}

/// Where the one item of a topic lands, with the tool as the only target.
fn place(tool: &Tool, scope: Scope, item: packs_sdk::Item) -> String {
    let name = format!("/{}", item.name);
    let output = render(Request::new(tool.name).with_scope(scope).with_item(item));
    let Some(edit) = output.edits().iter().find(|edit| edit.item.is_some()) else {
        return "–".into();
    };
    if edit.path.starts_with(".agents/instructions/") {
        return "index".into();
    }
    let own_name = [name.as_str(), "/packbox-p.js", "/PreToolUse"].iter().find_map(|it| {
        let is_whole = |(start, _): &(usize, &str)| {
            edit.path[start + it.len()..].chars().next().is_none_or(|next| "./".contains(next))
        };
        edit.path.match_indices(it).find(is_whole)
    });
    format!("`{}`", own_name.map_or(edit.path.as_str(), |(start, _)| &edit.path[..=start]))
}

fn matrix(scope: Scope) -> Vec<Vec<String>> {
    let head = ["Target"].into_iter().chain(one_of_each().map(|(label, _)| label)).map(Into::into);
    let rows = tools::ALL.iter().map(|tool| {
        [label(tool)]
            .into_iter()
            .chain(one_of_each().map(|(_, item)| place(tool, scope, item)))
            .collect()
    });
    [head.collect()].into_iter().chain(rows).collect()
}

#[test]
fn the_manual_says_where_each_kind_goes() {
    let (project, local) = (matrix(Scope::Project), matrix(Scope::Local));
    let mut personal = vec![["Target", "In a project", "With `--local`"].map(Into::into).to_vec()];
    for (shared, own) in project.iter().zip(&local) {
        for (path, counterpart) in shared.iter().zip(own).filter(|(left, right)| left != right) {
            personal.push(vec![shared[0].clone(), path.clone(), counterpart.clone()]);
        }
    }
    personal.dedup();
    check_table("docs/targets.md", "project", project);
    check_table("docs/targets.md", "global", matrix(Scope::Global));
    check_table("docs/targets.md", "local", personal);
}

#[test]
fn the_manual_names_each_tools_events() {
    let tools =
        Vec::from_iter(tools::ALL.iter().filter_map(|tool| Some((tool, tool.hooks?.events))));
    let mut rows = vec![Vec::from_iter(
        ["Event".into()].into_iter().chain(tools.iter().map(|(tool, _)| label(tool))),
    )];
    for (event, _) in tools.iter().flat_map(|(_, events)| *events) {
        let has_it = tools.iter().map(|(_, events)| events.iter().any(|(name, _)| name == event));
        let cells = has_it.map(|has_it| if has_it { "yes" } else { "–" }.into());
        let row = [format!("`{event}`")].into_iter().chain(cells).collect();
        if !rows.contains(&row) {
            rows.push(row);
        }
    }
    check_table("docs/hooks.md", "events", rows);
}
