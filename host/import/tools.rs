//! Reads all that the tools have in one scope, through their adapters.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};

use super::finds::{self, Find, Harvest, Origin, Remark};
use super::merge::{Difference, Kept, Merger};
use super::survey::Surveyor;
use super::{Adoption, reduce};
use crate::catalog::Catalog;
use crate::compose::{self, Piece};
use crate::interface::importer::{Cut, Ground, Part};
use crate::interface::items::{Kind, Scope};
use crate::load::{Home, OWN_PACK, Selection};
use crate::lock::{Approval, Lock};
use crate::manifest::Manifest;
use crate::path::RelPath;
use crate::problem::{Notice, problem, suggest};
use crate::project::{LOCAL_FILES, Links, OWN_FOLDER, Root, Tracking};
use crate::render::executable;
use crate::secret;
use crate::source::{Files, Tree, TreeFile};
use crate::sync::Session;
use crate::techpack::placeholders::Values;

/// What becomes of the things that were found.
#[derive(Default)]
pub struct Inventory {
    pub carried: Vec<Kept>,
    /// Every version of everything that people have added by hand.
    pub all: Vec<Piece>,
    pub differences: Vec<Difference>,
    /// What cannot be carried, and why.
    pub left: BTreeSet<Remark>,
    /// What changes on the way.
    pub changed: BTreeSet<Remark>,
}

pub struct Takeover {
    pub adoption: Adoption,
    pub inventory: Inventory,
    /// What goes in `.packbox/`.
    pub own_files: Files,
    /// What the items of community adapters can do without asking.
    pub approvals: Vec<Approval>,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// The originals go, and the items are committed.
    Import,
    /// The originals stay, and secrets are hidden afterwards.
    Export,
}

struct Reading<'a> {
    session: Session<'a>,
    catalog: &'a Catalog,
    purpose: Purpose,
    surveyor: Surveyor<'a>,
    merger: Merger,
    targets: Vec<String>,
    taken: Vec<Find>,
    held: Vec<Find>,
    found: Vec<Piece>,
    companions: Vec<Part>,
    /// The documents that a generator has answered for.
    settled: BTreeSet<String>,
    changed: BTreeSet<Remark>,
    approvals: Vec<Approval>,
}

/// Reads the origins named in `from`, or else all. Adds to `manifest`, and changes nothing.
pub fn take_over(
    session: Session<'_>,
    catalog: &Catalog,
    from: &[String],
    mut manifest: Manifest,
) -> Result<Takeover> {
    let (own, root) = (session.project.own_files()?, &*session.project.root);
    let (origins, locks) = (origins(session, catalog)?, locks(session)?);
    let installed = own_pieces(session, catalog, &own)?;
    let mut reading = Reading::new(session, catalog, Purpose::Import, &origins, &locks, installed);
    reading.targets.clone_from(&manifest.targets);
    chosen(&origins, from)?.into_iter().try_for_each(|origin| reading.read(origin))?;
    reading.targets.iter().try_for_each(|target| manifest.add_target(target))?;

    let clearance =
        reduce::clear(root, &reading.surveyor.sheets, &reading.taken, &reading.companions)?;
    let approvals = std::mem::take(&mut reading.approvals);
    let inventory = reading.finish();
    let own_files = compose::compose(&own, inventory.carried.iter().map(|kept| &kept.piece))?;
    let notices = match session.project.scope {
        Scope::Global => Vec::new(),
        _ => once_ignored(root, &inventory.carried)?,
    };
    Ok(Takeover {
        adoption: Adoption { manifest, clearance, notices },
        inventory,
        own_files,
        approvals,
    })
}

/// All that the tools are given: `installed`, and what people have added by hand.
pub fn take_stock(
    session: Session<'_>,
    catalog: &Catalog,
    installed: Vec<Piece>,
) -> Result<Inventory> {
    let (origins, locks) = (origins(session, catalog)?, locks(session)?);
    let mut reading = Reading::new(session, catalog, Purpose::Export, &origins, &locks, installed);
    origins.iter().try_for_each(|origin| reading.read(origin))?;
    reading.targets = catalog.targets().map(|target| target.name.clone()).collect();
    Ok(reading.finish())
}

impl<'a> Reading<'a> {
    fn new(
        session: Session<'a>,
        catalog: &'a Catalog,
        purpose: Purpose,
        origins: &'a [Origin<'a>],
        locks: &'a [Lock],
        installed: Vec<Piece>,
    ) -> Self {
        let surveyor = Surveyor {
            root: &session.project.root,
            limits: &session.tools.limits,
            origins,
            locks,
            follows_links: purpose == Purpose::Export,
            sheets: BTreeMap::new(),
            left: BTreeSet::new(),
            everywhere: Default::default(),
        };
        Self {
            session,
            catalog,
            purpose,
            surveyor,
            merger: Merger::new(installed),
            targets: Vec::new(),
            taken: Vec::new(),
            held: Vec::new(),
            found: Vec::new(),
            companions: Vec::new(),
            settled: BTreeSet::new(),
            changed: BTreeSet::new(),
            approvals: Vec::new(),
        }
    }

    fn read(&mut self, origin: &Origin<'_>) -> Result<()> {
        let Self { session, catalog, settled, surveyor, .. } = self;
        if !origin.markers.patterns().is_empty() && !surveyor.has_any(&origin.markers)? {
            return Ok(());
        }
        let admits = |path: &RelPath| {
            !settled.contains(path.as_str())
                && is_granted(catalog, origin, session.project.scope, path)
        };
        let documents = surveyor.documents(&origin.files, admits)?;
        if documents.is_empty() {
            return Ok(());
        }
        let Harvest { finds, mut companions, left, changed, targets, .. } =
            origin.gather(&session.tools.sandbox, catalog, &self.targets, documents)?;
        if origin.generates {
            let whole = finds
                .iter()
                .flat_map(|find| &find.parts)
                .filter(|part| matches!(part.cut, Cut::File));
            settled.extend(
                whole.map(|part| &part.path).chain(left.iter().map(|it| &it.path)).cloned(),
            );
        }
        surveyor.left.extend(left);
        self.changed.extend(changed);
        self.companions.append(&mut companions);
        for target in targets {
            if !self.targets.contains(&target) {
                self.targets.push(target);
            }
        }
        finds.into_iter().try_for_each(|find| self.offer(origin, find))
    }

    fn offer(&mut self, origin: &Origin<'_>, mut find: Find) -> Result<()> {
        let path = find.parts.first().map(|part| part.path.clone()).unwrap_or_default();
        let completed = self.complete(&mut find);
        self.found.extend(find.pieces.iter().cloned());
        if let Err(error) = completed {
            self.surveyor.leave(&path, &error);
            self.held.push(find);
        } else if self.merger.offer(&find)? {
            if let Some(adapter) = &origin.adapter.community {
                let powers = find.pieces.iter().flat_map(|piece| executable::of_item(&piece.item));
                let of = format!("adapter {adapter}");
                self.approvals.extend(powers.map(|(what, _)| Approval {
                    of: of.clone(),
                    what,
                    digest: None,
                }));
            }
            self.taken.push(find);
        }
        Ok(())
    }

    /// Adds the files that the adapter does not see. An error says why the find has to stay.
    fn complete(&self, find: &mut Find) -> Result<()> {
        let sheets = &self.surveyor.sheets;
        for Piece { item, files, original } in &mut find.pieces {
            let Some(sheet) = sheets.get(&*item.source) else { continue };
            if item.kind() == Kind::Skill && sheet.real.name() == "SKILL.md" {
                *files = self.surveyor.skill_files(&sheet.real)?;
                let folder = item.source.trim_end_matches("SKILL.md");
                for inside in find.parts.iter().filter_map(|part| part.path.strip_prefix(folder)) {
                    files.remove(inside);
                }
            }
            if self.purpose == Purpose::Export {
                continue;
            }
            *original =
                compose::is_markdown(item).then(|| TreeFile::in_memory(sheet.bytes.clone(), false));
            let subject = match item.kind() {
                Kind::Setting => bail!("its other settings are the tool's own"),
                Kind::McpServer => format!("the server `{}`", item.name),
                Kind::Hook => "a hook".to_owned(),
                Kind::Permission => "a permission".to_owned(),
                _ => continue,
            };
            if let Some(key) = secret::first_in(item) {
                bail!(
                    "{subject} seems to hold a secret: write a reference such as ${{{key}}} in its place"
                );
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Inventory {
        self.held.iter().for_each(|find| self.merger.make_way(find));
        let kept = self.merger.finish(&self.targets).into_iter();
        let carried = kept.filter(|(_, is_new)| *is_new || self.purpose == Purpose::Export);
        self.changed.extend(self.merger.remarks);
        Inventory {
            carried: carried.map(|(kept, _)| kept).collect(),
            all: self.found,
            differences: self.merger.differences,
            left: self.surveyor.left,
            changed: self.changed,
        }
    }
}

fn origins<'a>(session: Session<'_>, catalog: &'a Catalog) -> Result<Vec<Origin<'a>>> {
    let ground =
        if session.project.scope == Scope::Global { Ground::Home } else { Ground::Project };
    finds::origins(&session.tools.sandbox, catalog, ground)
}

fn chosen<'a>(origins: &'a [Origin<'a>], from: &[String]) -> Result<Vec<&'a Origin<'a>>> {
    let names = || origins.iter().map(|origin| origin.name.as_str());
    if let Some(unknown) = from.iter().find(|name| names().all(|known| known != *name)) {
        return Err(problem(
            format!("nothing imports from `{unknown}` here"),
            suggest(unknown, names().chain(["mcs"])),
        ));
    }
    // A generator's output lies in the tools' files, and would be doubled if it stayed.
    let takes_tools = origins.iter().any(|origin| origin.generates && from.contains(&origin.name));
    let is_chosen = |origin: &&Origin<'_>| {
        from.is_empty() || from.contains(&origin.name) || (takes_tools && !origin.generates)
    };
    Ok(origins.iter().filter(is_chosen).collect())
}

/// A community adapter may take over only what it may both read and write.
fn is_granted(catalog: &Catalog, origin: &Origin<'_>, scope: Scope, path: &RelPath) -> bool {
    origin.adapter.community.as_ref().is_none_or(|adapter| {
        let mut layouts = catalog.offered_by(adapter).filter_map(|target| target.layout(scope));
        layouts.any(|layout| layout.grant.may_read(path).and(layout.grant.may_write(path)).is_ok())
    })
}

/// Every account of what Packbox wrote here, for the team or for this person.
fn locks(Session { project, stored, .. }: Session<'_>) -> Result<Vec<Lock>> {
    let local = project.control_file(&RelPath::fixed(LOCAL_FILES.lock))?.bytes;
    let local = local.as_deref().map(Lock::parse).transpose()?;
    Ok([Some(stored.lock.clone()), project.record()?, local].into_iter().flatten().collect())
}

fn own_pieces(session: Session<'_>, catalog: &Catalog, own: &Tree) -> Result<Vec<Piece>> {
    let (loader, all, notices) =
        (catalog.loader(&session.tools.limits), Selection::default(), &mut Vec::new());
    let opened = loader.open(OWN_PACK, own.clone(), &all, notices)?;
    if opened.techpack.lists_content() {
        let message =
            format!("{OWN_FOLDER}/techpack.yaml lists its content, so nothing can be added to it");
        return Err(problem(
            message,
            "move that pack to a folder of its own, and add it from there",
        ));
    }
    let items = loader.load(opened, &all, Values::new(), Home::InPlace, notices)?.items;
    let pieces = items.into_iter().map(|mut item| {
        item.source = format!("{OWN_FOLDER}/{}", item.source);
        Piece::of_pack(item, own)
    });
    Ok(pieces.collect())
}

/// What git ignored may have been meant for one person.
fn once_ignored(root: &Root, carried: &[Kept]) -> Result<Vec<Notice>> {
    let paths = BTreeSet::from_iter(
        carried.iter().filter_map(|kept| RelPath::new(&*kept.piece.item.source).ok()),
    );
    if paths.is_empty() {
        return Ok(Vec::new());
    }
    let mut links = Links::new(root);
    let paths = Vec::from_iter(paths.iter().filter_map(|path| links.follow(path)));
    let ignored = BTreeSet::from_iter(Tracking::of(root, paths.iter())?.ignored);
    let notices = ignored.into_iter().map(|path| {
        Notice::warning(format!("git ignores {path}, but not what it becomes"))
            .hint(format!("read {OWN_FOLDER}/ before you commit it"))
    });
    Ok(notices.collect())
}
