//! A run on several ranks.
//!
//! The first rank leads: it reads the case, and has the coupler, the mappers, the results and every field that
//! is not split. Of one that is, it keeps the outline (`split`), and gives `order`s to the `team`. Each rank,
//! the first too, carries them out as a `member` with the share that it was `cut`.

mod cut;
mod kit;
mod link;
mod member;
mod order;
mod picture;
mod pieces;
mod split;
mod team;

pub use link::Channel;
pub use order::Search;
pub use pieces::{Extent, Holding, Piece};
pub use split::Split;
pub use team::Team;
