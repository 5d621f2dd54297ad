use tenon_sdk::prelude::*;

broken!(
    Motion,
    Mover,
    MoverSetup,
    ["Unfixed", "Drifting", "Shrinking", "Remembering", "MoverNan"],
    |mistake, setup: MoverSetup, host: &Host| {
        let sound = host.create(&Choice::named("Rbf"), &setup)?;
        Ok::<_, Error>(Spoilt { mistake, sound, setup, last: 0.0 })
    }
);

struct Spoilt {
    mistake: &'static str,
    sound: Box<dyn Mover>,
    setup: MoverSetup,
    last: f64,
}

impl Instance for Spoilt {}

impl Mover for Spoilt {
    fn displace(&mut self, time: f64, displacement: &mut [Point]) -> Result<()> {
        self.sound.displace(time, displacement)?;
        let inner = self.setup.free()[0];
        match self.mistake {
            "Unfixed" => self.setup.fixed.iter().for_each(|&node| displacement[node][1] = 1e-6),
            "Drifting" => displacement[inner][1] += 1e-9,
            "Shrinking" => displacement[inner][1] *= 0.9,
            "Remembering" => displacement[inner][1] += 1e-6 * std::mem::replace(&mut self.last, time),
            _ => displacement[inner][1] = f64::NAN,
        }
        Ok(())
    }
}
