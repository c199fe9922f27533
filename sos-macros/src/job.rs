//! One use of a macro, once the declarations that it refers to are known.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use sos_runtime::__private::judge;
use sos_syntax::parse::{Ast, Diagnostic, Header};

use crate::crates;
use crate::input::Input;
use crate::record::Record;

/// A macro whose references are known. They are `None` if one is at fault.
pub struct Job<'a, T> {
    pub input: &'a Input,
    pub ast: Ast,
    pub declared: T,
    pub errors: Vec<Diagnostic>,
    pub references: Option<Vec<Reference>>,
    /// Tells apart equal declarations.
    pub site: u64,
}

/// A declaration that a macro refers to.
pub struct Reference {
    pub path: TokenStream,
    pub record: Record,
    /// Whether it is one of `sos::`, which no Rust item stands for.
    pub is_ready_made: bool,
}

impl Reference {
    /// The Rust type of its signature.
    pub fn signature_type(&self) -> TokenStream {
        let (path, runtime) = (&self.path, crates::runtime());
        match self.is_ready_made {
            true => quote!(#runtime::DynSignature),
            false => quote!(<#path as #runtime::__private::Declared>::Signature),
        }
    }

    /// An expression for its signature.
    pub fn signature_value(&self) -> TokenStream {
        let (path, table, runtime) = (&self.path, self.record.signature_table(), crates::runtime());
        match self.is_ready_made {
            true => quote!(#runtime::__private::ready_signature(#table)),
            false => quote!(<#path as #runtime::__private::Declared>::signature()),
        }
    }

    /// An expression for a reference to the theory.
    pub fn theory_value(&self) -> TokenStream {
        let (path, runtime) = (&self.path, crates::runtime());
        if !self.is_ready_made {
            return quote!(::core::ops::Deref::deref(&#path));
        }
        let results = judge(&self.record.theory()).expect("the library keeps its promises");
        let (signature, results) = (self.signature_value(), Literal::byte_string(&results));
        let axioms = self.record.axiom_table();
        crates::lazy(
            &quote!(#runtime::Theory<#runtime::DynSignature>),
            &quote!(#runtime::__private::theory(#signature, #axioms, #results)),
        )
    }
}

/// The name of a declaration, with what stands before it.
pub struct Item {
    pub name: Ident,
    pub visibility: TokenStream,
    /// The unit struct, and the macro of the same name that hands out its record.
    pub definition: TokenStream,
}

impl<T> Job<'_, T> {
    pub fn item(
        &self,
        header: &Header,
        attributes: &TokenStream,
        what: &str,
        record: &Record,
    ) -> Item {
        let name = self.input.ident(header.name.span);
        let visibility = header.visibility.map(|span| self.input.stream(span)).unwrap_or_default();
        let is_documented = header.attributes.iter().any(|attribute| attribute.name == "doc");
        let summary = format!("The {what} `{name}`.");
        let summary = (!is_documented).then(|| quote!(#[doc = #summary]));
        let relay = format_ident!("__sos_{}_{:016x}", name, self.site);
        let is_public = visibility.to_string() == "pub";
        let export = is_public.then(|| quote!(#[macro_export]));
        let definition = quote! {
            #summary
            #attributes
            #[derive(
                ::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug,
                ::core::default::Default, ::core::cmp::PartialEq, ::core::cmp::Eq, ::core::hash::Hash
            )]
            #[allow(dead_code, non_camel_case_types, clippy::upper_case_acronyms)]
            #visibility struct #name;

            #export
            #[doc(hidden)]
            #[allow(non_local_definitions, unused_macros)]
            macro_rules! #relay {
                ([$($resume:tt)*] $($state:tt)*) => { $($resume)*! { $($state)* #record } };
            }

            #[doc(hidden)]
            #[allow(unused_imports, clippy::single_component_path_imports)]
            #visibility use #relay as #name;
        };
        Item { name, visibility, definition }
    }
}
