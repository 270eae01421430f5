//! The cells of a line of text.

/// What separates a line's cells. Quotes and brackets hold a cell together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Delimiter {
    Mark(char),
    Blanks,
}

/// In the order in which they win a tie.
pub(super) const DELIMITERS: [Delimiter; 6] = [
    Delimiter::Mark(','),
    Delimiter::Mark('\t'),
    Delimiter::Mark(';'),
    Delimiter::Mark('|'),
    Delimiter::Blanks,
    // The whole line is one cell.
    Delimiter::Mark('\n'),
];

impl Delimiter {
    /// The cells, without their quotes, and without empty ones at the end.
    pub fn split(self, line: &str) -> impl Iterator<Item = &str> {
        let parts = move |letter: char| self == Self::Mark(letter) || self == Self::Blanks && letter.is_whitespace();
        let mut is_quoted = false;
        let mut is_bracketed = false;
        let cells =
            line.trim_end_matches(move |letter: char| parts(letter) || letter.is_whitespace()).split(move |letter| {
                match letter {
                    '"' => is_quoted = !is_quoted,
                    '(' | ')' => is_bracketed = letter == '(',
                    _ => {}
                }
                parts(letter) && !is_quoted && !is_bracketed
            });
        cells
            .map(|cell| cell.trim().trim_matches('"').trim())
            .filter(move |cell| self != Self::Blanks || !cell.is_empty())
    }

    pub fn parse(self, line: &str, row: &mut Vec<Cell>) {
        row.clear();
        row.extend(self.split(line).map(Cell::parse));
    }
}

/// Whether its comma could be a thousands separator, as in 1,098.
pub(super) fn may_group_thousands(cell: &str) -> bool {
    let Some((first, rest)) = cell.trim_start_matches('-').split_once(',') else { return false };
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    (1..=3).contains(&first.len()) && !first.starts_with('0') && rest.len() == 3 && is_digits(first) && is_digits(rest)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cell {
    Real(f64),
    Complex(f64, f64),
    Text,
}

impl Cell {
    pub fn parse(text: &str) -> Self {
        match text.parse() {
            Ok(value) => Self::Real(value),
            Err(_) => Self::parse_unusual(text).unwrap_or(Self::Text),
        }
    }

    /// With a decimal comma or a typographic minus; or `a+bi`, `(a+bj)` or `(a,b)`.
    fn parse_unusual(text: &str) -> Option<Self> {
        let text = text.replace(['\u{2212}', '\u{2013}'], "-");
        let real = |text: &str| text.trim().replace(',', ".").parse::<f64>().ok();
        let bracketed = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
        let inside = bracketed.unwrap_or(&text).trim();
        let Some(sum) = inside.strip_suffix(['i', 'j', 'I', 'J']) else {
            return match bracketed.and_then(|pair| pair.split_once(',')) {
                Some((i, q)) => Some(Self::Complex(real(i)?, real(q)?)),
                // Brackets alone may mean a negative number.
                None => real(&text).map(Self::Real),
            };
        };
        // Older NumPy writes `a+-bj`.
        let sum = sum.replace("+-", "-").replace("+ ", "+").replace("- ", "-");
        let is_sign =
            |&(at, letter): &(usize, char)| at > 0 && matches!(letter, '+' | '-') && !sum[..at].ends_with(['e', 'E']);
        match sum.char_indices().rfind(is_sign) {
            Some((at, _)) => Some(Self::Complex(real(&sum[..at])?, real(&sum[at..])?)),
            None => Some(Self::Complex(0.0, real(&sum)?)),
        }
    }

    pub fn is_complex(self) -> bool {
        matches!(self, Self::Complex(..))
    }

    /// The real part and the imaginary one.
    pub fn parts(self) -> [f64; 2] {
        match self {
            Self::Real(value) => [value, 0.0],
            Self::Complex(real, imaginary) => [real, imaginary],
            Self::Text => [f64::NAN; 2],
        }
    }
}
