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
    let response = client.get(url).send().map_err(|error| {
        // The address that a redirect led to may hold a signed token.
        let error = error.without_url();
        let is_lasting = error.is_redirect() || error.is_builder();
        if is_lasting { Failure::Lasting(error.into()) } else { Failure::Passing(error.into()) }
    })?;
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
