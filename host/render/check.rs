//! Holds every edit of a guest against its grant. One that fails stops the run.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::LiveFiles;
use super::executable::Foreign;
use super::wanted::{self, Body, Wanted, element_id};
use crate::edit::{self, Comment, Format};
use crate::grant::{Grant, is_secret};
use crate::interface::edits::{self, Change, Data, Edit, Note, Severity};
use crate::interface::items::{Content, PackFile};
use crate::item::Item;
use crate::limits::{Limits, exceeded};
use crate::load::{CLAUDE_FOLDER, FILES_FOLDER, Pack};
use crate::lock::{Approval, Origin, Slot, Unit, Writer};
use crate::path::RelPath;
use crate::problem::{Level, Notice, problem};
use crate::project::{Kind, Links, Project};
use crate::source::{Tree, TreeFile};

const LONGEST_NOTE: usize = 1000;

/// The guest behind some edits.
pub struct Author<'a> {
    pub label: &'a str,
    pub writer: Writer,
    /// The pack, for a script.
    pub pack: Option<&'a str>,
    /// Who has to be approved, unless the guest is built in or the project's own.
    pub third_party: Option<String>,
    pub grant: &'a Grant,
    pub packs: &'a BTreeMap<String, Arc<Tree>>,
    /// The items that its edits and notes refer to by index.
    pub items: &'a [&'a Item],
}

/// A command's new text for a file that is the user's.
pub struct Revision {
    pub path: RelPath,
    pub file: TreeFile,
    /// It is asked for each time, since the lock keeps no claim.
    pub approval: Option<Approval>,
}

pub struct Collector<'a> {
    pub project: &'a Project,
    pub wanted: Wanted,
    pub notices: Vec<Notice>,
    pub approvals: BTreeSet<Approval>,
    /// For each target that says so, the bytes that its model gets in every conversation.
    pub always_on: BTreeMap<String, u64>,
    /// The ids of items whose place is taken by a link out of the project.
    pub displaced: BTreeMap<String, RelPath>,
    pub revisions: Vec<Revision>,
    limits: &'a Limits,
    live: &'a LiveFiles,
    links: Links<'a>,
    /// The folders that are known not to be projects of their own.
    plain_folders: HashSet<RelPath>,
}

impl<'a> Collector<'a> {
    pub fn new(project: &'a Project, limits: &'a Limits, live: &'a LiveFiles) -> Self {
        Self {
            project,
            wanted: Wanted::default(),
            notices: Vec::new(),
            approvals: BTreeSet::new(),
            always_on: BTreeMap::new(),
            displaced: BTreeMap::new(),
            revisions: Vec::new(),
            limits,
            live,
            links: Links::new(&project.root),
            plain_folders: HashSet::new(),
        }
    }

    pub fn take_support_files(&mut self, pack: &Pack) -> Result<()> {
        for (path, file) in &pack.support {
            let real = self.links.follow(path).ok_or_else(|| leads_out(path))?;
            let is_open = !path.is_within(FILES_FOLDER)
                && !is_secret(&real)
                && self.project.root.check_reserved(&real).is_ok();
            if real != *path && !is_open {
                bail!("{path} is reached through a link, and Packbox needs that place for itself");
            }
            let origin = Origin {
                by: [Writer::Files].into(),
                from: [pack.name.clone()].into(),
                companion: false,
            };
            let unit = Unit { path: real, slot: Slot::File };
            if self.wanted.add(unit, Body::File(file.clone()), origin.clone())?.is_none() {
                continue;
            }
            let inside = path.below(CLAUDE_FOLDER).unwrap_or_else(|| path.clone());
            let aside = RelPath::new(format!("{CLAUDE_FOLDER}/{}/{inside}", pack.name))?;
            let message = format!("{path} of {} is installed as {aside}", pack.name);
            self.notices.push(Notice::warning(message + ": another pack has a file of that name"));
            let path = self.links.follow(&aside).ok_or_else(|| leads_out(&aside))?;
            self.wanted.add(Unit { path, slot: Slot::File }, Body::File(file.clone()), origin)?;
        }
        Ok(())
    }

    pub fn take(&mut self, author: &Author<'_>, edits: Vec<Edit>, notes: Vec<Note>) -> Result<()> {
        let taken = self.take_edits(author, edits, notes.len());
        taken.with_context(|| format!("{} was refused", author.label))?;
        self.notices.extend(notes.iter().map(|note| author.notice(note)));
        Ok(())
    }

    fn take_edits(&mut self, author: &Author<'_>, edits: Vec<Edit>, notes: usize) -> Result<()> {
        let most = self.limits.guest_edits;
        if (edits.len() + notes) as u64 > most.into() {
            return Err(exceeded(
                format!("it made more than {most} edits and notes"),
                "guest-edits",
            ));
        }
        let copies = Copies::new(author);
        // A copy costs the guest nothing, so it could otherwise fill the disk.
        let pack_files = author.packs.values().flat_map(|tree| tree.files.values());
        let (offered, mut size) = (pack_files.map(|file| file.size).sum::<u64>(), 0_u64);
        for edit in edits {
            let item = author.item(edit.item);
            let path = RelPath::new(edit.path)?;
            let (slot, body) = convert(edit.change, &copies).with_context(|| path.to_string())?;
            if let Body::File(file) = &body {
                self.limits.file().check(&path, file.size)?;
                size += file.size;
                self.limits.pack().check("its output", size.saturating_sub(offered))?;
            }
            if author.writer == Writer::Command && super::extra(&edit.extras, "revision") == true {
                self.take_revision(author, &path, body)?;
                continue;
            }
            let from = item.map(Item::id).or(author.pack.map(str::to_owned)).into_iter().collect();
            let companion = super::extra(&edit.extras, "companion") == true;
            let origin = Origin { by: [author.writer.clone()].into(), from, companion };
            self.take_edit(author, item, Unit { path, slot }, body, origin)?;
        }
        Ok(())
    }

    fn take_edit(
        &mut self,
        author: &Author<'_>,
        item: Option<&Item>,
        asked: Unit,
        body: Body,
        origin: Origin,
    ) -> Result<()> {
        let Some(path) = self.destination(author, &asked.path)? else {
            let item =
                item.filter(|_| asked.slot == Slot::File).ok_or_else(|| leads_out(&asked.path))?;
            self.displaced.insert(item.id(), asked.path);
            return Ok(());
        };
        let is_linked = path != asked.path;
        let unit = Unit { path, slot: asked.slot };
        if let Some(of) = &author.third_party {
            // Whether a whole file is a program is the edit's own say.
            let changes_a_program = !unit.slot.is_whole()
                && matches!(
                    self.project.root.kind(&unit.path)?,
                    Kind::File { executable: true, .. }
                );
            let edit =
                Foreign { unit: &unit, body: &body, item, packs: author.packs, changes_a_program };
            self.approvals.extend(edit.approval(of, self.live)?);
        }

        let Some((unit, first)) = self.wanted.add(unit, body, origin.clone())? else {
            return Ok(());
        };
        // Where a link makes two tools share a folder, an item can be there in one dialect only.
        let is_same_item = item.is_some() && first.from == origin.from && first.by != origin.by;
        if !is_same_item && !is_linked {
            return Err(wanted::clash((&unit, &first), (&unit, &origin)));
        }
        let message = format!("{unit} is shared with another target, whose version it holds");
        self.notices.push(Notice { level: Level::Loss, ..author.warning(message) });
        Ok(())
    }

    fn take_revision(&mut self, author: &Author<'_>, asked: &RelPath, body: Body) -> Result<()> {
        let path = self.destination(author, asked)?.ok_or_else(|| leads_out(asked))?;
        let changes_a_program =
            matches!(self.project.root.kind(&path)?, Kind::File { executable: true, .. });
        let unit = Unit { path, slot: Slot::File };
        let edit = Foreign {
            unit: &unit,
            body: &body,
            item: None,
            packs: author.packs,
            changes_a_program,
        };
        let approval = author
            .third_party
            .as_ref()
            .map(|of| edit.approval(of, self.live))
            .transpose()?
            .flatten();
        let Body::File(file) = body else { bail!("a revision of {asked} has to be a whole file") };
        ensure!(self.revisions.iter().all(|it| it.path != unit.path), "it revises {asked} twice");
        self.revisions.push(Revision { path: unit.path, file, approval });
        Ok(())
    }

    /// Where a write to `path` lands. None if that is outside the project.
    fn destination(&mut self, author: &Author<'_>, path: &RelPath) -> Result<Option<RelPath>> {
        let root = &self.project.root;
        let check =
            |path: &RelPath| root.check_reserved(path).and_then(|()| author.grant.may_write(path));
        if let Err(refusal) = check(path) {
            bail!("it tried to write {path}, which {refusal}");
        }
        let Some(real) = self.links.follow(path) else { return Ok(None) };
        for folder in real.ancestors().filter(|folder| self.plain_folders.insert(folder.clone())) {
            if root.kind(&folder.join(crate::manifest::FILE)?)? != Kind::Missing {
                bail!("it tried to write {path}, which belongs to the project in {folder}");
            }
        }
        let verdict = match () {
            () if real == *path => Ok(()),
            () if is_secret(&real) => Err("may hold secrets"),
            () if author.third_party.is_some() => check(&real),
            // People link one tool's file to another's, or to their docs.
            () => root.check_reserved(&real),
        };
        match verdict {
            Ok(()) => Ok(Some(real)),
            Err(refusal) => bail!("{path} is a link to {real}, which {refusal}"),
        }
    }
}

pub fn leads_out(path: &RelPath) -> anyhow::Error {
    problem(
        format!("{path} is reached through a link that leads out of the project"),
        "Packbox writes only inside the project: replace the link with a real file or folder",
    )
}

impl Author<'_> {
    fn item(&self, index: Option<u32>) -> Option<&Item> {
        self.items.get(usize::try_from(index?).ok()?).copied()
    }

    fn warning(&self, message: String) -> Notice {
        match &self.writer {
            Writer::Target(name) => {
                Notice { target: Some(name.clone()), ..Notice::warning(message) }
            }
            _ => Notice::warning(format!("{}: {message}", self.label)),
        }
    }

    fn notice(&self, note: &Note) -> Notice {
        let subject = self.item(note.item).map(|item| item.label() + ": ").unwrap_or_default();
        let message = subject.chars().chain(note.message.chars().take(LONGEST_NOTE)).collect();
        let level = if note.severity == Severity::Loss { Level::Loss } else { Level::Warning };
        Notice { level, ..self.warning(message) }
    }
}

/// The files of packs that a guest may have copied.
struct Copies<'a> {
    packs: &'a BTreeMap<String, Arc<Tree>>,
    in_skills: HashSet<(&'a str, &'a str)>,
}

impl<'a> Copies<'a> {
    fn new(author: &Author<'a>) -> Self {
        let files = author.items.iter().flat_map(|item| match &item.content {
            Content::Skill(skill) => skill.files.as_slice(),
            _ => &[],
        });
        let in_skills = files.map(|file| (&*file.source.pack, &*file.source.path)).collect();
        Self { packs: author.packs, in_skills }
    }

    fn get(&self, PackFile { pack, path }: &PackFile) -> Result<TreeFile> {
        let source = RelPath::new(path.as_str())?;
        let is_hidden = is_secret(&source) && !self.in_skills.contains(&(pack, path));
        let file = self.packs.get(pack).and_then(|tree| tree.get(path)).filter(|_| !is_hidden);
        file.cloned().with_context(|| format!("it cannot copy {source} from that pack"))
    }
}

fn convert(change: Change, copies: &Copies<'_>) -> Result<(Slot, Body)> {
    let whole = |edits::File { data, executable }| {
        let mut file = match data {
            Data::Text(text) => TreeFile::in_memory(text, false),
            Data::Bytes(bytes) => TreeFile::in_memory(bytes, false),
            Data::Copy(source) => copies.get(&source)?,
        };
        file.executable = executable;
        anyhow::Ok(Body::File(file))
    };
    Ok(match change {
        Change::File(file) => (Slot::File, whole(file)?),
        Change::Seed(file) => (Slot::Seed, whole(file)?),
        Change::SeedFolder => (Slot::SeedFolder, Body::Folder),
        Change::Section(edits::Section { id, comment, text }) => {
            ensure!(
                edit::is_section_id(&id),
                "a section's id may have only letters, digits and -_./:"
            );
            ensure!(!text.contains('\0'), "a section must be text");
            let comment =
                if comment == edits::Comment::Html { Comment::Html } else { Comment::Hash };
            (Slot::Section { comment, id }, Body::Section(edit::canonical_section(comment, &text)))
        }
        Change::Key(edits::Key { format, path: key, value, element }) => {
            ensure!((1..=64).contains(&key.len()), "a key's path must have from 1 to 64 parts");
            let value = serde_json::from_str(&value).context("a key's value is not JSON")?;
            // The lock holds the value, and has to be readable again.
            ensure!(depth(&value) <= 64, "a key's value nests more than 64 deep");
            let format = match format {
                // One file may be JSON to one tool and JSONC to another. Both are edited alike.
                edits::Format::Json | edits::Format::Jsonc => Format::Json,
                edits::Format::Toml => Format::Toml,
                edits::Format::Yaml => Format::Yaml,
            };
            let slot = match element {
                true => Slot::Element { format, key, id: element_id(&value) },
                false => Slot::Key { format, key },
            };
            (slot, Body::Value(value))
        }
    })
}

fn depth(value: &serde_json::Value) -> usize {
    let inner = value.as_array().into_iter().flatten();
    let inner = inner.chain(value.as_object().into_iter().flat_map(|keys| keys.values()));
    inner.map(depth).max().map_or(0, |deepest| deepest + 1)
}
