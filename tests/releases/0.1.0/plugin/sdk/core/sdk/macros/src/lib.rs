//! The attributes `#[parameters]` and `#[component]`, which `tenon-sdk` re-exports and documents.

use proc_macro::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Data, DeriveInput, Expr, Field, Path, Token, parse_macro_input, parse_quote};

#[proc_macro_attribute]
pub fn component(kind: TokenStream, item: TokenStream) -> TokenStream {
    let (kind, item) = (parse_macro_input!(kind as Path), parse_macro_input!(item as DeriveInput));
    let (method, name) = (&item.ident, item.ident.to_string());
    quote! {
        #[::tenon_sdk::parameters]
        #item

        impl ::tenon_sdk::Instance for #method {}

        impl ::tenon_sdk::Component for #method {
            type Kind = dyn #kind;
            const NAME: &str = #name;

            fn build(
                self,
                _: <Self::Kind as ::tenon_sdk::Kind>::Setup,
                _: &::tenon_sdk::Host,
            ) -> ::tenon_sdk::Result<::std::boxed::Box<Self::Kind>> {
                Ok(::std::boxed::Box::new(self))
            }
        }
    }
    .into()
}

#[proc_macro_attribute]
pub fn parameters(_: TokenStream, item: TokenStream) -> TokenStream {
    let mut item = parse_macro_input!(item as DeriveInput);
    let fields: Vec<&mut Field> = match &mut item.data {
        Data::Struct(data) => data.fields.iter_mut().collect(),
        Data::Enum(data) => data.variants.iter_mut().flat_map(|variant| &mut variant.fields).collect(),
        Data::Union(_) => Vec::new(),
    };
    let mut defaults = Vec::new();
    for (index, field) in fields.into_iter().enumerate() {
        let function = format_ident!("default_{index}_of_{}", item.ident.to_string().to_lowercase());
        match expand_key(field, &function.to_string()) {
            Ok(Some(value)) => {
                let kind = &field.ty;
                defaults.push(quote!(fn #function() -> #kind { #value }));
            }
            Ok(None) => {}
            Err(error) => return error.into_compile_error().into(),
        }
    }
    quote! {
        #[derive(Clone, Debug)]
        #[derive(::tenon_sdk::serde::Serialize, ::tenon_sdk::serde::Deserialize, ::tenon_sdk::schemars::JsonSchema)]
        #[serde(crate = "::tenon_sdk::serde", deny_unknown_fields)]
        #[schemars(crate = "::tenon_sdk::schemars")]
        #item
        #(#defaults)*
    }
    .into()
}

/// Turns a field's `#[key(...)]` into serde's and schemars' attributes. Returns its default value.
fn expand_key(field: &mut Field, default_function: &str) -> syn::Result<Option<impl ToTokens + use<>>> {
    let keys: Vec<_> = field.attrs.extract_if(.., |attribute| attribute.path().is_ident("key")).collect();
    let mut default = None;
    for key in keys {
        key.parse_nested_meta(|option| {
            let keyword = match option.path.require_ident()?.to_string().as_str() {
                "default" if !option.input.peek(Token![=]) => {
                    field.attrs.push(parse_quote!(#[serde(default)]));
                    return Ok(());
                }
                "default" => {
                    default = Some(option.value()?.parse::<Expr>()?);
                    field.attrs.push(parse_quote!(#[serde(default = #default_function)]));
                    return Ok(());
                }
                "unit" => "unit",
                "above" => "exclusiveMinimum",
                "below" => "exclusiveMaximum",
                "least" => "minimum",
                "most" => "maximum",
                "fewest" => "minItems",
                "longest" => "maxItems",
                _ => {
                    return Err(
                        option.error("expected default, unit, above, below, least, most, fewest or longest")
                    );
                }
            };
            let value: Expr = option.value()?.parse()?;
            field.attrs.push(parse_quote!(#[schemars(extend(#keyword = #value))]));
            Ok(())
        })?;
    }
    Ok(default)
}
