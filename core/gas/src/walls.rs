//! The temperatures and heat fluxes that walls receive from other fields.

use tenon_sdk::prelude::*;

/// What a wall receives at one site.
#[derive(Clone, Copy)]
pub enum Thermal {
    Temperature(f64),
    /// Out of the gas.
    HeatFlux(f64),
}

struct Received<P> {
    place: P,
    positions: Vec<Point>,
    is_flux: bool,
    samples: Samples,
}

/// The inlets of a flow, each with a place in the solver's own terms.
pub struct WallInlets<P>(Vec<Received<P>>);

impl<P> Default for WallInlets<P> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<P> WallInlets<P> {
    /// Opens the next inlet, whose sites have these positions.
    pub fn open(&mut self, inlet: &Inlet, place: P, positions: Vec<Point>) {
        self.0.push(Received {
            place,
            positions,
            is_flux: inlet.quantity == "heat_flux",
            samples: Samples::default(),
        });
    }

    pub fn receive(&mut self, inlet: usize, samples: Samples) -> Result<()> {
        let inlet = &mut self.0[inlet];
        if let Some(index) = samples.values.iter().position(|&value| !inlet.is_flux && value <= 0.0) {
            return Err(Error::failure(format!(
                "the wall receives a temperature of {}",
                samples.values[index]
            ))
            .help("a gas needs absolute temperatures")
            .at(inlet.positions[index % inlet.positions.len()]));
        }
        inlet.samples = samples;
        Ok(())
    }

    /// The place of each inlet, and what it has last received.
    pub fn samples(&mut self) -> impl Iterator<Item = (&P, &mut Samples)> {
        self.0.iter_mut().map(|inlet| (&inlet.place, &mut inlet.samples))
    }

    /// Each place for which data have arrived, with the values of its sites at a time.
    pub fn at(&self, time: f64) -> impl Iterator<Item = (&P, Vec<Thermal>)> {
        self.0.iter().filter(|inlet| !inlet.samples.times.is_empty()).map(move |inlet| {
            // What leaves the sender enters the gas.
            let thermal = |value: f64| {
                if inlet.is_flux { Thermal::HeatFlux(-value) } else { Thermal::Temperature(value) }
            };
            (&inlet.place, inlet.samples.at(time).into_iter().map(thermal).collect())
        })
    }
}

impl<P: Send> Instance for WallInlets<P> {
    fn state(&mut self, state: &mut State) -> Result<()> {
        let mut inlets = self.0.iter_mut().enumerate();
        inlets.try_for_each(|(number, inlet)| state.nested(&number.to_string(), &mut inlet.samples))
    }
}
