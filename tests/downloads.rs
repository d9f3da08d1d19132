//! Adapters from an HTTPS address.

// Elsewhere the system's verifier is used, which does not read SSL_CERT_FILE.
#![cfg(target_os = "linux")]

use std::process::Command;

use serde_json::json;

use crate::support::https::{Proxy, Reply, Server, Tripwire};
use crate::support::puppet::{self, file, instruct, sha256};
use crate::support::{Machine, Run};

struct Site {
    machine: Machine,
    server: Server,
}

impl Site {
    fn new(replies: impl Into<Vec<Reply>>) -> Self {
        let machine = Machine::with_targets("claude-code");
        let server = machine.serve(replies);
        Self { machine, server }
    }

    fn adding(&self) -> Command {
        let line = format!("adapter add {} --yes", self.server.url("puppet.wasm"));
        self.machine.packbox(&self.machine.project, &line)
    }

    /// Names the adapter in the manifest, as one would by hand.
    fn syncing(&self) -> Command {
        let source = self.server.url("puppet.wasm");
        let manifest = format!("version: 1\ntargets: [puppet]\nadapters:\n- source: {source}\n");
        self.machine.project.write("packbox.yaml", manifest);
        self.machine.packbox(&self.machine.project, "sync --yes")
    }

    #[track_caller]
    fn installs(&self) {
        Run::of(&mut self.syncing()).succeeds();
        assert!(self.machine.project.read("packbox.lock").contains(&sha256(puppet::adapter())));
    }

    #[track_caller]
    fn refuses(&self, attempts: usize) -> Run {
        let stamps = self.machine.project.stamps();
        let run = Run::of(&mut self.adding());
        run.fails().says(&format!("adapter {}: ", self.server.url("puppet.wasm")));
        assert_eq!(self.machine.project.stamps(), stamps);
        assert_eq!(self.server.connections(), attempts, "{run}");
        run
    }
}

fn adapter() -> Reply {
    Reply::Body(puppet::adapter())
}

#[test]
fn it_is_downloaded_once_and_then_comes_from_the_store() {
    let site = Site::new([adapter()]);
    site.installs();
    site.machine.run("sync").succeeds();
    site.machine.run("sync --offline").succeeds();
    assert_eq!(site.server.requests(), ["GET /puppet.wasm", "GET /puppet.wasm.minisig"]);
}

#[test]
fn offline_nothing_is_asked_of_the_server() {
    let site = Site::new([adapter()]);
    Run::of(site.adding().arg("--offline")).fails().says("without `--offline`");
    assert_eq!(site.server.connections(), 0);
}

#[test]
fn a_teammate_fetches_the_same_bytes_and_is_not_asked_again() {
    let site = Site::new([adapter()]);
    site.machine.project.write(".gitignore", "/puppet\n");
    instruct(&site.machine.project, json!([file("puppet/a.md", "A\n")]));
    site.installs();
    let clone = site.machine.teammate("");
    site.machine.run_in(&clone, "sync --frozen").succeeds().never_says("approval");
    assert_eq!(clone.read("puppet/a.md"), "A\n");
    assert_eq!(site.server.requests().len(), 3);
}

#[test]
fn a_teammate_refuses_other_bytes_until_update() {
    let site = Site::new([adapter(), Reply::Body(puppet::newer_adapter())]);
    site.installs();
    let clone = site.machine.teammate("");
    let before = clone.contents();
    site.machine.run_in(&clone, "sync --yes").fails().says("but the lock has");
    assert_eq!(clone.contents(), before);
    site.machine.run_in(&clone, "update puppet").succeeds();
    assert!(clone.read("packbox.lock").contains(&sha256(puppet::newer_adapter())));
}

#[test]
fn a_swapped_file_in_the_store_is_fetched_again() {
    let site = Site::new([adapter()]);
    site.installs();
    let blob = format!(".local/share/packbox/store-v1/blobs/{}", sha256(puppet::adapter()));
    site.machine.home.write(&blob, puppet::greedy_adapter());
    site.machine.run("sync --offline").fails().says("it has to be fetched");
    site.machine.run_in(&site.machine.project, "sync").succeeds();
    assert!(site.machine.home.bytes(&blob) == puppet::adapter());
}

#[test]
fn a_given_digest_is_checked() {
    let site = Site::new([adapter()]);
    Run::of(site.adding().args(["--sha256", &sha256("other")])).fails().says("its digest is");
    Run::of(site.adding().args(["--sha256", &sha256(puppet::adapter())])).succeeds();
    assert!(site.machine.project.read("packbox.lock").contains(&sha256(puppet::adapter())));
}

#[test]
fn a_redirect_is_followed_and_its_address_is_not_recorded() {
    let site = Site::new([Reply::Redirect("/files/1?token=signed".into()), adapter()]);
    site.installs();
    assert_eq!(
        site.server.requests(),
        ["GET /puppet.wasm", "GET /files/1?token=signed", "GET /puppet.wasm.minisig"]
    );
    assert!(site.machine.project.contents().values().all(|text| !text.contains("signed")));
}

#[test]
fn a_redirect_to_plain_http_is_refused() {
    let plain = Tripwire::new();
    let site = Site::new([Reply::Redirect(format!("http://{}/a?token=signed", plain.address()))]);
    site.refuses(1).says("redirects to an address that is not HTTPS").never_says("signed");
    assert!(!plain.was_reached());
}

#[test]
fn endless_redirects_are_given_up() {
    Site::new([Reply::Redirect("/again".into())]).refuses(11).says("too many redirects");
}

#[test]
fn a_plain_http_address_is_refused() {
    let (plain, machine) = (Tripwire::new(), Machine::new());
    let run = machine.run(&format!("adapter add http://{}/puppet.wasm --yes", plain.address()));
    run.fails().says("use https://");
    assert!(!plain.was_reached());
}

#[test]
fn a_proxy_is_used_unless_the_host_is_exempt() {
    let site = Site::new([adapter()]);
    let proxy = Proxy::to(&site.server);
    for exempt in ["", "127.0.0.1"] {
        let line = format!("adapter inspect {}", site.server.url("puppet.wasm"));
        let mut inspect = site.machine.packbox(&site.machine.project, &line);
        Run::of(inspect.env("HTTPS_PROXY", &proxy.url).env("NO_PROXY", exempt)).succeeds();
    }
    assert_eq!(proxy.requests(), vec![format!("CONNECT {}", site.server.address); 2]);
    assert_eq!(site.server.requests().len(), 4);
}

#[test]
fn a_passing_failure_is_tried_again() {
    Site::new([Reply::Status(503), Reply::Status(429), adapter()]).installs();
}

#[test]
fn a_server_that_stays_down_is_given_up() {
    Site::new([Reply::Status(503)]).refuses(3).says("gave up after 3 attempts").says("503");
}

#[test]
fn a_missing_file_is_asked_for_once() {
    Site::new([Reply::Status(404)]).refuses(1).says("the server answered 404 Not Found");
}

#[test]
fn a_server_that_never_answers_is_given_up() {
    let site = Site::new([Reply::Silence]);
    site.machine.set_limits("network-seconds: 1");
    site.refuses(3).says("gave up after 3 attempts").says("timed out");
}

#[test]
fn a_download_that_stalls_is_given_up() {
    let site = Site::new([Reply::Stall(1000)]);
    site.machine.set_limits("network-seconds: 1");
    site.refuses(3).says("gave up after 3 attempts").says("timed out");
}

#[test]
fn a_download_that_is_cut_off_is_never_taken_for_the_file() {
    let cut_off = Reply::CutOff(puppet::adapter());
    Site::new([cut_off.clone()]).refuses(3).says("cannot read the download");
    Site::new([cut_off, adapter()]).installs();
}

#[test]
fn a_download_past_the_limit_is_refused_whether_or_not_it_says_its_size() {
    for reply in [Reply::Stall(2 << 20), Reply::Endless] {
        let site = Site::new([reply]);
        site.machine.set_limits("file-mib: 1");
        site.refuses(1).says("the download is larger than 1 MiB");
    }
}

#[test]
fn an_untrusted_certificate_is_refused_at_once() {
    let site = Site::new([adapter()]);
    site.machine.scratch.write("roots.pem", Server::start(vec![adapter()]).authority);
    site.refuses(1).says("invalid peer certificate").says("SSL_CERT_FILE");
    assert_eq!(site.server.requests(), [""; 0]);
}
