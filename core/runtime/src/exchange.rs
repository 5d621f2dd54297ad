//! One quantity's way from a field, through a mapper, to another field.

use crate::field::Field;
use tenon_case::Exchange;
use tenon_sdk::mesh::vector::distance;
use tenon_sdk::mesh::{Bounds, Part};
use tenon_sdk::prelude::*;

pub struct Channel {
    /// The positions of the two fields.
    pub from: usize,
    pub to: usize,
    pub exchange: Exchange,
    host: Host,
    /// Where the receiver wants its values, before any motion.
    targets: Vec<Point>,
    sources: Vec<Site>,
    mapper: Box<dyn Mapper>,

    inlet: usize,
    /// The same sites on the receiver's mesh, with their weights.
    pub wanted: Quadrature,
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
        let wanted = open_inlet(exchange, &mut fields[to])?;
        let (mapper, sources, targets) = lay(exchange, &wanted, [&fields[from], &fields[to]], host)?;
        let (exchange, host) = (exchange.clone(), host.clone());
        Ok(Self { from, to, exchange, host, targets, sources, mapper, inlet, wanted })
    }

    /// Follows a field whose mesh has been replaced. True means that the receiver's sites have changed.
    pub fn follow(&mut self, field: usize, fields: &mut [Field]) -> Result<bool> {
        if field == self.from {
            self.exchange.from.follow(&fields[field].mesh)?;
        } else if field == self.to {
            self.exchange.to.follow(&fields[field].mesh)?;
            self.wanted = open_inlet(&self.exchange, &mut fields[field])?;
        } else {
            return Ok(false);
        }
        let before = std::mem::take(&mut self.targets);
        (self.mapper, self.sources, self.targets) =
            lay(&self.exchange, &self.wanted, [&fields[self.from], &fields[self.to]], &self.host)?;
        let near = 1e-9 * Bounds::around(&before).diagonal();
        Ok(before.len() != self.targets.len()
            || before.iter().zip(&self.targets).any(|(&old, &new)| distance(old, new) > near))
    }

    /// The number of values in one sample.
    fn length(&self) -> usize {
        self.targets.len() * self.exchange.sent.width()
    }

    fn map(&mut self, values: &[f64]) -> Result<Vec<f64>> {
        let mut mapped = vec![0.0; self.length()];
        self.mapper.map(self.exchange.sent.width(), values, &mut mapped).map(|()| mapped)
    }

    pub fn collect(&mut self, fields: &mut [Field]) -> Result<Samples> {
        let sender = &mut fields[self.from];
        let (now, mean) = (
            sender.evaluate(&self.exchange.sent, &self.sources)?,
            sender.window_mean(&self.exchange.sent, &self.sources)?,
        );
        let mut samples = Samples::single(sender.time, self.map(&now)?);
        if !mean.is_empty() {
            samples.own_mean = self.map(&mean)?;
        }
        Ok(samples)
    }

    pub fn deliver(&self, fields: &mut [Field], samples: Samples) -> Result<()> {
        let sized = samples.values.len() == self.length() * samples.times.len()
            && [0, self.length()].contains(&samples.own_mean.len());
        if samples.times.is_empty()
            || !sized
            || !samples.values.iter().chain(&samples.own_mean).all(|value| value.is_finite())
        {
            let error = Error::failure(format!(
                "the exchange of `{}` carries values that are missing or not finite",
                self.exchange.sent.name
            ));
            return Err(error
                .help("the coupling has diverged, or its scheme or mapper has a bug")
                .under(&self.exchange.key));
        }
        fields[self.to].receive(self.inlet, self.exchange.drives_mesh, samples)
    }
}

/// Where the receiver wants its values.
fn open_inlet(exchange: &Exchange, receiver: &mut Field) -> Result<Quadrature> {
    if exchange.drives_mesh {
        let (_, sites) = receiver.mesh.node_sites(&exchange.to.place);
        return Ok(Quadrature { weights: vec![0.0; sites.len()], sites });
    }
    receiver.connect(&Inlet::new(&exchange.received.name, exchange.to.place.clone())).map_err(|mut error| {
        if error.fault == tenon_sdk::Fault::Input {
            (error.key, error.rooted) = (vec!["to".into()], false);
        }
        error
    })
}

/// The mapper, the sites at which it wants the sender's values, and where the receiver's lie.
type Laid = (Box<dyn Mapper>, Vec<Site>, Vec<Point>);

fn lay(exchange: &Exchange, wanted: &Quadrature, fields: [&Field; 2], host: &Host) -> Result<Laid> {
    let astray = || Error::bug("a plugin asked for values outside the exchange's place");
    let [sender, receiver] = fields.map(Field::unmoved);
    let (source, target) =
        (Part::new(&sender, &exchange.from.place), Part::new(&receiver, &exchange.to.place));
    let sites = wanted.sites.iter().map(|site| target.to_part(&receiver, site));
    let on_target = Quadrature {
        sites: sites.collect::<Option<_>>().ok_or_else(astray)?,
        weights: wanted.weights.clone(),
    };
    let mut setup =
        MapperSetup::new(source.mesh.clone(), target.mesh, on_target, exchange.received.conserved);
    setup.location = exchange.sent.location;
    let mut mapper = host.create(&exchange.mapper, &setup)?;
    let sources =
        mapper.source_sites()?.iter().map(|site| source.to_whole(&sender, site)).collect::<Option<_>>();
    Ok((mapper, sources.ok_or_else(astray)?, receiver.positions(&wanted.sites)))
}

impl Instance for Channel {
    fn state(&mut self, state: &mut State) -> Result<()> {
        state.nested("mapper", &mut *self.mapper)
    }
}
