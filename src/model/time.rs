//! Playing times.

use std::fmt;
use std::str::FromStr;

use super::Invalid;

/// A playing time of under 100 hours, which is all that CWR can state. It reads as `3:25`, `1:02:03` or seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Duration(u32);

impl Duration {
    pub fn from_seconds(seconds: u32) -> Option<Self> {
        (seconds < 100 * 3600).then_some(Self(seconds))
    }

    pub fn seconds(self) -> u32 {
        self.0
    }

    /// Hours, minutes and seconds.
    pub fn parts(self) -> (u32, u32, u32) {
        (self.0 / 3600, self.0 / 60 % 60, self.0 % 60)
    }
}

impl FromStr for Duration {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let parts: Option<Vec<u32>> = text.trim().split(':').map(|part| part.parse().ok()).collect();
        let seconds = match parts.as_deref() {
            Some(&[seconds]) => Some(seconds),
            Some(&[minutes @ ..6000, seconds @ ..60]) => Some(minutes * 60 + seconds),
            Some(&[hours @ ..100, minutes @ ..60, seconds @ ..60]) => Some(hours * 3600 + minutes * 60 + seconds),
            _ => None,
        };
        seconds.and_then(Self::from_seconds).ok_or_else(|| {
            Invalid(format!("'{}' is not a duration: write minutes and seconds as 3:25, or 1:02:03", text.trim()))
        })
    }
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parts() {
            (0, minutes, seconds) => write!(f, "{minutes}:{seconds:02}"),
            (hours, minutes, seconds) => write!(f, "{hours}:{minutes:02}:{seconds:02}"),
        }
    }
}

serde_as_text!(Duration);
