mod accelerator;
mod coupler;
mod element;
mod linear_solver;
mod mapper;
mod material;
mod mover;
mod solver;
mod sockets;

tenon_sdk::export!(
    accelerator::FrozenAccelerator,
    coupler::FrozenCoupler,
    element::FrozenElement,
    linear_solver::FrozenLinearSolver,
    mapper::FrozenMapper,
    material::FrozenMaterial,
    mover::FrozenMover,
    solver::FrozenSolver,
    sockets::Sockets,
);
