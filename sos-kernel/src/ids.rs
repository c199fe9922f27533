//! Places in tables, with one type for each table.

/// Declares a type for the places of one table.
#[macro_export]
macro_rules! id {
    ($($(#[$attribute:meta])* $visibility:vis struct $name:ident;)+) => {$(
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        $visibility struct $name(pub u32);

        #[allow(dead_code)]
        impl $name {
            /// The id of the entry at `index`. No table has 2^32 entries.
            #[inline(always)]
            pub const fn new(index: usize) -> Self {
                $name(index as u32)
            }

            /// Its place in its table.
            #[inline(always)]
            pub const fn index(self) -> usize {
                self.0 as usize
            }

            /// Every id in order, to zip with a table.
            #[inline]
            pub fn all() -> impl Iterator<Item = Self> + Clone {
                (0..).map($name)
            }

            /// The ids of a table with `count` entries.
            #[inline]
            pub fn below(count: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                (0..count as u32).map($name)
            }
        }
    )+};
}

id! {
    /// An operator of a signature.
    pub struct OpId;
    /// A type constructor of a signature.
    pub struct SortId;
    /// An axiom of a theory.
    pub struct AxiomId;
    /// A metavariable or a type variable of a problem, an axiom or a solver, or a generic of an operator.
    pub struct MetaId;
    /// A literal of one arena.
    pub struct LiteralId;
    /// A term or a type in one [`Terms`](crate::Terms) arena. A node's id is greater than its children's.
    pub struct TermId;
}
