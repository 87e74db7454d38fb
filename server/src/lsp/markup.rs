//! Text for hovers and tooltips, as Markdown or plain. Whatever comes from the user's source stays text.

use std::collections::HashSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use tower_lsp_server::ls_types::{MarkupContent, MarkupKind};

use crate::terminal::harmless;

pub struct Markup {
    is_markdown: bool,
    blocks: Vec<String>,
}

impl Markup {
    pub fn new(is_markdown: bool) -> Self {
        Self { is_markdown, blocks: Vec::new() }
    }

    pub fn code(&mut self, language: &str, lines: &[String]) {
        let text = lines.join("\n");
        if !self.is_markdown {
            return self.blocks.push(text);
        }
        let longest_run = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(longest_run.max(2) + 1);
        self.blocks.push(format!("{fence}{language}\n{text}\n{fence}"));
    }

    /// Adds each distinct item once, and nothing if there are none.
    pub fn list(&mut self, title: &str, items: impl IntoIterator<Item = String>) {
        let mut items: Vec<String> = items.into_iter().map(|item| format!("- {}", self.escape(&item))).collect();
        let mut seen = HashSet::new();
        items.retain(|item| seen.insert(item.clone()));
        if !items.is_empty() {
            self.blocks.push(format!("{}\n{}", self.escape(title), items.join("\n")));
        }
    }

    pub fn svg(&mut self, description: &str, svg: &str) {
        self.blocks.push(format!("![{}]({})", self.escape(description), data_uri(svg)));
    }

    /// Puts the image to the right of all that was added before, which takes a table in HTML. The blank lines between
    /// the blocks let the first cell stay Markdown. The image is HTML too, as a paragraph would add its margins.
    pub fn svg_beside(&mut self, description: &str, svg: &str) {
        let (description, source) = (escape_xml(description), data_uri(svg));
        self.blocks.insert(0, "<table><tr><td>".into());
        self.blocks.push(format!("</td><td><img alt=\"{description}\" src=\"{source}\"></td></tr></table>"));
    }

    pub fn finish(self) -> MarkupContent {
        let kind = if self.is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        MarkupContent { kind, value: self.blocks.join("\n\n") }
    }

    /// A phrase marks source text with backticks. Such a part becomes inline code, in which nothing has a meaning.
    fn escape(&self, phrase: &str) -> String {
        let phrase = phrase.replace(['\n', '\r'], " ");
        if !self.is_markdown {
            return phrase;
        }
        let is_paired = phrase.matches('`').count().is_multiple_of(2) && !phrase.contains("``");
        let mut escaped = String::new();
        let mut in_code = false;
        for character in phrase.chars() {
            if character == '`' && is_paired {
                in_code = !in_code;
            } else if !in_code && "\\`*_[]<>&~|#!$".contains(character) {
                escaped.push('\\');
            }
            escaped.push(character);
        }
        escaped
    }
}

fn data_uri(svg: &str) -> String {
    format!("data:image/svg+xml;base64,{}", STANDARD.encode(svg))
}

/// For an element's text, or an attribute in double quotes.
pub fn escape_xml(text: &str) -> String {
    harmless(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn source_text_cannot_leave_the_description_of_an_image() {
        let mut markup = Markup::new(true);
        markup.svg_beside("p->a[\"x\"[0]]\n", "");
        let html = markup.finish().value;
        assert!(html.contains("<img alt=\"p-&gt;a[&quot;x&quot;[0]]␊\" src="), "{html}");
    }

    #[test]
    fn a_list_does_not_repeat_itself() {
        let mut markup = Markup::new(false);
        markup.list("Why:", ["line 2: b", "line 1: a", "line 2: b"].map(String::from));
        assert_eq!(markup.finish().value, "Why:\n- line 2: b\n- line 1: a");
    }

    #[test]
    fn source_text_cannot_become_markup() {
        let mut markup = Markup::new(true);
        markup.code("c", &["f(\"```\")".into()]);
        markup.list("`a[i](*p)` bounds <b>[x](y)", ["`c == '`'` *p".into()]);
        assert_eq!(
            markup.finish().value,
            "````c\nf(\"```\")\n````\n\n`a[i](*p)` bounds \\<b\\>\\[x\\](y)\n- \\`c == '\\`'\\` \\*p"
        );
    }
}
