//! `ARC-001-REQ-v1.0`, or with a number `ARC-001-ADR-002-v1.0`.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Type {
    pub code: &'static str,
    /// Also the name of its template.
    pub name: &'static str,
    /// Whether a project has many.
    pub is_numbered: bool,
}

pub const TYPES: [Type; 8] = [
    Type { code: "PRIN", name: "principles", is_numbered: false },
    Type { code: "STKE", name: "stakeholders", is_numbered: false },
    Type { code: "REQ", name: "requirements", is_numbered: false },
    Type { code: "DATA", name: "data-model", is_numbered: false },
    Type { code: "RISK", name: "risks", is_numbered: false },
    Type { code: "ADR", name: "decision", is_numbered: true },
    Type { code: "DIAG", name: "diagram", is_numbered: true },
    Type { code: "RSCH", name: "research", is_numbered: true },
];

/// A document, over all its versions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Series {
    pub project: u32,
    pub kind: Type,
    pub number: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Id {
    pub series: Series,
    pub version: (u32, u32),
}

impl Type {
    /// By its code or its name.
    pub fn find(typed: &str) -> Option<Self> {
        TYPES
            .into_iter()
            .find(|it| it.code.eq_ignore_ascii_case(typed) || it.name.eq_ignore_ascii_case(typed))
    }

    pub fn choices() -> String {
        TYPES.map(|it| format!("{} ({})", it.code, it.name)).join(", ")
    }
}

impl Series {
    /// Forgives letter case and missing zeros. Also gives the version, if there is one.
    pub fn parse(typed: &str) -> Option<(Self, Option<(u32, u32)>)> {
        let mut parts = typed.split('-').peekable();
        parts.next().filter(|it| it.eq_ignore_ascii_case("ARC"))?;
        let (project, kind) = (parts.next()?.parse().ok()?, Type::find(parts.next()?)?);
        let number = parts.next_if(|it| it.parse::<u32>().is_ok()).and_then(|it| it.parse().ok());
        let version = parts.next().and_then(|it| {
            let (major, minor) =
                it.strip_prefix(['v', 'V']).map(|it| it.split_once('.').unwrap_or((it, "0")))?;
            major.parse().ok().zip(minor.parse().ok())
        });
        Some((Self { project, kind, number }, version))
    }
}

impl Id {
    /// Only from its exact spelling.
    pub fn parse(typed: &str) -> Option<Self> {
        let (series, version) = Series::parse(typed)?;
        let id = Self { series, version: version? };
        (id.to_string() == typed && series.number.is_some() == series.kind.is_numbered)
            .then_some(id)
    }
}

impl fmt::Display for Series {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "ARC-{:03}-{}", self.project, self.kind.code)?;
        self.number.iter().try_for_each(|number| write!(formatter, "-{number:03}"))
    }
}

impl fmt::Display for Id {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}-v{}.{}", self.series, self.version.0, self.version.1)
    }
}
