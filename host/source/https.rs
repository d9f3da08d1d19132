//! Downloads one file.

use std::io::{self, Read};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use reqwest::StatusCode;
use reqwest::blocking::{Client, Response};

use crate::limits::Limits;
use crate::problem::problem;
use crate::progress::Progress;

const ATTEMPTS: u32 = 3;
const PAUSE: Duration = Duration::from_millis(250);
/// How many times the timeout for silence a whole download may take, however it trickles.
const PATIENCE: u32 = 20;

enum Failure {
    Passing(anyhow::Error),
    Lasting(anyhow::Error),
}

pub fn download(url: &str, limits: &Limits, progress: &dyn Progress) -> Result<Vec<u8>> {
    if !url.starts_with("https://") {
        return Err(problem("anyone on the way can change a plain HTTP download", "use https://"));
    }
    let client = Client::builder()
        .https_only(true)
        .user_agent(concat!("packbox/", env!("CARGO_PKG_VERSION")))
        .timeout(limits.network_timeout())
        .build()
        .context("cannot set up HTTPS")?;
    let mut attempt = 1;
    loop {
        match try_once(&client, url, limits, progress) {
            Ok(bytes) => return Ok(bytes),
            Err(Failure::Lasting(error)) => return Err(error),
            Err(Failure::Passing(error)) if attempt == ATTEMPTS => {
                return Err(error.context(format!("gave up after {ATTEMPTS} attempts")));
            }
            Err(Failure::Passing(_)) => std::thread::sleep(PAUSE * attempt),
        }
        attempt += 1;
    }
}

fn try_once(
    client: &Client,
    url: &str,
    limits: &Limits,
    progress: &dyn Progress,
) -> Result<Vec<u8>, Failure> {
    let response = client.get(url).send().map_err(failure_of_request)?;
    let status = response.status();
    if !status.is_success() {
        let error = anyhow!("the server answered {status}");
        let may_pass = status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS;
        return Err(if may_pass { Failure::Passing(error) } else { Failure::Lasting(error) });
    }
    let announced = response.content_length().unwrap_or(0);
    let deadline = Instant::now() + limits.network_timeout() * PATIENCE;
    let body = Body { response, received: 0, deadline, progress };
    limits.file().read("the download", announced, body).map_err(|error| {
        if error.is::<io::Error>() { Failure::Passing(error) } else { Failure::Lasting(error) }
    })
}

fn failure_of_request(error: reqwest::Error) -> Failure {
    let is_lasting = error.is_redirect() || error.is_builder();
    // The address that a redirect led to may hold a signed token.
    let error = anyhow::Error::from(error.without_url());
    let cause = error.root_cause().to_string();
    // reqwest gives no type to tell this by.
    if cause.starts_with("invalid peer certificate") {
        let hint = "if you trust who signed it, add them to the system's roots \
                    (on Linux, SSL_CERT_FILE can name them)";
        return Failure::Lasting(problem(cause, hint));
    }
    // reqwest's own refusal of the scheme, which names that address again.
    if error.chain().skip(1).any(|cause| cause.is::<reqwest::Error>()) && is_lasting {
        return Failure::Lasting(anyhow!("it redirects to an address that is not HTTPS"));
    }
    if is_lasting { Failure::Lasting(error) } else { Failure::Passing(error) }
}

struct Body<'a> {
    response: Response,
    received: usize,
    deadline: Instant,
    progress: &'a dyn Progress,
}

impl Read for Body<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if Instant::now() > self.deadline {
            return Err(io::ErrorKind::TimedOut.into());
        }
        let count = self.response.read(buffer)?;
        self.received += count;
        self.progress.update(&format!("{} KiB", self.received / 1024));
        Ok(count)
    }
}
