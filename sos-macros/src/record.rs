//! What a declaration tells the macros that refer to it.
//!
//! A procedural macro keeps no state, so each declaration carries its checked data, in the very
//! tables that the program reads. They hold all that it inherits.

use std::sync::Arc;

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};
use sos_kernel::{SignatureData, TheoryData};
use sos_runtime::__private as tables;
use syn::parse::{Parse, ParseStream};

/// The default is the record of a declaration that has reported an error.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// Its own table, or that of the theory's signature.
    signature: Option<Literal>,
    axioms: Option<Literal>,
}

impl Record {
    pub fn of_signature(signature: &SignatureData) -> Record {
        Record { signature: Some(Literal::byte_string(&tables::write(signature))), axioms: None }
    }

    /// The record of `theory`, which is for this record's signature.
    pub fn with_theory(&self, theory: &TheoryData) -> Record {
        Record { axioms: Some(Literal::byte_string(&tables::axiom_table(theory))), ..self.clone() }
    }

    pub fn has_failed(&self) -> bool {
        self.signature.is_none()
    }

    pub fn is_theory(&self) -> bool {
        self.axioms.is_some()
    }

    pub fn signature_table(&self) -> &Literal {
        self.signature.as_ref().expect("the declaration has not failed")
    }

    pub fn axiom_table(&self) -> &Literal {
        self.axioms.as_ref().expect("the declaration is a theory")
    }

    pub fn signature(&self) -> Arc<SignatureData> {
        tables::read(&bytes(self.signature_table()))
    }

    pub fn theory(&self) -> Arc<TheoryData> {
        tables::read_for(&self.signature(), &bytes(self.axiom_table()))
    }
}

fn bytes(table: &Literal) -> Vec<u8> {
    let syn::Lit::ByteStr(bytes) = syn::Lit::new(table.clone()) else {
        unreachable!("a table is a byte string")
    };
    bytes.value()
}

impl ToTokens for Record {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Record { signature, axioms } = self;
        tokens.extend(quote!([#signature #axioms]));
    }
}

/// It leaves the tables unread, as most macros need only that of the signature.
impl Parse for Record {
    fn parse(input: ParseStream<'_>) -> syn::Result<Record> {
        let tables;
        syn::bracketed!(tables in input);
        let next = || (!tables.is_empty()).then(|| tables.parse::<Literal>()).transpose();
        Ok(Record { signature: next()?, axioms: next()? })
    }
}
