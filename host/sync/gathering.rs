//! Takes the entries of a manifest one by one, from their sources to opened packs and targets.

use anyhow::{Context, Result, ensure};

use super::loading::{self, Listed};
use super::provenance::{self, Signed};
use super::{Entry, Inputs, Session, Update, compliance, overrides};
use crate::digest::Digest;
use crate::interface::items::Scope;
use crate::item::slug;
use crate::load::{Loader, OWN_PACK, Opened, Selection};
use crate::lock::{Override, Pin};
use crate::manifest::{AdapterEntry, Manifest, PackEntry};
use crate::path::RelPath;
use crate::problem::{Notice, problem};
use crate::project::OWN_FOLDER;
use crate::signature::{self, Key};
use crate::source::{
    Address, Component, Fetched, Fetching, Files, Locator, Source, Tree, TreeFile,
};
use crate::{catalog, import};

pub struct Gathering<'a> {
    session: Session<'a>,
    manifest: &'a Manifest,
    update: &'a Update,
    frozen: bool,
    pub opened: Vec<Listed<'a>>,
    pub inputs: Inputs,
}

impl<'a> Gathering<'a> {
    pub fn adapters(
        session: Session<'a>,
        manifest: &'a Manifest,
        update: &'a Update,
        frozen: bool,
    ) -> Result<Self> {
        let inputs = match &session.stored.team {
            Some(team) => Inputs::of_the_team(Session { stored: team, ..session })?,
            None => Inputs::without_packs(session)?,
        };
        let mut gathering = Self { session, manifest, update, frozen, opened: Vec::new(), inputs };
        for entry in &manifest.adapters {
            let source = entry.source(session)?;
            gathering
                .adapter(entry, &source)
                .with_context(|| format!("adapter {}", entry.source))?;
        }
        Ok(gathering)
    }

    fn adapter(&mut self, entry: &AdapterEntry, source: &Source) -> Result<()> {
        let Session { tools, stored, project } = self.session;
        let pin =
            self.pin(entry, entry.pins(source, &self.manifest.adapters, &stored.lock.adapters))?;
        let place = Locator::of(source, project.control.path());
        tools.gate.pass(tools.gate.policy.on_place(&place, Fetching::Adapter))?;
        let inputs = &mut self.inputs;
        let Fetched { content: Component { bytes, signature }, commit, digest } =
            tools.fetcher.component(source, pin, &inputs.vendored)?;
        provenance::check_commit(source, commit.as_deref())?;
        provenance::check_digest(entry, || Ok(Digest::of(&bytes)))?;
        let signed = signature.as_deref().map(|signature| Signed { message: &bytes, signature });
        let signer =
            provenance::signer(self.session, (entry, source), signed, &mut inputs.notices)?;

        let targets = catalog::community_targets(&tools.sandbox, &source.last_name(), &bytes)?;
        let name = targets.first().map(|target| target.name.clone()).unwrap_or_default();
        let (label, layouts) =
            (format!("adapter {name}"), targets.iter().filter_map(|it| it.layout(project.scope)));
        tools.gate.pass(layouts.flat_map(|it| tools.gate.policy.on_grant(&label, &it.grant)))?;
        inputs.catalog.add(&targets, &entry.replaces)?;

        let file = TreeFile::in_memory(bytes, false);
        inputs.components.insert(name.clone(), file.clone());
        let pin = Pin {
            name,
            request: source.request(),
            commit,
            digest,
            signer,
            signature: signature.as_ref().map(Digest::of),
        };
        if !source.is_at_hand(project.control.path()) {
            let signature = signature.map(|bytes| TreeFile::in_memory(bytes, false));
            inputs.supplies.blobs.extend(signature.into_iter().chain([file]));
        }
        inputs.moved_tags.extend(provenance::moved_tag(self.session, "adapter", source, &pin));
        inputs.pins.adapters.insert(pin);
        Ok(())
    }

    /// Returns the files that override those of other packs.
    pub fn own_pack(&mut self, loader: &Loader<'_>, coming: Option<&Files>) -> Result<Tree> {
        let mut tree = self.session.project.own_files()?;
        tree.files.extend(coming.cloned().unwrap_or_default());
        let overrides = tree.split_off(overrides::FOLDER);
        let opened =
            loader.open(OWN_PACK, tree, &Selection::default(), &mut self.inputs.notices)?;
        compliance::check_grants(self.session, &opened)?;
        self.opened.push((opened, None));
        Ok(overrides)
    }

    pub fn pack(
        &mut self,
        loader: &Loader<'_>,
        entry: &PackEntry,
        source: &Source,
        overrides: &mut Tree,
    ) -> Result<Opened> {
        let Session { tools, stored, .. } = self.session;
        let pin = self.pin(entry, entry.pins(source, &self.manifest.packs, &stored.lock.packs))?;
        let Fetched { content: obtained, commit, digest } =
            tools.fetcher.obtain(source, pin, &self.inputs.vendored)?;
        provenance::check_commit(source, commit.as_deref())?;
        provenance::check_digest(entry, || obtained.digest())?;
        let mut tree = tools.fetcher.unwrap(source, obtained.clone())?;
        let signer = self.signer_of_pack(entry, source, &mut tree)?;

        import::convert(tools, &self.inputs.catalog, &mut tree, &mut self.inputs.notices)?;
        let name = match &entry.name {
            Some(name) => slug(name),
            None => loader.name(&tree, &source.last_name())?,
        };
        self.check_name_is_free(&name)?;
        self.keep_apart_from_project(&name, source, &mut tree)?;
        self.apply_overrides(&name, entry, &mut tree, overrides)?;
        let opened =
            loader.open(&name, tree, &loading::selection(entry), &mut self.inputs.notices)?;
        self.check_scope(&opened)?;
        compliance::check_grants(self.session, &opened)?;

        let pin = Pin { name, request: source.request(), commit, digest, signer, signature: None };
        self.record(source, pin, obtained);
        Ok(opened)
    }

    fn signer_of_pack(
        &mut self,
        entry: &PackEntry,
        source: &Source,
        tree: &mut Tree,
    ) -> Result<Option<Key>> {
        let signature = tree.get(signature::PACK_FILE).map(TreeFile::read).transpose()?;
        let statement = signature.is_some().then(|| signature::statement_of(tree)).transpose()?;
        let signed = statement.as_ref().zip(signature.as_ref());
        let signed = signed
            .map(|(statement, signature)| Signed { message: statement.as_bytes(), signature });
        provenance::signer(self.session, (entry, source), signed, &mut self.inputs.notices)
    }

    fn check_name_is_free(&self, name: &str) -> Result<()> {
        let opened = self.opened.iter().map(|(pack, _)| &pack.name);
        if self.inputs.packs.iter().map(|pack| &pack.name).chain(opened).any(|it| it == name) {
            let hint = "give it another with `--name`, or with `name:` in packbox.yaml";
            return Err(problem(format!("the name `{name}` is taken by another pack"), hint));
        }
        Ok(())
    }

    /// A guest may read all of its pack, but of the project only what it is granted.
    fn keep_apart_from_project(
        &mut self,
        name: &str,
        source: &Source,
        tree: &mut Tree,
    ) -> Result<()> {
        let project = self.session.project;
        let Address::Local(root) = &source.address else { return Ok(()) };
        let inside = source.path.as_ref().filter(|_| root.is_dir());
        // A vendored copy may be standing in for it.
        let Ok(folder) = inside.map_or(root.clone(), |path| root.join(path)).canonicalize() else {
            return Ok(());
        };
        ensure!(
            folder != project.control.path().join(OWN_FOLDER),
            "{OWN_FOLDER} is read without being added"
        );
        if folder == project.root.path() {
            let hint = "move the pack to a folder that no tool reads, such as .packbox/";
            return Err(problem("a project cannot be a pack of its own", hint));
        }
        if let Some(inside) = RelPath::inside(&folder, project.root.path()) {
            tree.split_off(inside.as_str());
        }
        self.inputs.folders.push((name.to_owned(), folder));
        Ok(())
    }

    fn apply_overrides(
        &mut self,
        name: &str,
        entry: &PackEntry,
        tree: &mut Tree,
        overrides: &mut Tree,
    ) -> Result<()> {
        let (stored, inputs) = (self.session.stored, &mut self.inputs);
        inputs.originals.insert(name.to_owned(), tree.clone());
        let replaced = overrides::apply(name, tree, overrides, &stored.lock, &mut inputs.notices)?;
        if let Some(Override { path, .. }) = replaced.first() {
            compliance::check_override(self.session, entry, path.as_str())?;
        }
        inputs.pins.overrides.extend(replaced);
        Ok(())
    }

    fn check_scope(&mut self, Opened { name, techpack, .. }: &Opened) -> Result<()> {
        let Session { stored, project, .. } = self.session;
        let scope = if project.scope == Scope::Global { "global" } else { "project" };
        if techpack.allows(scope) {
            return Ok(());
        }
        let message = format!("{name} is not meant for the {scope} scope");
        let hint =
            format!("add it {} `--global`", if scope == "global" { "without" } else { "with" });
        // One that is installed already stays, so that an update cannot lock anyone out.
        if stored.lock.packs.iter().all(|pin| pin.name != *name) {
            return Err(problem(message, hint));
        }
        self.inputs.notices.push(Notice::warning(message).hint(hint));
        Ok(())
    }

    fn record(&mut self, source: &Source, pin: Pin, obtained: Tree) {
        let (Session { tools, stored, project }, inputs) = (self.session, &mut self.inputs);
        inputs.moved_tags.extend(provenance::moved_tag(self.session, "pack", source, &pin));
        let before =
            provenance::predecessor(&pin, &stored.lock.packs).filter(|it| it.digest != pin.digest);
        if let Some(before) =
            before.and_then(|it| tools.fetcher.earlier(source, it, &inputs.vendored))
        {
            inputs.revisions.insert(pin.name.clone(), (before, obtained.clone()));
        }
        if !source.is_at_hand(project.control.path()) {
            inputs.supplies.packs.insert(pin.request.clone(), (pin.name.clone(), obtained));
        }
        inputs.pins.packs.insert(pin);
    }

    /// The one of an entry's pins that it has to keep to. None lets it take the newest.
    fn pin(&mut self, entry: &impl Entry, pins: Vec<&'a Pin>) -> Result<Option<&'a Pin>> {
        let mut matching = pins.into_iter();
        let Some(pin) = matching.next() else {
            if self.frozen {
                return Err(problem(
                    "it is not in the lock",
                    "run `packbox sync` without `--frozen`",
                ));
            }
            return Ok(None);
        };
        if matching.any(|other| other.digest != pin.digest) {
            let notice =
                Notice::warning(format!("the lock had two versions of {}; one is kept", pin.name));
            self.inputs
                .notices
                .push(notice.hint(format!("`packbox update {}` takes the newest", pin.name)));
        }
        Ok(match self.update {
            // A digest in the manifest outranks the lock.
            _ if entry.sha256().is_some() && entry.sha256() != pin.digest => None,
            Update::Everything => None,
            Update::Named(names) if names.contains(&pin.name) => None,
            Update::Named(_) | Update::Nothing => Some(pin),
        })
    }
}
