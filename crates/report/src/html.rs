//! A document as one page that needs no network.

use crate::document::{Appendix, Document, Table};
use crate::plot::{Figure, Label, Level};
use fdsense_support::text::printable;
use std::fmt::Write;

const STYLE: &str = include_str!("page.css");

/// Makes any text safe between tags and inside an attribute.
fn escape(text: &str) -> String {
    let replacements = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")];
    replacements.into_iter().fold(printable(text), |text, (from, to)| text.replace(from, to))
}

/// The same, with the field's symbols in italics and with their subscripts.
fn typeset(text: &str) -> String {
    let mut html = String::new();
    for span in Label::new(text).spans {
        let text = if span.italic { format!("<i>{}</i>", escape(&span.text)) } else { escape(&span.text) };
        html += &match span.level {
            Level::Base => text,
            Level::Subscript => format!("<sub>{text}</sub>"),
            Level::Superscript => format!("<sup>{text}</sup>"),
        };
    }
    html
}

fn table(table: &Table, class: &str) -> String {
    let row = |cells: &Vec<String>, tag: &str| {
        format!(
            "<tr>{}</tr>\n",
            cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect::<String>()
        )
    };
    let head = if table.header.is_empty() { String::new() } else { row(&table.header, "th") };
    let body: String = table.rows.iter().map(|cells| row(cells, "td")).collect();
    format!("<div class=\"scroll\"><table class=\"{class}\">\n{head}{body}</table></div>\n")
}

impl Document {
    /// For a place in another page, such as a notebook.
    pub fn html_fragment(&self, figures: &[Figure]) -> String {
        let mut html = format!("<div>\n<b>{}</b>\n{}", escape(&self.title), table(&self.facts, "facts"));
        html.extend(self.tables.iter().map(|numbers| table(numbers, "numbers")));
        writeln!(html, "<p>{}</p>", escape(&self.verdict)).ok();
        for warning in &self.warnings {
            writeln!(html, "<p><b>Warning:</b> {}</p>", escape(&warning.message)).ok();
        }
        for figure in figures {
            let frame = "display:inline-block;vertical-align:top;width:460px;max-width:100%;margin:6px";
            let svg = figure.svg().replacen("<svg ", "<svg style=\"width:100%;height:auto;background:white\" ", 1);
            let (title, caption) = (typeset(&figure.title), typeset(&figure.caption));
            writeln!(html, "<figure style=\"{frame}\"><b>{title}</b>{svg}<figcaption>{caption}</figcaption></figure>")
                .ok();
        }
        html + "</div>\n"
    }

    /// `command` is the one that reproduces it.
    pub fn html(&self, figures: &[Figure], command: &str) -> String {
        let title = escape(&self.title);
        let mut page = format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>fdsense: {title}</title>\n<style>\n{STYLE}</style>\n<h1>{title}</h1>\n<p class=\"verdict\">{}</p>\n",
            escape(&self.verdict)
        );
        page.extend(self.tables.iter().map(|numbers| table(numbers, "numbers")));
        page.extend(
            self.warnings
                .iter()
                .map(|warning| format!("<p class=\"warning\"><b>Warning:</b> {}</p>\n", escape(&warning.message))),
        );
        page.push_str("<div class=\"figures\">\n");
        for figure in figures {
            let title = typeset(&figure.title);
            let caption = typeset(&figure.caption);
            let svg = figure.svg().replacen(
                "xmlns=\"http://www.w3.org/2000/svg\"",
                &format!("role=\"img\" aria-label=\"{}\"", escape(&figure.title)),
                1,
            );
            writeln!(
                page,
                "<figure id=\"{}\"><h2>{title}</h2>\n{svg}<figcaption>{caption}</figcaption></figure>",
                escape(&figure.name)
            )
            .ok();
        }
        page.push_str("</div>\n");

        let mut facts = self.facts.clone();
        if let Some(seed) = &self.seed {
            facts.row([&"seed", seed]);
        }
        facts.row([&"version", &concat!("fdsense ", env!("CARGO_PKG_VERSION"))]);
        write!(page, "<h2>What was run</h2>\n<pre>{}</pre>\n{}", escape(command), table(&facts, "facts")).ok();
        for Appendix { heading, text } in &self.appendices {
            writeln!(page, "<h2>{}</h2>\n<pre>{}</pre>", escape(heading), escape(text)).ok();
        }
        page + "</html>\n"
    }
}
