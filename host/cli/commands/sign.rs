//! `pack sign` and `adapter sign`, and the options with which `add` asks for a signer.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use serde_json::json;

use crate::authoring::signing;
use crate::cli::{Context, Verdict};
use crate::digest::Digest;
use crate::problem::problem;
use crate::signature::{self, Key, PASSWORD_VARIABLE, SecretKey};
use crate::{text, user};

#[derive(clap::Args)]
pub struct Proof {
    /// Refuse content that has any other digest
    #[arg(long, value_name = "HEX")]
    pub sha256: Option<Digest>,

    /// Refuse content that this minisign public key, or the one in this file, has not signed
    #[arg(long, value_name = "KEY")]
    signer: Option<String>,
}

#[derive(clap::Args)]
pub struct PackArgs {
    /// The pack's folder
    #[arg(default_value = ".")]
    folder: PathBuf,

    #[command(flatten)]
    key: KeyFile,

    /// Print the line that has to be signed, to sign it elsewhere
    #[arg(long, conflicts_with_all = ["key", "json"])]
    print: bool,
}

#[derive(clap::Args)]
pub struct AdapterArgs {
    /// The built .wasm file
    file: PathBuf,

    #[command(flatten)]
    key: KeyFile,
}

#[derive(clap::Args)]
struct KeyFile {
    /// Your secret key; by default ~/.minisign/minisign.key
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
}

impl Proof {
    pub fn signer(&self, context: &Context<'_>) -> Result<Option<Key>> {
        let Some(typed) = &self.signer else { return Ok(None) };
        let from_file = |_| {
            let bytes = user::read_if_present(&context.here.join(typed))?.unwrap_or_default();
            Ok(text::decode_clean(typed, &bytes)?.parse()?)
        };
        let key: Result<Key> = typed.parse().or_else(from_file);
        key.map(Some).context("`--signer` is no public key, and no file that holds one")
    }
}

pub fn pack(context: &Context<'_>, args: PackArgs) -> Result<Verdict> {
    let folder = context.clone().moved_to(&args.folder)?.here;
    let (statement, notices) = signing::statement(&folder, &context.user.limits()?)?;
    notices.iter().for_each(|notice| context.ui.notice(notice));
    if args.print {
        context.ui.data(statement.trim_end());
        return Ok(Verdict::Success);
    }
    sign(context, &args.key, statement.as_bytes(), &args.folder.join(signature::PACK_FILE))
}

pub fn adapter(context: &Context<'_>, args: AdapterArgs) -> Result<Verdict> {
    let bytes = signing::component(&context.here.join(&args.file), &context.user.limits()?);
    let bytes = bytes.with_context(|| args.file.display().to_string())?;
    sign(context, &args.key, &bytes, &signature::beside(&args.file))
}

fn sign(context: &Context<'_>, key: &KeyFile, message: &[u8], file: &Path) -> Result<Verdict> {
    let Context { ui, options, .. } = context;
    let key = key.open(context)?;
    let (signer, shown) =
        (key.public()?, file.strip_prefix(".").unwrap_or(file).display().to_string());
    if !options.dry_run {
        signing::save(&context.here.join(file), &key.sign(message)?)?;
        ui.status(&format!("Wrote {shown}. Publish it along with what it signs."));
        ui.status(&format!("People can insist on your key with `--signer {signer}`."));
    }
    if options.json {
        ui.json(&json!({ "applied": !options.dry_run, "file": shown, "signer": signer }))?;
    } else if options.dry_run {
        ui.data(&format!("create {shown}"));
    }
    Ok(Verdict::Success)
}

impl KeyFile {
    fn open(&self, Context { ui, here, user, .. }: &Context<'_>) -> Result<SecretKey> {
        let path =
            self.key.as_ref().map_or(user.home.join(".minisign/minisign.key"), |it| here.join(it));
        let bytes = user::read_if_present(&path)?.ok_or_else(|| {
            problem(
                format!("there is no key at {}", path.display()),
                "make one with `minisign -G`, or name yours with `--key`",
            )
        })?;
        let password = || {
            std::env::var(PASSWORD_VARIABLE).or_else(|_| {
                ui.require_terminal(
                    "it has a password",
                    &format!("put that in {PASSWORD_VARIABLE}"),
                )?;
                ui.password("The key's password:")
            })
        };
        let key = SecretKey::open(&text::decode_clean(path.display(), &bytes)?, password);
        key.with_context(|| format!("cannot use {}", path.display()))
    }
}
