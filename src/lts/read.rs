//! Aldebaran files, read as a stream: a large one is several times the size of the system in it.

use std::io::{self, BufRead};

use rustc_hash::FxHashMap;

use super::{Builder, LabelId, Lts, StateId, TAU};
use crate::diagnostic::{Error, Place};
use crate::syntax::sorted_actions;
use crate::text::{counted, decode};
use crate::value::Name;

const MAX_STATES: u64 = 30_000_000;
const MAX_TRANSITIONS: u64 = 100_000_000;
const MAX_LINE: usize = 1 << 20;

/// What is wrong with a line, and at which byte.
type Flaw = (usize, String);

struct Line<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Line<'_> {
    #[inline]
    fn blanks(&mut self) {
        loop {
            self.at += match &self.bytes[self.at..] {
                [b'!'..=b'~', ..] => return,
                [b' ' | b'\t' | 0xa0, ..] => 1,
                [0xc2, 0xa0, ..] => 2,
                _ => return,
            };
        }
    }

    #[cold]
    fn expected(&self, what: &str) -> Flaw {
        (self.at, format!("expected {what}"))
    }

    #[inline]
    fn sign(&mut self, sign: u8) -> Result<(), Flaw> {
        self.blanks();
        if self.bytes.get(self.at) != Some(&sign) {
            return Err(self.expected(&format!("`{}`", sign as char)));
        }
        self.at += 1;
        Ok(())
    }

    /// A number below `limit`; `beyond` says what that limit is.
    #[inline]
    fn number(&mut self, limit: u64, beyond: impl Fn(&str) -> String) -> Result<u64, Flaw> {
        self.blanks();
        let (start, mut value): (usize, u64) = (self.at, 0);
        while let Some(digit @ b'0'..=b'9') = self.bytes.get(self.at) {
            value = (value * 10 + u64::from(digit - b'0')).min(limit);
            self.at += 1;
        }
        match value < limit {
            _ if self.at == start => Err(self.expected("a number")),
            true => Ok(value),
            false => Err((start, beyond(&String::from_utf8_lossy(&self.bytes[start..self.at.min(start + 30)])))),
        }
    }

    /// A distribution, as in `1 1/2 2`, stands where one state should.
    fn not_probabilistic(&mut self) -> Result<(), Flaw> {
        self.blanks();
        let distribution =
            self.bytes.get(self.at).is_some_and(u8::is_ascii_digit) && self.bytes[self.at..].contains(&b'/');
        if distribution {
            Err((self.at, "this is a probabilistic transition system, which is not supported".to_owned()))
        } else {
            Ok(())
        }
    }

    #[inline]
    fn end(&mut self) -> Result<(), Flaw> {
        self.sign(b')').or_else(|flaw| self.not_probabilistic().and(Err(flaw)))?;
        self.blanks();
        if self.at == self.bytes.len() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }
}

struct Body {
    builder: Builder,
    initial: StateId,
    states: u64,
    transitions: u64,
    seen: u64,
    /// By their bytes in the file, quotes included.
    labels: FxHashMap<Box<[u8]>, LabelId>,
}

impl Body {
    fn header(line: &mut Line<'_>, silent: &str, size: u64) -> Result<Body, Flaw> {
        if !line.bytes[line.at..].get(..3).is_some_and(|word| word.eq_ignore_ascii_case(b"des")) {
            return Err(line.expected("the header `des (initial, transitions, states)`"));
        }
        line.at += 3;
        line.sign(b'(')?;
        let at = line.at;
        let initial = line.number(MAX_STATES, |_| "the initial state is not among the states".to_owned())?;
        line.not_probabilistic()?;
        line.sign(b',')?;
        let transitions =
            line.number(MAX_TRANSITIONS + 1, |_| format!("the limit is {MAX_TRANSITIONS} transitions"))?;
        line.sign(b',')?;
        let states = line.number(MAX_STATES + 1, |_| format!("the limit is {MAX_STATES} states"))?;
        line.end()?;
        if initial >= states {
            return Err((
                at,
                format!("the initial state is {initial}, but the header declares {}", counted(states, "state")),
            ));
        }
        // The header alone must not be able to claim much memory: no transition is shorter than `(0,a,0)`.
        let builder = Builder::new(&[silent.into()], states as usize, transitions.min(size / 8) as usize);
        Ok(Body { builder, initial: initial as StateId, states, transitions, seen: 0, labels: FxHashMap::default() })
    }

    #[inline]
    fn transition(&mut self, line: &mut Line<'_>) -> Result<(), Flaw> {
        let states = self.states;
        let beyond = |state: &str| {
            format!("there is no state {state}: the header declares {}, numbered from 0", counted(states, "state"))
        };
        if self.seen == self.transitions {
            return Err((
                line.at,
                format!("the header declares {}, but there are more", counted(self.transitions, "transition")),
            ));
        }
        line.sign(b'(')?;
        let source = line.number(states, beyond)?;
        line.sign(b',')?;
        // A label may hold commas and quotes, so it ends at the last comma.
        let start = line.at;
        let length = line.bytes[start..]
            .iter()
            .rposition(|byte| *byte == b',')
            .ok_or_else(|| line.expected("a label, a comma and a state"))?;
        let written = &line.bytes[start..start + length];
        let label = match self.labels.get(written) {
            Some(label) => *label,
            None => self
                .new_label(written)
                .ok_or_else(|| line.expected("a label, with a quote at both ends or at neither"))?,
        };
        line.at = start + length + 1;
        let target = line.number(states, beyond)?;
        line.end()?;
        self.builder.add(source as StateId, label, target as StateId);
        self.seen += 1;
        Ok(())
    }

    fn new_label(&mut self, written: &[u8]) -> Option<LabelId> {
        let text = decode(written).ok()?;
        let label = match text.trim().strip_prefix('"') {
            Some(quoted) => quoted.strip_suffix('"')?,
            None if text.trim().is_empty() || text.trim().ends_with('"') => return None,
            None => text.trim(),
        };
        let label = self.builder.label(&sorted_actions(label));
        self.labels.insert(written.into(), label);
        Some(label)
    }
}

/// Calls `each` with every line and its number. Any of the three kinds of line ending will do.
fn lines(
    input: &mut dyn BufRead,
    file: &str,
    mut each: impl FnMut(&[u8], usize) -> Result<(), Error>,
) -> Result<(), Error> {
    let (mut carried, mut number, mut after_return): (Vec<u8>, usize, bool) = (Vec::new(), 1, false);
    loop {
        let chunk = input.fill_buf().map_err(|error: io::Error| Error::new(format!("cannot read {file}: {error}")))?;
        if chunk.is_empty() {
            return each(&carried, number);
        }
        let mut start: usize = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', chunk) {
            if !carried.is_empty() {
                carried.extend(&chunk[..end]);
                each(&std::mem::take(&mut carried), number)?;
            } else if after_return && end == start && chunk[end] == b'\n' {
                number -= 1;
            } else {
                each(&chunk[start..end], number)?;
            }
            (start, number, after_return) = (end + 1, number + 1, chunk[end] == b'\r');
        }
        carried.extend(&chunk[start..]);
        if carried.len() > MAX_LINE {
            return Err(Error::new(format!("{file}:{number}: this line is longer than {MAX_LINE} bytes")));
        }
        let length = chunk.len();
        input.consume(length);
    }
}

impl Lts {
    /// The silent label is `silent` if that is given, else `tau`, else `i`. `size` is the input's length, if known.
    pub fn read(file: &str, input: &mut dyn BufRead, size: u64, silent: Option<&str>) -> Result<Lts, Error> {
        let mut body: Option<Body> = None;
        let mut header: Option<Place> = None;
        lines(input, file, |bytes, number| {
            let bytes = if number == 1 { bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes) } else { bytes };
            let mut line = Line { bytes, at: 0 };
            line.blanks();
            let place = |at: usize| {
                let (text, column) = (String::from_utf8_lossy(bytes), String::from_utf8_lossy(&bytes[..at]).len());
                Place::new(file, &text, column, column).on_line(number)
            };
            let read = match &mut body {
                _ if matches!(bytes[line.at..], [] | [0x1a]) => Ok(()),
                Some(body) => body.transition(&mut line),
                None => Body::header(&mut line, &sorted_actions(silent.unwrap_or("tau")), size)
                    .map(|new| (body, header) = (Some(new), Some(place(0)))),
            };
            read.map_err(|(at, message)| Error::at(place(at), message, None))
        })?;
        let (Some(body), Some(header)) = (body, header) else { return Err(Error::new(format!("{file} is empty"))) };
        if body.seen < body.transitions {
            let message = format!(
                "the header declares {}, but the file has {}",
                counted(body.transitions, "transition"),
                body.seen
            );
            return Err(Error::at(header, message, Some("the file may have been cut short")));
        }
        let has_tau = body.labels.values().any(|label| *label == TAU);
        let lts = body.builder.finish(body.states as usize, body.initial);
        Ok(if silent.is_none() && !has_tau { lts.hiding("i") } else { lts })
    }

    /// What other tools would read differently in this system's file.
    pub fn caveat(&self) -> Option<String> {
        let label: String = self.labels.iter().find(|label| label.contains('"'))?.chars().take(60).collect();
        Some(format!("the label `{label}` holds a quote; it is read whole here, but mCRL2 ends a label there"))
    }

    /// The system with a visible label made the silent one, where there was none.
    fn hiding(mut self, label: &str) -> Lts {
        let Some(hidden) = self.labels.iter().position(|own| **own == *label) else { return self };
        self.labels.remove(hidden);
        self.labels[0] = Name::from("tau");
        self.transitions
            .relabel(|own| if own as usize == hidden { TAU } else { own - LabelId::from(own as usize > hidden) });
        self
    }
}
