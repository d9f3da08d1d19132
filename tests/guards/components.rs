//! Files that are no adapter, and adapters that no compiler would make.

use crate::support::{Machine, Run, Watched, checkout, puppet};

fn shell(version: &str, imports: &str, body: &str) -> Vec<u8> {
    let text = include_str!("../components/shell.wat");
    let text = text.replace("VERSION", version).replace("IMPORTS", imports).replace("BODY", body);
    wat::parse_str(text).unwrap()
}

#[track_caller]
fn refusal(limits: &str, bytes: impl AsRef<[u8]>) -> Run {
    let watched = Watched::new(Machine::with_targets("claude-code"));
    watched.machine.set_limits(limits);
    watched.machine.scratch.write("odd.wasm", bytes);
    let run = watched.harmless("adapter add ../odd.wasm --yes");
    run.fails().says("error: adapter ../odd.wasm: ");
    run
}

#[test]
fn a_core_module() {
    let run = refusal("", wat::parse_str("(module)").unwrap());
    run.says("it is a core module, not a WebAssembly component").says("wasm32-wasip2");
}

#[test]
fn a_truncated_file() {
    let whole = puppet::adapter();
    refusal("", &whole[..whole.len() / 2]).says("not a valid component").says("cut short");
}

#[test]
fn a_web_page() {
    let run = refusal("", "\n<!DOCTYPE html>\n<title>Sign in</title>\n");
    run.says("it is a web page, not a WebAssembly component").says("the raw file");
}

#[test]
fn an_empty_file_or_a_pointer_of_git_lfs() {
    refusal("", "").says("it is empty");
    refusal("", "version https://git-lfs.github.com/spec/v1\n").says("it is a Git LFS pointer");
}

#[test]
fn a_file_that_is_too_large() {
    refusal("file-mib: 1", vec![0; 2 << 20]).says("the component is larger than 1 MiB");
}

#[test]
fn a_component_of_another_world() {
    let script = std::fs::read(checkout("components/test/script.wasm")).unwrap();
    refusal("", script).says("it is a pack script, not an adapter");
    let run = refusal("", wat::parse_str("(component)").unwrap());
    run.says("it does not export packbox:plugin/renderer");
}

#[test]
fn functions_of_the_wrong_type() {
    let run = refusal("", shell("1.0.0", "", ""));
    run.says("it does not fit the plugin interface").says("rebuild it against");
}

#[test]
fn a_newer_interface() {
    for version in ["1.1.0", "2.0.0"] {
        let run = refusal("", shell(version, "", ""));
        run.says(&format!("built for plugin interface {version}, and this Packbox has 1.0.0"));
        run.says("hint: upgrade Packbox");
    }
}

#[test]
fn an_older_interface() {
    let run = refusal("", shell("0.9.0", "", ""));
    run.says("built for plugin interface 0.9.0").says("hint: upgrade the component");
}

#[test]
fn an_import_that_is_not_offered() {
    for name in ["wasi:http/outgoing-handler@0.2.0", "packbox:plugin/shell@1.0.0"] {
        let import = format!(r#"(import "{name}" (instance (export "run" (func))))"#);
        let run = refusal("", shell("1.0.0", &import, ""));
        run.says(&format!("it imports {name}, which the sandbox does not offer"));
    }
}

#[test]
fn a_loop_while_it_is_instantiated() {
    let body = "(func $spin (loop (br 0))) (start $spin)";
    refusal("guest-seconds: 1", shell("1.0.0", "", body)).says("it ran for more than 1 s");
}

#[test]
fn many_memories_that_are_each_under_the_limit() {
    let four_mib = "(memory 64)";
    let run = refusal("guest-memory-mib: 16", shell("1.0.0", "", &four_mib.repeat(5)));
    run.says("it asked for more than 16 MiB of memory");
}

#[test]
fn a_huge_table() {
    let run = refusal("guest-memory-mib: 16", shell("1.0.0", "", "(table 9000000 funcref)"));
    run.says("it asked for more than 16 MiB of memory");
}

#[test]
fn memory_that_is_shared_between_threads() {
    let run = refusal("", shell("1.0.0", "", "(memory 1 1 shared)"));
    run.says("not a valid component").says("threads");
}
