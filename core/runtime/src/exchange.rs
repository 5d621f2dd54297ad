//! One quantity's way from a field, through a mapper, to another field.

use crate::field::Field;
use tenon_case::{Exchange, Key};
use tenon_sdk::mesh::Part;
use tenon_sdk::prelude::*;

pub struct Channel {
    /// The positions of the two fields.
    pub from: usize,
    pub to: usize,
    key: Key,
    quantity: Quantity,
    sources: Vec<Site>,
    mapper: Box<dyn Mapper>,
    /// The number of values in one sample.
    length: usize,
    inlet: usize,
    drives_mesh: bool,
}

impl Channel {
    /// Connects two fields, as the receiver's next `inlet` for its solver or for its mesh.
    pub fn new(
        exchange: &Exchange,
        fields: &mut [Field],
        [from, to]: [usize; 2],
        inlet: usize,
        host: &Host,
    ) -> Result<Self> {
        let astray = || {
            Error::failure("a plugin asked for values outside the exchange's place")
                .help("this is a bug in that plugin")
        };
        let mut wanted = if exchange.drives_mesh {
            let (_, sites) = fields[to].mesh.node_sites(&exchange.to.place);
            Quadrature { weights: vec![0.0; sites.len()], sites }
        } else {
            let blame_place = |mut error: Error| {
                (error.key, error.rooted) = (vec!["to".into()], false);
                error
            };
            let inlet = Inlet::new(&exchange.received.name, exchange.to.place.clone());
            fields[to].connect(&inlet).map_err(|error| {
                if error.fault == tenon_sdk::Fault::Input { blame_place(error) } else { error }
            })?
        };
        let (sender, receiver) = (&fields[from].mesh, &fields[to].mesh);
        let (source, target) =
            (Part::new(sender, &exchange.from.place), Part::new(receiver, &exchange.to.place));
        wanted.sites = wanted
            .sites
            .iter()
            .map(|site| target.to_part(receiver, site))
            .collect::<Option<_>>()
            .ok_or_else(astray)?;
        let length = wanted.sites.len() * exchange.sent.width();
        let setup = MapperSetup::new(source.mesh.clone(), target.mesh, wanted, exchange.received.conserved);
        let mut mapper = host.create(&exchange.mapper, &setup)?;
        let sources = mapper
            .source_sites()?
            .iter()
            .map(|site| source.to_whole(sender, site))
            .collect::<Option<_>>()
            .ok_or_else(astray)?;
        let (key, quantity, drives_mesh) =
            (exchange.key.clone(), exchange.sent.clone(), exchange.drives_mesh);
        Ok(Self { from, to, key, quantity, sources, mapper, length, inlet, drives_mesh })
    }

    fn map(&mut self, values: &[f64]) -> Result<Vec<f64>> {
        let mut mapped = vec![0.0; self.length];
        self.mapper.map(self.quantity.width(), values, &mut mapped).map(|()| mapped)
    }

    pub fn collect(&mut self, fields: &mut [Field]) -> Result<Samples> {
        let sender = &mut fields[self.from];
        let (now, mean) = (
            sender.evaluate(&self.quantity, &self.sources)?,
            sender.window_mean(&self.quantity, &self.sources)?,
        );
        let mut samples = Samples::single(sender.time, self.map(&now)?);
        if !mean.is_empty() {
            samples.own_mean = self.map(&mean)?;
        }
        Ok(samples)
    }

    pub fn deliver(&self, fields: &mut [Field], samples: Samples) -> Result<()> {
        let sized = samples.values.len() == self.length * samples.times.len()
            && [0, self.length].contains(&samples.own_mean.len());
        if samples.times.is_empty()
            || !sized
            || !samples.values.iter().chain(&samples.own_mean).all(|value| value.is_finite())
        {
            let error = Error::failure(format!(
                "the exchange of `{}` carries values that are missing or not finite",
                self.quantity.name
            ));
            return Err(error
                .help("the coupling has diverged, or its scheme or mapper has a bug")
                .under(&self.key));
        }
        fields[self.to].receive(self.inlet, self.drives_mesh, samples)
    }
}

impl Instance for Channel {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.nested("mapper", &mut *self.mapper)
    }
}
