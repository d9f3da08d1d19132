//! Serves the `importer` export from an [`Importer`].

use crate::Result;
use crate::abi::Exported;
use crate::abi::import::exports::packbox::plugin::importer as wit;
use crate::abi_items::{lift_object, lower_item, lower_object};
use crate::import::{Cut, Document, Find, Ground, Harvest, Importer, Part, Remark, Survey};

impl<I: Importer> wit::Guest for Exported<I> {
    fn origins() -> Vec<wit::Origin> {
        let origins = I::origins().into_iter().map(|origin| wit::Origin {
            name: origin.name,
            title: origin.title,
            ground: match origin.ground {
                Ground::Project => wit::Ground::Project,
                Ground::Home => wit::Ground::Home,
                Ground::Pack => wit::Ground::Pack,
            },
            markers: origin.markers,
            files: origin.files,
            generates: origin.generates,
            extras: String::new(),
        });
        origins.collect()
    }

    fn gather(survey: wit::Survey) -> Result<wit::Harvest, String> {
        let mut harvest = Harvest::default();
        I::gather(&lift_survey(survey)?, &mut harvest)?;
        let remark = |Remark { path, message, is_left }| wit::Remark {
            path,
            message,
            is_left,
            extras: String::new(),
        };
        Ok(wit::Harvest {
            finds: harvest.finds.into_iter().map(lower_find).collect(),
            companions: harvest.companions.into_iter().map(lower_part).collect(),
            remarks: harvest.remarks.into_iter().map(remark).collect(),
            targets: harvest.targets,
            details: lower_object(harvest.details),
            extras: String::new(),
        })
    }
}

fn lift_survey(survey: wit::Survey) -> Result<Survey> {
    let document = |wit::Document { path, keys, body, .. }| {
        Ok(Document { path, keys: lift_object(&keys)?, body })
    };
    Ok(Survey {
        origin: survey.origin,
        ground: match survey.ground {
            wit::Ground::Project => Ground::Project,
            wit::Ground::Home => Ground::Home,
            wit::Ground::Pack => Ground::Pack,
        },
        targets: survey.targets,
        documents: survey.documents.into_iter().map(document).collect::<Result<_>>()?,
    })
}

fn lower_find(Find { items, parts, readers }: Find) -> wit::Find {
    wit::Find {
        items: items.into_iter().map(lower_item).collect(),
        parts: parts.into_iter().map(lower_part).collect(),
        readers,
        extras: String::new(),
    }
}

fn lower_part(Part { path, cut }: Part) -> wit::Part {
    let cut = match cut {
        Cut::File => wit::Cut::File,
        Cut::Text(passages) => wit::Cut::Text(passages),
        Cut::Key(keys) => wit::Cut::Key(keys),
        Cut::Element(keys, value) => wit::Cut::Element((keys, value.to_string())),
    };
    wit::Part { path, cut, extras: String::new() }
}
