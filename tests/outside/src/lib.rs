mod broken;
mod curious;
mod faulty;
mod halfway;
mod mass;
mod morley;
mod refining;
mod resumed;
mod sockets;
mod twice;
mod versioned;

use broken::{
    accelerator::Acceleration, coupler::Scheme, element::Element, linear_solver::Algebra, mapper::Mapping,
    material::Substance, mover::Motion, solver::Decay,
};

tenon_sdk::export!(
    curious::Curious,
    faulty::Faulty,
    halfway::Halfway,
    mass::Mass,
    morley::Quadratic,
    refining::Refining,
    resumed::Resumed,
    sockets::Sockets,
    twice::Twice,
    versioned::Versioned,
    Acceleration<0>,
    Acceleration<1>,
    Acceleration<2>,
    Scheme<0>,
    Scheme<1>,
    Scheme<2>,
    Element<0>,
    Element<1>,
    Element<2>,
    Element<3>,
    Element<4>,
    Element<5>,
    Element<6>,
    Element<7>,
    Element<8>,
    Algebra<0>,
    Algebra<1>,
    Algebra<2>,
    Mapping<0>,
    Mapping<1>,
    Mapping<2>,
    Mapping<3>,
    Mapping<4>,
    Substance<0>,
    Substance<1>,
    Substance<2>,
    Substance<3>,
    Motion<0>,
    Motion<1>,
    Motion<2>,
    Motion<3>,
    Motion<4>,
    Decay<0>,
    Decay<1>,
    Decay<2>,
    Decay<3>,
    Decay<4>,
    Decay<5>,
);
