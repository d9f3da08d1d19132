//! JSON text to a [`Document`].

use jsonc_parser::common::Ranged;
use jsonc_parser::errors::ParseErrorKind;
use jsonc_parser::{CollectOptions, CommentCollectionStrategy, ParseOptions, ast};
use serde_json::{Number, Value};

use crate::edit::EditError;
use crate::edit::tree::{Content, Document, MAX_DEPTH, Node, Style, too_deep};

/// The parser's default is far looser than any tool that reads these files.
const DIALECT: ParseOptions = ParseOptions {
    allow_comments: true,
    allow_trailing_commas: true,
    allow_loose_object_property_names: false,
    allow_missing_commas: false,
    allow_single_quoted_strings: false,
    allow_hexadecimal_numbers: false,
    allow_unary_plus_numbers: false,
    allow_bare_decimal_point_numbers: false,
    allow_non_finite_numbers: false,
    allow_extended_string_escapes: false,
};

pub fn read(text: &str) -> Result<Document<'_>, EditError> {
    let collect = CollectOptions { comments: CommentCollectionStrategy::Separate, tokens: false };
    let parsed = jsonc_parser::parse_to_ast(text, &collect, &DIALECT).map_err(|error| {
        let message = match error.kind() {
            ParseErrorKind::NestingDepthExceeded => too_deep(),
            kind => format!("invalid JSON: {kind}"),
        };
        EditError::at(text, error.range().start, message)
    })?;

    // Each comment is listed under the tokens on both sides of it.
    let groups = parsed.comments.iter().flat_map(|groups| groups.values());
    let mut comments: Vec<_> = groups
        .flat_map(|group| group.iter())
        .map(|comment| comment.start()..comment.end())
        .collect();
    comments.sort_by_key(|comment| comment.start);
    comments.dedup();

    let root = match &parsed.value {
        Some(value) => node(text, value, 0)?,
        None => Node::absent_root(text),
    };
    Ok(Document { text, root, comments })
}

fn node(text: &str, value: &ast::Value, depth: usize) -> Result<Node, EditError> {
    if depth > MAX_DEPTH {
        return Err(EditError::at(text, value.start(), too_deep()));
    }
    let entry = |property: &ast::ObjectProp| {
        let key = Some(property.name.as_str().to_owned());
        Ok(Node { key, start: property.start(), ..node(text, &property.value, depth + 1)? })
    };
    let content = match value {
        ast::Value::Object(object) => {
            Content::Map(object.properties.iter().map(entry).collect::<Result<_, _>>()?)
        }
        ast::Value::Array(array) => {
            let elements = array.elements.iter().map(|element| node(text, element, depth + 1));
            Content::List(elements.collect::<Result<_, _>>()?)
        }
        ast::Value::StringLit(string) => Content::Leaf(string.value.as_ref().into()),
        ast::Value::NumberLit(literal) => Content::Leaf(number(literal.value)),
        ast::Value::BooleanLit(boolean) => Content::Leaf(boolean.value.into()),
        ast::Value::NullKeyword(_) => Content::Leaf(Value::Null),
    };
    Ok(Node::new(value.start()..value.end(), Style::Flow, content))
}

/// Uses the standard library, whose floats read back exactly as they were written.
fn number(literal: &str) -> Value {
    let integer = literal.parse().ok().and_then(Number::from_i128);
    let number = integer.or_else(|| Number::from_f64(literal.parse().ok()?));
    number.map_or_else(|| literal.into(), Value::Number)
}
