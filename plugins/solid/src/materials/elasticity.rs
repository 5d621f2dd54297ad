//! σ = C(T) : ε

use super::properties::{Hardened, Properties, hardened};
use super::{UTILISATION, rated};
use crate::rating::{RATIO, burzynski};
use tenon_sdk::formula::Column;
use tenon_sdk::prelude::*;
use tenon_sdk::voigt::{isotropic, times};

pub struct Hooke {
    pub properties: Properties,
    pub yield_stress: Option<Formula<Hardened>>,
    pub reference: f64,
}

impl Instance for Hooke {}

impl Material for Hooke {
    fn layout(&mut self) -> Result<MaterialLayout> {
        let mut layout = if self.yield_stress.is_some() { rated().with(UTILISATION, 1) } else { rated() };
        layout.linear = true;
        layout.constant = self.properties.young.constant().and(self.properties.poisson.constant()).is_some();
        Ok(layout)
    }

    fn free_strains(&mut self, temperatures: &[f64], strains: &mut [Voigt]) -> Result<()> {
        self.properties.expand(self.reference, temperatures, strains)
    }

    fn respond(&mut self, points: MaterialPoints) -> Result<()> {
        let virgin = |key, formula| hardened(key, formula, points.temperatures, Column::Same(0.0));
        let ratios = virgin(RATIO, &self.properties.compression_ratio)?;
        let strengths =
            self.yield_stress.as_ref().map(|formula| virgin("yield_stress", formula)).transpose()?;
        let histories = points.history.chunks_mut(1 + usize::from(strengths.is_some()));
        for (point, (history, moduli)) in
            histories.zip(self.properties.moduli(points.temperatures)?).enumerate()
        {
            points.tangents[point] = isotropic(moduli);
            points.stresses[point] = times(&points.tangents[point], &points.strains[point]);
            history[0] = ratios[point];
            if let Some(strengths) = &strengths {
                history[1] = burzynski(&points.stresses[point], ratios[point]) / strengths[point];
            }
        }
        Ok(())
    }
}
