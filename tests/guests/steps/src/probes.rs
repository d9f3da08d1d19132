//! Looks at what the sandbox offers, and says in a note what was there.

use packs_sdk::{Files, Output, Place};
use wasip2::cli::{environment, stdin};
use wasip2::clocks::{monotonic_clock, wall_clock};
use wasip2::filesystem::preopens;
use wasip2::random::{insecure, insecure_seed, random};
use wasip2::sockets::instance_network::instance_network;
use wasip2::sockets::network::{ErrorCode, IpAddressFamily, IpSocketAddress, Ipv4SocketAddress};
use wasip2::sockets::{ip_name_lookup, tcp_create_socket, udp, udp_create_socket};

use crate::Step;

/// None if the step is no probe.
pub fn report(step: &Step, files: &Files, output: &mut Output) -> Option<()> {
    let seen = match step.text("do") {
        "read" => read(step, files, output),
        "find" => match files.find(place(step), step.text("glob")) {
            Ok(found) => format!("{:?}", Vec::from_iter(found.iter().map(|entry| &entry.path))),
            Err(refusal) => format!("refused: {refusal}"),
        },
        "environment" => {
            let (variables, arguments) =
                (environment::get_environment(), environment::get_arguments());
            format!("{variables:?} {arguments:?} {:?}", environment::initial_cwd())
        }
        "input" => match stdin::get_stdin().blocking_read(1000) {
            Ok(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
            Err(_) => "closed".to_owned(),
        },
        "folders" => {
            let folders = preopens::get_directories();
            format!("{:?}", Vec::from_iter(folders.iter().map(|(_, name)| name)))
        }
        "clocks" => {
            let wall = wall_clock::now();
            format!("{}.{} {}", wall.seconds, wall.nanoseconds, monotonic_clock::now())
        }
        "random" => {
            let (secure, quick) = (random::get_random_u64(), insecure::get_insecure_random_u64());
            format!("{secure} {quick} {}", insecure_seed::insecure_seed().0)
        }
        "tcp" => outcome(connect(step.number("port"))),
        "udp" => outcome(send_datagram(step.number("port"))),
        // An address resolves to itself, so no name server is asked even if the guard is gone.
        "lookup" => outcome(ip_name_lookup::resolve_addresses(&instance_network(), "127.0.0.1")),
        _ => return None,
    };
    output.warning(format!("{}: {seen}", step.text("do")));
    Some(())
}

/// With `into`, what was read is also written to that file, followed by `text`.
fn read(step: &Step, files: &Files, output: &mut Output) -> String {
    match files.read_text(place(step), step.text("path")) {
        Ok(Some(content)) => {
            if !step.text("into").is_empty() {
                output.file(step.text("into"), content.clone() + step.text("text"));
            }
            content
        }
        Ok(None) => "missing".to_owned(),
        Err(refusal) => format!("refused: {refusal}"),
    }
}

fn place(step: &Step) -> Place<'_> {
    match step.text("pack") {
        "" => Place::Project,
        name => Place::Pack(name),
    }
}

fn connect(port: u16) -> Result<(), ErrorCode> {
    let socket = tcp_create_socket::create_tcp_socket(IpAddressFamily::Ipv4)?;
    socket.start_connect(&instance_network(), loopback(port))?;
    socket.subscribe().block();
    socket.finish_connect().map(drop)
}

fn send_datagram(port: u16) -> Result<(), ErrorCode> {
    let socket = udp_create_socket::create_udp_socket(IpAddressFamily::Ipv4)?;
    socket.start_bind(&instance_network(), loopback(0))?;
    socket.subscribe().block();
    socket.finish_bind()?;
    let (_, outgoing) = socket.stream(Some(loopback(port)))?;
    outgoing.subscribe().block();
    outgoing.check_send()?;
    outgoing.send(&[udp::OutgoingDatagram { data: vec![0], remote_address: None }]).map(drop)
}

fn loopback(port: u16) -> IpSocketAddress {
    IpSocketAddress::Ipv4(Ipv4SocketAddress { port, address: (127, 0, 0, 1) })
}

fn outcome<T>(result: Result<T, ErrorCode>) -> String {
    result.map_or_else(|code| format!("refused: {}", code.name()), |_| "done".to_owned())
}
