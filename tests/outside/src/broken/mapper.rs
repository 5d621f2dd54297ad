use tenon_sdk::prelude::*;

broken!(
    Mapping,
    Mapper,
    MapperSetup,
    ["Unweighted", "Leaking", "Smearing", "MapperNan", "MapperAstray"],
    |mistake, setup: MapperSetup, host: &Host| {
        host.create(&Choice::named("Projection"), &setup).map(|sound| Spoilt(mistake, sound, setup.conserved))
    }
);

struct Spoilt(&'static str, Box<dyn Mapper>, bool);

impl Instance for Spoilt {}

impl Mapper for Spoilt {
    fn source_sites(&mut self) -> Result<Vec<Site>> {
        let mut sites = self.1.source_sites()?;
        if self.0 == "MapperAstray" {
            sites[0].entity = Entity::cell(1 << 30);
        }
        Ok(sites)
    }

    fn map(&mut self, components: usize, source: &[f64], target: &mut [f64]) -> Result<()> {
        self.1.map(components, source, target)?;
        match (self.0, self.2) {
            ("Unweighted", _) => target[0] *= 1.01,
            ("Leaking", true) | ("Smearing", false) => target[0] = target[target.len() - components],
            ("MapperNan", _) => target[0] = f64::NAN,
            _ => {}
        }
        Ok(())
    }
}
