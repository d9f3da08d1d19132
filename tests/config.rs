//! `config list|get|set`.

use crate::support::Machine;

const FILE: &str = ".config/packbox/config.yaml";

#[test]
fn a_setting_takes_effect() {
    let machine = Machine::with_targets("claude-code");
    machine.starter();
    assert_eq!(machine.run("config get update-check").succeeds().stdout, "true\n");
    machine.run("config set limits.pack-files 2 --dry-run").succeeds();
    assert!(!machine.home.has(FILE));

    machine.run("config set limits.pack-files 2").succeeds();
    machine.run("add ../starter --yes").fails().says("more than 2 files");
    machine.run("config list").says("default 100000");
    assert_eq!(machine.run("config list --json").json()["limits.pack-files"], 2);
}

#[test]
fn comments_and_links_are_kept_and_a_bad_value_can_be_mended() {
    let machine = Machine::new();
    let text = "# Mine\nlimits:\n  file-mib: lots # for the models\n";
    machine.home.write("dotfiles/packbox.yaml", text);
    machine.home.link(FILE, "../../dotfiles/packbox.yaml");
    machine.run("config list").fails().says("config.yaml:3");
    machine.run("config set limits.file-mib 512").succeeds();
    machine.run("config set update-check false").succeeds();
    let expected = text.replace("lots", "512") + "update-check: false\n";
    assert_eq!(machine.home.read("dotfiles/packbox.yaml"), expected);
}

#[test]
fn a_mistake_changes_nothing() {
    let machine = Machine::new();
    machine.home.write(FILE, "version: 2\n");
    machine.run("config set update-check-packs true").fails().says("did you mean `update-check`?");
    machine.run("config set update-check maybe").fails().says("`true` or `false`");
    machine.run("config set limits.file-mib 0").fails().says("a whole number");
    machine.run("config set update-check true").fails().says("upgrade Packbox");
    assert_eq!(machine.home.read(FILE), "version: 2\n");
}
