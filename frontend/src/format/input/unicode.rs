//! Turns UTF-16 and UTF-32 into UTF-8, and drops a byte-order mark.

use std::io::{self, Cursor, Read};

use super::compression::{Source, peek};

/// Recognises the encoding by its byte-order mark or, if the source `is_text` and so starts in
/// ASCII, by where the zero bytes stand. Anything else passes unchanged.
pub(super) fn to_utf8(source: Source, is_text: bool) -> io::Result<Source> {
    let (head, mut source) = peek(source, 4)?;
    let (mark_bytes, unit_bytes, big_endian) = match head[..] {
        [0xef, 0xbb, 0xbf, ..] => (3, 1, false),
        [0xff, 0xfe, 0, 0] => (4, 4, false),
        [0, 0, 0xfe, 0xff] => (4, 4, true),
        [0xff, 0xfe, ..] => (2, 2, false),
        [0xfe, 0xff, ..] => (2, 2, true),
        _ if !is_text => return Ok(source),
        [1..0x80, 0, 0, 0] => (0, 4, false),
        [0, 0, 0, 1..0x80] => (0, 4, true),
        [1..0x80, 0, 1..0x80, 0] => (0, 2, false),
        [0, 1..0x80, 0, 1..0x80] => (0, 2, true),
        _ => return Ok(source),
    };
    source.read_exact(&mut [0; 4][..mark_bytes])?;
    if unit_bytes == 1 {
        return Ok(source);
    }
    Ok(Box::new(Wide { source, unit_bytes, big_endian, raw: Vec::new(), text: Cursor::default() }))
}

/// UTF-16 or UTF-32, read as UTF-8.
struct Wide {
    source: Source,
    unit_bytes: usize,
    big_endian: bool,
    /// Bytes that do not yet make a whole character.
    raw: Vec<u8>,
    /// Decoded text that has not been handed out.
    text: Cursor<String>,
}

impl Wide {
    fn unit_at(&self, offset: usize) -> Option<u32> {
        let bytes = self.raw.get(offset..offset + self.unit_bytes)?.iter();
        let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        Some(if self.big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) })
    }

    /// Decodes the whole characters of `raw`. A bad one becomes U+FFFD, which is harmless in a
    /// comment and which every reader refuses elsewhere.
    fn decode(&mut self) {
        let mut text = String::with_capacity(self.raw.len());
        let mut offset = 0;
        while let Some(mut code) = self.unit_at(offset) {
            if self.unit_bytes == 2 && (0xd800..0xdc00).contains(&code) {
                let Some(low) = self.unit_at(offset + 2) else { break };
                if (0xdc00..0xe000).contains(&low) {
                    code = 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00);
                    offset += 2;
                }
            }
            offset += self.unit_bytes;
            text.push(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER));
        }
        self.raw.drain(..offset);
        self.text = Cursor::new(text);
    }
}

impl Read for Wide {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.text.position() == self.text.get_ref().len() as u64 {
            let mut chunk = [0; 8192];
            match self.source.read(&mut chunk)? {
                0 if self.raw.is_empty() => return Ok(0),
                0 => {
                    let bits = 8 * self.unit_bytes;
                    let cause = format!("the UTF-{bits} text breaks off inside a character");
                    return Err(io::Error::other(cause));
                }
                count => self.raw.extend_from_slice(&chunk[..count]),
            }
            self.decode();
        }
        self.text.read(out)
    }
}
