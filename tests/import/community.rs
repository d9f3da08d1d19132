//! An adapter from a third party imports too, within its grant.

use crate::support::puppet;

#[test]
fn it_is_given_only_what_it_may_read_and_write() {
    let machine = puppet::machine_with(&puppet::adapter());
    machine.project.write_all(&[("puppet/a.txt", "[]"), ("private/b.txt", "[]")]);
    machine.run("import --yes").succeeds().says("Found 1 rule.");
    assert_eq!(machine.project.list(".packbox/rules"), ["puppet-a-txt.md"]);
    assert!(machine.project.has("private/b.txt") && !machine.project.has("puppet/a.txt"));

    machine.project.write("puppet/c.txt", "take private/b.txt");
    machine.run("import --yes").fails().says("tried to take private/b.txt, which it was not given");
}

#[test]
fn what_its_items_can_run_is_shown_for_approval() {
    let machine = puppet::machine_with(&puppet::adapter());
    machine.project.write("puppet/a.txt", "run ./anything");
    machine
        .run("import --dry-run")
        .succeeds()
        .says("adapter puppet needs approval")
        .says("runs: ./anything");
}
