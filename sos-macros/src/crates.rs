//! The paths of the two crates, under the names that the user's `Cargo.toml` gives them.

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

pub fn runtime() -> TokenStream {
    path("sos-runtime")
}

pub fn macros() -> TokenStream {
    path("sos-macros")
}

fn path(package: &str) -> TokenStream {
    let name = match crate_name(package) {
        Ok(FoundCrate::Name(name)) => name,
        // The crate's own tests, or a build without Cargo.
        Ok(FoundCrate::Itself) | Err(_) => package.replace('-', "_"),
    };
    let name = Ident::new_raw(&name, Span::call_site());
    quote!(::#name)
}

/// An expression for a `&'static` of type `ty`, whose `value` is made when it is first needed.
pub fn lazy(ty: &TokenStream, value: &TokenStream) -> TokenStream {
    let runtime = runtime();
    let lazy = quote!(#runtime::__private::Lazy);
    quote!({
        static __SOS_VALUE: #lazy<#ty> = #lazy::new(|| #value);
        #lazy::force(&__SOS_VALUE)
    })
}
