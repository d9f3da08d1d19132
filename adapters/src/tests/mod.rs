//! Each tool's output for small packs, held to the tool's own layout.

mod claude_code;
mod codex;
mod cursor;
mod together;

use packs_sdk::{Activation, Content, Handler, Hook, Item, Output, Request, Rule, testing};

fn render(request: Request) -> Output {
    testing::render::<crate::BuiltIn>(&request).unwrap()
}

fn render_for(target: &str, items: impl IntoIterator<Item = Item>) -> Output {
    render(Request::new(target).with_items(items))
}

fn described_rule(name: &str, activation: Activation, description: &str) -> Item {
    Item::new(name, Content::Rule(Rule::new(activation, "Body").with_description(description)))
}

fn command_hook(event: &str, matcher: &str, command: &str) -> Item {
    Item::hook(Hook::new(event, Handler::Command(command.into())).with_matcher(matcher))
}
