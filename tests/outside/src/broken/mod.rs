//! For each check of `tenon plugin test`, a component with the mistake that it is there to catch.
//! Most wrap a bundled component, and spoil what it gives.

/// One struct for all mistakes of a kind, which is a component of its own for each name.
macro_rules! broken {
    ($name:ident, $kind:ident, $setup:ty, $names:expr, $build:expr $(, $declare:expr)?) => {
        const NAMES: &[&str] = &$names;

        /// Broken on purpose.
        #[parameters]
        pub struct $name<const MISTAKE: usize> {}

        impl<const MISTAKE: usize> Component for $name<MISTAKE> {
            type Kind = dyn $kind;
            const NAME: &str = NAMES[MISTAKE];

            $(fn declare() -> Declaration { $declare })?

            fn build(self, setup: $setup, host: &Host) -> Result<Box<dyn $kind>> {
                Ok(Box::new($build(Self::NAME, setup, host)?))
            }
        }
    };
}

pub mod accelerator;
pub mod coupler;
pub mod element;
pub mod linear_solver;
pub mod mapper;
pub mod material;
pub mod mover;
pub mod solver;
