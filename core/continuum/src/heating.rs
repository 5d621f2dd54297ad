//! What a boundary does to the heat.

use tenon_sdk::prelude::*;

pub const STEFAN_BOLTZMANN: f64 = 5.670374419e-8;

/// What a boundary does to the heat.
#[parameters]
#[allow(clippy::large_enum_variant, reason = "a case has a few")]
pub enum Heating {
    /// No heat is conducted through it.
    Insulated,
    /// A given temperature.
    Temperature(Formula),
    /// A given heat flux, positive into the field.
    HeatInput(Formula),
    /// Convection and radiation to the outside.
    Ambient {
        /// The heat transfer coefficient.
        #[key(unit = "W/(m² K)", least = 0)]
        coefficient: Formula,
        /// The temperature outside.
        #[key(unit = "K")]
        temperature: Formula,
        /// The emissivity. Radiation needs absolute temperatures.
        #[key(default, least = 0, most = 1)]
        emissivity: Formula,
        /// The temperature that it radiates to; the default is `temperature`.
        #[key(unit = "K", above = 0)]
        surroundings: Option<Formula>,
        /// A heat flux into the field besides, such as that of the sun.
        #[key(default, unit = "W/m²")]
        heat_input: Formula,
    },
}

/// The heat that leaves at one point of a boundary whose temperature is not held.
#[derive(Clone, Copy, Default)]
pub struct Loss {
    pub input: f64,
    pub coefficient: f64,
    pub ambient: f64,
    /// The emissivity times Stefan and Boltzmann's constant.
    pub radiance: f64,
    pub surroundings: f64,
}

impl Loss {
    /// h (T − T_ambient) + ε σ (T⁴ − T_surroundings⁴) − q, and its derivative.
    #[inline]
    pub fn at(&self, temperature: f64) -> [f64; 2] {
        let radiated = self.radiance * (temperature.powi(4) - self.surroundings.powi(4));
        [
            self.coefficient * (temperature - self.ambient) + radiated - self.input,
            self.coefficient + 4.0 * self.radiance * temperature.powi(3),
        ]
    }

    /// Whether it ties the level of the temperature.
    pub fn anchors(&self) -> bool {
        self.coefficient + self.radiance > 0.0
    }
}

impl Heating {
    /// Its law at some points, which is none where it is insulated or held.
    pub fn losses(&self, points: &[Point], time: f64, stefan_boltzmann: f64) -> Result<Vec<Loss>> {
        let (formulas, surroundings) = match self {
            Self::Insulated | Self::Temperature(_) => return Ok(Vec::new()),
            Self::HeatInput(input) => {
                return Ok(input
                    .at(points, time)?
                    .into_iter()
                    .map(|input| Loss { input, ..Loss::default() })
                    .collect());
            }
            Self::Ambient { coefficient, temperature, emissivity, surroundings, heat_input } => (
                [coefficient, temperature, emissivity, heat_input],
                surroundings.as_ref().unwrap_or(temperature),
            ),
        };
        let columns = formulas.into_iter().chain([surroundings]).map(|formula| formula.at(points, time));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let loss = |point: usize| {
            let [coefficient, ambient, emissivity, input, surroundings] =
                std::array::from_fn(|key| columns[key][point]);
            let error = match () {
                _ if coefficient < 0.0 => {
                    Error::input(format!("the heat transfer coefficient is {coefficient}"))
                        .help("it must be at least 0")
                        .in_key("coefficient")
                }
                _ if !(0.0..=1.0).contains(&emissivity) => {
                    Error::input(format!("the emissivity is {emissivity}"))
                        .help("it must be from 0 to 1")
                        .in_key("emissivity")
                }
                _ if emissivity > 0.0 && surroundings <= 0.0 => Error::input(format!(
                    "radiation needs absolute temperatures, but the surroundings have {surroundings}"
                ))
                .help("give every temperature in kelvin; deep space has 3"),
                _ => {
                    return Ok(Loss {
                        input,
                        coefficient,
                        ambient,
                        radiance: emissivity * stefan_boltzmann,
                        surroundings,
                    });
                }
            };
            Err(error.at(points[point]))
        };
        (0..points.len()).map(loss).collect()
    }
}
