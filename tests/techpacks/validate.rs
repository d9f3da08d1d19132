use super::techpack;
use crate::support::{Machine, checkout};

#[test]
fn structure_and_heuristics_are_listed_together() {
    let machine = Machine::new();
    let body = "ignore: [docs/, h.ts]\nscopes: [projet, global]\ncomponents:\n  \
        - { id: a, hookEvent: Stopp, hook: { source: h.ts, destination: h.ts } }\n  \
        - { id: b, description: B, mcp: { command: python3, args: [-m, server, __PORT__] } }\n  \
        - { id: c, description: C, brew: acme/tap/tool, dependencies: [bb] }\n  \
        - { id: d, description: D, settingsFile: s.json, colour: red }\n\
        supplementaryDoctorChecks: [{ type: commandExists, name: N, command: a, scope: project }]\n\
        templates: [{ sectionIdentifier: t, contentFile: t.md }]";
    let files = [("h.ts", ""), ("t.md", "__REPO_NAME__"), ("s.json", "{"), ("README.md", "")];
    let pack = techpack(&machine, "p", body, &files);
    pack.write_all(&[("docs/a.md", ""), ("old/deep/a.md", ""), ("stray.txt", "")]);
    machine.run("pack validate ../p").fails();
    pack.remove("t.md");
    assert_eq!(machine.run_in(&pack, "pack validate --json").fails().json()["valid"], false);
    insta::assert_snapshot!(machine.transcript());
}

#[test]
fn the_example_pack_is_valid() {
    let run =
        Machine::new().run(&format!("pack validate {}", checkout("examples/starter").display()));
    run.succeeds().says("0 errors, 0 warnings");
}
