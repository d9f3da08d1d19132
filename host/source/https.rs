//! Downloads one file.

use std::io::{self, Read};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use reqwest::blocking::{Client, Response};
use reqwest::header::LOCATION;
use reqwest::{StatusCode, Url, redirect};

use super::Fetcher;
use super::access::{Token, advice_on_tokens};
use crate::problem::problem;
use crate::progress::Progress;

const ATTEMPTS: u32 = 3;
const MOST_REDIRECTS: usize = 10;
const PAUSE: Duration = Duration::from_millis(250);
/// How many times the timeout for silence a whole download may take, however it trickles.
pub const PATIENCE: u32 = 20;

enum Failure {
    Passing(anyhow::Error),
    Lasting(anyhow::Error),
}

/// The server has no such file, or none that it will give.
#[derive(Debug, thiserror::Error)]
#[error("the server answered {0}")]
pub struct Withheld(StatusCode);

pub fn download(fetcher: &Fetcher, url: &str) -> Result<Result<Vec<u8>, Withheld>> {
    if !url.starts_with("https://") {
        return Err(problem("anyone on the way can change a plain HTTP download", "use https://"));
    }
    let client = Client::builder()
        .https_only(true)
        .redirect(redirect::Policy::none())
        .user_agent("packbox")
        .timeout(fetcher.limits.network_timeout())
        .build()
        .context("cannot set up HTTPS")?;
    let (url, mut attempt) = (Url::parse(url).context("the address is not valid")?, 1);
    loop {
        match try_once(fetcher, &client, &url) {
            Ok(answer) => return Ok(answer),
            Err(Failure::Lasting(error)) => return Err(error),
            Err(Failure::Passing(error)) if attempt == ATTEMPTS => {
                return Err(error.context(format!("gave up after {ATTEMPTS} attempts")));
            }
            Err(Failure::Passing(_)) => std::thread::sleep(PAUSE * attempt),
        }
        attempt += 1;
    }
}

impl Withheld {
    /// Servers also deny that a private file exists.
    pub fn explain(self, url: &str) -> anyhow::Error {
        match advice_on_tokens(url) {
            Some(advice) => problem(self.to_string(), format!("check the address; {advice}")),
            None => self.into(),
        }
    }
}

fn try_once(
    fetcher: &Fetcher,
    client: &Client,
    url: &Url,
) -> Result<Result<Vec<u8>, Withheld>, Failure> {
    let response = follow(fetcher, client, url)?;
    let status = response.status();
    if status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS {
        return Err(Failure::Passing(Withheld(status).into()));
    }
    if !status.is_success() {
        return Ok(Err(Withheld(status)));
    }
    let Fetcher { limits, progress, .. } = fetcher;
    let announced = response.content_length().unwrap_or(0);
    let deadline = Instant::now() + limits.network_timeout() * PATIENCE;
    let body = Body { response, received: 0, deadline, progress: &**progress };
    limits.file().read("the download", announced, body).map(Ok).map_err(|error| {
        if error.is::<io::Error>() { Failure::Passing(error) } else { Failure::Lasting(error) }
    })
}

/// The token goes along only for as long as the redirects have stayed with its host.
fn follow(fetcher: &Fetcher, client: &Client, start: &Url) -> Result<Response, Failure> {
    let mut token = fetcher.access.tokens.get(start).map_err(Failure::Lasting)?;
    let mut url = start.clone();
    for _ in 0..=MOST_REDIRECTS {
        token = token.filter(|_| url.origin() == start.origin());
        let request = client.get(url.clone());
        let request = match token {
            Some(Token { user: Some(user), secret }) => request.basic_auth(user, Some(secret)),
            Some(Token { user: None, secret }) => request.bearer_auth(secret),
            None => request,
        };
        let response = request.send().map_err(failure_of_request)?;
        let next = response.headers().get(LOCATION).filter(|_| response.status().is_redirection());
        match next.and_then(|next| url.join(next.to_str().ok()?).ok()) {
            Some(next) if next.scheme() == "https" => url = next,
            Some(_) => {
                return Err(Failure::Lasting(anyhow!(
                    "it redirects to an address that is not HTTPS"
                )));
            }
            None => return Ok(response),
        }
    }
    Err(Failure::Lasting(anyhow!("there are too many redirects")))
}

fn failure_of_request(error: reqwest::Error) -> Failure {
    let is_lasting = error.is_builder();
    // The address that a redirect led to may hold a signed token.
    let error = anyhow::Error::from(error.without_url());
    let cause = error.root_cause().to_string();
    // reqwest gives no type to tell this by.
    if cause.starts_with("invalid peer certificate") {
        let hint = "if you trust who signed it, add them to the system's roots \
                    (on Linux, SSL_CERT_FILE can name them)";
        return Failure::Lasting(problem(cause, hint));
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
