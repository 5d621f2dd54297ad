//! The criterion, round any material.

use crate::hardening::Hardening;
use crate::limit::{Limit, LimitCurve};
use crate::monitor::{PARTS, Prestrain, Watch};
use tenon_sdk::prelude::*;

/// The numbers of a [`Watch`], and the operations that have begun.
const OWN: usize = 7;

/// Watches a von Mises material for the onset of necking, and changes nothing in it.
///
/// The limit curve is converted with the material's own hardening at the reference temperature. A wall has necked
/// when every point through it has `crossed`, which is at the greatest `crossing_time` there.
#[parameters]
pub struct Necking {
    /// The material.
    material: Choice<dyn Material>,
    /// Its forming limit curve.
    curve: LimitCurve,
    /// The plastic strain that every point starts with.
    prestrain: Option<Prestrain>,
    /// The time at which an earlier operation ends, and gives each point a prestrain of its own. A step should end there.
    #[key(above = 0)]
    prestrain_until: Option<f64>,
}

struct Watched {
    keys: Necking,
    material: Box<dyn Material>,
    inner: MaterialLayout,
    limit: Limit,
}

impl Component for Necking {
    type Kind = dyn Material;
    const NAME: &str = "Necking";

    fn declare() -> Declaration {
        let quantities =
            PARTS.iter().map(|(name, about)| Quantity::scalar(name, "", about).on(Location::Cells));
        quantities.fold(Declaration::default(), Declaration::give).relay::<dyn Material>()
    }

    fn build(self, setup: MaterialSetup, host: &Host) -> Result<Box<dyn Material>> {
        let mut material = host.create(&self.material, &setup)?;
        let hardening = Hardening::of_material(&mut *material, setup.reference_temperature)
            .map_err(|error| error.in_key("material"))?;
        Ok(Box::new(Watched {
            limit: Limit::new(&self.curve, hardening, host)?,
            inner: material.layout()?,
            material,
            keys: self,
        }))
    }
}

impl Instance for Watched {}

impl Material for Watched {
    fn layout(&mut self) -> Result<MaterialLayout> {
        Ok(PARTS
            .iter()
            .fold(self.inner.clone(), |layout, part| layout.with(part.0, 1))
            .with("necking", OWN - PARTS.len()))
    }

    fn free_strains(&mut self, temperatures: &[f64], strains: &mut [Voigt]) -> Result<()> {
        self.material.free_strains(temperatures, strains)
    }

    fn respond(&mut self, mut points: MaterialPoints) -> Result<()> {
        let (width, plastic) =
            (self.inner.width(), self.inner.find("plastic_strain").map_or(0, |part| part.start));
        for history in
            points.history.chunks_mut(width + OWN).filter(|history| history[width + OWN - 1] == 0.0)
        {
            history[plastic] = self.keys.prestrain.map_or(0.0, Prestrain::strain);
            history[width + OWN - 2..]
                .copy_from_slice(&[self.keys.prestrain.map_or(0.0, |each| each.floor(&self.limit)), 1.0]);
        }
        let mut inner: Vec<f64> =
            points.history.chunks(width + OWN).flat_map(|history| &history[..width]).copied().collect();
        self.material.respond(points.with_history(&mut inner))?;
        let ends_operation =
            self.keys.prestrain_until.is_some_and(|until| points.times[1] >= until * (1.0 - 1e-9));
        for (point, (history, inner)) in
            points.history.chunks_mut(width + OWN).zip(inner.chunks(width)).enumerate()
        {
            let mut watch = Watch::from_numbers(std::array::from_fn(|part| history[width + part]));
            watch.observe(
                &self.limit,
                &points.stresses[point],
                [history[plastic], inner[plastic]],
                points.times,
            );
            if ends_operation && std::mem::replace(&mut history[width + OWN - 1], 2.0) == 1.0 {
                watch.floor =
                    watch.floor.max(Prestrain::of(&points.strains[point], inner[plastic]).floor(&self.limit));
            }
            history[..width].copy_from_slice(inner);
            history[width..][..OWN - 1].copy_from_slice(&watch.to_numbers());
        }
        Ok(())
    }
}
