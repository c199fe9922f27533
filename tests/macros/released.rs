//! Programs that the first release accepted, beside what the macros have generated since.

use sos_macros::{signature, term, theory};

#[forbid(unreachable_pub, unused_qualifications, unnameable_types, clippy::nursery)]
mod strict {
    sos_macros::signature! { pub(super) Strict { type N, Int = i64; op z -> N; op s(N) -> N; } }
    sos_macros::signature! { Private { type N; op z -> N; } }
}

#[test]
fn a_crate_may_forbid_lints() {
    assert_eq!(term!(in strict::Strict { s(z) }).to_string(), "s(z)");
}

#[test]
fn a_derive_leaves_the_enums_to_the_program() {
    signature! { #[derive(PartialOrd, Ord, serde::Serialize)] Own { type N; op z, a -> N; } }
    impl PartialOrd for OwnTerm {
        fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
            self.to_string().partial_cmp(&other.to_string())
        }
    }
    impl serde::Serialize for OwnTerm {
        fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
            to.collect_str(self)
        }
    }
    assert!(Own <= Own && OwnTerm::A < OwnTerm::Z);
    assert_eq!(serde_json::to_string(&OwnTerm::Z).unwrap(), r#""z""#);
}

#[test]
fn a_carried_type_may_be_a_projection() {
    type Alias = <Vec<char> as IntoIterator>::Item;
    signature! { Items { type B = <Vec<bool> as IntoIterator>::Item, C = Alias; op f(B, C) -> B; } }
    assert_eq!(ItemsTerm::f(ItemsTerm::B(true), ItemsTerm::C('c')).to_string(), "f(true, 'c')");
}

/// `ui/lookalikes.rs` shows that the warnings are no errors even where they are denied.
#[test]
fn an_idle_attribute_is_ignored() {
    signature! { #[allow(deprecated)] Idle { type N; #[inline] op a, b -> N; } }
    theory! { #[allow(deprecated)] Step for Idle { #[inline] step: a => b; } }
    assert_eq!(Step.normalize(&IdleTerm::A).unwrap(), IdleTerm::B);
}
