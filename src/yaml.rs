//! The only use of serde_yaml: a document as a tree whose scalars keep their text, so that decimals stay exact.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use crate::text::ends_line;

/// Flow collections cost the YAML scanner time that is quadratic in their depth.
const MAX_BRACKETS: usize = 2_000;
const MAX_ITEMS: usize = 1_200_000;
const EXPANSION: &str = "aliases expand to far more than the size of the file";

/// `id` counts nodes in reading order; `position` turns it into a place.
#[derive(Debug, Clone)]
pub struct Node {
    pub id: usize,
    pub content: Content,
    /// The scalar with the line ends that YAML folded away after a `#`, where that is another text.
    unfolded: Option<String>,
}

#[derive(Debug, Clone)]
pub enum Content {
    Null,
    Scalar(String),
    List(Vec<Node>),
    /// In order, duplicates included.
    Map(Vec<(Node, Node)>),
    Tagged(String),
    /// A number or boolean, between the two passes.
    Unread,
}

impl Node {
    fn new(id: usize, content: Content) -> Node {
        Node { id, content, unfolded: None }
    }

    /// A scalar as a parser must see it: each `#` comment ends where its line ends in the file.
    pub fn code(&self) -> Option<&str> {
        self.unfolded.as_deref().or(self.text())
    }

    fn has_comment(&self) -> bool {
        match &self.content {
            Content::List(items) => items.iter().any(Node::has_comment),
            Content::Map(entries) => entries.iter().any(|(_, value)| value.has_comment()),
            _ => self.text().is_some_and(|text| text.contains('#')),
        }
    }

    /// `twin` is the same node, read from the `spaced` text.
    fn unfold(&mut self, twin: Node) {
        match (&mut self.content, twin.content) {
            (Content::Scalar(own), Content::Scalar(text)) if *own != text => self.unfolded = Some(text),
            (Content::List(items), Content::List(twins)) => {
                items.iter_mut().zip(twins).for_each(|(item, twin)| item.unfold(twin))
            }
            (Content::Map(entries), Content::Map(twins)) => {
                entries.iter_mut().zip(twins).for_each(|((_, value), (_, twin))| value.unfold(twin))
            }
            _ => {}
        }
    }

    pub fn text(&self) -> Option<&str> {
        if let Content::Scalar(text) = &self.content { Some(text) } else { None }
    }
}

#[derive(Debug)]
pub struct YamlError {
    pub offset: usize,
    pub message: String,
    pub help: Option<&'static str>,
}

/// Reads one node. serde_yaml gives a number's text only to a caller that asks for a string, so a first pass
/// learns the shape and a second asks.
#[derive(Clone, Copy)]
struct Reader<'a> {
    count: &'a Cell<usize>,
    /// What aliases may still expand to: one for a node, and one for each byte of its text.
    budget: &'a Cell<usize>,
    shape: Option<&'a Node>,
    /// Failing at a node is the only way to learn where it stands.
    stop_at: Option<usize>,
}

impl<'a> Reader<'a> {
    fn enter<E: de::Error>(&self, size: usize) -> Result<usize, E> {
        let id = self.count.replace(self.count.get() + 1);
        let left = self.budget.get().checked_sub(size + 1).filter(|_| self.stop_at != Some(id));
        self.budget.set(left.ok_or_else(|| E::custom(EXPANSION))?);
        Ok(id)
    }

    fn leaf<E: de::Error>(self, content: Content) -> Result<Node, E> {
        let size = if let Content::Scalar(text) = &content { text.len() } else { 0 };
        Ok(Node::new(self.enter(size)?, content))
    }

    fn child(self, index: usize, is_key: bool) -> Reader<'a> {
        let shape = self.shape.and_then(|node| match &node.content {
            Content::List(items) => items.get(index),
            Content::Map(entries) => entries.get(index).map(|(key, value)| if is_key { key } else { value }),
            _ => None,
        });
        Reader { shape, ..self }
    }
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        match self.shape.map(|node| &node.content) {
            Some(Content::Unread) => deserializer.deserialize_str(self),
            _ => deserializer.deserialize_any(self),
        }
    }
}

macro_rules! unread {
    ($($method:ident: $kind:ty),*) => {
        $(fn $method<E: de::Error>(self, _: $kind) -> Result<Node, E> {
            self.leaf(Content::Unread)
        })*
    };
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Node;

    unread!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128, visit_f64: f64);

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("YAML")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        self.leaf(Content::Scalar(text.to_owned()))
    }

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        self.leaf(Content::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<Node, E> {
        self.leaf(Content::Null)
    }

    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<Node, A::Error> {
        let id = self.enter(0)?;
        let (tag, value): (String, A::Variant) = access.variant()?;
        value.newtype_variant::<de::IgnoredAny>()?;
        Ok(Node::new(id, Content::Tagged(tag)))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let id = self.enter(0)?;
        let mut items: Vec<Node> = Vec::new();
        while let Some(item) = access.next_element_seed(self.child(items.len(), false))? {
            items.push(item);
        }
        Ok(Node::new(id, Content::List(items)))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        let id = self.enter(0)?;
        let mut entries: Vec<(Node, Node)> = Vec::new();
        while let Some(key) = access.next_key_seed(self.child(entries.len(), true))? {
            let value = access.next_value_seed(self.child(entries.len(), false))?;
            entries.push((key, value));
        }
        Ok(Node::new(id, Content::Map(entries)))
    }
}

fn pass(text: &str, shape: Option<&Node>, stop_at: Option<usize>) -> Result<Node, serde_yaml::Error> {
    let (count, budget) = (Cell::new(0), Cell::new(2 * text.len() + 1_000_000));
    let reader = Reader { count: &count, budget: &budget, shape, stop_at };
    let mut documents = serde_yaml::Deserializer::from_str(text);
    let first = documents.next().map_or(Ok(Node::new(0, Content::Null)), |first| reader.deserialize(first))?;
    for later in documents {
        if !matches!(Reader { shape: None, ..reader }.deserialize(later)?.content, Content::Null) {
            return Err(de::Error::custom("the file holds more than one YAML document; remove the `---` between them"));
        }
    }
    Ok(first)
}

/// Whether the line above is `key: plain text # comment`, and this one is indented as if it went on with the text.
fn follows_comment(before: &str) -> bool {
    let mut lines = before.rsplit('\n');
    let (Some(own), Some(above)) = (lines.next(), lines.next()) else { return false };
    let value = above.split_once(" #").and_then(|(start, _)| start.split_once(": ")).map(|(_, value)| value.trim());
    let indent = |line: &str| line.len() - line.trim_start().len();
    indent(own) > indent(above) && value.is_some_and(|value| value.starts_with(char::is_alphabetic))
}

fn explain(text: &str, error: &serde_yaml::Error) -> YamlError {
    let whole = error.to_string();
    let reported = whole.rsplit_once(" at position ").and_then(|(_, position)| position.parse().ok());
    let offset = reported.or(error.location().map(|location| location.index())).unwrap_or(0);
    let offset = (0..=offset.min(text.len())).rev().find(|index| text.is_char_boundary(*index)).unwrap_or(0);
    let line = text[text[..offset].rfind('\n').map_or(0, |end| end + 1)..].lines().next().unwrap_or("");
    let indentation = &line[..line.len() - line.trim_start().len()];
    let help = if indentation.contains('\t') {
        Some("YAML is indented with spaces; this line has a tab")
    } else if line.starts_with("```") {
        Some("remove the ``` lines around the text")
    } else if follows_comment(&text[..offset]) {
        Some("a `#` ends a value that has no quotes; for several lines with comments, write `|` after the key")
    } else if whole.contains("mapping values are not allowed") {
        Some("check the indentation; a value that holds `: ` needs quotes, or a `|` block")
    } else if whole.contains("did not find expected") || whole.contains("could not find expected") {
        Some("check the indentation and brackets; a value that starts with `[`, `{`, `*`, `&` or `!` needs quotes")
    } else {
        None
    };
    let message =
        whole.split(" at line ").next().and_then(|start| start.split(" at position ").next()).unwrap_or(&whole);
    // A message from a reader starts with the whole path of keys, which the place makes needless.
    let message = message.rsplit_once(": aliases").map_or(message.to_owned(), |(_, end)| format!("aliases{end}"));
    let message = message
        .replace("recursion limit exceeded", "it nests more than 128 levels deep")
        .replace("repetition limit exceeded", EXPANSION);
    YamlError { offset, message, help }
}

/// serde_yaml reads a whole document before we see any of it, so what would cost it too much is refused first.
pub fn affordable(text: &str) -> Result<(), YamlError> {
    let (mut depth, mut items): (usize, usize) = (0, 0);
    for (offset, byte) in text.bytes().enumerate() {
        depth = (depth + usize::from(b"[{".contains(&byte))).saturating_sub(usize::from(b"]}".contains(&byte)));
        items += usize::from(
            b",:[{-?".contains(&byte)
                && text.as_bytes().get(offset + 1).is_none_or(|next| byte != b'-' || next.is_ascii_whitespace()),
        );
        let message = match (depth > MAX_BRACKETS, items > MAX_ITEMS) {
            (true, _) => format!("brackets nest more than {MAX_BRACKETS} deep"),
            (_, true) => format!("the limit is {MAX_ITEMS} items, counted by commas, colons, dashes and brackets"),
            _ => continue,
        };
        return Err(YamlError { offset, message, help: None });
    }
    Ok(())
}

/// The text with an empty line after each line that holds a `#`. No style of scalar folds such a line end away,
/// and the document keeps its shape.
fn spaced(text: &str) -> String {
    let lines = text.replace("\r\n", "\n");
    let space = |line: &str| match line.strip_suffix(ends_line) {
        Some(start) if start.contains('#') => format!("{start}\n\n"),
        _ => line.to_owned(),
    };
    lines.split_inclusive(ends_line).map(space).collect()
}

pub fn parse(text: &str) -> Result<Node, YamlError> {
    affordable(text)?;
    let refuse = |error: serde_yaml::Error| invalid(text, &error);
    let mut root = pass(text, None, None).and_then(|shape| pass(text, Some(&shape), None)).map_err(refuse)?;
    if root.has_comment() {
        root.unfold(pass(&spaced(text), None, None).map_err(refuse)?);
    }
    Ok(root)
}

/// A document of a fixed shape, in which every number that must stay exact is read as a string.
pub fn typed<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, YamlError> {
    affordable(text)?;
    if text.contains('&') {
        pass(text, None, None).map_err(|error| invalid(text, &error))?;
    }
    serde_yaml::from_str(text).map_err(|error| explain(text, &error))
}

/// Only for plain data, which cannot fail to be written.
pub fn written(value: &impl serde::Serialize) -> String {
    serde_yaml::to_string(value).unwrap_or_default()
}

fn invalid(text: &str, error: &serde_yaml::Error) -> YamlError {
    let explained = explain(text, error);
    YamlError { message: format!("this is not valid YAML: {}", explained.message), ..explained }
}

/// The byte at which a node starts. This reads the text again, so it is for errors only.
pub fn position(text: &str, id: usize) -> usize {
    pass(text, None, Some(id)).err().map_or(0, |error| explain(text, &error).offset)
}
