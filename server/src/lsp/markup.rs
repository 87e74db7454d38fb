//! Text for hovers and tooltips, as Markdown or plain. Whatever comes from the user's source stays text.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use tower_lsp_server::ls_types::{MarkupContent, MarkupKind};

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

    /// Adds nothing if there are no items.
    pub fn list(&mut self, title: &str, items: impl IntoIterator<Item = String>) {
        let items: Vec<String> = items.into_iter().map(|item| format!("- {}", self.escape(&item))).collect();
        if !items.is_empty() {
            self.blocks.push(format!("{}\n{}", self.escape(title), items.join("\n")));
        }
    }

    pub fn svg(&mut self, description: &str, svg: &str) {
        self.blocks.push(format!(
            "![{}](data:image/svg+xml;base64,{})",
            self.escape(description),
            STANDARD.encode(svg)
        ));
    }

    /// Puts the image to the right of all that was added before, which takes a table in HTML. The blank lines between
    /// the blocks let the first cell stay Markdown.
    pub fn svg_beside(&mut self, description: &str, svg: &str) {
        self.blocks.insert(0, "<table><tr><td>".into());
        self.blocks.push("</td><td>".into());
        self.svg(description, svg);
        self.blocks.push("</td></tr></table>".into());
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

#[cfg(test)]
mod tests {
    use super::*;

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
