//! An HTTPS server and a proxy to it, both on loopback.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::crypto::aws_lc_rs;
use rustls::pki_types::PrivateKeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

type Log = Arc<Mutex<Vec<String>>>;

#[derive(Clone)]
pub enum Reply {
    Body(Vec<u8>),
    Status(u16),
    Redirect(String),
    /// Says nothing until the client hangs up.
    Silence,
    /// Announces this length, sends a few bytes, and says no more until the client hangs up.
    Stall(usize),
    /// Announces the whole body, and hangs up after half of it.
    CutOff(Vec<u8>),
    /// Announces no length, and sends until the client hangs up.
    Endless,
    /// Serves the files of a folder, which is enough for git. With a header, only to who sends it.
    Files(PathBuf, Option<&'static str>),
    /// Redirects to the same path on another server.
    Forward(SocketAddr),
}

pub struct Server {
    pub address: SocketAddr,
    /// The certificate, in PEM, of the authority that vouches for it.
    pub authority: String,
    connections: Log,
    requests: Log,
}

impl Server {
    /// Gives the replies in turn, and the last one from then on.
    pub fn start(replies: Vec<Reply>) -> Self {
        let (config, authority) = identity();
        let (connections, requests) = (Log::default(), Log::default());
        let (accepted, asked) = (connections.clone(), requests.clone());
        let address = listen(move |socket| {
            accepted.lock().unwrap().push(socket.peer_addr()?.to_string());
            let connection = ServerConnection::new(config.clone()).unwrap();
            let mut stream = StreamOwned::new(connection, socket);
            let (turn, head) = record_request(&mut stream, &asked)?;
            replies[turn.min(replies.len() - 1)].answering(&head).send(&mut stream)?;
            stream.conn.send_close_notify();
            stream.flush()
        });
        Self { address, authority, connections, requests }
    }

    pub fn url(&self, path: &str) -> String {
        format!("https://{}/{path}", self.address)
    }

    pub fn connections(&self) -> usize {
        self.connections.lock().unwrap().len()
    }

    /// Such as `GET /a.wasm`.
    pub fn requests(&self) -> Vec<String> {
        first_lines(&self.requests)
    }

    /// All requests, with their headers.
    pub fn heard(&self) -> String {
        self.requests.lock().unwrap().join("\n")
    }
}

impl Reply {
    fn answering(&self, head: &str) -> Self {
        let target = head.split(' ').nth(1).unwrap_or_default();
        match self {
            Self::Files(_, Some(header)) if !head.contains(header) => Self::Status(401),
            Self::Files(folder, _) => {
                let file = std::fs::read(folder.join(target[1..].split('?').next().unwrap()));
                file.map_or(Self::Status(404), Self::Body)
            }
            Self::Forward(server) => Self::Redirect(format!("https://{server}{target}")),
            reply => reply.clone(),
        }
    }

    fn send(&self, stream: &mut (impl Read + Write)) -> io::Result<()> {
        let head = |status: u16, header: String| {
            format!("HTTP/1.1 {status} Test\r\nConnection: close\r\n{header}\r\n").into_bytes()
        };
        let length = |bytes: usize| format!("Content-Length: {bytes}\r\n");
        stream.write_all(&match self {
            Self::Body(body) => [&head(200, length(body.len())), &body[..]].concat(),
            Self::Status(401) => head(401, format!("WWW-Authenticate: Basic\r\n{}", length(0))),
            Self::Status(status) => head(*status, length(0)),
            Self::Redirect(url) => head(302, format!("Location: {url}\r\n{}", length(0))),
            Self::Silence | Self::Files(..) | Self::Forward(_) => Vec::new(),
            Self::Stall(size) => [&head(200, length(*size)), &b"\0asm"[..]].concat(),
            Self::CutOff(body) => {
                [&head(200, length(body.len())), &body[..body.len() / 2]].concat()
            }
            Self::Endless => head(200, String::new()),
        })?;
        stream.flush()?;
        match self {
            Self::Silence | Self::Stall(_) => io::copy(stream, &mut io::sink()).map(drop),
            Self::Endless => io::copy(&mut io::repeat(0), stream).map(drop),
            _ => Ok(()),
        }
    }
}

pub struct Proxy {
    pub url: String,
    requests: Log,
}

impl Proxy {
    /// Every tunnel leads to `server`, whatever it was asked for.
    pub fn to(server: &Server) -> Self {
        let (requests, destination) = (Log::default(), server.address);
        let asked = requests.clone();
        let address = listen(move |mut client| {
            record_request(&mut client, &asked)?;
            let mut server = TcpStream::connect(destination)?;
            client.write_all(b"HTTP/1.1 200 Connected\r\n\r\n")?;
            let (mut from_client, mut to_server) = (client.try_clone()?, server.try_clone()?);
            thread::spawn(move || io::copy(&mut from_client, &mut to_server));
            io::copy(&mut server, &mut client)?;
            client.shutdown(Shutdown::Write)
        });
        Self { url: format!("http://{address}"), requests }
    }

    pub fn requests(&self) -> Vec<String> {
        first_lines(&self.requests)
    }
}

/// A listener that nothing should ever reach.
pub struct Tripwire(TcpListener);

impl Tripwire {
    pub fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        Self(listener)
    }

    pub fn address(&self) -> SocketAddr {
        self.0.local_addr().unwrap()
    }

    pub fn was_reached(&self) -> bool {
        self.0.accept().is_ok()
    }
}

/// A client that hangs up is part of many tests, so the errors of `serve` are dropped.
fn listen(serve: impl Fn(TcpStream) -> io::Result<()> + Send + Sync + 'static) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, serve) = (listener.local_addr().unwrap(), Arc::new(serve));
    thread::spawn(move || {
        for socket in listener.incoming().flatten() {
            let serve = serve.clone();
            thread::spawn(move || serve(socket));
        }
    });
    address
}

fn first_lines(log: &Log) -> Vec<String> {
    log.lock()
        .unwrap()
        .iter()
        .map(|head| head.split(" HTTP/1.1").next().unwrap().to_owned())
        .collect()
}

/// Returns how many requests came before it, and its head.
fn record_request(stream: &mut impl Read, log: &Log) -> io::Result<(usize, String)> {
    let lines = BufReader::new(stream).lines();
    let head = lines.take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
    let head = head.collect::<io::Result<Vec<_>>>()?;
    head.first().ok_or(io::ErrorKind::UnexpectedEof)?;
    let mut log = log.lock().unwrap();
    log.push(head.join("\n"));
    Ok((log.len() - 1, head.join("\n")))
}

fn identity() -> (Arc<ServerConfig>, String) {
    // A client that trusts two authorities tells them apart by name.
    static SERIAL: AtomicUsize = AtomicUsize::new(0);
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority
        .distinguished_name
        .push(DnType::CommonName, format!("Authority {}", SERIAL.fetch_add(1, Relaxed)));
    let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
    let key = KeyPair::generate().unwrap();
    let subject = CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
    let chain = vec![subject.signed_by(&key, &authority).unwrap().der().clone()];
    let key = PrivateKeyDer::Pkcs8(key.serialize_der().into());
    let config = ServerConfig::builder_with_provider(aws_lc_rs::default_provider().into());
    let config = config.with_safe_default_protocol_versions().unwrap();
    let config = config.with_no_client_auth().with_single_cert(chain, key);
    (Arc::new(config.unwrap()), authority.pem())
}
