//! One binding, as text.

use std::fmt;

/// `meta[params] := body`, as text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrintedBinding {
    pub(super) meta: String,
    pub(super) params: Vec<String>,
    pub(super) body: String,
}

impl PrintedBinding {
    /// The name of the metavariable.
    pub fn meta(&self) -> &str {
        &self.meta
    }

    /// The names of its parameters.
    pub fn params(&self) -> &[String] {
        &self.params
    }

    /// Its value.
    pub fn body(&self) -> &str {
        &self.body
    }
}

impl fmt::Display for PrintedBinding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.meta)?;
        if !self.params.is_empty() {
            write!(f, "[{}]", self.params.join(", "))?;
        }
        f.write_str(" := ")?;
        f.write_str(&self.body)
    }
}
