mod faulty;
mod mass;
mod morley;
mod twice;

tenon_sdk::export!(faulty::Faulty, mass::Mass, morley::Quadratic, twice::Twice);
