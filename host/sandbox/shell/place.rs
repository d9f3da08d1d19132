//! What a path inside the sandbox stands for.

use std::fmt;

use super::commands;
use crate::path::RelPath;

/// Unlike any real path, so that a file which holds it can be recognised.
pub const TOP: &str = "/packbox-sandbox";
pub const PACK: &str = "/packbox-sandbox/pack";
const PROJECTS: &str = "/packbox-sandbox/project";
const HOME: &str = "/packbox-sandbox/home";
const SCRATCH: &str = "/tmp";
const PROGRAM_FOLDERS: [&str; 2] = ["/usr/bin", "/bin"];
const PASSAGES: [&str; 8] = ["/", "/bin", "/dev", "/usr", "/usr/bin", TOP, PROJECTS, HOME];

pub struct Layout {
    pub project: String,
}

pub enum Location {
    Inside(Place),
    Null,
    /// A folder that every machine has. It may be passed through, but not listed.
    Passage(String),
    Program(&'static str),
    /// The name of a program that the sandbox lacks, in some `bin` folder.
    Lacking(String),
    Outside(String),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Area {
    Project,
    Pack,
    Scratch,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub area: Area,
    /// Empty for the area itself.
    pub path: String,
}

impl Layout {
    pub fn new(name: &str) -> Self {
        let is_one_name = !matches!(name, "" | "." | "..") && !name.contains('/');
        Self { project: format!("{PROJECTS}/{}", if is_one_name { name } else { "project" }) }
    }

    pub fn variables(&self) -> [(String, String); 6] {
        [
            ("MCS_PROJECT_PATH", self.project.as_str()),
            ("MCS_PACK_PATH", PACK),
            ("HOME", HOME),
            ("PATH", &PROGRAM_FOLDERS.join(":")),
            ("TMPDIR", SCRATCH),
            ("PWD", &self.project),
        ]
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
    }

    pub fn locate(&self, path: &str) -> Location {
        let path = normalised(path);
        let areas = [(Area::Project, &*self.project), (Area::Pack, PACK), (Area::Scratch, SCRATCH)];
        let inside = areas.into_iter().find_map(|(area, folder)| {
            Some(Place { area, path: below(&path, folder)?.to_owned() })
        });
        if let Some(place) = inside {
            return Location::Inside(place);
        }
        let shown = || match below(&path, HOME) {
            Some(rest) => format!("~/{rest}"),
            None => path.clone(),
        };
        let (folder, name) = path.rsplit_once('/').unwrap_or_default();
        match commands::programs().find(|program| *program == name) {
            _ if path == "/dev/null" => Location::Null,
            _ if PASSAGES.contains(&&*path) => Location::Passage(shown()),
            Some(program) if PROGRAM_FOLDERS.contains(&folder) => Location::Program(program),
            None if folder.ends_with("/bin") || folder.ends_with("/sbin") => {
                Location::Lacking(name.to_owned())
            }
            _ => Location::Outside(shown()),
        }
    }
}

impl Place {
    pub fn at(&self, path: impl Into<String>) -> Self {
        Self { area: self.area, path: path.into() }
    }

    /// None for the area itself, and for a name that not every system allows.
    pub fn portable(&self) -> Option<RelPath> {
        RelPath::new(&*self.path).ok()
    }

    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    pub fn parent(&self) -> Option<Self> {
        let (parent, _) = self.path.rsplit_once('/').unwrap_or_default();
        (!self.path.is_empty()).then(|| self.at(parent))
    }

    pub fn join(&self, rest: &str) -> Self {
        self.at(self.prefix() + rest)
    }

    /// What the paths of everything in this folder start with.
    pub fn prefix(&self) -> String {
        if self.path.is_empty() { String::new() } else { format!("{}/", self.path) }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.area, self.path.as_str()) {
            (Area::Project, "") => write!(formatter, "the project's folder"),
            (Area::Project, path) => write!(formatter, "{path}"),
            (Area::Pack, "") => write!(formatter, "its pack"),
            (Area::Pack, path) => write!(formatter, "{path} in its pack"),
            (Area::Scratch, path) => write!(formatter, "{SCRATCH}/{path}"),
        }
    }
}

fn normalised(path: &str) -> String {
    let mut names = Vec::new();
    for name in path.split('/') {
        match name {
            "" | "." => {}
            ".." => _ = names.pop(),
            _ => names.push(name),
        }
    }
    format!("/{}", names.join("/"))
}

fn below<'a>(path: &'a str, folder: &str) -> Option<&'a str> {
    let rest = path.strip_prefix(folder)?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix('/') }
}
