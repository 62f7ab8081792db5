//! Cuts a stream of JSON into tokens.
//!
//! `serde_json` cannot pause inside an array, and refuses the `NaN` and `Infinity` that Python
//! writes.

use std::ops::Range;

use anyhow::{Result, bail, ensure};

use crate::input::encoding::shown;
use crate::input::window::{MAX_ROW_BYTES, Window};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// One of `[]{}:,`.
    Sign(u8),
    String,
    /// A number, `true`, `false` or `null`.
    Literal,
    End,
}

pub struct Tokens {
    pub window: Window,
    /// Of the last token, counted from 1.
    pub line: u64,
    /// The last token is still at the start of the window, with its quotes.
    length: usize,
    /// The last token, if it is to be given once more.
    held: Option<Token>,
    /// The last token's text, if it is a string with escapes.
    unescaped: Option<String>,
    text: Range<usize>,
}

impl Tokens {
    pub fn new(window: Window) -> Self {
        Self {
            window,
            line: 1,
            length: 0,
            held: None,
            unescaped: None,
            text: 0..0,
        }
    }

    /// The text of the last string or literal.
    pub fn text(&self) -> &[u8] {
        match &self.unescaped {
            Some(text) => text.as_bytes(),
            None => &self.window.unread()[self.text.clone()],
        }
    }

    pub fn peek(&mut self) -> Result<Token> {
        let token = self.take()?;
        self.held = Some(token);
        Ok(token)
    }

    pub fn take(&mut self) -> Result<Token> {
        if let Some(token) = self.held.take() {
            return Ok(token);
        }
        self.window.advance(std::mem::take(&mut self.length));
        self.unescaped = None;
        loop {
            let text = self.window.unread();
            let blanks = text
                .iter()
                .take_while(|byte| byte.is_ascii_whitespace())
                .count();
            self.line += text[..blanks].iter().filter(|&&byte| byte == b'\n').count() as u64;
            self.window.advance(blanks);
            if let Some(token) = self.cut()? {
                return Ok(token);
            }
            let is_short = self.window.unread().len() <= MAX_ROW_BYTES;
            ensure!(
                is_short,
                "it has a value longer than the limit of {} MiB",
                MAX_ROW_BYTES >> 20
            );
            self.window.refill()?;
        }
    }

    /// The error for the last token, which is not what was `expected`.
    pub fn unexpected(&self, expected: &str) -> anyhow::Error {
        match &self.window.unread()[..self.length] {
            [] => anyhow::anyhow!("its JSON is cut short"),
            found => anyhow::anyhow!("its JSON has {} where {expected} is expected", shown(found)),
        }
    }

    /// The token at the start of the window, unless it may go on beyond it.
    fn cut(&mut self) -> Result<Option<Token>> {
        let text = self.window.unread();
        let is_all = self.window.is_all();
        let is_sign = |byte: &u8| matches!(byte, b'[' | b']' | b'{' | b'}' | b':' | b',');
        let token;
        (token, self.length, self.text) = match text {
            [] if is_all => (Token::End, 0, 0..0),
            [] => return Ok(None),
            [sign, ..] if is_sign(sign) => (Token::Sign(*sign), 1, 0..0),
            [b'"', ..] => {
                let Some((close, has_escapes)) = closing_quote(text) else {
                    ensure!(!is_all, "its JSON is cut short inside a string");
                    return Ok(None);
                };
                if has_escapes {
                    // Such a string is no value, and only names a column if it is sound.
                    self.unescaped = serde_json::from_slice(&text[..=close]).ok();
                }
                (Token::String, close + 1, 1..close)
            }
            _ => {
                let end = text
                    .iter()
                    .position(|byte| is_sign(byte) || byte.is_ascii_whitespace());
                let Some(end) = end.or(is_all.then_some(text.len())) else {
                    return Ok(None);
                };
                if !is_literal(&text[..end]) {
                    bail!(
                        "it is not valid JSON at {}; if it is a table, pass --input-format text",
                        shown(&text[..end])
                    );
                }
                (Token::Literal, end, 0..end)
            }
        };
        Ok(Some(token))
    }
}

pub fn is_literal(word: &[u8]) -> bool {
    match word {
        b"true" | b"false" | b"null" | b"NaN" | b"Infinity" | b"-Infinity" => true,
        [b'0'..=b'9' | b'-', ..] => word
            .iter()
            .all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E')),
        _ => false,
    }
}

/// Where the string that `text` starts with closes, and whether it has escapes.
fn closing_quote(text: &[u8]) -> Option<(usize, bool)> {
    let mut at = 1;
    let mut has_escapes = false;
    loop {
        at += text
            .get(at..)?
            .iter()
            .position(|&byte| byte == b'"' || byte == b'\\')?;
        if text[at] == b'"' {
            return Some((at, has_escapes));
        }
        (at, has_escapes) = (at + 2, true);
    }
}
