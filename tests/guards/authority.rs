//! WASI is linked, and gives nothing.

use std::fs::File;
use std::io::ErrorKind;
use std::net::{TcpStream, UdpSocket};

use serde_json::json;

use crate::support::https::Tripwire;
use crate::support::puppet::instruct;
use crate::support::{SECRET, Watched};

#[test]
fn there_are_no_variables_arguments_or_working_folder() {
    let watched = Watched::wide();
    instruct(watched.project(), json!([{ "do": "environment" }]));
    let mut sync = watched.machine.packbox(watched.project(), "sync");
    sync.env("TOKEN", SECRET);
    watched.harmless_command(sync).succeeds().says("environment: [] [] None");
}

#[test]
fn standard_input_is_closed() {
    let watched = Watched::wide();
    instruct(watched.project(), json!([{ "do": "input" }]));
    let mut sync = watched.machine.packbox(watched.project(), "sync");
    sync.stdin(File::open(watched.canary_path()).unwrap());
    watched.harmless_command(sync).succeeds().says("input: closed");
}

/// Every call of `wasi:filesystem` starts from one of these.
#[test]
fn no_folder_is_open() {
    Watched::wide().attempt(json!({ "do": "folders" })).succeeds().says("folders: []");
}

#[test]
fn no_connection_is_made() {
    let listener = Tripwire::new();
    let run = Watched::wide().attempt(json!({ "do": "tcp", "port": listener.address().port() }));
    run.succeeds().says("tcp: refused: access-denied");
    assert!(!listener.was_reached());
    let _control = TcpStream::connect(listener.address()).unwrap();
    assert!(listener.was_reached());
}

#[test]
fn no_datagram_is_sent() {
    let listener = UdpSocket::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let port = listener.local_addr().unwrap().port();
    let run = Watched::wide().attempt(json!({ "do": "udp", "port": port }));
    run.succeeds().says("udp: refused: access-denied");
    assert_eq!(listener.recv(&mut [0]).unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn no_name_is_looked_up() {
    let run = Watched::wide().attempt(json!({ "do": "lookup" }));
    run.succeeds().says("lookup: refused: permanent-resolver-failure");
}

#[test]
fn the_clocks_stand_still_even_across_a_sleep() {
    let watched = Watched::wide();
    instruct(watched.project(), json!([{ "do": "sleep", "milliseconds": 5 }, { "do": "clocks" }]));
    watched.harmless("sync").succeeds().says("clocks: 0.0 0\n");
}

#[test]
fn randomness_is_the_same_on_every_machine() {
    let [first, second] = [Watched::wide(), Watched::wide()].map(|watched| {
        let run = watched.attempt(json!({ "do": "random" }));
        run.stderr.lines().find(|line| line.contains("random: ")).unwrap().to_owned()
    });
    assert_eq!(first, second);
}
