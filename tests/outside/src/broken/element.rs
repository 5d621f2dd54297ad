use tenon_sdk::prelude::*;

broken!(
    Element,
    PlateElement,
    PlateSetup,
    [
        "SwappedCorners",
        "NoStretching",
        "NoShear",
        "HalvedTwist",
        "Lopsided",
        "Locking",
        "SizeBlind",
        "ElementNan",
        "ElementShort"
    ],
    |mistake, setup, host: &Host| host
        .create(&Choice::named("Mitc4"), &setup)
        .map(|sound| Spoilt(mistake, sound))
);

struct Spoilt(&'static str, Box<dyn PlateElement>);

impl Instance for Spoilt {}

fn scale(row: &mut [f64], factor: f64) {
    row.iter_mut().for_each(|weight| *weight *= factor);
}

impl PlateElement for Spoilt {
    fn layout(&mut self) -> Result<PlateLayout> {
        self.1.layout()
    }

    fn operators(&mut self, at: &PlatePoint, rows: &mut Rows) -> Result<()> {
        self.1.operators(at, rows)?;
        match self.0 {
            "SwappedCorners" => rows.deflection.swap(0, 3),
            "NoStretching" => rows.stretching_slope[1].fill(0.0),
            "NoShear" => rows.shear.iter_mut().for_each(|row| row.fill(0.0)),
            "HalvedTwist" => scale(rows.curvature[2], 0.5),
            "Lopsided" => rows.curvature.iter_mut().for_each(|row| scale(row, 1.0 + at.linear[0].value)),
            "Locking" => {
                for (axis, row) in rows.shear.iter_mut().enumerate() {
                    (0..12).for_each(|i| row[i] = rows.stretching_slope[axis][i] - rows.slope[axis][i]);
                }
            }
            "SizeBlind" if (at.corners[2] - at.corners[0]).norm() < 0.5 => scale(rows.curvature[2], 0.5),
            "ElementNan" => rows.curvature[0][4] = f64::NAN,
            "ElementShort" => rows.deflection.copy_from_slice(&[0.0; 9]),
            _ => {}
        }
        Ok(())
    }
}
