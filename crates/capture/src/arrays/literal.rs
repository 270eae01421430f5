//! The Python literal that heads a `.npy` file.

const DEEPEST: usize = 8;

#[derive(Debug)]
pub(super) enum Literal {
    Text(String),
    /// A number, `True` or `False`.
    Word(String),
    /// A list, a tuple, or a dictionary's keys and values in turn.
    Items(Vec<Literal>),
}

impl Literal {
    pub fn parse(mut text: &str) -> Option<Self> {
        next(&mut text, 0)
    }

    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Word(text) => Some(text),
            Self::Items(_) => None,
        }
    }

    pub fn items(&self) -> Option<&[Self]> {
        if let Self::Items(items) = self { Some(items) } else { None }
    }

    /// The value for `key` in a dictionary.
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.items()?.as_chunks().0.iter().find(|[name, _]| name.text() == Some(key)).map(|[_, value]| value)
    }
}

fn next(text: &mut &str, depth: usize) -> Option<Literal> {
    let first = text.chars().next()?;
    let rest = &text[first.len_utf8()..];
    match first {
        '\'' | '"' => {
            let (inside, after) = rest.split_once(first)?;
            *text = after;
            Some(Literal::Text(inside.to_owned()))
        }
        '(' | '[' | '{' if depth < DEEPEST => {
            *text = rest;
            let mut items = Vec::new();
            loop {
                *text = text.trim_start_matches([' ', '\n', ',', ':']);
                if let Some(after) = text.strip_prefix([')', ']', '}']) {
                    *text = after;
                    return Some(Literal::Items(items));
                }
                items.push(next(text, depth + 1)?);
            }
        }
        _ => {
            let (word, after) = text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric())?);
            *text = after;
            (!word.is_empty()).then(|| Literal::Word(word.to_owned()))
        }
    }
}
